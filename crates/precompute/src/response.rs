//! An untextured stack reduced to functions of one angle, which is all that its shader needs.

use glam::{Vec3, Vec4};

use crate::adding::{self, Transport};
use crate::disc::{self, Rings};
use crate::grid::{SAMPLES, node};
use crate::layer::{Layer, LayerStack};
use crate::parameters::Slot;
use crate::tables::Lookup;
use crate::{Stack, Tables};

/// What a stack does to light from outside at one angle.
#[derive(Clone, Copy, Debug, Default)]
pub struct ResponseSample {
    /// T01: what reaches the base.
    pub transmitted: Vec3,
    /// R01 of the top interface.
    pub reflected: f32,
    /// The part of `reflected` that took more than one microfacet bounce.
    pub added: f32,
    /// What the lower interfaces send back out.
    pub lower: Vec3,
    /// The width of that light's lobe on the projected disc.
    pub lower_width: f32,
    /// The w for which w(in) · w(out) · lobe is reciprocal and has the energy `lower`.
    pub lower_weight: Vec3,
}

/// A stack's whole response.
#[derive(Clone, Debug)]
pub struct Response {
    /// At evenly spaced cosines from 0 to 1.
    pub samples: Vec<ResponseSample>,
    /// T̄01: the share of even light that reaches the base.
    pub entered: Vec3,
    /// T̄10: the share of the base's light that gets out.
    pub escaped: Vec3,
    /// R̄10: the share of the base's light that comes back to it.
    pub returned: Vec3,
}

impl Response {
    /// How many samples there are.
    pub const SAMPLES: usize = SAMPLES;

    /// Reads one coat from the tables, or solves several by the adding method. A stack with no coat is bare.
    pub fn new(stack: &Stack, tables: &Tables) -> Self {
        let stack = stack.into();
        Self::of(&stack, adding::solve_if_needed(&stack, &Default::default()).as_ref(), tables.lookup())
    }

    pub(crate) fn of(stack: &LayerStack, transport: Option<&Transport>, tables: Lookup) -> Self {
        let mut response = Self::unbalanced(stack, transport, tables);
        if stack.layers.len() > 1 {
            response.balance_lower_lobe();
        }
        response
    }

    /// The same without `lower_weight`. A hazy stack, or one of several coats, needs its `transport`.
    pub(crate) fn unbalanced(stack: &LayerStack, transport: Option<&Transport>, tables: Lookup) -> Self {
        let Some((top, last)) = stack.layers.first().zip(stack.layers.last()) else {
            let air = Layer::default().with(Slot::Ior, 1.0).with(Slot::Alpha, 0.0);
            return Self::unbalanced(&LayerStack { layers: vec![air], ..*stack }, None, tables);
        };
        let interface = stack.interface(0);
        let sample = |index| {
            let cos = node(index, Self::SAMPLES);
            let texel = tables.directional_at(interface, cos);
            let own = ResponseSample { reflected: texel.x, added: (texel.x - texel.w).max(0.0), ..Default::default() };
            match transport {
                None => {
                    let transmitted = top[Slot::Transmittance].map(|tau| tables.transmitted_at(interface, cos, tau));
                    ResponseSample { transmitted, ..own }
                }
                Some(transport) => below_the_top(stack, transport, cos, texel, own),
            }
        };
        let mut response = Self {
            samples: (0..Self::SAMPLES).map(sample).collect(),
            entered: Vec3::ZERO,
            escaped: Vec3::ZERO,
            returned: Vec3::ZERO,
        };
        let absorbed = Vec3::from_array(std::array::from_fn(|channel| match transport {
            Some(transport) => transport.channels[channel].absorbed,
            None => {
                let (returned, escaped) = tables.diffuse_at(interface, top[Slot::Transmittance][channel]);
                1.0 - returned - escaped
            }
        }));
        // Reciprocity gives T̄10 and conservation gives R̄10, so a white base under clear coats returns exactly 1.
        response.entered = response.mean(|sample| sample.transmitted);
        response.escaped = (response.entered / (last.ior() * last.ior())).min(Vec3::ONE);
        response.returned = (1.0 - response.escaped - absorbed).max(Vec3::ZERO);
        response
    }

    /// The cosine-weighted mean of a quantity over the hemisphere.
    pub fn mean(&self, quantity: impl Fn(&ResponseSample) -> Vec3) -> Vec3 {
        disc::mean(self.samples.iter().map(quantity))
    }

    /// The indirect albedo under even light, over a base of albedo ρ.
    pub fn color(&self, albedo: Vec3) -> Vec3 {
        self.entered * self.escaped * albedo / (1.0 - albedo * self.returned)
    }

    /// The ρ that has this indirect albedo. Above 1, the coats put the colour out of reach.
    pub fn albedo(&self, color: Vec3) -> Vec3 {
        color / (self.entered * self.escaped + color * self.returned).max(Vec3::splat(1e-12))
    }

    fn balance_lower_lobe(&mut self) {
        let rings = Rings::new(|from, to| {
            let width = 0.5 * (self.samples[from.sample].lower_width + self.samples[to.sample].lower_width);
            disc::lobe_share(from, to, width)
        });
        let weights = rings.balance(|sample| self.samples[sample].lower);
        self.samples.iter_mut().zip(weights).for_each(|(sample, weight)| sample.lower_weight = weight);
    }
}

/// Scales the adding method's coarse shares by the table's fine transmission through the top interface.
fn below_the_top(
    stack: &LayerStack,
    transport: &Transport,
    cos: f32,
    top: Vec4,
    own: ResponseSample,
) -> ResponseSample {
    let read = |shares: &dyn Fn(&adding::Channel) -> &[f32]| top.y * transport.at(cos, shares);
    let lobes = lobe_widths(stack, cos).enumerate().map(|(k, width)| (read(&|channel| &channel.reflected[k]), width));
    let (mut lower, mut log_width, mut total) = (Vec3::ZERO, 0.0, 0.0);
    for (energy, width) in lobes {
        let importance = energy.element_sum() + 1e-12;
        (lower, log_width, total) = (lower + energy, log_width + importance * width.ln(), total + importance);
    }
    ResponseSample {
        transmitted: read(&|channel| &channel.transmitted),
        lower,
        lower_width: if total > 0.0 { (log_width / total).exp() } else { 0.0 },
        ..own
    }
}

/// The width, on the projected disc outside, of each lower interface's reflection after refraction in and out.
fn lobe_widths(stack: &LayerStack, cos: f32) -> impl Iterator<Item = f32> {
    // GGX lobes have heavy tails: under convolution their widths add by a power between 1 and 2.
    const POWER: f32 = 1.4;
    // Twice the shaders' floor on α.
    const MIN_WIDTH: f32 = 0.004;
    let normal_part = move |ior: f32| (ior * ior - 1.0 + cos * cos).max(0.01).sqrt();
    let mut blur = 0.0;
    (1..stack.layers.len()).map(move |index| {
        let (above, coat) = (stack.layers[index - 1], stack.layers[index]);
        let outer = index.checked_sub(2).map_or(1.0, |outer| stack.layers[outer].ior());
        blur += 2.0 * (above.alpha() * (normal_part(above.ior()) - normal_part(outer)).abs()).powf(POWER);
        (blur + (2.0 * coat.alpha() * normal_part(above.ior())).powf(POWER)).powf(POWER.recip()).max(MIN_WIDTH)
    })
}
