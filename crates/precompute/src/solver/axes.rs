//! The parameters of a material's coats that vary over its surface, as the axes of a table.

use glam::{Vec3, Vec4};

use super::description::{CoatDescription, Description, Values};
use crate::grid::node;
use crate::layer::Layer;
use crate::optics::mean_alpha;
use crate::parameters::{AXES_PER_COAT, AxisRule, Finish, Slot};

/// The least τ that is solved. Axes are stored as ratios, which need a coat that lets some light through.
const DARKEST: f32 = 1e-3;
/// The least haze that is solved. The shape of its lobe is undefined where there is none.
const FAINTEST: f32 = 1e-4;

/// One varying parameter of one coat. Its *coordinate* is the parameter, warped as its rule says. A thickness is
/// measured by the optical depth that it gives to the haziest channel.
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

/// The values that an axis must span, which include what other parameters do to its own. An α is given by its root.
fn spanned(coat: &CoatDescription, slot: Slot) -> Values {
    let (own, [thickness, anisotropy]) =
        (*coat.of(slot), [Slot::Thickness, Slot::Anisotropy].map(|slot| coat.of(slot)));
    let (is_hazy, is_uneven) = (coat.has(Finish::Haze), coat.is_uneven());
    // Where nothing else in a hazy coat varies, its thickness is one exact axis. Otherwise it moves τ and the haze.
    let is_alone = is_hazy && is_uneven && !coat.of(Slot::Haze).varies() && !coat.of(Slot::Transmittance).varies();
    let (range, differentiated) = match slot {
        Slot::Alpha if coat.has(Finish::Anisotropy) => {
            let alphas = own.ends().map(|end| if coat.perceptual { end * end } else { end });
            let roots = [0, 1].map(|end| mean_alpha(alphas[end], anisotropy.ends()[end]).sqrt());
            ((own.varies() || anisotropy.varies()).then_some(roots), own.differentiated || anisotropy.differentiated)
        }
        Slot::Alpha => {
            (own.range.map(|ends| if coat.perceptual { ends } else { ends.map(f32::sqrt) }), own.differentiated)
        }
        Slot::Thickness => {
            let thinnest = if coat.of(Slot::Pooling).is(0.0) { own.ends()[0] } else { 0.0 };
            (is_alone.then(|| [thinnest * coat.of(Slot::Haze).ends()[1], coat.depths()[1]]), false)
        }
        Slot::Haze if !is_hazy => (None, false),
        Slot::Haze | Slot::Transmittance if is_alone => (None, own.differentiated),
        Slot::Haze => {
            ((own.varies() || is_uneven).then(|| coat.depths()), own.differentiated || thickness.differentiated)
        }
        Slot::Transmittance if is_hazy && own.is(1.0) => (None, false),
        Slot::Transmittance => {
            let is_moved = coat.is_thick() && (own.varies() || is_uneven);
            (if is_moved { Some([0.0, 1.0]) } else { own.range }, own.differentiated || thickness.differentiated)
        }
        _ => return own,
    };
    Values { range, differentiated, ..own }
}

impl Axis {
    fn new(index: usize, coat: &CoatDescription, slot: Slot) -> Option<Self> {
        let (mut rule, values) = (slot.row().axis?, spanned(coat, slot));
        let coordinate = |value: f32| rule.warp.coordinate(value);
        let [mut low, mut high] = match values.range {
            Some(roots) if slot == Slot::Alpha => roots,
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
            (low, high, rule.nodes) = ((low - margin).max(least), (high + margin).min(most.max(high)), 2);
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
        let (value, mut layers) = (self.rule.warp.value(coordinate), layers.to_vec());
        let layer = layers[self.coat];
        layers[self.coat] = match self.slot {
            Slot::Thickness => layer.thickened(value.max(FAINTEST * self.range[1]) / layer[Slot::Haze].max_element()),
            Slot::Haze => layer.with(Slot::Haze, value.max(FAINTEST)),
            Slot::Transmittance => layer.with(self.slot, value.clamp(DARKEST, 1.0)),
            slot => layer.with(slot, slot.clamp(Vec3::splat(value)).x),
        };
        layers
    }

    /// The length of its range, kept away from 0.
    pub fn span(self) -> f32 {
        (self.range[1] - self.range[0]).max(1e-3 * self.range[1].clamp(1e-6, 1.0))
    }

    /// The scale and offset from its coordinate to a texture coordinate, and the least and greatest value of that, when
    /// its nodes start at texel `first` of `texels`.
    pub(super) fn placement(self, first: usize, texels: usize) -> Vec4 {
        let [least, most] = [first, first + self.rule.nodes - 1].map(|texel| (texel as f32 + 0.5) / texels as f32);
        let scale = (most - least) / self.span();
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
            Slot::Haze => layer[axis.slot].max(Vec3::splat(FAINTEST)),
            // A haze absorbs along its own long paths, so its τ is best left at its mean.
            Slot::Transmittance
                if layer.is_hazy() || axes.iter().any(|own| (own.coat, own.slot) == (axis.coat, Slot::Haze)) =>
            {
                layer[axis.slot].max(Vec3::splat(DARKEST))
            }
            Slot::Transmittance => layer[axis.slot].map(|tau| (0.25 * tau + 0.75 * high).max(DARKEST)),
            _ => continue,
        };
    }
    layers
}
