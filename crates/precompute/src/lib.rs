//! The optics of rough, absorbing coats over a diffuse base, on the CPU.
//!
//! - [`optics`] and [`Interface`]: Fresnel, GGX, and scattering at one rough interface.
//! - [`Stack`]: the random walk that every approximation is judged against.
//! - [`bake`]: measures one coat over its whole range and compresses the result into [`Tables`].
//! - [`Response`]: a whole untextured stack reduced to functions of one angle, by the adding method.
//!
//! Directions are unit vectors with +z along the normal. `cos` is always a cosine with the normal.

mod adding;
#[doc(hidden)]
pub mod aims;
pub mod bake;
mod disc;
pub mod grid;
mod haze;
mod interface;
mod layer;
mod measure;
#[doc(hidden)]
pub mod memo;
pub mod optics;
#[doc(hidden)]
pub mod parameters;
mod pca;
mod response;
#[doc(hidden)]
pub mod solver;
mod stack;
mod table;
mod tables;
mod walk;

pub use interface::{Fate, Interface, Ray, Scattering};
pub use response::{Response, ResponseSample};
pub use stack::{Coat, Stack};
pub use table::{Table, TableError};
pub use tables::Tables;
pub use walk::Reflectance;
