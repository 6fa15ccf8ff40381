//! The passes. Each owns its pipelines, makes its own bindings, and lists its programs for the catalogue.

pub mod accumulate;
pub mod bake;
pub mod compose;
pub mod convert;
pub mod copy;
pub mod develop;
pub mod difference;
pub mod evaluate;
pub mod ground;
pub mod mesh;
pub mod mirror;
pub mod reduce;
pub mod shadow;
pub mod trace;
