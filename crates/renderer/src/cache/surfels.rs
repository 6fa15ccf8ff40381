//! Covering the mesh with surfels, however it is tessellated.

use glam::Vec3;
use rayon::prelude::*;

use super::grid::{FLOOR_CELLS, Grid, facing};
use super::rays::{Obstacles, cosine_directions};
use crate::bvh::{Bvh, Site};
use crate::space::Space;
use crate::triangle::{area, blend, points_on};

/// Cells along the core's longest side. A mesh that would then have too many surfels, as foliage does, gets fewer.
const CELLS: f32 = 44.0;
const MOST_SURFELS: usize = 32_000;
/// The most points on all triangles together that surfels are chosen from, beyond one on each.
const MOST_POINTS: f32 = 4e6;
/// Beyond this many triangles, counting every instance, an even sample stands for them all.
const MOST_TRIANGLES: usize = 1 << 24;
/// The rays that decide whether a surfel is inside a solid.
const PROBES: usize = 32;
/// How far from its triangle a surfel's rays start.
const CLEARANCE: f32 = 2e-4;
const NONE: u32 = u32::MAX;

pub struct Surfel {
    pub position: Vec3,
    /// Where its rays start.
    pub origin: Vec3,
    pub normal: Vec3,
    /// A cell of the floor's map has none where the mesh has no floor.
    pub site: Option<Site>,
    /// Whether it is on a triangle's back.
    pub back: bool,
}

pub struct Surfels {
    pub grid: Grid,
    space: Space,
    /// All the surfels. Those of the floor's cells come first.
    pub all: Vec<Surfel>,
    /// Maps a cell, one of the six directions and a side (front or back) to its surfel, if it has one.
    index: Vec<u32>,
}

/// A point that may become a cell's surfel.
#[derive(Clone, Copy)]
struct Candidate {
    triangle: usize,
    point: Vec3,
    cost: f32,
}

fn slot(grid: &Grid, point: Vec3, normal: Vec3, back: bool) -> usize {
    12 * grid.cell_at(point) + 2 * facing(normal) + usize::from(back)
}

/// For each slot of the index, the surface point nearest to its cell's centre. Where two sheets pass through one cell,
/// the one in front is taken.
fn candidates(bvh: &Bvh, space: &Space, grid: &Grid) -> Vec<Option<Candidate>> {
    let raised = bvh.triangles(MOST_TRIANGLES).filter(|(_, corners)| !corners.iter().all(|&at| space.is_on_floor(at)));
    let area: f32 = raised.clone().map(|(_, corners)| area(corners)).sum();
    let spacing = (0.4 * grid.cell).max((area / MOST_POINTS).sqrt());
    let mut best = vec![None::<Candidate>; 12 * grid.cell_count()];
    for (triangle, corners) in raised {
        let facet = bvh.facet(triangle);
        for point in
            points_on(corners, spacing).map(|(weights, _)| blend(corners, weights)).filter(|_| facet != Vec3::ZERO)
        {
            let offset = grid.place(point).fract() - 0.5;
            for (normal, back) in [(facet, false), (-facet, true)] {
                let cost = offset.reject_from_normalized(normal).length() - 0.5 * offset.dot(normal);
                let known = &mut best[slot(grid, point, normal, back)];
                if known.is_none_or(|known| cost < known.cost) {
                    *known = Some(Candidate { triangle, point, cost });
                }
            }
        }
    }
    best
}

impl Surfel {
    fn on_mesh(bvh: &Bvh, grid: &Grid, Candidate { triangle, point, .. }: Candidate, back: bool) -> Self {
        let (site, side) = (bvh.site(triangle, point), if back { -1.0 } else { 1.0 });
        let facet = side * bvh.facet(triangle);
        // Normals that contradict the winding say nothing about which side this is.
        let normal = if site.normal.dot(side * facet) > 0.0 { side * site.normal } else { facet };
        let lift = (side * site.bulge).clamp(0.0, 2.0 * grid.cell);
        Self { position: point, origin: point + CLEARANCE * facet + lift * normal, normal, site: Some(site), back }
    }

    fn on_floor(bvh: &Bvh, space: &Space, grid: &Grid, cell: usize) -> Self {
        let (flat, above) = (grid.floor_point(cell), 2.0 * space.floor_tolerance);
        let position = Vec3::new(flat.x, space.floor, flat.y);
        let origin = position + above * Vec3::Y;
        let hit = bvh.cast([origin, Vec3::NEG_Y], 2.0 * above, |_, _| true);
        let site = hit.map(|(triangle, _)| bvh.site(triangle, position));
        Self { position, origin, normal: Vec3::Y, site, back: false }
    }

    /// Whether no ray leaves the mesh, and most meet the backs of triangles.
    fn is_buried(&self, obstacles: &Obstacles, number: usize) -> bool {
        let meets_back = |direction: Vec3| {
            let (triangle, _) = obstacles.cast([self.origin, direction], f32::INFINITY)?;
            Some(usize::from(obstacles.bvh.facet(triangle).dot(direction) > 0.0))
        };
        let backs: Option<usize> = cosine_directions(self.normal, PROBES, number).map(meets_back).sum();
        backs.is_some_and(|backs| 2 * backs > PROBES)
    }
}

impl Surfels {
    /// Unless it `keeps_buried` ones, the inside of a solid gets none.
    pub fn new(obstacles: &Obstacles, space: &Space, keeps_buried: bool) -> Self {
        let (bvh, mut cells) = (obstacles.bvh, CELLS);
        let (grid, found) = loop {
            let grid = Grid::new(space, cells);
            let found = candidates(bvh, space, &grid).into_iter().enumerate();
            let found: Vec<(usize, Candidate)> = found.filter_map(|(slot, found)| Some((slot, found?))).collect();
            // Most back faces turn out to be inside a solid, and are dropped.
            let excess = found.len() as f32 / (2 * MOST_SURFELS) as f32;
            if excess <= 1.0 {
                break (grid, found);
            }
            cells *= 0.95 / excess.powf(0.4);
        };
        let exposed = |(number, (slot, candidate)): (usize, (usize, Candidate))| {
            let surfel = Surfel::on_mesh(bvh, &grid, candidate, slot % 2 == 1);
            (keeps_buried || !surfel.is_buried(obstacles, number)).then_some((slot, surfel))
        };
        let kept: Vec<(usize, Surfel)> = found.into_par_iter().enumerate().filter_map(exposed).collect();
        let mut all: Vec<Surfel> = (0..FLOOR_CELLS).map(|cell| Surfel::on_floor(bvh, space, &grid, cell)).collect();
        let mut index = vec![NONE; 12 * grid.cell_count()];
        for (slot, surfel) in kept {
            index[slot] = all.len() as u32;
            all.push(surfel);
        }
        Self { grid, space: *space, all, index }
    }

    /// The surfel that stands for the point where a ray met a triangle with this normal.
    pub fn at(&self, point: Vec3, facet: Vec3, direction: Vec3) -> Option<usize> {
        if self.space.is_on_floor(point) {
            return Some(self.grid.floor_cell(point));
        }
        let back = facet.dot(direction) > 0.0;
        let found = self.index[slot(&self.grid, point, if back { -facet } else { facet }, back)];
        (found != NONE).then_some(found as usize)
    }
}
