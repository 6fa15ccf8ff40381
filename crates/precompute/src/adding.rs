//! The adding method (van de Hulst 1980) on a stack of rough coats, which may be hazy.

mod bins;
mod slab;

use std::sync::Arc;

use glam::Vec3;
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use self::bins::{Bins, Modes};
use self::slab::{Phase, Slab};
use crate::interface::Conductor;
use crate::layer::{Layer, LayerStack};
use crate::memo::Memo;
use crate::parameters::Slot;

/// Caches the matrices of the parts of a stack. Stacks that differ elsewhere share them.
#[derive(Default)]
pub struct Parts {
    /// The reflection and the transmission of one side of an interface.
    sides: Memo<Vec<u32>, Arc<[Modes; 2]>>,
    phases: Memo<Vec<u32>, Arc<Phase>>,
    slabs: Memo<Vec<u32>, Arc<Slab>>,
}

/// The light that the haze has scattered and that leaves without meeting a diffuse base.
#[derive(Default)]
pub struct Scattered {
    pub shares: Vec<f32>,
    /// The mean over all that light of sin θi sin θo cos Δφ, times its energy under even light; and what the same would
    /// be for a separable lobe with a lean of 1.
    moments: [f64; 2],
}

/// The result for one colour channel. Each list has an entry for each bin of incident directions, as a fraction of the
/// light from that bin that passes the top interface.
pub struct Channel {
    /// What reaches the base.
    pub transmitted: Vec<f32>,
    /// For each interface but the first: what leaves unscattered with that one as its deepest.
    pub reflected: Vec<Vec<f32>>,
    /// What leaves unscattered after meeting a conductor under the coats: without being trapped on the way, and after that.
    pub off_metal: [Vec<f32>; 2],
    /// Over a black base, and over the conductor. Both are empty if no coat is hazy.
    pub scattered: [Scattered; 2],
    /// Of diffuse light from the base, the share that neither returns nor escapes.
    pub absorbed: f32,
}

/// Where the light that enters a stack ends up, for all three channels.
pub struct Transport {
    /// The cosine outside, at the middle of each outer bin that light can enter by, in descending order.
    cosines: Vec<f32>,
    pub channels: Vec<Channel>,
}

impl Transport {
    /// One of the channels' lists, interpolated for light from outside at this cosine.
    pub fn at(&self, cos: f32, shares: impl Fn(&Channel) -> &[f32]) -> Vec3 {
        let cosines = &self.cosines;
        let after = cosines.partition_point(|&bin| bin > cos).min(cosines.len() - 1);
        let before = after.saturating_sub(1);
        let blend = ((cosines[before] - cos) / (cosines[before] - cosines[after]).max(1e-6)).clamp(0.0, 1.0);
        let bin = |bin| Vec3::from_array(std::array::from_fn(|channel| shares(&self.channels[channel])[bin]));
        bin(before).lerp(bin(after), blend)
    }

    /// The *lean* κ of the scattered light, from −1 to 1: its lobe is separable times 1 + κ sin θi sin θo cos Δφ, where
    /// Δφ is 0 toward the mirror side.
    pub fn lean(&self, over_metal: bool) -> f32 {
        let total = |k: usize| self.channels.iter().map(|own| own.scattered[usize::from(over_metal)].moments[k]).sum();
        let [moment, unit]: [f64; 2] = [0, 1].map(total);
        (moment / unit.max(1e-30)).clamp(-1.0, 1.0) as f32
    }
}

/// The geometric series (1 − R B)⁻¹ of the interreflections between a reflector and the coats above it.
fn bounces(reflect: &DMatrix<f64>, back: &DMatrix<f64>) -> DMatrix<f64> {
    let identity = DMatrix::identity(back.nrows(), back.nrows());
    (&identity - reflect * back).try_inverse().unwrap_or(identity)
}

/// The coats that have been added so far. A matrix has a row for each bin that light comes from.
struct Above {
    /// Takes light from outside to their bottom.
    down: DMatrix<f64>,
    /// Of light that goes up from there, what comes down again and what gets out.
    back: DMatrix<f64>,
    escape: DVector<f64>,
    /// What each thing that was added has sent back out of the light from outside.
    reflected: Vec<DVector<f64>>,
}

