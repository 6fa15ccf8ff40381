//! From a material's numbers to what its shader needs. This module serves the workspace, and is not released.
//!
//! A host describes a material with a [`Description`]. [`Description::plan`] chooses its route, which is cheap, and
//! [`Plan::solve`] computes that route's constants and table. The renderer and `shading` call these directly, and the
//! plugins call them through WebAssembly. `docs/model.md` has the formulas.

mod axes;
mod buried;
mod collapsed;
mod curves;
mod description;
mod fit;
mod haze_lobe;
mod mixture;
mod plan;
mod tabulated;
mod traits;

pub use self::axes::Axis;
pub use self::collapsed::{Collapsed, CollapsedUniform};
pub use self::description::{CoatDescription, Description, Values};
pub use self::fit::CollapsedFit;
pub use self::mixture::MeanResponse;
pub use self::plan::{Plan, Solution};
pub use self::tabulated::{Recipe, Tabulated, TabulatedUniform};
pub use self::traits::{Route, Traits};
pub use crate::layer::{Layer, LayerStack};
pub use crate::tables::for_shading as table;
