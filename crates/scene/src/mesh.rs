//! The one mesh type that every importer produces.

use std::path::PathBuf;
use std::sync::Arc;

use glam::{DAffine3, DVec3, Mat4, Vec3, Vec4};
use rayon::prelude::*;

use crate::{FileCamera, Geometry, GltfSource, Lamp, Material, Member};

/// Geometry of one material, with every place where it stands.
#[derive(Clone, Debug)]
pub struct Part {
    /// The triangles.
    pub geometry: Arc<Geometry>,
    /// An index into [`Mesh::materials`].
    pub material: usize,
    /// `world_from_part` for each instance.
    pub instances: Vec<Mat4>,
}

const NO_BOUNDS: [Vec3; 2] = [Vec3::INFINITY, Vec3::NEG_INFINITY];

fn join(a: [Vec3; 2], b: [Vec3; 2]) -> [Vec3; 2] {
    [a[0].min(b[0]), a[1].max(b[1])]
}

impl Part {
    /// The box around the triangles of every instance whose corners, in the world, `count`. If there are none, it runs
    /// from infinity to minus infinity.
    pub fn bounds(&self, count: impl Fn(&[Vec3; 3]) -> bool + Sync) -> [Vec3; 2] {
        let Geometry { positions, indices, .. } = &*self.geometry;
        let own = positions.iter().map(|&point| [point; 2]).fold(NO_BOUNDS, join);
        let widen = |known: [Vec3; 2], matrix: &Mat4| {
            let corner = |bits: usize| Vec3::new(own[bits & 1].x, own[bits >> 1 & 1].y, own[bits >> 2].z);
            if (0..8).map(|bits| [matrix.transform_point3(corner(bits)); 2]).fold(known, join) == known {
                return known;
            }
            let place = |corners: &[u32; 3]| corners.map(|at| matrix.transform_point3(positions[at as usize]));
            let triangles = indices.as_chunks().0.par_iter().with_min_len(4096).map(place).filter(&count);
            triangles.map(|[a, b, c]| [a.min(b).min(c), a.max(b).max(c)]).reduce(|| known, join)
        };
        // In a scattered order, few instances reach beyond the earlier ones, and only those are looked at closely.
        let bits = self.instances.len().max(2).next_power_of_two().ilog2();
        let order = (0..1usize << bits).map(|index| index.reverse_bits() >> (usize::BITS - bits));
        order.filter_map(|index| self.instances.get(index)).fold(NO_BOUNDS, widen)
    }
}

/// The axis that points up in a mesh's file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Up {
    /// As in glTF, and here.
    #[default]
    Y,
    /// As in most CAD programs.
    Z,
}

impl std::str::FromStr for Up {
    type Err = &'static str;

    fn from_str(word: &str) -> Result<Self, Self::Err> {
        match word {
            "y" | "Y" => Ok(Self::Y),
            "z" | "Z" => Ok(Self::Z),
            _ => Err("use y or z"),
        }
    }
}

/// A whole scene.
#[derive(Clone, Debug, Default)]
pub struct Mesh {
    /// What there is to draw.
    pub parts: Vec<Part>,
    /// The point of the file's world that is zero in ours. It is zero too unless the mesh lies far from there.
    pub origin: DVec3,
    /// Each with a name that no other has.
    pub materials: Vec<(String, Material)>,
    /// The materials that an OBJ's groups have for want of any. Together they also answer to the name `default`.
    pub groups: Vec<String>,
    /// The objects that it is put together from, if it is. Their parts and their materials are its own, in order.
    pub members: Vec<Member>,
    /// The names of the sets of materials that the file offers.
    pub variants: Vec<String>,
    /// The one that it wears, unless that is its default.
    pub variant: Option<String>,
    /// The file's own lamps, in the scene's coordinates.
    pub lamps: Vec<Lamp>,
    /// The file's cameras.
    pub cameras: Vec<FileCamera>,
    /// Whether it was made here, and not read from any file.
    pub is_builtin: bool,
    /// What was left out or mended.
    pub warnings: Vec<String>,
    /// The other files that it was read from.
    pub files: Vec<PathBuf>,
    /// The glTF that it was read from, so that all of that can be written again.
    pub gltf: Option<Arc<GltfSource>>,
}

impl Mesh {
    /// How many triangles are drawn, counting every instance.
    pub fn triangles(&self) -> u64 {
        self.parts.iter().map(|part| (part.geometry.indices.len() / 3 * part.instances.len()) as u64).sum()
    }

