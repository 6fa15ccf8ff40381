mod fit;

use std::f32::consts::PI;

use glam::{Vec3, Vec4};
use precompute::{Response, ResponseSample, Stack, Table};

pub use self::fit::CollapsedFit;
use crate::{Environment, upload};

/// The WGSL struct `Collapsed`, to copy into a uniform buffer.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
pub struct CollapsedUniform {
    entered: [f32; 3],
    bounce_gain: f32,
    escaped: [f32; 3],
    added_scale: f32,
    returned: [f32; 4],
    light_scale: [f32; 4],
}

/// Untextured coats, reduced to functions of one angle. Make it again when they change: one coat takes
/// microseconds, and four a few milliseconds.
#[derive(Clone, Debug)]
pub struct Collapsed {
    response: Response,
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
        Self { response: Response::new(&stack, precompute::Tables::shipped()) }
    }

    /// The `stack` argument of the `collapsed_*` functions.
    pub fn uniform(&self) -> CollapsedUniform {
        let Response { entered, escaped, returned, .. } = self.response;
        // Each angle counts by its area on the screen, and by how plainly it shows a highlight.
        let gain =
            |sample: &ResponseSample| (sample.reflected / (sample.reflected - sample.added).max(1e-6)).clamp(1.0, 4.0);
        let bounce_gain = self.response.mean(|sample| Vec3::splat(gain(sample))).x;
        let light_scale = 1.0 / (PI * entered.max(Vec3::splat(1e-12)));
        CollapsedUniform {
            entered: entered.into(),
            bounce_gain,
            escaped: escaped.into(),
            added_scale: self.added_scale(),
            returned: returned.extend(0.0).into(),
            light_scale: light_scale.extend(0.0).into(),
        }
    }

    /// The lobe of later bounces is added(in) · added(out) over the square of this.
    fn added_scale(&self) -> f32 {
        (PI * self.response.mean(|sample| Vec3::splat(sample.added)).x.max(1e-4)).sqrt()
    }

    /// The rows `ROW_VIEW` to `ROW_LOWER_LIGHT`.
    fn rows(&self) -> [Vec<Vec4>; 4] {
        let added_scale = self.added_scale();
        let rows: [&dyn Fn(&ResponseSample) -> Vec4; 4] = [
            &|sample| sample.transmitted.extend(sample.reflected),
            &|sample| sample.transmitted.extend(sample.added / added_scale),
            &|sample| sample.lower.extend(sample.lower_width),
            &|sample| sample.lower_weight.extend(sample.lower_width),
        ];
        rows.map(|row| self.response.samples.iter().map(row).collect())
    }

    /// The `fit` of the WGSL struct `CeladonCoats`.
    pub fn fit(&self) -> CollapsedFit {
        CollapsedFit::unstable_new(&self.rows()[1])
    }

    /// The texels of [`Self::response`]. It serves this workspace's exporter, and is not released.
    #[doc(hidden)]
    pub fn unstable_table(&self) -> Table {
        let rows = self.rows();
        let texel = |x: usize, y: usize, _| rows[y][x].min(Vec4::splat(half::f16::MAX.to_f32())).into();
        Table::from_fn([Response::SAMPLES, rows.len(), 1], false, texel)
    }

    /// The `response: texture_2d<f32>` argument, to be read with [`crate::Tables::sampler`].
    pub fn response(&self, device: &wgpu::Device, queue: &wgpu::Queue) -> wgpu::TextureView {
        let table = self.unstable_table();
        let descriptor = upload::descriptor("response", table.size(), wgpu::TextureDimension::D2, 1);
        upload::texture(device, queue, &descriptor, table.bytes())
    }

    /// The environment under this stack's own kernel, channel by channel. It takes the place of
    /// [`Environment::irradiance`].
    pub fn irradiance(
        &self,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        environment: &Environment,
    ) -> wgpu::TextureView {
        let samples = &self.response.samples;
        let kernel = |cos: f32| samples[(cos * (samples.len() - 1) as f32).round() as usize].transmitted;
        environment.unstable_gather(device, queue, &[kernel])
    }

    /// The indirect albedo under even light, over a base of albedo ρ.
    pub fn color(&self, albedo: [f32; 3]) -> [f32; 3] {
        self.response.color(albedo.into()).into()
    }

    /// The ρ that gives this indirect albedo. Above 1, the coats put the colour out of reach.
    pub fn albedo(&self, color: [f32; 3]) -> [f32; 3] {
        self.response.albedo(color.into()).into()
    }

    /// What the WGSL function `collapsed_gain` gives for ρ, so that an untextured base need not call it.
    pub fn gain(&self, albedo: [f32; 3]) -> [f32; 3] {
        (self.response.color(albedo.into()) / self.response.entered.max(Vec3::splat(1e-12))).into()
    }

    /// The share of even light that the coats reflect before it reaches the base.
    pub fn direct_albedo(&self) -> [f32; 3] {
        self.response.mean(|sample| sample.lower + sample.reflected).into()
    }
}

#[cfg(test)]
mod tests {
    use super::CollapsedUniform as Collapsed;

    #[test]
    fn the_uniform_has_the_same_layout_in_both_languages() {
        let source = [crate::WGSL, crate::WGSL_STACKS].concat();
        testkit::assert_layout!(
            &source,
            Collapsed { entered, bounce_gain, escaped, added_scale, returned, light_scale }
        );
    }
}
