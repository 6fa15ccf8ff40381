//! Draws the scene a step at a time: coarsely while things move on a slow GPU, and in full at rest.
//!
//! No step waits for the GPU. One that finds it busy says when to look again.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use platform::Instant;
use renderer::gpu::{Failure, POLL_INTERVAL, Timer};
use renderer::stepping::{Driver, Due, Stepped, Steps, Worker};
use renderer::{Background, Display, Framing, GpuScene, Measurement, Picture, Progress, Reflections, Renderer, View};
use scene::Material;

use super::refinement::{Quality, Refinement, Step};
use super::request::{Painted, Request, Status};
use super::tracing::Tracing;
use crate::window::timing::Work;

/// How often to look for what the light cache and the pipeline builds have finished.
const BACKGROUND_INTERVAL: Duration = Duration::from_millis(15);
const LEAST_SAMPLES: u32 = 64;
/// How long the slices in flight may take together. The panels' next frame queues behind them.
const LATENCY: Duration = Duration::from_millis(100);

/// How long a preview may take. A software rasteriser needs nearly as much again for the panels.
pub const BUDGET: Duration = Duration::from_millis(25);

pub struct Painter {
    renderer: Arc<Renderer>,
    /// What steps the light cache and the pipeline builds.
    driver: Driver,
    /// A request that has not been taken on yet, with its number.
    newest: Option<(u64, Request)>,
    /// There is none before the first request.
    painting: Option<Painting>,
}

impl Painter {
    pub fn new(renderer: Arc<Renderer>, driver: Driver) -> Self {
        Self { renderer, driver, newest: None, painting: None }
    }
}

impl Stepped for Painter {
    type Request = (u64, Request);
    type Answer = Painted;
    /// It stays at most one picture ahead of the window.
    const MOST_UNREAD: usize = 1;

    fn ask(&mut self, request: (u64, Request)) {
        self.newest = Some(request);
    }

    fn step(&mut self) -> (Option<Painted>, Due) {
        // A preview is always finished, or a drag could outrun every one.
        let is_free = self.painting.as_ref().is_none_or(|painting| !matches!(painting.preview, Preview::Drawing(_)));
        match (self.newest.take_if(|_| is_free), &mut self.painting) {
            (Some((number, request)), Some(painting)) => painting.take_on(number, request),
            (Some((number, request)), painting) => {
                *painting = Some(Painting::new(self.renderer.clone(), self.driver, number, request));
            }
            (None, _) => {}
        }
        let Some(painting) = &mut self.painting else { return (None, Due::WhenAsked) };
        match painting.step() {
            Ok((painted, _)) if self.newest.is_some() && painted.is_some() => (painted, Due::NOW),
            Ok(stepped) => stepped,
            // The answer wakes the window, which finds the failure for itself.
            Err(_) => (Some(painting.answer(false)), Due::Never),
        }
    }
}

/// Where the preview is.
#[derive(Clone, Copy)]
enum Preview {
    None,
    /// Its slices are being submitted, at this quality.
    Drawing(Quality),
    /// It has been composed. Its time on the GPU will correct the quality for this kind of picture.
    Running(usize),
}

/// What one step did to the picture.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stroke {
    /// The GPU must finish something first.
    Blocked,
    Unseen,
    Composed,
}

/// The request that is being drawn, and all that is kept from one request to the next.
struct Painting {
    renderer: Arc<Renderer>,
    driver: Driver,
    scene: GpuScene,
    request: Request,
    number: u64,
    is_answered: bool,
    /// Whether the view has changed in a way that only needs the picture composed again.
    recompose: bool,
    picture: Picture,
    preview: Preview,
    refinement: Refinement,
    tracing: Tracing,
    /// Whether the light cache or the tracer's pipelines are still to come.
    awaits_background: bool,
    measurements: VecDeque<Measurement>,
    /// What the light cache took for the states that no picture has been timed with yet.
    cache_time: Option<Duration>,
    /// What fits the budget, for real-time pictures and for sampled ones.
    quality: [Quality; 2],
    status: Status,
    /// The job that builds the pipelines which sliders can lead to, and what the last was started for.
    anticipating: Option<Worker<Steps<()>>>,
    anticipated: Option<(Material, View)>,
}

impl Painting {
    fn new(renderer: Arc<Renderer>, driver: Driver, number: u64, request: Request) -> Self {
        let scene = GpuScene::new(request.mesh.0.clone(), request.environment.0.clone(), request.materials.clone());
        let mut picture = Picture::default();
        picture.timer = Timer::new(&renderer.gpu);
        let is_software = renderer.gpu.is_software();
        Self {
            scene: scene.interactive(driver),
            is_answered: false,
            recompose: false,
            preview: Preview::None,
            refinement: Refinement::Stale,
            tracing: Tracing::Resting(Instant::now()),
            awaits_background: false,
            measurements: VecDeque::new(),
            cache_time: None,
            quality: if is_software { [Quality(0.4), Quality(0.15)] } else { [Quality::FULL, Quality(0.5)] },
            status: Status::default(),
            anticipating: None,
            anticipated: None,
            renderer,
            driver,
            request,
            number,
            picture,
        }
    }

