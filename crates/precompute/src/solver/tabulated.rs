//! The table of a material whose coats are textured, partial or over metal. `shaders/brdf/table.wesl` has its layout.

use std::f32::consts::PI;

use glam::{Vec3, Vec4};
use rayon::prelude::*;

use super::axes::{Axis, pivot};
use super::curves::{Curve, broad_weight, mean};
use super::fit::CollapsedFit;
use super::haze_lobe::HazeLobe;
use super::mixture::{BuriedLobe, Mixer};
use crate::grid::node;
use crate::layer::Layer;
use crate::parameters::{AXES_PER_COAT, MOST_COATS, Slot};
use crate::tables::Lookup;
use crate::{Interface, Response, Scattering, Table};

/// Where no coat has a critical angle the rows are smooth, and the table keeps only one cosine in this many.
const SMOOTH_STRIDE: usize = 5;

/// The constant, the slope and the pole of (constant + slope · x) / (1 − pole · x), for each colour channel.
type Rational = [Vec4; 3];

/// The WGSL struct `CeladonTable`, to copy into a uniform buffer. Its size and layout may change with that struct's.
#[repr(C)]
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
pub struct TabulatedUniform {
    axes: [Vec4; MOST_COATS * AXES_PER_COAT],
    profiles: CollapsedFit,
    lobe_gain: Rational,
    broad_root: Rational,
    haze_gain: Rational,
    places: Vec4,
}

/// All that a material's solution depends on.
#[derive(Clone, Debug, PartialEq)]
pub struct Recipe {
    /// The coats, with each parameter at its mean.
    pub layers: Vec<Layer>,
    /// The parameters that vary.
    pub axes: Vec<Axis>,
    /// How every interface is modelled.
    pub scattering: Scattering,
    /// The colour of metal under the coats, and whether it varies.
    pub metal: Option<(Vec3, bool)>,
    /// Whether any coat is hazy anywhere.
    pub is_hazy: bool,
}

/// What the tabulated route's shader reads.
#[derive(Clone, Debug)]
pub struct Tabulated {
    /// Its constants.
    pub uniform: TabulatedUniform,
    /// How many cosines the texture has along x.
    pub width: usize,
    /// The texture, line after line.
    pub texels: Vec<Vec4>,
    /// The kernel that the indirect lobe gathers light with, at evenly spaced cosines and every parameter's mean. With a
    /// haze it is that of a grey base.
    pub kernel: Vec<Vec3>,
}

impl Tabulated {
    /// The texture in half floats.
    pub fn table(&self) -> Table {
        Table::from_texels(self.width, &self.texels)
    }
}

type Rows = Vec<Vec<Vec4>>;

fn row(colors: impl IntoIterator<Item = Vec3>, numbers: impl IntoIterator<Item = f32>) -> Vec<Vec4> {
    colors.into_iter().zip(numbers).map(|(color, number)| color.extend(number)).collect()
}

fn plain_row(colors: impl IntoIterator<Item = Vec3>) -> Vec<Vec4> {
    row(colors, [1.0; Response::SAMPLES])
}

fn lobe_rows(lobe: BuriedLobe, profile: impl Fn(f32) -> f32) -> [Vec<Vec4>; 2] {
    let totals = lobe.totals(profile);
    [row(lobe.energy, totals.into_iter().map(|total| total.max(1e-3).recip())), plain_row(lobe.weight)]
}

/// A haze's directional albedo with its lean, and that over its mean. Axes are stored as ratios, so the lean is made
/// positive.
fn haze_rows(lobe: &HazeLobe) -> [Vec<Vec4>; 2] {
    let color = lobe.color().max(Vec3::splat(1e-20));
    [
        row(lobe.energy.clone(), [lobe.lean + 2.0; Response::SAMPLES]),
        plain_row(lobe.energy.iter().map(|own| own / color)),
    ]
}

/// The rational function through three values at 0, ½ and 1, scaled to be 1 at `unit`.
fn rational([black, grey, white]: [Vec3; 3], unit: Vec3) -> Rational {
    let pole = (black + white - 2.0 * grey) / (white - grey).max(Vec3::splat(1e-12));
    let pole = pole.clamp(Vec3::NEG_ONE, Vec3::splat(0.99));
    let slope = white * (1.0 - pole) - black;
    let scale = (1.0 - pole * unit) / (black + slope * unit).max(Vec3::splat(1e-12));
    [black * scale, slope * scale, pole].map(|part| part.extend(0.0))
}

impl Recipe {
    /// Fits the shape of each lower interface's reciprocal weight, and of the broad lobe's, normalised to a peak of 1.
    fn profiles(&self, mixer: &Mixer, layers: &[Layer]) -> CollapsedFit {
        let mut weights: [Curve; 4] = std::array::from_fn(|_| vec![Vec3::ONE; Response::SAMPLES]);
        weights.iter_mut().zip(mixer.over_base(layers).buried).for_each(|(weight, lobe)| *weight = lobe.weight);
        if let Some((color, _)) = self.metal {
            let metal = mixer.over_metal(layers, color);
            (weights[layers.len() - 2], weights[3]) = (metal.lobe.weight, metal.broad);
        }
        let sums =
            (0..Response::SAMPLES).map(|index| Vec4::from(weights.each_ref().map(|own| own[index].element_sum())));
        let peak = sums.clone().fold(Vec4::ZERO, Vec4::max);
        CollapsedFit::new(&sums.map(|sum| (sum + 1e-9) / (peak + 1e-9)).collect::<Vec<_>>())
    }

