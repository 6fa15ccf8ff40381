//! A glTF document with all its bytes in one buffer, and its two forms as a file.

use std::collections::{BTreeSet, HashMap};
use std::hash::{BuildHasher, RandomState};

use base64::Engine;
use serde_json::{Value, json};

use crate::decode;
use crate::error::Outcome;
use crate::gltf_file::GltfSource;
use crate::gltf_file::document::{members, untyped};
use crate::gltf_file::json::{index, items};

const MESHOPT: [&str; 2] = ["EXT_meshopt_compression", "KHR_meshopt_compression"];

pub const WEBP: &str = "EXT_texture_webp";

/// What a buffer view holds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Target {
    Image,
    /// With their stride.
    Vertices(usize),
    Indices,
}

pub struct Package {
    /// Its buffer 0 is `binary`. Any others are empty, and stand for what meshopt decompresses.
    pub json: Value,
    binary: Vec<u8>,
    /// The extensions that were in use to begin with.
    used: BTreeSet<String>,
    /// The index of each view that was added, by a hash of its bytes; and of each other item, by its text.
    views: HashMap<(u64, Target), usize>,
    items: HashMap<String, usize>,
    hasher: RandomState,
}

/// The name of every extension that is used anywhere in a part of a document.
fn extensions_in(part: &Value, found: &mut BTreeSet<String>) {
    found.extend(part["extensions"].as_object().into_iter().flat_map(|own| own.keys().cloned()));
    let members = part.as_object().into_iter().flatten().filter(|(key, _)| *key != "extras").map(|(_, own)| own);
    members.chain(items(part)).for_each(|own| extensions_in(own, found));
}

/// Calls `visit` on each object that has a `buffer` and a `byteOffset`: the views, and their meshopt data.
fn for_each_range(document: &mut Value, mut visit: impl FnMut(&mut serde_json::Map<String, Value>)) {
    for view in members(document, "bufferViews") {
        visit(view);
        let extensions = view.get_mut("extensions").and_then(Value::as_object_mut).into_iter().flatten();
        let compressed = extensions.filter(|(name, _)| MESHOPT.contains(&name.as_str()));
        compressed.filter_map(|(_, own)| own.as_object_mut()).for_each(&mut visit);
    }
}

/// Returns where they start.
fn append(binary: &mut Vec<u8>, bytes: &[u8]) -> usize {
    let start = binary.len().next_multiple_of(4);
    binary.resize(start, 0);
    binary.extend_from_slice(bytes);
    start
}

pub fn media_type(bytes: &[u8]) -> String {
    format!("image/{}", decode::extension(bytes).replace("jpg", "jpeg"))
}

impl Package {
    pub fn new() -> Self {
        let (binary, used, views, items, hasher) = Default::default();
        Self { json: json!({ "asset": {}, "buffers": [{}] }), binary, used, views, items, hasher }
    }

    /// All of a document, with the files that it refers to taken in.
    pub fn open(source: &GltfSource, warnings: &mut Vec<String>) -> Outcome<Self> {
        let mut package = Self { json: untyped(&source.text, true)?, ..Self::new() };
        package.used = package.extensions();
        package.merge_buffers(&source.buffers);
        for number in 0..items(&package.json["images"]).len() {
            let image = &package.json["images"][number];
            let Some(uri) = image["uri"].as_str().filter(|_| image.get("bufferView").is_none()) else { continue };
            match source.picture(uri) {
                Ok(bytes) => {
                    let view = package.view(&bytes, Target::Image);
                    let image = &mut package.json["images"][number];
                    (image["bufferView"], image["mimeType"]) = (view.into(), media_type(&bytes).into());
                    image.as_object_mut().map(|image| image.remove("uri"));
                }
                Err(cause) => warnings.push(format!("a picture is still only referred to: {cause}")),
            }
        }
        Ok(package)
    }

    fn merge_buffers(&mut self, buffers: &[Vec<u8>]) {
        let described = self.json["buffers"].take();
        self.json["buffers"] = json!([{}]);
        let mut places = Vec::new();
        for (bytes, description) in buffers.iter().zip(items(&described)) {
            if MESHOPT.iter().any(|name| description["extensions"][name]["fallback"] == true) {
                let mut description = description.clone();
                description.as_object_mut().map(|own| own.remove("uri"));
                places.push((self.push("buffers", description), 0));
                continue;
            }
            if self.binary.is_empty() {
                self.json["buffers"][0] = description.clone();
            }
            places.push((0, append(&mut self.binary, bytes)));
        }
        for_each_range(&mut self.json, |range| {
            let Some(&(buffer, start)) = range.get("buffer").and_then(index).and_then(|own| places.get(own)) else {
                return;
            };
            let offset = range.get("byteOffset").and_then(index).unwrap_or(0).saturating_add(start);
            range.extend([("buffer".to_owned(), buffer.into()), ("byteOffset".to_owned(), offset.into())]);
        });
    }

    /// Keeps only the bytes that some view covers.
    pub fn drop_unviewed_bytes(&mut self) {
        let old = std::mem::take(&mut self.binary);
        for_each_range(&mut self.json, |range| {
            let [buffer, start, length] =
                ["buffer", "byteOffset", "byteLength"].map(|key| range.get(key).and_then(index));
            let bytes = start.zip(length).and_then(|(start, length)| old.get(start..)?.get(..length));
            if let Some(bytes) = bytes.filter(|_| buffer == Some(0)) {
                range.insert("byteOffset".into(), append(&mut self.binary, bytes).into());
            }
        });
    }

