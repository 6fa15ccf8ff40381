//! Unit space, in which rays are traced and light is cached, so that neither depends on the mesh's size or place.

use glam::{Mat4, Vec3};
use rayon::prelude::*;
use scene::Part;

use crate::camera::corners;

/// The mesh's core is all of it but its own floor: the triangles that lie level at its lowest point. The core's box is
/// centred on the origin, and its longest side runs from −1 to 1. So a wide floor takes no resolution from it.
#[derive(Clone, Copy, Debug)]
pub struct Space {
    /// The centre of the core's box, in the world.
    pub centre: Vec3,
    /// Units of this space to one of the world's.
    pub scale: f32,
    /// Half the sides of the core's box.
    pub core: Vec3,
    /// The box around the whole mesh.
    pub whole: [Vec3; 2],
    /// How far above the lowest point its own floor may lie.
    pub floor_tolerance: f32,
}

const NONE: [Vec3; 2] = [Vec3::INFINITY, Vec3::NEG_INFINITY];

fn join(a: [Vec3; 2], b: [Vec3; 2]) -> [Vec3; 2] {
    [a[0].min(b[0]), a[1].max(b[1])]
}

fn largest([low, high]: [Vec3; 2]) -> f32 {
    low.abs().max(high.abs()).max_element()
}

/// How far above the lowest point a floor may lie, in the world.
fn tolerance(bounds: [Vec3; 2]) -> f32 {
    1e-4 * (bounds[1].y - bounds[0].y) + 4.0 * f32::EPSILON * largest(bounds)
}

impl Space {
    /// If the mesh is all floor, all of the bounds are the core.
    pub fn new(parts: &[Part], bounds: [Vec3; 2]) -> Self {
        let floor = bounds[0].y + tolerance(bounds);
        let is_raised = |corners: &[Vec3; 3]| corners.iter().any(|at| at.y > floor);
        Self::with_core(parts.par_iter().map(|part| part.bounds(is_raised)).reduce(|| NONE, join), bounds)
    }

    /// For a set, from each object's own space and its place in the world. It looks at no triangle.
    pub(crate) fn around<'a>(objects: impl Iterator<Item = (&'a Self, Mat4)>, bounds: [Vec3; 2]) -> Self {
        let core = |(own, world_from_own): (&Self, Mat4)| {
            let corners = corners([-own.core, own.core].map(|corner| own.centre + corner / own.scale));
            corners.map(|corner| [world_from_own.transform_point3(corner); 2]).fold(NONE, join)
        };
        let raised = objects.map(core).filter(|core| core[1].y > bounds[0].y + tolerance(bounds));
        let [low, high] = raised.fold(NONE, join);
        Self::with_core([low.max(bounds[0]), high.min(bounds[1])], bounds)
    }

    fn with_core(core: [Vec3; 2], bounds: [Vec3; 2]) -> Self {
        let ([low, high], largest) = (if core[0].is_finite() { core } else { bounds }, largest(bounds));
        let (centre, scale) = (low.midpoint(high), 2.0 / (high - low).max_element().max(1e-6 * largest).max(1e-30));
        Self {
            centre,
            scale,
            core: 0.5 * (high - low) * scale,
            whole: bounds.map(|corner| (corner - centre) * scale),
            floor_tolerance: (tolerance(bounds) * scale).max(1e-4),
        }
    }

    /// The height of the core, which is never quite 0.
    pub fn height(&self) -> f32 {
        (2.0 * self.core.y).max(1e-4)
    }

    /// Takes a point of the world into this space.
    pub fn unit_from_world(&self, point: Vec3) -> Vec3 {
        (point - self.centre) * self.scale
    }

    /// The height of the mesh's lowest point.
    pub fn floor(&self) -> f32 {
        self.whole[0].y
    }

    /// The ground lies just below, so that the mesh's own floor hides it.
    pub fn ground(&self) -> f32 {
        self.floor() - self.floor_tolerance
    }

    /// Whether a point of this space is as low as the mesh's own floor.
    pub fn is_on_floor(&self, point: Vec3) -> bool {
        point.y < self.floor() + self.floor_tolerance
    }
}
