//! The colour that glass gives to the ground and the background, which a film's one coverage cannot hold.

use wgpu::TextureView;

use crate::gpu::{Timer, size_of_view};
use crate::pace::SAFE_TRIANGLES;
use crate::passes::mesh::{self, Attachments, Strip};
use crate::recording::Recording;
use crate::shot::Shot;
use crate::{GpuScene, Lighting, Model, Renderer};

/// It has no texture without coloured glass.
#[derive(Default)]
pub struct Tint(Option<TextureView>);

impl Tint {
    pub fn view(&self) -> Option<&TextureView> {
        self.0.as_ref()
    }

    /// Draws it into a texture of the size `room`. Thin glass bends no ray, so this serves a traced film too.
    pub fn draw(
        &mut self,
        renderer: &Renderer,
        scene: &mut GpuScene,
        shot: &Shot,
        room: [u32; 2],
        attachments: &mut Attachments,
    ) {
        let earlier = self.0.take().filter(|texture| size_of_view(texture) == room);
        if !scene.has_glass() || shot.show.parameter().is_some() {
            return;
        }
        let (gpu, shot) = (
            &renderer.gpu,
            &Shot { shading: Model::Celadon.into(), lighting: Lighting::Local, mirrors: false, ..shot.clone() },
        );
        let materials = &scene.bind_materials(renderer, shot);
        if !materials.iter().any(|own| own.tints) {
            return;
        }
        let color = self.0.insert(earlier.unwrap_or_else(|| gpu.target("tint", room, mesh::FORMAT)));
        let (targets, frame) =
            (attachments.targets(gpu, shot, color, true), &scene.bind_frame(renderer, shot, shot.frame(scene, 0, 1)));
        let (mut first_draw, mut untimed) = (0, Timer::off());
        loop {
            let (rows, mut recording) = (0..shot.framing.size[1], Recording::new(gpu, &mut untimed, "tint"));
            let strip = Strip { scene, materials, shot, frame, rows, first_draw, most_triangles: SAFE_TRIANGLES };
            first_draw = renderer.mesh.record(&mut recording, &targets, strip);
            gpu.submit(recording.encoder);
            if first_draw == 0 {
                return;
            }
        }
    }
}
