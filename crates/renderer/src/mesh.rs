//! A scene's meshes on the GPU: each object's [`Shape`], where it stands, and one draw for all of a part's instances.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use glam::{Affine3A, Mat3, Mat4, Vec2, Vec3};
use scene::{Material, Mesh, Zoning};
use wgpu::{BufferUsages, VertexBufferLayout, VertexStepMode};

use crate::bvh::tables::{self, Tables};
use crate::bvh::{Bvh, tree};
use crate::material::setting::Pose;
use crate::pace::SAFE_TRIANGLES;
use crate::shape::{Shape, buffers};
use crate::space::Space;
use crate::vertex::Vertex;
use crate::{Error, Gpu};

pub const LAYOUT: [Option<VertexBufferLayout>; 2] = [
    Some(VertexBufferLayout {
        array_stride: size_of::<Vertex>() as u64,
        step_mode: VertexStepMode::Vertex,
        attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x4, 3 => Snorm16x4, 4 => Unorm16x4, 9 => Unorm16x2],
    }),
    Some(VertexBufferLayout {
        array_stride: size_of::<[Vec3; 4]>() as u64,
        step_mode: VertexStepMode::Instance,
        attributes: &wgpu::vertex_attr_array![5 => Float32x3, 6 => Float32x3, 7 => Float32x3, 8 => Float32x3],
    }),
];

#[derive(Clone)]
pub struct Draw {
    pub material: usize,
    pub mirrored: bool,
    /// For sorting what is blended.
    pub centre: Vec3,
    body: usize,
    /// Among its body's.
    part: usize,
    /// Whether its indices are those of the shape's bands.
    is_banded: bool,
    indices: Range<u32>,
    instances: Range<u32>,
}

/// How many of these draws go into a submission of at most `most` triangles.
pub fn fitting<'a>(draws: impl IntoIterator<Item = &'a Draw>, most: u64) -> usize {
    let mut triangles = 0;
    let fits = |draw: &&Draw| {
        triangles += draw.triangles();
        triangles <= most
    };
    draws.into_iter().take_while(fits).count().max(1)
}

impl Draw {
    pub fn triangles(&self) -> u64 {
        (self.indices.len() / 3) as u64 * self.instances.len() as u64
    }

    /// The same triangles, in draws of at most `most`.
    fn split(self, most: u64) -> impl Iterator<Item = Self> {
        let pieces = |whole: Range<u32>, length: u64| {
            whole
                .clone()
                .step_by(length as usize)
                .map(move |start| start..whole.end.min(start.saturating_add(length as u32)))
        };
        let together = (most / (self.indices.len() as u64 / 3).max(1)).max(1);
        pieces(self.instances.clone(), together).flat_map(move |instances| {
            let draw = self.clone();
            pieces(self.indices.clone(), 3 * most).map(move |indices| Self {
                indices,
                instances: instances.clone(),
                ..draw
            })
        })
    }
}

/// One object, or a whole mesh that is alone.
pub(crate) struct Body {
    pub shape: Arc<Shape>,
    world_from_own: Mat4,
    materials: Range<usize>,
}

/// A mesh or a set of them on the GPU.
pub struct GpuMesh {
    /// The least and the greatest corner of the box around it.
    pub bounds: [Vec3; 2],
    /// See [`Mesh::origin`].
    pub origin: glam::DVec3,
    pub(crate) draws: Vec<Draw>,
    bodies: Vec<Body>,
    /// Whether its bodies' own spaces are not the scene's, as those of a set's objects are not.
    pub(crate) is_posed: bool,
    instances: wgpu::Buffer,
    /// How many records the tracer's tables would need, and how many fit.
    records: [u64; 2],
    /// These are built when they are first needed.
    space: OnceLock<Space>,
    bvh: OnceLock<Bvh>,
    tables: OnceLock<Tables>,
}

/// How many records the largest of the tracer's tables would need, at four texels each.
fn records(bodies: &[Body]) -> u64 {
    let is_first = |&(at, body): &(usize, &Body)| !bodies[..at].iter().any(|own| Arc::ptr_eq(&own.shape, &body.shape));
    let shapes = || bodies.iter().enumerate().filter(is_first).map(|(_, body)| &body.shape);
    let parts = shapes().flat_map(|shape| shape.parts.iter());
    let vertices: usize = parts.map(|part| part.geometry.positions.len() + part.instances.len()).sum();
    let copies: u64 = bodies.iter().map(|body| body.shape.census[1]).sum();
    shapes().map(|shape| shape.census[0]).sum::<u64>().max(vertices as u64) + 2 * (copies - 1)
}

