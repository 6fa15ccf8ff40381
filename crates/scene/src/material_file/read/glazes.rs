//! Reading `[[zone]]` and `[[object]]` tables, and the materials that they name.

use std::path::Path;

use glam::DVec3;
use toml_edit::{Item, TableLike, Value};

use super::{MATERIAL_KEYS, Reader, choice, flag, number, several, within};
use crate::error::Outcome;
use crate::files;
use crate::material_file::format::{MaterialFile, Object};
use crate::named::number_namesakes;
use crate::{Extent, Glaze, Named, Pose, Side, Zone, builtin, library, limits};

const ZONE_KEYS: [&str; 7] = ["material", "coat", "height", "side", "drips", "mask", "muted"];
const OBJECT_KEYS: [&str; 7] = ["name", "mesh", "material", "coat", "scale", "turn", "position"];

fn text(value: &Value) -> Outcome<&str> {
    value.as_str().filter(|text| !text.is_empty()).ok_or_else(|| "use a name in quotes".into())
}

fn heights(value: &Value) -> Outcome<[f32; 2]> {
    let ends: [f32; 2] = several(value, |end| within(end, 0.0..=1.0))?;
    (value.is_array() && ends[0] <= ends[1])
        .then_some(ends)
        .ok_or_else(|| "use [from, to], with the lower first".into())
}

pub(super) fn position(value: &Value) -> Outcome<DVec3> {
    let coordinate = |value: &Value| {
        let number = value.as_float().or(value.as_integer().map(|whole| whole as f64));
        number.filter(|x| x.abs() <= 1e12).ok_or_else(|| "use numbers from -1e12 to 1e12".to_owned())
    };
    if value.is_array() { several(value, coordinate).map(DVec3::from) } else { Err("use [x, y, z]".into()) }
}

