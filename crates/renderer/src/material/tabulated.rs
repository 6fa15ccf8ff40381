//! The table of a material whose coats are textured, partial or over metal. `material/tabulated.wesl` has its layout.

use std::f32::consts::PI;

use glam::{Vec3, Vec4};
use precompute::grid::node;
use precompute::mixture::{BuriedLobe, Curve, Layer, Solver, broad_weight, mean};
use precompute::{Interface, Response, Scattering, Tables};
use rayon::prelude::*;
use scene::{Material, Slot};
use shading::CollapsedFit;

use super::axes::{Axis, MOST_AXES, pivot, typical_layers};
use super::scattering;
use super::traits::Traits;
use crate::shared::shared;

/// Without a critical angle, every so many of a response's samples are enough.
const DENSE_STRIDE: usize = 5;
/// Metal of a varying colour is solved at no darker a colour than this, so that ratios to it are well defined.
const DARKEST_METAL: f32 = 0.3;

shared! {
    struct Rational {
        constant: Vec4,
        slope: Vec4,
        pole: Vec4,
    } + 0
}

shared! {
    struct Tabulated {
        axes: [Vec4; MOST_AXES],
        profiles: CollapsedFit,
        lobe_gain: Rational,
        broad_root: Rational,
        cosine_scale: f32,
        cosine_offset: f32,
        first_node: f32,
    } + 1
}

/// All that a table depends on.
#[derive(Clone, PartialEq)]
pub struct Recipe {
    layers: Vec<Layer>,
    axes: Vec<Axis>,
    scattering: Scattering,
    /// The colour of metal under the coats, and whether it varies.
    metal: Option<(Vec3, bool)>,
}

pub struct Table {
    pub uniform: Tabulated,
    pub size: [u32; 3],
    pub texels: Vec<Vec4>,
    /// The indirect lobe's kernel, with every map at its mean.
    pub kernel: Curve,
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

impl Rational {
    /// Through a function's values at 0, ½ and 1, and scaled to be 1 at `unit`.
    fn through([black, grey, white]: [Vec3; 3], unit: Vec3) -> Self {
        let pole = ((black + white - 2.0 * grey) / (white - grey).max(Vec3::splat(1e-12)))
            .clamp(Vec3::NEG_ONE, Vec3::splat(0.99));
        let slope = white * (1.0 - pole) - black;
        let scale = (1.0 - pole * unit) / (black + slope * unit).max(Vec3::splat(1e-12));
        let [constant, slope, pole] = [black * scale, slope * scale, pole].map(|part| part.extend(0.0));
        Self { constant, slope, pole, padding: [] }
    }
}

impl Recipe {
    /// Of an effective material with these traits.
    pub fn new(material: &Material, traits: Traits) -> Self {
        let color = material.base.albedo.mean(Slot::Albedo);
        let color = if traits.varying_base { color.max(Vec3::splat(DARKEST_METAL)) } else { color };
        Self {
            layers: typical_layers(material),
            axes: Axis::all(material),
            scattering: scattering(material),
            metal: (traits.metal && traits.coats > 1).then_some((color, traits.varying_base)),
        }
    }

    /// Each lower interface's weight and then the broad lobe's, without their colours and sizes.
    fn profiles(&self, solver: &Solver, layers: &[Layer]) -> CollapsedFit {
        let mut weights: [Curve; 4] = std::array::from_fn(|_| vec![Vec3::ONE; Response::SAMPLES]);
        weights.iter_mut().zip(solver.over_base(layers).buried).for_each(|(weight, lobe)| *weight = lobe.weight);
        if let Some((color, _)) = self.metal {
            let metal = solver.over_metal(layers, color);
            (weights[layers.len() - 2], weights[3]) = (metal.lobe.weight, metal.broad);
        }
        let sums =
            (0..Response::SAMPLES).map(|index| Vec4::from(weights.each_ref().map(|own| own[index].element_sum())));
        let peak = sums.clone().fold(Vec4::ZERO, Vec4::max);
        CollapsedFit::unstable_new(&sums.map(|sum| (sum + 1e-9) / (peak + 1e-9)).collect::<Vec<_>>())
    }

