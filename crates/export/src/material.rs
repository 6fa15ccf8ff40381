//! One material's solved coats, as two WGSL functions that return constants, so that any compiler folds them in.

use shading::{Collapsed, Stack};

/// Untextured coats over a diffuse base.
pub struct Material {
    /// The coats, of which there is at least one.
    pub stack: Stack,
    /// The base's ρ.
    pub albedo: [f32; 3],
}

fn vector(numbers: &[f32]) -> String {
    let parts: Vec<String> = numbers.iter().map(|number| format!("{number:?}")).collect();
    format!("vec{}f({})", numbers.len(), parts.join(", "))
}

impl Material {
    /// `collapsed` is its stack's solution.
    pub(crate) fn wgsl(&self, collapsed: &Collapsed) -> String {
        let (stack, fit): ([f32; 16], [f32; 16]) =
            (bytemuck::cast(collapsed.uniform()), bytemuck::cast(collapsed.fit()));
        let [entered, escaped, returned, light_scale] = [0, 4, 8, 12].map(|at| vector(&stack[at..at + 3]));
        let [intercept, slope, curve] = [0, 4, 8].map(|at| vector(&fit[at..at + 4]));
        let (bounce_gain, added_scale, knee) = (stack[3], stack[7], fit[12]);
        let coats = &self.stack.coats;
        let (ior, alpha) = coats.first().map_or((1.0, 0.0), |top| (top.ior, top.alpha));
        let (several, dense) = (coats.len() > 1, ior >= 1.0);
        let gain = vector(&collapsed.gain(self.albedo));
        format!(
            "// The coats that this file was exported for. They go with the table `response`.
fn celadon_material_coats() -> CeladonCoats {{
    var coats: CeladonCoats;
    coats.stack.entered = {entered};
    coats.stack.bounce_gain = {bounce_gain:?};
    coats.stack.escaped = {escaped};
    coats.stack.added_scale = {added_scale:?};
    coats.stack.returned = {returned};
    coats.stack.light_scale = {light_scale};
    coats.fit.intercept = {intercept};
    coats.fit.slope = {slope};
    coats.fit.curve = {curve};
    coats.fit.knee = {knee:?};
    coats.ior = {ior:?};
    coats.alpha = {alpha:?};
    coats.several = {several};
    coats.dense = {dense};
    return coats;
}}

// `collapsed_gain` for that material's own base, or for the mean of its texture.
fn celadon_material_gain() -> vec3f {{
    return {gain};
}}
"
        )
    }
}
