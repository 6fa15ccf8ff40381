//! From TOML to materials, with errors that name the line.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use glam::{Vec2, Vec3};
use toml_edit::{Document, Item, TableLike, Value};

use super::{BLENDS, CHANNELS, FILTERS, MaterialFile, SCATTERINGS, VERSION, WRAPS, other_key};
use crate::error::Outcome;
use crate::files::{self, Shares};
use crate::{Coat, Image, Input, Map, Material, Slot, Texture, limits, parse_color};

const MATERIAL_KEYS: [&str; 7] = ["scattering", "base", "coat", "blend", "cutoff", "double_sided", "vertex_colors"];
const MAP_KEYS: [&str; 10] =
    ["texture", "channel", "range", "strength", "uv_set", "offset", "rotation", "scale", "wrap", "filter"];

/// The pictures that a file names, each read once.
pub struct Images<'a> {
    folder: &'a Path,
    /// The file, if it is a draft.
    draft: Option<&'a Path>,
    known: RefCell<HashMap<String, Arc<Image>>>,
}

impl<'a> Images<'a> {
    pub fn new(folder: &'a Path) -> Self {
        Self { folder, draft: None, known: RefCell::default() }
    }

    pub fn of_draft(path: &'a Path) -> Self {
        Self { draft: Some(path), ..Self::new(files::folder(path)) }
    }

    fn get(&self, reference: &str) -> Outcome<Arc<Image>> {
        if let Some(image) = self.known.borrow().get(reference) {
            return Ok(image.clone());
        }
        let path = files::find_among(self.folder, reference, Shares::Any)?;
        let image = match self.draft.filter(|_| !reference.contains('/')) {
            Some(draft) => {
                let [stem, prefix] = [&path, draft].map(|path| path.file_stem().unwrap_or_default().to_string_lossy());
                Image::embedded(stem.trim_start_matches(&format!("{prefix}-")).to_owned(), files::read(&path)?)?
            }
            None => Image::open(&path).map_err(|error| error.cause)?,
        };
        self.known.borrow_mut().insert(reference.into(), image.clone());
        Ok(image)
    }
}

struct Reader<'a> {
    text: &'a str,
    images: &'a Images<'a>,
}

pub fn read(text: &str, images: &Images) -> Outcome<MaterialFile> {
    let reader = Reader { text, images };
    let remedy =
        if text.contains('\u{A0}') { "replace the no-break spaces by plain ones" } else { "this must be TOML" };
    let syntax = |error: toml_edit::TomlError| reader.at(error.span(), format!("{}; {remedy}", error.message()));
    let document = Document::parse(text).map_err(syntax)?;
    let top = document.as_table();
    if top.is_empty() {
        return Err("the file is empty; give it a [base] or a [[coat]]".into());
    }
    reader.field(top, "version", |value| match number(value)? {
        version if version == VERSION as f32 => Ok(()),
        version if version > VERSION as f32 => {
            Err(format!("{version} is newer than this program reads; update Celadon"))
        }
        _ => Err(format!("use {VERSION}")),
    })?;
    reader.known(top, MATERIAL_KEYS.into_iter().chain(["version", "materials"]))?;
    let mut file = MaterialFile::default();
    if let Some(materials) = top.get("materials") {
        for (name, item) in reader.table("materials", materials)?.iter() {
            let table = reader.table(name, item)?;
            reader.known(table, MATERIAL_KEYS)?;
            file.named.insert(name.into(), reader.material(table)?);
        }
    }
    if !top.contains_key("materials") || MATERIAL_KEYS.iter().any(|key| top.contains_key(key)) {
        file.whole = Some(reader.material(top)?);
    }
    Ok(file)
}

fn number(value: &Value) -> Outcome<f32> {
    let number = value.as_float().or(value.as_integer().map(|n| n as f64)).map(|x| x as f32);
    number.filter(|x| x.is_finite()).ok_or_else(|| format!("`{}` is not a number", value.to_string().trim()))
}

fn flag(value: &Value) -> Outcome<bool> {
    value.as_bool().ok_or_else(|| "use true or false".into())
}

fn choice<T: Copy>(value: &Value, choices: &[(&str, T)]) -> Outcome<T> {
    let found = choices.iter().find(|(name, _)| value.as_str().is_some_and(|word| word.eq_ignore_ascii_case(name)));
    found
        .map(|choice| choice.1)
        .ok_or_else(|| format!("use one of {:?}", choices.iter().map(|c| c.0).collect::<Vec<_>>()))
}

