//! One parameter: a value, or a texture or a pattern and how it is read.

use std::sync::Arc;

use glam::{Affine2, Vec2, Vec3, Vec4};

use crate::{Image, Pattern, Pixels, Slot};

/// What lies beyond a texture's edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Wrap {
    /// The texture again.
    #[default]
    Repeat,
    /// Its last texel.
    Clamp,
    /// Its mirror image.
    Mirror,
}

/// An image with its UV set, its UV transform and its sampler.
#[derive(Clone, Debug, PartialEq)]
pub struct Texture {
    /// The picture.
    pub image: Arc<Image>,
    /// The UV set: 0 or 1.
    pub uv_set: usize,
    /// Added to the coordinates last.
    pub offset: Vec2,
    /// In radians, as `KHR_texture_transform` turns.
    pub rotation: f32,
    /// Multiplies the coordinates first.
    pub scale: Vec2,
    /// Along u and v.
    pub wrap: [Wrap; 2],
    /// Whether magnified texels stay square.
    pub nearest: bool,
}

impl Texture {
    /// The picture, laid on once.
    pub fn new(image: Arc<Image>) -> Self {
        Self {
            image,
            uv_set: 0,
            offset: Vec2::ZERO,
            rotation: 0.0,
            scale: Vec2::ONE,
            wrap: [Wrap::Repeat; 2],
            nearest: false,
        }
    }

    /// The transform from the mesh's UVs to the image's.
    pub fn transform(&self) -> Affine2 {
        Affine2::from_scale_angle_translation(self.scale, -self.rotation, self.offset)
    }

    /// The texel nearest to a point that has these two sets of UVs.
    pub fn texel_at(&self, uvs: [Vec2; 2], srgb: bool) -> Vec4 {
        let uv = self.transform().transform_point2(uvs[self.uv_set]);
        let wrapped = [0, 1].map(|axis| match self.wrap[axis] {
            Wrap::Repeat => uv[axis].rem_euclid(1.0),
            Wrap::Clamp => uv[axis],
            Wrap::Mirror => 1.0 - (uv[axis].rem_euclid(2.0) - 1.0).abs(),
        });
        self.image.nearest(wrapped.into(), srgb)
    }
}

/// What a map reads.
#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    /// An image, which is read by the mesh's UVs.
    Texture(Texture),
    /// A pattern, by position. As a normal, it is the height of bumps.
    Pattern(Pattern),
}

impl From<Texture> for Source {
    fn from(texture: Texture) -> Self {
        Self::Texture(texture)
    }
}

impl From<Pattern> for Source {
    fn from(pattern: Pattern) -> Self {
        Self::Pattern(pattern)
    }
}

/// A parameter that varies over the mesh.
#[derive(Clone, Debug, PartialEq)]
pub struct Map {
    /// Where it is read.
    pub source: Source,
    /// 0 to 3 for red to alpha. `None` is RGB for a colour, and red for a number.
    pub channel: Option<usize>,
    /// The parameter where the source is 0, and where it is 1.
    pub range: [Vec3; 2],
}

impl Map {
    /// A source in a slot, with the range that a file gets when it gives none.
    pub fn new(source: impl Into<Source>, slot: Slot) -> Self {
        let source = source.into();
        let is_float = matches!(&source, Source::Texture(texture) if matches!(texture.image.pixels, Pixels::Floats(_)));
        // A float texture of indices or of thicknesses holds those themselves.
        let holds_values = is_float && matches!(slot, Slot::Ior | Slot::FilmThickness);
        let range = slot.row().map_range.filter(|_| !holds_values).unwrap_or([0.0, 1.0]);
        Self { source, channel: None, range: range.map(Vec3::splat) }
    }

    /// Its picture, unless it reads a pattern.
    pub fn texture(&self) -> Option<&Texture> {
        if let Source::Texture(texture) = &self.source { Some(texture) } else { None }
    }