impl Above {
    /// Light that leaves by each outer bin counts by its entry in `escape`.
    fn new(escape: DVector<f64>) -> Self {
        let count = escape.len();
        Self {
            down: DMatrix::identity(count, count),
            back: DMatrix::zeros(count, count),
            escape,
            reflected: Vec::new(),
        }
    }

    /// Adds an interface or a slab, by its reflection and transmission from above and from below.
    fn add(&mut self, [reflect, transmit]: [&DMatrix<f64>; 2], [reflect_up, transmit_up]: [&DMatrix<f64>; 2]) {
        let bounces = bounces(reflect, &self.back);
        let (leaves, passes) = (&bounces * (reflect * &self.escape), bounces * transmit);
        self.reflected.push(&self.down * &leaves);
        self.down = &self.down * &passes;
        self.escape = transmit_up * (&self.escape + &self.back * leaves);
        self.back = reflect_up + transmit_up * &self.back * passes;
    }

    /// Adds the inside of a coat that only attenuates.
    fn attenuate(&mut self, crossing: &DMatrix<f64>) {
        self.down = &self.down * crossing;
        self.escape = crossing * &self.escape;
        self.back = crossing * &self.back * crossing;
    }

    /// What an opaque reflector below would send out, if `back` came down to it again.
    fn off(&self, reflector: &DMatrix<f64>, back: &DMatrix<f64>) -> DVector<f64> {
        &self.down * (bounces(reflector, back) * (reflector * &self.escape))
    }

    /// All that leaves, over a black base and then over that reflector.
    fn totals(&self, reflector: Option<&DMatrix<f64>>) -> [DVector<f64>; 2] {
        let total: DVector<f64> = self.reflected.iter().sum();
        [total.clone(), reflector.into_iter().fold(total, |total, own| total + self.off(own, &self.back))]
    }
}

impl Parts {
    fn side(&self, stack: &LayerStack, bins: &Bins, index: usize, from_above: bool) -> Arc<[Modes; 2]> {
        let (boundary, above) = (stack.boundary(index), index.checked_sub(1).map_or(1.0, |k| stack.layers[k].ior()));
        let (near, far) =
            if from_above { (above, stack.layers[index].ior()) } else { (stack.layers[index].ior(), above) };
        let (alpha, film) = (boundary.interface.alpha, boundary.film.unwrap_or(0.0));
        let key = [alpha, film, near, far, f32::from(from_above), f32::from(stack.scattering as u8)];
        self.sides.get(key_of(bins, &key), || Arc::new(bins.scatter(boundary, near, far, from_above)))
    }

    fn phase(&self, bins: &Bins, layer: &Layer) -> Arc<Phase> {
        let (ior, g) = (layer.ior(), layer[Slot::HazeG].x);
        self.phases.get(key_of(bins, &[ior, g]), || Arc::new(Phase::new(bins, ior, g)))
    }

    fn slab(&self, bins: &Bins, layer: &Layer, channel: usize) -> Arc<Slab> {
        let (haze, transmittance) = (layer[Slot::Haze][channel], layer[Slot::Transmittance][channel]);
        let key = key_of(bins, &[layer.ior(), layer[Slot::HazeG].x, haze, transmittance]);
        self.slabs.get(key, || Arc::new(Slab::new(&self.phase(bins, layer), haze, transmittance)))
    }
}

fn key_of(bins: &Bins, numbers: &[f32]) -> Vec<u32> {
    numbers.iter().chain(&bins.edges).map(|number| number.to_bits()).collect()
}

/// Solves a stack over a diffuse base, unless the baked tables hold it, as they do one coat with no haze.
pub fn solve_if_needed(stack: &LayerStack, known: &Parts) -> Option<Transport> {
    (stack.layers.len() > 1 || stack.is_hazy()).then(|| solve(stack, None, known))
}

