//! Coats that may each cover only a part of the surface, over a diffuse base or over metal, as functions of one angle.
//!
//! Each way in which the coats can be present or absent is a plain stack. Those are solved separately, and the results
//! are weighted by their probabilities.

use std::sync::Arc;

use glam::Vec3;

use super::buried;
use super::curves::{Curve, add, mean, through_top, zeros};
use super::haze_lobe::HazeLobe;
use crate::adding::{self, Parts};
use crate::disc::Rings;
use crate::grid::node;
use crate::interface::Conductor;
use crate::layer::{Layer, LayerStack};
use crate::memo::Memo;
use crate::tables::Lookup;
use crate::{Response, Scattering, disc};

/// The reflection of an interface that lies under other coats, times the chance that it does.
pub struct BuriedLobe {
    /// Its directional albedo.
    pub energy: Curve,
    /// The w for which w(in) · w(out) · lobe is reciprocal and has that energy.
    pub weight: Curve,
    rings: Rings,
}

impl BuriedLobe {
    /// For each view, the integral of the bare lobe against a function of the light's cosine.
    pub fn totals(&self, profile: impl Fn(f32) -> f32) -> Vec<f32> {
        self.rings.totals(profile)
    }
}

/// What coats make of a diffuse base. Under even light, ρ appears as ρ · `white` · `leaves` / (1 − ρ + ρ · `leaves`).
pub struct OverBase {
    /// The indirect lobe's dependence on either angle, with a mean of 1.
    pub profile: Curve,
    /// The colour of a white base.
    pub white: Vec3,
    /// 1 − R̄10.
    pub leaves: Vec3,
    /// For each interface but the first.
    pub buried: Vec<BuriedLobe>,
    /// The light that the haze sends back before it reaches the base.
    pub haze: HazeLobe,
}

/// What coats make of a conductor that takes the last interface's place.
pub struct OverMetal {
    /// The light that was never trapped in the coats.
    pub lobe: BuriedLobe,
    /// The directional albedo of the rest, which leaves in a broad lobe after it was trapped.
    pub broad: Curve,
    /// The light that the haze has scattered, before or after it met the metal.
    pub haze: HazeLobe,
}

/// A plain stack's response, the energy of each interface but its first, and the lobe of its haze.
type Solved = (Response, Vec<Curve>, Option<HazeLobe>);
/// Over metal: the energies of the light that was never trapped and of the rest, and the lobe of the haze.
type SolvedMetal = ([Curve; 2], Option<HazeLobe>);

/// Solves mixtures of stacks, and caches the interfaces and the stacks that they have in common.
pub struct Mixer {
    scattering: Scattering,
    parts: Parts,
    over_base: Memo<Vec<u32>, Arc<Solved>>,
    over_metal: Memo<Vec<u32>, Arc<SolvedMetal>>,
}

fn buried_lobe(layers: &[Layer], energy: Curve) -> BuriedLobe {
    let rings = buried::rings(layers);
    BuriedLobe { weight: rings.balance(|sample| energy[sample]), energy, rings }
}

/// What coats do to the base's light, averaged over the ways in which partial coats can be present.
pub struct MeanResponse {
    /// T̄01 T̄10.
    pub round_trip: Vec3,
    /// R̄10.
    pub returned: Vec3,
    /// H̄: the colour of the haze over a black base.
    pub haze: Vec3,
    /// The kernel that the indirect lobe gathers light with, at evenly spaced cosines. With no haze it is T01.
    pub kernel: Vec<Vec3>,
}

impl MeanResponse {
    /// Solves these coats.
    pub fn new(layers: &[Layer], scattering: Scattering) -> Self {
        let mixer = Mixer::new(scattering);
        let mut mean = Self { round_trip: Vec3::ZERO, returned: Vec3::ZERO, haze: Vec3::ZERO, kernel: zeros() };
        for (chance, _, stack) in mixer.coverings(layers) {
            let (response, _, haze) = &*mixer.solve(&stack);
            mean.round_trip += chance * response.entered * response.escaped;
            mean.returned += chance * response.returned;
            add(&mut mean.kernel, Vec3::splat(chance), response.samples.iter().map(|sample| sample.transmitted));
            if let Some(haze) = haze {
                mean.haze += chance * haze.color();
                add(&mut mean.kernel, Vec3::splat(chance), haze.energy.iter().copied());
            }
        }
        mean
    }

    /// The mean cosine of the light that the kernel gathers from an even environment. Under no coat it is ⅔.
    pub fn mean_cos(&self) -> f32 {
        let moment = self.kernel.iter().enumerate().map(|(index, value)| value * node(index, Response::SAMPLES));
        disc::mean(moment).element_sum() / mean(&self.kernel).element_sum().max(1e-30)
    }
}

