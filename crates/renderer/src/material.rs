//! Turning a material into what its shader needs: the coats that count, its route, its textures and its bindings.

pub(crate) mod binding;
mod coloring;
mod describe;
mod effective;
pub(crate) mod filtering;
mod gltf_color;
pub(crate) mod kernels;
pub(crate) mod maps;
mod pack;
pub(crate) mod setting;
pub(crate) mod solved;
mod textures;
pub(crate) mod traits;

pub use self::coloring::{Coloring, hold_albedo, hold_color, lay_coats, shaded_albedo, tint_for};
pub(crate) use self::describe::walk_length;
pub use self::describe::{describe, stack};
pub use self::effective::{dropped_coats, effective, is_locked, unshown_finishes, untextured};
pub(crate) use self::effective::{is_held, is_procedural, matte};
pub use self::solved::collapsed;
