//! Textures: their pictures, and how they lie.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use glam::{Vec2, Vec3};
use rayon::prelude::*;
use serde_json::Value;

use super::buffers::{Data, Target, follow};
use super::document::Document;
use super::json::{EXTENSION, get, index, items, number};
use crate::error::{Outcome, warn};
use crate::files::{self, Store};
use crate::{Image, Input, Texture, Wrap};

/// A sampler's codes.
pub const WRAPS: [(u32, Wrap); 3] = [(10497, Wrap::Repeat), (33071, Wrap::Clamp), (33648, Wrap::Mirror)];
pub const NEAREST: u32 = 9728;

/// A document's pictures, each decoded when it is first needed.
pub struct Library<'a> {
    document: &'a Document,
    data: &'a Data<'a>,
    store: &'a Store,
    folder: &'a Path,
    images: Vec<OnceLock<Outcome<Arc<Image>>>>,
}

/// The pictures that a texture offers, best first. Basis is lossy, and stands beside another only for a GPU's sake.
pub fn sources(texture: &Value) -> impl Iterator<Item = usize> {
    let extensions = &texture["extensions"];
    [&extensions["EXT_texture_webp"], texture, &extensions["KHR_texture_basisu"]]
        .into_iter()
        .filter_map(|own| index(&own["source"]))
}

/// Every texture that a part of a material refers to.
fn references(part: &Value) -> Vec<usize> {
    let deeper = part.as_object().into_iter().flat_map(|members| members.values());
    index(&part["index"]).into_iter().chain(deeper.chain(items(part)).flat_map(references)).collect()
}

impl<'a> Library<'a> {
    /// Decodes the pictures of the `worn` materials now, in parallel.
    pub fn new(
        document: &'a Document,
        data: &'a Data<'a>,
        store: &'a Store,
        folder: &'a Path,
        worn: BTreeSet<usize>,
    ) -> Self {
        let images = document.root.images.iter().map(|_| OnceLock::new()).collect();
        let library = Self { document, data, store, folder, images };
        let textures = worn.into_iter().filter_map(|material| document.materials.get(material));
        let textures = textures.flat_map(|material| match material["extensions"].get(EXTENSION) {
            Some(exact) => ["base", "coats", "zones"].iter().flat_map(|key| references(&exact[key])).collect(),
            None => references(material),
        });
        let needed: BTreeSet<usize> = textures.filter_map(|own| sources(document.textures.get(own)?).next()).collect();
        needed.into_par_iter().for_each(|order| drop(library.image(order)));
        library
    }

    fn decode(&self, order: usize) -> Outcome<Arc<Image>> {
        let image = &self.document.root.images[order];
        let name = image.name.clone().filter(|name| !name.is_empty()).unwrap_or_else(|| format!("image {order}"));
        let find = |reference: &str| self.store.find_picture(self.folder, reference);
        let bytes = match (image.buffer_view, &image.uri) {
            (Some(view), _) => self.data.view(view.value())?.0.to_vec(),
            (None, uri) => match follow(uri.as_deref().unwrap_or_default(), find)? {
                Target::Bytes(bytes) => bytes,
                Target::File(path) => {
                    return self.store.image(&path).map_err(|cause| format!("{}: {cause}", files::name(&path)));
                }
            },
        };
        Image::embedded(name.clone(), bytes).map_err(|cause| format!("{name}: {cause}"))
    }

    fn image(&self, order: usize) -> Outcome<Arc<Image>> {
        get(&self.images, order, "image")?.get_or_init(|| self.decode(order)).clone()
    }

    /// Its `uv_set` is the document's, which may be any.
    fn texture(&self, info: &Value, order: usize) -> Outcome<Texture> {
        let texture = get(&self.document.textures, order, "texture")?;
        let mut images = sources(texture).map(|source| self.image(source));
        let first = images.next().ok_or_else(|| format!("{order} has no picture of a supported kind"))?;
        let sampler =
            index(&texture["sampler"]).and_then(|own| self.document.samplers.get(own)).unwrap_or(&Value::Null);
        let wrap = |axis: &str| WRAPS.iter().find(|own| sampler[axis] == own.0).map_or(Wrap::Repeat, |own| own.1);
        let transform = &info["extensions"]["KHR_texture_transform"];
        let pair = |key: &str, default| Vec2::from([0, 1].map(|axis| number(&transform[key][axis], default)));
        Ok(Texture {
            image: first.or_else(|cause| images.find_map(Result::ok).ok_or(cause))?,
            uv_set: index(&transform["texCoord"]).or(index(&info["texCoord"])).unwrap_or(0),
            projection: None,
            offset: pair("offset", 0.0),
            rotation: number(&transform["rotation"], 0.0),
            scale: pair("scale", 1.0),
            wrap: [wrap("wrapS"), wrap("wrapT")],
            nearest: sampler["magFilter"] == NEAREST,
        })
    }
}

/// The textures of one material, which may use any two sets of coordinates.
pub struct Textures<'a> {
    library: &'a Library<'a>,
    pub warnings: &'a mut Vec<String>,
    /// The document's set that each of ours is, once one is used.
    sets: [Option<usize>; 2],
}

impl<'a> Textures<'a> {
    pub fn new(library: &'a Library<'a>, warnings: &'a mut Vec<String>) -> Self {
        Self { library, warnings, sets: [None; 2] }
    }

    /// The document's sets that ours are.
    pub fn uv_sets(&self) -> [usize; 2] {
        [0, 1].map(|own| self.sets[own].unwrap_or(own))
    }

    /// The first two sets keep their numbers if those are free, so that a material file's `uv_set` is the document's.
    fn claim(&mut self, set: usize) -> Outcome<usize> {
        let free = [set.min(1), 1 - set.min(1)].into_iter().find(|&own| self.sets[own].is_none());
        let own = self.sets.iter().position(|&known| known == Some(set)).or(free);
        let own = own.ok_or_else(|| format!("on TEXCOORD_{set} is left out, because a material may use two sets"))?;
        self.sets[own] = Some(set);
        Ok(own)
    }

    /// There is none if `info` names none, or if that is lost.
    pub fn get(&mut self, info: &Value) -> Option<Texture> {
        let texture = self.library.texture(info, index(&info["index"])?);
        let placed = texture.and_then(|texture| Ok(Texture { uv_set: self.claim(texture.uv_set)?, ..texture }));
        placed.map_err(|cause| warn(self.warnings, format!("texture {cause}"))).ok()
    }

    /// A factor times a texture. `lost` stands for the texture if that is.
    pub fn scaled(&mut self, factor: Vec3, info: &Value, channel: Option<usize>, lost: f32) -> Input {
        let texture = (factor != Vec3::ZERO).then(|| self.get(info)).flatten();
        let is_lost = texture.is_none() && info.get("index").is_some();
        Input::scaled(if is_lost { lost * factor } else { factor }, texture, channel)
    }

    /// The same for a number.
    pub fn scalar(&mut self, factor: f32, info: &Value, channel: usize, lost: f32) -> Input {
        self.scaled(Vec3::splat(factor), info, Some(channel), lost)
    }

    pub fn normals(&mut self, info: &Value) -> Input {
        Input::normals(self.get(info), number(&info["scale"], 1.0))
    }
}
