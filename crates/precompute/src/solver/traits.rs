//! The facts about a material that choose its route and specialise that route's shader.

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::axes::Axis;
use super::description::{CoatDescription, Description};
use crate::parameters::{Finish, Slot, TAPS};

/// How Celadon's model shades a material, from the cheapest way to the most general. Each has a shader file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Route {
    /// Untextured coats, solved when they change
    Collapsed,
    /// One coat, from the baked tables
    Coat,
    /// Coats that are textured, partial, anisotropic, filmed or over metal, solved along each parameter that varies
    Tabulated,
    /// Coats that are combined for each pixel
    Stack,
}

/// Materials with equal traits can share a shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Traits {
    /// How many coats there are.
    pub coats: u32,
    /// How many coats from the top down are partial, so that the interface below them can be exposed.
    pub open_coats: u32,
    /// A bit for each axis, at its [`Axis::place`].
    pub axes: u32,
    /// For each [`Finish`], a bit for each coat that has it.
    pub finishes: [u32; 3],
    /// Whether any of the base is metal.
    pub metal: bool,
    /// Whether any coat covers only a part of the surface.
    pub partial: bool,
    /// Whether the base's colour varies.
    pub varying_base: bool,
    /// Whether any parameter of a coat varies, besides its weight and its normal.
    pub varying_coats: bool,
    /// Whether the coats and the base can have different normals.
    pub split_normals: bool,
    /// Whether the top coat's η can be below 1.
    pub ior_below_one: bool,
    /// Whether the coats vary in a way that no table can hold.
    pub needs_stack: bool,
}

impl Traits {
    pub(super) fn new(material: &Description, axes: &[Axis]) -> Self {
        let (coats, albedo) = (&material.coats, material.of(Slot::Albedo));
        let is_partial = |coat: &CoatDescription| !coat.of(Slot::Weight).is(1.0);
        let iors: Vec<_> = axes.iter().filter(|axis| axis.slot == Slot::Ior && axis.varies).collect();
        let top_ior = coats.first().map(|top| top.of(Slot::Ior));
        let bits = |finish| (0..).zip(coats).map(|(bit, coat)| u32::from(coat.has(finish)) << bit).sum();
        let (finishes, metal) = (Finish::ALL.map(bits), !material.of(Slot::Metallic).is(0.0));
        let is_metal_filmed = metal && coats.last().is_some_and(|last| last.has(Finish::Film));
        Self {
            finishes,
            coats: coats.len() as u32,
            open_coats: coats.iter().take_while(|coat| is_partial(coat)).count() as u32,
            axes: axes.iter().map(|axis| 1 << axis.place()).sum(),
            metal,
            partial: coats.iter().any(is_partial),
            varying_base: albedo.varies() || albedo.differentiated || is_metal_filmed,
            varying_coats: axes.iter().any(|axis| axis.slot != Slot::Weight),
            split_normals: coats.iter().any(|coat| coat.of(Slot::CoatNormal).varies())
                || (coats.len() > 1 && material.of(Slot::Normal).varies()),
            ior_below_one: top_ior.is_some_and(|ior| ior.range.map_or(ior.mean.x, |range| range[0]) < 1.0),
            // A table multiplies its axes, but two indices act through their difference. And an index below 1 moves
            // the critical angle, which is a sharp edge that nodes cannot interpolate. But only a table can hold a finish.
            needs_stack: (iors.len() > 1 || iors.iter().any(|axis| axis.range[0] < 1.0)) && finishes == [0; 3],
        }
    }

    /// Whether any coat has this finish.
    pub fn has(self, finish: Finish) -> bool {
        self.finishes[finish as usize] != 0
    }

    /// Whether any interface is anisotropic or bears a film.
    pub fn has_finished_interface(self) -> bool {
        self.has(Finish::Anisotropy) || self.has(Finish::Film)
    }

    /// The cheapest route that can shade such a material.
    pub fn route(self) -> Route {
        match (self.partial || self.split_normals, self.metal || self.varying_coats) {
            _ if self.has_finished_interface() => Route::Tabulated,
            (false, false) => Route::Collapsed,
            (false, true) if self.coats == 1 && !self.has(Finish::Haze) => Route::Coat,
            _ if self.needs_stack => Route::Stack,
            _ => Route::Tabulated,
        }
    }

    /// Traits that take this route although a cheaper one would do. A route that is too cheap is not taken.
    pub fn forced(self, route: Route) -> Self {
        match route {
            Route::Collapsed => self,
            Route::Coat | Route::Stack if self.finishes != [0; 3] => self,
            Route::Coat => Self { varying_coats: true, ior_below_one: true, ..self },
            Route::Tabulated => Self { partial: true, ..self },
            Route::Stack => Self { partial: true, needs_stack: true, ..self },
        }
    }

    /// The `traits` argument of the tabulated route's shader functions. `shaders/brdf/table.wesl` unpacks it.
    pub fn bits(self) -> [u32; 2] {
        let flags = [self.metal, self.split_normals, self.varying_base].into_iter().zip(6..);
        let flags: u32 = flags.map(|(flag, bit)| u32::from(flag) << bit).sum();
        let finishes: u32 = self.finishes.into_iter().zip([12, 16, 20]).map(|(coats, bit)| coats << bit).sum();
        [self.axes, self.coats | self.open_coats << 3 | flags | finishes]
    }

    /// How many interfaces from the top down are exposed anywhere.
    pub fn exposed(self) -> u32 {
        (self.open_coats + 1).min(self.coats)
    }

    /// How many reads of an environment its glossy lobes take: one each, or [`TAPS`] if a lobe is anisotropic.
    pub fn lobes(self) -> u32 {
        let taps = |coat: u32| if self.finishes[Finish::Anisotropy as usize] >> coat & 1 != 0 { TAPS } else { 1 };
        // Metal has a broad lobe where it is buried, and a lobe of its own where it is bare.
        let of_metal = u32::from(self.coats > 1) + u32::from(self.exposed() == self.coats);
        let metal = u32::from(self.metal) * of_metal * taps(self.coats - 1);
        match self.route() {
            Route::Collapsed | Route::Coat => self.coats.min(2),
            Route::Tabulated => (0..self.exposed()).chain(1..self.coats).map(taps).sum::<u32>() + metal,
            Route::Stack => self.coats,
        }
    }
}
