//! What a material comes to, before any GPU is involved: the coats that count, and how they are to be shaded.

use glam::{Vec2, Vec3};
use scene::{Coat, Input, Material, Scattering, Slot};
use shading::{Collapsed, Stack};

use crate::model::{Model, Route, Shading};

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
pub fn shaded(material: &Material, shading: Shading) -> Material {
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
    let mean = (0..144).map(texel).sum::<glam::Vec4>() / 144.0;
    let mean = map.channel_for(slot).map_or(mean.truncate(), |channel| Vec3::splat(mean[channel]));
    (map.range[0] + (map.range[1] - map.range[0]) * mean).map(|x| x.clamp(*slot.bounds().start(), *slot.bounds().end()))
}

/// A bound below a number. A float picture is not confined to its range.
fn least(input: &Input) -> f32 {
    match &input.map {
        None => input.value.x,
        Some(map) if matches!(map.texture.image.pixels, scene::Pixels::Floats(_)) => f32::NEG_INFINITY,
        Some(map) => map.range[0].x.min(map.range[1].x),
    }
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

/// What a shader is specialised by, apart from which textures it reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Traits {
    pub coats: u32,
    pub metal: bool,
    pub partial: bool,
    pub apparent: bool,
    pub varying_base: bool,
    pub varying_coats: bool,
    pub split_normals: bool,
    /// Whether the top coat's η can be below 1.
    pub thin: bool,
    pub vertex_colors: bool,
    pub emissive: bool,
    /// A bit for each coat.
    pub perceptual: u32,
    pub relative: u32,
}

impl Traits {
    /// Of an [`effective`] material.
    pub fn of(material: &Material) -> Self {
        let Material { base, coats, vertex_colors, .. } = material;
        let bits = |flag: fn(&Coat) -> bool| (0..).zip(coats).map(|(bit, coat)| u32::from(flag(coat)) << bit).sum();
        Self {
            coats: coats.len() as u32,
            metal: !base.metallic.is(0.0),
            partial: coats.iter().any(|coat| !coat.weight.is(1.0)),
            apparent: base.apparent,
            varying_base: base.albedo.map.is_some() || *vertex_colors,
            varying_coats: coats
                .iter()
                .flat_map(|coat| [&coat.ior, &coat.alpha, &coat.transmittance])
                .any(|input| input.map.is_some()),
            split_normals: coats.iter().any(|coat| coat.normal.map.is_some())
                || (coats.len() > 1 && base.normal.map.is_some()),
            thin: coats.first().is_some_and(|top| least(&top.ior) < 1.0),
            vertex_colors: *vertex_colors,
            emissive: !base.emission.is(0.0),
            perceptual: bits(|coat| coat.perceptual && coat.alpha.map.is_some()),
            relative: bits(|coat| coat.relative),
        }
    }

    /// The same, made to take the route that `shading` asks for.
    pub fn routed(self, shading: Shading) -> Self {
        match shading.route.filter(|_| shading.model == Model::Celadon) {
            Some(Route::Coat) => Self { varying_coats: true, thin: true, ..self },
            Some(Route::Stack) => Self { partial: true, ..self },
            _ => self,
        }
    }

    pub fn route(self) -> Route {
        match (self.partial || self.split_normals, self.metal || self.varying_coats) {
            (false, false) => Route::Collapsed,
            (false, true) if self.coats == 1 => Route::Coat,
            _ => Route::Stack,
        }
    }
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
