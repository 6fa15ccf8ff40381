//! Unit space, in which rays are traced and light is cached, so that neither depends on the mesh's size or place.

use glam::Vec3;
use rayon::prelude::*;
use scene::Part;

/// The mesh's core is all of it but its own floor: the triangles that lie level at its lowest point. The core's box is
/// centred on the origin, and its longest side runs from −1 to 1. So a wide floor takes no resolution from it.
#[derive(Clone, Copy, Debug)]
pub struct Space {
    pub centre: Vec3,
    pub scale: f32,
    /// Half the sides of the core's box.
    pub core: Vec3,
    /// The box around the whole mesh.
    pub whole: [Vec3; 2],
    /// How far above the lowest point its own floor may lie.
    pub floor_tolerance: f32,
}

impl Space {
    /// If the mesh is all floor, all of the bounds are the core.
    pub fn new(parts: &[Part], bounds: [Vec3; 2]) -> Self {
        const NONE: [Vec3; 2] = [Vec3::INFINITY, Vec3::NEG_INFINITY];
        let largest = bounds[0].abs().max(bounds[1].abs()).max_element();
        let tolerance = 1e-4 * (bounds[1].y - bounds[0].y) + 4.0 * f32::EPSILON * largest;
        let join = |a: [Vec3; 2], b: [Vec3; 2]| [a[0].min(b[0]), a[1].max(b[1])];
        let is_raised = |corners: &[Vec3; 3]| corners.iter().any(|at| at.y > bounds[0].y + tolerance);
        let boxes = parts.par_iter().map(|part| part.bounds(is_raised));
        let [low, high] = Some(boxes.reduce(|| NONE, join)).filter(|found| found[0].is_finite()).unwrap_or(bounds);
        let (centre, scale) = (low.midpoint(high), 2.0 / (high - low).max_element().max(1e-6 * largest).max(1e-30));
        Self {
            centre,
            scale,
            core: 0.5 * (high - low) * scale,
            whole: bounds.map(|corner| (corner - centre) * scale),
            floor_tolerance: (tolerance * scale).max(1e-4),
        }
    }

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

    pub fn is_on_floor(&self, point: Vec3) -> bool {
        point.y < self.floor() + self.floor_tolerance
    }
}
