//! Equirectangular environments.

use std::f32::consts::PI;
use std::path::Path;

use glam::{Vec3, Vec4};
use rayon::prelude::*;

use crate::{Error, Pixels, decode, files, limits};

/// Radiance over the sphere, twice as wide as high. The top row is +Y, the centre column +X, and three quarters
/// across +Z. Every value is finite and not negative.
#[derive(Clone)]
pub struct Environment {
    /// Texels from top to bottom; a row has twice as many.
    pub height: usize,
    /// Linear RGB, row by row.
    pub texels: Vec<[f32; 3]>,
    /// What had to be mended.
    pub warnings: Vec<String>,
}

impl Environment {
    /// Reads a Radiance or OpenEXR picture.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let decoded = files::read(path).and_then(|bytes| decode::picture(&bytes, limits::ENVIRONMENT_SIDE));
        let ([width, height], Pixels::Floats(mut texels)) = decoded.map_err(Error::at(path))? else {
            return Err(Error::at(path)("this is not a high-dynamic-range picture; use a .hdr or .exr file".into()));
        };
        let mut warnings = Vec::new();
        let mended = mend(&mut texels, width);
        if mended > 0 {
            warnings.push(format!("{mended} texels were NaN, infinite or negative, and were cleaned"));
        }
        if width != 2 * height {
            warnings.push(format!("the picture is {width}×{height}, not 2:1, and was stretched"));
        }
        let kept = height.max(width / 2).clamp(1, limits::ENVIRONMENT_KEPT / 2);
        if width > limits::ENVIRONMENT_KEPT {
            warnings.push(format!("the picture was scaled down to {}×{kept}, with its energy kept", 2 * kept));
        }
        let read = |x: usize, y: usize| Vec4::from(texels[y * width + x]).with_w(0.0);
        let store = |texel: Vec4| texel.truncate().to_array();
        let texels = resample::resize([width, height], [2 * kept, kept], resample::Domain::Sphere, read, store);
        Ok(Self { height: kept, texels, warnings })
    }

    /// Evaluates radiance as a function of direction.
    pub(crate) fn from_fn(height: usize, radiance: impl Fn(Vec3) -> Vec3 + Sync) -> Self {
        let texel = |index: usize| {
            let [azimuth, polar] =
                [index % (2 * height), index / (2 * height)].map(|n| (n as f32 + 0.5) * PI / height as f32);
            radiance(Vec3::new(-azimuth.cos() * polar.sin(), polar.cos(), -azimuth.sin() * polar.sin())).to_array()
        };
        Self { height, texels: (0..2 * height * height).into_par_iter().map(texel).collect(), warnings: Vec::new() }
    }
}

/// NaN and negative values become 0. Infinity is usually a sun that overflowed, so it takes its brightest neighbour.
fn mend(texels: &mut [[f32; 4]], width: usize) -> usize {
    // Far above any real radiance, and low enough that sums over the sphere stay finite.
    const BRIGHTEST: f32 = 1e20;
    let sound = |x: &f32| (0.0..=BRIGHTEST).contains(x);
    let bad: Vec<usize> = (0..texels.len()).filter(|&index| !texels[index][..3].iter().all(sound)).collect();
    for &index in &bad {
        let around = [index.wrapping_sub(1), index + 1, index.wrapping_sub(width), index + width];
        texels[index] = std::array::from_fn(|channel| match texels[index][channel] {
            x if sound(&x) => x,
            x if x > 0.0 => {
                around.iter().filter_map(|&i| Some(texels.get(i)?[channel])).filter(sound).fold(0.0, f32::max)
            }
            _ => 0.0,
        });
    }
    bad.len()
}
