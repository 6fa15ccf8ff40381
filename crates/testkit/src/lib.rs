//! What the tests and the studies share: running the built viewer, writing materials, and measures of error.
//!
//! Nothing here is released; it serves this workspace only.

pub mod accuracy;
pub mod desktop;
pub mod driver;
mod layout;
mod materials;
pub mod objects;
pub mod scenes;
mod statistics;
pub mod swatches;
pub mod sweep;
mod viewer;

pub use layout::{Layout, parse_wgsl, wgsl_layout};
pub use materials::{CLEAR, Coat, grey_material, grey_stack, material};
pub use statistics::{assert_below, assert_pinned, chi_squared, grid_direction, relative_error, worst};
pub use viewer::{Viewer, output};