    fn take_on(&mut self, number: u64, next: Request) {
        let revisions = self.scene.revisions();
        self.scene.set(&next.mesh.0, &next.environment.0, &next.materials);
        let serves = self.scene.revisions() == revisions
            && next.framing() == self.request.framing()
            && Picture::serves_both([&next.view, &self.request.view], next.framing());
        self.refinement = if serves { self.refinement.reopened() } else { Refinement::Stale };
        if !serves {
            (self.tracing, self.status.has_run) = (Tracing::Resting(Instant::now()), false);
            self.measurements.clear();
        }
        self.recompose |= next.view != self.request.view;
        (self.number, self.is_answered, self.request) = (number, false, next);
    }

    fn step(&mut self) -> Result<(Option<Painted>, Due), Failure> {
        let known = |status: &Status| (status.settled, status.has_run, status.error, status.noise);
        let before = known(&self.status);
        let stroke = self.paint()?;
        let is_busy = !self.receive()?;
        // The light cache takes every core, so it does not start while a software driver compiles the first picture.
        let is_previewing = match self.preview {
            Preview::None => false,
            Preview::Drawing(_) => true,
            Preview::Running(_) => !self.request.dragging,
        };
        if stroke != Stroke::Blocked && !is_previewing {
            self.awaits_background = self.follow_background();
        }
        self.status.settled = self.refinement == Refinement::Settled && !self.awaits_background && !is_busy;
        self.status.has_run |= self.status.settled;
        let has_news = stroke == Stroke::Composed || !self.is_answered || known(&self.status) != before;
        let is_shown = stroke == Stroke::Composed || self.refinement != Refinement::Stale;
        let painted = (has_news && is_shown).then(|| self.answer(stroke == Stroke::Composed));

        if self.status.settled && self.request.continuous && self.picture.redraw() {
            self.refinement = Refinement::Refining;
        } else if self.status.settled && !self.request.dragging {
            self.anticipate();
        }
        let own = match self.refinement.step(Instant::now(), self.request.dragging) {
            Step::Wait(pause) => pause,
            Step::Preview | Step::Refine => (stroke != Stroke::Blocked).then_some(Duration::ZERO),
        };
        let polls = [
            (is_busy || stroke == Stroke::Blocked).then_some(POLL_INTERVAL),
            self.awaits_background.then_some(BACKGROUND_INTERVAL),
        ];
        Ok((painted, polls.into_iter().flatten().chain(own).min().map_or(Due::WhenAsked, Due::After)))
    }

    fn answer(&mut self, is_composed: bool) -> Painted {
        self.is_answered = true;
        let work = is_composed.then(|| Work {
            size: self.picture.size(),
            passes: self.picture.timer.finish(),
            cache: self.cache_time.take(),
        });
        Painted { request: self.number, status: self.status.clone(), work }
    }

    /// Takes in what the GPU has finished, and returns whether that is everything.
    fn receive(&mut self) -> Result<bool, Failure> {
        let gpu = &self.renderer.gpu;
        while let Some(measured) = self.measurements.front().map(|oldest| oldest.poll(gpu)).transpose()?.flatten() {
            (self.status.error, self.status.noise) = (measured.error(), measured.noise);
            // A measurement comes after the picture that it is of.
            self.status.has_run |= self.status.samples.is_some_and(|samples| samples > 0);
            self.measurements.pop_front();
        }
        let is_idle = self.picture.poll(gpu)?;
        if let Preview::Running(kind) = self.preview
            && is_idle
        {
            self.quality[kind] = self.quality[kind].learnt(self.picture.take_gpu_time(), BUDGET);
            self.preview = Preview::None;
        }
        Ok(is_idle && self.measurements.is_empty())
    }

    /// Takes on the light cache's newest state, and starts to trace once that has settled. Returns whether either is
    /// still being waited for.
    fn follow_background(&mut self) -> bool {
        let Self { renderer, scene, request, .. } = self;
        let (view, framing) = (scene.possible(&request.view), request.framing());
        // Each move of an object would start the cache again, and take the cores that the preview needs.
        if request.dragging && !scene.has_cache() {
            return true;
        }
        if let Some(took) = scene.follow_cache(renderer, &view, framing) {
            self.cache_time = Some(self.cache_time.unwrap_or_default() + took);
            self.refinement = self.refinement.relit(request.dragging);
        }
        if !scene.is_cache_settled(&view) {
            return true;
        }
        let wants_tracing = view.is_refined() && !request.continuous && !request.dragging && !self.tracing.is_running();
        let prepare = || {
            let (build, renderer) = (scene.prepare_tracing(renderer, &view, framing), renderer.clone());
            Worker::start_quietly(self.driver, Steps::new(async move { build(&renderer) }))
        };
        if wants_tracing && self.tracing.advance(Instant::now(), prepare) {
            self.refinement = self.refinement.reopened();
        }
        wants_tracing
    }