    /// Adds to one of the document's lists, and returns the index there.
    pub fn push(&mut self, list: &str, item: Value) -> usize {
        let mut all = match self.json[list].take() {
            Value::Array(all) => all,
            _ => Vec::new(),
        };
        all.push(item);
        let last = all.len() - 1;
        self.json[list] = all.into();
        last
    }

    /// The same, unless an equal one has been added.
    pub fn push_once(&mut self, list: &str, item: Value) -> usize {
        let key = format!("{list} {item}");
        let place = self.items.get(&key).copied().unwrap_or_else(|| self.push(list, item));
        self.items.insert(key, place);
        place
    }

    /// Equal bytes share a view, as those of an object's copies do.
    pub fn view(&mut self, bytes: &[u8], target: Target) -> usize {
        let key = (self.hasher.hash_one(bytes), target);
        if let Some(&known) =
            self.views.get(&key).filter(|&own| self.viewed(&json!({ "bufferView": own })) == Some(bytes))
        {
            return known;
        }
        let mut view = json!({ "buffer": 0, "byteOffset": append(&mut self.binary, bytes), "byteLength": bytes.len() });
        match target {
            Target::Image => {}
            Target::Vertices(stride) => (view["target"], view["byteStride"]) = (34962.into(), stride.into()),
            Target::Indices => view["target"] = 34963.into(),
        }
        let place = self.push("bufferViews", view);
        self.views.insert(key, place);
        place
    }

    /// The bytes of an image's or an accessor's view, unless those are compressed.
    pub fn viewed(&self, user: &Value) -> Option<&[u8]> {
        let view = self.json["bufferViews"].get(index(&user["bufferView"])?).filter(|view| view["buffer"] == 0)?;
        self.binary.get(index(&view["byteOffset"])?..)?.get(..index(&view["byteLength"])?)
    }

    /// An accessor of two to four floats for each vertex.
    pub fn attribute<const N: usize>(&mut self, values: impl IntoIterator<Item = [f32; N]>) -> usize {
        let values: Vec<[f32; N]> = values.into_iter().collect();
        let view = self.view(bytemuck::cast_slice(values.as_flattened()), Target::Vertices(4 * N));
        let kind = format!("VEC{N}");
        self.push_once(
            "accessors",
            json!({ "bufferView": view, "componentType": 5126, "type": kind, "count": values.len() }),
        )
    }

    /// An accessor of indices, in 16 bits if those will do. The greatest value of either width is reserved.
    pub fn indices(&mut self, indices: &[u32]) -> usize {
        let narrow: Option<Vec<u16>> =
            indices.iter().map(|&own| u16::try_from(own).ok().filter(|&own| own < u16::MAX)).collect();
        let (bytes, kind) = match &narrow {
            Some(narrow) => (bytemuck::cast_slice(narrow), 5123),
            None => (bytemuck::cast_slice(indices), 5125),
        };
        let view = self.view(bytes, Target::Indices);
        self.push_once(
            "accessors",
            json!({ "bufferView": view, "componentType": kind, "type": "SCALAR", "count": indices.len() }),
        )
    }

    /// The names of those that are in use.
    pub fn extensions(&self) -> BTreeSet<String> {
        let mut used = BTreeSet::new();
        extensions_in(&self.json, &mut used);
        used
    }

    /// Declares the extensions that have come into use, and no longer those that have gone out of it.
    fn declare_extensions(&mut self) {
        let used = self.extensions();
        let is_only_webp = |own: &Value| own.get("source").is_none() && own["extensions"].get(WEBP).is_some();
        let required = items(&self.json["textures"]).iter().any(is_only_webp).then(|| WEBP.to_owned());
        for (list, more) in [("extensionsUsed", used.clone()), ("extensionsRequired", BTreeSet::from_iter(required))] {
            let declared = items(&self.json[list]).iter().filter_map(Value::as_str).map(String::from);
            let kept = declared.filter(|name| used.contains(name) || !self.used.contains(name));
            self.json[list] = kept.chain(more).collect::<BTreeSet<_>>().into_iter().collect();
        }
    }

    /// A GLB, or else one text that holds its own bytes.
    pub fn encode(mut self, is_binary: bool) -> Outcome<Vec<u8>> {
        self.declare_extensions();
        let Self { mut json, binary, .. } = self;
        if !json["asset"].is_object() {
            json["asset"] = json!({});
        }
        json["asset"]["version"] = "2.0".into();
        json["asset"]["generator"] = concat!("Celadon ", env!("CARGO_PKG_VERSION")).into();
        if let Some(top) = json.as_object_mut() {
            top.retain(|_, own| own.as_array().is_none_or(|list| !list.is_empty()));
        }
        let buffer = &mut json["buffers"][0];
        buffer["byteLength"] = binary.len().into();
        buffer.as_object_mut().map(|own| own.remove("uri"));
        if !is_binary {
            let encoded = base64::engine::general_purpose::STANDARD.encode(binary);
            buffer["uri"] = format!("data:application/octet-stream;base64,{encoded}").into();
            return serde_json::to_vec_pretty(&json).map_err(|error| error.to_string());
        }
        let text = json.to_string().into_bytes();
        // The rest is headers and padding.
        if u32::try_from(text.len() + binary.len() + 64).is_err() {
            return Err("a GLB holds at most 4 GB; write a .gltf, or simplify the mesh".into());
        }
        let header = gltf::binary::Header { magic: *b"glTF", version: 2, length: 0 };
        gltf::Glb { header, json: text.into(), bin: Some(binary.into()) }.to_vec().map_err(|error| error.to_string())
    }
}
