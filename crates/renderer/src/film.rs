//! One picture of the mesh and the ground, drawn in slices: linear, with premultiplied coverage.

mod progress;
mod rasterised;
mod tint;
mod traced;
pub(crate) mod work;

use std::collections::HashMap;

use wgpu::TextureView;

use self::progress::Progress;
use self::rasterised::Rasterised;
use self::tint::Tint;
use self::traced::Traced;
pub use self::work::{Room, Work};
use crate::gpu::{Elapsed, Failure};
use crate::pace::{Load, Pace};
use crate::passes::difference::Sums;
use crate::passes::mesh::Attachments;
use crate::recording::Recording;
use crate::shot::Shot;
use crate::{GpuScene, Lighting, Renderer, Revisions, Shading};

/// What a film needs to hear again, with its time, once a slice has run.
#[derive(Clone, Copy)]
pub struct Ticket {
    load: Load,
    pace: PaceKey,
    restarts: u64,
}

type PaceKey = (Shading, Lighting);

enum Canvas {
    Rasterised(Box<Rasterised>),
    Traced(Box<Traced>),
}

pub struct Film {
    shot: Shot,
    room: Room,
    revisions: Revisions,
    /// It is allocated for the first slice.
    canvas: Option<Canvas>,
    attachments: Attachments,
    /// There is none for a film that only refines another, whose tint serves both.
    tint: Option<Tint>,
    progress: Progress,
    /// For the mesh that it has now.
    paces: HashMap<PaceKey, Pace>,
    restarts: u64,
}

impl Film {
    pub fn new(scene: &GpuScene, shot: Shot, room: Room, is_refinement: bool) -> Self {
        let (revisions, tint) = (scene.revisions().of(&shot), (!is_refinement).then(Tint::default));
        let (canvas, attachments, progress, paces, restarts) = Default::default();
        Self { shot, room, revisions, canvas, attachments, tint, progress, paces, restarts }
    }

    /// Starts again if the shot or the scene has changed, and returns whether it has. Its textures are kept unless the
    /// room or the kind of film changes.
    pub fn aim(&mut self, scene: &GpuScene, shot: Shot, room: Room) -> bool {
        let revisions = scene.revisions().of(&shot);
        if (&shot, room, revisions) == (&self.shot, self.room, self.revisions) {
            return false;
        }
        let kind = |shot: &Shot| (shot.is_stochastic(), shot.lighting == Lighting::Traced);
        if (room, kind(&shot)) != (self.room, kind(&self.shot)) {
            (self.canvas, self.attachments) = Default::default();
        }
        if revisions.geometry != self.revisions.geometry {
            self.paces.clear();
        }
        (self.shot, self.room, self.revisions) = (shot, room, revisions);
        self.restart();
        true
    }

    pub fn restart(&mut self) {
        (self.progress, self.restarts) = (Progress::default(), self.restarts + 1);
        self.paces.values_mut().for_each(Pace::restart);
        if let Some(Canvas::Traced(canvas)) = &mut self.canvas {
            canvas.restart();
        }
    }

    pub fn shot(&self) -> &Shot {
        &self.shot
    }

    pub fn samples(&self) -> u32 {
        self.progress.samples
    }

    pub fn is_done(&self, samples: u32) -> bool {
        self.samples() >= if self.shot.is_stochastic() { samples } else { 1 }
    }

    fn traced(&self) -> Option<&Traced> {
        if let Some(Canvas::Traced(canvas)) = &self.canvas { Some(canvas) } else { None }
    }

    /// How many pixels each way share one traced pixel, because memory is short.
    pub fn enlargement(&self) -> u32 {
        self.traced().map_or(1, Traced::enlargement)
    }

