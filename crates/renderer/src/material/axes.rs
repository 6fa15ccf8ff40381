//! The numbers of a material's coats that vary over its surface, as the axes of a table.

use glam::{Vec3, Vec4};
use precompute::grid::node;
use precompute::mixture::Layer;
use scene::{Coat, Input, Material, Slot};

/// A coat's numbers, in the order of `material/tabulated.wesl`. What an interface reflects depends on a prefix of them.
const NUMBERS: [Slot; 4] = [Slot::Weight, Slot::Ior, Slot::Alpha, Slot::Transmittance];
pub const MOST_AXES: usize = NUMBERS.len() * scene::limits::COATS;
/// Less than this is black. Ratios between nodes need a τ that lets something through.
const DARKEST: f32 = 1e-3;

/// Bounds on an input, over its channels.
pub fn bounds(input: &Input, slot: Slot) -> [f32; 2] {
    let (least, most) = slot.bounds().into_inner();
    let [low, high] = input.map.as_ref().map_or([input.value; 2], |map| map.reach(slot));
    let [low, high] = if slot.is_color() { [low, high] } else { [low.x, high.x].map(Vec3::splat) };
    [low.min(high).min_element(), low.max(high).max_element()].map(|bound| bound.clamp(least, most))
}

pub fn is_thick(coat: &Coat) -> bool {
    coat.pooling > 0.0 || !coat.thickness.is(1.0)
}

/// One varying number of one coat. Its nodes are even in the number itself, or for a weight and an α in its square root.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    coat: usize,
    number: usize,
    /// The ends of what the nodes are even in.
    pub ends: [f32; 2],
}

impl Axis {
    /// Of an effective material.
    pub fn all(material: &Material) -> Vec<Self> {
        let mut axes = Vec::new();
        for (index, coat) in material.coats.iter().enumerate() {
            let inputs = [&coat.weight, &coat.ior, &coat.alpha, &coat.transmittance];
            for (number, (input, slot)) in inputs.into_iter().zip(NUMBERS).enumerate() {
                let ends = match slot {
                    Slot::Transmittance if is_thick(coat) => [0.0, 1.0],
                    _ if input.map.is_none() => continue,
                    Slot::Alpha if coat.perceptual => bounds(input, slot),
                    Slot::Alpha | Slot::Weight => bounds(input, slot).map(f32::sqrt),
                    _ => bounds(input, slot),
                };
                axes.push(Self { coat: index, number, ends });
            }
        }
        axes
    }

    /// Its place among all that a material can have.
    pub fn index(self) -> usize {
        self.coat * NUMBERS.len() + self.number
    }

    pub fn slot(self) -> Slot {
        NUMBERS[self.number]
    }

    /// A colour under a coat rises steeply as τ nears 1, and nodes of τ are cheap, as they share every interface.
    pub fn nodes(self) -> usize {
        if self.slot() == Slot::Transmittance { 33 } else { 13 }
    }

    /// The layers with this number at one of its nodes.
    pub fn at(self, layers: &[Layer], index: usize) -> Vec<Layer> {
        let value = self.ends[0] + (self.ends[1] - self.ends[0]) * node(index, self.nodes());
        let mut layers = layers.to_vec();
        let layer = &mut layers[self.coat];
        match self.slot() {
            Slot::Weight => layer.weight = (value * value).min(1.0),
            Slot::Ior => layer.coat.ior = value,
            Slot::Alpha => layer.coat.alpha = value * value,
            _ => layer.coat.transmittance = [value.max(DARKEST); 3],
        }
        layers
    }

    /// The scale and offset from what its nodes are even in to a texture coordinate, when they start at this one of so
    /// many texels; and the least and the most of that coordinate.
    pub fn coordinates(self, first: usize, texels: usize) -> Vec4 {
        let [least, most] = [first, first + self.nodes() - 1].map(|texel| (texel as f32 + 0.5) / texels as f32);
        let scale = (most - least) / (self.ends[1] - self.ends[0]).max(1e-3);
        Vec4::new(scale, least - scale * self.ends[0], least, most)
    }
}

/// The layers of an effective material, with each map at its mean.
pub fn typical_layers(material: &Material) -> Vec<Layer> {
    let layer = |coat: &Coat| {
        let [transmittance, thickness] =
            [coat.transmittance.mean(Slot::Transmittance), coat.thickness.mean(Slot::Thickness)];
        let own = precompute::Coat {
            ior: coat.ior.mean(Slot::Ior).x,
            alpha: coat.alpha.mean(Slot::Alpha).x.powi(if coat.perceptual { 2 } else { 1 }),
            transmittance: transmittance.powf(thickness.x).into(),
        };
        Layer { coat: own, weight: coat.weight.mean(Slot::Weight).x, relative: coat.relative }
    };
    material.coats.iter().map(layer).collect()
}

/// The layers that every axis passes through. Later axes are held as ratios to them, so they are moved off any value
/// at which a lobe vanishes: no cover, full cover over another coat's highlight, black, or an index equal to another.
/// A τ goes most of the way to its clearest, where an error in R̄10 shows most.
pub fn pivot(mut layers: Vec<Layer>, axes: &[Axis]) -> Vec<Layer> {
    for axis in axes {
        let [low, high] = axis.ends;
        let own = layers[axis.coat];
        match axis.slot() {
            Slot::Weight => {
                let margin = 0.1 * (high * high - low * low);
                layers[axis.coat].weight = own.weight.max(low * low + margin).min(high * high - margin);
            }
            Slot::Ior => {
                let contrast = |ior: &f32| {
                    let others = layers.iter().enumerate().filter(|(index, _)| *index != axis.coat && !own.relative);
                    let others = others.map(|(_, other)| other.coat.ior).chain([1.0]);
                    others.map(|other| (ior / other).ln().abs()).fold(0.05, f32::min)
                };
                let best = [low, high, own.coat.ior].into_iter().max_by(|a, b| contrast(a).total_cmp(&contrast(b)));
                layers[axis.coat].coat.ior = best.unwrap_or(own.coat.ior);
            }
            Slot::Transmittance => {
                layers[axis.coat].coat.transmittance =
                    own.coat.transmittance.map(|tau| (0.25 * tau + 0.75 * high).max(DARKEST));
            }
            _ => {}
        }
    }
    layers
}
