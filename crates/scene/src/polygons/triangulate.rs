//! From polygons to triangles.

use std::ops::Range;

use glam::Vec3;
use rayon::prelude::*;

use super::{ABSENT, Face, Polygons};

/// Splits a polygon, concave or not, into exactly two triangles fewer than it has corners.
fn split(points: &[Vec3], earcut: &mut earcut::Earcut<f32>, out: &mut Vec<u32>) {
    let count = points.len();
    let at = |index: usize| points[index % count] - points[0];
    let normal: Vec3 = (1..count).map(|index| at(index).cross(at(index + 1))).sum();
    let convex = |index| (at(index + 1) - at(index)).cross(at(index + 2) - at(index + 1)).dot(normal) >= 0.0;
    out.clear();
    if let Some(normal) = normal.try_normalize().filter(|_| !(0..count).all(convex)) {
        let (x, y) = normal.any_orthonormal_pair();
        earcut.earcut((0..count).map(|index| [at(index).dot(x), at(index).dot(y)]), &[] as &[u32], out);
        for triangle in out.as_chunks_mut::<3>().0 {
            let [a, b, c] = triangle.map(|index| at(index as usize));
            if (b - a).cross(c - a).dot(normal) < 0.0 {
                triangle.swap(1, 2);
            }
        }
    }
    if out.is_empty() {
        out.extend((1..count as u32 - 1).flat_map(|index| [0, index, index + 1]));
    }
    // Ear clipping skips corners on a straight edge; degenerate triangles stand for them.
    out.resize(3 * (count - 2), 0);
}

fn hash(point: Vec3) -> u64 {
    let mix = |hash: u64, x: &f32| (hash ^ u64::from(x.to_bits())).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
    (point + 0.0).to_array().iter().fold(1, mix)
}

impl Polygons {
    fn corners_of(&self, face: usize) -> Range<usize> {
        face.checked_sub(1).map_or(0, |before| self.faces[before].end as usize)..self.faces[face].end as usize
    }

    /// For each face, the corner to split it from. That is its first, unless an earlier face has the same points: two
    /// that lie back to back must be split alike, or they would cross.
    fn first_corners(&self, positions: &[Vec3]) -> Vec<u32> {
        let points = |face: usize| self.corners[self.corners_of(face)].iter().map(|&index| positions[index as usize]);
        let larger = (0..self.faces.len()).into_par_iter().filter(|&face| self.corners_of(face).len() > 3);
        let mut keys: Vec<_> = larger.map(|face| (points(face).map(hash).fold(0, u64::wrapping_add), face)).collect();
        keys.par_sort_unstable();
        let mut firsts = vec![0; self.faces.len()];
        for twins in keys.chunk_by(|a, b| a.0 == b.0) {
            let start = points(twins[0].1).next();
            for &(_, face) in &twins[1..] {
                firsts[face] = points(face).position(|point| Some(point) == start).unwrap_or(0) as u32;
            }
        }
        firsts
    }

    /// Makes every face a triangle, and leaves out those with a corner that is not finite.
    pub(super) fn triangulate(&mut self, positions: &[Vec3]) {
        if self.corners.len() == 3 * self.faces.len() && positions.iter().all(|position| position.is_finite()) {
            return;
        }
        let (mut earcut, mut points, mut local) = (earcut::Earcut::new(), Vec::new(), Vec::new());
        let (mut sources, mut triangles) = (Vec::<u32>::new(), Vec::new());
        for (face, first) in self.first_corners(positions).into_iter().enumerate() {
            let corners = self.corners_of(face);
            points.clear();
            points.extend(self.corners[corners.clone()].iter().map(|&index| positions[index as usize]));
            if points.iter().all(|point| point.is_finite()) {
                points.rotate_left(first as usize);
                split(&points, &mut earcut, &mut local);
                for triangle in local.chunks(3) {
                    sources.extend(triangle.iter().map(|at| corners.start as u32 + (at + first) % points.len() as u32));
                    triangles.push(Face { end: sources.len() as u32, ..self.faces[face] });
                }
            }
        }
        self.faces = triangles;
        let indices = [&mut self.uvs.indices, &mut self.normals.indices, &mut self.colors.indices];
        for indices in indices.into_iter().flatten().filter(|own| !own.is_empty()).chain([&mut self.corners]) {
            *indices = sources.par_iter().map(|&corner| *indices.get(corner as usize).unwrap_or(&ABSENT)).collect();
        }
    }
}
