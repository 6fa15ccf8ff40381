//! The path tracer: a wavefront of paths, taken one bounce at a time (Laine et al. 2013).
//!
//! Each bounce finds the paths' hits, sorts them by material, and shades each material's with a pipeline specialised as
//! the rasteriser's is. So a ray reads a material exactly as a fragment does, and a scene may have any number of them.

pub mod buffers;

use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use wgpu::{BufferUsages, CommandEncoder, ComputePipeline};

use self::buffers::{Exposure, Tracing, Wavefront};
use crate::gpu::{Failure, Readback, Timer};
use crate::material::binding::GpuMaterial;
use crate::material::traits::Traits;
use crate::pipeline::{Bindings, Pipeline, Pipelines};
use crate::program::Program;
use crate::{Gpu, Ground, Shading};

/// Surfaces that a path may meet, those that it passes through included. Roulette ends all others long before.
const MOST_EVENTS: u32 = 4096;

pub fn start_program(catches_shadows: bool) -> Program {
    Program::new("passes/trace/start", &["start_paths"]).with("CATCHES_SHADOWS", catches_shadows).with("ROTATED", true)
}

pub fn shade_program(traits: Traits, shading: Shading, is_ground: bool) -> Program {
    let program = traits.shade(Program::new("passes/trace/shade", &["shade_paths"]), shading);
    program
        .with_feature("ray", true)
        .with("GROUND", is_ground)
        .with("SEE_THROUGH", traits.is_see_through())
        .with("ROTATED", true)
}

/// Those that extend, sort and resolve paths.
pub fn fixed_programs() -> [Program; 3] {
    [
        Program::new("passes/trace/extend", &["extend_paths"]).with("ROTATED", true),
        Program::new("passes/trace/sort", &["sort_paths"]),
        Program::new("passes/trace/resolve", &["resolve_paths"]),
    ]
}

/// One slice of a picture.
pub struct Slice<'a> {
    pub tracing: Tracing,
    pub pixels: u32,
    pub ground: Ground,
    /// The mesh's, and then the ground's if that is matte; each with its program.
    pub materials: &'a [(Arc<GpuMaterial>, Program)],
    pub frame: &'a Bindings,
    pub geometry: &'a Bindings,
}

#[derive(Default)]
pub struct TracePass(Pipelines);

/// A slice on its way through the passes.
struct Run<'a> {
    pipelines: &'a Pipelines,
    gpu: &'a Gpu,
    timer: &'a mut Timer,
    frame: &'a Bindings,
    /// Everything in group 2 that every pass may read.
    own: Bindings,
    tracing: Tracing,
    encoder: CommandEncoder,
    took: Duration,
}

/// One program over a stretch of the queue.
struct Dispatch<'a> {
    program: &'a Program,
    material: Option<&'a GpuMaterial>,
    batch: Range<u32>,
}

impl<'a> Dispatch<'a> {
    fn whole(program: &'a Program, count: u32) -> [Self; 1] {
        [Self { program, material: None, batch: 0..count }]
    }
}

impl Run<'_> {
    fn pass<'a>(
        &mut self,
        name: &str,
        more: &Bindings,
        dispatches: impl IntoIterator<Item = Dispatch<'a>>,
    ) -> Result<(), Failure> {
        // lavapipe writes a compute pass's first timestamp after its work, so there each pass is waited for and
        // clocked.
        let (gpu, is_clocked) = (self.gpu, self.gpu.is_software());
        let timestamp_writes = if is_clocked { None } else { self.timer.compute_pass(name) };
        let mut pass =
            self.encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: Some(name), timestamp_writes });
        for Dispatch { program, material, batch } in dispatches {
            let pipeline: Pipeline<ComputePipeline> = self.pipelines.compute(gpu, program);
            let tracing = Tracing { queue_start: batch.start, queue_length: batch.len() as u32, ..self.tracing };
            let own = self.own.clone().and(more).uniform(gpu, "tracing", tracing);
            let material = material.and_then(|material| material.group(gpu, &pipeline));
            let groups = [pipeline.group(gpu, 0, self.frame), material, pipeline.group(gpu, 2, &own)];
            pipeline.dispatch(&mut pass, groups, tracing.queue_length);
        }
        drop(pass);
        if is_clocked {
            let before = self.took;
            self.submit(|| gpu.finish())?;
            self.timer.note(name, self.took - before);
        }
        Ok(())
    }

    /// Submits what has been recorded, and waits for it and for what `read` then starts to read.
    fn submit<T>(&mut self, read: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
        let start = Instant::now();
        self.gpu.submit(std::mem::replace(&mut self.encoder, self.gpu.encoder("trace")));
        let outcome = read();
        self.took += start.elapsed();
        outcome
    }
}

