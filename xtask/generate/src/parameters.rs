//! The parameter list in the other languages.

use precompute::parameters::{
    ALL_INPUTS, AXES_PER_COAT, CODE_BITS, CODE_WORDS, DEPTH_KNEE, Kind, MOST_COATS, MOST_DECALS, MOST_MAPS, MOST_ZONES,
    POOL_DOUBLINGS, Parameter, Slot, TAPS,
};
use precompute::{Tables, grid};
use serde_json::{Value, json};

fn each<T>(items: impl IntoIterator<Item = T>, line: impl Fn(T) -> String) -> String {
    items.into_iter().map(|item| line(item) + "\n").collect()
}

fn rows(slots: &[Slot]) -> impl Iterator<Item = &'static Parameter> {
    slots.iter().map(|slot| slot.row())
}

/// With no more digits than the `f32` has.
fn number(value: f32) -> Value {
    value.to_string().parse().unwrap_or_default()
}

/// WGSL: the place of each axis of a table, and the constants that the solver shares with the shaders.
pub fn axes() -> String {
    let axes = || rows(&Slot::COAT).filter_map(|row| Some((row.key.to_uppercase(), row.axis?)));
    let places = each(axes(), |(name, axis)| format!("const AXIS_{name} = {}u;", axis.place));
    let of_interface: u32 = axes().map(|(_, axis)| u32::from(axis.of_interface) << axis.place).sum();
    let place = Slot::Transmittance.row().axis.map_or(0, |axis| axis.place);
    let transmittances: u32 = (0..MOST_COATS).map(|coat| 1 << (coat * AXES_PER_COAT + place)).sum();
    format!(
        "
const AXES_PER_COAT = {AXES_PER_COAT}u;
// Each parameter's place among a coat's axes.
{places}// The bits of those that change what the coat's own interface reflects, and of every coat's τ.
const INTERFACE_AXES = {of_interface:#x}u;
const TRANSMITTANCE_AXES = {transmittances:#x}u;
// The optical depth about which the nodes of a hazy coat's axis begin to spread out.
const DEPTH_KNEE: f32 = {DEPTH_KNEE:?};
// How often pooling doubles a coat's thickness in the deepest hollow.
const POOL_DOUBLINGS: f32 = {POOL_DOUBLINGS:?};
// How many reads of an environment an anisotropic lobe takes.
const TAPS = {TAPS}u;
"
    )
}

/// WGSL: each parameter's index and bounds, and the constants that say which map each input reads.
pub fn inputs() -> String {
    let all = || Slot::BASE.into_iter().chain(Slot::COAT);
    let name = |slot: Slot| format!("{}{}", if slot.is_of_coat() { "COAT_" } else { "" }, slot.key().to_uppercase());
    let constants = each(all(), |slot| {
        let [least, most] = slot.row().range;
        format!("const {} = Parameter({}u, {least:?}, {most:?});", name(slot), slot.input(0))
    });
    let names = each(all(), |slot| format!("        {},", name(slot)));
    let overrides = each(0..CODE_WORDS, |word| format!("override MAPS_{word}: u32 = 0;"));
    let words = each(0..CODE_WORDS, |word| format!("        MAPS_{word},"));
    let (first_coat, per_coat, inputs, per_word) = (Slot::BASE.len(), Slot::COAT.len(), Slot::INPUTS, 32 / CODE_BITS);
    format!(
        "
// A parameter's index among a material's inputs, and its bounds. The base's inputs come first, and then each coat's.
struct Parameter {{
    input: u32,
    least: f32,
    most: f32,
}}

{constants}
const FIRST_COAT = {first_coat}u;
const INPUTS_PER_COAT = {per_coat}u;
const INPUTS = {inputs}u;
const MOST_ZONES = {MOST_ZONES}u;
const MOST_DECALS = {MOST_DECALS}u;
const ALL_INPUTS = {ALL_INPUTS}u;
const MOST_MAPS = {MOST_MAPS}u;
const CODE_BITS = {CODE_BITS}u;
const CODES_PER_WORD = {per_word}u;

// These hold a code for each input, which `description.wesl` unpacks.
{overrides}
fn map_codes(word: u32) -> u32 {{
    return array(
{words}    )[word];
}}

// The base's or the top coat's parameter that has this index.
fn parameter_at(input: u32) -> Parameter {{
    return array(
{names}    )[input];
}}

// One of the top coat's parameters, for another coat.
fn of_coat(parameter: Parameter, coat: u32) -> Parameter {{
    return Parameter(parameter.input + INPUTS_PER_COAT * coat, parameter.least, parameter.most);
}}
"
    )
}

/// The glTF extension's JSON schema. `schema.json` has all of it but the parameters.
pub fn schema(notice: &str) -> Value {
    let mut schema: Value = serde_json::from_str(include_str!("schema.json")).unwrap_or_default();
    schema["$comment"] = notice.into();
    for (part, slots) in [("base", &Slot::BASE[..]), ("coat", &Slot::COAT)] {
        for (row, key) in slots.iter().map(|slot| (slot.row(), slot.camel_key_in(false))) {
            let bounded = json!({ "type": "number", "minimum": number(row.range[0]), "maximum": number(row.range[1]) });
            let (value, default) = match row.kind {
                Kind::Number => (Some(bounded), Some(number(row.default))),
                Kind::Color => {
                    let triple = json!({ "type": "array", "items": bounded, "minItems": 3, "maxItems": 3 });
                    (Some(triple), Some(vec![number(row.default); 3].into()))
                }
                Kind::Normal | Kind::Direction => (None, None),
            };
            let forms: Value =
                value.into_iter().chain(row.map_range.map(|_| json!({ "$ref": "#/$defs/map" }))).collect();
            let part = &mut schema["$defs"][part];
            part["properties"][&key] = json!({ "description": row.help, "anyOf": forms });
            default.into_iter().for_each(|default| part["properties"][&key]["default"] = default);
            if let Some(other) = row.other_key {
                (part["properties"][other], part["not"]) =
                    (json!({ "anyOf": forms }), json!({ "required": [row.key, other] }));
            }
        }
    }
    schema
}

pub fn typescript() -> String {
    let shaded = |slots: &'static [Slot]| {
        slots.iter().map(|slot| (slot.camel_key_in(false), slot.row())).filter(|(_, row)| row.in_plugins)
    };
    let table = |slots| {
        each(shaded(slots), |(name, Parameter { key, kind, range, default, map_range, .. })| {
            let (kind, mapped) =
                (format!("{kind:?}").to_lowercase(), map_range.map_or("null".into(), |own| format!("{own:?}")));
            format!(
                "  {name}: {{ key: {key:?}, kind: {kind:?}, bounds: {range:?}, default: {default}, range: {mapped} }},"
            )
        })
    };
    let fields =
        each(shaded(&Slot::COAT), |(name, Parameter { kind, range: [least, most], unit, help, map_range, .. })| {
            let bounds = format!(" From {least} to {most}{}.", format!(" {unit}").trim_end());
            let (bounds, input) = match kind {
                Kind::Number => (bounds, if map_range.is_some() { "Numbers" } else { "number" }),
                Kind::Color => (String::new(), "Colors"),
                Kind::Normal | Kind::Direction => (String::new(), "Normals"),
            };
            format!("  /** {help}{bounds} */\n  {name}: {input};")
        });
    let rows = Tables::shipped().directional.size()[1];
    let iors: Vec<f32> = (0..rows).map(|row| (grid::ior_at(grid::node(row, rows)) * 1e5).round() / 1e5).collect();
    format!(
        "
/** A coat's parameters, given the types of its numbers, its colours and its normal. */
export interface CoatInputs<Numbers, Colors, Normals> {{
{fields}}}

/** Each parameter's key for the solver, its kind, its bounds, its default, and a map's range unless it can have none. */
export const BASE = {{
{}}} as const;

export const COAT = {{
{}}} as const;

/** The η of each row of the tables. */
export const TABLE_IORS = {iors:?};
",
        table(&Slot::BASE),
        table(&Slot::COAT)
    )
}

pub fn python() -> String {
    let all =
        || rows(&Slot::BASE).chain(rows(&Slot::COAT)).filter(|row| matches!(row.kind, Kind::Number | Kind::Color));
    let keys =
        |rows: &mut dyn Iterator<Item = &Parameter>| format!("{:?}", rows.map(|row| row.key).collect::<Vec<_>>());
    let [base, coat] = [&Slot::BASE[..], &Slot::COAT].map(|slots| keys(&mut rows(slots).filter(|row| row.in_plugins)));
    let [base_rest, coat_rest] =
        [&Slot::BASE[..], &Slot::COAT].map(|slots| keys(&mut rows(slots).filter(|row| !row.in_plugins)));
    let colors = keys(&mut all().filter(|row| row.kind == Kind::Color));
    let vectors = keys(&mut rows(&Slot::COAT).filter(|row| matches!(row.kind, Kind::Normal | Kind::Direction)));
    let constants = keys(&mut all().filter(|row| row.map_range.is_none()));
    let ranges = each(all().filter(|row| row.map_range.is_some_and(|own| own != [0.0, 1.0])), |row| {
        format!("    {:?}: {:?},", row.key, row.map_range.map_or((0.0, 1.0), Into::into))
    });
    let axes = keys(&mut all().filter(|row| row.axis.is_some()));
    let inputs = each(all(), |row| format!("    {:?}: {:?},", row.key, (row.default, row.range[0], row.range[1])));
    let others = each(all().filter_map(|row| Some((row.key, row.other_key?))), |(key, other)| {
        format!("    {key:?}: {other:?},")
    });
    format!(
        "
MOST_COATS = {MOST_COATS}
#: Each parameter's default, least and greatest value.
INPUTS = {{
{inputs}}}
#: The parameters that this plugin shades, and the others that a file may have.
BASE_INPUTS = {base}
COAT_INPUTS = {coat}
BASE_OTHERS = {base_rest}
COAT_OTHERS = {coat_rest}
COLORS = {colors}
#: The parameters that only a texture can give, and those that cannot have one.
VECTORS = {vectors}
CONSTANTS = {constants}
#: The range of a map that gives none, where that is not 0 to 1.
MAP_RANGES = {{
{ranges}}}
DEPTH_KNEE = {DEPTH_KNEE:?}
#: The parameters of a coat that a table can have an axis for.
AXES = {axes}
#: The key that gives a parameter in its other form.
OTHER_KEYS = {{
{others}}}
"
    )
}
