//! A view of a scene, drawn one slice at a time.

mod side;

use std::time::{Duration, Instant};

pub use self::side::FADE_SAMPLES;
use self::side::Side;
use crate::film::Film;
use crate::gpu::{Failure, Timer};
use crate::passes::compose::Sides;
use crate::passes::difference::Difference;
use crate::shot::Shot;
use crate::{Framing, GpuScene, Renderer, View};

/// Fewer samples than this say little about their own noise.
const LEAST_SAMPLES_FOR_NOISE: u32 = 8;

/// Whether noise makes up much of an error between two pictures. If one is `sampled`, noise that cannot be told does.
pub fn is_noisy(error: f32, noise: Option<f32>, sampled: bool) -> bool {
    noise.map_or(sampled, |noise| noise > 0.3 * error)
}

/// What one call of [`Picture::advance`] did.
#[derive(Clone, Copy, Debug)]
pub struct Slice {
    /// From submitting it to its end.
    pub took: Duration,
    /// Whether every pixel has gained samples.
    pub gained: bool,
}

/// A view of a scene as it is being drawn: a film for each side of its divider.
pub struct Picture {
    sides: Vec<Side>,
    /// Times its passes. It is off until it is replaced.
    pub timer: Timer,
}

impl Default for Picture {
    fn default() -> Self {
        Self { sides: Vec::new(), timer: Timer::off() }
    }
}

impl Picture {
    /// Whether what is drawn for one view serves for the other too, so that only [`Self::compose`] must be redone.
    pub fn serves_both(views: [&View; 2], framing: Framing) -> bool {
        Shot::all(views[0], framing) == Shot::all(views[1], framing)
    }

    /// Says what to draw. What has been drawn is kept if it still applies.
    pub fn aim(&mut self, renderer: &Renderer, scene: &GpuScene, view: &View, framing: Framing) {
        let view = scene.possible(view);
        let shots = Shot::all(&view, framing);
        self.sides.truncate(shots.len());
        for (index, shot) in shots.into_iter().enumerate() {
            if index == self.sides.len() {
                self.sides.push(Side::new(&renderer.gpu, scene, shot.clone()));
            }
            self.sides[index].aim(&renderer.gpu, scene, shot, view.is_refined());
        }
    }

    fn films(&self) -> impl Iterator<Item = &Film> {
        self.sides.iter().flat_map(Side::films)
    }

    /// Forgets all that has been drawn.
    pub fn restart(&mut self, renderer: &Renderer) {
        self.sides.iter_mut().flat_map(Side::films_mut).for_each(|film| film.restart(&renderer.gpu));
    }

    /// Forgets what has been drawn at frame rate, to time it again. Returns whether there was any.
    pub fn redraw(&mut self, renderer: &Renderer) -> bool {
        let films = self.sides.iter_mut().map(|side| &mut side.film).filter(|film| !film.shot().is_stochastic());
        films.map(|film| film.restart(&renderer.gpu)).count() > 0
    }

    /// Draws a slice of about `slice_time` on the way to `samples` a pixel, and waits for it. There is none once the
    /// picture is done.
    pub fn advance(
        &mut self,
        renderer: &Renderer,
        scene: &mut GpuScene,
        samples: u32,
        slice_time: Duration,
    ) -> Result<Option<Slice>, Failure> {
        let unfinished = self.sides.iter_mut().flat_map(Side::films_mut).filter(|film| !film.is_done(samples));
        let behind = unfinished.min_by_key(|film| (film.samples(), film.shot().is_stochastic()));
        let Some(film) = behind else { return Ok(None) };
        let before = film.samples();
        let took = film.advance(renderer, scene, &mut self.timer, samples, slice_time)?;
        Ok(Some(Slice { took, gained: film.samples() > before }))
    }

    /// Whether every pixel has something to show.
    pub fn is_showable(&self) -> bool {
        !self.sides.is_empty() && self.sides.iter().all(|side| side.film.samples() > 0)
    }

    /// In pixels.
    pub fn size(&self) -> [u32; 2] {
        self.films().next().map_or([1, 1], |film| film.shot().framing.size)
    }

    /// The fewest samples that a stochastic model or the tracer has so far, if one is shown.
    pub fn samples(&self) -> Option<u32> {
        self.films().filter(|film| film.shot().is_stochastic()).map(Film::samples).min()
    }

    /// Draws it into a target of its size, in [`crate::DISPLAY`] or [`crate::LINEAR`]. Waits, and returns how long.
    pub fn compose(
        &mut self,
        renderer: &Renderer,
        scene: &GpuScene,
        view: &View,
        target: &wgpu::TextureView,
    ) -> Result<Duration, Failure> {
        self.sides.iter_mut().for_each(|side| side.develop(renderer, scene, &mut self.timer, view.denoise));
        if let Some((first, last)) = self.sides.first().zip(self.sides.last()) {
            let sides =
                Sides { pictures: [first.picture(), last.picture()], tint: first.film.tint(), shot: first.film.shot() };
            renderer.compose.draw(&renderer.gpu, &mut self.timer, scene, view, sides, target);
        }
        let start = Instant::now();
        renderer.gpu.finish().map(|()| start.elapsed())
    }

    pub(crate) fn difference(&self, renderer: &Renderer) -> Result<Option<Difference>, Failure> {
        let [first, second] = &self.sides[..] else { return Ok(None) };
        renderer.difference.measure(&renderer.gpu, [first.picture(), second.picture()]).map(Some)
    }

    /// The first side's mean relative error against the second, as last composed, if two are compared.
    pub fn error(&self, renderer: &Renderer) -> Result<Option<f32>, Failure> {
        Ok(self.difference(renderer)?.map(Difference::ratio))
    }

    /// The relative noise that is left in a stochastic film before any filter, where that can be told.
    pub fn noise(&self, renderer: &Renderer) -> Result<Option<f32>, Failure> {
        let sampled = self.films().filter(|film| film.samples() >= LEAST_SAMPLES_FOR_NOISE);
        let noises = sampled.map(|film| film.noise(renderer)).collect::<Result<Vec<_>, _>>()?;
        Ok(noises.into_iter().flatten().reduce(f32::max))
    }
}
