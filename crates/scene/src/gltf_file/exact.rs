//! Reading our own extension, which `docs/gltf.md` describes.

use glam::Vec3;
use serde_json::Value;

use super::json::{EXTENSION, index, items};
use super::textures::Textures;
use crate::error::Outcome;
use crate::material_file::format::{BLENDS, CHANNELS, SCATTERINGS};
use crate::{Coat, Extent, Input, Map, Material, Motif, Pattern, Projection, Side, Slot, Texture, Zone, limits};

/// The newest that is read. A material is written in the oldest that holds it.
const VERSION: usize = 2;
/// The attribute that holds a mesh's own colours where `COLOR_0` cannot, because every program multiplies by that.
pub const OWN_COLORS: &str = "_CELADON_COLOR";
/// The key that says that the primitives' UVs and tangents are only for the plain and the baked material.
pub const BAKED_UVS: &str = "bakedUvs";

/// Whether the `COLOR_0` of this material's primitives only stands in for it.
pub fn has_baked_colors(material: &Value) -> bool {
    material["extensions"][EXTENSION]["bakedColors"] == true
}

fn wrong(key: &str) -> String {
    format!("`{key}` in its {EXTENSION} is not valid; export it again")
}

fn triple(value: &Value) -> Option<Vec3> {
    let number = |value: &Value| value.as_f64().map(|x| x as f32).filter(|x| x.is_finite());
    match value.as_array().map(Vec::as_slice) {
        Some([x, y, z]) => Some(Vec3::new(number(x)?, number(y)?, number(z)?)),
        _ => number(value).map(Vec3::splat),
    }
}

/// What a key comes to, or the default if it is absent.
fn field<T>(part: &Value, key: &str, default: T, read: impl FnOnce(&Value) -> Option<T>) -> Outcome<T> {
    part.get(key).map_or(Some(default), read).ok_or_else(|| wrong(key))
}

fn choice<T: Copy>(choices: &[(&str, T)]) -> impl Fn(&Value) -> Option<T> {
    |value| choices.iter().find(|choice| value == choice.0).map(|choice| choice.1)
}

fn pattern(map: &Value) -> Outcome<Pattern> {
    let scale = |value: &Value| Some(value.as_f64()? as f32).filter(|scale| Pattern::SCALES.contains(scale));
    Ok(Pattern {
        motif: field(map, "pattern", Motif::Crackle, choice(&Motif::NAMES))?,
        scale: field(map, "scale", 1.0, scale)?,
        seed: field(map, "seed", 0, |value| value.as_u64()?.try_into().ok())?,
    })
}

fn projection(map: &Value) -> Outcome<Option<Projection>> {
    let Some(cylindrical) = field(map, "projection", None, |name| choice(&Projection::NAMES)(name).map(Some))? else {
        return Ok(None);
    };
    let (toward, roll) = (field(map, "toward", Vec3::Z, triple)?, field(map, "roll", Vec3::ZERO, triple)?.x);
    Ok(Some(Projection { cylindrical, toward, roll }))
}

/// A texture that is lost leaves the middle of its range.
fn mapped(map: &Value, slot: Slot, textures: &mut Textures) -> Outcome<Input> {
    let default = if slot.is_vector() { Map::normal_range(1.0) } else { [Vec3::ZERO, Vec3::ONE] };
    let range = field(map, "range", default, |ends| Some([triple(&ends[0])?, triple(&ends[1])?]))?;
    let channel = field(map, "channel", None, |name| choice(&CHANNELS)(name).map(Some))?;
    let projection = projection(map)?;
    let under = projection.and(map.get("under")).map(|_| input(map, "under", slot, textures)).transpose()?;
    let source = match (map.get("pattern"), index(&map["index"])) {
        (Some(_), _) if slot == Slot::AnisotropyDirection => return Err(wrong("anisotropyDirection")),
        (Some(_), _) if projection.is_some() => return Err(wrong("projection")),
        (Some(_), _) => Some(pattern(map)?.into()),
        (None, Some(_)) => textures.get(map).map(|texture| Texture { projection, ..texture }.into()),
        (None, None) => return Err(wrong(slot.key())),
    };
    let middle = slot.clamp(range[0].midpoint(range[1]));
    let value = if source.is_some() || slot.is_vector() { slot.default_value() } else { middle };
    Ok(match source {
        Some(source) => Input { value, map: Some(Map { source, channel, range, under: under.map(Box::new) }) },
        None => under.unwrap_or(value.into()),
    })
}

