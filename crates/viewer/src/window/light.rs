//! How the scene is lit and exposed. It is saved, undone and recovered with the materials.

use renderer::View;

use crate::inputs::Named;

#[derive(Clone, Debug, PartialEq)]
pub struct Light {
    pub environment: Named,
    pub split_sum: bool,
    /// Whether the mesh's own lamps shine.
    pub mesh_lamps: bool,
    /// Only the settings that [`relit`] takes differ from their defaults.
    pub view: View,
}

/// `view` in the light of another. Its model, and what that is compared with, stay.
pub fn relit(view: &View, other: &View) -> View {
    let View {
        lighting,
        reflections,
        ground,
        background,
        clamp,
        suns,
        lamps,
        rotation,
        blur,
        exposure,
        tone_map,
        msaa,
        ..
    } = other.clone();
    View {
        lighting,
        reflections,
        ground,
        background,
        clamp,
        suns,
        lamps,
        rotation,
        blur,
        exposure,
        tone_map,
        msaa,
        ..view.clone()
    }
}

impl Light {
    pub fn new(environment: Named, [split_sum, mesh_lamps]: [bool; 2], view: &View) -> Self {
        Self { environment, split_sum, mesh_lamps, view: relit(&View::default(), view) }
    }
}

impl Default for Light {
    fn default() -> Self {
        Self::new(Named::Builtin("studio".into()), [false; 2], &View::default())
    }
}
