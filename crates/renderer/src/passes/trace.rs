//! The path tracer: a wavefront of paths, taken one bounce at a time (Laine et al. 2013).
//!
//! Each *round* finds the paths' hits, sorts them by material, and shades each material's with a pipeline specialised
//! as the rasteriser's is. So a ray reads a material exactly as a fragment does, and a scene may have any number of
//! them. A hit on a material with zones takes one round more, in which its region is chosen.
//!
//! The GPU sizes each round's dispatches itself, so one submission holds many rounds and the CPU waits for none. It
//! only reads back, later, whether any path outlived them. If one did, it submits more rounds.

pub mod buffers;
pub mod rounds;

use std::sync::Arc;

use glam::UVec2;

use self::buffers::{Exposure, Tracing, Wavefront};
use self::rounds::{EXTEND, Kernel, Passes, RESOLVE, Rounds, Workshop};
use crate::gpu::{Failure, Readback};
use crate::material::binding::GpuMaterial;
use crate::material::traits::Traits;
use crate::pipeline::{Bindings, Pipelines, WORKGROUP};
use crate::program::Program;
use crate::recording::Recording;
use crate::{Gpu, Ground, Shading};

/// Surfaces that a path may meet, those that it passes through included. Roulette ends all others long before.
const MOST_ROUNDS: u32 = 4096;
/// Every round has a dispatch for each material. This many in one submission take the CPU some milliseconds to record.
const MOST_DISPATCHES: u32 = 4096;

/// What the programs that trace rays are specialised to.
#[derive(Clone, Copy)]
pub struct Traversal {
    /// Whether the BVH has a top level.
    pub two_levels: bool,
    /// Whether light may pass any material.
    pub has_openings: bool,
    /// Whether the scene has near lamps or emitters.
    pub has_lamps: bool,
}

impl Traversal {
    pub fn specialise(self, program: Program) -> Program {
        program.with("TWO_LEVELS", self.two_levels).with("HAS_OPENINGS", self.has_openings)
    }
}

pub fn start_program(catches_shadows: bool, has_lamps: bool) -> Program {
    let program =
        Program::new("passes/trace/start", &["start_paths"]).with_feature("lamps", has_lamps && catches_shadows);
    program.with("CATCHES_SHADOWS", catches_shadows).with("ROTATED", true)
}

pub fn extend_program(traversal: Traversal) -> Program {
    let program = Program::new("passes/trace/extend", &["extend_paths"]).with_feature("lamps", traversal.has_lamps);
    traversal.specialise(program).with("ROTATED", true)
}

/// Specialises a program that shades a ray's hits. `two_levels` says whether the mesh's BVH has a top level. Without it,
/// the material is the matte ground's.
pub fn at_hits(program: Program, traits: Traits, shading: Shading, two_levels: Option<bool>) -> Program {
    let program = traits.shade(program, shading).with_feature("ray", true).with("ROTATED", true);
    program.with("GROUND", two_levels.is_none()).with("TWO_LEVELS", two_levels.unwrap_or(false))
}

pub fn shade_program(traits: Traits, shading: Shading, two_levels: Option<bool>, has_lamps: bool) -> Program {
    let program = at_hits(Program::new("passes/trace/shade", &["shade_paths"]), traits, shading, two_levels);
    program.with_feature("lamps", has_lamps).with("SEE_THROUGH", traits.has_openings())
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
    /// The mesh's material that it comes from. The ground has none.
    pub owner: Option<usize>,
}

/// Those that add paths to their pixels' means, and store those.
pub fn resolving_programs() -> [Program; 2] {
    [&["resolve_paths"], &["store_pixels"]].map(|entry_points| Program::new("passes/trace/resolve", entry_points))
}

