//! The light cache's grid in unit space, and where its cells lie in the 3D texture that `lighting/cache.wesl` reads.

use glam::{UVec2, UVec3, Vec2, Vec3, Vec3Swizzles};

use crate::shared::shared;
use crate::space::Space;

/// The floor has a 2D map of its own, which is this many cells wide.
pub const FLOOR_SIDE: usize = 128;
pub const FLOOR_CELLS: usize = FLOOR_SIDE * FLOOR_SIDE;
/// That map's cells are smallest within this distance of the centre. Beyond it they grow, so that it reaches the
/// horizon.
const FLOOR_REACH: f32 = 1.5;
/// How many slices of the atlas come before the volumes: one for the floor seen from above, and one from below.
pub const FLOOR_SLICES: u32 = 2;

shared! {
    struct Atlas {
        origin: Vec3,
        per_unit: f32,
        nodes: Vec3,
        floor_side: f32,
        texel: Vec3,
        floor_reach: f32,
    } + 0
}

#[derive(Clone, Copy)]
pub struct Grid {
    /// A cell's side.
    pub cell: f32,
    /// The number of cell corners along each axis. The grid is centred on the origin.
    pub nodes: UVec3,
}

/// The index of the volume whose direction is nearest to a normal: twice the axis, plus 1 for the negative direction.
pub fn facing(normal: Vec3) -> usize {
    let axis = normal.abs().max_position();
    2 * axis + usize::from(normal[axis] < 0.0)
}

pub fn floor_cell(point: Vec3) -> usize {
    let flat = point.xz() / FLOOR_REACH;
    let contracted = 0.5 + 0.5 * flat / (1.0 + flat * flat).map(f32::sqrt);
    let cell = (contracted * (FLOOR_SIDE - 1) as f32).round().as_uvec2().min(UVec2::splat(FLOOR_SIDE as u32 - 1));
    cell.y as usize * FLOOR_SIDE + cell.x as usize
}

/// The x and z of a cell's middle. The outermost cells stand for the horizon.
pub fn floor_point(cell: usize) -> Vec2 {
    let place = Vec2::new((cell % FLOOR_SIDE) as f32, (cell / FLOOR_SIDE) as f32) / (FLOOR_SIDE - 1) as f32;
    (2.0 * place - 1.0).map(|contracted| FLOOR_REACH * contracted / (1.0 - contracted * contracted).max(1e-6).sqrt())
}

impl Grid {
    /// A grid with `cells` cells along the longest side of the mesh without its floor, and a margin of at least one
    /// cell.
    pub fn new(space: &Space, cells: f32) -> Self {
        let cell = 2.0 / cells;
        Self { cell, nodes: (2.0 * space.core / cell).ceil().as_uvec3() + 3 }
    }

    /// A point's position in the grid, in units of cells.
    pub fn place(&self, point: Vec3) -> Vec3 {
        let last = (self.nodes - 1).as_vec3();
        (point / self.cell + 0.5 * last).clamp(Vec3::ZERO, last - 1e-3)
    }

    pub fn cell_count(&self) -> usize {
        self.nodes.element_product() as usize
    }

    pub fn cell_at(&self, point: Vec3) -> usize {
        let cell = self.place(point).as_uvec3();
        (cell.x + self.nodes.x * (cell.y + self.nodes.y * cell.z)) as usize
    }

    /// The atlas's size in texels. The six volumes are laid out three by two, and their height runs along its depth.
    pub fn atlas_size(&self) -> UVec3 {
        let across = (self.nodes.xz() * UVec2::new(3, 2)).max(UVec2::splat(FLOOR_SIDE as u32));
        across.extend(self.nodes.y + FLOOR_SLICES)
    }

    pub fn texel(&self, facing: usize, node: UVec3) -> u32 {
        let (size, at) =
            (self.atlas_size(), node.xz() + self.nodes.xz() * UVec2::new(facing as u32 / 2, facing as u32 % 2));
        at.x + size.x * (at.y + size.y * (node.y + FLOOR_SLICES))
    }

    pub fn floor_texel(&self, cell: usize) -> u32 {
        (cell % FLOOR_SIDE) as u32 + self.atlas_size().x * (cell / FLOOR_SIDE) as u32
    }

    pub fn atlas(&self) -> Atlas {
        Atlas {
            origin: 0.5 * (self.nodes - 1).as_vec3(),
            per_unit: self.cell.recip(),
            nodes: self.nodes.as_vec3(),
            floor_side: FLOOR_SIDE as f32,
            texel: self.atlas_size().as_vec3().recip(),
            floor_reach: FLOOR_REACH,
            padding: [],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_floor_cell_holds_its_own_middle() {
        assert!((0..FLOOR_CELLS).all(|cell| floor_cell(floor_point(cell).extend(0.0).xzy()) == cell));
    }
}
