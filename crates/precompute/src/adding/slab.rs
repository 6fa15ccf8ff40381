//! The reflection and transmission of the inside of a hazy coat, by the doubling method (van de Hulst 1980).

use std::f32::consts::PI;

use nalgebra::{DMatrix, DVector};

use super::bins::{Bins, LEAK, Modes};
use crate::haze::phase;

/// The steps in azimuth, from 0 to π, over which the phase function is integrated.
const TURNS: usize = 24;
/// The least τ that is solved. It is the shaders' floor too.
const DARKEST: f32 = 1e-12;

/// The chance that one scattering event takes light from one bin of a medium to another.
pub struct Phase {
    /// Each bin's mean cosine.
    cosines: DVector<f64>,
    /// For light that keeps going down or up, and for light that turns round.
    onward: Modes,
    back: Modes,
}

impl Phase {
    pub fn new(bins: &Bins, ior: f32, g: f32) -> Self {
        let ends: Vec<[f32; 2]> =
            (0..bins.count(ior)).map(|bin| [0.0, 1.0].map(|end| bins.cos(bin, end, ior))).collect();
        // The cosine and the sine at two points of each bin, which halve its solid angle.
        let point = |cos: f32| [cos, (1.0 - cos * cos).max(0.0).sqrt()];
        let points: Vec<_> = ends.iter().map(|[a, b]| [0.25, 0.75].map(|part| point(a + (b - a) * part))).collect();
        let turns: [f32; TURNS] = std::array::from_fn(|turn| (PI * (turn as f32 + 0.5) / TURNS as f32).cos());
        let [mut onward, back] = [1.0, -1.0].map(|sign: f32| {
            let mut modes = [(); 2].map(|()| DMatrix::zeros(ends.len(), ends.len()));
            for (from, to) in (0..ends.len()).flat_map(|from| (from..ends.len()).map(move |to| (from, to))) {
                let mut sums = [0.0; 2];
                for (a, b) in points[from].iter().flat_map(|a| points[to].iter().map(move |b| (a, b))) {
                    for turn in turns {
                        let pdf = phase(sign * a[0] * b[0] + a[1] * b[1] * turn, g) * 0.5 * PI / TURNS as f32;
                        sums = [sums[0] + pdf, sums[1] + pdf * turn];
                    }
                }
                for (matrix, sum) in modes.iter_mut().zip(sums) {
                    matrix[(from, to)] = f64::from(sum * (ends[to][0] - ends[to][1]));
                    matrix[(to, from)] = f64::from(sum * (ends[from][0] - ends[from][1]));
                }
            }
            modes
        });
        // What the quadrature misses is the forward peak. Leaving it in its own bin conserves energy and is reciprocal.
        let missed = DMatrix::from_diagonal(&(&onward[0] + &back[0]).column_sum().map(|total| 1.0 - total));
        onward.iter_mut().for_each(|matrix| *matrix += &missed);
        Self {
            cosines: DVector::from_fn(ends.len(), |bin, _| 0.5 * f64::from(ends[bin][0] + ends[bin][1])),
            onward,
            back,
        }
    }
}

/// The inside of a hazy coat, in one colour channel. It looks the same from both sides.
pub struct Slab {
    /// For each Fourier mode, the reflection and the transmission. The latter includes `unscattered`.
    pub modes: [[DMatrix<f64>; 2]; 2],
    /// The diagonal matrix of what crosses with no scattering.
    pub unscattered: DMatrix<f64>,
}

impl Slab {
    /// `haze` is the scattering optical depth, and `transmittance` what absorption alone lets through.
    pub fn new(phase: &Phase, haze: f32, transmittance: f32) -> Self {
        let (haze, count) = (f64::from(haze), phase.cosines.len());
        let extinction = haze - f64::from(transmittance.max(DARKEST)).ln() + LEAK;
        // The first slab is so thin that no bin's light travels an optical depth of more than 1 in it.
        let doublings = (extinction / phase.cosines.min().min(0.1)).log2().ceil().max(0.0) as i32;
        let half_paths = phase.cosines.map(|cos| 0.5 * 0.5f64.powi(doublings) / cos);
        let identity = DMatrix::identity(count, count);
        let inverse = |matrix: DMatrix<f64>| matrix.try_inverse().unwrap_or_else(|| identity.clone());
        let mode = |mode: usize| {
            // The trapezoid rule across that slab (Wiscombe 1976), for light that is even and odd about its middle.
            let [sum, difference] = [1.0, -1.0].map(|sign| {
                let kept = haze * (&phase.onward[mode] + sign * &phase.back[mode]);
                let lost = DMatrix::from_diagonal(&half_paths) * (extinction * &identity - kept);
                2.0 * inverse(&identity + lost) - &identity
            });
            let (mut reflect, mut transmit) = (0.5 * (&sum - &difference), 0.5 * (sum + difference));
            for _ in 0..doublings {
                // Once next to nothing gets through, further depth changes nothing.
                if transmit.amax() < 1e-30 {
                    break;
                }
                let inside = &transmit * inverse(&identity - &reflect * &reflect);
                reflect += &inside * &reflect * &transmit;
                transmit = inside * transmit;
            }
            [reflect, transmit]
        };
        let unscattered = half_paths.map(|path| (2.0 / (1.0 + extinction * path) - 1.0).powf(2f64.powi(doublings)));
        Self { modes: [0, 1].map(mode), unscattered: DMatrix::from_diagonal(&unscattered) }
    }
}
