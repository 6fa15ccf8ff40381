//! Keeping the light on screen and the document's the same, and holding back a lighting that has crashed.

use renderer::{Choice, Lighting, View};

use super::Session;
use crate::window::light::{Light, relit};
use crate::window::loader::Job;
use crate::window::messages::Severity;
use crate::window::recovery::Sources;

impl Session {
    /// The light on screen, with the lighting that is held back if one is.
    pub(super) fn light(&self) -> Light {
        let view = View { lighting: self.held_back.unwrap_or(self.view.lighting), ..self.view.clone() };
        Light::new(self.surroundings.named.clone(), [self.surroundings.split_sum, self.surroundings.mesh_lamps], &view)
    }

    /// Tells the document what the panels have done to the light.
    pub(super) fn note_light(&mut self) {
        self.held_back.take_if(|_| self.view.lighting != Lighting::Local);
        let light = self.light();
        self.scene.iter_mut().for_each(|scene| scene.document.light.clone_from(&light));
    }

    /// Puts a light on screen.
    pub(super) fn take_on(&mut self, Light { environment, split_sum, mesh_lamps, view }: Light) {
        self.view = relit(&self.view, &view);
        if let Some(held_back) = &mut self.held_back {
            *held_back = std::mem::replace(&mut self.view.lighting, Lighting::Local);
        }
        let is_shown = self.surroundings.environment.as_ref().is_some_and(|(shown, _)| *shown == environment);
        let is_being_replaced =
            self.surroundings.named != environment && self.loader.jobs.is_running(&Job::Environment);
        if !is_shown || is_being_replaced {
            self.loader.environment(environment.clone());
        }
        (self.surroundings.named, self.surroundings.split_sum) = (environment, split_sum);
        self.surroundings.mesh_lamps = mesh_lamps;
    }

    /// Puts the document's light on screen, after an undo or a merge has changed it.
    pub(super) fn follow_light(&mut self) {
        if let Some(light) = self.document().map(|own| own.light.clone()).filter(|light| *light != self.light()) {
            self.take_on(light);
        }
    }

    /// What tells the document from others, across runs.
    pub(super) fn identity(&self) -> Option<String> {
        let scene = self.scene.as_ref()?;
        let file = scene.document.source().filter(|source| source.path().is_some());
        serde_json::to_string(&Sources::new(scene.source.as_ref(), file)).ok()
    }

    /// Call before the GPU is asked for a new picture, and once it has drawn that.
    pub fn note_drawing(&mut self, is_drawing: bool) {
        let document = is_drawing.then(|| self.identity()).flatten();
        self.disk.crash_mark.set(document.unwrap_or_default());
    }

    /// Shows a document that has just opened in `local`, if drawing it ended the last window that did.
    pub(super) fn beware_of_crash(&mut self) {
        self.view.lighting = self.held_back.take().unwrap_or(self.view.lighting);
        let has_crashed = self.identity().is_some_and(|own| self.disk.crash_mark.has_crashed(&own));
        if has_crashed && self.view.needs_rays() {
            let (lighting, message) = (self.view.lighting, "Celadon ended while it was last drawing this");
            (self.held_back, self.view.lighting, self.view.other_lighting) = (Some(lighting), Lighting::Local, None);
            let remedy = format!("To try {} again, choose it under Light and camera.", lighting.name());
            self.messages.say(Severity::Warning, format!("{message}, so it opens in local lighting. {remedy}"));
        }
    }
}
