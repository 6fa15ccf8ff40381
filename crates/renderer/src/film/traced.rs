//! A film that the path tracer exposes.

use glam::{UVec2, Vec2};
use wgpu::TextureView;

use super::progress::Progress;
use super::work::{Room, Work};
use crate::gpu::Failure;
use crate::pace::Load;
use crate::passes::develop::{self, Noisy, Print, Scratch};
use crate::passes::difference::Sums;
use crate::passes::trace::buffers::{Exposure, Tracing, Wavefront};
use crate::passes::trace::{Run, Slice};
use crate::recording::Recording;
use crate::shot::Shot;
use crate::{Framing, Gpu, GpuScene, Renderer};

/// A wide environment is found well enough by the BSDF's own samples. So against the lamps, it counts for this share of
/// its integral. Any share is unbiased.
const ENVIRONMENT_SHARE: f32 = 0.5;
/// Emitters count as their radiance times their area, times this: roughly their irradiance from across unit space.
const EMITTERS_SHARE: f32 = 0.5;
/// Rounds in one submission: at first, and at the least and the most. A round with no path left costs little, and a
/// slice that needs a second submission costs a round trip. So the number follows what slices have needed.
const FIRST_ROUNDS: u32 = 16;
const ROUNDS: std::ops::RangeInclusive<u32> = 4..=96;
/// One wavefront is traced while the other's result is on its way to the CPU.
const MOST_WAVEFRONTS: u32 = 2;
/// When memory is short, this many pixels each way share one traced pixel. The last is taken whether it fits or not.
const ENLARGEMENTS: [u32; 5] = [1, 2, 3, 4, 8];
/// Bytes that must be left free for what is allocated later, which the device would not survive failing to allocate.
const HEADROOM: u64 = 32 << 20;

/// A wavefront, and the slice that it holds.
struct Lane {
    wavefront: Wavefront,
    run: Option<(Run, Load)>,
}

/// What a traced picture is developed for.
pub struct Developing<'a> {
    pub shot: &'a Shot,
    pub samples: u32,
    pub denoise: bool,
    /// A target to blend into, and the traced picture's share of the result.
    pub over: Option<(&'a TextureView, f32)>,
}

pub struct Traced {
    room: [u32; 2],
    enlargement: u32,
    exposure: Exposure,
    lanes: Vec<Lane>,
    /// The paths that each lane holds.
    capacity: u32,
    rounds: u32,
    scratch: Option<Scratch>,
    /// The picture, where that is not simply the exposure.
    print: Option<TextureView>,
    /// The samples that `print` was developed from and whether it is denoised, if it is the picture now.
    printed: Option<(u32, bool)>,
}

impl Traced {
    /// A refinement is developed into another film, and so needs no print of its own.
    pub fn new(gpu: &Gpu, room: Room, is_refinement: bool) -> Self {
        let [others @ .., last] = ENLARGEMENTS;
        let fitting = |enlargement: u32| {
            let with_headroom = || {
                let mut traced = Self::enlarged(gpu, room.size, enlargement);
                traced.scratch = Some(Scratch::new(gpu, traced.shrunk(room.size)));
                traced.print = (!is_refinement).then(|| gpu.target("print", room.size, develop::FORMAT));
                (traced, gpu.blank_buffer("headroom", wgpu::BufferUsages::STORAGE, HEADROOM))
            };
            gpu.try_allocating(with_headroom).map(|(traced, _)| traced)
        };
        match room.is_flexible {
            true => others.into_iter().find_map(fitting).unwrap_or_else(|| Self::enlarged(gpu, room.size, last)),
            false => Self::enlarged(gpu, room.size, 1),
        }
    }

    fn enlarged(gpu: &Gpu, room: [u32; 2], enlargement: u32) -> Self {
        let size = room.map(|side| side.div_ceil(enlargement));
        // A slice has at least one row.
        let capacity = (Wavefront::capacity(size) / enlargement.pow(2)).max(size[0]);
        let lane = |_| Lane { wavefront: Wavefront::new(gpu, capacity), run: None };
        let lanes = (0..gpu.most_in_flight().min(MOST_WAVEFRONTS)).map(lane).collect();
        let (exposure, (scratch, print, printed)) = (Exposure::new(gpu, size), Default::default());
        Self { room, enlargement, exposure, lanes, capacity, rounds: FIRST_ROUNDS, scratch, print, printed }
    }

    pub fn enlargement(&self) -> u32 {
        self.enlargement
    }

    fn shrunk(&self, size: [u32; 2]) -> [u32; 2] {
        size.map(|side| side.div_ceil(self.enlargement))
    }

    /// What is traced for a shot. Its last row and column may reach beyond the shot's.
    fn framing(&self, shot: &Shot) -> Framing {
        let Framing { window: [low, high], size, .. } = shot.framing;
        let reach = (UVec2::from(self.shrunk(size)) * self.enlargement).as_vec2() / UVec2::from(size).as_vec2();
        Framing { window: [low, high + (high - low) * (reach - 1.0)], size: self.shrunk(size), ..shot.framing }
    }

