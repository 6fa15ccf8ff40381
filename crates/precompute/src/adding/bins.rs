//! Directions, binned by Snell's invariant (n sin θ)², with an edge at every medium's n². A smooth interface then keeps
//! light in its bin, and no bin straddles a critical angle, so trapped light neither leaks nor is lost.

use fastrand::Rng;
use glam::{Vec3, Vec3Swizzles};
use nalgebra::{DMatrix, DVector};

use crate::interface::{Boundary, Conductor};
use crate::optics::{direction, even_point};

const OUTER_BINS: f32 = 14.0;
const TRAPPED_BINS: f32 = 6.0;
const PATHS_PER_BIN: u32 = 144;
/// A conductor's lobe is the whole picture, so its noise shows more.
const CONDUCTOR_PATHS: u32 = 377;
/// Keeps the system regular when smooth, clear interfaces close a bin off entirely.
pub const LEAK: f64 = 1e-9;

/// A matrix for each of two Fourier modes in azimuth. Mode 0 is the energy that goes from one bin to another. Mode 1
/// weights that by the cosine of the change in azimuth, and so says how much of it keeps going the same way.
pub type Modes = [DMatrix<f64>; 2];

/// Adds one path to both modes. `onward` is its last direction, in a frame in which it first travelled along +x.
fn tally(modes: &mut Modes, bins: (usize, usize), energy: f64, onward: Vec3) {
    modes[0][bins] += energy;
    modes[1][bins] += energy * f64::from(onward.xy().normalize_or_zero().x);
}

pub struct Bins {
    pub edges: Vec<f32>,
}

impl Bins {
    pub fn new(mut iors: Vec<f32>) -> Self {
        iors.sort_by(f32::total_cmp);
        iors.dedup();
        let mut edges = vec![0.0];
        for ior in iors {
            let steepest = (1.0 - edges[edges.len() - 1] / (ior * ior)).sqrt();
            let count = (steepest * if ior <= 1.0 { OUTER_BINS } else { TRAPPED_BINS }).ceil().max(1.0) as usize;
            edges.extend((0..count).rev().map(|k| ior * ior * (1.0 - (steepest * k as f32 / count as f32).powi(2))));
        }
        Self { edges }
    }

    pub fn count(&self, ior: f32) -> usize {
        self.edges.partition_point(|&edge| edge <= ior * ior) - 1
    }

    /// Among the first `count`.
    fn holding(&self, invariant: f32, count: usize) -> usize {
        self.edges[1..count].partition_point(|&edge| edge <= invariant)
    }

    /// The cosine, in a medium, that lies `fraction` of the way through a bin's flux.
    pub fn cos(&self, bin: usize, fraction: f32, ior: f32) -> f32 {
        let invariant = self.edges[bin] + fraction * (self.edges[bin + 1] - self.edges[bin]);
        (1.0 - invariant / (ior * ior)).max(1e-8).sqrt()
    }

    /// The share of diffuse light that lies in each bin of a medium.
    pub fn fluxes(&self, ior: f32) -> DVector<f64> {
        let count = self.count(ior);
        DVector::from_fn(count, |bin, _| f64::from((self.edges[bin + 1] - self.edges[bin]) / self.edges[count]))
    }

    fn zeros(&self, near: f32, far: f32) -> Modes {
        [(); 2].map(|()| DMatrix::zeros(self.count(near), self.count(far)))
    }

    /// Where light that meets an interface from the medium `near` goes: a row for each bin, reflected and transmitted.
    pub fn scatter(&self, boundary: Boundary, near: f32, far: f32, from_above: bool) -> [Modes; 2] {
        let mut matrices = [near, far].map(|ior| self.zeros(near, ior));
        let mut rng = Rng::with_seed(1);
        let sign = if from_above { -1.0 } else { 1.0 };
        for bin in 0..self.count(near) {
            for path in 0..PATHS_PER_BIN {
                let point = even_point(path, PATHS_PER_BIN);
                for ray in boundary.split(sign * direction(self.cos(bin, point.z, near)), point.xy(), &mut rng) {
                    let through = ray.direction.z * sign > 0.0;
                    let invariant = ray.direction.xy().length_squared() * if through { far * far } else { near * near };
                    let modes = &mut matrices[usize::from(through)];
                    let to = self.holding(invariant, modes[0].ncols());
                    tally(modes, (bin, to), f64::from(ray.weight) / f64::from(PATHS_PER_BIN), sign * ray.direction);
                }
            }
        }
        matrices
    }

    /// The same for a conductor under a medium of this index, for each colour channel.
    pub fn reflect(&self, conductor: Conductor, ior: f32) -> [Modes; 3] {
        let count = self.count(ior);
        let mut matrices = [(); 3].map(|()| self.zeros(ior, ior));
        let mut rng = Rng::with_seed(1);
        for bin in 0..count {
            for path in 0..CONDUCTOR_PATHS {
                let point = even_point(path, CONDUCTOR_PATHS);
                let fate = conductor.reflect(-direction(self.cos(bin, point.z, ior)), point.xy(), &mut rng);
                let to = self.holding(fate.direction.xy().length_squared() * ior * ior, count);
                for (modes, weight) in matrices.iter_mut().zip(fate.weight.to_array()) {
                    tally(modes, (bin, to), f64::from(weight) / f64::from(CONDUCTOR_PATHS), -fate.direction);
                }
            }
        }
        matrices
    }

    pub fn attenuation(&self, ior: f32, transmittance: f32) -> DMatrix<f64> {
        let crossing = |bin, step: u8| transmittance.powf(self.cos(bin, (f32::from(step) + 0.5) / 4.0, ior).recip());
        let mean = |bin, _| f64::from((0..4).map(|step| crossing(bin, step)).sum::<f32>() / 4.0) * (1.0 - LEAK);
        DMatrix::from_diagonal(&DVector::from_fn(self.count(ior), mean))
    }
}
