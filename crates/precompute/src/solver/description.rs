//! A material as the solver sees it: plain numbers and ranges, with no textures.

use glam::Vec3;

use crate::Scattering;
use crate::layer::Layer;
use crate::optics::mean_alpha;
use crate::parameters::{Finish, POOL_DOUBLINGS, Slot};

/// The values that one parameter takes over a surface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Values {
    /// Its mean. A number is repeated in all three channels.
    pub mean: Vec3,
    /// If it varies over the surface: its least and greatest value in any channel.
    pub range: Option<[f32; 2]>,
    /// Whether the host takes derivatives with respect to it, so that a table must have a slope along it.
    pub differentiated: bool,
}

impl Values {
    /// The same value everywhere.
    pub fn constant(mean: Vec3) -> Self {
        Self { mean, range: None, differentiated: false }
    }

    /// A parameter's default.
    pub fn default_of(slot: Slot) -> Self {
        Self::constant(slot.default_value())
    }

    /// Made safe to solve: within the parameter's bounds, in order, and with NaN replaced by the default.
    pub fn clamped(self, slot: Slot) -> Self {
        let clamp = |x: f32| slot.clamp(Vec3::splat(if x.is_nan() { slot.row().default } else { x })).x;
        let mean = if slot.is_color() { self.mean.map(clamp) } else { Vec3::splat(clamp(self.mean.x)) };
        Self { mean, range: self.range.map(|[a, b]| [clamp(a.min(b)), clamp(a.max(b))]), ..self }
    }

    /// Whether it varies over the surface.
    pub fn varies(&self) -> bool {
        self.range.is_some()
    }

    /// Its least and greatest value in any channel.
    pub fn ends(&self) -> [f32; 2] {
        self.range.unwrap_or([self.mean.min_element(), self.mean.max_element()])
    }

    /// Whether it is exactly this number everywhere, and will stay so.
    pub fn is(&self, number: f32) -> bool {
        *self == Self::constant(Vec3::splat(number))
    }
}

/// One coat of a [`Description`].
#[derive(Clone, Debug, PartialEq)]
pub struct CoatDescription {
    /// In the order of [`Slot::COAT`].
    pub values: [Values; Slot::COAT.len()],
    /// Whether its index is relative to the coat above.
    pub relative: bool,
    /// Whether its α is given as roughness, which is √α.
    pub perceptual: bool,
}

impl Default for CoatDescription {
    fn default() -> Self {
        Self { values: Slot::COAT.map(Values::default_of), relative: false, perceptual: false }
    }
}

impl CoatDescription {
    /// The values of one of its parameters.
    pub fn of(&self, slot: Slot) -> &Values {
        &self.values[slot.index()]
    }

    /// Whether τ is raised to any power but 1.
    pub fn is_thick(&self) -> bool {
        !self.of(Slot::Thickness).is(1.0) || !self.of(Slot::Pooling).is(0.0)
    }

    /// Whether it has this finish anywhere.
    pub fn has(&self, finish: Finish) -> bool {
        finish.switches().iter().all(|&slot| self.of(slot).ends()[1] > 0.0 || self.of(slot).differentiated)
    }

    /// Whether its thickness varies over the surface.
    pub fn is_uneven(&self) -> bool {
        self.of(Slot::Thickness).varies() || !self.of(Slot::Pooling).is(0.0)
    }

    /// The least and the greatest optical depth of its haze, after thickness and pooling.
    pub fn depths(&self) -> [f32; 2] {
        let ([haze, thickness], pooling) =
            ([Slot::Haze, Slot::Thickness].map(|slot| self.of(slot).ends()), self.of(Slot::Pooling).mean.x);
        [
            if pooling > 0.0 { 0.0 } else { haze[0] * thickness[0] },
            haze[1] * thickness[1] * (POOL_DOUBLINGS * pooling).exp2(),
        ]
    }

    /// The coat as a shader reads it, with every map at its mean.
    pub fn typical(&self) -> Layer {
        let mut layer = Layer::default();
        Slot::COAT.into_iter().filter(|slot| !slot.is_vector()).for_each(|slot| layer[slot] = self.of(slot).mean);
        layer.relative = self.relative;
        layer[Slot::Alpha] = Vec3::splat(layer.alpha().powi(if self.perceptual { 2 } else { 1 }));
        // A hazy coat's other thicknesses are derived from this one, which must therefore not be 0.
        let thickness = layer[Slot::Thickness].x.max(if self.has(Finish::Haze) { 1e-3 } else { 0.0 });
        layer.thickened(thickness).with(Slot::Thickness, 1.0).with(Slot::Pooling, 0.0)
    }

    /// That coat as the solver takes it. It is isotropic, and of a film it has only the index, so that changing what
    /// the shaders add does not change the solution.
    pub fn mean(&self) -> Layer {
        let typical = self.typical();
        let mut layer = typical.with(Slot::Alpha, mean_alpha(typical.alpha(), typical[Slot::Anisotropy].x));
        for slot in Slot::COAT.into_iter().filter(|slot| slot.row().finish.is_some()) {
            layer[slot] = match slot {
                Slot::Haze | Slot::HazeG if self.has(Finish::Haze) => typical[slot],
                Slot::FilmIor if self.has(Finish::Film) => typical[slot],
                Slot::FilmThickness => Vec3::splat(f32::from(self.has(Finish::Film))),
                _ => slot.default_value(),
            };
        }
        layer
    }
}

/// A material. Every value must be within its parameter's bounds.
#[derive(Clone, Debug, PartialEq)]
pub struct Description {
    /// In the order of [`Slot::BASE`].
    pub base: [Values; Slot::BASE.len()],
    /// One to four, from the top down.
    pub coats: Vec<CoatDescription>,
    /// How every interface is modelled.
    pub scattering: Scattering,
}

impl Description {
    /// The values of one of the base's parameters.
    pub fn of(&self, slot: Slot) -> &Values {
        &self.base[slot.index()]
    }

    /// The coats with every parameter at its mean.
    pub fn layers(&self) -> Vec<Layer> {
        self.coats.iter().map(CoatDescription::mean).collect()
    }
}
