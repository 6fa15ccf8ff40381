//! How much of each lamp each surfel sees, and the light that small emitters send straight to it.

use std::f32::consts::PI;

use glam::{Vec2, Vec3};
use rayon::prelude::*;
use scene::Slot;

use super::rays::{Obstacles, disc_points, square_points};
use super::surfels::Surfel;
use crate::emitters::Emitters;
use crate::lamps::Lamp;
use crate::stepping::map_all;
use crate::surfaces::Surfaces;

/// Rays toward a wide lamp: for a first answer, and for the last. A narrow lamp's are only for its bounced light.
const ROUGH_RAYS: usize = 4;
const FINE_RAYS: usize = 32;
const NARROW_RAYS: usize = 1;
/// Rays are tipped up to at least this cosine, so that visibility runs on smoothly past a terminator.
const LEAST_COS: f32 = 0.1;

/// For each lamp, the fraction of it that each surfel sees. Matte ground at this height hides what is below it.
pub async fn trace(
    obstacles: &Obstacles<'_>,
    surfels: &[Surfel],
    lamps: &[Lamp],
    ground: Option<f32>,
    fine: bool,
) -> Vec<Vec<f32>> {
    let mut all = Vec::new();
    for lamp in lamps {
        let rays = match (lamp.is_narrow(), fine) {
            (true, _) => NARROW_RAYS,
            (false, false) => ROUGH_RAYS,
            (false, true) => FINE_RAYS,
        };
        // Its shadows stay the same when its power or its cone changes.
        let unit = Lamp { power: Vec3::ONE, cone_offset: 1.0, ..lamp.shape() };
        let seen = |number: usize| {
            let surfel = &surfels[number];
            // One that faces well away needs only to be roughly like its neighbours.
            let rays = if unit.irradiance(surfel.origin, surfel.normal).x > 0.0 { rays } else { rays.min(ROUGH_RAYS) };
            let points: Vec<Vec2> = match lamp.is_distant() {
                true => disc_points(rays, number).collect(),
                false => square_points(rays, number).map(|at| 2.0 * at - 1.0).collect(),
            };
            let (mut clear, mut whole) = (0.0, 0.0);
            for (direction, reach) in points.into_iter().map(|at| lamp.ray_from(surfel.origin, at)) {
                let cosine = direction.dot(surfel.normal);
                let tipped = (direction + surfel.normal * (LEAST_COS - cosine).max(0.0)).normalize();
                let is_buried = ground.is_some_and(|height| surfel.origin.y + reach * direction.y < height);
                let is_clear = !is_buried && obstacles.is_clear([surfel.origin, tipped], reach);
                clear += cosine.max(1e-3) * f32::from(is_clear);
                whole += cosine.max(1e-3);
            }
            clear / whole
        };
        all.push(map_all(surfels.len(), seen).await);
    }
    all
}

/// For each surfel, the mean incident radiance from these emitters.
pub fn glow(
    obstacles: &Obstacles,
    surfels: &[Surfel],
    surfaces: &Surfaces,
    emitters: &Emitters,
    fine: bool,
) -> Vec<Vec3> {
    let (bvh, rays) = (
        obstacles.bvh,
        if emitters.is_empty() {
            0
        } else if fine {
            FINE_RAYS
        } else {
            ROUGH_RAYS
        },
    );
    let gather = |(number, surfel): (usize, &Surfel)| {
        let arriving = |numbers: Vec2| {
            let (triangle, point, density) = emitters.sample(numbers);
            let (direction, distance) = (point - surfel.origin).normalize_and_length();
            let (cosine, facing) = (direction.dot(surfel.normal), direction.dot(bvh.facet(triangle)));
            (cosine > 0.0 && obstacles.is_clear([surfel.origin, direction], 0.999 * distance - 1e-4)).then(|| {
                let site = bvh.site(triangle, point);
                let emission = &surfaces.all[surfaces.near(&site, facing > 0.0)].material.base.emission;
                // Each point stands for a disc, whose form factor has a bound.
                let form_factor = cosine * facing.abs() / (PI * distance * distance * density * rays as f32 + 1.0);
                emission.value_at(Slot::Emission, site.uvs) * form_factor
            })
        };
        square_points(rays, number).filter_map(arriving).sum()
    };
    surfels.par_iter().enumerate().map(gather).collect()
}