    /// Forgets the slices that are under way. The GPU runs later ones after them, so they do no harm.
    pub fn restart(&mut self) {
        self.lanes.iter_mut().for_each(|lane| lane.run = None);
        self.printed = None;
    }

    pub fn picture(&self) -> &TextureView {
        self.print.as_ref().filter(|_| self.printed.is_some()).unwrap_or(&self.exposure.radiance)
    }

    /// Records more rounds for a slice that needs them, or else a new slice of about `allowed` paths. There is nothing
    /// to record while every wavefront is busy, or until the last slices of a sweep have finished.
    pub fn record(
        &mut self,
        work: &mut Work,
        shot: &Shot,
        progress: &mut Progress,
        allowed: f32,
    ) -> Result<Option<Load>, Failure> {
        for Lane { run: held, .. } in &mut self.lanes {
            let Some((run, load)) = held else { continue };
            match run.is_finished(&work.renderer.gpu)? {
                Some(true) => (*held, self.rounds) = (None, (self.rounds - 1).max(*ROUNDS.start())),
                Some(false) => {
                    self.rounds = (2 * self.rounds).min(*ROUNDS.end());
                    run.record(work.recording, self.rounds);
                    return Ok(Some(Load { starts_sweep: false, ends_sweep: false, ..*load }));
                }
                None => {}
            }
        }
        let framing = self.framing(shot);
        // The next sweep adds to the same pixels, so it must not overtake this one.
        if progress.rows.end == framing.size[1] {
            if self.lanes.iter().all(|lane| lane.run.is_none()) {
                progress.end_sweep();
            }
            return Ok(None);
        }
        let Some(lane) = self.lanes.iter_mut().find(|lane| lane.run.is_none()) else { return Ok(None) };
        // A sweep adds no more samples than there are, so that the first sweeps come soon.
        let most_samples = progress.samples.min(work.samples.saturating_sub(progress.samples));
        progress.take_rows(framing.size, (allowed as u32).min(self.capacity), most_samples);
        let mut run = begin(work, &Shot { framing, ..shot.clone() }, progress, &lane.wavefront, &self.exposure);
        run.record(work.recording, self.rounds);
        Ok(Some(lane.run.insert((run, progress.load(&framing, work.scene.mesh().bounds, 1))).1))
    }

    pub fn measure_noise(&self, renderer: &Renderer, shot: &Shot, samples: u32) -> Sums {
        let Exposure { radiance, guides } = &self.exposure;
        renderer.difference.measure_noise(&renderer.gpu, radiance, guides, self.shrunk(shot.framing.size), samples)
    }

    pub fn develop(
        &mut self,
        renderer: &Renderer,
        scene: &GpuScene,
        recording: &mut Recording,
        developing: Developing,
    ) {
        let (gpu, Developing { shot, samples, denoise, over }) = (&renderer.gpu, developing);
        let (framing, scratch_size) = (self.framing(shot), self.shrunk(self.room));
        let (target, share) = match over {
            Some(over) => over,
            None if !denoise && self.enlargement == 1 => return self.printed = None,
            None if self.printed.replace((samples, denoise)) == Some((samples, denoise)) => return,
            None => (&*self.print.get_or_insert_with(|| gpu.target("print", self.room, develop::FORMAT)), 1.0),
        };
        let footprint = framing.footprint(scene.mesh().space());
        let Exposure { radiance, guides } = &self.exposure;
        let noisy = Noisy { radiance, guides, size: framing.size, samples, footprint };
        let scratch = denoise.then(|| &*self.scratch.get_or_insert_with(|| Scratch::new(gpu, scratch_size)));
        let print = Print { target, size: shot.framing.size, enlargement: self.enlargement, share };
        renderer.develop.develop(recording, &noisy, scratch, &print);
    }
}

/// Readies the slice of the current rows.
fn begin(work: &mut Work, shot: &Shot, progress: &Progress, wavefront: &Wavefront, exposure: &Exposure) -> Run {
    let Work { renderer, scene, .. } = work;
    let (gpu, materials) = (&renderer.gpu, scene.traced_materials(renderer, shot));
    let ((emitters, list), environment) = (scene.emitters(gpu), scene.environment());
    let tracing = Tracing {
        first_row: progress.rows.start,
        first_sample: progress.samples,
        samples: progress.batch,
        most_bounced: shot.clamp.map_or(1e30, |most| most * shot.scale(scene)),
        environment_weights: environment.tables(gpu).1 * Vec2::new(ENVIRONMENT_SHARE, 1.0),
        emitters_weight: EMITTERS_SHARE * emitters.power * environment.prefiltered.scale,
        lamp_count: scene.lamps(shot).len() as u32,
        pixels: progress.rows.len() as u32 * shot.framing.size[0],
        ..Tracing::new(gpu, scene, shot, &materials)
    };
    let slice = Slice {
        tracing,
        ground: shot.ground,
        materials: &materials,
        emitter_densities: &emitters.densities,
        traversal: scene.traversal(shot),
        frame: &scene.bind_frame(renderer, shot, shot.frame(scene, 0, 1)),
        geometry: scene.mesh().tables(gpu).bindings.clone().buffer("emitters", &list),
    };
    renderer.trace.begin(gpu, wavefront, exposure, slice)
}
