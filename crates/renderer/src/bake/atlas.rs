//! A material's parts laid out by their own texture coordinates, so that each texel is one point of the mesh.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::sync::Arc;

use glam::{Vec2, Vec3, Vec3Swizzles, Vec4, Vec4Swizzles};
use scene::{Geometry, Image, Material, Part, Source, Texture, Wrap};

use super::sites;
use crate::passes::bake::Site;
use crate::space::Space;
use crate::triangle::area;

/// The width of a texel in unit space that shows pooling, and one that shows the finest crack of a pattern of scale 1.
const POOLING_TEXEL: f32 = 0.008;
const PATTERN_TEXEL: f32 = 0.003;
const LEAST_SIDE: usize = 64;
/// The side is larger than this only where one of the material's own textures asks for that.
const USUAL_SIDE: usize = 2048;
pub const LARGEST_SIDE: usize = 4096;
/// Coordinates will do if at most this share of the surface has no texels of its own.
const MOST_SHARED: f32 = 0.02;
const NONE: u32 = u32::MAX;

/// A texel that lies on a triangle.
#[derive(Clone, Copy)]
struct Cover {
    triangle: u32,
    /// Of its second and third corner.
    weights: Vec2,
}

pub struct Atlas {
    pub side: usize,
    uv_set: usize,
    /// The least corner and the size of the box around the coordinates.
    extent: [Vec2; 2],
    vertices: Vec<Site>,
    triangles: Vec<[u32; 3]>,
    covers: Vec<Cover>,
    /// For each texel, its own cover or the nearest, so that filtering finds no gaps at seams.
    pub nearest: Vec<u32>,
}

/// Enough texels for the finest thing in the material. `density` is the width in unit space of the whole picture.
fn side_for(material: &Material, density: f32, extent: Vec2) -> usize {
    let wanted = |source: &Source| match source {
        Source::Pattern(pattern) => ((density * pattern.scale / PATTERN_TEXEL) as usize).min(USUAL_SIDE),
        Source::Texture(own) => {
            let size = Vec2::from(own.image.size.map(|side| side as f32));
            match own.projection {
                // At scale 1 it spans the object, which is about 2 across.
                Some(_) => ((0.5 * density * (size * own.scale.abs()).max_element()) as usize).min(USUAL_SIDE),
                None => ((size * own.scale.abs() * extent).max_element() * 0.9) as usize,
            }
        }
    };
    let sources =
        material.inputs().flat_map(|(_, input)| input.layers()).filter_map(|input| Some(&input.map.as_ref()?.source));
    let side = sources.map(wanted).fold(((density / POOLING_TEXEL) as usize).min(USUAL_SIDE), usize::max);
    side.clamp(LEAST_SIDE, LARGEST_SIDE).next_power_of_two()
}

impl Atlas {
    /// By the first set of coordinates that will do.
    pub fn new(parts: &[&Part], space: &Space, material: &Material) -> Option<Self> {
        let is_complete = |&set: &usize| parts.iter().all(|part| !part.geometry.uvs[set].is_empty());
        (0..2).filter(is_complete).find_map(|set| Self::along(set, parts, space, material))
    }

    fn along(uv_set: usize, parts: &[&Part], space: &Space, material: &Material) -> Option<Self> {
        let has_bumps = material.inputs().any(|(slot, input)| slot.is_normal() && input.map.is_some());
        let (mut vertices, mut triangles) = (Vec::new(), Vec::new());
        for part in parts {
            let geometry: Cow<Geometry> = match has_bumps && part.geometry.tangents.is_empty() {
                true => Cow::Owned(part.geometry.with_tangents(uv_set)),
                false => Cow::Borrowed(&part.geometry),
            };
            let first = vertices.len() as u32;
            triangles.extend(geometry.indices.as_chunks::<3>().0.iter().map(|own| own.map(|corner| first + corner)));
            vertices.extend(sites::placed(&geometry, part, space));
        }
        let (covers, nearest, extent) = (Vec::new(), Vec::new(), [Vec2::ZERO, Vec2::ONE]);
        let mut atlas = Self { side: 1, uv_set, extent, vertices, triangles, covers, nearest };
        let all = || (0..atlas.triangles.len()).flat_map(|triangle| atlas.flat(triangle));
        let (low, high) = (all().reduce(Vec2::min)?, all().reduce(Vec2::max)?);
        // Coordinates that keep to the unit square need no transform, which not every program has.
        if low.min_element() < -1e-3 || high.max_element() > 1.001 {
            atlas.extent = [low, (high - low).max(Vec2::splat(1e-6))];
        }
        let areas = || (0..atlas.triangles.len()).map(|triangle| atlas.areas(triangle));
        let whole: Vec2 = areas().sum();
        let collapsed: f32 = areas().filter(|own| own.y <= 1e-6 * own.x * whole.y / whole.x).map(|own| own.x).sum();
        if !(whole.y > 0.0 && whole.y < 1.0 + 2.0 * MOST_SHARED && collapsed <= MOST_SHARED * whole.x) {
            return None;
        }
        atlas.side = side_for(material, (whole.x / whole.y).sqrt(), atlas.extent[1]);
        atlas.rasterise().then(|| atlas.spread())
    }

    fn corners(&self, triangle: usize) -> [&Site; 3] {
        self.triangles[triangle].map(|corner| &self.vertices[corner as usize])
    }

    /// A triangle's corners, in texels.
    fn flat(&self, triangle: usize) -> [Vec2; 3] {
        let uv = |site: &Site| if self.uv_set == 0 { site.uvs.xy() } else { site.uvs.zw() };
        self.corners(triangle).map(|site| (uv(site) - self.extent[0]) / self.extent[1] * self.side as f32)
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
                if depth >= 0.0 && !self.claim(y * self.side + x, Cover { triangle: triangle as u32, weights }) {
                    shared += usize::from(depth > EDGE);
                }
            }
            if self.covers.len() == before {
                missed.push((triangle as u32, ((a + b + c) / 3.0).clamp(Vec2::ZERO, last).as_usizevec2()));
            }
        }
        // An island that is smaller than a texel still needs one.
        for (triangle, at) in missed {
            self.claim(at.y * self.side + at.x, Cover { triangle, weights: Vec2::splat(1.0 / 3.0) });
        }
        shared as f32 <= MOST_SHARED * self.covers.len() as f32
    }

    /// Returns whether the texel was free.
    fn claim(&mut self, texel: usize, cover: Cover) -> bool {
        let is_free = self.nearest[texel] == NONE;
        if is_free {
            self.nearest[texel] = self.covers.len() as u32;
            self.covers.push(cover);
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

    /// The mesh's own colours count as white, since they stay on its vertices.
    pub fn site(&self, index: usize) -> Site {
        let Cover { triangle, weights } = self.covers[index];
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