impl TracePass {
    /// Builds the pipelines that a slice with these materials' programs needs.
    pub fn prepare(&self, gpu: &Gpu, ground: Ground, programs: Vec<Program>) {
        let all = programs.into_iter().chain(fixed_programs()).chain([start_program(ground == Ground::Shadow)]);
        all.for_each(|program| drop(self.0.compute(gpu, &program)));
    }

    /// Adds a slice to an exposure, and returns how long the GPU took.
    pub fn trace(
        &self,
        gpu: &Gpu,
        timer: &mut Timer,
        wavefront: &mut Wavefront,
        exposure: &Exposure,
        slice: Slice,
    ) -> Result<Duration, Failure> {
        let (mut live, [extend, sort, resolve]) = (slice.pixels * slice.tracing.samples, fixed_programs());
        let (paths, mut queues) = wavefront.reserve(gpu, live);
        let see_through: Vec<u32> =
            slice.materials.iter().map(|(material, _)| u32::from(material.traits.is_see_through())).collect();
        let tracing = Tracing { opaque: u32::from(!see_through.contains(&1)), ..slice.tracing };
        let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
        let counts = gpu.buffer("hit counts", usage, &vec![0u32; see_through.len()]);
        let own = (slice.geometry.clone())
            .buffer("paths", paths)
            .buffer("counts", &counts)
            .buffer("see_through", &gpu.buffer("see-through", BufferUsages::STORAGE, &see_through));
        let (encoder, took) = (gpu.encoder("trace"), Duration::ZERO);
        let mut run = Run { pipelines: &self.0, gpu, timer, frame: slice.frame, own, tracing, encoder, took };

        let mut queue = Bindings::default().buffer("queue", queues[0]);
        run.pass("trace rays", &queue, Dispatch::whole(&start_program(slice.ground == Ground::Shadow), live))?;
        for _ in 0..MOST_EVENTS {
            run.pass("trace rays", &queue, Dispatch::whole(&extend, live))?;
            let staging = gpu.staging(counts.size());
            run.encoder.copy_buffer_to_buffer(&counts, 0, &staging, 0, counts.size());
            run.encoder.clear_buffer(&counts, 0, None);
            let hits: Vec<u32> = run.submit(|| Readback::new(staging).wait(gpu))?;
            let starts: Vec<u32> =
                hits.iter().scan(0, |sum, count| Some(std::mem::replace(sum, *sum + count))).collect();
            if hits.iter().all(|&count| count == 0) {
                break;
            }
            queues.swap(0, 1);
            queue = Bindings::default().buffer("queue", queues[0]);
            let sorting = queue.clone().buffer("earlier_queue", queues[1]);
            let sorting = sorting.buffer("starts", &gpu.buffer("starts", BufferUsages::STORAGE, &starts));
            run.pass("sort hits", &sorting, Dispatch::whole(&sort, live))?;
            let batches = starts.into_iter().zip(&hits).map(|(first, &count)| first..first + count);
            let shading = slice.materials.iter().zip(batches).filter(|(_, batch)| !batch.is_empty());
            let shading =
                shading.map(|((material, program), batch)| Dispatch { program, material: Some(material), batch });
            run.pass("shade hits", &queue, shading)?;
            live = hits.iter().sum();
        }
        run.pass("accumulate", &exposure.bindings(), Dispatch::whole(&resolve, slice.pixels))?;
        run.submit(|| gpu.finish())?;
        Ok(run.took)
    }
}