/// An array of `N`, or one value that stands for all of them.
fn several<T: Copy, const N: usize>(value: &Value, one: impl Fn(&Value) -> Outcome<T>) -> Outcome<[T; N]> {
    let Some(array) = value.as_array() else { return Ok([one(value)?; N]) };
    let values: Vec<T> = array.iter().map(one).collect::<Outcome<_>>()?;
    values.try_into().map_err(|values: Vec<T>| format!("there are {} values; use {N}", values.len()))
}

fn constant(value: &Value, slot: Slot) -> Outcome<Vec3> {
    let triple = slot.is_color() || slot == Slot::Normal;
    slot.check(match value.as_str() {
        Some(text) if slot.is_color() => parse_color(text)?,
        _ if triple => several(value, number)?.into(),
        _ => Vec3::splat(number(value)?),
    })
}

impl Reader<'_> {
    fn at(&self, span: Option<Range<usize>>, message: String) -> String {
        let line = |span: Range<usize>| 1 + self.text.bytes().take(span.start).filter(|&byte| byte == b'\n').count();
        span.map_or(message.clone(), |span| format!("line {}: {message}", line(span)))
    }

    fn at_key(&self, table: &dyn TableLike, key: &str, message: String) -> String {
        self.at(table.key(key).and_then(|key| key.span()), message)
    }

    fn table<'t>(&self, name: &str, item: &'t Item) -> Outcome<&'t dyn TableLike> {
        item.as_table_like().ok_or_else(|| self.at(item.span(), format!("`{name}` must be one table, as in [{name}]")))
    }

    fn known(&self, table: &dyn TableLike, keys: impl IntoIterator<Item = &'static str>) -> Outcome<()> {
        let keys: Vec<&str> = keys.into_iter().collect();
        let Some((key, _)) = table.iter().find(|(key, _)| !keys.contains(key)) else { return Ok(()) };
        let likeness = |known: &str| strsim::jaro_winkler(&key.to_lowercase(), known);
        let nearest = keys.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or(&"");
        let message = format!("unknown key `{key}`; the nearest is `{nearest}` (known here: {})", keys.join(", "));
        Err(self.at_key(table, key, message))
    }

    fn field<T>(&self, table: &dyn TableLike, key: &str, read: impl Fn(&Value) -> Outcome<T>) -> Outcome<Option<T>> {
        let read = |item: &Item| item.as_value().ok_or_else(|| "use a value, not a table".to_owned()).and_then(&read);
        table.get(key).map(read).transpose().map_err(|cause| self.at_key(table, key, format!("{key}: {cause}")))
    }

    fn material(&self, table: &dyn TableLike) -> Outcome<Material> {
        let mut material = Material::default();
        if let Some(base) = table.get("base") {
            let base = self.table("base", base)?;
            material.base.apparent = self.inputs(base, &Slot::BASE, &mut material.base.inputs_mut(), &[])?;
        }
        if let Some(coats) = table.get("coat") {
            let coats: Vec<&dyn TableLike> = match coats {
                Item::ArrayOfTables(tables) => tables.iter().map(|table| table as _).collect(),
                Item::Value(Value::Array(values)) => (values.iter())
                    .map(|value| value.as_inline_table().map(|table| table as _))
                    .collect::<Option<_>>()
                    .ok_or_else(|| self.at(coats.span(), "each coat must be a table, as in [[coat]]".into()))?,
                _ => vec![self.table("[coat]", coats)?],
            };
            if coats.len() > limits::COATS {
                let fifth = table.get("coat").and_then(|coats| coats.get(limits::COATS)).and_then(Item::span);
                return Err(self.at(
                    fifth,
                    format!("there are {} coats and at most four (4) are shaded; remove some", coats.len()),
                ));
            }
            material.coats = coats.into_iter().map(|coat| self.coat(coat)).collect::<Outcome<_>>()?;
        }
        material.scattering = self.field(table, "scattering", |v| choice(v, &SCATTERINGS))?.unwrap_or_default();
        material.blend = self.field(table, "blend", |v| choice(v, &BLENDS))?.unwrap_or_default();
        material.cutoff = self.field(table, "cutoff", number)?.unwrap_or(material.cutoff);
        material.double_sided = self.field(table, "double_sided", flag)?.unwrap_or(material.double_sided);
        material.vertex_colors = self.field(table, "vertex_colors", flag)?.unwrap_or(material.vertex_colors);
        if self.images.draft.is_none() || material.coats.is_empty() {
            material.check().map_err(|cause| self.at_key(table, "coat", cause))?;
        }
        Ok(material)
    }

    fn coat(&self, table: &dyn TableLike) -> Outcome<Coat> {
        let mut coat = Coat::default();
        coat.perceptual = self.inputs(table, &Slot::COAT, &mut coat.inputs_mut(), &["relative", "muted"])?;
        coat.relative = self.field(table, "relative", flag)?.unwrap_or_default();
        coat.muted = self.field(table, "muted", flag)?.unwrap_or_default();
        Ok(coat)
    }

    /// Returns whether the one slot that has two forms was given in the other.
    fn inputs(
        &self,
        table: &dyn TableLike,
        slots: &[Slot],
        inputs: &mut [&mut Input],
        more: &[&'static str],
    ) -> Outcome<bool> {
        let keys = slots.iter().flat_map(|&slot| [Some(slot.key()), other_key(slot)]).flatten();
        self.known(table, keys.chain(more.iter().copied()))?;
        let mut other_form = false;
        for (&slot, input) in slots.iter().zip(inputs) {
            let other = other_key(slot).filter(|key| table.contains_key(key));
            if let Some(other) = other.filter(|_| table.contains_key(slot.key())) {
                return Err(self.at_key(
                    table,
                    other,
                    format!("`{}` and `{other}` say the same thing; keep one", slot.key()),
                ));
            }
            other_form |= other.is_some();
            let key = other.unwrap_or(slot.key());
            match table.get(key).and_then(Item::as_table_like) {
                Some(map) if map.contains_key("texture") => input.map = self.map(map, slot)?,
                Some(map) => {
                    self.known(map, MAP_KEYS)?;
                    return Err(self.at_key(table, key, format!("{key}: add `texture = \"FILE\"`")));
                }
                None if slot == Slot::Normal => {
                    self.field(table, key, |_| Err::<(), _>("use { texture = \"FILE\" }".into()))?;
                }
                None => input.value = self.field(table, key, |value| constant(value, slot))?.unwrap_or(input.value),
            }
        }
        Ok(other_form)
    }

    fn image(&self, value: &Value) -> Outcome<Arc<Image>> {
        let reference = value.as_str().ok_or("use a path in quotes")?;
        self.images.get(reference).map_err(|cause| format!("{reference}: {cause}"))
    }

    fn map(&self, table: &dyn TableLike, slot: Slot) -> Outcome<Option<Map>> {
        self.known(table, MAP_KEYS.into_iter().filter(|&key| key != "strength" || slot == Slot::Normal))?;
        let Some(image) = self.field(table, "texture", |value| self.image(value))? else { return Ok(None) };
        let pair = |key| self.field(table, key, |value| several(value, number).map(Vec2::from));
        let uv_set = |value: &Value| value.as_integer().filter(|set| (0..2).contains(set)).ok_or("use 0 or 1".into());
        let texture = Texture {
            image,
            uv_set: self.field(table, "uv_set", uv_set)?.unwrap_or(0) as usize,
            offset: pair("offset")?.unwrap_or(Vec2::ZERO),
            rotation: self.field(table, "rotation", number)?.unwrap_or(0.0),
            scale: pair("scale")?.unwrap_or(Vec2::ONE),
            wrap: self.field(table, "wrap", |value| several(value, |v| choice(v, &WRAPS)))?.unwrap_or_default(),
            nearest: self.field(table, "filter", |value| choice(value, &FILTERS))?.unwrap_or_default(),
        };
        let mut map = Map::new(texture, slot);
        let range = |value: &Value| match value.is_array() {
            true => several(value, |end| constant(end, slot)),
            false => Err("use [low, high]".into()),
        };
        let strength = self.field(table, "strength", number)?.map(Map::normal_range);
        map.range = self.field(table, "range", range)?.or(strength).unwrap_or(map.range);
        map.channel = self.field(table, "channel", |value| choice(value, &CHANNELS))?;
        Ok(Some(map))
    }
}