impl Reader<'_> {
    /// The materials of another file.
    fn nested(&self, path: &Path) -> Outcome<MaterialFile> {
        let path = files::canonical(path);
        if self.within.contains(&path) {
            return Err("it names itself, directly or through other files; name another material".into());
        }
        if self.within.len() > limits::ZONES {
            return Err(format!("zones lie more than {} files deep; use fewer", limits::ZONES));
        }
        let text = crate::material_file::newlines(&files::read_text(&path).map_err(|error| error.cause)?);
        let within = [self.within, std::slice::from_ref(&path)].concat();
        let reader = Reader { text: &text, folder: files::folder(&path), images: self.images, within: &within };
        reader.file(false).map(|file| MaterialFile { scene: Default::default(), ..file })
    }

    /// A file, a preset or a glaze in the user's library.
    fn named(&self, reference: &str) -> Outcome<(Named, MaterialFile)> {
        let explained = |cause| format!("{reference}: {cause}");
        if !files::is_bare(Path::new(reference)) {
            let path = self.images.store.find(self.folder, reference).map_err(explained)?;
            return self.nested(&path).map(|file| (Named::File(path), file)).map_err(explained);
        }
        let file = match (builtin::preset(reference), library::find(reference)) {
            (Some(preset), _) => MaterialFile { whole: Some(preset), ..MaterialFile::default() },
            (None, Some(path)) => self.nested(&path).map_err(explained)?,
            (None, None) => return Err(library::unknown(reference)),
        };
        Ok((Named::Builtin(reference.into()), file))
    }

    /// What a table has under `material` or under `coat`.
    fn glaze(&self, table: &dyn TableLike) -> Outcome<Option<Glaze<MaterialFile>>> {
        let (key, item) = match [table.get("material"), table.get("coat")] {
            [Some(_), Some(_)] => return Err(self.at_key(table, "coat", "there is a `material` too; keep one".into())),
            [Some(item), None] => ("material", item),
            [None, Some(item)] => ("coat", item),
            [None, None] => return Ok(None),
        };
        let (source, material) = match (item.as_str(), item.as_table_like()) {
            (Some(reference), _) => {
                let (source, file) =
                    self.named(reference).map_err(|cause| self.at_key(table, key, format!("{key}: {cause}")))?;
                (Some(source), file)
            }
            (_, Some(inline)) => {
                self.known(inline, MATERIAL_KEYS.into_iter().chain(["materials"]))?;
                (None, self.materials(inline)?)
            }
            _ => return Err(self.at_key(table, key, format!("{key}: use a file or a preset in quotes, or one table"))),
        };
        Ok(Some(Glaze { material, is_coat: key == "coat", source }))
    }

    /// A message about a table as a whole, with the line of its first key.
    pub(super) fn at_table(&self, table: &dyn TableLike, message: &str) -> String {
        self.at_key(table, table.iter().next().map_or("", |(key, _)| key), message.into())
    }

    fn zone(&self, table: &dyn TableLike) -> Outcome<Zone> {
        self.known(table, ZONE_KEYS)?;
        let Glaze { material: file, is_coat, source } = self
            .glaze(table)?
            .ok_or_else(|| self.at_table(table, "a zone has no glaze; give it a `material` or a `coat`"))?;
        let only = file.named.values().next().filter(|_| file.named.len() == 1).cloned();
        let remedy =
            "a zone takes one material, and this has none at its top level; save that one to a file of its own";
        let material = file.whole.or(only).ok_or_else(|| self.at_table(table, remedy))?;
        let extent = Extent {
            height: self.field(table, "height", heights)?.unwrap_or(Extent::default().height),
            side: self.field(table, "side", |value| choice(value, &Side::NAMES))?.unwrap_or_default(),
            drips: self.field(table, "drips", |value| within(value, 0.0..=1.0))?.unwrap_or_default(),
            mask: self.input(table, "mask", Extent::MASK)?,
        };
        let muted = self.field(table, "muted", flag)?.unwrap_or_default();
        Ok(Zone { glaze: Glaze { material, is_coat, source }, extent, muted })
    }

    /// The tables of `[[name]]`, of which there may be `most`.
    pub(super) fn at_most<'t>(&self, name: &str, item: &'t Item, most: usize) -> Outcome<Vec<&'t dyn TableLike>> {
        let tables = self.tables(name, item)?;
        match tables.get(most) {
            Some(&extra) => {
                Err(self.at_table(extra, &format!("there are {} {name}s; use at most {most}", tables.len())))
            }
            None => Ok(tables),
        }
    }

    pub(super) fn zones(&self, zones: &Item) -> Outcome<Vec<Zone>> {
        self.at_most("zone", zones, limits::ZONES)?.into_iter().map(|zone| self.zone(zone)).collect()
    }

    fn mesh(&self, reference: &str) -> Outcome<Named> {
        if files::is_bare(Path::new(reference)) {
            let known = || {
                format!(
                    "there is no built-in shape `{reference}`; name a file, or one of {}",
                    builtin::SHAPES.join(", ")
                )
            };
            return builtin::SHAPES.contains(&reference).then(|| Named::Builtin(reference.into())).ok_or_else(known);
        }
        if files::Kind::of(Path::new(reference)).ok() != Some(files::Kind::Mesh) {
            return Err(format!("{reference} is not a mesh; name an .obj, .gltf, .glb, .ply, .stl or .zip file"));
        }
        self.images.store.find(self.folder, reference).map(Named::File).map_err(|cause| format!("{reference}: {cause}"))
    }

    fn object(&self, table: &dyn TableLike) -> Outcome<Object> {
        self.known(table, OBJECT_KEYS)?;
        let mesh = self.field(table, "mesh", |value| self.mesh(text(value)?))?;
        let mesh = mesh.ok_or_else(|| self.at_table(table, "an object has no mesh; add `mesh = \"FILE\"`"))?;
        let pose = Pose {
            scale: self.field(table, "scale", |value| within(value, Pose::SCALES))?.unwrap_or(1.0),
            turn: self.field(table, "turn", number)?.unwrap_or_default(),
            position: self.field(table, "position", position)?.unwrap_or_default(),
        };
        let name = self.field(table, "name", |value| text(value).map(String::from))?.unwrap_or_else(|| mesh.stem());
        Ok(Object { name, mesh, glaze: self.glaze(table)?, pose })
    }

    pub(super) fn objects(&self, objects: &Item) -> Outcome<Vec<Object>> {
        let tables = self.at_most("object", objects, limits::OBJECTS)?;
        let mut objects: Vec<Object> = tables.into_iter().map(|object| self.object(object)).collect::<Outcome<_>>()?;
        number_namesakes(objects.iter_mut().map(|object| &mut object.name));
        Ok(objects)
    }
}
