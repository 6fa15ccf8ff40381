//! The constants and the texture of the collapsed route. `shaders/brdf/collapsed.wesl` reads them.

use std::f32::consts::PI;

use glam::{Vec3, Vec4};

use super::curves::mean;
use super::fit::CollapsedFit;
use super::haze_lobe::HazeLobe;
use crate::layer::LayerStack;
use crate::tables::Lookup;
use crate::{Response, ResponseSample, Table, adding};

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
    /// H̄: the colour of the haze over a black base.
    pub haze: Vec3,
    /// κ: how far the haze's lobe leans toward the mirror side.
    pub lean: f32,
    /// The haze's directional albedo, until [`Self::over`] merges it into the response.
    haze_energy: Option<Vec<Vec3>>,
}

impl Collapsed {
    /// Solves a stack.
    pub fn new(stack: &LayerStack) -> Self {
        let transport = adding::solve_if_needed(stack, &Default::default());
        let response = Response::of(stack, transport.as_ref(), Lookup::shipped());
        let lobe = transport.and_then(|transport| HazeLobe::new(stack, &transport, false));
        let (haze, lean) = lobe.as_ref().map_or((Vec3::ZERO, 0.0), |lobe| (lobe.color(), lobe.lean));
        Self { response, haze, lean, haze_energy: lobe.map(|lobe| lobe.energy) }
    }

    /// Merges the haze's lobe with the base's into one separable lobe, whose energy is exact at every angle over a base
    /// of this ρ. Its directional albedo takes the place of T01, and T̄01 T̄10 stays as it was.
    pub fn over(&self, albedo: Vec3) -> Self {
        let (mut response, least) = (self.response.clone(), Vec3::splat(1e-12));
        if let Some(energy) = &self.haze_energy {
            let gain = response.color(albedo.max(Vec3::splat(1e-3))) / response.entered.max(least);
            let merged: Vec<Vec3> =
                response.samples.iter().zip(energy).map(|(own, haze)| own.transmitted * gain + haze).collect();
            let round_trip = response.entered * response.escaped;
            response.entered = mean(&merged);
            response.escaped = round_trip / response.entered.max(least);
            response.samples.iter_mut().zip(merged).for_each(|(sample, merged)| sample.transmitted = merged);
        }
        Self { response, haze_energy: None, ..*self }
    }

    /// The indirect albedo under even light, over a base of albedo ρ.
    pub fn color(&self, albedo: Vec3) -> Vec3 {
        self.haze + self.response.color(albedo)
    }

    /// The ρ that has this indirect albedo. It is 0 if the haze alone is brighter, and above 1 if the coats are too dark.
    pub fn albedo(&self, color: Vec3) -> Vec3 {
        self.response.albedo((color - self.haze).max(Vec3::ZERO))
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
        self.color(albedo) / self.response.entered.max(Vec3::splat(1e-12))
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
