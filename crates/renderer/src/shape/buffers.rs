//! A shape's vertices and indices on the GPU, in a few large buffers.

use std::ops::Range;

use glam::Vec3;
use scene::{Geometry, Part};
use wgpu::BufferUsages;

use crate::Gpu;
use crate::vertex::{Vertex, vertex};

/// Parts share a pair of buffers up to this size, which every GPU takes.
const CHUNK_BYTES: usize = 128 << 20;

/// Where one part is in the buffers.
pub struct Place {
    pub chunk: usize,
    pub first_vertex: i32,
    pub indices: Range<u32>,
    /// The mean of its vertices.
    pub centre: Vec3,
}

pub struct Buffers {
    /// Vertices and indices.
    pub chunks: Vec<[wgpu::Buffer; 2]>,
    /// For each part.
    pub places: Vec<Place>,
}

/// The larger of the two buffers that it needs.
pub fn bytes(geometry: &Geometry) -> usize {
    (geometry.positions.len() * size_of::<Vertex>()).max(size_of_val(&geometry.indices[..]))
}

impl Buffers {
    pub fn new(gpu: &Gpu, parts: &[Part]) -> Self {
        let (mut chunks, mut places) = (Vec::new(), Vec::new());
        let (mut vertices, mut indices) = (Vec::<Vertex>::new(), Vec::<u32>::new());
        for (order, Part { geometry, .. }) in parts.iter().enumerate() {
            places.push(Place {
                chunk: chunks.len(),
                first_vertex: vertices.len() as i32,
                indices: indices.len() as u32..(indices.len() + geometry.indices.len()) as u32,
                centre: geometry.positions.iter().sum::<Vec3>() / geometry.positions.len() as f32,
            });
            vertices.extend((0..geometry.positions.len()).map(|index| vertex(geometry, index)));
            indices.extend(&geometry.indices);
            let used = size_of_val(&vertices[..]).max(size_of_val(&indices[..]));
            if parts.get(order + 1).is_none_or(|next| used + bytes(&next.geometry) > CHUNK_BYTES) {
                chunks.push([
                    gpu.buffer("vertices", BufferUsages::VERTEX, &vertices),
                    gpu.buffer("indices", BufferUsages::INDEX, &indices),
                ]);
                vertices.clear();
                indices.clear();
            }
        }
        Self { chunks, places }
    }
}
