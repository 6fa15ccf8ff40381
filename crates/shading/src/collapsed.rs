use glam::Vec3;
use precompute::solver::{self, CollapsedFit, CollapsedUniform, LayerStack};
use precompute::{Stack, Table};

use crate::{Environment, upload};

/// Untextured coats, reduced to functions of one angle. Make it again when they change: one coat takes
/// microseconds, and four a few milliseconds.
#[derive(Clone, Debug)]
pub struct Collapsed {
    solved: solver::Collapsed,
}

impl Collapsed {
    /// Solves a stack. Values outside their ranges are clamped.
    pub fn new(stack: &Stack) -> Self {
        let within = |x: f32, least: f32, most: f32| if x.is_nan() { most } else { x.clamp(least, most) };
        let mut stack = stack.clone();
        let mut above = 1.0;
        for coat in &mut stack.coats {
            coat.ior = within(coat.ior, 0.25 * above, 4.0 * above);
            coat.alpha = within(coat.alpha, 0.0, 1.0);
            coat.transmittance = coat.transmittance.map(|tau| within(tau, 0.0, 1.0));
            above = coat.ior;
        }
        Self::unstable_new(&(&stack).into())
    }

    /// Solves the workspace's own kind of stack. It is not released.
    #[doc(hidden)]
    pub fn unstable_new(stack: &LayerStack) -> Self {
        Self { solved: solver::Collapsed::new(stack) }
    }

    /// The same with its haze merged into the indirect lobe, for a base of this ρ. It is not released.
    #[doc(hidden)]
    pub fn unstable_over(&self, albedo: Vec3) -> Self {
        Self { solved: self.solved.over(albedo) }
    }

    /// T̄01 T̄10, R̄10 and the colour of its haze. It is not released.
    #[doc(hidden)]
    pub fn unstable_coloring(&self) -> [Vec3; 3] {
        let response = &self.solved.response;
        [response.entered * response.escaped, response.returned, self.solved.haze]
    }

    /// The colour of its haze over T̄01, and in w the haze's lean. It is not released.
    #[doc(hidden)]
    pub fn unstable_haze(&self) -> glam::Vec4 {
        self.solved.gain(Vec3::ZERO).extend(self.solved.lean)
    }

    /// The `stack` argument of the `collapsed_*` functions.
    pub fn uniform(&self) -> CollapsedUniform {
        self.solved.uniform()
    }

    /// The `fit` of the WGSL struct `CeladonCoats`.
    pub fn fit(&self) -> CollapsedFit {
        self.solved.fit()
    }

    /// The texels of [`Self::response`]. It serves this workspace's renderer, and is not released.
    #[doc(hidden)]
    pub fn unstable_table(&self) -> Table {
        self.solved.table()
    }

    /// The `response: texture_2d<f32>` argument, to be read with [`crate::Tables::sampler`].
    pub fn response(&self, device: &wgpu::Device, queue: &wgpu::Queue) -> wgpu::TextureView {
        upload::table(device, queue, "response", &self.solved.table())
    }

    /// The environment under this stack's own kernel, channel by channel. It takes the place of
    /// [`Environment::irradiance`].
    pub fn irradiance(
        &self,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        environment: &Environment,
    ) -> wgpu::TextureView {
        let kernel: Vec<Vec3> = self.solved.response.samples.iter().map(|sample| sample.transmitted).collect();
        environment.unstable_gather_curve(device, queue, &kernel)
    }

    /// The indirect albedo under even light, over a base of albedo ρ.
    pub fn color(&self, albedo: [f32; 3]) -> [f32; 3] {
        self.solved.color(albedo.into()).into()
    }

    /// The ρ that gives this indirect albedo. Above 1, the coats put the colour out of reach.
    pub fn albedo(&self, color: [f32; 3]) -> [f32; 3] {
        self.solved.albedo(color.into()).into()
    }

    /// What the WGSL function `collapsed_gain` gives for ρ, so that an untextured base need not call it.
    pub fn gain(&self, albedo: [f32; 3]) -> [f32; 3] {
        self.solved.gain(albedo.into()).into()
    }

    /// The share of even light that the coats reflect before it reaches the base.
    pub fn direct_albedo(&self) -> [f32; 3] {
        self.solved.response.mean(|sample| sample.lower + sample.reflected).into()
    }
}