    fn rows(&self, solver: &Solver, layers: &[Layer], profiles: &CollapsedFit) -> Rows {
        let profile = |channel: usize| move |cos| profiles.unstable_at(cos)[channel];
        let top = Interface { ior: layers[0].coat.ior, alpha: layers[0].coat.alpha, scattering: self.scattering };
        let crossing = |index| Tables::shipped().directional_at(top, node(index, Response::SAMPLES));
        let crossings: Vec<Vec4> = (0..Response::SAMPLES).map(crossing).collect();
        let added: Curve = crossings.iter().map(|texel| Vec3::splat((texel.x - texel.w).max(0.0))).collect();
        let gains = crossings.iter().map(|texel| (texel.x / texel.w.max(1e-6)).max(1.0));
        let base = solver.over_base(layers);
        let absorbs = self.axes.iter().any(|axis| axis.slot() == Slot::Transmittance);
        let colors = if absorbs { [base.white * base.leaves, 1.0 - base.leaves] } else { [base.white, base.leaves] };
        let mut rows = vec![
            row(base.profile.clone(), crossings.iter().map(|texel| texel.x)),
            row(base.profile, broad_weight(&added).into_iter().map(|weight| weight.x)),
            row([colors[0]; Response::SAMPLES], gains),
            plain_row([colors[1]; Response::SAMPLES]),
        ];
        rows.extend(base.buried.into_iter().enumerate().flat_map(|(index, lobe)| lobe_rows(lobe, profile(index))));
        if let Some((color, _)) = self.metal {
            let metal = solver.over_metal(layers, color);
            rows.extend(lobe_rows(metal.lobe, profile(layers.len() - 2)));
            let broad: Curve =
                (0..Response::SAMPLES).map(|index| Vec3::splat(profile(3)(node(index, Response::SAMPLES)))).collect();
            let scale = (PI * mean(&broad).x.max(1e-3)).recip();
            rows.extend([row(metal.broad.clone(), [scale; Response::SAMPLES]), plain_row(broad_weight(&metal.broad))]);
        }
        rows
    }

    /// How the metal's lobe, and the square root of its broad part, follow its colour.
    fn metal_gains(&self, solver: &Solver, layers: &[Layer]) -> [Rational; 2] {
        let Some((color, true)) = self.metal else { return bytemuck::Zeroable::zeroed() };
        let solved = [0.0, 0.5, 1.0].map(|grey| solver.over_metal(layers, Vec3::splat(grey)));
        let lobe = solved.each_ref().map(|metal| mean(&metal.lobe.energy));
        let broad = solved.each_ref().map(|metal| mean(&metal.broad).map(f32::sqrt));
        [lobe, broad].map(|energies| Rational::through(energies, color))
    }

    pub fn solve(&self) -> Table {
        let (solver, pivot) = (Solver::new(self.scattering), pivot(self.layers.clone(), &self.axes));
        let profiles = self.profiles(&solver, &pivot);
        let centre = self.rows(&solver, &pivot, &profiles);
        let mut uniform = Tabulated { profiles, ..bytemuck::Zeroable::zeroed() };
        let count = self.axes.iter().map(|axis| axis.nodes()).sum::<usize>().max(1);
        let mut nodes: Vec<Rows> = Vec::new();
        for axis in &self.axes {
            let is_first = nodes.is_empty();
            uniform.axes[axis.index()] = axis.coordinates(nodes.len(), count);
            nodes.par_extend((0..axis.nodes()).into_par_iter().map(|index| {
                let mut rows = self.rows(&solver, &axis.at(&pivot, index), &profiles);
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

        let stride = if pivot.iter().any(|layer| layer.coat.ior < 1.0) { 1 } else { DENSE_STRIDE };
        let width = (Response::SAMPLES - 1) / stride + 1;
        (uniform.cosine_scale, uniform.cosine_offset) = ((width - 1) as f32 / width as f32, 0.5 / width as f32);
        uniform.first_node = 0.5 / count as f32;
        [uniform.lobe_gain, uniform.broad_root] = self.metal_gains(&solver, &pivot);
        let lines = (0..rows).flat_map(|row| nodes.iter().map(move |rows| &rows[row]));
        Table {
            uniform,
            size: [width as u32, (rows * count) as u32, 1],
            texels: lines.flat_map(|line| line.iter().step_by(stride).copied()).collect(),
            kernel: solver.over_base(&self.layers).profile,
        }
    }
}
