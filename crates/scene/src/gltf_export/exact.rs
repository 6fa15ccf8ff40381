//! Writing our own extension. What is absent has the default of a material file.

use glam::Vec3;
use serde_json::{Value, json};

use super::baked::{Baked, Portable};
use super::json::{number, numbers};
use super::pictures::Textures;
use super::vertices::attribute_name;
use crate::error::Outcome;
use crate::material_file::format::{CHANNELS, SCATTERINGS};
use crate::{Coat, Input, Map, Material, Slot, Source};

fn range(ends: [Vec3; 2], slot: Slot) -> Value {
    let is_triple = slot.is_color() || slot.is_vector();
    ends.map(|end| if is_triple { numbers(end.to_array()) } else { number(end.x) }).into()
}

fn map(map: &Map, slot: Slot, textures: &mut Textures) -> Outcome<Value> {
    let map = textures.integer_map(map, slot);
    let mut written = match &map.source {
        Source::Texture(texture) => textures.info(texture)?,
        Source::Pattern(own) => json!({ "pattern": own.motif.name(), "scale": number(own.scale), "seed": own.seed }),
    };
    if let Some(channel) = map.texture().and(map.channel_for(slot)) {
        written["channel"] = CHANNELS[channel].0.into();
    }
    written["range"] = range(map.range, slot);
    Ok(written)
}

fn inputs(slots: &[Slot], inputs: &[&Input], other_form: bool, textures: &mut Textures) -> Outcome<Value> {
    let mut written = json!({});
    for (&slot, input) in slots.iter().zip(inputs) {
        let is_telling = matches!(slot, Slot::Albedo | Slot::Ior | Slot::Alpha) || input.value != slot.default_value();
        written[slot.camel_key_in(other_form)] = match &input.map {
            Some(own) => map(own, slot, textures)?,
            None if !is_telling || slot.is_vector() => continue,
            None if slot.is_color() => numbers(input.value.to_array()),
            None => number(input.value.x),
        };
    }
    Ok(written)
}

fn coats(coats: &[Coat], textures: &mut Textures) -> Outcome<Value> {
    let coat = |coat: &Coat| {
        let mut written = inputs(&Slot::COAT, &coat.inputs(), coat.perceptual, textures)?;
        let flags = [("relative", coat.relative), ("muted", coat.muted)].into_iter().filter(|flag| flag.1);
        flags.for_each(|(key, _)| written[key] = true.into());
        Ok(written)
    };
    coats.iter().map(coat).collect()
}

fn layers(material: &Material, textures: &mut Textures) -> Outcome<Value> {
    let mut base = inputs(&Slot::BASE, &material.base.inputs(), material.base.apparent, textures)?;
    if material.base.apparent && !material.base.color_under.is_empty() {
        base["colorUnder"] = coats(&material.base.color_under, textures)?;
    }
    if material.base.apparent && material.base.gltf_color {
        base["gltfColor"] = true.into();
    }
    Ok(json!({ "base": base, "coats": coats(&material.coats, textures)? }))
}

fn portable(Portable { material, coloring, in_vertices }: &Portable, textures: &mut Textures) -> Outcome<Value> {
    let mut written = layers(material, textures)?;
    if let Some(colors) = coloring {
        let [round_trip, returned, haze] = colors.map(|color| numbers(color.to_array()));
        written["base"]["coloring"] = json!({ "roundTrip": round_trip, "returned": returned });
        if colors[2] != Vec3::ZERO {
            written["base"]["coloring"]["haze"] = haze;
        }
    }
    for (order, (place, _)) in in_vertices.iter().enumerate() {
        let Some((slot, Input { map: Some(map), .. })) = material.inputs().nth(*place) else { continue };
        let (part, other_form) = match place.checked_sub(Slot::BASE.len()).map(|rest| rest / Slot::COAT.len()) {
            Some(coat) => (&mut written["coats"][coat], material.coats[coat].perceptual),
            None => (&mut written["base"], material.base.apparent),
        };
        let (attribute, channel) = (attribute_name(order / 4), CHANNELS[order % 4].0);
        part[slot.camel_key_in(other_form)] =
            json!({ "attribute": attribute, "channel": channel, "range": range(map.range, slot) });
    }
    Ok(written)
}

/// Version 2 adds what version 3 of a material file does to its coats: their finishes, more patterns, and having none.
fn version_needed(material: &Material) -> u32 {
    let is_later = |(slot, input): (Slot, &Input)| match input.map.as_ref().map(|map| &map.source) {
        Some(Source::Pattern(pattern)) if pattern.motif.since() > 2 => true,
        _ => slot.row().since > 2 && *input != slot.default_value().into(),
    };
    let held = material.base.color_under.iter().flat_map(|coat| Slot::COAT.into_iter().zip(coat.inputs()));
    1 + u32::from(material.coats.is_empty() || material.inputs().chain(held).any(is_later))
}

pub fn write(material: &Material, baked: &Baked, has_baked_colors: bool, textures: &mut Textures) -> Outcome<Value> {
    let mut written = layers(material, textures)?;
    written["version"] = version_needed(material).into();
    written["scattering"] = SCATTERINGS.iter().find(|own| own.1 == material.scattering).map(|own| own.0).into();
    let flags = [("vertexColors", material.vertex_colors), ("bakedColors", has_baked_colors)];
    flags.into_iter().filter(|flag| flag.1).for_each(|(key, _)| written[key] = true.into());
    if let Some(own) = &baked.portable {
        written["baked"] = portable(own, textures)?;
    }
    Ok(written)
}
