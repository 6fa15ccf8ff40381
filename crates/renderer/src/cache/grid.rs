//! The light cache's grid in unit space, and where its cells lie in the 3D texture that `lighting/cache.wesl` reads.

use glam::{UVec2, UVec3, Vec2, Vec3, Vec3Swizzles};

use crate::shared::shared;
use crate::space::Space;

/// The floor has a 2D map of its own, which is this many cells wide.
pub const FLOOR_SIDE: usize = 128;
pub const FLOOR_CELLS: usize = FLOOR_SIDE * FLOOR_SIDE;
/// That map's cells are smallest within at least this distance of the centre. Beyond it they grow, so that it reaches
/// the horizon.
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
        count: f32,
        light_scale: f32,
    } + 2
}

#[derive(Clone, Copy)]
pub struct Grid {
    /// A cell's side.
    pub cell: f32,
    /// The number of cell corners along each axis. The grid is centred on the origin.
    pub nodes: UVec3,
    pub floor_reach: f32,
}

/// The index of the volume whose direction is nearest to a normal: twice the axis, plus 1 for the negative direction.
pub fn facing(normal: Vec3) -> usize {
    let axis = normal.abs().max_position();
    2 * axis + usize::from(normal[axis] < 0.0)
}

impl Grid {
    /// A grid with `cells` cells along the longest side of the mesh without its floor, and a margin of at least one
    /// cell.
    pub fn new(space: &Space, cells: f32) -> Self {
        let cell = 2.0 / cells;
        // What hangs high above the floor lights and shades a wider part of it.
        let floor_reach = FLOOR_REACH.max(-space.floor);
        Self { cell, nodes: (2.0 * space.core / cell).ceil().as_uvec3() + 3, floor_reach }
    }

    /// A point's position in the grid, in units of cells.
    pub fn place(&self, point: Vec3) -> Vec3 {
        let last = (self.nodes - 1).as_vec3();
        (point / self.cell + 0.5 * last).clamp(Vec3::ZERO, last - 1e-3)
    }

    pub fn floor_cell(&self, point: Vec3) -> usize {
        let flat = point.xz() / self.floor_reach;
        let contracted = 0.5 + 0.5 * flat / (1.0 + flat * flat).map(f32::sqrt);
        let cell = (contracted * (FLOOR_SIDE - 1) as f32).round().as_uvec2().min(UVec2::splat(FLOOR_SIDE as u32 - 1));
        cell.y as usize * FLOOR_SIDE + cell.x as usize
    }

    /// The x and z of a cell's middle. The outermost cells stand for the horizon.
    pub fn floor_point(&self, cell: usize) -> Vec2 {
        let place = Vec2::new((cell % FLOOR_SIDE) as f32, (cell / FLOOR_SIDE) as f32) / (FLOOR_SIDE - 1) as f32;
        (2.0 * place - 1.0)
            .map(|contracted| self.floor_reach * contracted / (1.0 - contracted * contracted).max(1e-6).sqrt())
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

    /// For the visibility of this many wide rectangles, and for light that is stored over this scale.
    pub fn atlas(&self, rectangles: usize, light_scale: f32) -> Atlas {
        Atlas {
            origin: 0.5 * (self.nodes - 1).as_vec3(),
            per_unit: self.cell.recip(),
            nodes: self.nodes.as_vec3(),
            floor_side: FLOOR_SIDE as f32,
            texel: self.atlas_size().as_vec3().recip(),
            floor_reach: self.floor_reach,
            count: (2 + rectangles.div_ceil(4)) as f32,
            light_scale,
            padding: [0; 2],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_floor_cell_holds_its_own_middle() {
        let grid = Grid { cell: 1.0, nodes: UVec3::ONE, floor_reach: FLOOR_REACH };
        assert!((0..FLOOR_CELLS).all(|cell| grid.floor_cell(grid.floor_point(cell).extend(0.0).xzy()) == cell));
    }
}
