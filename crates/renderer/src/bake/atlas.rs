//! A material's parts laid out by their UVs, so that each texel is one point of the mesh.

use std::collections::VecDeque;
use std::sync::Arc;

use glam::{Vec2, Vec3, Vec3Swizzles, Vec4, Vec4Swizzles};
use scene::gltf_export::Settings;
use scene::{Image, Material, Part, Source, Texture, Wrap};

use super::sites;
use crate::passes::bake::Site;
use crate::space::Space;
use crate::triangle::area;

/// The width of a texel in unit space that shows pooling, and one that shows the finest crack of a pattern of scale 1.
const POOLING_TEXEL: f32 = 0.008;
const PATTERN_TEXEL: f32 = 0.003;
const LEAST_SIDE: usize = 64;
/// The side is larger than this only where one of the material's own textures asks for that.
const USUAL_SIDE: f32 = 2048.0;
/// Coordinates will do if at most this share of the surface has no texels of its own.
const MOST_SHARED: f32 = 0.02;
const NONE: u32 = u32::MAX;

/// A texel that lies on a triangle.
#[derive(Clone, Copy)]
struct Cover {
    texel: u32,
    triangle: u32,
    /// Of its second and third corner.
    weights: Vec2,
}

pub struct Atlas {
    pub side: usize,
    pub uv_set: usize,
    /// The least corner and the size of the box around the coordinates.
    extent: [Vec2; 2],
    vertices: Vec<Site>,
    triangles: Vec<[u32; 3]>,
    covers: Vec<Cover>,
    /// For each texel, its own cover or the nearest, so that filtering finds no gaps at seams.
    nearest: Vec<u32>,
}

/// How many texels a material needs on some parts.
pub struct Needs {
    /// Their area in unit space.
    pub area: f32,
    /// The side of a square of all the texels that patterns, pooling and projected pictures need; and the same for
    /// textures that are read by UVs.
    sides: [f32; 2],
    least: usize,
    /// What the user has asked for.
    fixed: Option<usize>,
}

/// The sites of all their vertices, and their triangles.
fn join(parts: &[&Part], space: &Space) -> (Vec<Site>, Vec<[u32; 3]>) {
    let (mut vertices, mut triangles) = (Vec::new(), Vec::new());
    for part in parts {
        let first = vertices.len() as u32;
        triangles.extend(part.geometry.indices.as_chunks::<3>().0.iter().map(|own| own.map(|corner| first + corner)));
        vertices.extend(sites::placed(&part.geometry, part, space));
    }
    (vertices, triangles)
}

fn uv(site: &Site, set: usize) -> Vec2 {
    if set == 0 { site.uvs.xy() } else { site.uvs.zw() }
}

impl Needs {
    /// The share of a picture that unwrapped charts usually cover, and the least that is put up with.
    pub const USUAL_COVER: f32 = 0.6;
    pub const LEAST_COVER: f32 = 0.25;

    pub fn new(parts: &[&Part], space: &Space, material: &Material, fixed: Option<usize>) -> Self {
        let (vertices, triangles) = join(parts, space);
        let whole = |place: &dyn Fn(&Site) -> Vec3| {
            let areas = triangles.iter().map(|own| area(own.map(|corner| place(&vertices[corner as usize]))));
            areas.map(f64::from).sum::<f64>() as f32
        };
        let solid = whole(&|site| site.position.xyz());
        let flat = [0, 1].map(|set| whole(&|site| uv(site, set).extend(0.0)));
        let texels =
            |own: &Texture| (Vec2::from(own.image.size.map(|side| side as f32)) * own.scale.abs()).max_element();
        let wanted = |source: &Source| match source {
            Source::Pattern(pattern) => Vec2::X * solid.sqrt() * pattern.scale / PATTERN_TEXEL,
            // At scale 1 it spans the object, which is about 2 across.
            Source::Texture(own) if own.projection.is_some() => Vec2::X * solid.sqrt() * 0.5 * texels(own),
            Source::Texture(own) => Vec2::Y * flat[own.uv_set].sqrt() * texels(own),
        };
        let maps = material.inputs().flat_map(|(_, input)| input.layers()).filter_map(|input| input.map.as_ref());
        let sides = maps.map(|map| wanted(&map.source)).fold(Vec2::X * solid.sqrt() / POOLING_TEXEL, Vec2::max);
        Self { area: solid, sides: sides.into(), least: LEAST_SIDE, fixed }
    }