/// One slice of a picture.
pub struct Slice<'a> {
    pub tracing: Tracing,
    pub ground: Ground,
    /// The mesh's, and then the ground's if that is matte.
    pub materials: &'a [Traced],
    pub emitter_densities: &'a [f32],
    pub traversal: Traversal,
    pub frame: &'a Bindings,
    /// The BVH and the emitters.
    pub geometry: Bindings,
}

/// A slice whose paths are under way.
pub struct Run {
    /// There is none once it has been recorded.
    start: Option<Kernel>,
    extend: Kernel,
    each: Rounds,
    resolving: [Kernel; 2],
    pixels: u32,
    paths: u32,
    rounds: u32,
    /// The extending dispatch's stretch of the queue, after the rounds that were last submitted.
    left: Option<Readback>,
}

impl Run {
    /// Records at most this many more rounds. If the last path ends in them, the slice is then added to its exposure.
    pub fn record(&mut self, recording: &mut Recording, rounds: u32) {
        let rounds = rounds.min(MOST_DISPATCHES / self.each.dispatches()).max(2).min(MOST_ROUNDS - self.rounds);
        self.rounds += rounds;
        let mut passes = Passes::new(recording, "path tracing");
        if let Some(start) = self.start.take() {
            passes.with("trace rays", &start).dispatch_workgroups(self.paths.div_ceil(WORKGROUP), 1, 1);
        }
        (0..rounds).for_each(|_| self.each.record(&mut passes, Some(&self.extend)));
        for kernel in &self.resolving {
            let pass = passes.with("accumulate", kernel);
            match self.rounds {
                MOST_ROUNDS => pass.dispatch_workgroups(self.pixels.div_ceil(WORKGROUP), 1, 1),
                _ => self.each.dispatch(pass, RESOLVE),
            }
        }
        drop(passes);
        let size = size_of::<UVec2>() as u64;
        self.left = Some(Readback::of_buffer(recording.gpu, &mut recording.encoder, &self.each.stretches, size));
    }

    /// Whether the rounds so far have finished the slice, once that is known. It never blocks.
    pub fn is_finished(&self, gpu: &Gpu) -> Result<Option<bool>, Failure> {
        let Some(left) = &self.left else { return Ok(Some(false)) };
        Ok(left.poll::<UVec2>(gpu)?.map(|stretches| stretches[EXTEND].y == 0 || self.rounds == MOST_ROUNDS))
    }
}

#[derive(Default)]
pub struct TracePass(pub Pipelines);

impl TracePass {
    /// Builds the pipelines that a slice with these materials' programs needs.
    pub fn prepare(&self, gpu: &Gpu, ground: Ground, traversal: Traversal, programs: Vec<Program>) {
        let own = [start_program(ground.shows_only_shadows(), traversal.has_lamps), extend_program(traversal)];
        let all = programs.into_iter().chain(own).chain(rounds::programs()).chain(resolving_programs());
        all.for_each(|program| drop(self.0.compute(gpu, &program)));
    }

    /// Readies a slice, whose paths must fit the wavefront, to be added to an exposure.
    pub fn begin(&self, gpu: &Gpu, wavefront: &Wavefront, exposure: &Exposure, slice: Slice) -> Run {
        let (Slice { tracing, traversal, .. }, workshop) =
            (&slice, Workshop { gpu, pipelines: &self.0, frame: slice.frame });
        let (pixels, paths) = (tracing.pixels, tracing.pixels * tracing.samples);
        let own = slice.geometry.clone().and(&wavefront.bindings()).and(&exposure.bindings());
        let each = Rounds::new(&workshop, own, (*tracing, paths), slice.materials, slice.emitter_densities);
        let kernel = |program: Program| workshop.kernel(&program, None, &each.bindings);
        Run {
            start: Some(kernel(start_program(slice.ground.shows_only_shadows(), traversal.has_lamps))),
            extend: kernel(extend_program(*traversal)),
            resolving: resolving_programs().map(kernel),
            each,
            pixels,
            paths,
            rounds: 0,
            left: None,
        }
    }
}
