//! The colour that glass gives to the ground and the background, which a film's one coverage cannot hold.

use wgpu::TextureView;

use crate::gpu::Timer;
use crate::passes::mesh::{Strip, Targets};
use crate::shot::Shot;
use crate::{GpuScene, Lighting, Model, Renderer};

/// There is none without coloured glass. Thin glass bends no ray, so this serves a traced film too.
pub fn draw(renderer: &Renderer, scene: &mut GpuScene, shot: &Shot) -> Option<TextureView> {
    if !scene.has_glass() || shot.show.parameter().is_some() {
        return None;
    }
    let (gpu, shot) =
        (&renderer.gpu, &Shot { shading: Model::Celadon.into(), lighting: Lighting::Local, ..shot.clone() });
    let materials = Some(scene.bind_materials(renderer, shot)).filter(|all| all.iter().any(|own| own.tints))?;
    let (targets, frame) = (Targets::for_tints(gpu, shot), scene.bind_frame(renderer, shot, 0, 1));
    let mut first_draw = 0;
    loop {
        let strip =
            Strip { scene, materials: &materials, shot, frame: &frame, rows: 0..shot.framing.size[1], first_draw };
        let commands;
        (commands, first_draw) = renderer.mesh.record(gpu, &mut Timer::off(), &targets, strip);
        gpu.submit(commands);
        if first_draw == 0 {
            return Some(targets.color);
        }
    }
}