    /// Brings [`Self::picture`] up to date, if this is traced. With `over`, a target and its share of the result, the
    /// traced picture is blended into that target instead.
    pub fn develop(
        &mut self,
        renderer: &Renderer,
        scene: &GpuScene,
        recording: &mut Recording,
        denoise: bool,
        over: Option<(&TextureView, f32)>,
    ) {
        if let Some(Canvas::Traced(canvas)) = &mut self.canvas {
            let developing = traced::Developing { shot: &self.shot, samples: self.progress.samples, denoise, over };
            canvas.develop(renderer, scene, recording, developing);
        }
    }

    /// There is none before the first slice.
    pub fn picture(&self) -> Option<&TextureView> {
        self.canvas.as_ref().map(|canvas| match canvas {
            Canvas::Rasterised(canvas) => canvas.picture(),
            Canvas::Traced(canvas) => canvas.picture(),
        })
    }

    /// What the mesh's glass multiplies the background by, if it is coloured.
    pub fn tint(&self) -> Option<&TextureView> {
        self.tint.as_ref()?.view()
    }

    /// Starts to measure the relative noise that is left in a stochastic film: it is those sums' ratio times the
    /// factor.
    pub fn measure_noise(&self, renderer: &Renderer) -> Option<(Sums, f32)> {
        let (Progress { samples, sweeps, batch, .. }, gpu) = (&self.progress, &renderer.gpu);
        match self.canvas.as_ref()? {
            Canvas::Traced(canvas) if *samples > 1 => {
                // The mean absolute value of normal noise is √(2/π) times its standard deviation.
                Some((canvas.measure_noise(renderer, &self.shot, *samples), std::f32::consts::FRAC_2_PI.sqrt()))
            }
            // The last sweep is this much further from the mean than the mean is from the truth.
            Canvas::Rasterised(canvas) if *sweeps > 1 && self.progress.is_between_sweeps() => {
                let sums =
                    renderer.difference.measure(gpu, [canvas.latest(), canvas.picture()], self.shot.framing.size);
                Some((sums, (*batch as f32 / *samples as f32).sqrt()))
            }
            _ => None,
        }
    }

    /// Records the next slice, if there is one that needs nothing more from the GPU first. It never blocks.
    pub fn record(&mut self, work: &mut Work) -> Result<Option<Ticket>, Failure> {
        let (gpu, shot, room) = (&work.renderer.gpu, &self.shot, self.room);
        let canvas = self.canvas.get_or_insert_with(|| match shot.lighting {
            Lighting::Traced => Canvas::Traced(Box::new(Traced::new(gpu, room, self.tint.is_none()))),
            Lighting::Local | Lighting::Realtime => Canvas::Rasterised(Box::new(Rasterised::new(gpu, shot, room))),
        });
        if let Some(tint) = self.tint.as_mut().filter(|_| self.progress.is_unstarted()) {
            tint.draw(work.renderer, work.scene, shot, room.size, &mut self.attachments);
        }
        let key = (shot.shading, shot.lighting);
        let pace = self.paces.entry(key).or_insert_with(|| match shot.lighting {
            Lighting::Traced => Pace::for_paths(gpu.is_software()),
            _ if shot.is_stochastic() => Pace::for_walks(gpu.is_software()),
            _ => Pace::for_shading(),
        });
        let allowed = pace.work(work.slice_time);
        let load = match canvas {
            Canvas::Rasterised(canvas) => {
                let tint = self.tint.as_ref().and_then(Tint::view);
                Some(canvas.record(work, shot, &mut self.progress, allowed, (&mut self.attachments, tint)))
            }
            Canvas::Traced(canvas) => canvas.record(work, shot, &mut self.progress, allowed)?,
        };
        Ok(load.map(|load| Ticket { load, pace: key, restarts: self.restarts }))
    }

    /// Learns how long the GPU took over a slice.
    pub fn learn(&mut self, ticket: Ticket, elapsed: Elapsed) {
        if let Some(pace) = self.paces.get_mut(&ticket.pace) {
            pace.learn(ticket.load, elapsed, ticket.restarts == self.restarts);
        }
    }
}
