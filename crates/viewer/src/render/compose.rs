//! From one or two layers to the final picture, and the error between them.

use bytemuck::Zeroable;
use glam::{Mat3A, Vec3A, Vec4};
use wgpu::{BindingResource, TextureFormat, TextureView};

use super::pipelines::Raster;
use super::program::{Kind, Program};
use super::{Layer, Renderer, Stage, Timer, frame};
use crate::gpu::{Failure, Gpu, Readback, draw_screen, screen_pass};
use crate::view::{ToneMap, View};

/// sRGB-encoded by the shader, which is what both egui and PNG expect.
pub const DISPLAY: TextureFormat = TextureFormat::Rgba8Unorm;
/// Radiance, with no exposure or tone map.
pub const LINEAR: TextureFormat = TextureFormat::Rgba32Float;
/// The relative error at the hot end of the heat map.
pub const HOTTEST: f32 = 0.25;
/// `SUMS_ACROSS` in the shader.
const SUMS_ACROSS: u32 = 64;

/// `Composition` in `viewer/compose.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, Zeroable)]
pub struct Composition {
    pub rays: [Vec4; 3],
    pub mesh_scale: f32,
    pub environment_scale: f32,
    pub exposure: f32,
    pub blur: f32,
    pub divider: f32,
    pub hottest: f32,
    padding: [f32; 2],
}

/// A summed absolute difference and the sum that it is relative to, on their way from the GPU.
pub struct Difference {
    sums: Readback,
    factor: f32,
}

impl Difference {
    pub fn wait(self, gpu: &Gpu) -> Result<[f64; 2], Failure> {
        let add = |total: [f64; 2], sum: &[f32; 4]| {
            [total[0] + f64::from(sum[0] * self.factor), total[1] + f64::from(sum[1])]
        };
        Ok(self.sums.wait(gpu)?.iter().fold([0.0; 2], add))
    }
}

/// The heat map's sRGB colour at `t` from 0 to 1, as the shader's function of this name has it, for a legend.
pub fn heat(t: f32) -> [u8; 3] {
    [1.7 * t, 1.5 * t - 0.5, (2.0 * t).min(1.0 - 1.4 * t).max(3.0 * t - 2.3)].map(|channel| (255.0 * channel) as u8)
}

pub fn ratio([difference, whole]: [f64; 2]) -> f32 {
    (difference / whole.max(1e-30)) as f32
}

impl Renderer {
    fn compose_group(&self, composition: Composition, stage: &Stage, pictures: [&TextureView; 2]) -> wgpu::BindGroup {
        let (uniform, environment) = (self.gpu.uniform(composition), &stage.lighting().environment);
        let [first, second, picture] =
            [pictures[0], pictures[1], &environment.picture].map(BindingResource::TextureView);
        self.gpu.group(
            &self.pipelines.compose,
            [uniform.as_entire_binding(), first, second, picture, BindingResource::Sampler(&environment.sampler)],
        )
    }

    /// `layers` are those of [`View::models`], and `target` is as large as they are, in [`DISPLAY`] or [`LINEAR`].
    pub fn compose(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        timer: &mut Timer,
        stage: &Stage,
        view: &View,
        layers: &[Layer],
        target: &TextureView,
    ) {
        let (shot, environment) = (layers[0].shot(), &stage.lighting().environment);
        let ([low, high], lit) = (shot.window, view.show.parameter().is_none());
        let window = Mat3A::from_cols(Vec3A::X * (high.x - low.x), Vec3A::Y * (high.y - low.y), low.extend(1.0).into());
        // The blurriest level has eight rows.
        let levels = environment.picture.texture().mip_level_count().saturating_sub(4) as f32;
        let composition = Composition {
            rays: frame::padded(shot.environment_from_world() * Mat3A::from(shot.camera.rays(shot.aspect)) * window),
            mesh_scale: shot.scale(stage).recip(),
            environment_scale: environment.scale.recip(),
            exposure: if lit { view.exposure.exp2() } else { 1.0 },
            blur: (view.blur * levels).ceil(),
            divider: (view.divider - low.x) / (high.x - low.x),
            hottest: HOTTEST,
            padding: [0.0; 2],
        };
        let format = target.texture().format();
        let tone_map = if format == LINEAR {
            0
        } else if lit {
            view.tone_map as u32
        } else {
            ToneMap::None as u32
        };
        let program = Program::from(Kind::Compose)
            .with("TONE_MAP", tone_map)
            .with("COMPARE", view.compare as u32)
            .with("BLURRED", composition.blur > 0.0);
        let group = self.compose_group(composition, stage, [layers[0].picture(), layers[layers.len() - 1].picture()]);
        draw_screen(
            &mut screen_pass(encoder, &[target], timer.pass("compose")),
            &self.pipeline(program, format, Raster::default()),
            &[&group],
        );
    }

    fn sum(&self, stage: &Stage, pictures: [&TextureView; 2], factor: f32) -> Difference {
        let (sums, mut encoder) = (self.gpu.target([SUMS_ACROSS; 2], LINEAR, 1), self.gpu.encoder());
        let group = self.compose_group(Composition::zeroed(), stage, pictures);
        draw_screen(
            &mut screen_pass(&mut encoder, &[&sums], None),
            &self.pipeline(Kind::Sum, LINEAR, Raster::default()),
            &[&group],
        );
        self.gpu.submit(encoder);
        Difference { sums: self.gpu.read(&sums), factor }
    }

    /// The mean error of the first layer against the second, over the mesh.
    pub fn error(&self, stage: &Stage, layers: &[Layer]) -> Option<Difference> {
        let [first, second] = layers else { return None };
        Some(self.sum(stage, [first.picture(), second.picture()], 1.0))
    }

    /// The noise that is left in a stochastic layer, estimated from how far its last draw is from the mean.
    pub fn noise(&self, stage: &Stage, layer: &Layer) -> Option<Difference> {
        let (last, draws) = layer.last_draw()?;
        Some(self.sum(stage, [last, layer.picture()], draws.sqrt().recip()))
    }
}
