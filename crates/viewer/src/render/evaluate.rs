//! The goniophotometer: a model's lobes as numbers, from the same shaders that draw it.

use std::collections::HashMap;

use anyhow::{Context, Result};
use glam::{DVec3, Vec2, Vec3};
use precompute::optics::direction;
use scene::{Material, Overrides, Scattering};

use super::compose::LINEAR;
use super::frame::Frame;
use super::layer::MOST_SAMPLES_AT_ONCE;
use super::pipelines::Raster;
use super::program::{Kind, ModelSource};
use super::{Lighting, Renderer, surface};
use crate::gpu::{draw_screen, screen_pass};
use crate::model::{Model, Shading};

/// `ROWS_ACROSS` in the shader.
const ROWS_ACROSS: usize = 256;
/// Pixels in one draw, which keeps a draw of the reference short.
const MOST_PIXELS: usize = 16_384;
/// `MIN_COS` in the shaders.
const MIN_COS: f32 = 1e-4;

#[derive(Clone, Copy, Default)]
pub struct Row {
    pub cos_in: f32,
    pub cos_out: f32,
    /// Degrees between the two azimuths.
    pub phi: f32,
    pub overrides: Overrides,
}

/// `Row` in `viewer/evaluate.wgsl`. A negative value leaves the material's own.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub struct GpuRow {
    pub light: Vec3,
    pub ior: f32,
    pub view: Vec3,
    pub alpha: f32,
    pub albedo: Vec3,
    pub multiple: f32,
    pub transmittance: Vec3,
    padding: f32,
}

impl From<&Row> for GpuRow {
    fn from(row: &Row) -> Self {
        let view = direction(row.cos_out.max(MIN_COS));
        Self {
            light: direction(row.cos_in.max(MIN_COS)),
            ior: row.overrides.ior.unwrap_or(-1.0),
            view: (Vec2::from_angle(row.phi.to_radians()) * view.x).extend(view.z),
            alpha: row.overrides.alpha.unwrap_or(-1.0),
            albedo: row.overrides.albedo.unwrap_or(Vec3::NEG_ONE),
            multiple: row.overrides.scattering.map_or(-1.0, |scattering| f32::from(scattering == Scattering::Multiple)),
            transmittance: row.overrides.transmittance.unwrap_or(Vec3::NEG_ONE),
            padding: 0.0,
        }
    }
}

/// What to measure.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub material: &'a Material,
    pub shading: Shading,
    /// For each row, if the model is stochastic.
    pub samples: u32,
    /// The directional albedo toward `cos_out`, in place of the BRDF.
    pub albedo: bool,
}

pub struct Goniophotometer<'a> {
    renderer: &'a Renderer,
    white: Lighting,
}

impl<'a> Goniophotometer<'a> {
    pub fn new(renderer: &'a Renderer) -> Result<Self> {
        let white = scene::builtin::environment("white").context("there is no white environment")?;
        Ok(Self { renderer, white: Lighting::new(&renderer.gpu, &white, false)? })
    }

