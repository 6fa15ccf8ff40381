//! What the tests and the studies share: running the built viewer, writing materials, and measures of error.
//!
//! Nothing here is released; it serves this workspace only.

pub mod accuracy;
mod batch;
pub mod desktop;
pub mod driver;
mod layout;
mod materials;
pub mod objects;
pub mod scenes;
mod statistics;
pub mod swatches;
pub mod sweep;
mod truths;
mod viewer;

pub use layout::{Layout, parse_wgsl, wgsl_layout, wgsl_struct};
pub use materials::{CLEAR, Coat, grey_material, grey_stack, material};
pub use statistics::{assert_below, assert_pinned, box_means, chi_squared, grid_direction, relative_error, worst};
pub use truths::Truth;
pub use viewer::{Viewer, output};