impl GpuMesh {
    /// Fails if the mesh needs a buffer of more than `limit` bytes.
    pub fn check(mesh: &Mesh, limit: u64) -> Result<(), Error> {
        let instances = mesh.parts.iter().map(|part| part.instances.len()).sum::<usize>() * size_of::<[Vec3; 4]>();
        let bytes = mesh.parts.iter().map(|part| buffers::bytes(&part.geometry)).fold(instances, usize::max);
        if bytes as u64 > limit { Err(Error::MeshTooLarge { needed: bytes as u64, limit }) } else { Ok(()) }
    }

    /// Uploads a mesh, with the tangents and the sides that these materials need. There is one for each of its own.
    pub fn new(gpu: &Gpu, mesh: &Mesh, materials: &[Material]) -> Result<Self, Error> {
        Self::with_shapes(gpu, mesh, materials, Vec::new())
    }

    /// The same, but it shares all that it can with this one. If this [`Self::serves`] them, that is quick.
    pub fn rearranged(&self, gpu: &Gpu, mesh: &Mesh, materials: &[Material]) -> Result<Self, Error> {
        Self::with_shapes(gpu, mesh, materials, self.bodies.iter().map(|body| body.shape.clone()).collect())
    }

    /// Whether it has the mesh of every object in another, with all that their materials need.
    pub fn serves(&self, mesh: &Mesh, materials: &[Material]) -> bool {
        let bodies = mesh.bodies();
        // An object's own place is tried first, since that is where it usually is.
        let is_served = |(at, body): (usize, &scene::Body)| {
            let mut known = self.bodies.get(at).into_iter().chain(&self.bodies);
            known.any(|own| own.shape.serves(body.own, &materials[body.materials.clone()]))
        };
        bodies.iter().enumerate().all(is_served)
    }

    fn with_shapes(gpu: &Gpu, mesh: &Mesh, materials: &[Material], mut shapes: Vec<Arc<Shape>>) -> Result<Self, Error> {
        Self::check(mesh, gpu.device.limits().max_buffer_size)?;
        let (mut bodies, mut draws, mut instances) = (Vec::new(), Vec::new(), Vec::<[Vec3; 4]>::new());
        for scene::Body { own, world_from_own, parts, materials: worn, .. } in mesh.bodies() {
            let materials = &materials[worn.clone()];
            let known = shapes.get(bodies.len()).into_iter().chain(&shapes).find(|shape| shape.serves(own, materials));
            let shape = known.cloned().unwrap_or_else(|| {
                let shape = Arc::new(Shape::new(
                    own,
                    materials,
                    shapes.iter().map(|own| &**own).find(|shape| shape.is_of(own)),
                ));
                shapes.push(shape.clone());
                shape
            });
            for (number, (part, place)) in mesh.parts[parts].iter().zip(&shape.buffers(gpu).places).enumerate() {
                for mirrored in [false, true] {
                    let first = instances.len() as u32;
                    let alike =
                        || part.instances.iter().filter(|matrix| (matrix.as_dmat4().determinant() < 0.0) == mirrored);
                    instances.extend(alike().map(|matrix| [0, 1, 2, 3].map(|column| matrix.col(column).truncate())));
                    draws.extend(alike().next().map(|matrix| Draw {
                        material: part.material,
                        mirrored,
                        centre: matrix.transform_point3(place.centre),
                        body: bodies.len(),
                        part: number,
                        is_banded: false,
                        indices: place.indices.clone(),
                        instances: first..instances.len() as u32,
                    }));
                }
            }
            bodies.push(Body { shape, world_from_own, materials: worn });
        }
        let focus = if mesh.members.is_empty() { bodies[0].shape.focus() } else { None };
        let is_posed = !mesh.members.is_empty() || focus.is_some();
        Ok(Self {
            records: [records(&bodies), tables::capacity(&gpu.device.limits())],
            space: focus.map(OnceLock::from).unwrap_or_default(),
            bvh: OnceLock::new(),
            tables: OnceLock::new(),
            bounds: if mesh.members.is_empty() { bodies[0].shape.bounds } else { mesh.bounds() },
            origin: mesh.origin,
            draws: draws.into_iter().flat_map(|draw: Draw| draw.split(SAFE_TRIANGLES)).collect(),
            instances: gpu.buffer("instances", BufferUsages::VERTEX, &instances),
            bodies,
            is_posed,
        })
    }

    /// Fails if the mesh is too large to trace rays through. Any picture of it is then lit locally.
    pub fn check_tracing(&self) -> Result<(), Error> {
        let [needed, limit] = self.records;
        if needed <= limit { Ok(()) } else { Err(Error::TooLargeToTrace { needed, limit }) }
    }