    /// The direct and the indirect lobe for each row. Below the horizon both are 0.
    pub fn measure(&self, query: Query, rows: &[Row]) -> Result<Vec<[Vec3; 2]>> {
        // One coat takes a row's values per pixel, as it does a texture's. Stacks and the glTF model are prepared on
        // the CPU, so their rows go in groups that share their values.
        let single = query.material.coats.len() == 1
            && surface::effective(query.material, query.shading.model).coats == query.material.coats;
        let per_row = single
            && query.shading.model != Model::Gltf
            && rows.iter().any(|row| row.overrides != Overrides::default());
        let mut groups = HashMap::<[u32; 9], (Overrides, Vec<usize>)>::new();
        for (index, row) in rows.iter().enumerate().filter(|(_, row)| row.cos_in >= 0.0 && row.cos_out >= 0.0) {
            let shared = if per_row {
                Overrides { albedo: row.overrides.albedo.map(|_| Vec3::ONE), ..Overrides::default() }
            } else {
                row.overrides
            };
            let GpuRow { ior, alpha, albedo: a, multiple, transmittance: t, .. } =
                (&Row { overrides: shared, ..Row::default() }).into();
            let key = [ior, alpha, multiple, a.x, a.y, a.z, t.x, t.y, t.z].map(f32::to_bits);
            groups.entry(key).or_insert((shared, Vec::new())).1.push(index);
        }
        let mut lobes = vec![[Vec3::ZERO; 2]; rows.len()];
        for (overrides, members) in groups.into_values() {
            let mut material = query.material.clone();
            overrides.apply(&mut material);
            material.check().map_err(anyhow::Error::msg).with_context(|| format!("row {}", members[0] + 1))?;
            let group: Vec<GpuRow> = members.iter().map(|&index| (&rows[index]).into()).collect();
            let measured = self.measure_group(Query { material: &material, ..query }, per_row, &group)?;
            members.into_iter().zip(measured).for_each(|(index, measured)| lobes[index] = measured);
        }
        Ok(lobes)
    }

    fn measure_group(&self, query: Query, per_row: bool, rows: &[GpuRow]) -> Result<Vec<[Vec3; 2]>> {
        let (renderer, gpu, stochastic) = (self.renderer, &self.renderer.gpu, query.shading.model.is_stochastic());
        let mut dressed = renderer.dress(query.material, query.shading, &self.white, &mut None);
        dressed.traits.varying_coats |= per_row;
        dressed.traits.thin |= per_row;
        let program = dressed
            .reads
            .program(Kind::Evaluate(ModelSource::new(query.shading, dressed.traits.route())), dressed.traits);
        let program = program.with_model(query.shading).with("PER_ROW", per_row).with("AMBIENT", query.albedo);
        let pipeline = renderer.pipeline(program, LINEAR, Raster::default());

        // Each row is repeated over as many pixels as its samples need.
        let samples = if stochastic { query.samples.min(MOST_SAMPLES_AT_ONCE) } else { 1 };
        let repeats = if stochastic { query.samples.div_ceil(samples) as usize } else { 1 };
        let mut sums = vec![[DVec3::ZERO; 2]; rows.len()];
        for (seed, start) in (0..).zip((0..rows.len() * repeats).step_by(MOST_PIXELS)) {
            let sources: Vec<usize> =
                (start..(start + MOST_PIXELS).min(rows.len() * repeats)).map(|pixel| pixel / repeats).collect();
            let buffer =
                gpu.buffer(wgpu::BufferUsages::STORAGE, &sources.iter().map(|&row| rows[row]).collect::<Vec<_>>());
            let group = gpu.group(&renderer.pipelines.rows, [buffer.as_entire_binding()]);
            let frame =
                renderer.frame_group(Frame { seed, samples, ..bytemuck::Zeroable::zeroed() }, &self.white, stochastic);
            let size = [sources.len().min(ROWS_ACROSS), sources.len().div_ceil(ROWS_ACROSS)].map(|side| side as u32);
            let (targets, mut encoder) = ([(); 2].map(|()| gpu.target(size, LINEAR, 1)), gpu.encoder());
            draw_screen(
                &mut screen_pass(&mut encoder, &targets.each_ref(), None),
                &pipeline,
                &[&frame, &dressed.group, &group],
            );
            gpu.submit(encoder);
            for (lobe, target) in targets.iter().enumerate() {
                for (&row, pixel) in sources.iter().zip(gpu.read(target).wait::<[f32; 4]>(gpu)?) {
                    sums[row][lobe] += Vec3::from_slice(&pixel).as_dvec3();
                }
            }
        }
        Ok(sums.into_iter().map(|sums| sums.map(|sum| (sum / repeats as f64).as_vec3())).collect())
    }
}
