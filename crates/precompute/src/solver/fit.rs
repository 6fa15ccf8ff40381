//! A row of the response as a formula, which spares each light a texture read.

use glam::{DMat3, DVec3, DVec4, Vec4};

/// Every knee that fits T01 to within this relative RMS error counts as equally good.
const TOLERANCE: f64 = 0.002;

/// The WGSL struct `CeladonFit`, to copy into a uniform buffer. It is for one coat of η at least 1.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
pub struct CollapsedFit {
    intercept: [f32; 4],
    slope: [f32; 4],
    curve: [f32; 4],
    knee: f32,
    padding: [u32; 3],
}

impl CollapsedFit {
    /// Fits a row of values at evenly spaced cosines by least squares over the projected disc, which keeps each
    /// channel's mean. It picks the knee that suits T01 best, and among equals the one that suits the later bounces.
    pub(super) fn new(row: &[Vec4]) -> Self {
        let points = || {
            let cos = |index: usize| index as f64 / (row.len() - 1) as f64;
            // The trapezoid rule halves the last point.
            let weight = move |index: usize| if index + 1 == row.len() { 0.5 } else { cos(index) };
            row.iter().enumerate().map(move |(index, value)| (cos(index), weight(index), value.as_dvec4()))
        };
        let at_knee = |knee: f64| {
            let basis = |cos: f64| DVec3::new(1.0, (cos + knee).recip(), (cos + knee).powi(-2));
            let (mut gram, mut moments, mut squares) = (DMat3::ZERO, [DVec3::ZERO; 4], DVec4::ZERO);
            for (cos, weight, value) in points() {
                let own = basis(cos);
                gram += DMat3::from_cols(own * own.x, own * own.y, own * own.z) * weight;
                moments.iter_mut().zip(value.to_array()).for_each(|(moment, value)| *moment += own * (weight * value));
                squares += weight * value * value;
            }
            let terms = moments.map(|moment| gram.inverse() * moment);
            let errors = squares - DVec4::from_array([0, 1, 2, 3].map(|k| terms[k].dot(moments[k])));
            let of_t01 = errors.truncate().element_sum() / squares.truncate().element_sum().max(1e-30);
            let error = (of_t01.max(TOLERANCE * TOLERANCE), errors.w);
            let [intercept, slope, curve] = [0, 1, 2].map(|power| terms.map(|term| term[power] as f32));
            (error, Self { intercept, slope, curve, knee: knee as f32, padding: [0; 3] })
        };
        let fits = (0..16).map(|step| at_knee((0.5 * f64::from(step) - 5.5).exp2()));
        fits.min_by(|a, b| a.0.0.total_cmp(&b.0.0).then(a.0.1.total_cmp(&b.0.1))).unwrap_or_default().1
    }

    /// The WGSL function `celadon_fitted`, with no factors.
    pub(super) fn at(&self, cos: f32) -> Vec4 {
        let x = (cos + self.knee).recip();
        ((Vec4::from(self.curve) * x + Vec4::from(self.slope)) * x + Vec4::from(self.intercept))
            .clamp(Vec4::ZERO, Vec4::ONE)
    }
}

#[cfg(test)]
mod tests {
    use super::CollapsedFit as CeladonFit;
    use crate::grid::node;
    use crate::solver::Collapsed;
    use crate::{Coat, Scattering, Stack};

    #[test]
    fn it_has_the_same_layout_in_both_languages() {
        testkit::assert_layout!(
            &testkit::wgsl_struct(include_str!("../../../../shaders/brdf/collapsed.wesl"), "CeladonFit"),
            CeladonFit { intercept, slope, curve, knee }
        );
    }

    #[test]
    fn it_follows_the_transmission_of_random_dense_coats() {
        let mut rng = fastrand::Rng::with_seed(3);
        for _ in 0..40 {
            let coat = Coat {
                ior: 1.1 + 2.0 * rng.f32(),
                alpha: rng.f32().powi(2),
                transmittance: [1.0, 0.7 + 0.3 * rng.f32(), 0.3 + 0.7 * rng.f32()],
            };
            let stack = Stack { coats: vec![coat], scattering: Scattering::Multiple };
            let collapsed = Collapsed::new(&(&stack).into());
            let (fit, samples) = (collapsed.fit(), &collapsed.response.samples);
            let cosines = || (0..samples.len()).map(|index| node(index, samples.len()));
            let fitted = cosines().map(|cos| cos * fit.at(cos).truncate());
            let truth = cosines().zip(samples).map(|(cos, sample)| cos * sample.transmitted);
            testkit::assert_below(testkit::relative_error(fitted, truth), 0.008, stack);
        }
    }
}
