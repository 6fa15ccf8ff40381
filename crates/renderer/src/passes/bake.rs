//! Works out one quantity of a material at each of a list of points on the mesh.

use glam::Vec4;
use wgpu::BufferUsages;

use crate::gpu::{Failure, Readback};
use crate::material::traits::Traits;
use crate::pipeline::{Bindings, Pipelines};
use crate::program::Program;
use crate::shared::shared;
use crate::{Gpu, Model};

/// Sites in one submission, which keeps that short.
const BATCH: usize = 1 << 17;

shared! {
    /// A point of the mesh. `position` is in its object's unit space, and has the width that patterns are filtered
    /// over in w. `normal` has in w how far it is inside a vessel.
    struct Site {
        position: Vec4,
        normal: Vec4,
        tangent: Vec4,
        uvs: Vec4,
        color: Vec4,
    } + 0
}

/// The first four are as [`scene::gltf_export::Plain`] has them. The next five are of one input, by its place
/// among a material's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Color,
    Surface,
    Specular,
    Clearcoat,
    Rgb(usize),
    Number(usize),
    /// In tangent space.
    Normal(usize),
    /// Its pattern's own value.
    Pattern(usize),
    /// A thickness after pooling.
    Thickness(usize),
    /// Of the coat of this number: the direction in tangent space, and the strength.
    Anisotropy(usize),
    /// Of the last coat: the weight and the thickness.
    Film,
    /// Of a material with zones, which has no other.
    Region,
}

pub fn program(traits: Traits, quantity: Quantity) -> Program {
    let (code, input): (u32, usize) = match quantity {
        Quantity::Color | Quantity::Region => (0, 0),
        Quantity::Surface => (1, 0),
        Quantity::Specular => (2, 0),
        Quantity::Clearcoat => (3, 0),
        Quantity::Rgb(input) => (4, input),
        Quantity::Number(input) => (5, input),
        Quantity::Normal(input) => (6, input),
        Quantity::Pattern(input) => (7, input),
        Quantity::Thickness(input) => (8, input),
        Quantity::Anisotropy(coat) => (9, coat),
        Quantity::Film => (10, 0),
    };
    let program = traits.shade(Program::new("passes/bake", &["bake"]), Model::Celadon.into());
    program.with_feature("ray", true).with("QUANTITY", code).with("INPUT", input as u32)
}

#[derive(Default)]
pub struct BakePass(Pipelines);

impl BakePass {
    /// A value for each of `count` sites. `groups` are the tables and the material.
    pub async fn measure(
        &self,
        gpu: &Gpu,
        program: &Program,
        groups: [&Bindings; 2],
        count: usize,
        site: impl Fn(usize) -> Site + Sync,
    ) -> Result<Vec<Vec4>, Failure> {
        use rayon::prelude::*;
        let (pipeline, mut values) = (self.0.compute(gpu, program), Vec::with_capacity(count));
        for start in (0..count).step_by(BATCH) {
            let sites: Vec<Site> = (start..count.min(start + BATCH)).into_par_iter().map(&site).collect();
            let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC;
            let written = gpu.buffer("values", usage, &vec![Vec4::ZERO; sites.len()]);
            let own = Bindings::default()
                .buffer("sites", &gpu.buffer("sites", BufferUsages::STORAGE, &sites))
                .buffer("values", &written);
            let bound = [(0, groups[0]), (1, groups[1]), (2, &own)].map(|(at, own)| pipeline.group(gpu, at, own));
            let mut encoder = gpu.encoder("bake");
            pipeline.dispatch(&mut encoder.begin_compute_pass(&Default::default()), bound, sites.len() as u32);
            let read = Readback::of_buffer(gpu, &mut encoder, &written, written.size()).submitted(gpu, encoder);
            let finite = |value: [f32; 4]| Vec4::from(value.map(|x| if x.is_finite() { x } else { 0.0 }));
            values.extend(read.wait(gpu).await?.into_iter().map(finite));
        }
        Ok(values)
    }
}
