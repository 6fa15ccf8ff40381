//! Puts one or two films over the background, and tone-maps.

use glam::{Mat3A, UVec2, Vec3, Vec4};
use scene::Slot;
use wgpu::{TextureFormat, TextureView};

use crate::pipeline::{Bindings, Pipelines, Raster};
use crate::program::Program;
use crate::recording::Recording;
use crate::shared::{padded, shared};
use crate::shot::Shot;
use crate::view::{ToneMap, View};
use crate::{Background, GpuScene};

/// A picture to display. It is sRGB-encoded by the shader, which is what both egui and PNG expect.
pub const DISPLAY: TextureFormat = TextureFormat::Rgba8Unorm;
/// A picture of radiance, with no exposure or tone map.
pub const LINEAR: TextureFormat = TextureFormat::Rgba32Float;
/// The relative error at the hot end of the heat map.
pub const HOTTEST: f32 = 0.25;

shared! {
    struct Composition {
        rays: [Vec4; 3],
        background: Vec3,
        mesh_scale: f32,
        environment_scale: f32,
        exposure: f32,
        size: UVec2,
        blur: f32,
        divider: f32,
        hottest: f32,
    } + 1
}

/// The heat map's sRGB colour at `t` from 0 to 1, as the shader's function of this name has it, for a legend.
pub fn heat(t: f32) -> [u8; 3] {
    [1.7 * t, 1.5 * t - 0.5, (2.0 * t).min(1.0 - 1.4 * t).max(3.0 * t - 2.3)].map(|channel| (255.0 * channel) as u8)
}

/// With no tone map, radiance stays linear.
pub fn program(tone_map: Option<ToneMap>, view: &View, [blurred, tinted, sees_through]: [bool; 3]) -> Program {
    // A share is shown as it is, a larger number on a logarithmic ramp, and a colour through the tone map.
    let shown: u32 = match view.show.parameter() {
        Some(Slot::Haze) => 2,
        Some(Slot::AnisotropyRotation) => 4,
        Some(Slot::FilmThickness) => 5,
        Some(slot) if slot.is_vector() || slot == Slot::HazeG => 3,
        Some(slot) if !slot.is_color() => 1 + u32::from(slot.row().range[1] > 1.0),
        _ => 0,
    };
    let kind: u32 = match view.backdrop() {
        Background::Environment => 0,
        Background::Color(_) => 1,
        Background::Transparent => 2,
        Background::Chequerboard => 3,
    };
    Program::new("passes/compose", &["screen_vertex", "compose_fragment"])
        .with("TONE_MAP", tone_map.map_or(0, |tone_map| tone_map as u32))
        .with("COMPARE", view.compare as u32)
        .with("BACKGROUND", kind)
        .with("BLURRED", blurred)
        .with("TINTED", tinted)
        .with("SEES_THROUGH", sees_through)
        .with("SHOWN", shown)
}

/// What is composed: the pictures left and right of the divider, and how they were taken.
pub struct Sides<'a> {
    pub pictures: [&'a TextureView; 2],
    pub tint: Option<&'a TextureView>,
    pub shot: &'a Shot,
}

#[derive(Default)]
pub struct ComposePass(Pipelines);

impl ComposePass {
    /// `target` is at least as large as the pictures, in [`DISPLAY`] or [`LINEAR`].
    pub fn draw(&self, recording: &mut Recording, scene: &GpuScene, view: &View, sides: Sides, target: &TextureView) {
        let gpu = recording.gpu;
        let (shot, environment) = (sides.shot, &scene.environment().prefiltered);
        let (framing, is_lit) = (shot.framing, view.show.parameter().is_none());
        let [low, high] = framing.window;
        let rays = Mat3A::from(framing.camera.rays(framing.aspect)) * framing.whole_from_part();
        // The blurriest level has eight rows.
        let levels = environment.picture.texture().mip_level_count().saturating_sub(4) as f32;
        let composition = Composition {
            rays: padded(shot.world_from_environment().transpose() * rays),
            mesh_scale: shot.scale(scene).recip(),
            environment_scale: environment.scale.recip(),
            exposure: if is_lit { view.exposure.exp2() } else { 1.0 },
            blur: (view.blur * levels).ceil(),
            divider: (view.divider - low.x) / (high.x - low.x),
            hottest: HOTTEST,
            background: if let Background::Color(color) = view.backdrop() { color } else { Vec3::ZERO },
            size: framing.size.into(),
            padding: Default::default(),
        };
        let bindings = Bindings::default()
            .uniform(gpu, "composition", composition)
            .texture("first", sides.pictures[0])
            .texture("second", sides.pictures[1])
            .texture("glass_tint", sides.tint.unwrap_or(sides.pictures[0]))
            .texture("backdrop", &environment.picture)
            .sampler("backdrop_sampler", &environment.sampler);
        let format = target.texture().format();
        let tone_map = (format != LINEAR).then_some(if is_lit { view.tone_map } else { ToneMap::None });
        let program = program(tone_map, view, [composition.blur > 0.0, sides.tint.is_some(), scene.has_openings()]);
        let pipeline = self.0.render(gpu, &program, &Raster::screen(&[format]));
        pipeline.draw_screen(gpu, &mut recording.pass_replacing("compose", target, framing.size), &[&bindings]);
    }
}
