//! The exposure that suits a mesh's own lamps. glTF has those in candela and lux, so they may be of any brightness.

use scene::{Mesh, Named};

/// In stops. It shows white paint as white where the lamps light it well. Any environment but `none` counts as a
/// radiance of 1, so lamps that are faint beside it change nothing.
pub fn suited(mesh: &Mesh, environment: &Named) -> f32 {
    let (lamplight, is_dark) = (mesh.lamplight(), *environment == Named::Builtin("none".into()));
    let stops = if lamplight > 0.0 { -(lamplight + f32::from(!is_dark)).log2() } else { 0.0 };
    (4.0 * stops.clamp(-40.0, 40.0)).round() / 4.0 + 0.0
}
