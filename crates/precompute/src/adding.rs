//! The adding method (van de Hulst 1980) on a stack of rough coats, averaged over azimuth.

mod bins;

use std::sync::Arc;

use glam::Vec3;
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use self::bins::Bins;
use crate::interface::Conductor;
use crate::layer::{Layer, LayerStack};
use crate::memo::Memo;
use crate::parameters::Slot;

/// Caches the reflection and transmission matrices of each side of an interface. Stacks that differ elsewhere share
/// them.
pub type Sides = Memo<Vec<u32>, Arc<[DMatrix<f64>; 2]>>;

/// The result for one colour channel. Each list has an entry for each bin of incident directions, as a fraction of the
/// light from that bin that passes the top interface.
pub struct Channel {
    /// What reaches the base.
    pub transmitted: Vec<f32>,
    /// For each interface but the first: what leaves with that one as its deepest.
    pub reflected: Vec<Vec<f32>>,
    /// What leaves after meeting a conductor under the coats: without being trapped on the way, and after that.
    pub off_metal: [Vec<f32>; 2],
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
}

/// The geometric series (1 − R B)⁻¹ of the interreflections between a reflector and the coats above it.
fn bounces(reflect: &DMatrix<f64>, back: &DMatrix<f64>) -> DMatrix<f64> {
    let identity = DMatrix::identity(back.nrows(), back.nrows());
    (&identity - reflect * back).try_inverse().unwrap_or(identity)
}

/// Solves a stack of at least one coat, over a diffuse base and, if there is one, over a conductor.
pub fn solve(stack: &LayerStack, conductor: Option<Conductor>, known: &Sides) -> Transport {
    let iors: Vec<f32> = std::iter::once(1.0).chain(stack.layers.iter().map(Layer::ior)).collect();
    let bins = Bins::new(iors.clone());
    let side = |job: usize| {
        let (index, below) = (job / 2, job % 2);
        let (interface, near, far) = (stack.interface(index), iors[index + below], iors[index + 1 - below]);
        let key = [interface.alpha, near, far, below as f32, f32::from(stack.scattering as u8)];
        let key = key.iter().chain(&bins.edges).map(|number| number.to_bits()).collect();
        known.get(key, || Arc::new(bins.scatter(interface, near, far, below == 0)))
    };
    let sides: Vec<_> = (0..2 * stack.layers.len()).into_par_iter().map(side).collect();
    let metal = conductor.map(|conductor| bins.reflect(conductor, iors[stack.layers.len()]));
    let in_cone = bins.count(iors.iter().copied().fold(1.0, f32::min));
    let entering = sides[0][1].column_sum();
    let open: Vec<usize> = (0..entering.len()).filter(|&bin| entering[bin] > 1e-9).collect();
    let shares = |energy: DVector<f64>| open.iter().map(|&bin| (energy[bin] / entering[bin]) as f32).collect();

    // A matrix has a row for each bin that light comes from. For the coats so far, `down` takes light from outside to
    // their bottom. Of light that goes up from there, `back` is what comes down again and `escape` is what gets out.
    let channel = |channel: usize| {
        let outer = bins.count(1.0);
        let mut down = DMatrix::identity(outer, outer);
        let mut back = DMatrix::zeros(outer, outer);
        let mut escape = DVector::repeat(outer, 1.0);
        let mut reflected = Vec::new();
        for (coat, sides) in stack.layers.iter().zip(sides.chunks(2)) {
            let ([reflect_down, transmit_down], [reflect_up, transmit_up]) = (&*sides[0], &*sides[1]);
            let bounces = bounces(reflect_down, &back);
            let crossing = bins.attenuation(coat.ior(), coat[Slot::Transmittance][channel]);
            let (leaves, passes) = (&bounces * (reflect_down * &escape), bounces * transmit_down);
            reflected.push(shares(&down * &leaves));
            down = down * &passes * &crossing;
            escape = &crossing * (transmit_up * (escape + &back * leaves));
            back = &crossing * (reflect_up + transmit_up * back * passes) * crossing;
        }
        let off_metal = metal.as_ref().map_or_else(Default::default, |metal| {
            let leaves = |back: &DMatrix<f64>| &down * (bounces(&metal[channel], back) * (&metal[channel] * &escape));
            let untrapped = back.map_with_location(|from, to, share| if from.max(to) < in_cone { share } else { 0.0 });
            let free = leaves(&untrapped);
            [shares(free.clone()), shares((leaves(&back) - free).map(|energy| energy.max(0.0)))]
        });
        let kept = back.column_sum() + escape;
        let flux = |bin: usize| f64::from((bins.edges[bin + 1] - bins.edges[bin]) / bins.edges[kept.len()]);
        let absorbed = (0..kept.len()).map(|bin| flux(bin) * (1.0 - kept[bin])).sum::<f64>().max(0.0) as f32;
        Channel { transmitted: shares(down.column_sum()), reflected: reflected.split_off(1), off_metal, absorbed }
    };
    Transport {
        cosines: open.iter().map(|&bin| bins.cos(bin, 0.5, 1.0)).collect(),
        channels: (0..3).into_par_iter().map(channel).collect(),
    }
}
