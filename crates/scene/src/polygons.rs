//! Polygons whose corners index each attribute apart, as OBJ, PLY and STL give them, and their way to [`Geometry`].

mod triangulate;

use std::sync::Arc;

use glam::{DVec3, Mat4, Vec2, Vec3, Vec4};
use rayon::prelude::*;

use crate::error::Outcome;
use crate::geometry::{NOT_FINITE_COLORS, NOT_FINITE_FACES, mend_colors};
use crate::normals::{Normals, Smoothing};
use crate::{Geometry, Material, Mesh, Part, limits, linear_from_srgb, survey};

/// Marks an index that a corner leaves out.
pub const ABSENT: u32 = u32::MAX;
/// The colour of a vertex that has none among others that do. It comes out white on either scale.
pub const UNPAINTED: Vec3 = Vec3::MAX;
/// A vertex is looked for among at most this many that share its position.
const SEARCH: usize = 16;
/// Normals are made for this many triangles at a time.
const BATCH: usize = 1 << 15;

/// The values of one attribute, and which of them each corner has.
#[derive(Default)]
pub struct Attribute<T> {
    pub values: Vec<T>,
    /// It may end before the corners do. With none, the values go with the positions.
    pub indices: Option<Vec<u32>>,
}

impl<T: Copy> Attribute<T> {
    /// Returns the value's index.
    pub fn add(&mut self, value: T) -> u32 {
        self.values.push(value);
        self.values.len() as u32 - 1
    }

    /// Gives the latest corner its index.
    pub fn set(&mut self, corner: usize, index: u32) {
        let indices = self.indices.get_or_insert_default();
        indices.resize(corner, ABSENT);
        indices.push(index);
    }

    fn at(&self, corner: usize, position: u32) -> Option<T> {
        let index = self.indices.as_ref().map_or(Some(&position), |indices| indices.get(corner))?;
        self.values.get(*index as usize).copied()
    }
}

/// A polygon; its corners run from where the one before ends.
#[derive(Clone, Copy)]
struct Face {
    end: u32,
    material: u32,
    smoothing: Smoothing,
}

#[derive(Default)]
pub struct Polygons {
    pub positions: Vec<DVec3>,
    /// The index of each corner's position. The reader checks that all are in range.
    pub corners: Vec<u32>,
    /// With v running down the picture.
    pub uvs: Attribute<Vec2>,
    /// Of any length. Where one is zero or not finite, another is made.
    pub normals: Attribute<Vec3>,
    /// sRGB, from 0 to 1 or from 0 to 255.
    pub colors: Attribute<Vec3>,
    faces: Vec<Face>,
    has_short_faces: bool,
}

impl Polygons {
    /// Makes a face of the corners since the last one.
    pub fn end_face(&mut self, material: u32, smoothing: Smoothing) -> Outcome<()> {
        let start = self.faces.last().map_or(0, |face| face.end as usize);
        if self.corners.len() < start + 3 {
            let indices = [&mut self.uvs.indices, &mut self.normals.indices, &mut self.colors.indices];
            indices.into_iter().flatten().chain([&mut self.corners]).for_each(|indices| indices.truncate(start));
            self.has_short_faces = true;
            return Ok(());
        }
        self.faces.push(Face { end: self.corners.len() as u32, material, smoothing });
        if self.corners.len() - 2 * self.faces.len() > limits::TRIANGLES {
            return Err(format!("there are more than {} triangles", limits::TRIANGLES));
        }
        Ok(())
    }

    pub fn face_count(&self) -> usize {
        self.faces.len()
    }

    /// Changes each face's material to what `change` makes of the face's number and its material's.
    pub fn renumber(&mut self, change: impl Fn(usize, u32) -> u32) {
        self.faces.iter_mut().enumerate().for_each(|(number, face)| face.material = change(number, face.material));
    }

