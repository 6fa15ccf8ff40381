//! Buffers and views of them: where the bytes come from, and meshopt decompression.

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use base64::Engine;
use gltf::json::Root;
use optimesh::{indexcodec, vertexcodec, vertexfilter};
use serde_json::Value;

use super::json::{get, index, untyped};
use crate::error::Outcome;
use crate::files::{self, Store};

/// What a URI leads to.
pub enum Target {
    Bytes(Vec<u8>),
    File(PathBuf),
}

/// `find` looks for a file by its name.
pub fn follow(uri: &str, find: impl Fn(&str) -> Outcome<PathBuf>) -> Outcome<Target> {
    let unescaped = || percent_encoding::percent_decode_str(uri);
    let Some((header, _)) = uri.strip_prefix("data:").and_then(|rest| rest.split_once(',')) else {
        let found = find(&files::decode_text(unescaped().collect())).or_else(|_| find(uri));
        return found.map(Target::File).map_err(|cause| format!("{uri:.200}: {cause}"));
    };
    let mut bytes: Vec<u8> = unescaped().skip_while(|&byte| byte != b',').skip(1).collect();
    if header.ends_with(";base64") {
        bytes.retain(|byte| !byte.is_ascii_whitespace() && *byte != b'=');
        let decoded = base64::engine::general_purpose::STANDARD_NO_PAD.decode(bytes);
        bytes = decoded.map_err(|error| format!("a data URI is damaged ({error}); export the file again"))?;
    }
    Ok(Target::Bytes(bytes))
}

/// A document with its bytes.
pub struct Data<'a> {
    pub root: &'a Root,
    buffers: Cow<'a, [Vec<u8>]>,
    decompressed: HashMap<usize, Vec<u8>>,
}

fn meshopt(extensions: &impl serde::Serialize) -> Option<Value> {
    let extensions = untyped(extensions);
    extensions.get("EXT_meshopt_compression").or(extensions.get("KHR_meshopt_compression")).cloned()
}

impl<'a> Data<'a> {
    pub fn read(
        root: &'a Root,
        mut binary: Option<Vec<u8>>,
        store: &Store,
        folder: &Path,
        used: &mut Vec<PathBuf>,
    ) -> Outcome<Self> {
        let mut buffers = Vec::new();
        for buffer in &root.buffers {
            let fallback = meshopt(&buffer.extensions).is_some_and(|extension| extension["fallback"] == true);
            buffers.push(
                match buffer
                    .uri
                    .as_deref()
                    .filter(|_| !fallback)
                    .map(|uri| follow(uri, |name| store.find(folder, name)))
                    .transpose()?
                {
                    Some(Target::Bytes(bytes)) => bytes,
                    Some(Target::File(path)) => {
                        let bytes = store.read(&path).map_err(|cause| format!("{}: {cause}", files::name(&path)))?;
                        used.push(path);
                        bytes
                    }
                    None => binary.take_if(|_| !fallback).unwrap_or_default(),
                },
            );
        }
        Self::new(root, buffers.into())
    }

    /// With each buffer as it is stored.
    pub fn new(root: &'a Root, buffers: Cow<'a, [Vec<u8>]>) -> Outcome<Self> {
        let mut data = Self { root, buffers, decompressed: HashMap::new() };
        for (view, extension) in root.buffer_views.iter().map(|view| meshopt(&view.extensions)).enumerate() {
            if let Some(extension) = extension {
                let field = |name: &str| index(&extension[name]).unwrap_or(0);
                let source = data.slice(field("buffer"), field("byteOffset") as u64, field("byteLength") as u64)?;
                let bytes = decompress(source, field("count"), field("byteStride"), &extension);
                let bytes =
                    bytes.ok_or_else(|| format!("the meshopt data of view {view} is damaged; export it again"))?;
                data.decompressed.insert(view, bytes);
            }
        }
        Ok(data)
    }

    fn slice(&self, buffer: usize, offset: u64, length: u64) -> Outcome<&[u8]> {
        let bytes = get(&self.buffers, buffer, "buffer")?;
        bytes.get(offset as usize..).and_then(|rest| rest.get(..length as usize)).ok_or_else(|| {
            format!(
                "{length} bytes at {offset} lie outside buffer {buffer}, which has {}; copy or export it again",
                bytes.len()
            )
        })
    }

    /// A view's bytes, and its stride if it has one.
    pub fn view(&self, index: usize) -> Outcome<(&[u8], Option<usize>)> {
        let view = get(&self.root.buffer_views, index, "buffer view")?;
        let bytes = match self.decompressed.get(&index) {
            Some(bytes) => bytes,
            None => {
                self.slice(view.buffer.value(), view.byte_offset.map_or(0, |offset| offset.0), view.byte_length.0)?
            }
        };
        Ok((bytes, view.byte_stride.map(|stride| stride.0).filter(|&stride| stride > 0)))
    }

    /// Each buffer as it is stored. One that only stands for what meshopt decompresses is empty.
    pub fn into_buffers(self) -> Vec<Vec<u8>> {
        self.buffers.into_owned()
    }

    /// How many bytes there are in all.
    pub fn size(&self) -> usize {
        self.buffers.iter().chain(self.decompressed.values()).map(Vec::len).sum()
    }
}

fn decompress(source: &[u8], count: usize, stride: usize, extension: &Value) -> Option<Vec<u8>> {
    // The codec cannot do better than this, so a larger claim is not worth memory.
    const BEST_RATIO: usize = 1024;
    let size = count.checked_mul(stride).filter(|&size| size / BEST_RATIO <= source.len())?;
    let mode = extension["mode"].as_str()?;
    if mode != "ATTRIBUTES" {
        let mut indices = vec![0u32; matches!(stride, 2 | 4).then_some(count)?];
        match mode {
            "TRIANGLES" if count.is_multiple_of(3) => indexcodec::decode_index_buffer(&mut indices, source).ok()?,
            "INDICES" => indexcodec::decode_index_sequence(&mut indices, source).ok()?,
            _ => return None,
        }
        return Some(indices.iter().flat_map(|index| index.to_le_bytes().into_iter().take(stride)).collect());
    }
    let mut words = vec![0u32; (stride.is_multiple_of(4) && (4..=256).contains(&stride)).then_some(size / 4)?];
    vertexcodec::decode_vertex_buffer(bytemuck::cast_slice_mut(&mut words), count, stride, source).ok()?;
    match (extension["filter"].as_str().unwrap_or("NONE"), stride) {
        ("NONE", _) => {}
        ("OCTAHEDRAL", 4) => vertexfilter::decode_filter_oct8(bytemuck::cast_slice_mut(&mut words)),
        ("OCTAHEDRAL", 8) => vertexfilter::decode_filter_oct16(bytemuck::cast_slice_mut(&mut words)),
        ("QUATERNION", 8) => vertexfilter::decode_filter_quat(bytemuck::cast_slice_mut(&mut words)),
        ("COLOR", 4) => vertexfilter::decode_filter_color8(bytemuck::cast_slice_mut(&mut words)),
        ("COLOR", 8) => vertexfilter::decode_filter_color16(bytemuck::cast_slice_mut(&mut words)),
        ("EXPONENTIAL", _) => vertexfilter::decode_filter_exp(&mut words),
        _ => return None,
    }
    Some(bytemuck::cast_slice(&words).to_vec())
}
