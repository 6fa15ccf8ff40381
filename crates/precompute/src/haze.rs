//! Scattering inside a coat: Henyey and Greenstein's (1941) phase function, and the random walk through the medium.

use std::f32::consts::{PI, TAU};

use fastrand::Rng;
use glam::Vec3;

use crate::Fate;
use crate::layer::Layer;
use crate::parameters::Slot;

/// Bounds a walk through one coat. At an optical depth of 100, a longer one is too rare to measure.
const MAX_STEPS: usize = 1 << 17;

/// The pdf in 1/sr of turning by the angle that has this cosine.
pub fn phase(cos: f32, g: f32) -> f32 {
    let squared = 1.0 + g * g - 2.0 * g * cos;
    (1.0 - g * g) / (4.0 * PI * squared * squared.sqrt())
}

/// Draws a new direction with that pdf. This form of the inverse CDF also holds at g = 0.
fn turn(direction: Vec3, g: f32, rng: &mut Rng) -> Vec3 {
    let even = 2.0 * rng.f32() - 1.0;
    let cos =
        ((even + g) * (1.0 + g * even) + 0.5 * g * (1.0 - g * g) * (1.0 - even * even)) / (1.0 + g * even).powi(2);
    let ((first, second), (sin_turn, cos_turn)) = (direction.any_orthonormal_pair(), (TAU * rng.f32()).sin_cos());
    ((first * cos_turn + second * sin_turn) * (1.0 - cos * cos).max(0.0).sqrt() + direction * cos).normalize()
}

/// Follows light that has entered a hazy coat until it reaches the top or the bottom, and says whether it was
/// scattered.
///
/// The channels differ in their haze. Each flight is drawn for one of them, chosen by its share of the weight, and is
/// MIS-weighted over all three. That keeps the sum of the weights constant.
pub fn cross(layer: &Layer, Fate { mut direction, mut weight }: Fate, rng: &mut Rng) -> (Fate, bool) {
    let (haze, mut depth) = (layer[Slot::Haze], f32::from(direction.z > 0.0));
    for step in 0..MAX_STEPS {
        let total = weight.element_sum();
        if total < 1e-9 {
            break;
        }
        let choice = rng.f32() * total;
        let channel = usize::from(choice >= weight.x) + usize::from(choice >= weight.x + weight.y);
        let to_edge = if direction.z > 0.0 { depth } else { 1.0 - depth } / direction.z.abs().max(1e-6);
        let flight = (-(1.0 - rng.f32()).ln() / haze[channel]).min(to_edge);
        let pdfs = (-haze * flight).exp() * if flight < to_edge { haze } else { Vec3::ONE };
        weight *= pdfs * (total / weight.dot(pdfs).max(1e-30)) * layer[Slot::Transmittance].powf(flight);
        if flight >= to_edge {
            return (Fate { direction, weight }, step > 0);
        }
        depth -= flight * direction.z;
        direction = turn(direction, layer[Slot::HazeG].x, rng);
    }
    (Fate { direction, weight: Vec3::ZERO }, true)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn turns_follow_the_phase_function() {
        let (mut rng, direction) = (Rng::with_seed(2), Vec3::new(0.6, 0.0, 0.8));
        for g in [-0.5, 0.0, 0.6] {
            let drawn: Vec<Vec3> = (0..200_000).map(|_| turn(direction, g, &mut rng)).collect();
            let pdf = |grid: &[Vec3]| grid.iter().map(|own| phase(own.dot(direction), g)).collect();
            testkit::assert_below(testkit::chi_squared(&drawn, pdf), 1.4, g);
        }
    }
}
