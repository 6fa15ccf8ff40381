//! Files: reading, decoding text, following references, and atomic writes.

mod archive;
mod names;
mod reference;
mod store;
mod writing;

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use platform::disk;

pub(crate) use self::reference::Shares;
pub(crate) use self::store::Store;
pub use self::writing::{Batch, check_writable, write_atomically};
use crate::error::Outcome;
use crate::{Error, limits};

/// What a file holds, told by its extension.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// OBJ, glTF, PLY or STL, or an archive that holds one.
    Mesh,
    /// An equirectangular picture.
    Environment,
    /// A material file.
    Material,
    /// A picture to use as a texture.
    Texture,
}

impl Kind {
    /// The extensions of this kind, in lower case; those of meshes from the richest down. EXR can be either kind of
    /// picture.
    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Mesh => &["glb", "gltf", "obj", "ply", "stl", "zip"],
            Self::Environment => &["hdr", "exr"],
            Self::Material => &["toml"],
            Self::Texture => &["png", "jpg", "jpeg", "webp", "tga", "bmp", "tif", "tiff", "ktx2", "exr"],
        }
    }

    /// The kind of a file.
    pub fn of(path: &Path) -> Result<Self, Error> {
        let extension = extension(path);
        let kinds = [Self::Mesh, Self::Environment, Self::Material, Self::Texture];
        kinds.into_iter().find(|kind| kind.extensions().contains(&extension.as_str())).ok_or_else(|| {
            let known =
                "a mesh (.obj, .gltf, .glb, .ply, .stl, .zip), an environment (.hdr, .exr) or a material (.toml)";
            Error::at(path)(format!("this kind of file is not supported; use {known}"))
        })
    }
}

/// A path's extension in lower case.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// A path's last component.
pub fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Whether it has no extension and no folder, and so is the name of something built in.
pub fn is_bare(path: &Path) -> bool {
    path.extension().is_none() && path.components().count() == 1
}

/// Where a file that another in `folder` refers to should be, whether or not it is.
pub(crate) fn beside(folder: &Path, reference: &str) -> PathBuf {
    canonical(folder).join(reference::plain(reference))
}

/// The folder that a file is in; never empty.
pub fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn unreadable(error: std::io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => "there is no such file; check the path".to_owned(),
        ErrorKind::OutOfMemory => "there is not enough memory to read it; export less, or free some".to_owned(),
        _ => format!("cannot be read ({error}); check its permissions"),
    }
}

/// The length of a file that may be read.
fn length(path: &Path) -> Outcome<u64> {
    let platform::Status { is_file, bytes, .. } = disk::status(path).map_err(unreadable)?;
    if !is_file {
        return Err("this is a folder or a device; name a file".into());
    }
    if bytes > limits::FILE_BYTES {
        return Err(format!("it has {bytes} bytes and the limit is {}; export less", limits::FILE_BYTES));
    }
    Ok(bytes)
}

pub(crate) fn read(path: &Path) -> Outcome<Vec<u8>> {
    length(path)?;
    disk::read(path).map_err(unreadable)
}

/// Enough of a file to hold its header, and its whole length.
pub(crate) fn read_start(path: &Path) -> Outcome<(Vec<u8>, u64)> {
    let length = length(path)?;
    Ok((disk::read_start(path, 1 << 16).map_err(unreadable)?, length))
}

/// Reads a text file in any encoding that [`decode_text`] knows.
pub fn read_text(path: &Path) -> Result<String, Error> {
    read(path).map(decode_text).map_err(Error::at(path))
}

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and otherwise Windows-1252.
pub fn decode_text(bytes: Vec<u8>) -> String {
    let utf32 = |unit: fn([u8; 4]) -> u32| {
        let units = bytes.as_chunks().0.iter();
        units.map(|&bytes| char::from_u32(unit(bytes)).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    let mut text: String = match bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] | [1..=0xFF, 0, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=0xFF, ..] => utf32(u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..=0xFF, 0, ..] => encoding_rs::UTF_16LE.decode(&bytes).0.into_owned(),
        [0xFE, 0xFF, ..] | [0, 1..=0xFF, ..] => encoding_rs::UTF_16BE.decode(&bytes).0.into_owned(),
        _ => String::from_utf8(bytes).unwrap_or_else(|error| {
            let bytes = error.as_bytes();
            encoding_rs::WINDOWS_1252.decode(bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes)).0.into_owned()
        }),
    };
    // Byte-order marks at the start, and the padding or end-of-file mark of old tools at the end.
    text.truncate(text.trim_end_matches(['\0', '\x1A']).len());
    text.drain(..text.len() - text.trim_start_matches('\u{FEFF}').len());
    text
}

/// The same file's absolute path, with links among its folders followed, so that paths can be compared.
pub fn absolute(path: &Path) -> PathBuf {
    match (disk::resolved(folder(path)), path.file_name()) {
        (Ok(folder), Some(name)) => folder.join(name),
        _ => disk::absolute(path).unwrap_or_else(|_| path.to_owned()),
    }
}

/// How a file in `folder` refers to `path`: relative where that is possible, with forward slashes.
pub(crate) fn reference(folder: &Path, path: &Path) -> String {
    reference::write(&canonical(folder).to_string_lossy(), &path.to_string_lossy())
}

/// The same as [`absolute`], but a link that the path itself names is followed too.
pub fn canonical(path: &Path) -> PathBuf {
    disk::resolved(path).unwrap_or_else(|_| absolute(path))
}
