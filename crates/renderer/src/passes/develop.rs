//! Turns what the tracer has accumulated into a picture to show: denoised if that is wanted, enlarged if it was traced
//! at a lower resolution, and blended over what the target holds.
//!
//! The denoiser works tile by tile, so that the textures between its steps stay small however large the picture is.

use glam::{IVec2, UVec2, Vec2};
use wgpu::{BlendComponent, BlendFactor, BlendState, TextureFormat, TextureView};

use super::mesh;
use crate::Gpu;
use crate::gpu::size_of_view;
use crate::pipeline::{Bindings, Pipeline, Pipelines, Raster};
use crate::program::Program;
use crate::recording::Recording;
use crate::shared::shared;

/// Of the denoiser's steps, and of a target that nothing is blended into.
pub const FORMAT: TextureFormat = TextureFormat::Rgba32Float;
/// Each of the denoiser's steps reads pixels twice as far apart as the last.
const STEPS: u32 = 4;
/// How many pixels away the denoiser reads, with the step that separates the signal.
pub const REACH: u32 = 1 << STEPS;
const TILE: UVec2 = UVec2::new(1024, 512);
/// The largest half float, less a margin.
const BRIGHTEST_HALF: f32 = 65000.0;

shared! {
    struct Denoising {
        samples: f32,
        stride: i32,
        footprint: Vec2,
        origin: IVec2,
        target_origin: IVec2,
        size: IVec2,
        brightest: f32,
    } + 1
}

shared! {
    struct Developing {
        origin: IVec2,
        size: IVec2,
        scale: f32,
        brightest: f32,
    } + 0
}

/// Step 0 separates the signal, and the others filter it.
fn denoising_program(step: u32) -> Program {
    match step {
        0 => Program::new("passes/denoise", &["screen_vertex", "separate_fragment"]),
        _ => Program::new("passes/denoise", &["screen_vertex", "filter_fragment"]).with("LAST_STEP", step == STEPS),
    }
}

fn copying_program(is_enlarged: bool) -> Program {
    Program::new("passes/develop", &["screen_vertex", "develop_fragment"]).with("ENLARGED", is_enlarged)
}

pub fn programs() -> impl Iterator<Item = Program> {
    [0, 1, STEPS].map(denoising_program).into_iter().chain([false, true].map(copying_program))
}

/// A traced picture.
pub struct Noisy<'a> {
    pub radiance: &'a TextureView,
    pub guides: &'a TextureView,
    pub size: [u32; 2],
    pub samples: u32,
    /// A pixel's size at distance d, in unit space, is x + y · d.
    pub footprint: Vec2,
}

/// Where a traced picture goes.
pub struct Print<'a> {
    pub target: &'a TextureView,
    pub size: [u32; 2],
    /// This many of the target's pixels, each way, for one traced pixel.
    pub enlargement: u32,
    /// How much of the result is the traced picture. It is below 1 only for a target of half floats.
    pub share: f32,
}

/// The two textures that the denoiser's steps take turns to fill.
pub struct Scratch([TextureView; 2]);

impl Scratch {
    /// For pictures of at most this size.
    pub fn new(gpu: &Gpu, size: [u32; 2]) -> Self {
        let size = UVec2::from(size).min(TILE + 2 * REACH);
        Self([(); 2].map(|()| gpu.target("denoised", size.into(), FORMAT)))
    }
}

impl Print<'_> {
    fn format(&self) -> TextureFormat {
        self.target.texture().format()
    }

    fn brightest(&self) -> f32 {
        if self.format() == FORMAT { f32::MAX } else { BRIGHTEST_HALF }
    }

    /// Begins a pass over the part of the target that shows these traced pixels.
    fn begin<'a>(&self, recording: &'a mut Recording, tile: [UVec2; 2]) -> wgpu::RenderPass<'a> {
        let (mut pass, share) = (recording.pass_over("denoise", self.target, self.size), f64::from(self.share));
        pass.set_blend_constant(wgpu::Color { r: share, g: share, b: share, a: share });
        scissor(&mut pass, tile.map(|corner| (corner * self.enlargement).min(self.size.into())));
        pass
    }
}

fn scissor(pass: &mut wgpu::RenderPass, [low, high]: [UVec2; 2]) {
    pass.set_scissor_rect(low.x, low.y, high.x - low.x, high.y - low.y);
}

#[derive(Default)]
pub struct DevelopPass(Pipelines);