    /// Builds what rays are traced through, on the CPU, if that has not been done. It is slow for a large mesh.
    pub fn prepare_rays(&self) {
        self.bvh();
    }

    /// Works out what coats pool by, on the CPU, if that has not been done.
    pub fn prepare_curvature(&self, gpu: &Gpu) {
        self.bodies.iter().for_each(|body| _ = body.shape.curvature(gpu));
    }

    /// The body that wears the material of this number.
    pub(crate) fn body(&self, material: usize) -> &Body {
        let last = self.bodies.len() - 1;
        &self.bodies[self.bodies.partition_point(|body| body.materials.end <= material).min(last)]
    }

    pub(crate) fn space(&self) -> &Space {
        self.space.get_or_init(|| match self.is_posed {
            true => Space::around(
                self.bodies.iter().map(|body| (body.shape.space(), body.world_from_own, body.shape.census[0])),
                self.bounds,
            ),
            false => *self.bodies[0].shape.space(),
        })
    }

    /// From a body's own unit space to the scene's.
    fn unit_from_own(&self, Body { shape, world_from_own, .. }: &Body) -> Affine3A {
        if !self.is_posed {
            return Affine3A::IDENTITY;
        }
        let (own, space) = (shape.space(), self.space());
        let linear = Mat3::from_mat4(*world_from_own) * (space.scale / own.scale);
        Affine3A::from_mat3_translation(linear, space.unit_from_world(world_from_own.transform_point3(own.centre)))
    }

    /// The inverse of that, for the body that wears a material.
    pub(crate) fn pose(&self, material: usize) -> Pose {
        let Affine3A { matrix3, translation } = self.unit_from_own(self.body(material));
        let (turn, size) = Vec2::new(matrix3.x_axis.x, -matrix3.x_axis.z).normalize_and_length();
        Pose { centre: translation.into(), scale: size.recip(), turn, padding: [0; 2] }
    }

    /// Whether its BVH has a top level.
    pub(crate) fn has_two_levels(&self) -> bool {
        self.is_posed || tree::is_instanced(&self.bodies[0].shape.parts)
    }

    pub(crate) fn bvh(&self) -> &Bvh {
        let object = |body: &Body| body.shape.object(self.unit_from_own(body), body.materials.start);
        self.bvh.get_or_init(|| Bvh::new(self.bodies.iter().map(object).collect(), self.has_two_levels()))
    }

    /// The same, if it has been built.
    pub(crate) fn built_bvh(&self) -> Option<&Bvh> {
        self.bvh.get()
    }

    pub(crate) fn tables(&self, gpu: &Gpu) -> &Tables {
        self.tables.get_or_init(|| Tables::new(gpu, self.bvh()))
    }

    /// The pieces of a draw that one region of its material can show on.
    pub(crate) fn region_draws(&self, gpu: &Gpu, draw: &Draw, zoning: &Zoning, region: usize) -> Vec<Draw> {
        let ranges = self.bodies[draw.body].shape.bands(gpu).of_region(draw.part, &draw.indices, zoning, region);
        ranges.into_iter().map(|indices| Draw { indices, is_banded: true, ..draw.clone() }).collect()
    }

    pub(crate) fn draw(&self, gpu: &Gpu, pass: &mut wgpu::RenderPass, draw: &Draw) {
        let shape = &self.bodies[draw.body].shape;
        let place = &shape.buffers(gpu).places[draw.part];
        let [vertices, indices] = &shape.buffers(gpu).chunks[place.chunk];
        let indices = if draw.is_banded { &shape.bands(gpu).indices[place.chunk] } else { indices };
        pass.set_vertex_buffer(0, vertices.slice(..));
        pass.set_vertex_buffer(1, self.instances.slice(..));
        pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
        pass.draw_indexed(draw.indices.clone(), place.first_vertex, draw.instances.clone());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_split_draw_has_every_triangle_of_every_instance_once() {
        for (triangles, instances) in [(25, 3), (3, 25), (10, 1)] {
            let (indices, instances) = (6..6 + 3 * triangles, 2..2 + instances);
            let draw = Draw {
                material: 0,
                mirrored: false,
                centre: Vec3::ZERO,
                body: 0,
                part: 0,
                is_banded: false,
                indices,
                instances,
            };
            let corners = |draw: &Draw| {
                let indices = draw.indices.clone();
                draw.instances.clone().flat_map(move |instance| indices.clone().map(move |index| (instance, index)))
            };
            let pieces: Vec<Draw> = draw.clone().split(10).collect();
            assert!(pieces.iter().all(|piece| piece.triangles() <= 10 && piece.indices.len() % 3 == 0));
            assert!(pieces.iter().flat_map(corners).eq(corners(&draw)));
        }
    }
}
