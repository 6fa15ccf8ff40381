//! Real-time shading of rough, absorbing coats over a diffuse base, for wgpu.
//!
//! Join [`WGSL`] to your own shader, bind [`Tables`], and call `celadon_prepare` once a pixel, `celadon_light` for
//! each light and `celadon_environment` for image-based light. The functions take textures as arguments and declare no
//! bindings. `examples/sphere.rs` is a whole program, and `docs/integration.md` lists the calls.
//!
//! [`Environment`] prefilters an environment for those calls. [`Collapsed`] reduces one to four untextured coats to a
//! single small texture, and [`Tabulated`] does the same for coats that are textured, partial or over metal. Everything
//! borrows the caller's device, and needs no optional feature.

mod collapsed;
mod environment;
mod tables;
mod tabulated;
mod upload;

pub use collapsed::Collapsed;
pub use environment::{Environment, EnvironmentError, Source, Sources};
#[doc(hidden)]
pub use environment::{MOST_SPOTS, Spot};
pub use precompute::solver::{CollapsedFit, CollapsedUniform, TabulatedUniform};
pub use precompute::{Coat, Scattering, Stack};
pub use tables::Tables;
pub use tabulated::{Ranges, RangesError, Tabulated};

/// The BRDF of one coat, with importance sampling: functions and structs, with no bindings or entry points.
pub const WGSL: &str = include_str!(concat!(env!("OUT_DIR"), "/coat.wgsl"));

/// Follows [`WGSL`], and adds stacks of coats: those that are [`Collapsed`], and those that combine per pixel.
pub const WGSL_STACKS: &str = concat!(
    include_str!(concat!(env!("OUT_DIR"), "/collapsed.wgsl")),
    include_str!(concat!(env!("OUT_DIR"), "/stack.wgsl"))
);

/// Follows [`WGSL`] and [`WGSL_STACKS`], and adds the functions for a material that is [`Tabulated`]. Those that
/// `docs/integration.md` lists are released. The rest are their helpers, and may change.
pub const WGSL_TABULATED: &str = include_str!(concat!(env!("OUT_DIR"), "/tabulated.wgsl"));

/// The first part of [`WGSL_STACKS`], for this workspace's exporter. It is not released.
#[doc(hidden)]
pub const UNSTABLE_WGSL_COLLAPSED: &str = include_str!(concat!(env!("OUT_DIR"), "/collapsed.wgsl"));

/// Follows [`WGSL`], and adds the lookups into an [`Environment`].
pub const WGSL_ENVIRONMENT: &str = include_str!(concat!(env!("OUT_DIR"), "/environment.wgsl"));
