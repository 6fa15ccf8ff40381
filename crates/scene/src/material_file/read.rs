//! From TOML to materials, with errors that name the line.

mod glazes;
mod lamps;

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::{Range, RangeInclusive};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{Vec2, Vec3};
use toml_edit::{Document, Item, TableLike, Value};

use super::format::{BLENDS, CHANNELS, FILTERS, MaterialFile, NO_MAP, SCATTERINGS, VERSION, WRAPS};
use super::{LAMPS_KEY, Setting, Staging, staging};
use crate::error::Outcome;
use crate::files::{self, Shares, Store};
use crate::{Coat, Image, Input, Lamp, Map, Material, Motif, Pattern, Projection, Slot, Texture, limits, parse_color};

const MATERIAL_KEYS: [&str; 8] =
    ["scattering", "base", "coat", "zone", "blend", "cutoff", "double_sided", "vertex_colors"];
const MAP_KEYS: [&str; 10] =
    ["texture", "channel", "range", "strength", "uv_set", "offset", "rotation", "scale", "wrap", "filter"];
const PROJECTION_KEYS: [&str; 4] = ["projection", "toward", "roll", "under"];
const PATTERN_KEYS: [&str; 5] = ["pattern", "range", "strength", "scale", "seed"];

/// The pictures that a file names, each read once.
pub struct Images<'a> {
    folder: &'a Path,
    /// The file, if it is a draft.
    draft: Option<&'a Path>,
    store: Store,
    known: RefCell<HashMap<PathBuf, Arc<Image>>>,
}

impl<'a> Images<'a> {
    pub fn new(folder: &'a Path) -> Self {
        Self { folder, draft: None, store: Store::disk(Shares::Any), known: RefCell::default() }
    }

    pub fn of_draft(path: &'a Path) -> Self {
        Self { draft: Some(path), ..Self::new(files::folder(path)) }
    }

    /// The picture that a file in `folder` refers to.
    fn get(&self, folder: &Path, reference: &str) -> Outcome<Arc<Image>> {
        let path = self.store.find(folder, reference)?;
        if let Some(image) = self.known.borrow().get(&path) {
            return Ok(image.clone());
        }
        let image = match self.draft.filter(|_| folder == self.folder && !reference.contains('/')) {
            Some(draft) => {
                let [stem, prefix] = [&path, draft].map(|path| path.file_stem().unwrap_or_default().to_string_lossy());
                Image::embedded(stem.trim_start_matches(&format!("{prefix}-")).to_owned(), files::read(&path)?)?
            }
            None => Image::open(&path).map_err(|error| error.cause)?,
        };
        self.known.borrow_mut().insert(path, image.clone());
        Ok(image)
    }
}

struct Reader<'a> {
    text: &'a str,
    folder: &'a Path,
    images: &'a Images<'a>,
    /// The files that led here, each naming the next as a glaze.
    within: &'a [PathBuf],
}

pub fn scene_alone(text: &str, folder: &Path) -> Outcome<Staging> {
    let reader = Reader { text, folder, images: &Images::new(folder), within: &[] };
    reader.scene(reader.document()?.as_table(), true)
}

/// From the keys of its table.
pub fn lamp_alone(keys: &str) -> Outcome<Lamp> {
    const REMEDY: &str = "use the keys of a [[light]] table, as in \"kind='point', position=[1,2,3]\"";
    let table: toml_edit::InlineTable = match format!("{{{keys}}}").parse() {
        Ok(Value::InlineTable(table)) => table,
        _ => return Err(REMEDY.into()),
    };
    let folder = Path::new(".");
    Reader { text: keys, folder, images: &Images::new(folder), within: &[] }.lamp(&table)
}

/// Without `takes_objects`, any `[[object]]` is passed over.
pub fn read(text: &str, images: &Images, takes_objects: bool) -> Outcome<MaterialFile> {
    Reader { text, folder: images.folder, images, within: &[] }.file(takes_objects)
}

fn number(value: &Value) -> Outcome<f32> {
    let number = value.as_float().or(value.as_integer().map(|n| n as f64)).map(|x| x as f32);
    number.filter(|x| x.is_finite()).ok_or_else(|| format!("`{}` is not a number", value.to_string().trim()))
}

