//! The path tracer: a wavefront of paths, taken one bounce at a time (Laine et al. 2013).
//!
//! Each *round* finds the paths' hits, sorts them by material, and shades each material's with a pipeline specialised
//! as the rasteriser's is. So a ray reads a material exactly as a fragment does, and a scene may have any number of
//! them. A hit on a material with zones takes one round more, in which its region is chosen.
//!
//! The GPU sizes each round's dispatches itself, so one submission holds many rounds and the CPU waits for none. It
//! only reads back, later, whether any path outlived them. If one did, it submits more rounds.

pub mod buffers;

use std::sync::Arc;

use glam::{UVec2, UVec4};
use wgpu::{BindGroup, BufferUsages, ComputePass, ComputePipeline};

use self::buffers::{Exposure, Tracing, Wavefront};
use crate::gpu::{Failure, Readback};
use crate::material::binding::GpuMaterial;
use crate::material::traits::Traits;
use crate::pipeline::{Bindings, Pipeline, Pipelines, WORKGROUP};
use crate::program::Program;
use crate::recording::Recording;
use crate::{Gpu, Ground, Shading};

/// Surfaces that a path may meet, those that it passes through included. Roulette ends all others long before.
const MOST_ROUNDS: u32 = 4096;
/// Every round has a dispatch for each material. This many in one submission take the CPU some milliseconds to record.
const MOST_DISPATCHES: u32 = 4096;

/// The indirect dispatches, numbered as in `tracing/path.wesl`.
const EXTEND: usize = 0;
const SORT: usize = 1;
const RESOLVE: usize = 2;
const SHADE: usize = 3;

pub fn start_program(catches_shadows: bool) -> Program {
    Program::new("passes/trace/start", &["start_paths"]).with("CATCHES_SHADOWS", catches_shadows).with("ROTATED", true)
}

/// `two_levels` says whether the mesh's BVH has a top level. Without it, the material is the matte ground's.
pub fn shade_program(traits: Traits, shading: Shading, two_levels: Option<bool>) -> Program {
    let program = traits.shade(Program::new("passes/trace/shade", &["shade_paths"]), shading);
    program
        .with_feature("ray", true)
        .with("GROUND", two_levels.is_none())
        .with("TWO_LEVELS", two_levels.unwrap_or(false))
        .with("SEE_THROUGH", traits.has_openings())
        .with("ROTATED", true)
}

/// For a material with zones.
pub fn choose_program(traits: Traits, two_levels: bool) -> Program {
    let program = traits.specialise(Program::new("passes/trace/choose", &["choose_regions"]));
    program.with_feature("ray", true).with("TWO_LEVELS", two_levels)
}

/// A surface, with the program that takes its hits.
pub struct Traced {
    pub bound: Arc<GpuMaterial>,
    pub program: Program,
    /// If that only chooses among regions, the first of those.
    pub first_region: u32,
}

/// Those that extend paths, plan a round, sort paths, add them to their pixels' means, and store those.
pub fn fixed_programs(two_levels: bool) -> [Program; 5] {
    [
        Program::new("passes/trace/extend", &["extend_paths"]).with("ROTATED", true).with("TWO_LEVELS", two_levels),
        Program::new("passes/trace/plan", &["plan_round"]),
        Program::new("passes/trace/sort", &["sort_paths"]),
        Program::new("passes/trace/resolve", &["resolve_paths"]),
        Program::new("passes/trace/resolve", &["store_pixels"]),
    ]
}

/// One slice of a picture.
pub struct Slice<'a> {
    pub tracing: Tracing,
    pub ground: Ground,
    /// The mesh's, and then the ground's if that is matte.
    pub materials: &'a [Traced],
    pub two_levels: bool,
    pub frame: &'a Bindings,
    pub geometry: &'a Bindings,
}

/// A pipeline with its bind groups, which serve every round of a slice.
struct Kernel {
    pipeline: Pipeline<ComputePipeline>,
    groups: [Option<BindGroup>; 3],
}

/// Begins a compute pass for each kind of dispatch if they are timed separately, and otherwise one for them all.
struct Passes<'a, 'b> {
    recording: &'a mut Recording<'b>,
    current: Option<(&'static str, ComputePass<'static>)>,
}

