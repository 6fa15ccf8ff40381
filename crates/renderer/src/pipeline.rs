//! Pipelines, built when first needed, and their resources, bound by the names that the shaders give them.

use std::sync::Arc;

use precompute::memo::Memo;
use wgpu::{BindGroup, ComputePipeline, RenderPipeline, TextureFormat, TextureView};

use crate::gpu::Gpu;
use crate::program::{BindingPoint, Link, Linked, Program, resources};

#[derive(Clone)]
enum Resource {
    Buffer(wgpu::Buffer),
    Texture(TextureView),
    Sampler(wgpu::Sampler),
}

/// Resources by name. A pipeline takes those that its program declares, and ignores the rest.
#[derive(Clone, Default)]
pub struct Bindings(Vec<(&'static str, Resource)>);

impl Bindings {
    pub fn buffer(mut self, name: &'static str, buffer: &wgpu::Buffer) -> Self {
        self.0.push((name, Resource::Buffer(buffer.clone())));
        self
    }

    /// A program may also declare it as a read-only storage buffer.
    pub fn uniform(self, gpu: &Gpu, name: &'static str, value: impl bytemuck::Pod) -> Self {
        self.buffer(name, &gpu.buffer(name, wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::STORAGE, &[value]))
    }

    pub fn texture(mut self, name: &'static str, view: &TextureView) -> Self {
        self.0.push((name, Resource::Texture(view.clone())));
        self
    }

    pub fn sampler(mut self, name: &'static str, sampler: &wgpu::Sampler) -> Self {
        self.0.push((name, Resource::Sampler(sampler.clone())));
        self
    }

    pub fn and(mut self, more: &Self) -> Self {
        self.0.extend_from_slice(&more.0);
        self
    }

    /// The last of that name.
    fn find(&self, name: &str) -> Option<wgpu::BindingResource<'_>> {
        Some(match &self.0.iter().rfind(|(own, _)| *own == name)?.1 {
            Resource::Buffer(buffer) => buffer.as_entire_binding(),
            Resource::Texture(view) => wgpu::BindingResource::TextureView(view),
            Resource::Sampler(sampler) => wgpu::BindingResource::Sampler(sampler),
        })
    }
}

/// The fixed-function state of a render pipeline.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Raster {
    pub targets: Vec<Option<wgpu::ColorTargetState>>,
    pub vertices: &'static [Option<wgpu::VertexBufferLayout<'static>>],
    pub primitive: wgpu::PrimitiveState,
    pub depth: Option<wgpu::DepthStencilState>,
    pub multisample: wgpu::MultisampleState,
}

impl Raster {
    /// For the triangle of `passes/screen.wesl`.
    pub fn screen(formats: &[TextureFormat]) -> Self {
        Self { targets: formats.iter().map(|&format| Some(format.into())).collect(), ..Self::default() }
    }
}

#[derive(Clone)]
pub struct Pipeline<P = RenderPipeline> {
    pub raw: P,
    label: &'static str,
    resources: Arc<[BindingPoint]>,
    /// For each group that has any resource.
    layouts: [Option<wgpu::BindGroupLayout>; 3],
}

impl<P> Pipeline<P> {
    fn new(
        raw: P,
        label: &'static str,
        resources: Arc<[BindingPoint]>,
        layout: fn(&P, u32) -> wgpu::BindGroupLayout,
    ) -> Self {
        let is_used = |group| resources.iter().any(|resource| resource.1 == group);
        let layouts = [0, 1, 2].map(|group| is_used(group).then(|| layout(&raw, group)));
        Self { raw, label, resources, layouts }
    }

    pub fn layout(&self, group: u32) -> Option<&wgpu::BindGroupLayout> {
        self.layouts[group as usize].as_ref()
    }

    /// A resource that is missing makes the device report an error that names the pass.
    pub fn group(&self, gpu: &Gpu, index: u32, bindings: &Bindings) -> Option<BindGroup> {
        let (label, layout) = (Some(self.label), self.layout(index)?);
        let entry = |(name, _, binding): &BindingPoint| {
            Some(wgpu::BindGroupEntry { binding: *binding, resource: bindings.find(name)? })
        };
        let own = self.resources.iter().filter(|resource| resource.1 == index);
        let entries: Vec<_> = own.filter_map(entry).collect();
        Some(gpu.device.create_bind_group(&wgpu::BindGroupDescriptor { label, layout, entries: &entries }))
    }
}

impl Pipeline {
    /// Draws the triangle of `passes/screen.wesl`, with one set of bindings for each group.
    pub fn draw_screen(&self, gpu: &Gpu, pass: &mut wgpu::RenderPass, groups: &[&Bindings]) {
        pass.set_pipeline(&self.raw);
        for (index, bindings) in (0..).zip(groups) {
            pass.set_bind_group(index, self.group(gpu, index, bindings).as_ref(), &[]);
        }
        pass.draw(0..3, 0..1);
    }
}