fn within(value: &Value, bounds: RangeInclusive<f32>) -> Outcome<f32> {
    let number = number(value).ok().filter(|x| bounds.contains(x));
    number.ok_or_else(|| format!("use a number from {} to {}", bounds.start(), bounds.end()))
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
    let triple = slot.is_color() || slot.is_vector();
    slot.check(match value.as_str() {
        Some(text) if slot.is_color() => parse_color(text)?,
        _ if triple => several(value, number)?.into(),
        _ => Vec3::splat(number(value)?),
    })
}

impl Reader<'_> {
    fn file(&self, takes_objects: bool) -> Outcome<MaterialFile> {
        let document = self.document()?;
        let top = document.as_table();
        if top.is_empty() {
            return Err("the file is empty; give it a [base] or a [[coat]]".into());
        }
        self.field(top, "version", |value| match number(value)? {
            version if (1..=VERSION).any(|known| version == known as f32) => Ok(()),
            version if version > VERSION as f32 => {
                Err(format!("{version} is newer than this program reads; update Celadon"))
            }
            _ => Err(format!("use 1 to {VERSION}")),
        })?;
        self.known(top, MATERIAL_KEYS.into_iter().chain(["version", "materials", "object", "light", "scene"]))?;
        let (scene, materials) = (self.scene(top, takes_objects)?, self.materials(top)?);
        let objects = top.get("object").filter(|_| takes_objects).map(|objects| self.objects(objects)).transpose()?;
        Ok(MaterialFile { scene, objects: objects.unwrap_or_default(), ..materials })
    }

    /// The material at the top of a table, and those under their names.
    fn materials(&self, top: &dyn TableLike) -> Outcome<MaterialFile> {
        let mut file = MaterialFile::default();
        if let Some(materials) = top.get("materials") {
            for (name, item) in self.table("materials", materials)?.iter() {
                let table = self.table(name, item)?;
                self.known(table, MATERIAL_KEYS)?;
                file.named.insert(name.into(), self.material(table)?);
            }
        }
        let has_other_business = ["materials", "object", "light", "scene"].iter().any(|key| top.contains_key(key));
        if !has_other_business || MATERIAL_KEYS.iter().any(|key| top.contains_key(key)) {
            file.whole = Some(self.material(top)?);
        }
        Ok(file)
    }

    /// The tables of `[[name]]`, however they are written.
    fn tables<'t>(&self, name: &str, item: &'t Item) -> Outcome<Vec<&'t dyn TableLike>> {
        Ok(match item {
            Item::ArrayOfTables(tables) => tables.iter().map(|table| table as _).collect(),
            Item::Value(Value::Array(values)) => (values.iter())
                .map(|value| value.as_inline_table().map(|table| table as _))
                .collect::<Option<_>>()
                .ok_or_else(|| self.at(item.span(), format!("each {name} must be a table, as in [[{name}]]")))?,
            _ => vec![self.table(&format!("[{name}]"), item)?],
        })
    }

    fn document(&self) -> Outcome<Document<&str>> {
        let has_no_break = self.text.contains('\u{A0}');
        let remedy = if has_no_break { "replace the no-break spaces by plain ones" } else { "this must be TOML" };
        Document::parse(self.text).map_err(|error| self.at(error.span(), format!("{}; {remedy}", error.message())))
    }

    /// Unless it `needs_lamps`, they are passed over if they have a mistake.
    fn scene(&self, top: &dyn TableLike, needs_lamps: bool) -> Outcome<Staging> {
        let table = top.get("scene").map(|scene| self.table("scene", scene)).transpose()?;
        let mut staging = table.map(|table| staging::read(table, self.folder)).unwrap_or_default();
        let lamps = top.get("light").map(|lamps| self.lamps(lamps)).filter(|lamps| needs_lamps || lamps.is_ok());
        let lamps = lamps.transpose()?.filter(|lamps| !lamps.is_empty());
        staging.extend(lamps.map(|lamps| (LAMPS_KEY.into(), Setting::Lamps(lamps))));
        Ok(staging)
    }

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
            material.base.apparent =
                self.inputs(base, &Slot::BASE, &mut material.base.inputs_mut(), &["color_under", "gltf_color"])?;
            let under = base.get("color_under").map(|coats| self.coats(coats)).transpose()?;
            let is_plain = |coat: &Coat| coat.inputs().iter().all(|input| input.map.is_none());
            if under.as_ref().is_some_and(|coats| !material.base.apparent || !coats.iter().all(is_plain)) {
                let remedy = "color_under: it goes with `color`, and its coats take plain numbers";
                return Err(self.at_key(base, "color_under", remedy.into()));
            }
            material.base.color_under = under.unwrap_or_default();
            material.base.gltf_color = self.field(base, "gltf_color", flag)?.unwrap_or_default();
            if material.base.gltf_color && !material.base.apparent {
                return Err(self.at_key(base, "gltf_color", "gltf_color: it goes with `color`".into()));
            }
        }
        if let Some(coats) = table.get("coat") {
            material.coats = self.coats(coats)?;
        }
        material.scattering = self.field(table, "scattering", |v| choice(v, &SCATTERINGS))?.unwrap_or_default();
        material.blend = self.field(table, "blend", |v| choice(v, &BLENDS))?.unwrap_or_default();
        material.cutoff = self.field(table, "cutoff", number)?.unwrap_or(material.cutoff);
        material.double_sided = self.field(table, "double_sided", flag)?.unwrap_or(material.double_sided);
        material.vertex_colors = self.field(table, "vertex_colors", flag)?.unwrap_or(material.vertex_colors);
        let check = |material: &Material, key| match self.images.draft {
            None => material.check().map_err(|cause| self.at_key(table, key, cause)),
            Some(_) => Ok(()),
        };
        check(&material, "coat")?;
        if let Some(zones) = table.get("zone") {
            material.zones = self.zones(zones)?;
            check(&material, "zone")?;
        }
        Ok(material)
    }

    fn coats(&self, coats: &Item) -> Outcome<Vec<Coat>> {
        let tables = self.tables("coat", coats)?;
        if tables.len() > limits::COATS {
            let message = format!("there are {} coats and at most four (4) are shaded; remove some", tables.len());
            return Err(self.at(coats.get(limits::COATS).and_then(Item::span), message));
        }
        tables.into_iter().map(|coat| self.coat(coat)).collect()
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
        let keys = slots.iter().flat_map(|&slot| [Some(slot.key()), slot.row().other_key]).flatten();
        self.known(table, keys.chain(more.iter().copied()))?;
        let mut other_form = false;
        for (&slot, input) in slots.iter().zip(inputs) {
            let other = slot.row().other_key.filter(|key| table.contains_key(key));
            if let Some(other) = other.filter(|_| table.contains_key(slot.key())) {
                return Err(self.at_key(
                    table,
                    other,
                    format!("`{}` and `{other}` say the same thing; keep one", slot.key()),
                ));
            }
            other_form |= other.is_some();
            **input = self.input(table, other.unwrap_or(slot.key()), slot)?;
        }
        Ok(other_form)
    }

    /// What a table has under a key, or else the slot's default.
    fn input(&self, table: &dyn TableLike, key: &str, slot: Slot) -> Outcome<Input> {
        let mut input = Input::from(slot.default_value());
        match table.get(key).and_then(Item::as_table_like).filter(|_| slot.row().map_range.is_some()) {
            Some(map) => {
                let remedy = format!("{key}: add `texture = \"FILE\"` or `pattern = \"NAME\"`");
                input.map = Some(self.map(map, slot)?.ok_or_else(|| self.at_key(table, key, remedy))?);
            }
            None if slot.is_vector() => {
                let pattern = if slot.is_normal() { " or { pattern = \"ripple\" }" } else { "" };
                let is_none = |value: &Value| key == "under" && value.as_str() == Some(NO_MAP);
                let remedy = || format!("use {{ texture = \"FILE\" }}{pattern}, or under a decal \"{NO_MAP}\"");
                self.field(table, key, |value| is_none(value).then_some(()).ok_or_else(remedy))?;
            }
            None => input.value = self.field(table, key, |value| constant(value, slot))?.unwrap_or(input.value),
        }
        Ok(input)
    }

    fn image(&self, value: &Value) -> Outcome<Arc<Image>> {
        let reference = value.as_str().ok_or("use a path in quotes")?;
        self.images.get(self.folder, reference).map_err(|cause| format!("{reference}: {cause}"))
    }

    fn pattern(&self, table: &dyn TableLike) -> Outcome<Option<Pattern>> {
        let Some(motif) = self.field(table, "pattern", |value| choice(value, &Motif::NAMES))? else { return Ok(None) };
        let seed = |value: &Value| {
            let seed = value.as_integer().and_then(|seed| u32::try_from(seed).ok());
            seed.ok_or_else(|| format!("use a whole number from 0 to {}", u32::MAX))
        };
        let scale = self.field(table, "scale", |value| within(value, Pattern::SCALES))?.unwrap_or(1.0);
        Ok(Some(Pattern { motif, scale, seed: self.field(table, "seed", seed)?.unwrap_or(0) }))
    }

    fn projection(&self, table: &dyn TableLike) -> Outcome<Option<Projection>> {
        let Some(cylindrical) = self.field(table, "projection", |value| choice(value, &Projection::NAMES))? else {
            let stray = PROJECTION_KEYS.into_iter().find(|key| table.contains_key(key));
            let remedy = |key| format!("{key}: it goes with a projection; add `projection = \"planar\"`");
            return stray.map_or(Ok(None), |key| Err(self.at_key(table, key, remedy(key))));
        };
        let direction = |value: &Value| {
            let toward = Vec3::from(several(value, number)?);
            match (cylindrical, toward.try_normalize(), toward.with_y(0.0).try_normalize()) {
                (true, Some(_), None) => Err("a cylindrical picture is seen from the side; give it an x or a z".into()),
                (_, unit, _) if unit.is_none() || !value.is_array() => Err("use a direction, as in [0, 0, 1]".into()),
                _ => Ok(toward),
            }
        };
        let toward = self.field(table, "toward", direction)?.unwrap_or(Vec3::Z);
        Ok(Some(Projection { cylindrical, toward, roll: self.field(table, "roll", number)?.unwrap_or(0.0) }))
    }

    fn texture(&self, table: &dyn TableLike) -> Outcome<Option<Texture>> {
        let Some(image) = self.field(table, "texture", |value| self.image(value))? else { return Ok(None) };
        let pair = |key| self.field(table, key, |value| several(value, number).map(Vec2::from));
        let uv_set = |value: &Value| value.as_integer().filter(|set| (0..2).contains(set)).ok_or("use 0 or 1".into());
        Ok(Some(Texture {
            image,
            uv_set: self.field(table, "uv_set", uv_set)?.unwrap_or(0) as usize,
            projection: self.projection(table)?,
            offset: pair("offset")?.unwrap_or(Vec2::ZERO),
            rotation: self.field(table, "rotation", number)?.unwrap_or(0.0),
            scale: pair("scale")?.unwrap_or(Vec2::ONE),
            wrap: self.field(table, "wrap", |value| several(value, |v| choice(v, &WRAPS)))?.unwrap_or_default(),
            nearest: self.field(table, "filter", |value| choice(value, &FILTERS))?.unwrap_or_default(),
        }))
    }

    fn map(&self, table: &dyn TableLike, slot: Slot) -> Outcome<Option<Map>> {
        let keys = match ["texture", "pattern"].map(|key| table.contains_key(key)) {
            [true, true] => return Err(self.at_key(table, "pattern", "there is a `texture` too; keep one".into())),
            [false, true] if slot == Slot::AnisotropyDirection => {
                let remedy = "a direction takes only a texture; give the pattern to `anisotropy_rotation`";
                return Err(self.at_key(table, "pattern", remedy.into()));
            }
            [true, false] => [&MAP_KEYS[..], &PROJECTION_KEYS].concat(),
            [false, true] => PATTERN_KEYS.to_vec(),
            [false, false] => [&MAP_KEYS[..], &PROJECTION_KEYS, &["pattern", "seed"]].concat(),
        };
        self.known(table, keys.into_iter().filter(|&key| key != "strength" || slot.is_normal()))?;
        let patterned = self.pattern(table)?.map(|pattern| Map::new(pattern, slot));
        let Some(mut map) = self.texture(table)?.map(|texture| Map::new(texture, slot)).or(patterned) else {
            return Ok(None);
        };
        let range = |value: &Value| match value.is_array() {
            true => several(value, |end| constant(end, slot)),
            false => Err("use [low, high]".into()),
        };
        let strength = self.field(table, "strength", number)?.map(Map::normal_range);
        map.range = self.field(table, "range", range)?.or(strength).unwrap_or(map.range);
        map.channel = self.field(table, "channel", |value| choice(value, &CHANNELS))?;
        map.under = table.contains_key("under").then(|| self.input(table, "under", slot).map(Box::new)).transpose()?;
        Ok(Some(map))
    }
}
