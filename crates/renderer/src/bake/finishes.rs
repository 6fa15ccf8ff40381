//! Anisotropy and films as plain glTF has them.

use glam::{Vec3, Vec4};
use scene::gltf_export::{Anisotropy, Iridescence};
use scene::{Finish, Slot};

use super::Baking;
use crate::Error;
use crate::material::{describe, stack};
use crate::passes::bake::Quantity;

impl Baking<'_> {
    /// Plain glTF takes its tangents from the mesh or its UVs. Where it has neither, each anisotropic coat is replaced by
    /// an isotropic one of its mean α.
    pub(super) fn drop_anisotropy_without_tangents(&mut self) {
        let mut geometries = self.parts.iter().map(|&part| &self.oven.mesh.parts[part].geometry);
        if !self.material.has(Finish::Anisotropy)
            || geometries.all(|own| !own.uvs[0].is_empty() || !own.tangents.is_empty())
        {
            return;
        }
        self.warn("the mesh has no UVs and cannot be unwrapped, so plain glTF has no anisotropy; give it UVs");
        let layers = describe(&self.material).layers();
        for (coat, layer) in self.material.coats.iter_mut().zip(layers).filter(|(coat, _)| coat.has(Finish::Anisotropy))
        {
            (coat.alpha, coat.perceptual) = (layer.alpha().into(), false);
            coat.remove(Finish::Anisotropy);
        }
    }

    pub(super) async fn anisotropy(&mut self, coat: usize) -> Result<Option<Anisotropy>, Error> {
        if !self.material.coats[coat].has(Finish::Anisotropy) {
            return Ok(None);
        }
        let plan = self.plan(Quantity::Anisotropy(coat));
        let mut own = self.values(plan).await?;
        let strength = own.bounds()[1].z;
        if let [value] = own.values[..] {
            return Ok(Some(Anisotropy { strength, rotation: value.y.atan2(value.x), texture: None }));
        }
        let (scale, offset) = (Vec4::new(0.5, 0.5, strength.max(1e-6).recip(), 1.0), Vec4::new(0.5, 0.5, 0.0, 0.0));
        own.values.iter_mut().for_each(|value| *value = *value * scale + offset);
        Ok(Some(Anisotropy { strength, rotation: 0.0, texture: Some(self.picture(own, "anisotropy", false)) }))
    }

    /// The last coat's film. glTF has it in air, so it gets the same contrast and the same optical thickness there.
    pub(super) async fn iridescence(&mut self) -> Result<Option<Iridescence>, Error> {
        let Some((last, upper)) = self.material.coats.split_last() else { return Ok(None) };
        let (has_film, index, above) = (last.has(Finish::Film), last.film_ior.value.x, upper.len().checked_sub(1));
        if upper.iter().any(|coat| coat.has(Finish::Film)) {
            self.warn("plain glTF has a film only on its base, so other viewers show none on the coats above");
        }
        if !has_film {
            return Ok(None);
        }
        let ratio = index / above.map_or(1.0, |above| stack(&self.material).layers[above][Slot::Ior].x);
        let (ior, plan) = (ratio.max(ratio.recip()), self.plan(Quantity::Film));
        let mut own = self.values(plan).await?;
        let [least, most] = own.bounds().map(|end| end.y);
        let way = |thickness: f32| if most > least { (thickness - least) / (most - least) } else { 1.0 };
        own.values.iter_mut().for_each(|value| *value = Vec3::new(value.x, way(value.y), 1.0).extend(1.0));
        let (values, thicknesses) =
            (self.scaled(own, "iridescence", false), [least, most].map(|own| own * index / ior));
        Ok(Some(Iridescence { values, thicknesses, ior }))
    }
}
