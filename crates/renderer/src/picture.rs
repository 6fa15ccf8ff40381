//! A view of a scene, drawn one slice at a time.
//!
//! [`Picture::step`], [`Picture::compose`] and [`Picture::measure`] only submit work, and never wait for the GPU. A
//! command that has nothing else to do calls [`Picture::advance`] and [`Picture::finish`], which do wait.

mod measurement;
mod side;

use std::time::Duration;

pub use self::measurement::{Measured, Measurement, is_noisy};
pub use self::side::FADE_SAMPLES;
use self::side::{Refining, Side};
use crate::film::work::{Room, Work};
use crate::film::{Film, Ticket};
use crate::gpu::{Failure, Flight, Timer};
use crate::passes::compose::Sides;
use crate::recording::Recording;
use crate::shot::Shot;
use crate::{Display, Framing, Gpu, GpuScene, Renderer, View};

/// Fewer samples than this say little about their own noise.
const LEAST_SAMPLES_FOR_NOISE: u32 = 8;

/// What one call of [`Picture::step`] did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// It submitted a slice, and there are more to come.
    Submitted,
    /// Every pixel of a film has gained samples, which composing the picture now would show.
    Gained,
    /// Nothing can be submitted until the GPU has finished something.
    Waiting,
    /// Every slice has been submitted.
    Done,
}

/// A slice's side, its film on that side, and what that film is to be told.
type Slice = ([usize; 2], Ticket);

/// A view of a scene as it is being drawn: a film for each side of its divider.
pub struct Picture {
    sides: Vec<Side>,
    flight: Flight<Option<Slice>>,
    /// What the GPU has spent on it since [`Self::take_gpu_time`].
    gpu_time: Duration,
    /// Times its passes. It is off until it is replaced.
    pub timer: Timer,
    /// The size of the window that it is for, if any. Its textures are then allocated at that size, so that a coarse
    /// preview needs none of its own, and the tracer lowers its resolution if they do not fit.
    pub window: Option<[u32; 2]>,
    /// Whether a view that refines is to stay real-time for now.
    pub delays_refinement: bool,
}

impl Default for Picture {
    fn default() -> Self {
        let (sides, flight, gpu_time) = Default::default();
        Self { sides, flight, gpu_time, timer: Timer::off(), window: None, delays_refinement: false }
    }
}

impl Picture {
    /// Whether what is drawn for one view serves for the other too, so that only [`Self::compose`] must be redone.
    pub fn serves_both(views: [&View; 2], framing: Framing) -> bool {
        Shot::all(views[0], framing) == Shot::all(views[1], framing)
    }

    /// Says what to draw, which must be no larger than its window. What has been drawn is kept if it still applies.
    pub fn aim(&mut self, scene: &GpuScene, view: &View, framing: Framing) {
        let view = scene.possible(view);
        let room = Room { size: self.window.unwrap_or(framing.size), is_flexible: self.window.is_some() };
        let refining = match view.is_refined() {
            false => Refining::No,
            true if self.delays_refinement => Refining::Later,
            true => Refining::Yes,
        };
        let shots = Shot::all(&view, framing);
        self.sides.truncate(shots.len());
        for (index, shot) in shots.into_iter().enumerate() {
            if index == self.sides.len() {
                self.sides.push(Side::new(scene, shot.clone(), room));
            }
            self.sides[index].aim(scene, shot, room, refining);
        }
    }

    fn films(&self) -> impl Iterator<Item = &Film> {
        self.sides.iter().flat_map(Side::films)
    }

    /// Forgets all that has been drawn.
    pub fn restart(&mut self) {
        for side in &mut self.sides {
            side.restart_film();
            side.films_mut().skip(1).for_each(Film::restart);
        }
    }

    /// Forgets what has been drawn at frame rate, to time it again. Returns whether there was any.
    pub fn redraw(&mut self) -> bool {
        self.sides.iter_mut().filter(|side| !side.film.shot().is_stochastic()).map(Side::restart_film).count() > 0
    }

    /// Notes what the GPU has finished, and returns whether that is everything. It never blocks.
    pub fn poll(&mut self, gpu: &Gpu) -> Result<bool, Failure> {
        for (slice, elapsed) in self.flight.retire(gpu)? {
            self.gpu_time += elapsed.likely;
            if let Some(([side, film], ticket)) = slice
                && let Some(film) = self.sides.get_mut(side).and_then(|side| side.films_mut().nth(film))
            {
                film.learn(ticket, elapsed);
            }
        }
        Ok(self.flight.len() == 0)
    }

