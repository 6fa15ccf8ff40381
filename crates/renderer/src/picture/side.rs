//! What is drawn on one side of the divider: a film, and the traced one that a real-time film may refine into.

use wgpu::TextureView;

use crate::film::Film;
use crate::gpu::Timer;
use crate::passes::accumulate;
use crate::shot::Shot;
use crate::{Gpu, GpuScene, Lighting, Renderer};

/// The traced picture fades in over so many samples, by which time it is the cleaner of the two once denoised.
pub const FADE_SAMPLES: u32 = 12;

pub struct Side {
    pub film: Film,
    refinement: Option<Film>,
    /// The two films together, while one fades into the other.
    blend: Option<TextureView>,
}

impl Side {
    pub fn new(gpu: &Gpu, scene: &GpuScene, shot: Shot) -> Self {
        Self { film: Film::new(gpu, scene, shot), refinement: None, blend: None }
    }

    pub fn aim(&mut self, gpu: &Gpu, scene: &GpuScene, shot: Shot, refines: bool) {
        match (refines && shot.lighting == Lighting::Realtime, &mut self.refinement) {
            (true, Some(film)) => film.aim(gpu, scene, shot.traced()),
            (true, None) => self.refinement = Some(Film::new(gpu, scene, shot.traced())),
            (false, _) => (self.refinement, self.blend) = (None, None),
        }
        self.film.aim(gpu, scene, shot);
    }

    pub fn films(&self) -> impl Iterator<Item = &Film> {
        [&self.film].into_iter().chain(&self.refinement)
    }

    pub fn films_mut(&mut self) -> impl Iterator<Item = &mut Film> {
        [&mut self.film].into_iter().chain(&mut self.refinement)
    }

    /// The share of the picture that is the refinement's.
    fn faded(&self) -> f32 {
        self.refinement.as_ref().map_or(0.0, |film| film.samples().min(FADE_SAMPLES) as f32 / FADE_SAMPLES as f32)
    }

    /// Brings [`Self::picture`] up to date with the films.
    pub fn develop(&mut self, renderer: &Renderer, scene: &GpuScene, timer: &mut Timer, denoise: bool) {
        self.films_mut()
            .filter(|film| film.samples() > 0)
            .for_each(|film| film.develop(renderer, scene, timer, denoise));
        let (gpu, share, size) = (&renderer.gpu, self.faded(), self.film.shot().framing.size);
        self.blend = self.refinement.as_ref().filter(|_| 0.0 < share && share < 1.0).map(|traced| {
            let target = gpu.target("blend", size, accumulate::FORMAT);
            renderer.accumulate.blend(gpu, timer, [self.film.picture(), traced.picture()], share, &target);
            target
        });
    }

    pub fn picture(&self) -> &TextureView {
        let film = self.refinement.as_ref().filter(|_| self.faded() == 1.0).unwrap_or(&self.film);
        self.blend.as_ref().unwrap_or(film.picture())
    }
}
