//! Zip archives, read in memory. Their names are only ever looked up, so none can lead to the disk.

use std::collections::HashMap;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use zip::{CompressionMethod, ZipArchive};

use super::names::Listing;
use super::{Kind, decode_text, extension};
use crate::error::Outcome;
use crate::limits;

/// A path may have at most this many parts, so that listing its folders takes linear time.
const DEEPEST: usize = 64;

/// The archive's bytes, for each thread that unpacks from it.
#[derive(Clone)]
struct Bytes(Arc<Vec<u8>>);

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

struct Entry {
    zip: usize,
    index: usize,
    size: u64,
}

/// An archive, together with any that was opened inside it.
#[derive(Default)]
pub struct Archive {
    zips: Vec<ZipArchive<Cursor<Bytes>>>,
    entries: HashMap<PathBuf, Entry>,
    folders: HashMap<PathBuf, Arc<Listing>>,
    unpacked: AtomicU64,
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!("the archive is cut short or damaged ({error}); download or pack it again")
}

impl Archive {
    /// Also returns its meshes, with the one to show first. Download sites wrap the author's archive in their own, so
    /// one with no mesh has its largest archive opened in place.
    pub fn open(bytes: Vec<u8>) -> Outcome<(Self, Vec<PathBuf>)> {
        let mut archive = Self::default();
        archive.add(bytes, Path::new(""))?;
        if let ([], [inner, ..]) = (&archive.meshes()[..], &archive.ranked(&["zip"])[..]) {
            let bytes = archive.read(inner);
            let added = bytes.and_then(|bytes| archive.add(bytes, inner.parent().unwrap_or(inner)));
            added.map_err(|cause| format!("{}: {cause}", inner.display()))?;
        }
        let meshes = archive.meshes();
        if meshes.is_empty() {
            let foreign =
                archive.ranked(&["fbx", "blend", "dae", "usdz", "usd", "3mf", "3ds", "max", "step", "rar", "7z"]);
            let found = foreign.first().map(|path| format!(", only {}", path.display())).unwrap_or_default();
            return Err(format!("it holds no OBJ, glTF, PLY or STL file{found}; download or export one of those"));
        }
        Ok((archive, meshes))
    }

    fn add(&mut self, bytes: Vec<u8>, folder: &Path) -> Outcome<()> {
        let zip = ZipArchive::new(Cursor::new(Bytes(Arc::new(bytes)))).map_err(damaged)?;
        if zip.len() > limits::ARCHIVE_FILES {
            return Err(format!("it holds {} files and the limit is {}; unpack it", zip.len(), limits::ARCHIVE_FILES));
        }
        for index in 0..zip.len() {
            let entry = zip.by_index_data(index).map_err(damaged)?;
            let stored = entry.name_raw();
            // In East Asian code pages a backslash may be half of a character.
            let splits = |byte: &u8| {
                *byte == b'/' || (*byte == b'\\' && !stored.contains(&b'/') && str::from_utf8(stored).is_ok())
            };
            let parts: Vec<&[u8]> = stored.split(splits).filter(|part| !matches!(*part, b"" | b"." | b"..")).collect();
            let is_finders = |part: &&[u8]| *part == b"__MACOSX" || part.starts_with(b"._");
            if !entry.is_file() || parts.len() > DEEPEST || parts.iter().any(is_finders) {
                continue;
            }
            let mut path = folder.to_owned();
            for part in parts {
                let name = decode_text(part.to_vec()).replace(['\\', '/', ':'], "_");
                if let Some(listing) = Arc::get_mut(self.folders.entry(path.clone()).or_default()) {
                    listing.add(name.as_ref(), part);
                }
                path.push(name);
            }
            self.entries.insert(path, Entry { zip: self.zips.len(), index, size: entry.size() });
        }
        self.zips.push(zip);
        Ok(())
    }

    /// The files with these extensions, in their order and then from the largest down.
    fn ranked(&self, extensions: &[&str]) -> Vec<PathBuf> {
        let rank = |(path, entry): (&PathBuf, &Entry)| {
            Some((extensions.iter().position(|own| *own == extension(path))?, u64::MAX - entry.size, path.clone()))
        };
        let mut found: Vec<_> = self.entries.iter().filter_map(rank).collect();
        found.sort();
        found.into_iter().map(|(.., path)| path).collect()
    }

    fn meshes(&self) -> Vec<PathBuf> {
        self.ranked(&Kind::Mesh.extensions().iter().copied().filter(|own| *own != "zip").collect::<Vec<_>>())
    }

    pub fn listing(&self, folder: &Path) -> Arc<Listing> {
        self.folders.get(folder).cloned().unwrap_or_default()
    }

    pub fn has(&self, path: &Path) -> bool {
        self.entries.contains_key(path)
    }

    pub fn read(&self, path: &Path) -> Outcome<Vec<u8>> {
        let &Entry { zip, index, size } = self.entries.get(path).ok_or("the archive has no such file")?;
        let within = |unpacked: u64| unpacked.checked_add(size).filter(|&sum| sum <= limits::UNPACKED_BYTES);
        if self.unpacked.try_update(Ordering::Relaxed, Ordering::Relaxed, within).is_err() {
            let limit = limits::UNPACKED_BYTES;
            return Err(format!(
                "it unpacks to {size} bytes and the limit for a whole archive is {limit}; unpack it yourself"
            ));
        }
        let mut zip = self.zips[zip].clone();
        let entry = zip.by_index_data(index).map_err(damaged)?;
        if entry.encrypted() {
            return Err("it is locked with a password; unpack it yourself".into());
        }
        let method = entry.compression();
        if ![CompressionMethod::STORE, CompressionMethod::DEFLATE, CompressionMethod::DEFLATE64].contains(&method) {
            let others = [
                (CompressionMethod::BZIP2, "bzip2"),
                (CompressionMethod::LZMA, "LZMA"),
                (CompressionMethod::ZSTD, "Zstandard"),
                (CompressionMethod::XZ, "XZ"),
                (CompressionMethod::PPMD, "PPMd"),
            ];
            let name = others.iter().find(|other| other.0 == method).map_or(method.to_string(), |other| other.1.into());
            return Err(format!("its compression, {name}, is not supported; unpack it, or pack it with Deflate"));
        }
        // The declared size only bounds the reading: memory is taken as bytes really come.
        let mut bytes = Vec::new();
        zip.by_index(index).map_err(damaged)?.take(size + 1).read_to_end(&mut bytes).map_err(damaged)?;
        if bytes.len() as u64 == size { Ok(bytes) } else { Err(damaged("its size is not the declared one")) }
    }
}
