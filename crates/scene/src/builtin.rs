//! The shapes, environments and presets that need no file.

mod environments;
mod glaze;
mod shapes;

use std::path::Path;
use std::sync::{Arc, LazyLock};

pub use environments::{ENVIRONMENTS, environment};
use glam::Mat4;
pub use shapes::SHAPES;

use crate::{Geometry, Image, Material, MaterialFile, Mesh, Part};

macro_rules! presets {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../../assets/presets/", $name, ".toml")))),*]
    };
}

/// How many of the presets, from the first, are glazes and finishes that follow the mesh's shape.
pub const FINISHES: usize = 24;
/// The one that the window gives to a mesh with no material.
pub const FIRST_FINISH: &str = PRESETS[0].0;

const PRESETS: [(&str, &str); 40] = presets!(
    "longquan-celadon",
    "guan-crackle",
    "rust-tenmoku",
    "flowing-cobalt",
    "oxblood",
    "honey",
    "satin-white",
    "hares-fur",
    "cinnabar-lacquer",
    "black-lacquer",
    "violin-varnish",
    "clear-varnish",
    "tin-glaze",
    "jun",
    "shino",
    "jade-celadon",
    "oil-spot-tenmoku",
    "copper-lustre",
    "brushed-brass",
    "metallic-paint",
    "running-cobalt",
    "ash-glaze",
    "jian-fur",
    "stoneware",
    "celadon",
    "tenmoku",
    "porcelain",
    "cobalt",
    "red-lacquer",
    "amber-varnish",
    "rough-plastic",
    "wet-stone",
    "gilding",
    "wet-terracotta",
    "varnished-lacquer",
    "overglaze",
    "paper-red",
    "paper-green",
    "paper-absorption",
    "paper-albedo"
);

/// Each preset's name, and a line about it.
pub fn presets() -> impl Iterator<Item = (&'static str, &'static str)> {
    PRESETS.into_iter().map(|(name, text)| (name, text.lines().next().unwrap_or_default().trim_start_matches("# ")))
}

/// A name in lower case, with hyphens for its spaces and underscores.
pub(crate) fn slug(name: &str) -> String {
    name.to_lowercase().replace([' ', '_'], "-")
}

/// The preset of this name. Letter case is free, and a space or an underscore may stand for a hyphen.
pub fn preset(name: &str) -> Option<Material> {
    let name = slug(name);
    MaterialFile::parse(PRESETS.iter().find(|preset| preset.0 == name)?.1, Path::new(".")).ok()?.whole
}

/// A square picture of each of the [`FINISHES`], side by side. `cargo xtask figures thumbnails` draws it.
pub fn thumbnails() -> Option<Arc<Image>> {
    Image::embedded("thumbnails".into(), include_bytes!("../../../assets/presets/thumbnails.jpg").into()).ok()
}

/// What a mesh with no material gets: the `celadon` preset, or its own vertex colours under a clear coat.
pub fn unassigned(vertex_colors: bool) -> Material {
    if !vertex_colors {
        static CELADON: LazyLock<Material> = LazyLock::new(|| preset("celadon").unwrap_or_default());
        return CELADON.clone();
    }
    let mut material = Material { vertex_colors, ..Material::default() };
    (material.base.albedo, material.base.apparent) = (1.0.into(), true);
    material
}

fn with_material(geometry: Geometry, material: Material) -> Mesh {
    let part = Part { geometry: Arc::new(geometry), material: 0, instances: vec![Mat4::IDENTITY] };
    Mesh { parts: vec![part], materials: vec![("default".into(), material)], is_builtin: true, ..Mesh::default() }
}

/// One of [`SHAPES`], in the `celadon` preset.
pub fn shape(name: &str) -> Option<Mesh> {
    Some(with_material(shapes::geometry(name)?, unassigned(false)))
}

/// A flat sheet 2 high and 2 × `aspect` wide whose normals ripple through every angle, for timing a whole screen.
pub fn rippled_sheet(aspect: f32) -> Mesh {
    with_material(shapes::rippled_sheet(aspect), unassigned(false))
}

/// What the window opens on: the vase, in a glaze that pools and thins.
pub fn opening_scene() -> Mesh {
    with_material(shapes::vase(), glaze::pooled())
}