/// Solves a stack of at least one coat, over a diffuse base and, if there is one, over a conductor.
pub fn solve(stack: &LayerStack, conductor: Option<Conductor>, known: &Parts) -> Transport {
    let iors: Vec<f32> = std::iter::once(1.0).chain(stack.layers.iter().map(Layer::ior)).collect();
    let (bins, last_ior) = (Bins::new(iors.clone()), iors[stack.layers.len()]);
    let side = |job: usize| known.side(stack, &bins, job / 2, job.is_multiple_of(2));
    let sides: Vec<_> = (0..2 * stack.layers.len()).into_par_iter().map(side).collect();
    let metal = conductor.map(|conductor| bins.reflect(conductor, last_ior));
    let in_cone = bins.count(iors.iter().copied().fold(1.0, f32::min));
    let entering = sides[0][1][0].column_sum();
    let open: Vec<usize> = (0..entering.len()).filter(|&bin| entering[bin] > 1e-9).collect();
    let shares =
        |energy: &DVector<f64>| open.iter().map(|&bin| (energy[bin].max(0.0) / entering[bin]) as f32).collect();
    let sines = DVector::from_fn(entering.len(), |bin, _| f64::from(1.0 - bins.cos(bin, 0.5, 1.0).powi(2)).sqrt());

    let channel = |channel: usize| {
        let slab = |layer: &Layer| layer.is_hazy().then(|| known.slab(&bins, layer, channel));
        let slabs: Vec<_> = stack.layers.iter().map(slab).collect();
        // Without `scatters`, light that is scattered is lost.
        let add_all = |mode: usize, scatters: bool| {
            let mut above = Above::new(sines.map(|sine| if mode == 0 { 1.0 } else { sine }));
            for ((layer, slab), sides) in stack.layers.iter().zip(&slabs).zip(sides.chunks(2)) {
                let [from_above, from_below] = [0, 1].map(|side| sides[side].each_ref().map(|modes| &modes[mode]));
                above.add(from_above, from_below);
                match slab {
                    Some(slab) if scatters => above.add(slab.modes[mode].each_ref(), slab.modes[mode].each_ref()),
                    Some(slab) => above.attenuate(&slab.unscattered),
                    None => above.attenuate(&bins.attenuation(layer.ior(), layer[Slot::Transmittance][channel])),
                }
            }
            above
        };
        let (direct, metal) = (add_all(0, false), |mode: usize| metal.as_ref().map(|metal| &metal[channel][mode]));
        let off_metal = metal(0).map_or_else(Default::default, |metal| {
            let untrapped = |from: usize, to: usize, share| if from.max(to) < in_cone { share } else { 0.0 };
            let free = direct.off(metal, &direct.back.map_with_location(untrapped));
            [shares(&free), shares(&(direct.off(metal, &direct.back) - free))]
        });
        let whole = stack.is_hazy().then(|| add_all(0, true));
        let scattered = whole.as_ref().map_or_else(Default::default, |whole| {
            let [with, without] = [whole, &direct].map(|above| above.totals(metal(0)));
            let [leaning, unleaning] = [true, false].map(|scatters| add_all(1, scatters).totals(metal(1)));
            [0, 1].map(|bottom| {
                let (energy, fluxes) = (&with[bottom] - &without[bottom], bins.fluxes(1.0));
                let slanted = fluxes.component_mul(&sines);
                let unit = 0.5 * energy.component_mul(&sines).dot(&slanted).powi(2) / energy.dot(&fluxes).max(1e-30);
                Scattered {
                    shares: shares(&energy),
                    moments: [(&leaning[bottom] - &unleaning[bottom]).dot(&slanted), unit],
                }
            })
        });
        let Above { down, back, escape, .. } = whole.as_ref().unwrap_or(&direct);
        Channel {
            transmitted: shares(&down.column_sum()),
            reflected: direct.reflected[1..].iter().map(shares).collect(),
            off_metal,
            scattered,
            absorbed: (back.column_sum() + escape).map(|kept| 1.0 - kept).dot(&bins.fluxes(last_ior)).max(0.0) as f32,
        }
    };
    Transport {
        cosines: open.iter().map(|&bin| bins.cos(bin, 0.5, 1.0)).collect(),
        channels: (0..3).into_par_iter().map(channel).collect(),
    }
}
