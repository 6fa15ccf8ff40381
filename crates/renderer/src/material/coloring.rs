//! Converting between the base's ρ and the colour that appears, and keeping one of them fixed while the coats change.

use glam::Vec3;
use precompute::solver::MeanResponse;
use scene::search::solve_color;
use scene::{Base, Material, Slot};
use shading::Collapsed;

use super::describe::describe;
use super::effective::{effective, is_held, is_locked};
use super::gltf_color;
use super::solved::collapsed;
use crate::Model;

/// How some coats change the colour of a base: under even light, ρ appears as
/// `haze` + ρ · `round_trip` / (1 − ρ · `returned`).
#[derive(Clone, Copy, Debug, Default)]
pub struct Coloring {
    pub(crate) round_trip: Vec3,
    pub(crate) returned: Vec3,
    pub(crate) haze: Vec3,
}

impl Coloring {
    /// The colouring of collapsed coats.
    pub fn new(collapsed: &Collapsed) -> Self {
        let [round_trip, returned, haze] = collapsed.unstable_coloring();
        Self { round_trip, returned, haze }
    }

    /// The colouring of a material's untextured coats. A partial coat counts by its weight.
    fn under(material: &Material) -> Self {
        let description = describe(&effective(material, Model::Celadon));
        let MeanResponse { round_trip, returned, haze, .. } =
            MeanResponse::new(&description.layers(), description.scattering);
        Self { round_trip, returned, haze }
    }

    /// Adjusts it for a base whose colour is glTF's base colour, of which the highlights of `under` take a share.
    fn given_as(self, base: &Base, under: &Material) -> Self {
        let share = if base.gltf_color { gltf_color::diffuse_share(under) } else { 1.0 };
        Self { round_trip: self.round_trip / share, haze: self.haze / share, ..self }
    }

    /// The colouring that relates the base's colour to ρ, or `None` if the base gives ρ itself. `collapsed` must be the
    /// material's own coats.
    pub fn of_base(material: &Material, collapsed: &Collapsed) -> Option<Self> {
        let own = || Self::new(collapsed).given_as(&material.base, material);
        material.base.apparent.then(|| Self::of_held(material).unwrap_or_else(own))
    }

    /// The colouring of the coats in `color_under`, or `None` if the base's colour is not held under other coats.
    pub(crate) fn of_held(material: &Material) -> Option<Self> {
        let Material { scattering, base, .. } = material;
        is_held(base).then(|| {
            let under = Material { scattering: *scattering, coats: base.color_under.clone(), ..Material::default() };
            Self::under(&under).given_as(base, &under)
        })
    }

    /// The colour that a base of albedo ρ appears in.
    pub fn color(self, albedo: Vec3) -> Vec3 {
        self.haze + albedo * self.round_trip / (1.0 - albedo * self.returned).max(Vec3::splat(1e-12))
    }

    /// The ρ that has this colour, or 0 or 1 if the coats put that out of reach.
    pub fn albedo(self, color: Vec3) -> Vec3 {
        let color = (color - self.haze).max(Vec3::ZERO);
        (color / (self.round_trip + color * self.returned).max(Vec3::splat(1e-12))).min(Vec3::ONE)
    }
}

/// The mean of the `albedo` that the shader's `read_surface` gives, and whether that is a colour to appear.
pub fn shaded_albedo(material: &Material) -> (Vec3, bool) {
    let (base, given) = (&material.base, material.base.albedo.mean(Slot::Albedo));
    let (albedo, apparent) = match Coloring::of_held(material) {
        Some(coloring) => (coloring.albedo(given), false),
        None if base.apparent && base.gltf_color => (given * gltf_color::diffuse_share(material), true),
        None => (given, base.apparent),
    };
    // Metal has its colour as it is given.
    (albedo.lerp(given, base.metallic.mean(Slot::Metallic).x), apparent)
}

