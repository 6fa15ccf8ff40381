//! The released description of a stack. It cannot gain a field, so all work is done on [`LayerStack`], which can.

use fastrand::Rng;
use glam::Vec3;

use crate::layer::{Layer, LayerStack};
use crate::parameters::Slot;
use crate::{Fate, Interface, Reflectance, Scattering};

/// One dielectric layer and the interface on top of it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Coat {
    /// η: the index over the index outside, 0.25 to 4.
    pub ior: f32,
    /// GGX α, 0 to 1.
    pub alpha: f32,
    /// τ: what one crossing along the normal lets through, linear RGB from 0 to 1.
    pub transmittance: [f32; 3],
}

/// Coats from the top down.
#[derive(Clone, Debug, PartialEq)]
pub struct Stack {
    /// The layers. With none, the base is bare.
    pub coats: Vec<Coat>,
    /// How every interface is modelled.
    pub scattering: Scattering,
}

impl From<&Stack> for LayerStack {
    fn from(stack: &Stack) -> Self {
        let layer = |coat: &Coat| {
            let mut layer = Layer::default().with(Slot::Ior, coat.ior).with(Slot::Alpha, coat.alpha);
            layer[Slot::Transmittance] = coat.transmittance.into();
            layer
        };
        Self { layers: stack.coats.iter().map(layer).collect(), scattering: stack.scattering }
    }
}

impl Stack {
    /// The interface on top of coat `index`.
    pub fn interface(&self, index: usize) -> Interface {
        LayerStack::from(self).interface(index)
    }

    /// Follows light that enters from outside if `direction` points down, or leaves the base if it points up.
    pub fn cross(&self, direction: Vec3, rng: &mut Rng) -> Fate {
        LayerStack::from(self).cross(direction, rng)
    }

    /// Follows light from the base, bouncing off it as often as it returns, until it leaves.
    pub fn leave_base(&self, albedo: Vec3, rng: &mut Rng) -> Fate {
        LayerStack::from(self).leave_base(albedo, rng)
    }

    /// Sends `paths` paths from a light on the +x side at `cos_in` and totals them. `record` sees each path that
    /// leaves, and whether it touched the base.
    pub fn illuminate(
        &self,
        albedo: Vec3,
        cos_in: f32,
        paths: u32,
        rng: &mut Rng,
        record: impl FnMut(Fate, bool),
    ) -> Reflectance {
        LayerStack::from(self).illuminate(albedo, cos_in, paths, rng, record)
    }

    /// R̄10 and T̄10: of diffuse light that leaves the base, what comes back to it and what gets out.
    pub fn base_light(&self, paths: u32, rng: &mut Rng) -> (Vec3, Vec3) {
        LayerStack::from(self).base_light(paths, rng)
    }
}
