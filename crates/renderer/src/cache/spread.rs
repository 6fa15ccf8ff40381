//! Which surfels each of the atlas's texels is a mean of.

use glam::{IVec3, UVec3, Vec3, Vec4};
use rayon::prelude::*;

use super::grid::{FLOOR_CELLS, FLOOR_SIDE, Grid};
use super::rays::Obstacles;
use super::surfels::{Surfel, Surfels};

/// A surfel counts in each volume that its normal has at least this cosine with.
const LEAST_FACING: f32 = 0.3;
/// Where surfaces that face alike share texels, one that is covered or is a back counts for this much of one in view.
const HIDDEN: f32 = 0.05;
/// The same for one that is out of doors while the camera is in a room, so that the sky does not leak through its walls.
const SHUT_OUT: f32 = 1e-7;

struct Share {
    texel: u32,
    surfel: u32,
    weight: f32,
}

pub struct Spread {
    /// The surfels' weights, sorted by texel. Each texel's weights sum to 1.
    shares: Vec<Share>,
    /// Texels that have no surfel, but that a filter may reach, each with the one that it repeats.
    copies: Vec<[u32; 2]>,
}

/// The 27 steps to a node and its neighbours, the shortest first.
fn steps() -> Vec<IVec3> {
    let mut steps: Vec<IVec3> = (0..27).map(|step| IVec3::new(step % 3, step / 3 % 3, step / 9) - 1).collect();
    steps.sort_by_key(|step| step.length_squared());
    steps
}

/// A floor cell is blurred over its neighbours, which evens out their rays. The outermost stay unoccluded.
fn floor_shares(grid: &Grid) -> impl Iterator<Item = Share> {
    let is_inner =
        |cell: &usize| [cell % FLOOR_SIDE, cell / FLOOR_SIDE].iter().all(|n| (1..FLOOR_SIDE - 1).contains(n));
    (0..FLOOR_CELLS).filter(is_inner).flat_map(move |cell| {
        (0..9).map(move |tap| Share {
            texel: grid.floor_texel(cell),
            surfel: (cell + tap % 3 + tap / 3 * FLOOR_SIDE - FLOOR_SIDE - 1) as u32,
            weight: [1.0, 2.5, 1.0][tap % 3] * [1.0, 2.5, 1.0][tap / 3],
        })
    })
}

/// The floor's cell of this number and those around it.
pub fn floor_neighbours(cell: usize) -> impl Iterator<Item = usize> {
    let around = |at: usize| at.saturating_sub(1)..(at + 2).min(FLOOR_SIDE);
    around(cell / FLOOR_SIDE).flat_map(move |y| around(cell % FLOOR_SIDE).map(move |x| y * FLOOR_SIDE + x))
}

/// Evens out the floor's light, which has each cell's share of the sky in w. Noise shows on so plain a surface, and its
/// light changes slowly except where something stands close, which hides the sky.
pub fn smooth_floor(light: &mut [Vec4]) {
    for stride in [1, FLOOR_SIDE, 1, FLOOR_SIDE, 1, FLOOR_SIDE] {
        let before = light[..FLOOR_CELLS].to_vec();
        for cell in (0..FLOOR_CELLS).filter(|cell| (1..FLOOR_SIDE - 1).contains(&(cell / stride % FLOOR_SIDE))) {
            let flow = |other: Vec4| (other - before[cell]) * (2.0 * other.w.min(before[cell].w) - 0.3).clamp(0.0, 1.0);
            light[cell] += (flow(before[cell - stride]) + flow(before[cell + stride])) / 3.0;
        }
    }
}

/// The volumes and nodes around a surfel, each with its weight there.
fn nodes_of(obstacles: &Obstacles, grid: &Grid, surfel: &Surfel) -> Vec<(usize, UVec3, f32)> {
    let is_covered = obstacles.cast([surfel.origin, surfel.normal], 1.5 * grid.cell).is_some();
    let importance = HIDDEN.powi(i32::from(is_covered) + i32::from(surfel.back));
    let place = grid.place(surfel.position);
    let mut nodes = Vec::new();
    for axis in (0..3).filter(|&axis| surfel.normal[axis].abs() > LEAST_FACING) {
        let (facing, cosine) = (2 * axis + usize::from(surfel.normal[axis] < 0.0), surfel.normal[axis].abs());
        for corner in 0..8 {
            let node = place.as_uvec3() + UVec3::new(corner & 1, corner >> 1 & 1, corner >> 2);
            let nearness = (Vec3::splat(1.1) - (node.as_vec3() - place).abs()).element_product();
            nodes.push((facing, node, importance * nearness * (cosine - LEAST_FACING)));
        }
    }
    nodes
}

impl Spread {
    pub fn new(obstacles: &Obstacles, surfels: &Surfels, is_shut_out: impl Fn(usize) -> bool) -> Self {
        let grid = &surfels.grid;
        let nodes: Vec<_> =
            surfels.all[FLOOR_CELLS..].par_iter().map(|surfel| nodes_of(obstacles, grid, surfel)).collect();
        let mut shares: Vec<Share> = floor_shares(grid).collect();
        let (mut filled, mut edge) = (vec![false; grid.atlas_size().element_product() as usize], Vec::new());
        for (surfel, nodes) in (FLOOR_CELLS as u32..).zip(nodes) {
            for (facing, node, weight) in nodes {
                let texel = grid.texel(facing, node);
                shares.push(Share { texel, surfel, weight });
                edge.extend((!std::mem::replace(&mut filled[texel as usize], true)).then_some((facing, node)));
            }
        }
        shares.iter_mut().filter(|share| is_shut_out(share.surfel as usize)).for_each(|share| share.weight *= SHUT_OUT);
        shares.par_sort_by_key(|share| share.texel);
        for texel in shares.chunk_by_mut(|a, b| a.texel == b.texel) {
            let total: f32 = texel.iter().map(|share| share.weight).sum();
            texel.iter_mut().for_each(|share| share.weight /= total);
        }
        let mut copies = Vec::new();
        for (step, &(facing, node)) in steps().into_iter().flat_map(|step| edge.iter().map(move |own| (step, own))) {
            let texel = grid.texel(facing, node.saturating_add_signed(step).min(grid.nodes - 1));
            if !std::mem::replace(&mut filled[texel as usize], true) {
                copies.push([texel, grid.texel(facing, node)]);
            }
        }
        Self { shares, copies }
    }

    /// Sets each texel near a surface to the mean of its surfels' values.
    pub fn fill<T: Copy>(&self, texels: &mut [T], value: impl Fn(usize) -> Vec4, encode: impl Fn(Vec4) -> T) {
        for texel in self.shares.chunk_by(|a, b| a.texel == b.texel) {
            let mean = texel.iter().map(|share| share.weight * value(share.surfel as usize)).sum();
            texels[texel[0].texel as usize] = encode(mean);
        }
        self.copies.iter().for_each(|&[texel, source]| texels[texel as usize] = texels[source as usize]);
    }
}