    /// `material` gives the name and the material for each number that a face has.
    pub fn into_mesh(
        mut self,
        mut mesh: Mesh,
        mut material: impl FnMut(usize, &Geometry, &mut Mesh) -> (String, Material),
    ) -> Mesh {
        let mut is_used = vec![false; self.positions.len()];
        self.corners.iter().for_each(|&position| is_used[position as usize] = true);
        let used = self.positions.iter().zip(is_used).filter_map(|(&position, is_used)| is_used.then_some(position));
        mesh.origin = survey::origin(survey::bounds(used));
        let positions: Vec<Vec3> = self.positions.par_iter().map(|at| (at - mesh.origin).as_vec3()).collect();
        self.positions = Vec::new();
        if self.has_short_faces {
            mesh.warnings.push("faces with fewer than three corners are left out".into());
        }
        if !positions.iter().all(|position| position.is_finite()) {
            mesh.warnings.push(NOT_FINITE_FACES.into());
        }
        self.triangulate(&positions);
        self.normals.values.iter_mut().for_each(|normal| *normal = normal.normalize_or_zero());
        self.uvs.values.iter_mut().filter(|uv| !uv.is_finite()).for_each(|uv| *uv = Vec2::ZERO);
        let mut colors = self.linear_colors();
        if mend_colors(&mut colors.values) {
            mesh.warnings.push(NOT_FINITE_COLORS.into());
        }
        for (number, geometry) in self.geometries(&positions, &colors).into_iter().enumerate() {
            if !geometry.indices.is_empty() {
                let named = material(number, &geometry, &mut mesh);
                let (geometry, material) = (Arc::new(geometry), mesh.materials.len());
                mesh.parts.push(Part { geometry, material, instances: vec![Mat4::IDENTITY] });
                mesh.materials.push(named);
            }
        }
        mesh
    }

    fn linear_colors(&mut self) -> Attribute<Vec4> {
        let Attribute { values, indices } = std::mem::take(&mut self.colors);
        let is_bytes = values.iter().any(|&color| color.is_finite() && color != UNPAINTED && color.max_element() > 2.0);
        let linear = |stored: f32| linear_from_srgb((stored / if is_bytes { 255.0 } else { 1.0 }).clamp(0.0, 1.0));
        let decoded = |color: &Vec3| if color.is_finite() { color.map(linear) } else { Vec3::NAN }.extend(1.0);
        Attribute { values: values.par_iter().map(decoded).collect(), indices }
    }

    /// One for each material number. Every face is a triangle by now.
    fn geometries(&self, positions: &[Vec3], colors: &Attribute<Vec4>) -> Vec<Geometry> {
        let given = |corner: usize| self.normals.at(corner, self.corners[corner]).filter(|&own| own != Vec3::ZERO);
        let smoothing = |triangle: usize| self.faces[triangle].smoothing;
        let made = (0..self.corners.len())
            .any(|corner| given(corner).is_none())
            .then(|| Normals::new(positions, &self.corners, smoothing));
        let normal = |corner: usize| given(corner).or_else(|| Some(made.as_ref()?.at(corner))).unwrap_or(Vec3::Y);

        // Vertices at one place form a chain: material, index in that material's geometry, and the next link.
        let (mut heads, mut links) = (vec![ABSENT; positions.len()], Vec::<(u32, u32, u32)>::new());
        let count = self.faces.iter().map(|face| face.material as usize + 1).max().unwrap_or(0);
        let (mut geometries, mut normals) = (vec![Geometry::default(); count], Vec::new());
        for start in (0..self.corners.len()).step_by(3 * BATCH) {
            let batch = start..self.corners.len().min(start + 3 * BATCH);
            batch.clone().into_par_iter().map(normal).collect_into_vec(&mut normals);
            for (corner, &normal) in batch.zip(&normals) {
                let (position, material) = (self.corners[corner], self.faces[corner / 3].material);
                let uv = (!self.uvs.values.is_empty()).then(|| self.uvs.at(corner, position).unwrap_or_default());
                let color = (!colors.values.is_empty()).then(|| colors.at(corner, position).unwrap_or(Vec4::ONE));
                let geometry = &mut geometries[material as usize];
                let head = &mut heads[made.as_ref().map_or(position as usize, |made| made.place(position))];
                let chain = std::iter::successors(links.get(*head as usize), |link| links.get(link.2 as usize));
                let same = |vertex: usize| {
                    geometry.normals[vertex] == normal
                        && geometry.uvs[0].get(vertex).copied() == uv
                        && geometry.colors.get(vertex).copied() == color
                };
                let found = chain.take(SEARCH).find(|link| link.0 == material && same(link.1 as usize));
                let vertex = found.map(|link| link.1).unwrap_or_else(|| {
                    let vertex = geometry.positions.len() as u32;
                    links.push((material, vertex, *head));
                    *head = links.len() as u32 - 1;
                    geometry.positions.push(positions[position as usize]);
                    geometry.normals.push(normal);
                    geometry.uvs[0].extend(uv);
                    geometry.colors.extend(color);
                    vertex
                });
                geometry.indices.push(vertex);
            }
        }
        geometries
    }
}
