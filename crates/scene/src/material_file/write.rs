//! From materials to TOML or JSON, with every default filled in.

use std::path::Path;

use glam::{Vec2, Vec3};
use toml_edit::{ArrayOfTables, DocumentMut, InlineTable, Item, Table, Value, value};

use super::format::{BLENDS, CHANNELS, FILTERS, MaterialFile, NO_MAP, Object, SCATTERINGS, WRAPS};
use super::json::{json, values_of};
use super::staging::{self, LAMPS_KEY, Setting};
use crate::{
    Base, Coat, Extent, Glaze, Image, Input, Lamp, LampKind, Map, Material, Motif, Projection, Side, Slot, Source,
    Texture, Zone,
};

/// Gives the path to write for a picture.
pub type Namer<'a> = &'a dyn Fn(&Image) -> String;

/// The keys that are not parameters, with the version of the format that added each.
const LATER_KEYS: [(&str, i64); 4] = [("pattern", 2), ("color_under", 2), ("gltf_color", 3), ("projection", 3)];

/// Those of the `[scene]` table that version 3 added.
const LATER_SCENE_KEYS: [&str; 4] = ["lamps", "reflections", "camera", "roll"];

/// The oldest version that has every key of a file.
pub fn version_mentioned(file: &serde_json::Value) -> i64 {
    let materials = || file["materials"].as_object().into_iter().flat_map(|named| named.values()).chain([file]);
    let parts: Vec<_> = materials().flat_map(|material| [&material["base"], &material["coat"]]).collect();
    let keys = Slot::BASE.into_iter().chain(Slot::COAT).map(|slot| (slot.key(), slot.row().since)).chain(LATER_KEYS);
    let of_tables = [
        (file.get("scene").is_some(), 2),
        (file.get("light").is_some() || LATER_SCENE_KEYS.iter().any(|key| file["scene"].get(key).is_some()), 3),
        (file["scene"]["ground"].as_str().is_some_and(|ground| ground.starts_with("sweep")), 3),
        (materials().any(|material| material["coat"].as_array().is_some_and(Vec::is_empty)), 3),
        (file.get("object").is_some() || materials().any(|material| material.get("zone").is_some()), 3),
    ];
    let mentioned = keys.filter(|(key, _)| parts.iter().any(|part| !values_of(part, key).is_empty()));
    let patterns: Vec<_> =
        parts.iter().flat_map(|part| values_of(part, "pattern")).filter_map(|own| own.as_str()).collect();
    let motifs = Motif::NAMES.into_iter().filter(|(name, _)| patterns.iter().any(|own| own.eq_ignore_ascii_case(name)));
    mentioned
        .map(|(_, version)| version)
        .chain(motifs.map(|(_, motif)| motif.since()))
        .chain(of_tables.into_iter().filter(|own| own.0).map(|own| own.1))
        .fold(1, i64::max)
}

/// The oldest version that holds a material.
fn version_needed(material: &Material) -> i64 {
    let of_input = |(slot, input): (Slot, &Input)| match &input.map {
        _ if input.is_projected() || !material.zones.is_empty() => 3,
        Some(map) => slot.row().since.max(if let Source::Pattern(own) = map.source { own.motif.since() } else { 1 }),
        None if input.value != slot.default_value() => slot.row().since,
        None => 1,
    };
    let Base { apparent, gltf_color, color_under, .. } = &material.base;
    let of_base = if (*apparent && *gltf_color) || material.coats.is_empty() {
        3
    } else {
        1 + i64::from(!color_under.is_empty())
    };
    let held = color_under.iter().flat_map(|coat| Slot::COAT.into_iter().zip(coat.inputs()));
    material.inputs().chain(held).map(of_input).fold(of_base, i64::max)
}

/// As a file in `folder` has it.
pub fn document(file: &MaterialFile, folder: &Path, namer: Namer) -> DocumentMut {
    let mut document = DocumentMut::new();
    let lamps = if let Some(Setting::Lamps(lamps)) = file.scene.get(LAMPS_KEY) { &lamps[..] } else { &[] };
    let least = if file.objects.is_empty() && lamps.is_empty() { 1 + i64::from(!file.scene.is_empty()) } else { 3 };
    document["version"] = value(file.whole.iter().chain(file.named.values()).map(version_needed).fold(least, i64::max));
    document.extend(materials(file, folder, namer));
    if !file.objects.is_empty() {
        document["object"] = Item::ArrayOfTables(file.objects.iter().map(|own| object(own, folder, namer)).collect());
    }
    if !lamps.is_empty() {
        document["light"] = Item::ArrayOfTables(lamps.iter().map(lamp).collect());
    }
    let scene = staging::table(&file.scene, folder);
    if !scene.is_empty() {
        document["scene"] = Item::Table(scene);
    }
    document
}

