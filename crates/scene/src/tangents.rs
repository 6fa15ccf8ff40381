//! MikkTSpace tangents.

use std::collections::HashMap;

use glam::Vec4;

use crate::Geometry;

struct Corners<'a> {
    geometry: &'a Geometry,
    uv_set: usize,
    tangents: Vec<[f32; 4]>,
}

impl Corners<'_> {
    fn vertex(&self, face: usize, corner: usize) -> usize {
        self.geometry.indices[3 * face + corner] as usize
    }
}

impl bevy_mikktspace::Geometry for Corners<'_> {
    fn num_faces(&self) -> usize {
        self.geometry.indices.len() / 3
    }

    fn num_vertices_of_face(&self, _: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        self.geometry.positions[self.vertex(face, corner)].to_array()
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        self.geometry.normals[self.vertex(face, corner)].normalize_or_zero().to_array()
    }

    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        // A normal map's green points up the picture, against v.
        let uv = self.geometry.uvs[self.uv_set][self.vertex(face, corner)];
        [uv.x, 1.0 - uv.y]
    }

    fn set_tangent(&mut self, space: Option<bevy_mikktspace::TangentSpace>, face: usize, corner: usize) {
        self.tangents[3 * face + corner] = space.map_or([0.0; 4], |space| space.tangent_encoded());
    }
}

/// The same triangles with tangents. A vertex whose corners disagree is split.
pub fn generate(geometry: &Geometry, uv_set: usize) -> Geometry {
    let mut corners = Corners { geometry, uv_set, tangents: vec![[0.0; 4]; geometry.indices.len()] };
    // A corner that gets no tangent keeps zero, where the shader leaves the normal as it is.
    bevy_mikktspace::generate_tangents(&mut corners).ok();
    let (mut known, mut sources, mut tangents) = (HashMap::new(), Vec::new(), Vec::new());
    let index = |(&vertex, tangent): (&u32, &[f32; 4])| {
        *known.entry((vertex, tangent.map(f32::to_bits))).or_insert_with(|| {
            sources.push(vertex);
            tangents.push(Vec4::from(*tangent));
            sources.len() as u32 - 1
        })
    };
    let indices = geometry.indices.iter().zip(&corners.tangents).map(index).collect();
    Geometry { tangents, ..geometry.gather(&sources, indices) }
}

impl Geometry {
    /// The same triangles with MikkTSpace tangents along this set of coordinates, which it must have.
    pub fn with_tangents(&self, uv_set: usize) -> Self {
        generate(self, uv_set)
    }
}
