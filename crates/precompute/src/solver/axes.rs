//! The parameters of a material's coats that vary over its surface, as the axes of a table.

use glam::{Vec3, Vec4};

use super::description::{CoatDescription, Description};
use crate::grid::node;
use crate::layer::Layer;
use crate::parameters::{AXES_PER_COAT, AxisRule, Slot};

/// The least τ that is solved. Axes are stored as ratios, which need a coat that lets some light through.
const DARKEST: f32 = 1e-3;

/// One varying parameter of one coat. Its *coordinate* is the parameter, or the square root of that if its rule says
/// so.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    /// The coat, from the top.
    pub coat: usize,
    /// The parameter.
    pub slot: Slot,
    /// Its rule, with the number of nodes that this axis has.
    pub rule: AxisRule,
    /// The range of the coordinate, in which the nodes are evenly spaced.
    pub range: [f32; 2],
    /// Whether the parameter varies over the surface. Otherwise the axis only gives derivatives.
    pub varies: bool,
}

impl Axis {
    fn new(index: usize, coat: &CoatDescription, slot: Slot) -> Option<Self> {
        let (mut rule, mut values) = (slot.row().axis?, *coat.of(slot));
        if slot == Slot::Transmittance {
            // Thickness and pooling have no axes of their own: they move τ.
            let thickness = coat.of(Slot::Thickness);
            if coat.is_thick() && (values.varies() || thickness.varies() || !coat.of(Slot::Pooling).is(0.0)) {
                values.range = Some([0.0, 1.0]);
            }
            values.differentiated |= thickness.differentiated;
        }
        let coordinate = |value: f32| if rule.root { value.sqrt() } else { value };
        let [mut low, mut high] = match values.range {
            Some(roots) if slot == Slot::Alpha && coat.perceptual => roots,
            Some(range) => range.map(coordinate),
            None if values.differentiated => {
                [Vec3::min_element, Vec3::max_element].map(|end| coordinate(end(coat.mean()[slot])))
            }
            None => return None,
        };
        // A derivative needs two nodes that are far enough apart for the solver's noise not to show.
        let margin = rule.step - 0.5 * (high - low);
        if values.differentiated && margin > 0.0 {
            let [least, most] = slot.row().range.map(coordinate);
            (low, high, rule.nodes) = ((low - margin).max(least), (high + margin).min(most), 2);
        }
        Some(Self { coat: index, slot, rule, range: [low, high], varies: values.varies() })
    }

    /// Every axis of a material, in the order that its table stores them.
    pub(super) fn all(material: &Description) -> Vec<Self> {
        let of_coat = |(index, coat)| Slot::COAT.into_iter().filter_map(move |slot| Self::new(index, coat, slot));
        let mut axes: Vec<Self> = material.coats.iter().enumerate().flat_map(of_coat).collect();
        axes.sort_by_key(|axis| axis.place());
        axes
    }

    /// Its place among all the axes that a material can have.
    pub fn place(self) -> usize {
        self.coat * AXES_PER_COAT + self.rule.place
    }

    /// The layers with this parameter set to one of its nodes.
    pub(super) fn at(self, layers: &[Layer], index: usize) -> Vec<Layer> {
        let coordinate = self.range[0] + (self.range[1] - self.range[0]) * node(index, self.rule.nodes);
        let value = if self.rule.root { coordinate * coordinate } else { coordinate };
        let value = if self.slot == Slot::Transmittance { value.max(DARKEST) } else { value };
        let mut layers = layers.to_vec();
        layers[self.coat][self.slot] = self.slot.clamp(Vec3::splat(value));
        layers
    }

    /// The scale and offset from its coordinate to a texture coordinate, and the least and greatest value of that, when
    /// its nodes start at texel `first` of `texels`.
    pub(super) fn placement(self, first: usize, texels: usize) -> Vec4 {
        let [least, most] = [first, first + self.rule.nodes - 1].map(|texel| (texel as f32 + 0.5) / texels as f32);
        let scale = (most - least) / (self.range[1] - self.range[0]).max(1e-3);
        Vec4::new(scale, least - scale * self.range[0], least, most)
    }
}

/// The *pivot*: the layers that every axis passes through.
///
/// It starts at the means. Every axis but the first is stored as ratios to it, so it is moved off any value at which a
/// lobe vanishes: no cover, full cover over another coat's highlight, black, or an index equal to another. A τ moves
/// most of the way to its clearest, where an error in R̄10 shows most.
pub(super) fn pivot(mut layers: Vec<Layer>, axes: &[Axis]) -> Vec<Layer> {
    for axis in axes {
        let ([low, high], layer) = (axis.range, layers[axis.coat]);
        layers[axis.coat][axis.slot] = match axis.slot {
            Slot::Weight => {
                let margin = 0.1 * (high * high - low * low);
                Vec3::splat(layer.weight().max(low * low + margin).min(high * high - margin))
            }
            Slot::Ior => {
                let contrast = |ior: &f32| {
                    let others = layers.iter().enumerate().filter(|(index, _)| *index != axis.coat && !layer.relative);
                    let others = others.map(|(_, other)| other.ior()).chain([1.0]);
                    others.map(|other| (ior / other).ln().abs()).fold(0.05, f32::min)
                };
                let best = [low, high, layer.ior()].into_iter().max_by(|a, b| contrast(a).total_cmp(&contrast(b)));
                Vec3::splat(best.unwrap_or(layer.ior()))
            }
            Slot::Transmittance => layer[axis.slot].map(|tau| (0.25 * tau + 0.75 * high).max(DARKEST)),
            _ => continue,
        };
    }
    layers
}
