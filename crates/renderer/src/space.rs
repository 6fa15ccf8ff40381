//! Unit space, in which rays are traced and light is cached, so that neither depends on the mesh's size or place.

use glam::{Mat4, Vec3};
use rayon::prelude::*;
use scene::Part;

use crate::camera::corners;
use crate::focus::{self, Piece};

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
    /// The height of its own floor, which is its lowest point unless that floor is thick.
    pub floor: f32,
    /// How far above that the floor may lie.
    pub floor_tolerance: f32,
}

pub(crate) const NONE: [Vec3; 2] = [Vec3::INFINITY, Vec3::NEG_INFINITY];

pub(crate) fn join(a: [Vec3; 2], b: [Vec3; 2]) -> [Vec3; 2] {
    [a[0].min(b[0]), a[1].max(b[1])]
}

fn largest([low, high]: [Vec3; 2]) -> f32 {
    low.abs().max(high.abs()).max_element()
}

/// How far above the lowest point a floor may lie, in the world.
pub(crate) fn tolerance(bounds: [Vec3; 2]) -> f32 {
    1e-4 * (bounds[1].y - bounds[0].y) + 4.0 * f32::EPSILON * largest(bounds)
}

impl Space {
    /// If the mesh is all floor, all of the bounds are the core.
    pub fn new(parts: &[Part], bounds: [Vec3; 2]) -> Self {
        let floor = bounds[0].y + tolerance(bounds);
        let is_raised = |corners: &[Vec3; 3]| corners.iter().any(|at| at.y > floor);
        Self::with_core(parts.par_iter().map(|part| part.bounds(is_raised)).reduce(|| NONE, join), bounds)
    }

    /// The same around the part of a mesh that its light matters most on, if that is far smaller than its core.
    pub(crate) fn focused(&self, parts: &[Part], bounds: [Vec3; 2]) -> Option<Self> {
        let core = [-self.core, self.core].map(|corner| self.centre + corner / self.scale);
        focus::of_mesh(parts, core, bounds).map(|(core, floor)| Self::with_core(core, bounds).on_floor(floor))
    }

    /// For a set, from each object's own space, its place in the world and its triangles. It looks at none of those.
    pub(crate) fn around<'a>(objects: impl Iterator<Item = (&'a Self, Mat4, u64)>, bounds: [Vec3; 2]) -> Self {
        let piece = |(own, world_from_own, triangles): (&Self, Mat4, u64)| {
            let corners = corners([-own.core, own.core].map(|corner| own.centre + corner / own.scale));
            Piece::solid(corners.map(|corner| [world_from_own.transform_point3(corner); 2]).fold(NONE, join), triangles)
        };
        let raised: Vec<Piece> =
            objects.map(piece).filter(|own| own.bounds[1].y > bounds[0].y + tolerance(bounds)).collect();
        let core = raised.iter().map(|own| own.bounds).fold(NONE, join);
        let ([low, high], floor) = focus::of_set(&raised, core).unwrap_or((core, None));
        Self::with_core([low.max(bounds[0]), high.min(bounds[1])], bounds).on_floor(floor)
    }

    /// With its floor at this height in the world, if that is not its lowest point.
    fn on_floor(self, height: Option<f32>) -> Self {
        Self { floor: height.map_or(self.floor, |height| (height - self.centre.y) * self.scale), ..self }
    }

    fn with_core(core: [Vec3; 2], bounds: [Vec3; 2]) -> Self {
        let ([low, high], largest) = (if core[0].is_finite() { core } else { bounds }, largest(bounds));
        let (centre, scale) = (low.midpoint(high), 2.0 / (high - low).max_element().max(1e-6 * largest).max(1e-30));
        Self {
            centre,
            scale,
            core: 0.5 * (high - low) * scale,
            whole: bounds.map(|corner| (corner - centre) * scale),
            floor: (bounds[0].y - centre.y) * scale,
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

    /// The ground lies just below the mesh's lowest point, so that its own floor hides it.
    pub fn ground(&self) -> f32 {
        self.whole[0].y - self.floor_tolerance
    }

    /// Whether a point of this space is as low as the mesh's own floor.
    pub fn is_on_floor(&self, point: Vec3) -> bool {
        point.y < self.floor + self.floor_tolerance
    }
}
