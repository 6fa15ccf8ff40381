//! The lobe of the light that a haze sends back by itself. `docs/model.md` derives it.

use glam::Vec3;

use super::curves::{Curve, add, mean, through_top, zeros};
use crate::adding::Transport;
use crate::layer::LayerStack;

/// The lobe H(μi) H(μo) (1 + κ sin θi sin θo cos Δφ) / (π H̄).
#[derive(Clone, Debug)]
pub struct HazeLobe {
    /// H: its directional albedo.
    pub energy: Curve,
    /// κ: how far it leans toward the mirror side.
    pub lean: f32,
}

impl Default for HazeLobe {
    fn default() -> Self {
        Self { energy: zeros(), lean: 0.0 }
    }
}

impl HazeLobe {
    /// The lobe of a stack over a black base, or over the conductor that it was solved with. A clear stack has none.
    pub(super) fn new(stack: &LayerStack, transport: &Transport, over_metal: bool) -> Option<Self> {
        let share = |cos| transport.at(cos, |channel| &channel.scattered[usize::from(over_metal)].shares);
        let lobe = || Self { energy: through_top(stack.interface(0), share), lean: transport.lean(over_metal) };
        stack.is_hazy().then(lobe)
    }

    /// H̄: its albedo under even light.
    pub fn color(&self) -> Vec3 {
        mean(&self.energy)
    }

    /// Adds another lobe, which is there with this probability.
    pub(super) fn add(&mut self, chance: f32, other: Option<&Self>) {
        let Some(other) = other else { return };
        let (own, more) = (self.color().element_sum(), chance * other.color().element_sum());
        self.lean += (other.lean - self.lean) * more / (own + more).max(1e-30);
        add(&mut self.energy, Vec3::splat(chance), other.energy.iter().copied());
    }
}
