//! How much of each lamp each surfel sees.

use glam::Vec3;
use rayon::prelude::*;

use super::rays::{Obstacles, disc_points};
use super::surfels::Surfel;
use crate::lamps::Lamp;

/// Rays toward a wide lamp: for a first answer, and for the last. A narrow lamp's are only for its bounced light.
const ROUGH_RAYS: usize = 4;
const FINE_RAYS: usize = 32;
const NARROW_RAYS: usize = 1;
/// Rays are tipped up to at least this cosine, so that visibility runs on smoothly past a terminator.
const LEAST_COS: f32 = 0.1;

/// For each lamp, the fraction of it that each surfel sees.
pub fn trace(obstacles: &Obstacles, surfels: &[Surfel], lamps: &[Lamp], has_ground: bool, fine: bool) -> Vec<Vec<f32>> {
    let of_lamp = |lamp: &Lamp| {
        let rays = match (lamp.is_narrow(), fine) {
            (true, _) => NARROW_RAYS,
            (false, false) => ROUGH_RAYS,
            (false, true) => FINE_RAYS,
        };
        let (across, along) = lamp.direction.any_orthonormal_pair();
        let seen = |(number, surfel): (usize, &Surfel)| {
            // One that faces well away needs only to be roughly like its neighbours.
            let rays = if lamp.cosine(surfel.normal) > 0.0 { rays } else { rays.min(ROUGH_RAYS) };
            let (mut clear, mut whole) = (0.0, 0.0);
            for at in disc_points(rays, number) {
                let direction: Vec3 = (lamp.direction + lamp.radius * (at.x * across + at.y * along)).normalize();
                let cosine = direction.dot(surfel.normal);
                let tipped = (direction + surfel.normal * (LEAST_COS - cosine).max(0.0)).normalize();
                let is_clear = !(has_ground && direction.y < 0.0) && obstacles.is_clear([surfel.origin, tipped]);
                clear += cosine.max(1e-3) * f32::from(is_clear);
                whole += cosine.max(1e-3);
            }
            clear / whole
        };
        surfels.par_iter().enumerate().map(seen).collect()
    };
    lamps.iter().map(of_lamp).collect()
}
