//! Making a baked picture no larger than its detail needs.

use glam::{Vec2, Vec4};
use rayon::prelude::*;
use resample::Domain;
use scene::gltf_export::Settings;

/// A smaller picture will do if, filtered, its RMS error is below the first of these, and at most the share `OUTLIERS`
/// of the texels are further off than the second. Both are in steps of a byte. The second finds thin lines and seams.
const TOLERANCES: [f32; 2] = [1.5, 8.0];
const OUTLIERS: f32 = 0.001;

pub struct Picture {
    pub size: [usize; 2],
    pub texels: Vec<[u8; 4]>,
}

impl Picture {
    fn texel(&self, x: usize, y: usize) -> Vec4 {
        Vec4::from(self.texels[y * self.size[0] + x].map(f32::from))
    }

    fn sides(&self) -> Vec2 {
        Vec2::from(self.size.map(|side| side as f32))
    }

    fn bilinear(&self, uv: Vec2) -> Vec4 {
        let at = (uv * self.sides() - 0.5).clamp(Vec2::ZERO, self.sides() - 1.0);
        let (low, high, share) = (at.floor().as_usizevec2(), at.ceil().as_usizevec2(), at.fract());
        let row = |y: usize| self.texel(low.x, y).lerp(self.texel(high.x, y), share.x);
        row(low.y).lerp(row(high.y), share.y)
    }

    pub fn resized(&self, size: [usize; 2]) -> Self {
        let store = |mean: Vec4| mean.round().to_array().map(|x| x as u8);
        Self { size, texels: resample::resize(self.size, size, Domain::Plane, |x, y| self.texel(x, y), store) }
    }

    /// Whether another picture shows the same at the texels that are `used`.
    fn is_shown_by(&self, other: &Self, used: &(impl Fn(usize) -> bool + Sync)) -> bool {
        let tally = |at: usize| {
            let (x, y) = (at % self.size[0], at / self.size[0]);
            let uv = (Vec2::new(x as f32, y as f32) + 0.5) / self.sides();
            let error = (other.bilinear(uv) - self.texel(x, y)).abs().max_element();
            glam::DVec3::new(1.0, f64::from(error * error), f64::from(error > TOLERANCES[1]))
        };
        let sums: glam::DVec3 = (0..self.texels.len()).into_par_iter().filter(|&at| used(at)).map(tally).sum();
        let means = (sums / sums.x).as_vec3();
        means.y.sqrt() <= TOLERANCES[0] && means.z <= OUTLIERS
    }

    /// Halves it for as long as that changes too little to see.
    pub fn shrunk(self, used: impl Fn(usize) -> bool + Sync) -> Self {
        let half = |own: &Self| {
            let is_large = own.size.iter().any(|&side| side >= 2 * Settings::SIDES[0]);
            is_large.then(|| own.resized(own.size.map(|side| side.div_ceil(2))))
        };
        let smaller = std::iter::successors(half(&self), half).take_while(|own| self.is_shown_by(own, &used)).last();
        smaller.unwrap_or(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn picture(value: impl Fn(usize, usize) -> f32) -> Picture {
        Picture { size: [256; 2], texels: (0..256 * 256).map(|at| [value(at % 256, at / 256) as u8; 4]).collect() }
    }

    #[test]
    fn a_smooth_picture_shrinks_and_one_thin_line_keeps_its_texels_unless_it_is_unused() {
        let wave = |x: usize, _| 128.0 + 50.0 * (x as f32 / 30.0).cos();
        assert!(picture(wave).shrunk(|_| true).size[0] <= 64);
        let cracked = || picture(|x, y| if y == 200 { 0.0 } else { wave(x, y) });
        assert_eq!(cracked().shrunk(|_| true).size, [256; 2]);
        assert!(cracked().shrunk(|at| at / 256 < 128).size[0] <= 64);
    }
}
