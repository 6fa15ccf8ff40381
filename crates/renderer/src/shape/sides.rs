//! Which surfaces of a vessel are inside it.
//!
//! A surface is inside if the space just in front of it is walled in on all sides, as water there would be. Beside a
//! handle or a spout, level rays escape. The recess under a foot is walled in too, but it opens downward. Lengths are
//! in unit space.

use std::collections::HashMap;
use std::f32::consts::TAU;
use std::sync::Arc;

use glam::{IVec3, Vec2, Vec3};
use rayon::prelude::*;
use scene::{Geometry, Part};

use crate::bvh::Bvh;
use crate::space::Space;
use crate::triangle::{area, exact_key};

/// Level rays from each point. It is walled in if no more than `FEW` escape, which allows for a pouring lip or a hole
/// in a scan. It is in a corner or before a hollow wall if fewer than half do.
const SPOKES: usize = 16;
const FEW: usize = 2;
/// How far in front of a triangle its rays start, and how far from a wall they move if there is room.
const CLEARANCE: f32 = 2e-3;
const STANDOFF: f32 = 0.06;
/// Triangles that face alike in a cell of this size share one answer, so that a dense scan costs no more rays.
const CELL: f32 = 1.0 / 80.0;
/// Backs that are tried, to tell a sheet from a solid.
const TRIED_BACKS: usize = 512;

fn is_blocked(bvh: &Bvh, origin: Vec3, direction: Vec3) -> bool {
    !bvh.is_clear([origin, direction], f32::INFINITY, |_, _| true)
}

/// They avoid the axes, along which a mesh's edges tend to lie.
fn spokes() -> impl Iterator<Item = Vec3> {
    (0..SPOKES).map(|spoke| Vec3::X.rotate_y(TAU * (spoke as f32 + 0.37) / SPOKES as f32))
}

/// How many level rays escape from a point, up to half of them.
fn escapes(bvh: &Bvh, point: Vec3) -> usize {
    spokes().filter(|&spoke| !is_blocked(bvh, point, spoke)).take(SPOKES / 2).count()
}

fn opens_only_downward(bvh: &Bvh, point: Vec3) -> bool {
    !is_blocked(bvh, point, Vec3::NEG_Y) && is_blocked(bvh, point, Vec3::Y)
}

fn is_inside(bvh: &Bvh, point: Vec3, normal: Vec3) -> bool {
    let (start, level) = (point + CLEARANCE * normal, normal.with_y(0.0));
    let across = level.normalize_or(Vec3::X);
    let room = bvh.cast([start, across], 2.0 * STANDOFF, |_, _| true).map_or(STANDOFF, |(_, distance)| 0.5 * distance);
    let (probe, downhill) = (start + room * level, (across - Vec3::Y).normalize());
    match escapes(bvh, probe) {
        ..=FEW => !opens_only_downward(bvh, probe),
        // A wall that rises above the lowest point of the rim is inside if it looks down into the hollow. The
        // crease at a handle's root is walled in too, but it is close by.
        open if open < SPOKES / 2 => {
            bvh.cast([probe, downhill], f32::INFINITY, |_, _| true).is_some_and(|(_, distance)| {
                let below = probe + 0.9 * distance * downhill;
                distance > 2.0 * STANDOFF && escapes(bvh, below) <= FEW && !opens_only_downward(bvh, below)
            })
        }
        _ => false,
    }
}

/// A triangle of a part's first instance: its centre, the normal of its front, and its area.
type Facet = (Vec3, Vec3, f32);

fn facets(part: &Part, space: &Space) -> Vec<Facet> {
    let transform = part.instances.first().copied().unwrap_or_default();
    let handedness = transform.as_dmat4().determinant().signum() as f32;
    let facet = |corners: &[u32; 3]| {
        let corners @ [a, b, c] =
            corners.map(|at| space.unit_from_world(transform.transform_point3(part.geometry.positions[at as usize])));
        let normal = (b - a).normalize_or_zero().cross((c - a).normalize_or_zero()).normalize_or(Vec3::Y);
        ((a + b + c) / 3.0, handedness * normal, area(corners))
    };
    part.geometry.indices.as_chunks().0.par_iter().map(facet).collect()
}

/// Whether the backs of the triangles can be seen from above or from the side, as on a vessel with no thickness.
fn shows_backs(bvh: &Bvh, facets: &[Vec<Facet>]) -> bool {
    let stride = facets.iter().map(Vec::len).sum::<usize>().div_ceil(TRIED_BACKS).max(1);
    let is_seen = |&&(centre, normal, _): &&Facet| {
        let directions = spokes().flat_map(|spoke| [0.3, 1.5, 6.0].map(|rise| (spoke + rise * Vec3::Y).normalize()));
        directions
            .filter(|own| own.dot(normal) < 0.0)
            .any(|own| !is_blocked(bvh, centre - 0.1 * CLEARANCE * normal, own))
    };
    let tried: Vec<&Facet> = facets.iter().flatten().step_by(stride).collect();
    100 * tried.par_iter().filter(|own| is_seen(own)).count() > 2 * tried.len()
}

