//! From other colour spaces to linear Rec. 709.

use glam::{Mat3, Vec2, Vec3};
use rayon::prelude::*;

/// The CIE xy chromaticities of red, green, blue and white.
#[derive(Clone, Copy, PartialEq)]
pub struct Primaries(pub [Vec2; 4]);

/// From XYZ to the cone responses in which a white point is adapted (Lam 1985).
const BRADFORD: Mat3 =
    Mat3::from_cols_array(&[0.8951, -0.7502, 0.0389, 0.2664, 1.7135, -0.0685, -0.1614, 0.0367, 1.0296]);

impl Primaries {
    pub const REC_709: Self =
        Self([Vec2::new(0.64, 0.33), Vec2::new(0.3, 0.6), Vec2::new(0.15, 0.06), Vec2::new(0.3127, 0.329)]);
    /// CIE XYZ itself.
    pub const XYZ: Self = Self([Vec2::X, Vec2::Y, Vec2::ZERO, Vec2::splat(1.0 / 3.0)]);

    /// Rec. 709 for values that span no colours, as some writers leave them.
    pub fn or_default(given: Option<Self>) -> Self {
        given.filter(|own| own.rec_709_from_own().is_finite()).unwrap_or(Self::REC_709)
    }

    fn white(self) -> Vec3 {
        self.0[3].extend(1.0 - self.0[3].element_sum()) / self.0[3].y
    }

    fn xyz_from_own(self) -> Mat3 {
        let [red, green, blue, _] = self.0.map(|xy| xy.extend(1.0 - xy.element_sum()));
        let axes = Mat3::from_cols(red, green, blue);
        axes * Mat3::from_diagonal(axes.inverse() * self.white())
    }

    /// What each channel adds to the luminance.
    pub fn luminances(self) -> Vec3 {
        self.xyz_from_own().row(1)
    }

    /// Its white becomes ours, except that XYZ is taken as measured.
    fn rec_709_from_own(self) -> Mat3 {
        let is_measured = self.0[..3] == Self::XYZ.0[..3];
        let gains =
            if is_measured { Vec3::ONE } else { (BRADFORD * Self::REC_709.white()) / (BRADFORD * self.white()) };
        Self::REC_709.xyz_from_own().inverse()
            * BRADFORD.inverse()
            * Mat3::from_diagonal(gains)
            * BRADFORD
            * self.xyz_from_own()
    }

    /// A colour beyond Rec. 709 is clipped. A texel that is not finite stays, for whoever mends those.
    pub fn convert(self, texels: &mut [[f32; 4]]) {
        let matrix = self.rec_709_from_own();
        if matrix.abs_diff_eq(Mat3::IDENTITY, 2e-3) {
            return;
        }
        texels.par_iter_mut().for_each(|texel| {
            let color = matrix * Vec3::from_slice(texel);
            if color.is_finite() {
                color.max(Vec3::ZERO).write_to_slice(texel);
            }
        });
    }
}
