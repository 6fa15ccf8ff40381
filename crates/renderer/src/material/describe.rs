//! A material as plain numbers and ranges, which is how the solver takes it.

use glam::Vec3;
use precompute::solver::{CoatDescription, Description, LayerStack, Values};
use scene::{Coat, Dip, Finish, Input, Material, Scattering, Slot};

use super::effective::is_held;

fn values(input: &Input, slot: Slot) -> Values {
    let reach = |layer: &Input| layer.map.as_ref().map_or([layer.value; 2], |map| map.reach(slot));
    let ends =
        input.layers().flat_map(reach).map(|end| slot.clamp(if slot.is_color() { end } else { Vec3::splat(end.x) }));
    let widen = |[least, most]: [f32; 2], end: Vec3| [least.min(end.min_element()), most.max(end.max_element())];
    let range = input.map.is_some().then(|| ends.fold([f32::MAX, f32::MIN], widen));
    // Finding a texture's mean takes a scan, so it is skipped for the parameters that no solution depends on.
    let needs_mean = !slot.is_vector() && (slot.is_of_coat() || matches!(slot, Slot::Albedo | Slot::Metallic));
    Values { mean: if needs_mean { input.mean(slot) } else { input.value }, range, differentiated: false }
}

/// Describes an [`effective`](super::effective()) material.
pub fn describe(material: &Material) -> Description {
    let coat = |coat: &Coat| {
        let mut values = Slot::COAT.map(|slot| values(coat.inputs()[slot.index()], slot));
        if coat.dip.is_some() {
            let thickness = &mut values[Slot::Thickness.index()];
            let [least, most] = thickness.ends();
            thickness.range = Some([least, most * Dip::THICKEST]);
        }
        CoatDescription { values, relative: coat.relative, perceptual: coat.perceptual }
    };
    let mut base = Slot::BASE.map(|slot| values(material.base.inputs()[slot.index()], slot));
    // In these cases the shader changes the colour, so it can be anything.
    if material.vertex_colors || is_held(&material.base) || (material.base.apparent && material.base.gltf_color) {
        base[Slot::Albedo.index()].range = Some(Slot::Albedo.row().range);
    }
    let scattering = match material.scattering {
        Scattering::Single => precompute::Scattering::Single,
        Scattering::Multiple => precompute::Scattering::Multiple,
    };
    Description { base, coats: material.coats.iter().map(coat).collect(), scattering }
}

/// The coats of an effective material, with each map at its mean and every coat covering fully.
pub fn stack(material: &Material) -> LayerStack {
    let description = describe(material);
    LayerStack::new(&description.layers(), description.scattering)
}

/// Roughly how many times as long as through clear coats a random walk through this material is.
pub(crate) fn walk_length(material: &Material) -> u32 {
    if !material.has(Finish::Haze) {
        return 1;
    }
    let depth: f32 = describe(material).coats.iter().map(|coat| coat.depths()[1]).sum();
    (1.0 + 0.5 * depth).min(100.0) as u32
}
