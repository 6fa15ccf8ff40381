//! What is drawn on one side of the divider: a film, and the traced one that a real-time film may refine into.

use crate::film::Film;
use crate::film::work::Room;
use crate::recording::Recording;
use crate::shot::Shot;
use crate::{GpuScene, Lighting, Renderer};

/// The traced picture fades in over this many samples, by which time it is the cleaner of the two once denoised.
pub const FADE_SAMPLES: u32 = 12;

/// Whether a real-time film goes on into a traced one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Refining {
    No,
    /// Not yet, but the traced film's textures are kept for when it does.
    Later,
    Yes,
}

pub struct Side {
    pub film: Film,
    refinement: Option<Film>,
    refining: Refining,
    /// The refinement is blended straight into the real-time film, so that the fade needs no texture of its own. These
    /// are the samples that were last blended in, and whether they were denoised.
    blended: Option<(u32, bool)>,
}

/// The share of the picture that is the refinement's, once that has this many samples.
fn faded(samples: u32) -> f32 {
    samples.min(FADE_SAMPLES) as f32 / FADE_SAMPLES as f32
}

impl Side {
    pub fn new(scene: &GpuScene, shot: Shot, room: Room) -> Self {
        Self { film: Film::new(scene, shot, room, false), refinement: None, refining: Refining::No, blended: None }
    }

    pub fn aim(&mut self, scene: &GpuScene, shot: Shot, room: Room, refining: Refining) {
        self.refining = if shot.lighting == Lighting::Realtime { refining } else { Refining::No };
        let is_restarted = match (self.refining, &mut self.refinement) {
            (Refining::No, refinement) => refinement.take().is_some(),
            (_, Some(film)) => film.aim(scene, shot.traced(), room),
            (_, refinement) => refinement.replace(Film::new(scene, shot.traced(), room, true)).is_some(),
        };
        if self.film.aim(scene, shot, room) {
            self.blended = None;
        } else if is_restarted || self.refining != Refining::Yes {
            self.blended.take().inspect(|_| self.film.restart());
        }
    }

    /// Forgets what its film has drawn.
    pub fn restart_film(&mut self) {
        self.blended = None;
        self.film.restart();
    }

    /// Those that are being drawn.
    pub fn films(&self) -> impl Iterator<Item = &Film> {
        [&self.film].into_iter().chain(self.refinement.iter().filter(|_| self.refining == Refining::Yes))
    }

    pub fn films_mut(&mut self) -> impl Iterator<Item = &mut Film> {
        [&mut self.film].into_iter().chain(self.refinement.iter_mut().filter(|_| self.refining == Refining::Yes))
    }

    /// Brings the film's picture up to date with all that has been traced.
    pub fn develop(&mut self, renderer: &Renderer, scene: &GpuScene, recording: &mut Recording, denoise: bool) {
        self.film.develop(renderer, scene, recording, denoise, None);
        let refinement = self.refinement.as_mut().filter(|film| self.refining == Refining::Yes && film.samples() > 0);
        let Some((refinement, target)) = refinement.zip(self.film.picture()) else { return };
        let now = (refinement.samples(), denoise);
        let before = self.blended.replace(now);
        if before != Some(now) {
            // The target holds some of the traced picture already. This leaves the real-time one its proper share.
            let [had, wanted] = [before.map_or(0, |(samples, _)| samples), now.0].map(faded);
            let share = if wanted == 1.0 { 1.0 } else { (wanted - had) / (1.0 - had) };
            refinement.develop(renderer, scene, recording, denoise, Some((target, share)));
        }
    }
}
