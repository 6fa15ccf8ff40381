//! Keeping the lamps and the exposure right for the mesh that is on screen.

use glam::{DAffine3, DVec3, Vec3};
use renderer::View;
use scene::{Hit, Mesh};

use super::Session;
use crate::cli::Lamps;
use crate::exposure;
use crate::inputs::Named;
use crate::window::document::Document;
use crate::window::messages::Severity;
use crate::window::studio::{self, Rig};

impl Session {
    /// The view, with the mesh's own lamps if those shine.
    pub fn shown_view(&self) -> View {
        let mut view = self.view.clone();
        view.lamps.extend(self.document().filter(|_| self.shines_mesh_lamps()).iter().flat_map(|own| &own.mesh.lamps));
        view
    }

    pub fn shines_mesh_lamps(&self) -> bool {
        self.surroundings.mesh_lamps
    }

    /// The stops that are added to the exposure for this mesh's own lamps.
    fn allowance(&self, mesh: &Mesh) -> f32 {
        if self.shines_mesh_lamps() { exposure::suited(mesh, &self.surroundings.named) } else { 0.0 }
    }

    /// Switches the mesh's own lamps, and moves the exposure to suit.
    pub fn shine_mesh_lamps(&mut self, shine: bool) {
        let Some(mesh) = self.document().map(|document| document.mesh.clone()) else { return };
        let before = self.allowance(&mesh);
        self.surroundings.mesh_lamps = shine;
        self.view.exposure = (self.view.exposure + self.allowance(&mesh) - before).clamp(-40.0, 40.0);
    }

    /// Readies the light on screen for a document that has no scene of its own: its lamps shine, at an exposure that
    /// suits them, and the user's lamps stand around it as they stood around the last.
    pub(super) fn relight_for(&mut self, next: &Document) {
        let (mut exposure, first) = (self.view.exposure, self.first.take());
        if let Some((before, mesh)) = self.document().map(|own| (studio::sphere(own), own.mesh.clone())) {
            exposure -= self.allowance(&mesh);
            self.move_lamps(before, studio::sphere(next));
        }
        // A scene that was saved without them stays as it was.
        let saved = first.as_ref().filter(|own| !own.saved.is_empty()).map(|own| own.lamps.unwrap_or(Lamps::None));
        self.surroundings.mesh_lamps = saved.or(self.typed_lamps) != Some(Lamps::None) && !next.mesh.lamps.is_empty();
        if first.is_none_or(|own| own.exposure.is_none()) {
            self.view.exposure = (exposure + self.allowance(&next.mesh)).clamp(-40.0, 40.0);
        }
    }

    /// Takes the lamps from around one sphere to around another.
    pub(super) fn move_lamps(&mut self, (from, before): (DVec3, f32), (to, after): (DVec3, f32)) {
        let scale = DAffine3::from_scale(DVec3::splat((after / before).into()));
        let transform = DAffine3::from_translation(to) * scale * DAffine3::from_translation(-from);
        self.view.lamps.iter_mut().for_each(|lamp| *lamp = lamp.transformed(transform));
    }

    /// Replaces all the light by a rig's.
    pub fn set_rig(&mut self, rig: &Rig) {
        let Some(scene) = &self.scene else { return };
        (self.view.lamps, self.view.ground) = (rig.lamps(scene), rig.ground());
        (self.view.suns, self.view.exposure, self.surroundings.mesh_lamps) = (Vec::new(), 0.0, false);
        self.surroundings.named = Named::Builtin("none".into());
        self.loader.environment(self.surroundings.named.clone());
    }

    /// Moves a lamp so that its highlight lies where a ray from the camera, in this direction, has met the mesh.
    pub(super) fn aim_lamp(&mut self, lamp: usize, hit: Hit, direction: Vec3) {
        let Some((scene, lamp)) = self.scene.as_ref().zip(self.view.lamps.get_mut(lamp)) else { return };
        let (origin, floor) = (scene.document.mesh.origin, scene.document.bounds[0].y);
        studio::reflect_in(lamp, origin + hit.point.as_dvec3(), hit.normal, direction);
        if self.view.ground.albedo().is_some() && lamp.position.y < origin.y + f64::from(floor) {
            let remedy =
                "That spot mirrors the ground, so the lamp is now under it. Click higher up, or bring the lamp nearer.";
            self.messages.say(Severity::Note, remedy);
        }
    }
}
