//! What a material file holds, and the words that it names its choices with.

use std::collections::BTreeMap;

use super::staging::Staging;
use crate::{Blend, Glaze, Material, Named, Pose, Scattering, Wrap};

/// The newest that is read. A file is written in the oldest that holds it.
pub(crate) const VERSION: i64 = 3;

pub(crate) const SCATTERINGS: [(&str, Scattering); 2] =
    [("single", Scattering::Single), ("multiple", Scattering::Multiple)];

pub(crate) const BLENDS: [(&str, Blend); 3] =
    [("opaque", Blend::Opaque), ("mask", Blend::Mask), ("blend", Blend::Blend)];

pub(crate) const WRAPS: [(&str, Wrap); 3] =
    [("repeat", Wrap::Repeat), ("clamp", Wrap::Clamp), ("mirror", Wrap::Mirror)];

pub(crate) const FILTERS: [(&str, bool); 2] = [("linear", false), ("nearest", true)];

/// What lies under a decal of normals where there is no map.
pub(crate) const NO_MAP: &str = "none";

pub(crate) const CHANNELS: [(&str, usize); 4] = [("r", 0), ("g", 1), ("b", 2), ("a", 3)];

/// The materials to give a mesh.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MaterialFile {
    /// Replaces every material that is not named.
    pub whole: Option<Material>,
    /// Replaces the mesh's material of each name.
    pub named: BTreeMap<String, Material>,
    /// The meshes of a set.
    pub objects: Vec<Object>,
    /// The mesh, the light and the camera that they were saved with.
    pub scene: Staging,
}

/// One `[[object]]` table.
#[derive(Clone, Debug, PartialEq)]
pub struct Object {
    /// No other has it.
    pub name: String,
    /// A file or a built-in shape.
    pub mesh: Named,
    /// With none, it has the file's top-level material, or else its mesh's own.
    pub glaze: Option<Glaze<MaterialFile>>,
    /// Where it stands.
    pub pose: Pose,
}
