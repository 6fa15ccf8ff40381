//! How the scene is lit and exposed. It is saved, undone and recovered with the materials.

use renderer::View;

use crate::inputs::Named;

#[derive(Clone, Debug, PartialEq)]
pub struct Light {
    pub environment: Named,
    pub split_sum: bool,
    /// Only the settings that [`relit`] takes differ from their defaults.
    pub view: View,
}

/// `view` in the light of another. Its model, and what that is compared with, stay.
pub fn relit(view: &View, other: &View) -> View {
    let View { lighting, ground, background, clamp, suns, rotation, blur, exposure, tone_map, msaa, .. } =
        other.clone();
    View { lighting, ground, background, clamp, suns, rotation, blur, exposure, tone_map, msaa, ..view.clone() }
}

impl Light {
    pub fn new(environment: Named, split_sum: bool, view: &View) -> Self {
        Self { environment, split_sum, view: relit(&View::default(), view) }
    }
}

impl Default for Light {
    fn default() -> Self {
        Self::new(Named::Builtin("studio".into()), false, &View::default())
    }
}