impl Mixer {
    /// For interfaces of this kind.
    pub fn new(scattering: Scattering) -> Self {
        let (parts, over_base, over_metal) = Default::default();
        Self { scattering, parts, over_base, over_metal }
    }

    /// Each combination of present layers: its probability, their indices, and the stack that they make.
    fn coverings(&self, layers: &[Layer]) -> Vec<(f32, Vec<usize>, LayerStack)> {
        let mut all = vec![(1.0, Vec::new(), LayerStack::new(&[], self.scattering))];
        for (index, layer) in layers.iter().enumerate() {
            let both = |(chance, present, stack): (f32, Vec<usize>, LayerStack)| {
                let with = (chance * layer.weight(), [&present[..], &[index]].concat(), stack.clone().over(layer));
                [with, (chance * (1.0 - layer.weight()), present, stack)]
            };
            all = all.into_iter().flat_map(both).filter(|(chance, ..)| *chance > 0.0).collect();
        }
        all
    }

    fn solve(&self, stack: &LayerStack) -> Arc<Solved> {
        self.over_base.get(stack.key(), || {
            let transport = adding::solve_if_needed(stack, &self.parts);
            let energies = transport.iter().flat_map(|transport| {
                let energy = |k: usize| {
                    through_top(stack.interface(0), |cos| transport.at(cos, |channel| &channel.reflected[k]))
                };
                (0..stack.layers.len() - 1).map(energy)
            });
            let haze = transport.as_ref().and_then(|transport| HazeLobe::new(stack, transport, false));
            Arc::new((Response::unbalanced(stack, transport.as_ref(), Lookup::shipped()), energies.collect(), haze))
        })
    }

    /// The indirect lobes of the plain stacks become one, which is exact for a white base and in energy for a grey one.
    pub fn over_base(&self, layers: &[Layer]) -> OverBase {
        let (mut profile, mut grey, mut energies) = (zeros(), Vec3::ZERO, vec![zeros(); layers.len()]);
        let mut haze = HazeLobe::default();
        for (chance, present, stack) in self.coverings(layers) {
            let (response, lower, own_haze) = &*self.solve(&stack);
            haze.add(chance, own_haze.as_ref());
            let gain = response.escaped / (1.0 - response.returned).max(Vec3::splat(1e-12));
            add(&mut profile, chance * gain, response.samples.iter().map(|sample| sample.transmitted));
            grey += chance * response.color(Vec3::splat(0.5));
            for (&layer, energy) in present.iter().skip(1).zip(lower) {
                add(&mut energies[layer], Vec3::splat(chance), energy.iter().copied());
            }
        }
        let white = mean(&profile);
        let least = Vec3::splat(1e-20);
        let lobe = |(index, energy)| buried_lobe(&layers[..=index], energy);
        OverBase {
            profile: profile.iter().map(|&value| value / white.max(least)).collect(),
            white,
            leaves: (grey.max(least) / (white - grey).max(least)).min(Vec3::ONE),
            buried: energies.into_iter().enumerate().skip(1).map(lobe).collect(),
            haze,
        }
    }

    /// For at least two layers. Where no coat covers the metal, it is left out.
    pub fn over_metal(&self, layers: &[Layer], color: Vec3) -> OverMetal {
        let (above, alpha) = (&layers[..layers.len() - 1], layers[layers.len() - 1].alpha());
        let (mut energies, mut haze) = ([zeros(), zeros()], HazeLobe::default());
        for (chance, _, stack) in self.coverings(above).into_iter().filter(|(_, present, _)| !present.is_empty()) {
            let key = stack.key().into_iter().chain(color.extend(alpha).to_array().map(f32::to_bits)).collect();
            let solved = self.over_metal.get(key, || {
                let conductor = Conductor { color, alpha, scattering: self.scattering };
                let transport = adding::solve(&stack, Some(conductor), &self.parts);
                let energies = [0, 1].map(|part: usize| {
                    through_top(stack.interface(0), |cos| transport.at(cos, |channel| &channel.off_metal[part]))
                });
                Arc::new((energies, HazeLobe::new(&stack, &transport, true)))
            });
            haze.add(chance, solved.1.as_ref());
            for (total, energy) in energies.iter_mut().zip(&solved.0) {
                add(total, Vec3::splat(chance), energy.iter().copied());
            }
        }
        let [lobe, broad] = energies;
        OverMetal { lobe: buried_lobe(layers, lobe), broad, haze }
    }
}