    fn rows(&self, mixer: &Mixer, layers: &[Layer], profiles: &CollapsedFit) -> Rows {
        let profile = |channel: usize| move |cos| profiles.at(cos)[channel];
        let top = Interface { ior: layers[0].ior(), alpha: layers[0].alpha(), scattering: self.scattering };
        let crossing = |index| Lookup::shipped().directional_at(top, node(index, Response::SAMPLES));
        let crossings: Vec<Vec4> = (0..Response::SAMPLES).map(crossing).collect();
        let added: Curve = crossings.iter().map(|texel| Vec3::splat((texel.x - texel.w).max(0.0))).collect();
        let gains = crossings.iter().map(|texel| (texel.x / texel.w.max(1e-6)).max(1.0));
        let base = mixer.over_base(layers);
        let absorbs = !self.is_hazy && self.axes.iter().any(|axis| axis.slot == Slot::Transmittance);
        let colors = if absorbs { [base.white * base.leaves, 1.0 - base.leaves] } else { [base.white, base.leaves] };
        let mut rows = vec![
            row(base.profile.clone(), crossings.iter().map(|texel| texel.x)),
            row(base.profile, broad_weight(&added).into_iter().map(|weight| weight.x)),
            row([colors[0]; Response::SAMPLES], gains),
            plain_row([colors[1]; Response::SAMPLES]),
        ];
        rows.extend(base.buried.into_iter().enumerate().flat_map(|(index, lobe)| lobe_rows(lobe, profile(index))));
        let mut hazes = vec![base.haze];
        if let Some((color, _)) = self.metal {
            let metal = mixer.over_metal(layers, color);
            hazes.push(metal.haze);
            rows.extend(lobe_rows(metal.lobe, profile(layers.len() - 2)));
            let broad: Curve =
                (0..Response::SAMPLES).map(|index| Vec3::splat(profile(3)(node(index, Response::SAMPLES)))).collect();
            let scale = (PI * mean(&broad).x.max(1e-3)).recip();
            rows.extend([row(metal.broad.clone(), [scale; Response::SAMPLES]), plain_row(broad_weight(&metal.broad))]);
        }
        rows.extend(hazes.iter().filter(|_| self.is_hazy).flat_map(haze_rows));
        rows
    }

    /// How the metal's lobe, the square root of its broad part, and the haze over it follow its colour.
    fn metal_gains(&self, mixer: &Mixer, layers: &[Layer]) -> [Rational; 3] {
        let Some((color, true)) = self.metal else { return [[Vec4::ONE, Vec4::ZERO, Vec4::ZERO]; 3] };
        let solved = [0.0, 0.5, 1.0].map(|grey| mixer.over_metal(layers, Vec3::splat(grey)));
        let lobe = solved.each_ref().map(|metal| mean(&metal.lobe.energy));
        let broad = solved.each_ref().map(|metal| mean(&metal.broad).map(f32::sqrt));
        [lobe, broad, solved.each_ref().map(|metal| metal.haze.color())].map(|energies| rational(energies, color))
    }

    fn kernel(&self, mixer: &Mixer) -> Curve {
        let base = mixer.over_base(&self.layers);
        let grey = if self.is_hazy { base.white * base.leaves / (1.0 + base.leaves) } else { Vec3::ONE };
        base.profile.iter().zip(base.haze.energy).map(|(profile, haze)| profile * grey + haze).collect()
    }

    /// Solves the coats at the pivot and at every node of every axis.
    pub fn solve(&self) -> Tabulated {
        let (mixer, pivot) = (Mixer::new(self.scattering), pivot(self.layers.clone(), &self.axes));
        let profiles = self.profiles(&mixer, &pivot);
        let centre = self.rows(&mixer, &pivot, &profiles);
        let mut uniform = TabulatedUniform { profiles, ..bytemuck::Zeroable::zeroed() };
        let count = self.axes.iter().map(|axis| axis.rule.nodes).sum::<usize>().max(1);
        let mut nodes: Vec<Rows> = Vec::new();
        for axis in &self.axes {
            let is_first = nodes.is_empty();
            uniform.axes[axis.place()] = axis.placement(nodes.len(), count);
            nodes.par_extend((0..axis.rule.nodes).into_par_iter().map(|index| {
                let mut rows = self.rows(&mixer, &axis.at(&pivot, index), &profiles);
                for (texel, centre) in rows.iter_mut().flatten().zip(centre.iter().flatten()).filter(|_| !is_first) {
                    *texel = (*texel + 1e-7) / (*centre + 1e-7);
                }
                rows
            }));
        }
        let rows = centre.len();
        if nodes.is_empty() {
            nodes.push(centre);
        }

        let stride = if pivot.iter().any(|layer| layer.ior() < 1.0) { 1 } else { SMOOTH_STRIDE };
        let width = (Response::SAMPLES - 1) / stride + 1;
        uniform.places = Vec4::new((width - 1) as f32 / width as f32, 0.5 / width as f32, 0.5 / count as f32, 0.0);
        [uniform.lobe_gain, uniform.broad_root, uniform.haze_gain] = self.metal_gains(&mixer, &pivot);
        let lines = (0..rows).flat_map(|row| nodes.iter().map(move |rows| &rows[row]));
        Tabulated {
            uniform,
            width,
            texels: lines.flat_map(|line| line.iter().step_by(stride).copied()).collect(),
            kernel: self.kernel(&mixer),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::TabulatedUniform as CeladonTable;

    #[test]
    fn the_uniform_has_the_same_layout_in_both_languages() {
        let fit = testkit::wgsl_struct(include_str!("../../../../shaders/brdf/collapsed.wesl"), "CeladonFit");
        let table = testkit::wgsl_struct(include_str!("../../../../shaders/brdf/table.wesl"), "CeladonTable");
        testkit::assert_layout!(
            &(fit + &table),
            CeladonTable { axes, profiles, lobe_gain, broad_root, haze_gain, places }
        );
    }
}
