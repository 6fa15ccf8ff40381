//! One vertex as the GPU holds it, for the rasteriser and for the tracer.

use glam::{Vec2, Vec3, Vec4};
use scene::Geometry;

#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub struct Vertex {
    pub(crate) position: Vec3,
    pub normal: Vec3,
    pub uvs: [Vec2; 2],
    pub tangent: [i16; 4],
    pub color: [u16; 4],
    pub sides: [u16; 2],
}

pub fn vertex(geometry: &Geometry, index: usize) -> Vertex {
    Vertex {
        position: geometry.positions[index],
        normal: geometry.normals[index],
        uvs: geometry.uvs.each_ref().map(|uvs| uvs.get(index).copied().unwrap_or_default()),
        tangent: (geometry.tangents.get(index).unwrap_or(&Vec4::ZERO) * 32767.0).round().to_array().map(|x| x as i16),
        color: (geometry.colors.get(index).unwrap_or(&Vec4::ONE) * 65535.0).round().to_array().map(|x| x as u16),
        sides: (geometry.sides.get(index).unwrap_or(&Vec2::ZERO) * 65535.0).round().to_array().map(|x| x as u16),
    }
}