/// The invocations in a workgroup of any compute shader.
pub const WORKGROUP: u32 = 64;

impl Pipeline<ComputePipeline> {
    /// Makes it the one that a pass dispatches.
    pub fn bind(&self, pass: &mut wgpu::ComputePass, groups: &[Option<BindGroup>; 3]) {
        pass.set_pipeline(&self.raw);
        (0..).zip(groups).for_each(|(index, group)| pass.set_bind_group(index, group.as_ref(), &[]));
    }

    /// Runs at least `count` invocations.
    pub fn dispatch(&self, pass: &mut wgpu::ComputePass, groups: [Option<BindGroup>; 3], count: u32) {
        self.bind(pass, &groups);
        pass.dispatch_workgroups(count.div_ceil(WORKGROUP), 1, 1);
    }
}

/// What a pipeline is built from.
struct Shader {
    module: wgpu::ShaderModule,
    constants: Vec<(&'static str, f64)>,
    resources: Arc<[BindingPoint]>,
}

impl Shader {
    fn new(gpu: &Gpu, program: &Program, linked: &Linked) -> Self {
        let folded = program.folded(linked);
        let source = wgpu::ShaderSource::Wgsl(folded.to_string().into());
        let descriptor = wgpu::ShaderModuleDescriptor { label: Some(program.link.root), source };
        // wgpu's own loop counters stop drivers from unrolling the loops over coats and lights.
        let checks = wgpu::ShaderRuntimeChecks { force_loop_bounding: false, ..wgpu::ShaderRuntimeChecks::checked() };
        // SAFETY: the sources are our own, and each of their loops counts up to a bound or goes down a tree.
        #[allow(unsafe_code)]
        let module = unsafe { gpu.device.create_shader_module_trusted(descriptor, checks) };
        let constants = program.constants.iter().map(|(&name, &value)| (name, value.into())).collect();
        Self { module, constants, resources: resources(&folded).collect() }
    }

    fn options(&self) -> wgpu::PipelineCompilationOptions<'_> {
        wgpu::PipelineCompilationOptions { constants: &self.constants, ..Default::default() }
    }
}

/// One pass's pipelines.
#[derive(Default)]
pub struct Pipelines {
    linked: Memo<Link, Arc<Linked>>,
    render: Memo<(Program, Raster), Pipeline>,
    compute: Memo<Program, Pipeline<ComputePipeline>>,
}

impl Pipelines {
    fn link(&self, program: &Program) -> (Program, Arc<Linked>) {
        let linked = self.linked.get(program.link.clone(), || Arc::new(program.link.link()));
        (program.reduced(&linked), linked)
    }

    pub fn compute(&self, gpu: &Gpu, program: &Program) -> Pipeline<ComputePipeline> {
        let (program, linked) = self.link(program);
        self.compute.get(program.clone(), || {
            let shader = Shader::new(gpu, &program, &linked);
            let entry_point = program.entry_points().first().copied();
            let raw = gpu.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: entry_point,
                layout: None,
                module: &shader.module,
                entry_point,
                compilation_options: shader.options(),
                cache: None,
            });
            Pipeline::new(raw, program.link.root, shader.resources, ComputePipeline::get_bind_group_layout)
        })
    }

    /// A program with one entry point draws only depth.
    pub fn render(&self, gpu: &Gpu, program: &Program, raster: &Raster) -> Pipeline {
        let (program, linked) = self.link(program);
        self.render.get((program.clone(), raster.clone()), || {
            let shader = Shader::new(gpu, &program, &linked);
            let [vertex, fragment] = [0, 1].map(|stage| program.entry_points().get(stage).copied());
            let raw = gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: fragment.or(vertex),
                layout: None,
                vertex: wgpu::VertexState {
                    module: &shader.module,
                    entry_point: vertex,
                    compilation_options: shader.options(),
                    buffers: raster.vertices,
                },
                fragment: fragment.map(|_| wgpu::FragmentState {
                    module: &shader.module,
                    entry_point: fragment,
                    compilation_options: shader.options(),
                    targets: &raster.targets,
                }),
                primitive: raster.primitive,
                depth_stencil: raster.depth.clone(),
                multisample: raster.multisample,
                multiview_mask: None,
                cache: None,
            });
            Pipeline::new(raw, program.link.root, shader.resources, RenderPipeline::get_bind_group_layout)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::instance;
    use crate::passes::trace::start_program;

    #[test]
    fn only_a_constant_that_the_program_uses_makes_another_pipeline() {
        let (gpu, pipelines) =
            (pollster::block_on(Gpu::open(&instance(None), None, None)).unwrap(), Pipelines::default());
        let [plain, unused, used] = [("ROTATED", 1u32), ("COATS", 2), ("ROTATED", 0)]
            .map(|(name, value)| pipelines.compute(&gpu, &start_program(false, false).with(name, value)).raw);
        assert!(plain == unused && plain != used);
    }
}