impl DevelopPass {
    /// Builds the pipelines that refining a real-time picture needs.
    pub fn prepare(&self, gpu: &Gpu) {
        for (step, format) in [(0, FORMAT), (1, FORMAT), (STEPS, mesh::FORMAT)] {
            self.pipeline(gpu, &denoising_program(step), format);
        }
    }

    /// One for half floats blends by the pass's constant.
    fn pipeline(&self, gpu: &Gpu, program: &Program, format: TextureFormat) -> Pipeline {
        let (src_factor, dst_factor) = (BlendFactor::Constant, BlendFactor::OneMinusConstant);
        let mix = BlendComponent { src_factor, dst_factor, ..Default::default() };
        let blend = (format != FORMAT).then_some(BlendState { color: mix, alpha: mix });
        let targets = vec![Some(wgpu::ColorTargetState { blend, ..format.into() })];
        self.0.render(gpu, program, &Raster { targets, ..Raster::default() })
    }

    /// It is denoised if there is `scratch` for that.
    pub fn develop(&self, recording: &mut Recording, noisy: &Noisy, scratch: Option<&Scratch>, print: &Print) {
        let size = UVec2::from(noisy.size);
        let Some(scratch) = scratch else {
            return self.copy(recording, (noisy.radiance, UVec2::ZERO), size, [UVec2::ZERO, size], print);
        };
        let starts = |axis: usize| (0..size[axis]).step_by(TILE[axis] as usize);
        for low in starts(1).flat_map(|y| starts(0).map(move |x| UVec2::new(x, y))) {
            self.denoise(recording, noisy, scratch, [low, (low + TILE).min(size)], print);
        }
    }

    /// Prints the tile between these corners. The last step draws straight into a print that is not enlarged.
    fn denoise(&self, recording: &mut Recording, noisy: &Noisy, scratch: &Scratch, tile: [UVec2; 2], print: &Print) {
        let (gpu, size, Scratch(targets)) = (recording.gpu, UVec2::from(noisy.size), scratch);
        let widened = |by: u32| [tile[0].saturating_sub(UVec2::splat(by)), (tile[1] + by).min(size)];
        let origin = widened(REACH)[0];
        for step in 0..=STEPS {
            let (target, prints) = (&targets[step as usize % 2], step == STEPS && print.enlargement == 1);
            let denoising = Denoising {
                samples: noisy.samples as f32,
                stride: (1 << step) / 2,
                footprint: noisy.footprint,
                origin: origin.as_ivec2(),
                target_origin: if prints { IVec2::ZERO } else { origin.as_ivec2() },
                size: size.as_ivec2(),
                brightest: print.brightest(),
                padding: [0],
            };
            let bindings = Bindings::default()
                .uniform(gpu, "denoising", denoising)
                .texture("noisy", noisy.radiance)
                .texture("guide_map", noisy.guides)
                .texture("signals", &targets[(step as usize + 1) % 2]);
            let pipeline = self.pipeline(gpu, &denoising_program(step), if prints { print.format() } else { FORMAT });
            if prints {
                return pipeline.draw_screen(gpu, &mut print.begin(recording, tile), &[&bindings]);
            }
            let mut pass = recording.pass_over("denoise", target, size_of_view(target));
            // The later steps read this far beyond the tile, and enlarging reads one pixel further.
            scissor(&mut pass, widened(REACH + 1 - (1 << step)).map(|corner| corner - origin));
            pipeline.draw_screen(gpu, &mut pass, &[&bindings]);
        }
        self.copy(recording, (&targets[STEPS as usize % 2], origin), size, tile, print);
    }

    /// Prints one tile of a traced picture of this size, from a texture that starts with its pixel `origin`.
    fn copy(
        &self,
        recording: &mut Recording,
        (source, origin): (&TextureView, UVec2),
        size: UVec2,
        tile: [UVec2; 2],
        print: &Print,
    ) {
        let (gpu, scale) = (recording.gpu, (print.enlargement as f32).recip());
        let (origin, size, brightest) = (origin.as_ivec2(), size.as_ivec2(), print.brightest());
        let developing = Developing { origin, size, scale, brightest, padding: [] };
        let bindings = Bindings::default().uniform(gpu, "developing", developing).texture("tile", source);
        let pipeline = self.pipeline(gpu, &copying_program(print.enlargement > 1), print.format());
        pipeline.draw_screen(gpu, &mut print.begin(recording, tile), &[&bindings]);
    }
}
