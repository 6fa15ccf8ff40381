//! The exact material as an engine's plugin takes it, with its patterns, projections and pooling baked.

use glam::{Vec3, Vec4};
use scene::gltf_export::{PerVertex, Portable, Scaled};
use scene::{Input, Map, Material, Motif, Slot};

use super::Baking;
use super::layout::{Layout, coat_at, relevant};
use crate::Error;
use crate::material::Coloring;
use crate::passes::bake::Quantity;

impl Baking<'_> {
    /// One number's map, and its values at the vertices if it has no texture. A pattern keeps its `range`, and a
    /// thickness gets that of its values.
    async fn number(
        &mut self,
        quantity: Quantity,
        slot: Slot,
        range: Option<[Vec3; 2]>,
    ) -> Result<(Map, Option<PerVertex<f32>>), Error> {
        let plan = self.plan(quantity);
        let spread = |values: &mut dyn Iterator<Item = &Vec4>| {
            let ends = |[low, high]: [f32; 2], own: &Vec4| [low.min(own.x), high.max(own.x)];
            if range.is_some() { [0.0, 1.0] } else { values.fold([f32::MAX, 0.0], ends) }
        };
        let share = |value: Vec4, [low, high]: [f32; 2]| ((value.x - low) / (high - low).max(1e-12)).clamp(0.0, 1.0);
        let map = |source, ends: [f32; 2]| Map {
            source,
            channel: Some(0),
            range: range.unwrap_or(ends.map(Vec3::splat)),
            under: None,
        };
        if matches!(plan.layout, Layout::Atlas) {
            let mut own = self.values(plan).await?;
            let ends = spread(&mut own.values.iter());
            own.values.iter_mut().for_each(|value| *value = Vec3::splat(share(*value, ends)).extend(1.0));
            return Ok((map(self.picture(own, slot.key(), slot.is_color()).into(), ends), None));
        }
        let values = self.around_vertices(&relevant(&self.material, quantity), quantity).await?;
        let ends = spread(&mut values.values().flatten());
        let shares =
            values.into_iter().map(|(part, own)| (part, own.into_iter().map(|own| share(own, ends)).collect()));
        // The vertices take the place of this source.
        Ok((map(scene::Pattern::from(Motif::Mottle).into(), ends), Some(shares.collect())))
    }

    /// A projected colour or direction. A vertex attribute holds only one number, so without an atlas it has its mean.
    async fn projected(&mut self, place: usize, slot: Slot) -> Result<Input, Error> {
        if slot.is_vector() {
            return Ok(slot.default_value().into());
        }
        let Scaled { factor, texture } = self.baked(Quantity::Rgb(place), slot.key(), true).await?;
        let map = texture.map(|texture| Map { range: [Vec3::ZERO, factor.truncate()], ..Map::new(texture, slot) });
        Ok(Input { value: slot.clamp(factor.truncate()), map })
    }

    /// None if `given` is portable as it is.
    pub(super) async fn portable(&mut self, given: &Material) -> Result<Option<Portable>, Error> {
        let (mut material, mut in_vertices) = (self.material.clone(), Vec::new());
        let coloring = Coloring::of_held(&material).map(|own| [own.round_trip, own.returned, own.haze]);
        for (place, (slot, input)) in material.inputs_mut().enumerate().collect::<Vec<_>>() {
            let pools =
                slot == Slot::Thickness && coat_at(place).is_some_and(|coat| self.material.coats[coat].gathers());
            let patterned = input.map.as_ref().filter(|map| map.texture().is_none()).map(|map| map.range);
            let is_projected = input.is_projected();
            if patterned.is_none() && !pools && !is_projected {
                continue;
            }
            if self.atlas.is_none() {
                self.warn(
                    "its patterns, pooling and projected pictures are baked to vertices and lose their detail, \
                     because it reads two sets of UVs or its mesh cannot be unwrapped; give it UVs that do not overlap",
                );
            }
            if slot.is_normal() {
                let map = self
                    .normal_map(place)
                    .await?
                    .map(|(texture, scale)| Map { range: Map::normal_range(scale), ..Map::new(texture, slot) });
                *input = Input { map, value: slot.default_value() };
                continue;
            }
            if is_projected && (slot.is_color() || slot.is_vector()) {
                *input = self.projected(place, slot).await?;
                continue;
            }
            let (map, vertices) = match pools {
                false if is_projected => self.number(Quantity::Rgb(place), slot, None).await?,
                true => self.number(Quantity::Thickness(place), slot, None).await?,
                false => self.number(Quantity::Pattern(place), slot, patterned).await?,
            };
            input.map = Some(map);
            in_vertices.extend(vertices.map(|values| (place, values)));
        }
        if coloring.is_some() {
            material.base.set_meaning(true);
        }
        material.coats.iter_mut().for_each(|coat| (coat.pooling, coat.dip) = (0.0.into(), None));
        let is_changed = material != *given || coloring.is_some() || !in_vertices.is_empty();
        Ok(is_changed.then_some(Portable { material, coloring, in_vertices }))
    }
}
