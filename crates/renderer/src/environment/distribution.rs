//! The tables by which `lighting/environment_sampling.wesl` draws directions.

use std::f32::consts::PI;

use glam::{UVec2, Vec4};
use half::f16;
use rayon::prelude::*;

use crate::shared::shared;

const LEAST_ROWS: usize = 64;
const MOST_ROWS: usize = 1024;
/// As in the shader. It keeps the largest density within half floats.
const STORED_DENSITY: f64 = 1.0 / 32.0;

shared! {
    struct Cell {
        below: u32,
        guide: u32,
    } + 0
}

/// The mean of R, G and B on a grid whose rows are a power of two.
pub struct Distribution {
    rows: usize,
    radiance: Vec<f32>,
}

/// What the shader draws by.
pub struct Tables {
    /// The table by radiance, and then the one by what reaches level ground.
    pub cells: Vec<Cell>,
    /// The first table's stored densities, row by row.
    pub densities: Vec<f16>,
    pub size: UVec2,
    /// The environment's integral, and its irradiance on level ground.
    pub sums: [f32; 2],
}

impl Distribution {
    pub fn new(picture: &scene::Environment) -> Self {
        let (height, rows) = (picture.height, picture.height.next_power_of_two().clamp(LEAST_ROWS, MOST_ROWS));
        let read = |x: usize, y: usize| Vec4::splat(picture.texels[y * 2 * height + x].iter().sum::<f32>() / 3.0);
        let radiance =
            resample::resize([2 * height, height], [2 * rows, rows], resample::Domain::Sphere, read, |mean| mean.x);
        Self { rows, radiance }
    }

    /// Each cell's radiance times its solid angle and a function of its height, row by row.
    fn weights(&self, factor: fn(f32) -> f32) -> Vec<f64> {
        let step = PI / self.rows as f32;
        let row = |(y, row): (usize, &[f32])| {
            let (sine, height) = ((y as f32 + 0.5) * step).sin_cos();
            let scale = f64::from(sine * step * step * factor(height));
            row.iter().map(|&radiance| f64::from(radiance) * scale).collect::<Vec<_>>()
        };
        self.radiance.chunks(2 * self.rows).enumerate().flat_map(row).collect()
    }

    /// Takes values from rows to the shader's order of cells.
    fn in_order(&self, value: impl Fn(usize) -> f64 + Sync) -> Vec<f64> {
        let rows = self.rows;
        let every_second_bit = |bits: usize| (0..10).map(|bit| (bits >> (2 * bit) & 1) << bit).sum::<usize>();
        let of_cell = |cell: usize| {
            let along = cell % (rows * rows);
            value(every_second_bit(along) + cell / (rows * rows) * rows + every_second_bit(along >> 1) * 2 * rows)
        };
        (0..2 * rows * rows).into_par_iter().map(of_cell).collect()
    }

    pub fn tables(&self) -> Tables {
        let (whole, level) = (self.weights(|_| 1.0), self.weights(|height| height.max(0.0)));
        let sums = [&whole, &level].map(|weights| weights.iter().sum::<f64>());
        let scale = STORED_DENSITY * whole.len() as f64 / sums[0];
        let stored = |weight: &f64| f16::from_f64(if scale.is_finite() { weight * scale } else { STORED_DENSITY });
        let densities: Vec<f16> = whole.iter().map(|weight| stored(weight).min(f16::MAX)).collect();
        // Cells are drawn by their densities as those were rounded, so that the pdf is true.
        let (by_radiance, by_ground) = rayon::join(
            || table(&self.in_order(|cell| densities[cell].into())),
            || table(&self.in_order(|cell| level[cell])),
        );
        let size = UVec2::new(2, 1) * self.rows as u32;
        Tables { cells: [by_radiance, by_ground].concat(), densities, size, sums: sums.map(|sum| sum as f32) }
    }
}

/// The share of all the weights that lies before each, as a fraction of 2³², and then all of it. If all are 0 they count
/// alike.
pub fn cumulative(weights: &[f64]) -> Vec<u32> {
    let sums = weights.iter().scan(0.0, |sum, weight| {
        *sum += weight + f64::MIN_POSITIVE;
        Some(*sum)
    });
    let sums: Vec<f64> = [0.0].into_iter().chain(sums).collect();
    sums.iter().map(|sum| (sum / sums[weights.len()] * f64::from(u32::MAX)) as u32).collect()
}

/// The number of weights is a power of two.
fn table(weights: &[f64]) -> Vec<Cell> {
    let (below, mut guide) = (cumulative(weights), 0);
    let cell = |entry: usize| {
        let number = ((entry as u64) << (32 - weights.len().ilog2())).min(u64::from(u32::MAX - 1)) as u32;
        guide += below[guide + 1..].iter().take_while(|&&below| below <= number).count();
        Cell { below: below[entry], guide: guide as u32, padding: [] }
    };
    (0..=weights.len()).map(cell).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_cell_has_its_share_of_the_numbers_and_the_guides_bracket_it() {
        let weights = [0.0, 5.0, 0.25, 100.0, 0.0, 1.0, 30.0, 0.0];
        let cells = table(&weights);
        for (pair, weight) in cells.windows(2).zip(weights) {
            assert!((f64::from(pair[1].below - pair[0].below) / 2f64.powi(32) - weight / 136.25).abs() < 1e-8);
        }
        for number in (0..u32::MAX).step_by(9_999_991) {
            let (cell, entry) = (cells.partition_point(|cell| cell.below <= number) - 1, (number >> 29) as usize);
            assert!(weights[cell] > 0.0 && (cells[entry].guide..=cells[entry + 1].guide).contains(&(cell as u32)));
        }
    }

    #[test]
    fn white_gives_four_pi_in_all_and_pi_to_the_ground() {
        let [whole, level] = Distribution::new(&scene::builtin::environment("white").unwrap()).tables().sums;
        assert!((whole / PI - 4.0).abs() < 0.01 && (level / PI - 1.0).abs() < 0.01);
    }
}
