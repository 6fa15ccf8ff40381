//! An environment on the GPU: prefiltered for the real-time models, and ready to be sampled by the reference.

use std::sync::OnceLock;

use shading::Sources;

use crate::pipeline::Bindings;
use crate::shared::shared;
use crate::{Error, Gpu};

/// The sampling table has at most this many rows.
const MOST_ROWS: usize = 256;

shared! {
    struct Cell {
        threshold: f32,
        other: u32,
        pdf: f32,
    } + 0
}

/// An environment on the GPU.
pub struct GpuEnvironment {
    pub(crate) prefiltered: shading::Environment,
    /// How often to sample each cell, in any unit.
    importance: Vec<f32>,
    cells: OnceLock<wgpu::Buffer>,
}

impl GpuEnvironment {
    /// Prefilters a picture. With `split_sum`, its brightest parts stay in the map and are not shaded as lights.
    pub fn new(gpu: &Gpu, picture: &scene::Environment, split_sum: bool) -> Result<Self, Error> {
        let sources = if split_sum { Sources::Prefiltered } else { Sources::Separate };
        let prefiltered = shading::Environment::new(&gpu.device, &gpu.queue, picture.height, &picture.texels, sources)?;
        Ok(Self { prefiltered, importance: importance(picture), cells: OnceLock::new() })
    }

    /// Adds its resources. The table to sample it by is built only once it is `sampled`.
    pub(crate) fn bind(&self, gpu: &Gpu, bindings: Bindings, sampled: bool) -> Bindings {
        let bindings = bindings
            .sampler("environment_sampler", &self.prefiltered.sampler)
            .texture("radiance_map", &self.prefiltered.radiance)
            .texture("kernel_maps", &self.prefiltered.kernels)
            .texture("environment_picture", &self.prefiltered.picture);
        let build = || gpu.buffer("cells", wgpu::BufferUsages::STORAGE, &alias_table(&self.importance));
        if sampled { bindings.buffer("cells", self.cells.get_or_init(build)) } else { bindings }
    }
}

fn importance(picture: &scene::Environment) -> Vec<f32> {
    let (height, rows) = (picture.height, picture.height.min(MOST_ROWS));
    let mut cells = vec![0.0; 2 * rows * rows];
    for (y, row) in picture.texels.chunks(2 * height).enumerate() {
        let sine = ((y as f32 + 0.5) * std::f32::consts::PI / height as f32).sin();
        for (x, texel) in row.iter().enumerate() {
            let weight = sine * (texel.iter().sum::<f32>() + 1e-12);
            // Filtering spreads a texel over its neighbours, so their cells must be sampled for it too.
            for [dx, dy] in [[0, 0], [2, 0], [0, 2], [2, 2]] {
                let (x, y) = ((x + dx + 2 * height - 1) % (2 * height), (y + dy).saturating_sub(1).min(height - 1));
                cells[y * rows / height * 2 * rows + x * rows / height] += weight;
            }
            cells[y * rows / height * 2 * rows + x * rows / height] += 2.0 * weight;
        }
    }
    cells
}

/// Walker's alias method, built as Vose (1991) does.
fn alias_table(weights: &[f32]) -> Vec<Cell> {
    let mean = weights.iter().copied().map(f64::from).sum::<f64>() / weights.len() as f64;
    let mut left: Vec<f64> = weights.iter().map(|&weight| f64::from(weight) / mean).collect();
    let mut cells: Vec<Cell> =
        (0..).zip(&left).map(|(other, &pdf)| Cell { threshold: 1.0, other, pdf: pdf as f32, padding: [] }).collect();
    let (mut small, mut large): (Vec<usize>, Vec<usize>) = (0..left.len()).partition(|&cell| left[cell] < 1.0);
    while let (Some(poor), Some(&rich)) = (small.pop(), large.last()) {
        (cells[poor].threshold, cells[poor].other) = (left[poor] as f32, rich as u32);
        left[rich] -= 1.0 - left[poor];
        small.extend(large.pop_if(|_| left[rich] < 1.0));
    }
    cells
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_alias_table_draws_each_cell_as_often_as_its_pdf_says() {
        let cells = super::alias_table(&[0.0, 5.0, 0.25, 100.0, 1.0, 1.0, 30.0]);
        for (index, cell) in (0..).zip(&cells) {
            let given: f32 = cells.iter().filter(|giver| giver.other == index).map(|giver| 1.0 - giver.threshold).sum();
            assert!((cell.threshold + given - cell.pdf).abs() < 1e-5);
        }
    }
}
