//! Measures of error. Each is NaN, which passes no limit, if its input is empty or holds a NaN.

use std::f32::consts::{PI, TAU};
use std::fmt::Debug;

use glam::{Vec2, Vec3, Vec4};

/// The summed absolute error over the summed truth. It is NaN if the two differ in length.
pub fn relative_error(values: impl IntoIterator<Item = Vec3>, truth: impl IntoIterator<Item = Vec3>) -> f32 {
    let (values, truth): (Vec<Vec3>, Vec<Vec3>) = (values.into_iter().collect(), truth.into_iter().collect());
    if values.len() != truth.len() {
        return f32::NAN;
    }
    let off = values.iter().zip(&truth).map(|(value, truth)| f64::from((value - truth).abs().element_sum()));
    let whole = truth.iter().map(|truth| f64::from(truth.element_sum().abs()));
    (off.sum::<f64>() / whole.sum::<f64>()) as f32
}

/// The largest distance of any channel from `truth`.
pub fn worst(pixels: &[Vec3], truth: f32) -> f32 {
    let errors = pixels.iter().flat_map(Vec3::to_array).map(|channel| (channel - truth).abs());
    // In the total order, a NaN with no sign is above every number.
    errors.max_by(f32::total_cmp).unwrap_or(f32::NAN)
}

/// The centre of cell `index` among `side` × `side` of equal area, from z = `lowest` to 1.
pub fn grid_direction(index: usize, side: usize, lowest: f32) -> Vec3 {
    let [height, turn] = [index / side, index % side].map(|n| (n as f32 + 0.5) / side as f32);
    let z = lowest + (1.0 - lowest) * height;
    (Vec2::from_angle(TAU * turn) * (1.0 - z * z).sqrt()).extend(z)
}

/// χ² over its degrees of freedom, which is near 1 if `drawn` follows the pdf. `pdf` is given directions above the
/// horizon and returns their densities in 1/sr. Whatever it leaves of the whole is expected below the horizon.
pub fn chi_squared(drawn: &[Vec3], pdf: impl FnOnce(&[Vec3]) -> Vec<f32>) -> f32 {
    const BINS: usize = 16;
    const FINE: usize = 32 * BINS;
    /// Bins that expect fewer draws than this are pooled, as the statistic does not hold for them one by one.
    const FEWEST: f64 = 10.0;
    let bin = |direction: Vec3| {
        let turn = ((direction.y.atan2(direction.x) + PI) / TAU * BINS as f32) as usize % BINS;
        if direction.z > 0.0 { ((direction.z * BINS as f32) as usize).min(BINS - 1) * BINS + turn } else { BINS * BINS }
    };
    let (mut seen, mut expected) = ([0.0; BINS * BINS + 1], [0.0; BINS * BINS + 1]);
    drawn.iter().for_each(|&direction| seen[bin(direction)] += 1.0);
    let grid: Vec<Vec3> = (0..FINE * FINE).map(|index| grid_direction(index, FINE, 0.0)).collect();
    for (&direction, pdf) in grid.iter().zip(pdf(&grid)) {
        expected[bin(direction)] += f64::from(pdf * TAU) * drawn.len() as f64 / grid.len() as f64;
    }
    expected[BINS * BINS] = drawn.len() as f64 - expected.iter().sum::<f64>();

    let (mut bins, rare): (Vec<_>, Vec<_>) = seen.into_iter().zip(expected).partition(|bin| bin.1 >= FEWEST);
    bins.push(rare.iter().fold((0.0, 0.0), |pool, bin| (pool.0 + bin.0, pool.1 + bin.1)));
    // The quadrature is good to about a thousandth of the whole, which is then the least that a bin can resolve.
    let floor = |index: usize| if index + 1 == bins.len() { 1e-3 * drawn.len() as f64 } else { 0.0 };
    let term = |(index, (seen, expected)): (usize, &(f64, f64))| (seen - expected).powi(2) / expected.max(floor(index));
    (bins.iter().enumerate().map(term).sum::<f64>() / (bins.len() - 1) as f64) as f32
}

/// Fails unless the figure is below the limit.
#[track_caller]
pub fn assert_below(figure: f32, limit: f32, what: impl Debug) {
    assert!(figure < limit, "{what:?}: {figure} should be below {limit}");
}

/// Fails unless an error is what it was measured to be, within a twentieth of that and 0.002 for the noise of other
/// GPUs. It fails for a smaller error too, so that the figure is kept current.
#[track_caller]
pub fn assert_pinned(error: f32, measured: f32, what: impl Debug) {
    assert!((error - measured).abs() <= 0.05 * measured + 0.002, "{what:?}: {error:.4} was measured as {measured}");
}

/// The means of boxes of `side` × `side` pixels, row by row.
pub fn box_means(rows: &[Vec<Vec4>], side: usize) -> Vec<Vec4> {
    let mean = |band: &[Vec<Vec4>], left: usize| {
        band.iter().flat_map(|row| &row[left..left + side]).sum::<Vec4>() / (side * side) as f32
    };
    rows.chunks_exact(side).flat_map(|band| (0..band[0].len() / side).map(move |x| mean(band, x * side))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_measure_forgets_a_nan_or_passes_on_nothing() {
        let spoilt = [Vec3::ONE, Vec3::new(1.0, f32::NAN, 1.0), Vec3::ONE];
        assert!(worst(&spoilt, 1.0).is_nan() && worst(&[], 1.0).is_nan());
        assert_eq!(worst(&[Vec3::splat(3.0), Vec3::ONE], 1.0), 2.0);
        assert!(relative_error(spoilt, [Vec3::ONE; 3]).is_nan() && relative_error([], []).is_nan());
        assert!(relative_error([Vec3::ONE], [Vec3::ONE; 2]).is_nan());
        assert!(chi_squared(&[], |grid| vec![1.0; grid.len()]).is_nan());
    }

    #[test]
    fn chi_squared_sees_draws_where_the_pdf_has_none() {
        let mut rng = fastrand::Rng::with_seed(1);
        let upper_cap = |grid: &[Vec3]| grid.iter().map(|direction| f32::from(direction.z > 0.5) / PI).collect();
        let mut drawn: Vec<Vec3> = (0..100_000).map(|_| grid_direction(rng.usize(..1 << 20), 1024, 0.5)).collect();
        assert_below(chi_squared(&drawn, upper_cap), 1.35, "the cap");
        drawn[..500].fill(Vec3::new(0.95, 0.0, 0.3));
        assert!(chi_squared(&drawn, upper_cap) > 5.0);
    }
}
