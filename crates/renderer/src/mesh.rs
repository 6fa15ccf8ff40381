//! A mesh on the GPU: a few large buffers, and one draw for all of a part's instances.

use std::ops::Range;
use std::sync::OnceLock;

use glam::{Mat4, Vec3};
use scene::{Geometry, Mesh, Part};
use wgpu::{BufferUsages, VertexBufferLayout, VertexStepMode};

use crate::bvh::Bvh;
use crate::bvh::tables::{self, Tables};
use crate::pace::SAFE_TRIANGLES;
use crate::space::Space;
use crate::vertex::{Vertex, vertex};
use crate::{Error, Gpu, curvature};

/// Parts share a pair of buffers up to this size, which every GPU takes.
const CHUNK_BYTES: usize = 128 << 20;

pub const LAYOUT: [Option<VertexBufferLayout>; 2] = [
    Some(VertexBufferLayout {
        array_stride: size_of::<Vertex>() as u64,
        step_mode: VertexStepMode::Vertex,
        attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x4, 3 => Snorm16x4, 4 => Unorm16x4],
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
    chunk: usize,
    first_vertex: i32,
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

/// A mesh on the GPU.
pub struct GpuMesh {
    /// The least and the greatest corner of the box around it.
    pub bounds: [Vec3; 2],
    /// See [`Mesh::origin`].
    pub origin: glam::DVec3,
    pub(crate) draws: Vec<Draw>,
    /// Vertices and indices.
    chunks: Vec<[wgpu::Buffer; 2]>,
    instances: wgpu::Buffer,
    parts: Vec<Part>,
    /// How many records the tracer's tables would need, and how many fit.
    records: [u64; 2],
    /// These are built when they are first needed.
    space: OnceLock<Space>,
    bvh: OnceLock<Bvh>,
    tables: OnceLock<Tables>,
    curvature: OnceLock<wgpu::TextureView>,
}

/// The larger of the two buffers that it needs.
fn buffer_bytes(geometry: &Geometry) -> usize {
    (geometry.positions.len() * size_of::<Vertex>()).max(size_of_val(&geometry.indices[..]))
}

impl GpuMesh {
    /// Fails if the mesh needs a buffer of more than `limit` bytes.
    pub fn check(mesh: &Mesh, limit: u64) -> Result<(), Error> {
        let instances = mesh.parts.iter().map(|part| part.instances.len()).sum::<usize>() * size_of::<[Vec3; 4]>();
        let bytes = mesh.parts.iter().map(|part| buffer_bytes(&part.geometry)).fold(instances, usize::max);
        if bytes as u64 > limit { Err(Error::MeshTooLarge { needed: bytes as u64, limit }) } else { Ok(()) }
    }

    /// Uploads a mesh, which needs tangents wherever its materials have normal maps.
    pub fn new(gpu: &Gpu, mesh: &Mesh) -> Result<Self, Error> {
        Self::check(mesh, gpu.device.limits().max_buffer_size)?;
        let (mut chunks, mut draws) = (Vec::new(), Vec::new());
        let (mut vertices, mut indices, mut instances) =
            (Vec::<Vertex>::new(), Vec::<u32>::new(), Vec::<[Vec3; 4]>::new());
        for (order, part) in mesh.parts.iter().enumerate() {
            let geometry = &part.geometry;
            let centre = geometry.positions.iter().sum::<Vec3>() / geometry.positions.len() as f32;
            for mirrored in [false, true] {
                let first = instances.len() as u32;
                let alike =
                    || part.instances.iter().filter(|matrix| (matrix.as_dmat4().determinant() < 0.0) == mirrored);
                instances.extend(alike().map(|matrix: &Mat4| [0, 1, 2, 3].map(|column| matrix.col(column).truncate())));
                draws.extend(alike().next().map(|matrix| Draw {
                    material: part.material,
                    mirrored,
                    centre: matrix.transform_point3(centre),
                    chunk: chunks.len(),
                    first_vertex: vertices.len() as i32,
                    indices: indices.len() as u32..(indices.len() + geometry.indices.len()) as u32,
                    instances: first..instances.len() as u32,
                }));
            }
            vertices.extend((0..geometry.positions.len()).map(|index| vertex(geometry, index)));
            indices.extend(&geometry.indices);
            let used = size_of_val(&vertices[..]).max(size_of_val(&indices[..]));
            if mesh.parts.get(order + 1).is_none_or(|next| used + buffer_bytes(&next.geometry) > CHUNK_BYTES) {
                chunks.push([
                    gpu.buffer("vertices", BufferUsages::VERTEX, &vertices),
                    gpu.buffer("indices", BufferUsages::INDEX, &indices),
                ]);
                vertices.clear();
                indices.clear();
            }
        }
        let draws = draws.into_iter().flat_map(|draw: Draw| draw.split(SAFE_TRIANGLES)).collect();
        let records = mesh.parts.iter().map(|part| part.geometry.positions.len() + part.instances.len()).sum::<usize>();
        let (needed, limit) = (mesh.triangles().max(records as u64), tables::capacity(&gpu.device.limits()));
        Ok(Self {
            parts: mesh.parts.clone(),
            records: [needed, limit],
            curvature: OnceLock::new(),
            space: OnceLock::new(),
            bvh: OnceLock::new(),
            tables: OnceLock::new(),
            bounds: mesh.bounds(),
            origin: mesh.origin,
            draws,
            chunks,
            instances: gpu.buffer("instances", BufferUsages::VERTEX, &instances),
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

    /// What coats pool by. The first call works it out on the CPU.
    pub fn curvature(&self, gpu: &Gpu) -> &wgpu::TextureView {
        self.curvature.get_or_init(|| {
            let Ok(volume) = curvature::volume::<std::convert::Infallible>(gpu, &self.parts, self.space(), |_| Ok(()));
            volume
        })
    }

    pub(crate) fn space(&self) -> &Space {
        self.space.get_or_init(|| Space::new(&self.parts, self.bounds))
    }

    pub(crate) fn bvh(&self) -> &Bvh {
        self.bvh.get_or_init(|| Bvh::new(&self.parts, self.space()))
    }

    pub(crate) fn tables(&self, gpu: &Gpu) -> &Tables {
        self.tables.get_or_init(|| Tables::new(gpu, self.bvh(), self.space()))
    }

    pub(crate) fn draw(&self, pass: &mut wgpu::RenderPass, draw: &Draw) {
        let [vertices, indices] = &self.chunks[draw.chunk];
        pass.set_vertex_buffer(0, vertices.slice(..));
        pass.set_vertex_buffer(1, self.instances.slice(..));
        pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
        pass.draw_indexed(draw.indices.clone(), draw.first_vertex, draw.instances.clone());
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
                chunk: 0,
                first_vertex: 0,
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
