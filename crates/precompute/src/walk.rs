//! The random walk through coats over a Lambertian base: the virtual goniophotometer.

use fastrand::Rng;
use glam::{Vec2, Vec3};

use crate::layer::LayerStack;
use crate::optics::{direction, sample_cosine};
use crate::parameters::Slot;
use crate::{Fate, haze};

/// Directional albedo, per colour channel.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reflectance {
    /// Light that left without reaching the base or being scattered in a coat.
    pub direct: Vec3,
    /// All other light that left.
    pub indirect: Vec3,
    /// T01: light that reached the base.
    pub transmitted: Vec3,
}

/// Bounds a walk that is caught between two smooth interfaces, or over a white base that nothing leaves.
const MAX_EVENTS: usize = 4096;

impl LayerStack {
    /// Follows light that enters from outside if `direction` points down, or leaves the base if it points up.
    pub fn cross(&self, direction: Vec3, rng: &mut Rng) -> Fate {
        self.follow(direction, rng).0
    }

    /// The same, and whether a coat scattered the light.
    fn follow(&self, mut direction: Vec3, rng: &mut Rng) -> (Fate, bool) {
        // Medium 0 is the outside and medium k is coat k − 1.
        let mut medium = if direction.z < 0.0 { 0 } else { self.layers.len() };
        let (mut weight, mut was_scattered) = (Vec3::ONE, false);
        for _ in 0..MAX_EVENTS {
            match medium.checked_sub(1).map(|coat| &self.layers[coat]) {
                Some(layer) if layer.is_hazy() => {
                    let (fate, is_scattered) = haze::cross(layer, Fate { direction, weight }, rng);
                    (direction, weight, was_scattered) = (fate.direction, fate.weight, was_scattered || is_scattered);
                }
                Some(layer) => weight *= layer[Slot::Transmittance].powf(direction.z.abs().recip()),
                None => {}
            }
            let down = direction.z < 0.0;
            if medium == if down { self.layers.len() } else { 0 } || weight == Vec3::ZERO {
                return (Fate { direction, weight }, was_scattered);
            }
            let index = if down { medium } else { medium - 1 };
            let ray = self.interface(index).scatter(direction, rng);
            (direction, weight) = (ray.direction, weight * ray.weight);
            medium = index + usize::from(direction.z < 0.0);
        }
        (Fate { direction, weight: Vec3::ZERO }, was_scattered)
    }

    /// Follows light from the base, bouncing off it as often as it returns, until it leaves.
    pub fn leave_base(&self, albedo: Vec3, rng: &mut Rng) -> Fate {
        let mut weight = Vec3::ONE;
        for _ in 0..MAX_EVENTS {
            let fate = self.cross(sample_cosine(Vec2::new(rng.f32(), rng.f32())), rng);
            weight *= albedo * fate.weight;
            if fate.direction.z > 0.0 || weight.max_element() < 1e-7 {
                return Fate { weight, ..fate };
            }
        }
        Fate { direction: Vec3::Z, weight: Vec3::ZERO }
    }

    /// See [`crate::Stack::illuminate`].
    pub fn illuminate(
        &self,
        albedo: Vec3,
        cos_in: f32,
        paths: u32,
        rng: &mut Rng,
        mut record: impl FnMut(Fate, bool),
    ) -> Reflectance {
        let mut totals = [glam::DVec3::ZERO; 3];
        for _ in 0..paths {
            let (mut fate, was_scattered) = self.follow(-direction(cos_in), rng);
            let indirect = was_scattered || fate.direction.z < 0.0;
            if fate.direction.z < 0.0 {
                totals[2] += fate.weight.as_dvec3();
                let out = self.leave_base(albedo, rng);
                fate = Fate { weight: out.weight * fate.weight, ..out };
            }
            totals[usize::from(indirect)] += fate.weight.as_dvec3();
            record(Fate { weight: fate.weight / paths as f32, ..fate }, indirect);
        }
        let [direct, indirect, transmitted] = totals.map(|total| (total / f64::from(paths)).as_vec3());
        Reflectance { direct, indirect, transmitted }
    }

    /// R̄10 and T̄10: of diffuse light that leaves the base, what comes back to it and what gets out.
    pub fn base_light(&self, paths: u32, rng: &mut Rng) -> (Vec3, Vec3) {
        let mut totals = [glam::DVec3::ZERO; 2];
        for _ in 0..paths {
            let fate = self.cross(sample_cosine(Vec2::new(rng.f32(), rng.f32())), rng);
            totals[usize::from(fate.direction.z > 0.0)] += fate.weight.as_dvec3() / f64::from(paths);
        }
        (totals[0].as_vec3(), totals[1].as_vec3())
    }
}