/// The parts with [`Geometry::sides`]. `bvh` must be of these parts alone.
pub fn with_sides(parts: &[Part], space: &Space, bvh: &Bvh) -> Vec<Part> {
    let facets: Vec<Vec<Facet>> = parts.iter().map(|part| facets(part, space)).collect();
    let cell =
        |&(centre, normal, _): &Facet| [(centre / CELL).floor(), (1.5 * normal).round()].map(|own| own.as_ivec3());
    let mut firsts = HashMap::<[IVec3; 2], &Facet>::new();
    facets.iter().flatten().for_each(|facet| _ = firsts.entry(cell(facet)).or_insert(facet));
    let has_backs = shows_backs(bvh, &facets);
    let answer = |(cell, &(centre, normal, _)): ([IVec3; 2], &Facet)| {
        let front = is_inside(bvh, centre, normal);
        (cell, Vec2::new(f32::from(front), f32::from(if has_backs { is_inside(bvh, centre, -normal) } else { front })))
    };
    let answers: HashMap<_, _> = firsts.into_par_iter().map(answer).collect();

    // Each vertex has the mean of the triangles round it, by area. Vertices that only a seam splits stay alike.
    let key = |geometry: &Geometry, at: usize| [geometry.positions[at], geometry.normals[at]].map(exact_key);
    let with_sides = |(part, facets): (&Part, &Vec<Facet>)| {
        let (geometry, mut sums) = (&*part.geometry, HashMap::<_, Vec3>::new());
        for (corners, facet) in geometry.indices.chunks(3).zip(facets) {
            let weighted = answers[&cell(facet)].extend(1.0) * facet.2.max(1e-20);
            corners.iter().for_each(|&at| *sums.entry(key(geometry, at as usize)).or_default() += weighted);
        }
        let mean = |at: usize| sums.get(&key(geometry, at)).map_or(Vec2::ZERO, |sum| sum.truncate() / sum.z);
        let sides = (0..geometry.positions.len()).map(mean).collect();
        Part { geometry: Arc::new(Geometry { sides, ..geometry.clone() }), ..part.clone() }
    };
    parts.par_iter().zip(&facets).map(with_sides).collect()
}

#[cfg(test)]
mod tests {
    use scene::builtin;

    use super::*;
    use crate::bvh::Object;
    use crate::bvh::tree::Forest;

    /// Each vertex with its normal and its sides.
    fn sides(parts: Vec<Part>) -> Vec<(Vec3, Vec3, Vec2)> {
        let space = Space::new(&parts, parts[0].bounds(|_| true));
        let forest = Arc::new(Forest::new(&parts, &space));
        let object = Object {
            forest,
            parts: parts.clone().into(),
            unit_from_own: Default::default(),
            height: 2.0,
            first_material: 0,
        };
        let own = with_sides(&parts, &space, &Bvh::new(vec![object], false)).remove(0).geometry;
        (0..own.positions.len()).map(|at| (own.positions[at], own.normals[at], own.sides[at])).collect()
    }

    fn of_shape(name: &str) -> Vec<(Vec3, Vec3, Vec2)> {
        sides(builtin::shape(name).unwrap().parts)
    }

    #[test]
    fn a_mugs_hollow_is_inside_and_its_wall_its_handle_and_the_recess_of_its_foot_are_outside() {
        let (mut seen, mut wrong) = ([0, 0], Vec::new());
        // Some vertices on the axis belong only to triangles that have no area.
        for (at, normal, sides) in
            of_shape("mug").into_iter().filter(|own| own.0.y < 0.97 && own.0.x.hypot(own.0.z) > 0.0)
        {
            // The handle's roots are buried in the wall, and show nowhere.
            let radius = at.with_y(0.0).length();
            let is_root = at.x > 0.3 && at.z.abs() < 0.11 && (0.33..0.46).contains(&radius);
            let is_inside = radius < 0.41 && at.y > 0.08 && (normal.dot(at.with_y(0.0)) < 0.0 || normal.y > 0.9);
            wrong
                .extend((!is_root && (sides - f32::from(is_inside)).abs().max_element() >= 0.5).then_some((at, sides)));
            seen[usize::from(is_inside)] += 1;
        }
        assert!(wrong.is_empty() && seen.iter().all(|&count| count > 2000), "{seen:?} {wrong:?}");
    }

    #[test]
    fn a_closed_teapot_is_outside_all_over_its_spout_and_its_handle() {
        let is_seen = |at: Vec3| at.with_y(0.0).length() > 0.76 && at.y < 0.8 || at.z.abs() > 0.21;
        let wrong: Vec<_> = of_shape("teapot").into_iter().filter(|own| is_seen(own.0) && own.2.x > 0.5).collect();
        assert!(wrong.is_empty(), "{wrong:?}");
    }

    #[test]
    fn a_sheet_is_inside_on_its_back_even_where_its_rim_is_cut_aslant() {
        let mut parts = builtin::shape("sphere").unwrap().parts;
        let geometry = Arc::make_mut(&mut parts[0].geometry);
        let height = |at: Vec3| at.y + 0.3 * at.x;
        let is_low = |corners: &&[u32]| corners.iter().all(|&at| height(geometry.positions[at as usize]) < 0.0);
        geometry.indices = geometry.indices.chunks(3).filter(is_low).flatten().copied().collect();
        for (at, _, sides) in sides(parts).into_iter().filter(|own| height(own.0) < -0.15) {
            assert!(sides.x < 0.5 && sides.y > 0.5, "{at} {sides}");
        }
    }
}
