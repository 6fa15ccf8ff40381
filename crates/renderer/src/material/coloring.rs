//! Between the base's ρ and the colour that appears, and keeping ρ as it is while the coats change.

use glam::Vec3;
use scene::{Base, Coat, Material, Slot};
use shading::Collapsed;

use super::{effective, gltf_color, stack};
use crate::Model;

/// What some coats make of a base: under even light, ρ appears as ρ · `round_trip` / (1 − ρ · `returned`).
#[derive(Clone, Copy, Debug, Default)]
pub struct Coloring {
    pub(crate) round_trip: Vec3,
    pub(crate) returned: Vec3,
}

impl Coloring {
    /// Of the coats with this solution.
    pub fn new(collapsed: &Collapsed) -> Self {
        let [half, whole] = [0.5, 1.0].map(|albedo| Vec3::from(collapsed.color([albedo; 3])).max(Vec3::splat(1e-12)));
        let round_trip = (half / (1.0 - half / whole).max(Vec3::splat(0.5))).min(whole);
        Self { round_trip, returned: 1.0 - round_trip / whole }
    }

    /// Of plain coats. One that covers a part counts by that part.
    fn under(material: &Material) -> Self {
        let is_partial = |coat: &Coat| 0.0 < coat.weight.value.x && coat.weight.value.x < 1.0;
        let Some(partial) = material.coats.iter().position(is_partial) else {
            return Self::new(&Collapsed::new(&stack(&effective(material, Model::Celadon))));
        };
        let [bare, covered] = [0.0, 1.0].map(|weight| {
            let mut material = material.clone();
            material.coats[partial].weight = weight.into();
            Self::under(&material)
        });
        let share = material.coats[partial].weight.value.x;
        Self {
            round_trip: bare.round_trip.lerp(covered.round_trip, share),
            returned: bare.returned.lerp(covered.returned, share),
        }
    }

    /// The same, for a colour that is given as glTF's base colour if `base` says so. `under` has the coats.
    fn given_as(self, base: &Base, under: &Material) -> Self {
        let share = if base.gltf_color { gltf_color::diffuse_share(under) } else { 1.0 };
        Self { round_trip: self.round_trip / share, ..self }
    }

    /// Of the coats that the base's colour appears under, if it is given as a colour. `collapsed` solves its own.
    pub fn of_base(material: &Material, collapsed: &Collapsed) -> Option<Self> {
        let own = || Self::new(collapsed).given_as(&material.base, material);
        material.base.apparent.then(|| Self::of_held(material).unwrap_or_else(own))
    }

    /// The same, if those are not its own.
    pub(crate) fn of_held(material: &Material) -> Option<Self> {
        let Material { scattering, base, .. } = material;
        is_held(base).then(|| {
            let under = Material { scattering: *scattering, coats: base.color_under.clone(), ..Material::default() };
            Self::under(&under).given_as(base, &under)
        })
    }

    /// The colour that a ρ has.
    pub fn color(self, albedo: Vec3) -> Vec3 {
        albedo * self.round_trip / (1.0 - albedo * self.returned).max(Vec3::splat(1e-12))
    }

    /// The ρ that has this colour, or 1 if the coats put that out of reach.
    pub fn albedo(self, color: Vec3) -> Vec3 {
        (color / (self.round_trip + color * self.returned).max(Vec3::splat(1e-12))).min(Vec3::ONE)
    }
}

/// Whether its colour is one that appears under other coats than the material has.
pub fn is_held(base: &Base) -> bool {
    base.apparent && !base.color_under.is_empty()
}

/// Whether its colour is the very one that appears, whatever becomes of the coats.
pub fn is_locked(base: &Base) -> bool {
    base.apparent && !is_held(base) && !base.gltf_color
}

/// The coats with every map at its mean, where the mesh is flat.
pub(super) fn plain_coats(material: &Material) -> Vec<Coat> {
    let mut coats = super::untextured(material).coats;
    coats.iter_mut().for_each(|coat| (coat.normal, coat.pooling) = (Slot::Normal.default_value().into(), 0.0));
    coats
}

/// Makes the base keep the ρ that it has now, whatever then becomes of the coats. Its textures stay.
pub fn hold_albedo(material: &mut Material) {
    if !material.base.apparent || is_held(&material.base) {
        return;
    }
    material.base.color_under = plain_coats(material);
    let Base { albedo, metallic, transmission, .. } = &material.base;
    let is_plain = albedo.map.is_none() && !material.vertex_colors && metallic.is(0.0) && transmission.is(0.0);
    if let Some(coloring) = Coloring::of_held(material).filter(|_| is_plain) {
        material.base.albedo = coloring.albedo(material.base.albedo.value).into();
        material.base.set_meaning(false);
    }
}

/// Makes the base keep the colour that it has now, as far as the coats allow. A map keeps its mean.
pub fn hold_color(material: &mut Material) {
    let collapsed = Collapsed::new(&stack(&effective(material, Model::Celadon)));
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
    let mut coats = other.coats.clone();
    // The other base's normal map is that of its last coat too.
    if let Some(last) = coats.last_mut().filter(|last| last.normal.map.is_none()) {
        last.normal = other.base.normal.clone();
    }
    material.cover_with(coats);
    material.check()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn solved(material: &Material) -> Collapsed {
        Collapsed::new(&stack(&effective(material, Model::Celadon)))
    }

    #[test]
    fn it_agrees_with_the_solution_of_the_coats() {
        let collapsed = solved(&scene::builtin::preset("overglaze").unwrap());
        let (coloring, albedo) = (Coloring::new(&collapsed), Vec3::new(0.1, 0.7, 0.95));
        assert!(coloring.color(albedo).abs_diff_eq(collapsed.color(albedo.into()).into(), 1e-5));
        assert!(coloring.albedo(coloring.color(albedo)).abs_diff_eq(albedo, 1e-4));
    }

    #[test]
    fn holding_either_changes_nothing_until_a_coat_does() {
        let start = scene::builtin::preset("celadon").unwrap();
        let mut material = start.clone();
        hold_color(&mut material);
        assert!(
            material.base.albedo.value.abs_diff_eq(solved(&start).color(start.base.albedo.value.into()).into(), 1e-5)
        );
        hold_albedo(&mut material);
        assert!(!material.base.apparent && material.base.albedo.value.abs_diff_eq(start.base.albedo.value, 1e-4));
    }
}