impl Passes<'_, '_> {
    fn with(&mut self, name: &'static str, kernel: &Kernel) -> &mut ComputePass<'static> {
        let Recording { encoder, timer, .. } = self.recording;
        let name = if timer.is_detailed() { name } else { "path tracing" };
        self.current.take_if(|(current, _)| *current != name);
        let (_, pass) = self.current.get_or_insert_with(|| (name, timer.compute_pass(encoder, name)));
        kernel.pipeline.bind(pass, &kernel.groups);
        pass
    }
}

/// A slice whose paths are under way.
pub struct Run {
    /// There is none once it has been recorded.
    start: Option<Kernel>,
    fixed: [Kernel; 5],
    shade: Vec<Kernel>,
    pixels: u32,
    paths: u32,
    stretches: wgpu::Buffer,
    workgroups: wgpu::Buffer,
    rounds: u32,
    /// The extending dispatch's stretch of the queue, after the rounds that were last submitted.
    left: Option<Readback>,
}

impl Run {
    /// Records at most this many more rounds. If the last path ends in them, the slice is then added to its exposure.
    pub fn record(&mut self, recording: &mut Recording, rounds: u32) {
        let rounds = rounds.min(MOST_DISPATCHES / (self.shade.len() as u32 + 3)).max(2).min(MOST_ROUNDS - self.rounds);
        self.rounds += rounds;
        let ([extend, plan, sort, resolve, store], mut passes) = (&self.fixed, Passes { recording, current: None });
        let indirectly = |pass: &mut ComputePass, dispatch: usize| {
            pass.dispatch_workgroups_indirect(&self.workgroups, (dispatch * size_of::<UVec4>()) as u64)
        };
        if let Some(start) = self.start.take() {
            passes.with("trace rays", &start).dispatch_workgroups(self.paths.div_ceil(WORKGROUP), 1, 1);
        }
        for _ in 0..rounds {
            indirectly(passes.with("trace rays", extend), EXTEND);
            passes.with("sort hits", plan).dispatch_workgroups(1, 1, 1);
            indirectly(passes.with("sort hits", sort), SORT);
            for (material, kernel) in self.shade.iter().enumerate() {
                indirectly(passes.with("shade hits", kernel), SHADE + material);
            }
        }
        for kernel in [resolve, store] {
            let pass = passes.with("accumulate", kernel);
            match self.rounds {
                MOST_ROUNDS => pass.dispatch_workgroups(self.pixels.div_ceil(WORKGROUP), 1, 1),
                _ => indirectly(pass, RESOLVE),
            }
        }
        drop(passes);
        let size = size_of::<UVec2>() as u64;
        self.left = Some(Readback::of_buffer(recording.gpu, &mut recording.encoder, &self.stretches, size));
    }

    /// Whether the rounds so far have finished the slice, once that is known. It never blocks.
    pub fn is_finished(&self, gpu: &Gpu) -> Result<Option<bool>, Failure> {
        let Some(left) = &self.left else { return Ok(Some(false)) };
        Ok(left.poll::<UVec2>(gpu)?.map(|stretches| stretches[EXTEND].y == 0 || self.rounds == MOST_ROUNDS))
    }
}

#[derive(Default)]
pub struct TracePass(Pipelines);

impl TracePass {
    /// Builds the pipelines that a slice with these materials' programs needs.
    pub fn prepare(&self, gpu: &Gpu, ground: Ground, two_levels: bool, programs: Vec<Program>) {
        let all =
            programs.into_iter().chain(fixed_programs(two_levels)).chain([start_program(ground == Ground::Shadow)]);
        all.for_each(|program| drop(self.0.compute(gpu, &program)));
    }

    /// Readies a slice, whose paths must fit the wavefront, to be added to an exposure.
    pub fn begin(&self, gpu: &Gpu, wavefront: &Wavefront, exposure: &Exposure, slice: Slice) -> Run {
        let see_through: Vec<u32> =
            slice.materials.iter().map(|own| u32::from(own.bound.traits.has_openings())).collect();
        let tracing = Tracing { opaque: u32::from(!see_through.contains(&1)), ..slice.tracing };
        let (paths, dispatches) = (tracing.pixels * tracing.samples, SHADE + see_through.len());
        let (mut stretches, mut workgroups) = (vec![UVec2::ZERO; dispatches], vec![UVec4::ZERO; dispatches]);
        (stretches[EXTEND].y, workgroups[EXTEND]) = (paths, UVec4::new(paths.div_ceil(WORKGROUP), 1, 1, 0));
        let stretches = gpu.buffer("stretches", BufferUsages::STORAGE | BufferUsages::COPY_SRC, &stretches);
        let workgroups = gpu.buffer("workgroups", BufferUsages::STORAGE | BufferUsages::INDIRECT, &workgroups);
        let own = (slice.geometry.clone().and(&wavefront.bindings()).and(&exposure.bindings()))
            .uniform(gpu, "tracing", tracing)
            .buffer("stretches", &stretches)
            .buffer("workgroups", &workgroups)
            .buffer("counts", &gpu.buffer("hit counts", BufferUsages::STORAGE, &vec![0u32; see_through.len()]))
            .buffer("see_through", &gpu.buffer("see-through", BufferUsages::STORAGE, &see_through));
        let kernel = |program: &Program, material: Option<&GpuMaterial>, own: &Bindings| {
            let pipeline = self.0.compute(gpu, program);
            let material = material.and_then(|material| material.group(gpu, &pipeline));
            Kernel { groups: [pipeline.group(gpu, 0, slice.frame), material, pipeline.group(gpu, 2, own)], pipeline }
        };
        let shade = (0..).zip(slice.materials).map(|(material, &Traced { ref bound, ref program, first_region })| {
            kernel(
                program,
                Some(bound),
                &own.clone().uniform(gpu, "tracing", Tracing { material, first_region, ..tracing }),
            )
        });
        Run {
            start: Some(kernel(&start_program(slice.ground == Ground::Shadow), None, &own)),
            fixed: fixed_programs(slice.two_levels).map(|program| kernel(&program, None, &own)),
            shade: shade.collect(),
            pixels: tracing.pixels,
            paths,
            stretches,
            workgroups,
            rounds: 0,
            left: None,
        }
    }
}