    /// How long the GPU has worked on what it was seen to finish since this was last called.
    pub fn take_gpu_time(&mut self) -> Duration {
        std::mem::take(&mut self.gpu_time)
    }

    /// Submits a slice of about `slice_time` on the way to `samples` a pixel, if it can. It never blocks.
    pub fn step(
        &mut self,
        renderer: &Renderer,
        scene: &mut GpuScene,
        samples: u32,
        slice_time: Duration,
    ) -> Result<Progress, Failure> {
        let gpu = &renderer.gpu;
        self.poll(gpu)?;
        let films = self
            .sides
            .iter_mut()
            .enumerate()
            .flat_map(|(side, own)| own.films_mut().enumerate().map(move |(index, film)| ([side, index], film)));
        let unfinished = films.filter(|(_, film)| !film.is_done(samples));
        let Some((place, film)) = unfinished.min_by_key(|(_, film)| (film.samples(), film.shot().is_stochastic()))
        else {
            return Ok(Progress::Done);
        };
        if self.flight.len() >= gpu.most_in_flight() as usize {
            return Ok(Progress::Waiting);
        }
        let (before, mut recording) = (film.samples(), Recording::new(gpu, &mut self.timer, "slice"));
        let ticket = film.record(&mut Work { renderer, scene, recording: &mut recording, samples, slice_time })?;
        if let Some(ticket) = ticket {
            self.flight.submit(gpu, recording.encoder, Some((place, ticket)));
        }
        Ok(match ticket {
            _ if film.samples() > before => Progress::Gained,
            Some(_) => Progress::Submitted,
            None => Progress::Waiting,
        })
    }

    /// Takes a step, and waits if the GPU must finish something first. Returns whether there is more to submit.
    pub async fn advance(
        &mut self,
        renderer: &Renderer,
        scene: &mut GpuScene,
        samples: u32,
        slice_time: Duration,
    ) -> Result<bool, Failure> {
        let progress = self.step(renderer, scene, samples, slice_time)?;
        if progress == Progress::Waiting {
            self.flight.wait(&renderer.gpu).await?;
        }
        Ok(progress != Progress::Done)
    }

    /// Waits until the GPU has finished all that was submitted, and then returns [`Self::take_gpu_time`].
    pub async fn finish(&mut self, gpu: &Gpu) -> Result<Duration, Failure> {
        while !self.poll(gpu)? {
            self.flight.wait(gpu).await?;
        }
        Ok(self.take_gpu_time())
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

    /// How many pixels each way share one traced pixel. It is above 1 only in a window that is short of memory.
    pub fn enlargement(&self) -> u32 {
        self.films().map(Film::enlargement).fold(1, u32::max)
    }

    /// Submits its composition into a display that is at least as large, if it is showable.
    pub fn compose(&mut self, renderer: &Renderer, scene: &GpuScene, view: &View, display: &Display) {
        if !self.is_showable() {
            return;
        }
        let (gpu, size) = (&renderer.gpu, self.size());
        let mut recording = Recording::new(gpu, &mut self.timer, "compose");
        self.sides.iter_mut().for_each(|side| side.develop(renderer, scene, &mut recording, view.denoise));
        let [first, last] = [0, self.sides.len() - 1].map(|side| &self.sides[side].film);
        if let Some(pictures) = first.picture().zip(last.picture()) {
            let sides = Sides { pictures: pictures.into(), tint: first.tint(), shot: first.shot() };
            renderer.compose.draw(&mut recording, scene, view, sides, &display.view);
            display.note_size(gpu, &mut recording.encoder, size);
        }
        self.flight.submit(gpu, recording.encoder, None);
    }

    /// Starts to measure its noise, and the first side's error against the second as they were last composed.
    pub fn measure(&self, renderer: &Renderer) -> Measurement {
        let difference = match &self.sides[..] {
            [first, second] => first.film.picture().zip(second.film.picture()),
            _ => None,
        };
        let sampled = self.films().filter(|film| film.samples() >= LEAST_SAMPLES_FOR_NOISE);
        Measurement {
            difference: difference.map(|both| renderer.difference.measure(&renderer.gpu, both.into(), self.size())),
            noises: sampled.filter_map(|film| film.measure_noise(renderer)).collect(),
        }
    }
}
