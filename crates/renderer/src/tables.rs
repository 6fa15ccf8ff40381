//! The baked tables on the GPU. `shaders/tables.wesl` declares them.

use glam::Vec4;
use precompute::{Table, Tables, aims};

use crate::Gpu;
use crate::pipeline::Bindings;

/// The spreads that `read_dense_diffuse` takes T̄10's and R̄10's path lengths to have: the first over its extra length.
const DENSE_SPREADS: [f32; 2] = [0.45, 0.8];
/// The optical densities at which each then agrees with the whole table. Little comes back through a dark coat.
const MATCHED_DENSITIES: [f32; 2] = [0.8, 0.25];

fn layer(table: &Table, layer: usize) -> impl Iterator<Item = Vec4> {
    let [width, height, _] = table.size();
    (0..width * height).map(move |index| table.texel(index % width, index / width, layer))
}

/// A texel of each of the diffuse table's two layers, as one.
fn dense((totals, fits): (Vec4, Vec4)) -> Vec4 {
    let [thick, thin] = MATCHED_DENSITIES;
    let (out, back) = (fits.x / (1.0 + fits.y * thick), fits.z / (1.0 + fits.w * thin));
    let out = out / (1.0 - DENSE_SPREADS[0] * thick * out).max(0.1);
    Vec4::new(totals.x, totals.y, out, back * (1.0 + DENSE_SPREADS[1] * thin))
}

/// Every table over η and α is in one array, because a pipeline may have only sixteen textures.
fn layers(gpu: &Gpu) -> wgpu::TextureView {
    let (diffuse, aims) = (&Tables::shipped().diffuse, aims::shipped());
    let whole = |table: &'static Table| (0..table.size()[2]).flat_map(move |index| layer(table, index));
    let dense = [0, 2].into_iter().flat_map(|first| layer(diffuse, first).zip(layer(diffuse, first + 1)).map(dense));
    let texels: Vec<Vec4> = whole(diffuse).chain(dense).chain(whole(aims)).collect();
    let [width, height, _] = diffuse.size();
    gpu.half_floats("diffuse", [width, height, texels.len() / (width * height)].map(|side| side as u32), &texels)
}

pub fn bindings(gpu: &Gpu) -> Bindings {
    let tables = shading::Tables::new(&gpu.device, &gpu.queue);
    Bindings::default()
        .sampler("table_sampler", &tables.sampler)
        .texture("directional_table", &tables.directional)
        .texture("diffuse_table", &layers(gpu))
        .texture("schlick_table", &tables.schlick)
        .texture("paper_table", &tables.paper)
}