/// What a part has under a key, or else the slot's default.
fn input(part: &Value, key: &str, slot: Slot, textures: &mut Textures) -> Outcome<Input> {
    let fits = |value: &Vec3| slot.is_color() || (!slot.is_vector() && *value == Vec3::splat(value.x));
    match &part[key] {
        map @ Value::Object(_) if slot.row().map_range.is_some() => mapped(map, slot, textures),
        Value::Null if key == "under" => Ok(slot.default_value().into()),
        _ => field(part, key, slot.default_value(), |value| slot.check(triple(value).filter(fits)?).ok())
            .map(Input::from),
    }
}

/// Returns whether the one slot that has two forms was given in the other.
fn inputs(part: &Value, slots: &[Slot], inputs: &mut [&mut Input], textures: &mut Textures) -> Outcome<bool> {
    let mut other_form = false;
    for (&slot, own) in slots.iter().zip(inputs) {
        let is_other = slot.row().other_key.is_some_and(|key| part.get(key).is_some());
        other_form |= is_other;
        **own = input(part, &slot.camel_key_in(is_other), slot, textures)?;
    }
    Ok(other_form)
}

fn coats(part: &Value, key: &str, textures: &mut Textures) -> Outcome<Vec<Coat>> {
    let coat = |source: &Value| {
        let mut coat = Coat::default();
        coat.perceptual = inputs(source, &Slot::COAT, &mut coat.inputs_mut(), textures)?;
        coat.relative = field(source, "relative", false, Value::as_bool)?;
        coat.muted = field(source, "muted", false, Value::as_bool)?;
        Ok(coat)
    };
    let is_sound = |list: &Value| (list.as_array()?.len() <= limits::COATS).then_some(());
    field(part, key, (), is_sound)?;
    items(&part[key]).iter().map(coat).collect()
}

fn zone(source: &Value, textures: &mut Textures) -> Outcome<Zone> {
    let (is_coat, share) = (source.get("coat").is_some(), |value: &Value| Some(triple(value)?.x.clamp(0.0, 1.0)));
    let glaze = &source[if is_coat { "coat" } else { "material" }];
    let core = Material {
        blend: field(glaze, "blend", Default::default(), choice(&BLENDS))?,
        cutoff: field(glaze, "cutoff", Material::default().cutoff, |value| Some(triple(value)?.x))?,
        ..Material::default()
    };
    let extent = Extent {
        height: field(source, "height", Extent::default().height, |ends| Some([share(&ends[0])?, share(&ends[1])?]))?,
        side: field(source, "side", Side::Both, choice(&Side::NAMES))?,
        drips: field(source, "drips", 0.0, share)?,
        mask: input(source, "mask", Extent::MASK, textures)?,
    };
    let muted = field(source, "muted", false, Value::as_bool)?;
    Ok(Zone { extent, muted, ..Zone::new(read(glaze, core, textures)?, is_coat) })
}

/// `material` has what the core specification says of holes and sides.
pub fn read(extension: &Value, mut material: Material, textures: &mut Textures) -> Outcome<Material> {
    if field(extension, "version", VERSION, index)? > VERSION {
        return Err(format!("its {EXTENSION} is newer than this program reads; update Celadon"));
    }
    let base = &extension["base"];
    material.base.apparent = inputs(base, &Slot::BASE, &mut material.base.inputs_mut(), textures)?;
    material.base.gltf_color = field(base, "gltfColor", false, Value::as_bool)? && material.base.apparent;
    material.base.color_under = coats(base, "colorUnder", textures)?;
    if material.base.color_under.iter().flat_map(Coat::inputs).any(|input| input.map.is_some()) {
        return Err(wrong("colorUnder"));
    }
    extension.get("coats").ok_or_else(|| wrong("coats"))?;
    material.coats = coats(extension, "coats", textures)?;
    material.scattering = field(extension, "scattering", Default::default(), choice(&SCATTERINGS))?;
    material.vertex_colors = field(extension, "vertexColors", false, Value::as_bool)?;
    field(extension, "zones", (), |list| (list.as_array()?.len() <= limits::ZONES).then_some(()))?;
    material.zones = items(&extension["zones"]).iter().map(|own| zone(own, textures)).collect::<Outcome<_>>()?;
    material.check().map(|()| material)
}