fn materials(file: &MaterialFile, folder: &Path, namer: Namer) -> Table {
    let mut table = file.whole.as_ref().map(|whole| material(whole, folder, namer)).unwrap_or_default();
    if !file.named.is_empty() || (file.whole.is_none() && file.objects.is_empty()) {
        let each = file.named.iter().map(|(name, one)| (name, Item::Table(material(one, folder, namer))));
        let mut named: Table = each.collect();
        named.set_implicit(!file.named.is_empty());
        table["materials"] = Item::Table(named);
    }
    table
}

/// A table of these entries, and of a glaze by its name or else as `in_place` writes it.
fn glazed<M>(glaze: Option<&Glaze<M>>, entries: Vec<Entry>, folder: &Path, in_place: impl Fn(&M) -> Table) -> Table {
    let mut table: Table = entries.into_iter().filter_map(|(key, value)| Some((key, value?))).collect();
    if let Some(Glaze { material, is_coat, source }) = glaze {
        table[if *is_coat { "coat" } else { "material" }] =
            source.as_ref().map_or_else(|| Item::Table(in_place(material)), |source| value(source.reference(folder)));
    }
    table
}

fn object(Object { name, mesh, glaze, pose }: &Object, folder: &Path, namer: Namer) -> Table {
    let entries = vec![
        ("name", (*name != mesh.stem()).then(|| name.into())),
        ("mesh", Some(mesh.reference(folder).into())),
        ("scale", (pose.scale != 1.0).then(|| number(pose.scale))),
        ("turn", (pose.turn != 0.0).then(|| number(pose.turn))),
        ("position", (pose.position != glam::DVec3::ZERO).then(|| pose.position.to_array().into_iter().collect())),
    ];
    glazed(glaze.as_ref(), entries, folder, |file| materials(file, folder, namer))
}

pub fn lamp(lamp: &Lamp) -> Table {
    let (is_rectangle, is_spot) = (lamp.kind == LampKind::Rectangle, lamp.kind == LampKind::Spot);
    let point = |point: glam::DVec3| point.to_array().into_iter().collect();
    let entries: [Entry; 10] = [
        ("kind", Some(word(&LampKind::NAMES, lamp.kind))),
        ("position", Some(point(lamp.position))),
        ("target", (lamp.kind != LampKind::Point).then(|| point(lamp.target))),
        ("size", is_rectangle.then(|| numbers(lamp.size.to_array()))),
        ("roll", (is_rectangle && lamp.roll != 0.0).then(|| number(lamp.roll))),
        ("inner", is_spot.then(|| number(lamp.cone[0]))),
        ("outer", is_spot.then(|| number(lamp.cone[1]))),
        ("range", lamp.range.map(number)),
        ("intensity", Some(number(lamp.intensity))),
        ("color", (lamp.color != Vec3::ONE).then(|| numbers(lamp.color.to_array()))),
    ];
    entries.into_iter().filter_map(|(key, value)| Some((key, value?))).collect()
}

fn zone(Zone { glaze, extent, muted }: &Zone, folder: &Path, namer: Namer) -> Table {
    let entries = vec![
        ("height", (extent.height != Extent::default().height).then(|| numbers(extent.height))),
        ("side", (extent.side != Side::Both).then(|| word(&Side::NAMES, extent.side))),
        ("drips", (extent.drips != 0.0).then(|| number(extent.drips))),
        ("mask", input(&extent.mask, Extent::MASK, namer).filter(|_| !extent.mask.is(1.0))),
        ("muted", muted.then(|| true.into())),
    ];
    glazed(Some(glaze), entries, folder, |own| material(own, folder, namer))
}

fn number(x: f32) -> Value {
    crate::text::decimal(x).into()
}

fn numbers<const N: usize>(values: [f32; N]) -> Value {
    values.into_iter().map(number).collect()
}

