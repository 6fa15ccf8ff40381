//! The constants and the texture of the collapsed route. `shaders/brdf/collapsed.wesl` reads them.

use std::f32::consts::PI;

use glam::{Vec3, Vec4};

use super::fit::CollapsedFit;
use crate::layer::LayerStack;
use crate::tables::Lookup;
use crate::{Response, ResponseSample, Table};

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

/// Untextured coats that cover fully, reduced to functions of one angle.
#[derive(Clone, Debug)]
pub struct Collapsed {
    /// Those functions.
    pub response: Response,
}

impl Collapsed {
    /// Solves a stack.
    pub fn new(stack: &LayerStack) -> Self {
        Self { response: Response::of(stack, Lookup::shipped()) }
    }

    /// The `stack` argument of the `collapsed_*` functions.
    pub fn uniform(&self) -> CollapsedUniform {
        let Response { entered, escaped, returned, .. } = self.response;
        // The mean weights each angle by its cosine, which is its area on the screen.
        let gain =
            |sample: &ResponseSample| (sample.reflected / (sample.reflected - sample.added).max(1e-6)).clamp(1.0, 4.0);
        CollapsedUniform {
            entered: entered.into(),
            bounce_gain: self.response.mean(|sample| Vec3::splat(gain(sample))).x,
            escaped: escaped.into(),
            added_scale: self.added_scale(),
            returned: returned.extend(0.0).into(),
            light_scale: (1.0 / (PI * entered.max(Vec3::splat(1e-12)))).extend(0.0).into(),
        }
    }

    /// The lobe of later microfacet bounces is added(in) · added(out), divided by the square of this.
    pub fn added_scale(&self) -> f32 {
        (PI * self.response.mean(|sample| Vec3::splat(sample.added)).x.max(1e-4)).sqrt()
    }

    /// The texture's rows, from `ROW_VIEW` to `ROW_LOWER_LIGHT`.
    pub fn rows(&self) -> [Vec<Vec4>; 4] {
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
        CollapsedFit::new(&self.rows()[1])
    }

    /// What the WGSL function `collapsed_gain` gives for ρ.
    pub fn gain(&self, albedo: Vec3) -> Vec3 {
        self.response.color(albedo) / self.response.entered.max(Vec3::splat(1e-12))
    }

    /// The `response` texture.
    pub fn table(&self) -> Table {
        Table::from_texels(Response::SAMPLES, &self.rows().concat())
    }
}

#[cfg(test)]
mod tests {
    use super::CollapsedUniform as Collapsed;

    #[test]
    fn the_uniform_has_the_same_layout_in_both_languages() {
        testkit::assert_layout!(
            &testkit::wgsl_struct(include_str!("../../../../shaders/brdf/collapsed.wesl"), "Collapsed"),
            Collapsed { entered, bounce_gain, escaped, added_scale, returned, light_scale }
        );
    }
}