/// Fixes the base's current ρ, so that later changes to the coats change the colour that appears. Its textures are
/// kept.
pub fn hold_albedo(material: &mut Material) {
    if !material.base.apparent || is_held(&material.base) {
        return;
    }
    material.hold_albedo();
    let Base { albedo, metallic, transmission, .. } = &material.base;
    let is_plain = albedo.map.is_none() && !material.vertex_colors && metallic.is(0.0) && transmission.is(0.0);
    if let Some(coloring) = Coloring::of_held(material).filter(|_| is_plain) {
        material.base.albedo = coloring.albedo(material.base.albedo.value).into();
        material.base.set_meaning(false);
    }
}

/// Fixes the colour that appears now, so that later changes to the coats change ρ. A map is scaled to keep its mean.
pub fn hold_color(material: &mut Material) {
    let collapsed = collapsed(material);
    let (before, now) = (Coloring::of_base(material, &collapsed), Coloring::new(&collapsed));
    let base = &mut material.base;
    let given = base.albedo.mean(Slot::Albedo);
    let color = now
        .color(before.map_or(given, |before| before.albedo(given)))
        .lerp(given, base.metallic.mean(Slot::Metallic).x);
    let factor = color / given.max(Vec3::splat(1e-12));
    if !is_locked(base) {
        let values = base.albedo.map.iter_mut().flat_map(|map| &mut map.range).chain([&mut base.albedo.value]);
        values.for_each(|value| *value = (*value * factor).min(Vec3::ONE));
    }
    base.set_meaning(true);
}

/// Lays another material's coats over this one's. It fails if there would be too many.
pub fn lay_coats(material: &mut Material, other: &Material) -> Result<(), String> {
    hold_albedo(material);
    material.lay_coats(other);
    material.check()
}

/// The τ of one coat at which the base appears in the `wanted` colour under even light, and the colour that it then
/// has. That differs where even a clear or an opaque coat falls short. The base's ρ must have been held.
pub fn tint_for(material: &Material, coat: usize, wanted: Vec3) -> (Vec3, Vec3) {
    let (mut trial, (albedo, _)) = (material.clone(), shaded_albedo(material));
    let thickness = trial.coats[coat].thickness.mean(Slot::Thickness).x.max(1e-3);
    let tint = |passed: Vec3| passed.powf(thickness.recip());
    let (passed, reached) = solve_color([Vec3::ZERO, Vec3::ONE], wanted, |passed| {
        trial.coats[coat].transmittance = tint(passed).into();
        Coloring::under(&trial).color(albedo)
    });
    (tint(passed), reached)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_the_solution_of_the_coats() {
        let collapsed = collapsed(&scene::builtin::preset("overglaze").unwrap());
        let (coloring, albedo) = (Coloring::new(&collapsed), Vec3::new(0.1, 0.7, 0.95));
        assert!(coloring.color(albedo).abs_diff_eq(collapsed.color(albedo.into()).into(), 1e-5));
        assert!(coloring.albedo(coloring.color(albedo)).abs_diff_eq(albedo, 1e-4));
    }

    #[test]
    fn a_solved_tint_gives_the_colour_or_says_what_is_nearest() {
        for preset in ["porcelain", "overglaze", "jun"] {
            let mut material = scene::builtin::preset(preset).unwrap();
            hold_albedo(&mut material);
            material.coats[0].transmittance = Vec3::new(0.5, 0.7, 0.95).into();
            let wanted = Coloring::under(&material).color(shaded_albedo(&material).0);
            let (tint, reached) = tint_for(&material, 0, wanted);
            assert!(tint.abs_diff_eq(Vec3::new(0.5, 0.7, 0.95), 5e-3) && reached.abs_diff_eq(wanted, 1e-3), "{tint}");
            let (tint, reached) = tint_for(&material, 0, Vec3::ONE);
            assert!(tint == Vec3::ONE && reached.max_element() < 0.99, "{tint} {reached}");
        }
    }

    #[test]
    fn holding_either_changes_nothing_until_a_coat_does() {
        let start = scene::builtin::preset("celadon").unwrap();
        let mut material = start.clone();
        hold_color(&mut material);
        assert!(
            material
                .base
                .albedo
                .value
                .abs_diff_eq(collapsed(&start).color(start.base.albedo.value.into()).into(), 1e-5)
        );
        hold_albedo(&mut material);
        assert!(!material.base.apparent && material.base.albedo.value.abs_diff_eq(start.base.albedo.value, 1e-4));
    }
}
