//! The sky: an environment without its sources.

use std::f32::consts::{PI, TAU};

use glam::Vec3;

use crate::Gpu;

const ROWS: usize = 16;
/// The sky is coarse on the CPU: this many bins of an equirectangular picture.
pub const BINS: usize = 2 * ROWS * ROWS;

pub struct Sky {
    /// Its radiance still holds the sources, for smooth lobes to reflect.
    pub prefiltered: shading::Environment,
    bins: Vec<Vec3>,
}

pub fn bin(direction: Vec3) -> usize {
    let column = (0.5 + direction.z.atan2(direction.x) / TAU) * (2 * ROWS) as f32;
    let row = direction.y.clamp(-1.0, 1.0).acos() / PI * ROWS as f32;
    (row as usize).min(ROWS - 1) * 2 * ROWS + column as usize % (2 * ROWS)
}

/// The middle of a bin.
pub fn direction(bin: usize) -> Vec3 {
    let [azimuth, polar] = [bin % (2 * ROWS), bin / (2 * ROWS)].map(|n| (n as f32 + 0.5) * PI / ROWS as f32);
    Vec3::new(-azimuth.cos() * polar.sin(), polar.cos(), -azimuth.sin() * polar.sin())
}

impl Sky {
    pub fn new(gpu: &Gpu, whole: &shading::Environment) -> Self {
        let (prefiltered, bins) = whole.unstable_sky(&gpu.device, &gpu.queue, ROWS);
        Self { prefiltered, bins: bins.into_iter().map(|bin| Vec3::from(bin).max(Vec3::ZERO)).collect() }
    }

    /// Each bin's radiance in the world, once the environment is turned by this many degrees.
    pub fn turned(&self, rotation: f32) -> Vec<Vec3> {
        let shift = rotation.rem_euclid(360.0) / 180.0 * ROWS as f32;
        let read = |bin: usize, more: usize| self.bins[bin - bin % (2 * ROWS) + (bin + more) % (2 * ROWS)];
        (0..BINS).map(|bin| read(bin, shift as usize).lerp(read(bin, shift as usize + 1), shift.fract())).collect()
    }

    /// The cosine-weighted mean radiance on level ground.
    pub fn on_ground(&self) -> Vec3 {
        let weight = |bin: usize| direction(bin).y * direction(bin).with_y(0.0).length();
        (0..BINS / 2).map(|bin| self.bins[bin] * weight(bin)).sum::<Vec3>() / (0..BINS / 2).map(weight).sum::<f32>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bin_holds_its_own_direction() {
        assert!((0..BINS).all(|index| bin(direction(index)) == index));
    }
}
