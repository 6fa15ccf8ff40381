//! MTL material libraries.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{Vec2, Vec3};

use super::{keyword, name, numbers, statements};
use crate::error::warn;
use crate::{Blend, Coat, Image, Input, Map, Material, Mesh, Slot, Texture, Wrap, builtin, files};

/// One material's statements by lower-case keyword, and the folder that its maps are relative to.
struct Entry {
    statements: HashMap<String, String>,
    folder: PathBuf,
}

#[derive(Default)]
pub struct Library {
    entries: HashMap<String, Entry>,
    images: HashMap<PathBuf, Arc<Image>>,
    /// Whether a library was missing, which explains any material that is.
    incomplete: bool,
}

/// A map statement, read.
struct Options {
    texture: Texture,
    channel: Option<usize>,
    strength: f32,
    /// `-mm`: what is added to the texel, and what it is multiplied by first.
    base_and_gain: [f32; 2],
}

impl Library {
    pub fn read(statements: &[String], folder: &Path, mesh: &mut Mesh) -> Self {
        let mut library = Self::default();
        for statement in statements {
            // One name with spaces in it, or several names.
            let several =
                files::find(folder, statement).is_err() && statement.to_lowercase().matches(".mtl").count() > 1;
            let references = if several { statement.split_whitespace().collect() } else { vec![statement.as_str()] };
            for reference in references {
                match files::find(folder, reference).and_then(|path| Ok((files::read(&path)?, path))) {
                    Ok((bytes, path)) => {
                        library.add(&files::decode_text(bytes), files::folder(&path));
                        mesh.files.push(path);
                    }
                    Err(cause) => {
                        library.incomplete = true;
                        warn(&mut mesh.warnings, format!("material library {reference}: {cause}"));
                    }
                }
            }
        }
        library
    }

    fn add(&mut self, text: &str, folder: &Path) {
        let mut current = String::new();
        for (_, line) in statements(text) {
            let (keyword, rest) = keyword(&line);
            if keyword.eq_ignore_ascii_case("newmtl") {
                current = name(rest).to_owned();
                self.entries.insert(current.clone(), Entry { statements: HashMap::new(), folder: folder.to_owned() });
            } else if let Some(entry) = self.entries.get_mut(&current) {
                entry.statements.insert(keyword.to_lowercase(), name(rest).to_owned());
            }
        }
    }

    pub fn material(&mut self, name: &str, vertex_colors: bool, warnings: &mut Vec<String>) -> Material {
        let Some(entry) = self.entries.get(name) else {
            if !name.is_empty() && !self.incomplete {
                warn(warnings, format!("material \"{name}\" is in no material library"));
            }
            return builtin::unassigned(vertex_colors);
        };
        let color = |key: &str| {
            let (values, count) = numbers::<3>(entry.statements.get(key)?, 1).ok()?;
            Some(if count == 3 { Vec3::from(values) } else { Vec3::splat(values[0]) }.max(Vec3::ZERO))
        };
        let number = |key| color(key).map(|values| values.x);
        let mut map = |keys: &[&str]| {
            let statement = keys.iter().find_map(|&key| entry.statements.get(key))?;
            options(statement, &entry.folder, &mut self.images).map_err(|cause| warn(warnings, cause)).ok()
        };
        let scaled = |factor: Vec3, options: Option<Options>| match options {
            None => Input::from(factor),
            Some(Options { texture, channel, base_and_gain: [base, gain], .. }) => {
                let range = [base, base + gain].map(|end| end.clamp(0.0, 1.0) * factor);
                Input { value: factor, map: Some(Map { source: texture.into(), channel, range }) }
            }
        };
        // A map of a number stands for the number, while a colour multiplies its map unless it is black.
        let replaced = |value: f32, map: Option<Options>| {
            scaled(Vec3::splat(if map.is_some() { 1.0 } else { value.min(1.0) }), map)
        };
        let tinted = |color: Option<Vec3>, default: f32, map: Option<Options>| match map {
            Some(_) => scaled(color.filter(|&color| color != Vec3::ZERO).unwrap_or(Vec3::ONE), map),
            None => color.unwrap_or(Vec3::splat(default)).into(),
        };

        let mut material = Material { vertex_colors, ..Material::default() };
        let base = &mut material.base;
        base.apparent = true;
        base.albedo = tinted(color("kd").map(|kd| kd.min(Vec3::ONE)), 0.8, map(&["map_kd"]));
        base.emission = tinted(color("ke").map(|ke| ke.min(Vec3::splat(1e6))), 0.0, map(&["map_ke"]));
        base.metallic = replaced(number("pm").unwrap_or(0.0), map(&["map_pm"]));
        let bumps = map(&["norm", "map_bump", "bump"]);
        let (normals, heights): (Vec<_>, Vec<_>) = bumps.into_iter().partition(|map| is_normal_map(&map.texture.image));
        if let Some(normals) = normals.into_iter().next() {
            base.normal = Input::normals(Some(normals.texture), normals.strength);
        }
        let mut cover = map(&["map_d"]);
        if let Some(cover) = cover.as_mut().filter(|cover| has_holes(&cover.texture.image)) {
            cover.channel.get_or_insert(3);
        }
        // A dissolve of 0 is an exporter's unset field far more often than an invisible material.
        base.opacity = replaced(number("d").filter(|&d| d > 0.0).unwrap_or(1.0), cover);
        material.blend = if base.opacity.is(1.0) { Blend::Opaque } else { Blend::Blend };

        // Phong's exponent n matches α = √(2 / (n + 2)) (Walter et al. 2007).
        let from_exponent = |exponent: f32| (2.0 / (exponent + 2.0)).powf(0.25);
        let mut alpha = replaced(number("pr").or(number("ns").map(from_exponent)).unwrap_or(0.5), map(&["map_pr"]));
        if alpha.map.is_none()
            && let Some(Options { texture, channel, .. }) = map(&["map_ns"])
        {
            let glossiest = from_exponent(number("ns").filter(|&exponent| exponent > 0.0).unwrap_or(1000.0));
            alpha.map = Some(Map { source: texture.into(), channel, range: [Vec3::ONE, Vec3::splat(glossiest)] });
        }
        // Exporters write an index of 0 or 1 when they mean that they have none.
        let index = number("ni").filter(|&ior| ior != 1.0 && ior > 0.0).map_or(1.5, |ior| ior.clamp(0.25, 4.0));
        let ior = map(&["map_ni"]).map(|map| Map { channel: map.channel, ..Map::new(map.texture, Slot::Ior) });
        material.coats =
            vec![Coat { ior: Input { map: ior, ..index.into() }, alpha, perceptual: true, ..Coat::default() }];

        let ignored = ["map_ks", "map_ka", "disp", "decal", "refl", "map_refl"];
        let ignored = ignored.into_iter().filter(|&key| entry.statements.contains_key(key));
        for what in ignored.chain(heights.first().map(|_| "a bump map of heights")) {
            warn(warnings, format!("{what} is ignored"));
        }
        material
    }
}

