//! What a material comes to, before any GPU is involved: the coats that count, and how they are to be shaded.

pub(crate) mod binding;
pub(crate) mod maps;
mod pack;
mod textures;
pub(crate) mod traits;

use glam::{Vec2, Vec3, Vec4};
use scene::{Coat, Input, Map, Material, Scattering, Slot};
use shading::{Collapsed, Stack};

use crate::model::{Model, Shading};

/// The material as a model draws it: without muted or absent coats, and with no more coats than the model has.
pub fn effective(material: &Material, model: Model) -> Material {
    let mut material = material.clone();
    let last = material.coats.last().cloned().unwrap_or_default();
    let present = |coat: &Coat| !coat.muted && !coat.weight.is(0.0);
    material.coats.retain(present);
    // An interface between equal indices is no interface. Metal still takes its roughness from the last coat.
    if material.coats.is_empty() || (!present(&last) && !material.base.metallic.is(0.0)) {
        material.coats.push(Coat {
            ior: 1.0.into(),
            relative: true,
            alpha: last.alpha,
            perceptual: last.perceptual,
            ..Coat::default()
        });
    }
    if material.coats.len() > model.most_coats() {
        material.coats.drain(1..material.coats.len() - 1);
    }
    material
}

/// The material that a shader is given. Matching colours takes all its coats, of which the model reads its own.
pub(crate) fn shaded(material: &Material, shading: Shading) -> Material {
    effective(material, if shading.is_matched() { Model::Celadon } else { shading.model })
}

/// How many of the material's coats a model has no room for.
pub fn dropped_coats(material: &Material, model: Model) -> usize {
    effective(material, Model::Celadon).coats.len() - effective(material, model).coats.len()
}

/// An input's value, or its mean over its texture.
pub fn typical(input: &Input, slot: Slot) -> Vec3 {
    let Some(map) = &input.map else { return input.value };
    let texel = |i: u8| {
        map.texture.image.nearest((Vec2::new(f32::from(i % 12), f32::from(i / 12)) + 0.5) / 12.0, slot.is_color())
    };
    value_of(map, slot, (0..144).map(texel).sum::<Vec4>() / 144.0)
}

/// An input's value at a point with these texture coordinates, unfiltered.
pub(crate) fn value_at(input: &Input, slot: Slot, uvs: [Vec2; 2]) -> Vec3 {
    input.map.as_ref().map_or(input.value, |map| value_of(map, slot, map.texture.texel_at(uvs, slot.is_color())))
}

fn value_of(map: &Map, slot: Slot, texel: Vec4) -> Vec3 {
    let read = map.channel_for(slot).map_or(texel.truncate(), |channel| Vec3::splat(texel[channel]));
    (map.range[0] + (map.range[1] - map.range[0]) * read).map(|x| x.clamp(*slot.bounds().start(), *slot.bounds().end()))
}

/// Lambert's, in this colour.
pub(crate) fn matte(color: Vec3) -> Material {
    let mut material = Material { coats: vec![Coat { ior: 1.0.into(), ..Coat::default() }], ..Material::default() };
    material.base.albedo = color.into();
    material
}

/// The coats of an [`effective`] material, with textures at their means and every coat covering fully.
pub fn stack(material: &Material) -> Stack {
    let mut above = 1.0;
    let coat = |coat: &Coat| {
        above = typical(&coat.ior, Slot::Ior).x * if coat.relative { above } else { 1.0 };
        let alpha = typical(&coat.alpha, Slot::Alpha).x.powi(if coat.perceptual { 2 } else { 1 });
        shading::Coat { ior: above, alpha, transmittance: typical(&coat.transmittance, Slot::Transmittance).into() }
    };
    let scattering = match material.scattering {
        Scattering::Single => shading::Scattering::Single,
        Scattering::Multiple => shading::Scattering::Multiple,
    };
    Stack { coats: material.coats.iter().map(coat).collect(), scattering }
}

/// A stack with its solution, kept so that editing only the base does not solve it again.
pub type Solved = Option<(Stack, Collapsed)>;

/// The solution of an [`effective`] material's [`stack`].
pub fn solve<'a>(solved: &'a mut Solved, material: &Material) -> &'a Collapsed {
    let stack = stack(material);
    solved.take_if(|(known, _)| *known != stack);
    &solved.get_or_insert_with(|| (stack.clone(), Collapsed::new(&stack))).1
}

/// The material with each texture replaced by its mean.
pub fn untextured(material: &Material) -> Material {
    let mut material = material.clone();
    let coats = material.coats.iter_mut().flat_map(|coat| Slot::COAT.into_iter().zip(coat.inputs_mut()));
    for (slot, input) in Slot::BASE.into_iter().zip(material.base.inputs_mut()).chain(coats) {
        *input = typical(input, slot).into();
    }
    material
}
