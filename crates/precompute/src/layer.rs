//! Coats as the solver and the random walk take them. The released `Coat` and `Stack` are converted to these.

use std::ops::{Index, IndexMut};

use glam::Vec3;

use crate::interface::Boundary;
use crate::parameters::Slot;
use crate::{Interface, Scattering};

/// One coat with a constant value for each of its parameters. Its thickness is already folded into τ and the
/// haze, and α is GGX α.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layer {
    values: [Vec3; Slot::COAT.len()],
    /// Whether its index is relative to whatever lies above it.
    pub relative: bool,
}

impl Default for Layer {
    fn default() -> Self {
        Self { values: Slot::COAT.map(Slot::default_value), relative: false }
    }
}

impl Index<Slot> for Layer {
    type Output = Vec3;

    fn index(&self, slot: Slot) -> &Vec3 {
        &self.values[slot.index()]
    }
}

impl IndexMut<Slot> for Layer {
    fn index_mut(&mut self, slot: Slot) -> &mut Vec3 {
        &mut self.values[slot.index()]
    }
}

impl Layer {
    /// A copy with one parameter set to a number.
    pub fn with(mut self, slot: Slot, number: f32) -> Self {
        self[slot] = Vec3::splat(number);
        self
    }

    /// η.
    pub fn ior(&self) -> f32 {
        self[Slot::Ior].x
    }

    /// GGX α.
    pub fn alpha(&self) -> f32 {
        self[Slot::Alpha].x
    }

    /// The share of the surface that it covers.
    pub fn weight(&self) -> f32 {
        self[Slot::Weight].x
    }

    /// Whether it scatters light.
    pub fn is_hazy(&self) -> bool {
        self[Slot::Haze] != Vec3::ZERO
    }

    /// The same coat, this many times as thick.
    pub fn thickened(mut self, factor: f32) -> Self {
        self[Slot::Transmittance] = self[Slot::Transmittance].powf(factor);
        self[Slot::Haze] *= factor;
        self
    }
}

/// Layers from the top down that all cover fully, each with its index over the outside.
#[derive(Clone, Debug, PartialEq)]
pub struct LayerStack {
    /// With none, the base is bare.
    pub layers: Vec<Layer>,
    /// How every interface is modelled.
    pub scattering: Scattering,
}

impl LayerStack {
    /// Stacks layers as if each covered fully.
    pub fn new(layers: &[Layer], scattering: Scattering) -> Self {
        layers.iter().fold(Self { layers: Vec::new(), scattering }, Self::over)
    }

    /// Adds a layer at the bottom. The ratio of its index to the one above is clamped to what the tables hold.
    pub fn over(mut self, layer: &Layer) -> Self {
        let above = self.layers.last().map_or(1.0, Layer::ior);
        let ior = (layer.ior() * if layer.relative { above } else { 1.0 }).clamp(0.25 * above, 4.0 * above);
        self.layers.push(Layer { relative: false, ..layer.with(Slot::Ior, ior).with(Slot::Weight, 1.0) });
        self
    }

    /// The interface on top of layer `index`.
    pub fn interface(&self, index: usize) -> Interface {
        let (above, layer) = (index.checked_sub(1).map_or(1.0, |above| self.layers[above].ior()), self.layers[index]);
        Interface { ior: layer.ior() / above, alpha: layer.alpha(), scattering: self.scattering }
    }

    /// That interface with its film. A film on the top interface is left to the shaders, which add it to the baked
    /// tables.
    pub(crate) fn boundary(&self, index: usize) -> Boundary {
        let layer = &self.layers[index];
        let has_film = index > 0 && layer[Slot::FilmThickness].x > 0.0;
        let film = has_film.then(|| layer[Slot::FilmIor].x / self.layers[index - 1].ior());
        Boundary { interface: self.interface(index), film }
    }

    /// Whether any layer scatters light.
    pub fn is_hazy(&self) -> bool {
        self.layers.iter().any(Layer::is_hazy)
    }

    /// The bits of all its numbers, to key a cache with.
    pub fn key(&self) -> Vec<u32> {
        let numbers = self.layers.iter().flat_map(|layer| layer.values).flat_map(|value| value.to_array());
        numbers.map(f32::to_bits).chain([self.scattering as u32]).collect()
    }
}
