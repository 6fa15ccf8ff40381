//! Making normals and winding agree on which side of a triangle is its front. A normal that points into the surface
//! would shade it black.

use std::sync::Arc;

use glam::Vec3;
use rayon::prelude::*;

use crate::error::warn;
use crate::{Geometry, Mesh};

/// A normal must lean this far behind a triangle to count. Cards of foliage have theirs in their own plane.
const LEAST_LEAN: f32 = 0.05;
/// Every scan has a few folded triangles. Below this share of a part, they are mended without a warning.
const NOTABLE_SHARE: f32 = 0.05;

/// For each triangle, whether all three of its normals point behind it.
fn opposed(Geometry { positions, normals, indices, .. }: &Geometry) -> Vec<bool> {
    let is_opposed = |corners: &[u32; 3]| {
        let [a, b, c] = corners.map(|at| positions[at as usize]);
        let facet: Vec3 = (b - a).normalize_or_zero().cross((c - a).normalize_or_zero()).normalize_or_zero();
        corners.iter().all(|&at| normals[at as usize].dot(facet) < -LEAST_LEAN)
    };
    indices.as_chunks().0.par_iter().map(is_opposed).collect()
}

fn turn_triangles(geometry: &mut Geometry, opposed: &[bool]) {
    let triangles = geometry.indices.as_chunks_mut::<3>().0.iter_mut().zip(opposed);
    triangles.filter(|(_, is_opposed)| **is_opposed).for_each(|(corners, _)| corners.swap(1, 2));
}

/// Turns the normals that none of their triangles agrees with. The bitangents stay as they are.
fn turn_normals(geometry: &mut Geometry, opposed: &[bool]) {
    let mut is_wrong = vec![true; geometry.normals.len()];
    for (corners, _) in geometry.indices.chunks(3).zip(opposed).filter(|(_, is_opposed)| !**is_opposed) {
        corners.iter().for_each(|&at| is_wrong[at as usize] = false);
    }
    for vertex in (0..is_wrong.len()).filter(|&vertex| is_wrong[vertex]) {
        geometry.normals[vertex] *= -1.0;
        geometry.tangents.get_mut(vertex).into_iter().for_each(|tangent| tangent.w *= -1.0);
    }
}

/// The winding of a one-sided material says what is seen, so its normals give way. Otherwise the winding does.
pub fn reconcile(mesh: &mut Mesh) {
    let mend = |part: &mut crate::Part| {
        let opposed = opposed(&part.geometry);
        let count = opposed.iter().filter(|&&is_opposed| is_opposed).count();
        if count > 0 {
            let turn = if mesh.materials[part.material].1.double_sided { turn_triangles } else { turn_normals };
            turn(Arc::make_mut(&mut part.geometry), &opposed);
        }
        count as f32 > NOTABLE_SHARE * opposed.len() as f32
    };
    if mesh.parts.par_iter_mut().map(mend).reduce(|| false, |a, b| a || b) {
        warn(&mut mesh.warnings, "some normals point against their triangles' winding; they are made to agree".into());
    }
}
