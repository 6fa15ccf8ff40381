//! The rounds of a wavefront. Each finds the paths' hits, sorts them by material, and shades each material's.

use glam::{UVec2, UVec4};
use wgpu::{BindGroup, BufferUsages, ComputePass, ComputePipeline};

use super::Traced;
use super::buffers::Tracing;
use crate::Gpu;
use crate::material::binding::GpuMaterial;
use crate::pipeline::{Bindings, Pipeline, Pipelines, WORKGROUP};
use crate::program::Program;
use crate::recording::Recording;

/// The indirect dispatches, numbered as in `tracing/path.wesl`.
pub const EXTEND: usize = 0;
const SORT: usize = 1;
pub const RESOLVE: usize = 2;
const SHADE: usize = 3;

/// Those that plan a round and sort its paths.
pub fn programs() -> [Program; 2] {
    [Program::new("passes/trace/plan", &["plan_round"]), Program::new("passes/trace/sort", &["sort_paths"])]
}

/// A pipeline with its bind groups, which serve every round of a slice.
pub struct Kernel {
    pipeline: Pipeline<ComputePipeline>,
    groups: [Option<BindGroup>; 3],
}

/// What kernels are made from.
pub struct Workshop<'a> {
    pub gpu: &'a Gpu,
    pub pipelines: &'a Pipelines,
    /// Group 0.
    pub frame: &'a Bindings,
}

impl Workshop<'_> {
    /// `own` is group 2.
    pub fn kernel(&self, program: &Program, material: Option<&GpuMaterial>, own: &Bindings) -> Kernel {
        let (gpu, pipeline) = (self.gpu, self.pipelines.compute(self.gpu, program));
        let material = material.and_then(|material| material.group(gpu, &pipeline));
        Kernel { groups: [pipeline.group(gpu, 0, self.frame), material, pipeline.group(gpu, 2, own)], pipeline }
    }
}

/// Begins a compute pass for each kind of dispatch if they are timed separately, and otherwise one for them all.
pub struct Passes<'a, 'b> {
    recording: &'a mut Recording<'b>,
    /// The name of that one pass.
    whole: &'static str,
    current: Option<(&'static str, ComputePass<'static>)>,
}

impl<'a, 'b> Passes<'a, 'b> {
    pub fn new(recording: &'a mut Recording<'b>, whole: &'static str) -> Self {
        Self { recording, whole, current: None }
    }

    pub fn with(&mut self, name: &'static str, kernel: &Kernel) -> &mut ComputePass<'static> {
        let Recording { encoder, timer, .. } = self.recording;
        let name = if timer.is_detailed() { name } else { self.whole };
        self.current.take_if(|(current, _)| *current != name);
        let (_, pass) = self.current.get_or_insert_with(|| (name, timer.compute_pass(encoder, name)));
        kernel.pipeline.bind(pass, &kernel.groups);
        pass
    }
}

/// The kernels that sort and shade, and the buffers by which the GPU sizes their dispatches.
pub struct Rounds {
    plan: Kernel,
    sort: Kernel,
    shade: Vec<Kernel>,
    pub stretches: wgpu::Buffer,
    workgroups: wgpu::Buffer,
    /// Group 2 for any other kernel.
    pub bindings: Bindings,
}

impl Rounds {
    /// For a first round of this many paths. `densities` are those of the mesh's materials as emitters, if it has any.
    pub fn new(
        workshop: &Workshop,
        own: Bindings,
        (tracing, paths): (Tracing, u32),
        materials: &[Traced],
        densities: &[f32],
    ) -> Self {
        let (gpu, dispatches) = (workshop.gpu, SHADE + materials.len());
        let see_through: Vec<u32> = materials.iter().map(|own| u32::from(own.bound.traits.has_openings())).collect();
        let (mut stretches, mut workgroups) = (vec![UVec2::ZERO; dispatches], vec![UVec4::ZERO; dispatches]);
        (stretches[EXTEND].y, workgroups[EXTEND]) = (paths, UVec4::new(paths.div_ceil(WORKGROUP), 1, 1, 0));
        let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
        let stretches = gpu.buffer("stretches", usage, &stretches);
        let workgroups = gpu.buffer("workgroups", BufferUsages::STORAGE | BufferUsages::INDIRECT, &workgroups);
        let bindings = own
            .uniform(gpu, "tracing", tracing)
            .buffer("stretches", &stretches)
            .buffer("workgroups", &workgroups)
            .buffer("counts", &gpu.buffer("hit counts", BufferUsages::STORAGE, &vec![0u32; materials.len()]))
            .buffer("see_through", &gpu.buffer("see-through", BufferUsages::STORAGE, &see_through));
        let shade = (0..).zip(materials).map(|(material, &Traced { ref bound, ref program, first_region, owner })| {
            let emitter_density = owner.and_then(|owner| densities.get(owner).copied()).unwrap_or(0.0);
            let tracing = Tracing { material, first_region, emitter_density, ..tracing };
            workshop.kernel(program, Some(bound), &bindings.clone().uniform(gpu, "tracing", tracing))
        });
        let [plan, sort] = programs().map(|program| workshop.kernel(&program, None, &bindings));
        Self { plan, sort, shade: shade.collect(), stretches, workgroups, bindings }
    }

    /// How many dispatches one round has.
    pub fn dispatches(&self) -> u32 {
        self.shade.len() as u32 + 3
    }

    pub fn dispatch(&self, pass: &mut ComputePass, dispatch: usize) {
        pass.dispatch_workgroups_indirect(&self.workgroups, (dispatch * size_of::<UVec4>()) as u64)
    }

    /// Records one round. Without a kernel to `extend` the paths, their hits have been found already.
    pub fn record(&self, passes: &mut Passes, extend: Option<&Kernel>) {
        extend.into_iter().for_each(|extend| self.dispatch(passes.with("trace rays", extend), EXTEND));
        passes.with("sort hits", &self.plan).dispatch_workgroups(1, 1, 1);
        self.dispatch(passes.with("sort hits", &self.sort), SORT);
        for (material, kernel) in self.shade.iter().enumerate() {
            self.dispatch(passes.with("shade hits", kernel), SHADE + material);
        }
    }
}