    pub fn at_least(self, least: usize) -> Self {
        Self { least, ..self }
    }

    /// The side of a picture of which the parts cover this share. It is a power of two, and may be a tenth too small.
    pub fn side(&self, cover: f32) -> usize {
        let [procedural, textured] = self.sides.map(|side| 0.9 * side / cover.sqrt());
        let side = (procedural.min(USUAL_SIDE).max(textured) as usize).clamp(self.least, Settings::SIDES[1]);
        self.fixed.unwrap_or(side.next_power_of_two())
    }
}

impl Atlas {
    /// One that has no texels yet.
    fn bare(parts: &[&Part], space: &Space, uv_set: usize) -> Self {
        let ((vertices, triangles), extent) = (join(parts, space), [Vec2::ZERO, Vec2::ONE]);
        Self { side: 1, uv_set, extent, vertices, triangles, covers: Vec::new(), nearest: Vec::new() }
    }

    /// The area of all its triangles in unit space, and in texels.
    fn whole(&self) -> Vec2 {
        (0..self.triangles.len()).map(|triangle| self.areas(triangle).as_dvec2()).sum::<glam::DVec2>().as_vec2()
    }

    /// By the parts' own UVs in this set, if those do not overlap and cover at least this share of the picture.
    pub fn new(parts: &[&Part], space: &Space, uv_set: usize, needs: &Needs, least_cover: f32) -> Option<Self> {
        if parts.iter().any(|part| part.geometry.uvs[uv_set].is_empty()) {
            return None;
        }
        let mut atlas = Self::bare(parts, space, uv_set);
        let all = || (0..atlas.triangles.len()).flat_map(|triangle| atlas.flat(triangle));
        let (low, high) = (all().reduce(Vec2::min)?, all().reduce(Vec2::max)?);
        // Coordinates that keep to the unit square need no transform, which not every program has.
        if low.min_element() < -1e-3 || high.max_element() > 1.001 {
            atlas.extent = [low, (high - low).max(Vec2::splat(1e-6))];
        }
        let (whole, areas) = (atlas.whole(), (0..atlas.triangles.len()).map(|triangle| atlas.areas(triangle)));
        let collapsed: f32 = areas.filter(|own| own.y <= 1e-6 * own.x * whole.y / whole.x).map(|own| own.x).sum();
        if !(whole.y > least_cover && whole.y < 1.0 + 2.0 * MOST_SHARED && collapsed <= MOST_SHARED * whole.x) {
            return None;
        }
        atlas.side = needs.side(whole.y);
        atlas.rasterise().then(|| atlas.spread())
    }

    /// By UVs that were made for it.
    pub fn unwrapped(parts: &[&Part], space: &Space, uv_set: usize, needs: Needs) -> Self {
        let mut atlas = Self::bare(parts, space, uv_set);
        atlas.side = needs.side(atlas.whole().y);
        atlas.rasterise();
        atlas.spread()
    }

    /// The same triangles with other vertices, such as have tangents.
    pub fn with_parts(self, parts: &[&Part], space: &Space) -> Self {
        let (vertices, triangles) = join(parts, space);
        Self { vertices, triangles, ..self }
    }

    fn corners(&self, triangle: usize) -> [&Site; 3] {
        self.triangles[triangle].map(|corner| &self.vertices[corner as usize])
    }

    /// A triangle's corners, in texels.
    fn flat(&self, triangle: usize) -> [Vec2; 3] {
        self.corners(triangle).map(|site| (uv(site, self.uv_set) - self.extent[0]) / self.extent[1] * self.side as f32)
    }

    /// A triangle's area in unit space, and in texels.
    fn areas(&self, triangle: usize) -> Vec2 {
        let solid = area(self.corners(triangle).map(|site| site.position.xyz()));
        Vec2::new(solid, area(self.flat(triangle).map(|corner| corner.extend(0.0))))
    }

