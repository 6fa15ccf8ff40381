//! Meshes, textures, environments and material files, read into plain data.
//!
//! Every reader returns an [`Error`] that names the file, or a value together with warnings about what it left out.

pub mod builtin;
mod camera;
mod decode;
mod environment;
mod error;
pub mod files;
mod geometry;
pub mod gltf_export;
mod gltf_file;
mod image;
mod lamp;
pub mod library;
pub mod limits;
mod material;
mod material_file;
mod mesh;
mod mesh_file;
mod named;
mod normals;
mod obj_file;
pub mod picture_file;
mod pixels;
mod ply_file;
mod polygons;
pub mod search;
mod set;
mod stl_file;
mod survey;
mod tangents;
mod text;
mod winding;

pub use camera::FileCamera;
pub use environment::Environment;
pub use error::Error;
pub use gltf_file::GltfSource;
pub use image::{Image, Origin, linear_from_srgb, srgb_from_linear};
pub use lamp::{Lamp, LampKind};
pub use material::{
    Base, Blend, Coat, Dip, Extent, Finish, Glaze, Input, Map, Material, Motif, Overrides, Pattern, Projection,
    Scattering, Side, Slot, Source, Sticker, Texture, Wrap, Zone, Zoning, parse_color,
};
pub use material_file::{Draft, LAMPS_KEY, Reading, Setting, Staging};
pub use mesh::{Hit, Mesh, Part, Up};
pub use named::Named;
pub use set::{Body, Member, Pose};

pub use self::geometry::Geometry;
pub use self::material_file::format::{MaterialFile, Object};
pub use self::pixels::Pixels;
pub use self::text::decimal;