fn word<T: PartialEq>(choices: &[(&'static str, T)], chosen: T) -> Value {
    choices.iter().find(|choice| choice.1 == chosen).map_or("", |choice| choice.0).into()
}

/// A normal or a direction with no map is not written.
fn input(input: &Input, slot: Slot, namer: Namer) -> Option<Value> {
    match &input.map {
        Some(own) => Some(map(own, slot, namer)),
        None if slot.is_vector() => None,
        None if slot.is_color() => Some(numbers(input.value.to_array())),
        None => Some(number(input.value.x)),
    }
}

fn inputs(slots: &[Slot], inputs: &[&Input], other_form: bool, namer: Namer) -> Table {
    let entry = |(&slot, own): (&Slot, &&Input)| Some((slot.key_in(other_form), input(own, slot, namer)?));
    slots.iter().zip(inputs).filter_map(entry).collect()
}

fn coat(coat: &Coat, namer: Namer) -> Table {
    let mut table = inputs(&Slot::COAT, &coat.inputs(), coat.perceptual, namer);
    table["relative"] = value(coat.relative);
    table["muted"] = value(coat.muted);
    table
}

/// Only what is not the default.
fn brief_coat(own: &Coat, namer: Namer) -> InlineTable {
    let (mut table, defaults) = (coat(own, namer), coat(&Coat::default(), namer));
    table.retain(|key, item| key == "ior" || defaults.get(key).map(json) != Some(json(item)));
    table.into_inline_table()
}

fn material(material: &Material, folder: &Path, namer: Namer) -> Table {
    let mut base = inputs(&Slot::BASE, &material.base.inputs(), material.base.apparent, namer);
    if material.base.apparent && !material.base.color_under.is_empty() {
        let under: Value = material.base.color_under.iter().map(|own| brief_coat(own, namer)).collect();
        base["color_under"] = value(under);
    }
    if material.base.apparent && material.base.gltf_color {
        base["gltf_color"] = value(true);
    }
    let mut table = Table::new();
    table["scattering"] = value(word(&SCATTERINGS, material.scattering));
    table["blend"] = value(word(&BLENDS, material.blend));
    table["cutoff"] = value(number(material.cutoff));
    table["double_sided"] = value(material.double_sided);
    table["vertex_colors"] = value(material.vertex_colors);
    table["base"] = Item::Table(base);
    let coats: ArrayOfTables = material.coats.iter().map(|own| coat(own, namer)).collect();
    table["coat"] = if coats.is_empty() { value(toml_edit::Array::new()) } else { Item::ArrayOfTables(coats) };
    if !material.zones.is_empty() {
        table["zone"] = Item::ArrayOfTables(material.zones.iter().map(|own| zone(own, folder, namer)).collect());
    }
    table
}

type Entry = (&'static str, Option<Value>);

fn placement(texture: &Texture) -> Vec<Entry> {
    let projection = texture.projection;
    vec![
        ("projection", projection.map(|own| word(&Projection::NAMES, own.cylindrical))),
        ("toward", projection.filter(|own| own.toward != Vec3::Z).map(|own| numbers(own.toward.to_array()))),
        ("roll", projection.filter(|own| own.roll != 0.0).map(|own| number(own.roll))),
        ("uv_set", (texture.uv_set != 0).then(|| (texture.uv_set as i64).into())),
        ("offset", (texture.offset != Vec2::ZERO).then(|| numbers(texture.offset.to_array()))),
        ("rotation", (texture.rotation != 0.0).then(|| number(texture.rotation))),
        ("scale", (texture.scale != Vec2::ONE).then(|| numbers(texture.scale.to_array()))),
        ("wrap", (texture.wrap != [WRAPS[0].1; 2]).then(|| texture.wrap.iter().map(|&w| word(&WRAPS, w)).collect())),
        ("filter", texture.nearest.then(|| word(&FILTERS, true))),
    ]
}

fn map(map: &Map, slot: Slot, namer: Namer) -> Value {
    let end = |end: Vec3| if end == Vec3::splat(end.x) { number(end.x) } else { numbers(end.to_array()) };
    let strength = (slot.is_normal() && map.range == Map::normal_range(map.range[1].x)).then_some(map.range[1].x);
    // A float picture of indices is used as it is, which no range within η's bounds says.
    let in_bounds = map.range.iter().all(|&end| slot.check(end).is_ok());
    let (source, last): (Entry, Vec<Entry>) = match &map.source {
        Source::Texture(texture) => (("texture", Some(namer(&texture.image).into())), placement(texture)),
        Source::Pattern(pattern) => {
            let seed = (pattern.seed != 0).then(|| i64::from(pattern.seed).into());
            let scale = (pattern.scale != 1.0).then(|| number(pattern.scale));
            (("pattern", Some(pattern.motif.name().into())), vec![("scale", scale), ("seed", seed)])
        }
    };
    let entries = [
        source,
        ("channel", map.texture().and(map.channel_for(slot)).map(|channel| word(&CHANNELS, channel))),
        ("range", (strength.is_none() && in_bounds).then(|| map.range.into_iter().map(end).collect())),
        ("strength", strength.map(number)),
    ];
    let under = map.under.as_ref().map(|under| input(under, slot, namer).unwrap_or(NO_MAP.into()));
    entries
        .into_iter()
        .chain(last)
        .chain([("under", under)])
        .filter_map(|(key, value)| Some((key, value?)))
        .collect::<InlineTable>()
        .into()
}
