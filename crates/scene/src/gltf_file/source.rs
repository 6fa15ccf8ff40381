//! What a mesh keeps of the glTF that it was read from.

use std::path::PathBuf;
use std::sync::Arc;

use super::buffers::{Target, follow};
use crate::error::Outcome;
use crate::files::Store;

/// Where one of a mesh's parts is in the document.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct SourcePart {
    pub mesh: usize,
    pub primitive: usize,
}

/// Where one of a mesh's materials is in the document.
#[derive(Clone, Copy)]
pub struct SourceMaterial {
    /// None for what primitives without a material wear.
    pub index: Option<usize>,
    /// The document's sets of coordinates that its two are.
    pub uv_sets: [usize; 2],
    /// The number and the turn of the object that wears it, if the document was written from a set.
    pub object: Option<(usize, f32)>,
}

/// A glTF file as it was when it was read.
pub struct GltfSource {
    pub(crate) text: String,
    pub(crate) buffers: Vec<Vec<u8>>,
    pub(crate) store: Arc<Store>,
    pub(crate) folder: PathBuf,
    /// In the order of the mesh's own.
    pub(crate) parts: Vec<SourcePart>,
    pub(crate) materials: Vec<SourceMaterial>,
}

impl GltfSource {
    /// Whether it holds anything that a mesh made from it does not, such as an animation.
    pub fn has_more_than_meshes(&self) -> bool {
        self.has_variants() || ["animations", "skins", "cameras"].iter().any(|key| self.has_key(key))
    }

    /// Whether its primitives may take turns at several materials.
    pub fn has_variants(&self) -> bool {
        self.has_key("KHR_materials_variants")
    }

    fn has_key(&self, key: &str) -> bool {
        self.text.contains(&format!("\"{key}\""))
    }

    /// The bytes of the picture at a URI.
    pub(crate) fn picture(&self, uri: &str) -> Outcome<Vec<u8>> {
        match follow(uri, |reference| self.store.find_picture(&self.folder, reference))? {
            Target::Bytes(bytes) => Ok(bytes),
            Target::File(path) => self.store.read(&path).map_err(|cause| format!("{uri}: {cause}")),
        }
    }
}

impl std::fmt::Debug for GltfSource {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "glTF of {} parts", self.parts.len())
    }
}
