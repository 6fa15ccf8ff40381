//! The tables by which `lighting/environment_sampling.wesl` draws directions.

use std::f32::consts::PI;

use glam::Vec4;

use crate::shared::shared;

const LEAST_ROWS: usize = 64;
const MOST_ROWS: usize = 256;
/// The share of a texel that bilinear filtering moves into each of its neighbours along an axis.
const FILTER_SPILL: f32 = 0.125;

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
    /// A texel of the picture over a cell, at most 1.
    texel: f32,
}

impl Distribution {
    pub fn new(picture: &scene::Environment) -> Self {
        let (height, rows) = (picture.height, picture.height.next_power_of_two().clamp(LEAST_ROWS, MOST_ROWS));
        let read = |x: usize, y: usize| Vec4::splat(picture.texels[y * 2 * height + x].iter().sum::<f32>() / 3.0);
        let radiance =
            resample::resize([2 * height, height], [2 * rows, rows], resample::Domain::Sphere, read, |mean| mean.x);
        Self { rows, radiance, texel: (rows as f32 / height as f32).min(1.0) }
    }

    /// Each cell's radiance as the shader's filter spreads it, times its solid angle and a function of its height.
    /// Cells are in the shader's order.
    fn weights(&self, spill: f32, factor: fn(f32) -> f32) -> Vec<f64> {
        let (rows, step) = (self.rows, PI / self.rows as f32);
        let every_second_bit = |bits: usize| (0..8).map(|bit| (bits >> (2 * bit) & 1) << bit).sum::<usize>();
        let weight = |cell: usize| {
            let along = cell % (rows * rows);
            let (x, y) = (every_second_bit(along) + cell / (rows * rows) * rows, every_second_bit(along >> 1));
            let blur = |read: &dyn Fn(usize) -> f32| spill * (read(0) + read(2)) + (1.0 - 2.0 * spill) * read(1);
            let row = |dy: usize| &self.radiance[(y + dy).saturating_sub(1).min(rows - 1) * 2 * rows..];
            let radiance = blur(&|dy| blur(&|dx| row(dy)[(x + dx + 2 * rows - 1) % (2 * rows)]));
            let (sine, height) = ((y as f32 + 0.5) * step).sin_cos();
            f64::from(radiance) * f64::from(sine * step * step * factor(height))
        };
        (0..2 * rows * rows).map(weight).collect()
    }

    /// The table by radiance, and then the one by what reaches level ground, each with the sum of its weights.
    pub fn tables(&self) -> [(Vec<Cell>, f32); 2] {
        // The second sets the softness of the ground's shadows, so it spreads a texel no further than the filter does.
        [self.weights(FILTER_SPILL, |_| 1.0), self.weights(FILTER_SPILL * self.texel, |height| height.max(0.0))]
            .map(|weights| (table(&weights), weights.iter().sum::<f64>() as f32))
    }
}

/// The number of weights is a power of two. If all are 0 they count alike.
fn table(weights: &[f64]) -> Vec<Cell> {
    let sums = weights.iter().scan(0.0, |sum, weight| {
        *sum += weight + f64::MIN_POSITIVE;
        Some(*sum)
    });
    let sums: Vec<f64> = [0.0].into_iter().chain(sums).collect();
    let below: Vec<u32> = sums.iter().map(|sum| (sum / sums[weights.len()] * f64::from(u32::MAX)) as u32).collect();
    let cell = |entry: usize| {
        let number = ((entry as u64) << (32 - weights.len().ilog2())).min(u64::from(u32::MAX - 1)) as u32;
        Cell { below: below[entry], guide: below.partition_point(|&below| below <= number) as u32 - 1, padding: [] }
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
        let [(_, whole), (_, level)] = Distribution::new(&scene::builtin::environment("white").unwrap()).tables();
        assert!((whole / PI - 4.0).abs() < 0.01 && (level / PI - 1.0).abs() < 0.01);
    }
}