    /// The least and greatest corner of the box around every triangle, or for a set around its objects' own boxes.
    pub fn bounds(&self) -> [Vec3; 2] {
        if self.is_set() {
            return self.members.iter().map(|member| member.bounds(self.origin)).fold(NO_BOUNDS, join);
        }
        self.parts.par_iter().map(|part| part.bounds(|_| true)).reduce(|| NO_BOUNDS, join)
    }

    /// The same mesh, turned so that what was up along `from` is up along `to`.
    pub fn turned(mut self, from: Up, to: Up) -> Self {
        // Objects turn only about the up axis, so on their side they are one mesh.
        self.members.retain(|_| from == to);
        let upright = |up| match up {
            Up::Y => Mat4::IDENTITY,
            Up::Z => Mat4::from_cols(Vec4::X, Vec4::NEG_Z, Vec4::Y, Vec4::W),
        };
        let turn = upright(to).transpose() * upright(from);
        self.parts.iter_mut().flat_map(|part| &mut part.instances).for_each(|matrix| *matrix = turn * *matrix);
        let turn = DAffine3::from_mat4(turn.as_dmat4());
        self.origin = turn.transform_vector3(self.origin);
        self.lamps.iter_mut().for_each(|lamp| *lamp = lamp.transformed(turn));
        self.cameras.iter_mut().for_each(|camera| *camera = camera.transformed(turn));
        self
    }

    /// Gives MikkTSpace tangents to the parts that lack them.
    pub fn add_tangents(&mut self, assigned: &[Material]) {
        self.parts.par_iter_mut().for_each(|part| {
            if let Some(uv_set) = missing_tangents(part, assigned) {
                part.geometry = Arc::new(part.geometry.with_tangents(uv_set));
            }
        });
    }

    /// Whether a part that wears this material lacks the UVs that one of these textures is read by.
    pub fn lacks_uvs(&self, number: usize, material: &Material) -> bool {
        let lacks =
            |set: usize| self.parts.iter().any(|part| part.material == number && part.geometry.uvs[set].is_empty());
        material.uv_textures().any(|texture| lacks(texture.uv_set))
    }

    /// What a ray meets first, of the materials that `count`.
    pub fn pick(&self, origin: Vec3, direction: Vec3, count: impl Fn(usize) -> bool + Sync) -> Option<Hit> {
        let nearer = |a: &(f32, Hit), b: &(f32, Hit)| a.0.total_cmp(&b.0);
        let nearest = |part: &Part, matrix: &Mat4| {
            let (Geometry { positions, normals, indices, .. }, inverse) = (&*part.geometry, matrix.inverse());
            let own = (inverse.transform_point3(origin), inverse.transform_vector3(direction));
            let meet = |corners: &[u32; 3]| {
                let (distance, weights) = intersect(own.0, own.1, corners.map(|at| positions[at as usize]))?;
                let normal: Vec3 = (0..3).map(|at| weights[at] * normals[corners[at] as usize]).sum();
                let normal = inverse.transpose().transform_vector3(normal).normalize_or(Vec3::Y);
                let normal = if normal.dot(direction) > 0.0 { -normal } else { normal };
                Some((distance, Hit { material: part.material, point: origin + distance * direction, normal }))
            };
            indices.as_chunks().0.par_iter().with_min_len(4096).filter_map(meet).min_by(nearer)
        };
        let parts = self.parts.par_iter().filter(|part| count(part.material));
        let hits = parts.flat_map(|part| part.instances.par_iter().filter_map(move |matrix| nearest(part, matrix)));
        hits.min_by(nearer).map(|(_, hit)| hit)
    }
}

/// Where a ray meets a mesh.
#[derive(Clone, Copy, Debug)]
pub struct Hit {
    /// An index into [`Mesh::materials`].
    pub material: usize,
    /// In the world.
    pub point: Vec3,
    /// On the side that the ray came from.
    pub normal: Vec3,
}

fn missing_tangents(part: &Part, assigned: &[Material]) -> Option<usize> {
    let uv_set = assigned.get(part.material)?.normal_uv_set()?;
    (part.geometry.tangents.is_empty() && !part.geometry.uvs[uv_set].is_empty()).then_some(uv_set)
}

/// The distance to a triangle, and the weights of its corners (Möller and Trumbore 1997).
fn intersect(origin: Vec3, direction: Vec3, [a, b, c]: [Vec3; 3]) -> Option<(f32, [f32; 3])> {
    let (first, second, from) = (b - a, c - a, origin - a);
    let (p, q) = (direction.cross(second), from.cross(first));
    let [u, v, distance] = [from.dot(p), direction.dot(q), second.dot(q)].map(|x| x / first.dot(p));
    (u >= 0.0 && v >= 0.0 && u + v <= 1.0 && distance > 0.0).then_some((distance, [1.0 - u - v, u, v]))
}
