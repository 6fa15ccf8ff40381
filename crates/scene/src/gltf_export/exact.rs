//! Writing our own extension. What is absent has the default of a material file.

use glam::Vec3;
use serde_json::{Value, json};

use super::baked::{Baked, Portable};
use super::json::{number, numbers};
use super::pictures::Textures;
use super::vertices::attribute_name;
use crate::error::Outcome;
use crate::gltf_file::exact::BAKED_UVS;
use crate::material_file::format::{BLENDS, CHANNELS, SCATTERINGS};
use crate::{Blend, Coat, Extent, Input, Map, Material, Projection, Side, Slot, Source, Zone};

fn word<T: PartialEq>(choices: &[(&str, T)], chosen: T) -> Value {
    choices.iter().find(|own| own.1 == chosen).map(|own| own.0).into()
}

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
    if let Some(Projection { cylindrical, toward, roll }) = map.texture().and_then(|texture| texture.projection) {
        written["projection"] = word(&Projection::NAMES, cylindrical);
        (written["toward"], written["roll"]) = (numbers(toward.to_array()), number(roll));
    }
    if let Some(under) = &map.under {
        written["under"] = input(under, slot, textures)?;
    }
    Ok(written)
}

/// A normal or a direction with no map is null.
fn input(input: &Input, slot: Slot, textures: &mut Textures) -> Outcome<Value> {
    Ok(match &input.map {
        Some(own) => map(own, slot, textures)?,
        None if slot.is_vector() => Value::Null,
        None if slot.is_color() => numbers(input.value.to_array()),
        None => number(input.value.x),
    })
}

fn inputs(slots: &[Slot], inputs: &[&Input], other_form: bool, textures: &mut Textures) -> Outcome<Value> {
    let mut written = json!({});
    for (&slot, own) in slots.iter().zip(inputs) {
        let is_telling = matches!(slot, Slot::Albedo | Slot::Ior | Slot::Alpha) || own.value != slot.default_value();
        if own.map.is_some() || (is_telling && !slot.is_vector()) {
            written[slot.camel_key_in(other_form)] = input(own, slot, textures)?;
        }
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

/// Each version from 2 on adds what the next version of a material file does.
fn version_needed(material: &Material) -> i64 {
    let of_input = |(slot, input): (Slot, &Input)| {
        let own = if *input == slot.default_value().into() { 1 } else { slot.row().since };
        input.patterns().map(|pattern| pattern.motif.since()).fold(if input.is_projected() { 3 } else { own }, i64::max)
    };
    let held = material.base.color_under.iter().flat_map(|coat| Slot::COAT.into_iter().zip(coat.inputs()));
    let least = 2 + i64::from(material.coats.is_empty() || !material.zones.is_empty());
    material.inputs().chain(held).map(of_input).fold(least, i64::max) - 1
}

fn zone(Zone { glaze, extent, muted }: &Zone, textures: &mut Textures) -> Outcome<Value> {
    let mut own = exact(&glaze.material, textures)?;
    if glaze.material.blend != Blend::Opaque {
        (own["blend"], own["cutoff"]) = (word(&BLENDS, glaze.material.blend), number(glaze.material.cutoff));
    }
    let (key, mask) = (if glaze.is_coat { "coat" } else { "material" }, input(&extent.mask, Extent::MASK, textures)?);
    let (height, side) = (numbers(extent.height), word(&Side::NAMES, extent.side));
    Ok(json!({ key: own, "height": height, "side": side, "drips": number(extent.drips), "mask": mask, "muted": muted }))
}

fn exact(material: &Material, textures: &mut Textures) -> Outcome<Value> {
    let mut written = layers(material, textures)?;
    written["scattering"] = word(&SCATTERINGS, material.scattering);
    if material.vertex_colors {
        written["vertexColors"] = true.into();
    }
    if !material.zones.is_empty() {
        written["zones"] = material.zones.iter().map(|own| zone(own, textures)).collect::<Outcome<_>>()?;
    }
    Ok(written)
}

pub fn write(material: &Material, baked: &Baked, has_baked_colors: bool, textures: &mut Textures) -> Outcome<Value> {
    let mut written = exact(material, textures)?;
    written["version"] = version_needed(material).into();
    if has_baked_colors {
        written["bakedColors"] = true.into();
    }
    if baked.hides_additions() {
        written[BAKED_UVS] = true.into();
    }
    if let Some(own) = &baked.portable {
        written["baked"] = portable(own, textures)?;
    }
    Ok(written)
}
