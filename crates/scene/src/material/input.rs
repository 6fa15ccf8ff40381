//! One parameter: a value, or a texture or a pattern and how it is read.

use std::sync::Arc;

use glam::{Affine2, Vec2, Vec3, Vec4};

use crate::{Image, Pattern, Pixels, Projection, Slot};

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
    /// Takes the place of the mesh's UVs.
    pub projection: Option<Projection>,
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
            projection: None,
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
    /// Makes a projected texture a decal. It then shows once, on the first surface that faces it, and is blended by its
    /// alpha over this.
    pub under: Option<Box<Input>>,
}

impl Map {
    /// A source in a slot, with the range that a file gets when it gives none.
    pub fn new(source: impl Into<Source>, slot: Slot) -> Self {
        let source = source.into();
        let is_float = matches!(&source, Source::Texture(texture) if matches!(texture.image.pixels, Pixels::Floats(_)));
        // A float texture of indices or of thicknesses holds those themselves.
        let holds_values = is_float && matches!(slot, Slot::Ior | Slot::FilmThickness);
        let range = slot.row().map_range.filter(|_| !holds_values).unwrap_or([0.0, 1.0]);
        Self { source, channel: None, range: range.map(Vec3::splat), under: None }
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
            map: texture.map(|texture| Map {
                source: texture.into(),
                channel,
                range: [Vec3::ZERO, factor],
                under: None,
            }),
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
                under: None,
            }),
        }
    }

    /// Its picture, if it has one.
    pub fn texture(&self) -> Option<&Texture> {
        self.map.as_ref()?.texture()
    }

    /// Itself, and then what lies under each decal in turn. The last is no decal.
    pub fn layers(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |input| input.map.as_ref()?.under.as_deref())
    }

    /// The layer of this number, to change.
    pub fn layer_mut(&mut self, depth: usize) -> Option<&mut Self> {
        (0..depth).try_fold(self, |input, _| input.map.as_mut()?.under.as_deref_mut())
    }

    /// What lies under all its decals.
    pub fn bottom(&self) -> &Self {
        self.layers().last().unwrap_or(self)
    }

    /// The same, to change.
    pub fn bottom_mut(&mut self) -> &mut Self {
        let depth = self.decals().count();
        self.layer_mut(depth).unwrap_or_else(|| unreachable!("each decal has a layer under it"))
    }

    /// Its decals, from the top down.
    pub fn decals(&self) -> impl Iterator<Item = &Map> {
        self.layers().filter_map(|layer| layer.map.as_ref()).filter(|map| map.under.is_some())
    }

    /// Lays a projected texture over it as a decal.
    pub fn add_decal(&mut self, map: Map) {
        self.map = Some(Map { under: Some(Box::new(self.clone())), ..map });
    }

    /// The pictures of all its layers.
    pub fn textures(&self) -> impl Iterator<Item = &Texture> {
        self.layers().filter_map(Self::texture)
    }

    /// The same, to change.
    pub fn textures_mut(&mut self) -> Vec<&mut Texture> {
        let Some(Map { source, under, .. }) = &mut self.map else { return Vec::new() };
        let own = if let Source::Texture(texture) = source { Some(texture) } else { None };
        own.into_iter().chain(under.iter_mut().flat_map(|under| under.textures_mut())).collect()
    }

    /// The patterns of all its layers.
    pub fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        self.layers().filter_map(|layer| match &layer.map.as_ref()?.source {
            Source::Pattern(pattern) => Some(pattern),
            Source::Texture(_) => None,
        })
    }

    /// Whether its picture is projected.
    pub fn is_projected(&self) -> bool {
        self.texture().is_some_and(|texture| texture.projection.is_some())
    }

    /// Its value, given how to read a texture. A pattern counts at its mean.
    pub(crate) fn read(&self, slot: Slot, texel: impl FnOnce(&Texture) -> Vec4) -> Vec3 {
        let Some(map) = &self.map else { return self.value };
        match &map.source {
            Source::Texture(texture) => map.value_of(slot, texel(texture)),
            Source::Pattern(pattern) => map.value_of(slot, Vec4::splat(pattern.motif.mean())),
        }
    }

    /// Its value, or its mean over its map. For a decal that is an estimate.
    pub fn mean(&self, slot: Slot) -> Vec3 {
        // Roughly the share of a pot's surface that is the first to face a projection.
        const FACING: f32 = 0.3;
        let own = self.read(slot, |texture| texture.image.mean(slot.is_color()));
        let Some((under, texture)) = self.layers().nth(1).zip(self.texture()) else { return own };
        let area = FACING / texture.scale.element_product().abs().max(1.0);
        under.mean(slot).lerp(own, area * texture.image.mean(slot.is_color()).w.clamp(0.0, 1.0))
    }

    /// Its value at a point with these two sets of UVs, unfiltered. A pattern or a projection counts at its mean.
    pub fn value_at(&self, slot: Slot, uvs: [Vec2; 2]) -> Vec3 {
        if self.is_projected() {
            return self.mean(slot);
        }
        self.read(slot, |texture| texture.texel_at(uvs, slot.is_color()))
    }

    /// Whether this is that number everywhere.
    pub fn is(&self, number: f32) -> bool {
        self.map.is_none() && self.value == Vec3::splat(number)
    }
}