    /// Returns whether few enough texels lie on two triangles.
    fn rasterise(&mut self) -> bool {
        // A texel that is this near to an edge may be the neighbour's too.
        const EDGE: f32 = 1e-3;
        let (last, mut shared) = (Vec2::splat(self.side as f32 - 1.0), 0);
        self.nearest = vec![NONE; self.side * self.side];
        let mut missed = Vec::new();
        for triangle in 0..self.triangles.len() {
            let ([a, b, c], before) = (self.flat(triangle), self.covers.len());
            let (first, second) = (b - a, c - a);
            let [low, high] = [a.min(b).min(c), a.max(b).max(c)].map(|end| end.clamp(Vec2::ZERO, last).as_usizevec2());
            for (x, y) in (low.y..=high.y).flat_map(|y| (low.x..=high.x).map(move |x| (x, y))) {
                let from = Vec2::new(x as f32, y as f32) + 0.5 - a;
                let weights = Vec2::new(from.perp_dot(second), first.perp_dot(from)) / first.perp_dot(second);
                let depth = weights.min_element().min(1.0 - weights.element_sum());
                if depth >= 0.0 && !self.claim([x, y], triangle as u32, weights) {
                    shared += usize::from(depth > EDGE);
                }
            }
            if self.covers.len() == before {
                missed.push((triangle as u32, ((a + b + c) / 3.0).clamp(Vec2::ZERO, last).as_usizevec2()));
            }
        }
        // An island that is smaller than a texel still needs one.
        for (triangle, at) in missed {
            self.claim(at.into(), triangle, Vec2::splat(1.0 / 3.0));
        }
        shared as f32 <= MOST_SHARED * self.covers.len() as f32
    }

    /// Returns whether the texel was free.
    fn claim(&mut self, [x, y]: [usize; 2], triangle: u32, weights: Vec2) -> bool {
        let texel = y * self.side + x;
        let is_free = self.nearest[texel] == NONE;
        if is_free {
            self.nearest[texel] = self.covers.len() as u32;
            self.covers.push(Cover { texel: texel as u32, triangle, weights });
        }
        is_free
    }

    /// Gives every free texel its nearest cover.
    fn spread(mut self) -> Self {
        let side = self.side;
        let mut front: VecDeque<u32> =
            (0..(side * side) as u32).filter(|&at| self.nearest[at as usize] != NONE).collect();
        while let Some(at) = front.pop_front() {
            let (x, y) = (at as usize % side, at as usize / side);
            for (x, y) in [(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)] {
                if x < side && y < side && self.nearest[y * side + x] == NONE {
                    self.nearest[y * side + x] = self.nearest[at as usize];
                    front.push_back((y * side + x) as u32);
                }
            }
        }
        self
    }

    /// How many texels lie on the mesh.
    pub fn count(&self) -> usize {
        self.covers.len()
    }

    /// A value for every texel, from one for each that lies on the mesh.
    pub fn fill<T: Copy>(&self, values: &[T]) -> Vec<T> {
        self.nearest.iter().map(|&at| values[at as usize]).collect()
    }

    /// For every texel, whether it lies on the mesh.
    pub fn coverage(&self) -> Vec<bool> {
        let mut covered = vec![false; self.nearest.len()];
        self.covers.iter().for_each(|cover| covered[cover.texel as usize] = true);
        covered
    }

    /// The mesh's own colours count as white, since they stay on its vertices.
    pub fn site(&self, index: usize) -> Site {
        let Cover { triangle, weights, .. } = self.covers[index];
        let areas = self.areas(triangle as usize);
        let weights = Vec3::from((weights, 1.0 - weights.element_sum())).zxy();
        let site = sites::between(self.corners(triangle as usize), weights, (areas.x / areas.y.max(1e-12)).sqrt());
        Site { color: Vec4::ONE, ..site }
    }

    /// A texture of the atlas's size, with the UV transform that maps it onto the mesh.
    pub fn texture(&self, image: Arc<Image>) -> Texture {
        let [low, size] = self.extent;
        let (offset, scale) = (Vec2::ZERO - low / size, size.recip());
        Texture { uv_set: self.uv_set, offset, scale, wrap: [Wrap::Clamp; 2], ..Texture::new(image) }
    }
}
