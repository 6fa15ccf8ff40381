//! Choosing a material's route, and solving what that route needs.

use glam::Vec3;

use super::axes::Axis;
use super::collapsed::Collapsed;
use super::description::Description;
use super::tabulated::{Recipe, Tabulated};
use super::traits::{Route, Traits};
use crate::layer::LayerStack;
use crate::parameters::{Finish, Slot};

/// Metal of a varying colour is solved at no darker a colour than this, so that ratios to it are well defined.
const DARKEST_METAL: f32 = 0.3;

/// How a material is to be shaded.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    /// What chooses its route and specialises its shader.
    pub traits: Traits,
    /// All that its solution depends on.
    pub recipe: Recipe,
}

/// What a route's shader needs besides the baked tables.
pub enum Solution {
    /// For [`Route::Collapsed`].
    Collapsed(Collapsed),
    /// For [`Route::Tabulated`].
    Tabulated(Box<Tabulated>),
    /// The other two routes need nothing.
    None,
}

impl Description {
    /// Chooses the route and the axes. It takes microseconds.
    pub fn plan(&self) -> Plan {
        let (axes, albedo) = (Axis::all(self), self.of(Slot::Albedo));
        let traits = Traits::new(self, &axes);
        let is_filmed = self.coats.last().is_some_and(|last| last.has(Finish::Film));
        let color =
            if albedo.varies() || is_filmed { albedo.mean.max(Vec3::splat(DARKEST_METAL)) } else { albedo.mean };
        let metal = (traits.metal && traits.coats > 1).then_some((color, traits.varying_base));
        let (layers, is_hazy) = (self.layers(), traits.has(Finish::Haze));
        Plan { traits, recipe: Recipe { layers, axes, scattering: self.scattering, metal, is_hazy } }
    }
}

impl Plan {
    /// Its traits on the tabulated route, even if a cheaper one would do; or the reason why no table can hold it.
    pub fn tabulated(&self) -> Result<Traits, &'static str> {
        let cause = "no table can hold two indices of refraction that vary, or one that varies below 1";
        Some(self.traits.forced(Route::Tabulated)).filter(|traits| traits.route() == Route::Tabulated).ok_or(cause)
    }

    /// The plan for an engine or a plugin. Their collapsed route is released and cannot take a haze, so they tabulate it.
    pub fn for_library(self) -> Self {
        let traits = if self.recipe.is_hazy { self.traits.forced(Route::Tabulated) } else { self.traits };
        Self { traits, ..self }
    }

    /// Collapsing takes milliseconds. A table takes about that long for each of its nodes.
    pub fn solve(&self) -> Solution {
        let recipe = &self.recipe;
        match self.traits.route() {
            Route::Collapsed => {
                Solution::Collapsed(Collapsed::new(&LayerStack::new(&recipe.layers, recipe.scattering)))
            }
            Route::Tabulated => Solution::Tabulated(Box::new(recipe.solve())),
            Route::Coat | Route::Stack => Solution::None,
        }
    }
}
