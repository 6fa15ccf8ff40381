//! Images, samplers and textures. Each is written once, and one that the document has already is used again.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{Vec2, Vec4};
use serde_json::{Value, json};

use super::json::{number, numbers};
use super::package::{Package, Target, WEBP, media_type};
use crate::error::Outcome;
use crate::gltf_file::json::items;
use crate::gltf_file::textures::{NEAREST, WRAPS, sources};
use crate::{Image, Map, Origin, Pixels, Slot, Source, Texture, decode, files, srgb_from_linear};

const LINEAR: u32 = 9729;
const TRILINEAR: u32 = 9987;

pub struct Pictures {
    /// How many images and textures the document came with.
    inherited: [usize; 2],
    /// By a picture's id, a texture of it that lacks only its sampler.
    sources: HashMap<u64, Value>,
    /// By its view, the index of each image that was added.
    added: HashMap<usize, usize>,
    /// Whether a WebP stays one, and so needs its extension.
    keeps_webp: bool,
    /// By a float picture's id and whether it is a colour, its integer form.
    integers: HashMap<(u64, bool), Arc<Image>>,
}

/// The file that a picture was read from.
fn stored(image: &Image) -> Option<Vec<u8>> {
    match &image.origin {
        Origin::File(path) => files::read(path).ok(),
        Origin::Embedded { bytes, .. } => bytes.clone(),
    }
}

/// 16 bits a channel, over the picture's span.
fn as_integers(image: &Image, srgb: bool) -> Arc<Image> {
    let ([width, height], [low, high]) = (image.size, image.span());
    let texels = (0..width * height).map(|at| image.texel(at % width, at / width, false).clamp(low, high));
    let encode = |texel: Vec4| {
        let share = (texel - low) / (high - low).max(Vec4::splat(f32::MIN_POSITIVE));
        let encoded = if srgb { share.truncate().map(srgb_from_linear).extend(share.w) } else { share };
        (encoded * 65535.0).round().to_array().map(|x| x as u16)
    };
    Image::made(&image.name(), image.size, Pixels::Words(texels.map(encode).collect()))
}

impl Pictures {
    pub fn new(package: &Package, keeps_webp: bool) -> Self {
        let inherited = ["images", "textures"].map(|list| items(&package.json[list]).len());
        Self { inherited, sources: HashMap::new(), added: HashMap::new(), keeps_webp, integers: HashMap::new() }
    }

    /// One of the document's own textures that shows these bytes, with whatever extension their format needs.
    fn inherited_source(&self, package: &Package, bytes: &[u8]) -> Option<Value> {
        let [images, textures] = ["images", "textures"].map(|list| items(&package.json[list]));
        let mut equal = (0..self.inherited[0]).filter(|&image| package.viewed(&images[image]) == Some(bytes));
        equal
            .find_map(|image| textures[..self.inherited[1]].iter().find(|own| sources(own).any(|own| own == image)))
            .cloned()
    }

    fn source(&mut self, package: &mut Package, image: &Image) -> Outcome<Value> {
        if let Some(known) = self.sources.get(&image.id()) {
            return Ok(known.clone());
        }
        let stored = stored(image);
        let source = match stored.as_ref().and_then(|bytes| self.inherited_source(package, bytes)) {
            Some(source) => source,
            None => {
                let can_stay = |bytes: &Vec<u8>| match decode::extension(bytes) {
                    "webp" => self.keeps_webp,
                    other => matches!(other, "png" | "jpg"),
                };
                let bytes = stored.filter(can_stay).map_or_else(|| image.png(), Ok)?;
                let view = package.view(&bytes, Target::Image);
                let written = json!({ "name": image.name(), "bufferView": view, "mimeType": media_type(&bytes) });
                let own =
                    json!({ "source": self.added.entry(view).or_insert_with(|| package.push("images", written)) });
                if decode::extension(&bytes) == "webp" { json!({ "extensions": { WEBP: own } }) } else { own }
            }
        };
        self.sources.insert(image.id(), source.clone());
        Ok(source)
    }
}

/// The textures of one material.
pub struct Textures<'a> {
    package: &'a mut Package,
    pictures: &'a mut Pictures,
    /// The document's sets of coordinates that the material's two are.
    uv_sets: [usize; 2],
    /// How many sets its primitives must have.
    pub sets_used: usize,
}

impl<'a> Textures<'a> {
    pub fn new(package: &'a mut Package, pictures: &'a mut Pictures, uv_sets: [usize; 2]) -> Self {
        Self { package, pictures, uv_sets, sets_used: 0 }
    }

    /// The same parameter from an integer picture, which is all that glTF has.
    pub fn integer_map(&mut self, map: &Map, slot: Slot) -> Map {
        let Some(texture) = map.texture().filter(|own| matches!(own.image.pixels, Pixels::Floats(_))) else {
            return map.clone();
        };
        let made = self.pictures.integers.entry((texture.image.id(), slot.is_color()));
        let image = made.or_insert_with(|| as_integers(&texture.image, slot.is_color())).clone();
        Map { source: Source::Texture(Texture { image, ..texture.clone() }), range: map.reach(slot), ..map.clone() }
    }

    /// The `textureInfo` of an integer picture.
    pub fn info(&mut self, texture: &Texture) -> Outcome<Value> {
        let [wrap_s, wrap_t] = texture.wrap.map(|wrap| WRAPS.iter().find(|own| own.1 == wrap).map(|own| own.0));
        let magnified = if texture.nearest { NEAREST } else { LINEAR };
        let sampler = json!({ "wrapS": wrap_s, "wrapT": wrap_t, "magFilter": magnified, "minFilter": TRILINEAR });
        let mut written = self.pictures.source(self.package, &texture.image)?;
        written["sampler"] = self.package.push_once("samplers", sampler).into();
        let mut info = json!({ "index": self.package.push_once("textures", written) });
        let set = self.uv_sets[texture.uv_set];
        self.sets_used = self.sets_used.max(if texture.projection.is_some() { 0 } else { set.saturating_add(1) });
        if set > 0 {
            info["texCoord"] = set.into();
        }
        if (texture.offset, texture.rotation, texture.scale) != (Vec2::ZERO, 0.0, Vec2::ONE) {
            let [offset, scale] = [texture.offset, texture.scale].map(|pair| numbers(pair.to_array()));
            let transform = json!({ "offset": offset, "rotation": number(texture.rotation), "scale": scale });
            info["extensions"]["KHR_texture_transform"] = transform;
        }
        Ok(info)
    }
}
