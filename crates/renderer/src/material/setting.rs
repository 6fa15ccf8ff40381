//! What a material's binding needs to know of where it is worn: its object, and the zones that it is a region of.

use std::sync::Arc;

use glam::{Vec2, Vec3};
use scene::Zoning;

use crate::shape::Shape;
use crate::shared::shared;

shared! {
    struct Pose {
        centre: Vec3,
        scale: f32,
        turn: Vec2,
    } + 2
}

shared! {
    struct Extent {
        dip: Vec3,
        high: f32,
        side: f32,
    } + 3
}

/// One region of a material with zones.
#[derive(Clone, PartialEq)]
pub struct Zoned {
    pub zoning: Arc<Zoning>,
    pub region: usize,
    /// Whether light can pass any of that material's regions. The edges between them are then hard.
    pub has_openings: bool,
}

/// The default is a material on no mesh.
#[derive(Clone, Copy, Default)]
pub struct Setting<'a> {
    pub shape: Option<&'a Shape>,
    /// Whether its object is one of a set.
    pub is_posed: bool,
    pub zoned: Option<&'a Zoned>,
}

impl Setting<'_> {
    pub fn extents(&self) -> &[scene::Extent] {
        self.zoned.map_or(&[], |zoned| &zoned.zoning.extents)
    }

    /// Half the sides of its object's bounds, in that object's own space.
    pub fn core(&self) -> Vec3 {
        self.shape.map_or(Vec3::ONE, |shape| shape.space().core)
    }

    /// Those extents as the shader has them.
    pub fn shader_extents(&self) -> [Extent; scene::limits::ZONES] {
        std::array::from_fn(|zone| {
            let Some(own) = self.extents().get(zone) else { return bytemuck::Zeroable::zeroed() };
            let ([low, high], side) = (own.edges(), [0.0, -1.0, 1.0][own.side as usize]);
            Extent { dip: Vec3::new(low, own.drips, zone as f32), high, side, padding: [0; 3] }
        })
    }

    /// For each set of zones, a byte with its region.
    pub fn shader_regions(&self) -> [glam::UVec4; 16] {
        let region = |set: usize| self.zoned.and_then(|zoned| *zoned.zoning.table.get(set)?).unwrap_or(u8::MAX);
        bytemuck::cast(std::array::from_fn::<u8, 256, _>(region))
    }
}
