//! What the renderer has baked of a material for export.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{Vec3, Vec4};

use super::plain::Plain;
use crate::Material;

/// For each part that wears a material, by its index in the mesh: a value for each of its vertices.
pub type PerVertex<T> = BTreeMap<usize, Vec<T>>;

/// A material as an engine's plugin takes it: with no pattern, pooling, absent coat or `color_under`.
pub struct Portable {
    /// Its inputs, of which those that are `in_vertices` give only their ranges.
    pub material: Material,
    /// T̄01 T̄10, R̄10 and the haze's colour of the coats that its colour appears under, if those are not its own.
    pub coloring: Option<[Vec3; 3]>,
    /// Inputs by their place in [`Material::inputs`], each with its way through its range.
    pub in_vertices: Vec<(usize, PerVertex<f32>)>,
}

/// What baking has added to the vertices of a material's parts. It may have split them too.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Additions {
    /// Which of their two UV sets was unwrapped for it.
    pub uv_set: Option<usize>,
    /// Whether their tangents were made for it.
    pub tangents: bool,
    /// Whether the exact material would look different with those, and so must be read without.
    pub are_hidden: bool,
}

/// What was worked out for one material.
#[derive(Default)]
pub struct Baked {
    /// None if the mesh's own glTF has it already; see [`super::is_kept`].
    pub plain: Option<Plain>,
    /// What `plain` is multiplied by, in place of the mesh's own colours.
    pub colors: Option<PerVertex<Vec4>>,
    /// None if the material is portable as it is.
    pub portable: Option<Portable>,
    /// None if the vertices serve as they are in the mesh's file.
    pub additions: Option<Additions>,
    /// The name and the material that it is one region of, if that has zones.
    pub whole: Option<Arc<(String, Material)>>,
}

impl Baked {
    pub(super) fn hides_additions(&self) -> bool {
        self.additions.is_some_and(|own| own.are_hidden)
    }
}
