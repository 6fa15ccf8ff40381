//! Draws the ground under a rasterised picture of the mesh.

use glam::{Vec3, Vec4};
use wgpu::{BlendComponent, BlendFactor, BlendState, TextureView};

use crate::lamps::LightCount;
use crate::pipeline::{Bindings, Pipelines, Raster};
use crate::program::Program;
use crate::recording::Recording;
use crate::shared::{padded, shared};
use crate::shot::Shot;
use crate::{GpuScene, Lighting};

shared! {
    struct Ground {
        origins: [Vec4; 3],
        directions: [Vec4; 3],
        color: Vec3,
        height: f32,
        sky: Vec3,
    } + 1
}

pub fn program(shot: &Shot, lights: LightCount, tinted: bool) -> Program {
    let program = Program::new("passes/ground", &["screen_vertex", "ground_fragment"])
        .with("MATTE", !shot.ground.shows_only_shadows())
        .with("TINTED", tinted)
        .with("SHADOWED", shot.lighting == Lighting::Realtime);
    lights.specialise(program)
}

#[derive(Default)]
pub struct GroundPass(Pipelines);

impl GroundPass {
    /// `lights` binds the frame, the lamps' shadows and the light cache. The film comes with its glass's tint.
    pub fn draw(
        &self,
        recording: &mut Recording,
        scene: &GpuScene,
        shot: &Shot,
        lights: &Bindings,
        (film, tint): (&TextureView, Option<&TextureView>),
    ) {
        let (gpu, space, albedo) = (recording.gpu, scene.mesh().space(), shot.ground.albedo());
        let [origins, directions] = shot.framing.rays(space).map(padded);
        let ground = Ground {
            origins,
            directions,
            // All of its light is indirect.
            color: albedo.unwrap_or_default() * shot.frame(scene, 0, 1).show.y,
            height: space.ground(),
            sky: scene.environment().sky(gpu).on_ground(),
            padding: [0],
        };
        let under = BlendComponent {
            src_factor: BlendFactor::OneMinusDstAlpha,
            dst_factor: BlendFactor::One,
            ..Default::default()
        };
        let blend = Some(BlendState { color: under, alpha: under });
        let target = wgpu::ColorTargetState { blend, ..film.texture().format().into() };
        let raster = Raster { targets: vec![Some(target)], ..Raster::default() };
        let pipeline = self.0.render(gpu, &program(shot, scene.light_count(shot), tint.is_some()), &raster);
        let mut pass = recording.pass_over("ground", film, shot.framing.size);
        // With no tint, any picture will do.
        let bindings = lights.clone().texture("glass_tint", tint.unwrap_or(&scene.environment().prefiltered.picture));
        pipeline.draw_screen(gpu, &mut pass, &[&bindings.uniform(gpu, "ground", ground)]);
    }
}