    /// The same, to change.
    pub fn texture_mut(&mut self) -> Option<&mut Texture> {
        if let Source::Texture(texture) = &mut self.source { Some(texture) } else { None }
    }

    /// The one channel that is read, if not all three are.
    pub fn channel_for(&self, slot: Slot) -> Option<usize> {
        self.channel.or((!slot.is_color() && !slot.is_vector()).then_some(0))
    }

    /// The two values that it lies between. They are its range, unless it reads a float image that goes outside 0 to 1.
    pub fn reach(&self, slot: Slot) -> [Vec3; 2] {
        let Some(texture) = self.texture().filter(|own| matches!(own.image.pixels, Pixels::Floats(_))) else {
            return self.range;
        };
        texture.image.span().map(|end| {
            let read = self.channel_for(slot).map_or(end.truncate(), |channel| Vec3::splat(end[channel]));
            self.range[0] + (self.range[1] - self.range[0]) * read
        })
    }

    /// The parameter where its source has this value.
    fn value_of(&self, slot: Slot, texel: Vec4) -> Vec3 {
        let read = self.channel_for(slot).map_or(texel.truncate(), |channel| Vec3::splat(texel[channel]));
        slot.clamp(self.range[0] + (self.range[1] - self.range[0]) * read)
    }

    /// The range of a normal map whose slopes are scaled.
    pub fn normal_range(strength: f32) -> [Vec3; 2] {
        [-1.0, 1.0].map(|sign| sign * Vec3::new(strength, strength, 1.0))
    }
}

/// One parameter. A number is held three times over.
#[derive(Clone, Debug, PartialEq)]
pub struct Input {
    /// The parameter, if there is no map.
    pub value: Vec3,
    /// Takes the place of the value.
    pub map: Option<Map>,
}

impl From<Vec3> for Input {
    fn from(value: Vec3) -> Self {
        Self { value, map: None }
    }
}

impl From<f32> for Input {
    fn from(value: f32) -> Self {
        Vec3::splat(value).into()
    }
}

impl Input {
    /// A factor times an optional texture, as mesh formats give parameters.
    pub(crate) fn scaled(factor: Vec3, texture: Option<Texture>, channel: Option<usize>) -> Self {
        Self {
            value: factor,
            map: texture.map(|texture| Map { source: texture.into(), channel, range: [Vec3::ZERO, factor] }),
        }
    }

    /// A normal map, or none.
    pub(crate) fn normals(texture: Option<Texture>, strength: f32) -> Self {
        Self {
            value: Vec3::Z,
            map: texture.map(|texture| Map {
                source: texture.into(),
                channel: None,
                range: Map::normal_range(strength),
            }),
        }
    }

    /// Its picture, if it has one.
    pub fn texture(&self) -> Option<&Texture> {
        self.map.as_ref()?.texture()
    }

    /// Its value, given how to read a texture. A pattern counts at its mean.
    pub(crate) fn read(&self, slot: Slot, texel: impl FnOnce(&Texture) -> Vec4) -> Vec3 {
        let Some(map) = &self.map else { return self.value };
        match &map.source {
            Source::Texture(texture) => map.value_of(slot, texel(texture)),
            Source::Pattern(pattern) => map.value_of(slot, Vec4::splat(pattern.motif.mean())),
        }
    }

    /// Its value, or its mean over its map.
    pub fn mean(&self, slot: Slot) -> Vec3 {
        self.read(slot, |texture| texture.image.mean(slot.is_color()))
    }

    /// Its value at a point with these two sets of UVs, unfiltered. A pattern counts at its mean.
    pub fn value_at(&self, slot: Slot, uvs: [Vec2; 2]) -> Vec3 {
        self.read(slot, |texture| texture.texel_at(uvs, slot.is_color()))
    }

    /// Whether this is that number everywhere.
    pub fn is(&self, number: f32) -> bool {
        self.map.is_none() && self.value == Vec3::splat(number)
    }
}
