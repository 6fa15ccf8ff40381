//! Lobes on the projected disc, where area is cosine-weighted solid angle, and making them reciprocal.

use glam::Vec3;

use crate::grid::{SAMPLES, node};

/// How many of a response's samples each ring spans.
pub const STRIDE: usize = 5;
const RINGS: usize = (SAMPLES - 1) / STRIDE + 1;

/// The annulus of the projected disc that holds the directions near one cosine.
#[derive(Clone, Copy)]
pub struct Ring {
    /// Which of a response's samples it lies at.
    pub sample: usize,
    pub cos: f32,
    /// The squares of its inner and outer radius.
    pub edges: [f32; 2],
}

impl Ring {
    fn new(index: usize) -> Self {
        let edge = |offset: f32| 1.0 - ((index as f32 + offset) / (RINGS - 1) as f32).clamp(0.0, 1.0).powi(2);
        Self { sample: index * STRIDE, cos: node(index, RINGS), edges: [edge(0.5), edge(-0.5)] }
    }

    pub fn radius_squared(self) -> f32 {
        1.0 - self.cos * self.cos
    }
}

/// The cosine-weighted mean over the hemisphere of values at a response's cosines.
pub fn mean(values: impl Iterator<Item = Vec3>) -> Vec3 {
    let area = |index: usize| node(index.min(SAMPLES - 1), SAMPLES).powi(2);
    values.enumerate().map(|(index, value)| 0.5 * (area(index + 1) - area(index.saturating_sub(1))) * value).sum()
}

/// The share of the lobe w² / (π (w² + d²)²), centred √`offset_squared` from the origin, that lies within a circle.
/// It is the form factor from a point to a parallel disc.
pub fn within(offset_squared: f32, width: f32, radius_squared: f32) -> f32 {
    let excess = width * width + offset_squared - radius_squared;
    0.5 - 0.5 * excess / (excess * excess + 4.0 * width * width * radius_squared).sqrt()
}

/// The share of that lobe, centred on one ring, that lies in another.
pub fn lobe_share(from: Ring, to: Ring, width: f32) -> f32 {
    let [inner, outer] = to.edges.map(|radius_squared| within(from.radius_squared(), width, radius_squared));
    (outer - inner).max(0.0)
}

/// A symmetric lobe, as its integral over each ring for a view from each.
pub struct Rings(Vec<[f32; RINGS]>);

impl Rings {
    pub fn new(integral: impl Fn(Ring, Ring) -> f32) -> Self {
        let rings: [Ring; RINGS] = std::array::from_fn(Ring::new);
        Self(rings.iter().map(|&from| rings.map(|to| integral(from, to))).collect())
    }

    /// At each sample, the w for which w(in) · w(out) · lobe has that sample's energy: symmetric Sinkhorn scaling.
    pub fn balance(&self, energy: impl Fn(usize) -> Vec3) -> Vec<Vec3> {
        let mut weights = vec![Vec3::ONE; RINGS];
        for _ in 0..16 {
            let scaled = |(from, row): (usize, &[f32; RINGS])| {
                let reach: Vec3 = row.iter().zip(&weights).map(|(&integral, &weight)| integral * weight).sum();
                (weights[from] * energy(from * STRIDE) / reach.max(Vec3::splat(1e-9))).map(f32::sqrt)
            };
            weights = self.0.iter().enumerate().map(scaled).collect();
        }
        at_samples(&weights)
    }

    /// At each sample, the lobe's integral against a function of the other cosine.
    pub fn totals(&self, profile: impl Fn(f32) -> f32) -> Vec<f32> {
        let profile: [f32; RINGS] = std::array::from_fn(|ring| profile(node(ring, RINGS)));
        let total = |row: &[f32; RINGS]| row.iter().zip(profile).map(|(integral, value)| integral * value).sum();
        at_samples(&self.0.iter().map(total).collect::<Vec<f32>>())
    }
}

fn at_samples<T: Copy + std::ops::Mul<f32, Output = T> + std::ops::Add<Output = T>>(rings: &[T]) -> Vec<T> {
    let sample = |index: usize| {
        let blend = (index % STRIDE) as f32 / STRIDE as f32;
        rings[index / STRIDE] * (1.0 - blend) + rings[(index / STRIDE + 1).min(RINGS - 1)] * blend
    };
    (0..SAMPLES).map(sample).collect()
}