    fn paint(&mut self) -> Result<Stroke, Failure> {
        let is_idle = self.receive()?;
        let progress = match (self.refinement.step(Instant::now(), self.request.dragging), self.preview) {
            (_, Preview::Drawing(quality)) => return self.preview(quality),
            // A preview has the GPU to itself, so that its time is its own.
            (Step::Preview, _) if !is_idle => Progress::Waiting,
            (Step::Refine, Preview::Running(_)) => Progress::Waiting,
            (Step::Preview, _) => {
                let quality = self.quality[self.kind()];
                self.picture.take_gpu_time();
                self.aim(quality);
                return self.preview(quality);
            }
            (Step::Refine, _) => self.refine()?,
            (Step::Wait(_), _) => Progress::Done,
        };
        // The earlier picture stays until there is a whole new one.
        let is_fresh = progress == Progress::Gained;
        if !(is_fresh || self.recompose) || !self.picture.is_showable() || self.refinement == Refinement::Stale {
            return Ok(if progress == Progress::Waiting { Stroke::Blocked } else { Stroke::Unseen });
        }
        self.compose();
        if is_fresh {
            self.status.refined = true;
            self.measurements.push_back(self.picture.measure(&self.renderer));
        }
        Ok(Stroke::Composed)
    }

    /// The index of the quality that applies.
    fn kind(&self) -> usize {
        usize::from(self.request.view.is_stochastic())
    }

    fn aim(&mut self, quality: Quality) {
        let (request, limit) = (&self.request, self.renderer.gpu.device.limits().max_texture_dimension_2d);
        let full = request.size.map(|side| side.min(limit));
        let mut view = View { msaa: request.view.msaa && quality == Quality::FULL, ..request.view.clone() };
        // A GPU that cannot keep up with every pixel has no time for their rays either.
        if quality.0 < 1.0 {
            view.reflections = Reflections::Cached;
        }
        self.picture.window = Some(full);
        self.picture.delays_refinement = request.continuous || !self.tracing.is_running();
        self.picture.aim(&self.scene, &view, Framing { size: quality.size(full), ..request.framing() });
    }

    /// Submits as much of a preview as the GPU has room for, and composes it once that is all.
    fn preview(&mut self, quality: Quality) -> Result<Stroke, Failure> {
        self.preview = Preview::Drawing(quality);
        loop {
            match self.picture.step(&self.renderer, &mut self.scene, 1, LATENCY)? {
                Progress::Submitted | Progress::Gained => {}
                Progress::Waiting => return Ok(Stroke::Blocked),
                Progress::Done => break,
            }
        }
        self.compose();
        (self.preview, self.refinement) =
            (Preview::Running(self.kind()), Refinement::previewed(quality, Instant::now()));
        (self.status.refined, self.status.error, self.status.noise) = (quality == Quality::FULL, None, None);
        self.measurements.extend(self.status.refined.then(|| self.picture.measure(&self.renderer)));
        Ok(Stroke::Composed)
    }

    /// Submits one slice at full size.
    fn refine(&mut self) -> Result<Progress, Failure> {
        self.aim(Quality::FULL);
        let (gpu, request) = (&self.renderer.gpu, &self.request);
        let is_hurried = !request.thorough && !request.view.is_stochastic();
        let enough = match self.tracing.is_out_of_time(Instant::now(), gpu.is_software()) {
            true if is_hurried => 0,
            _ if self.status.is_converged() => LEAST_SAMPLES,
            _ => u32::MAX,
        };
        let (samples, slice_time) = (enough.min(request.view.samples), LATENCY / gpu.most_in_flight());
        let progress = self.picture.step(&self.renderer, &mut self.scene, samples, slice_time)?;
        self.refinement = if progress == Progress::Done { Refinement::Settled } else { Refinement::Refining };
        Ok(progress)
    }

    fn compose(&mut self) {
        let (view, size) = (&self.request.view, self.picture.window.unwrap_or(self.picture.size()));
        self.status.picture.take_if(|display| display.size() != size);
        let display =
            self.status.picture.get_or_insert_with(|| Display::new(&self.renderer.gpu, size, renderer::DISPLAY));
        self.status.samples = self.picture.samples();
        self.status.enlargement = Some(self.picture.enlargement()).filter(|&pixels| pixels > 1);
        let background =
            if view.background == Background::Transparent { Background::Chequerboard } else { view.background };
        self.picture.compose(&self.renderer, &self.scene, &View { background, ..view.clone() }, display);
        self.recompose = false;
    }

    fn anticipate(&mut self) {
        let Request { materials, selected, view, .. } = &self.request;
        self.anticipating.take_if(|job| job.answer().is_some());
        let is_covered =
            self.anticipated.as_ref().is_some_and(|known| (&known.0, &known.1) == (&materials[*selected], view));
        if self.anticipating.is_none() && !is_covered {
            let (build, renderer) =
                (self.scene.anticipate(*selected, view, self.request.framing()), self.renderer.clone());
            self.anticipating = Some(Worker::start_quietly(self.driver, Steps::new(async move { build(&renderer) })));
            self.anticipated = Some((materials[*selected].clone(), view.clone()));
        }
    }
}

#[cfg(test)]
mod tests;