fn spot_check(image: &Image) -> impl Iterator<Item = glam::Vec4> {
    (0..1024u16).map(|i| image.nearest(Vec2::new(f32::from(i % 32) + 0.5, f32::from(i / 32) + 0.5) / 32.0, false))
}

/// `bump` holds heights or normals, depending on who wrote it. Heights are grey.
fn is_normal_map(image: &Image) -> bool {
    spot_check(image).map(|texel| texel.z - texel.x.min(texel.y)).sum::<f32>() / 1024.0 > 0.1
}

fn has_holes(image: &Image) -> bool {
    spot_check(image).any(|texel| texel.w < 1.0)
}

/// Reads the options before a map's file name, and then the file.
fn options(mut rest: &str, folder: &Path, images: &mut HashMap<PathBuf, Arc<Image>>) -> Result<Options, String> {
    let (mut offset, mut scale, mut wrap) = (Vec2::ZERO, Vec2::ONE, Wrap::Repeat);
    let (mut channel, mut strength, mut base_and_gain) = (None, 1.0, [0.0, 1.0]);
    while let (option, after) = keyword(rest)
        && option.starts_with('-')
        && !after.is_empty()
    {
        let (word, after) = keyword(after);
        let mut values: Vec<f32> = numbers(word, 1).map_or(Vec::new(), |([value], _)| vec![value]);
        rest = after;
        let most = match option {
            "-o" | "-s" | "-t" => 3,
            "-mm" => 2,
            _ => 0,
        };
        while let Some(([value], _)) = numbers(keyword(rest).0, 1).ok().filter(|_| values.len() < most) {
            values.push(value);
            rest = keyword(rest).1;
        }
        let pair = |default: f32| [0, 1].map(|index| values.get(index).copied().unwrap_or(default));
        match option {
            "-o" => offset = pair(0.0).into(),
            "-s" => scale = pair(1.0).into(),
            "-mm" => base_and_gain = pair(1.0),
            "-bm" => strength = pair(1.0)[0],
            "-clamp" if word == "on" => wrap = Wrap::Clamp,
            "-imfchan" => channel = ["r", "g", "b", "m"].iter().position(|&name| name == word),
            _ => {}
        }
    }
    let reference = rest.trim_matches('"');
    let explain = |cause| format!("texture {reference}: {cause}");
    let path = files::find(folder, reference).map_err(explain)?;
    let image =
        images.get(&path).cloned().map_or_else(|| Image::open(&path), Ok).map_err(|error| explain(error.cause))?;
    images.insert(path, image.clone());
    // The options count v upward, and the mesh's coordinates were turned over.
    let offset = Vec2::new(offset.x, 1.0 - scale.y - offset.y);
    Ok(Options {
        texture: Texture { offset, scale, wrap: [wrap; 2], ..Texture::new(image) },
        channel,
        strength,
        base_and_gain,
    })
}
