//! The least that holds a quantity's values: a factor, a factor on a texture that there is already, or a new picture.

use glam::{BVec4, DVec4, Vec4};
use rayon::prelude::*;
use scene::gltf_export::{Scaled, compressed};
use scene::{Blend, Pixels, Texture, srgb_from_linear};

use super::Baking;
use super::layout::{Layout, Values, fitted};
use super::shrink::Picture;
use crate::passes::bake::Quantity;

/// A picture whose texels differ by less than this share of its peak is one value.
const EVEN: f32 = 2e-3;
/// A factor on a source's texture will do if each channel's mean error is at most this share of its mean.
const NEAR: f64 = 0.015;

/// A sheet's values as a factor on this texture, if that is near enough in the channels that are `read`.
fn as_factor_on(texture: &Texture, own: &Values, read: BVec4, srgb: bool) -> Option<Scaled> {
    let (image, Layout::Sheet(_, size)) = (&texture.image, &own.layout) else { return None };
    if image.size != *size || matches!(image.pixels, Pixels::Floats(_)) {
        return None;
    }
    // An odd stride does not stay in the same columns.
    let pair = |at: usize| [own.values[at], image.texel(at % size[0], at / size[0], srgb)].map(|own| own.as_dvec4());
    let pairs: Vec<_> = (0..own.values.len()).step_by((own.values.len() >> 16) | 1).map(pair).collect();
    let [wanted, had] = [0, 1].map(|side| pairs.iter().map(|own| own[side]).sum::<DVec4>());
    // Only emission has a strength.
    let most = if matches!(own.quantity, Quantity::Rgb(_)) { f64::MAX } else { 1.0 };
    let factor = DVec4::select(read, wanted / had.max(DVec4::splat(1e-9)), DVec4::ONE).min(DVec4::splat(most));
    let error: DVec4 = pairs.iter().map(|[wanted, had]| (wanted - factor * had).abs()).sum();
    let is_near = (error.cmple(NEAR * wanted) | !read).all();
    is_near.then(|| Scaled { factor: factor.as_vec4(), texture: Some(texture.clone()) })
}

impl Baking<'_> {
    /// Values from 0 to 1 as a picture. `what` ends its name.
    pub(super) fn picture(&self, Values { layout, values, .. }: Values, what: &str, srgb: bool) -> Texture {
        let encode = |value: Vec4| {
            let value = value.clamp(Vec4::ZERO, Vec4::ONE);
            let encoded = if srgb { value.truncate().map(srgb_from_linear).extend(value.w) } else { value };
            (encoded * 255.0).round().to_array().map(|x| x as u8)
        };
        let (texels, settings): (Vec<[u8; 4]>, _) = (values.into_par_iter().map(encode).collect(), self.oven.settings);
        let image =
            |own: Picture| compressed(&format!("{} {what}", self.name), own.size, own.texels, srgb, settings.format);
        match (layout, &self.atlas, settings.side) {
            (Layout::Atlas, Some(atlas), side) => {
                let (whole, covered) =
                    (Picture { size: [atlas.side; 2], texels: atlas.fill(&texels) }, atlas.coverage());
                atlas.texture(image(if side.is_some() { whole } else { whole.shrunk(|at| covered[at]) }))
            }
            (Layout::Sheet(texture, size), _, side) => {
                let whole = Picture { size, texels };
                let own = match side {
                    Some(side) => whole.resized(fitted(size, side)),
                    None if texture.nearest => whole,
                    None => whole.shrunk(|_| true),
                };
                Texture { image: image(own), ..texture }
            }
            _ => Texture::new(image(Picture { size: [1, 1], texels })),
        }
    }

    /// The channels of a quantity's texture that glTF reads.
    fn channels(&self, quantity: Quantity) -> BVec4 {
        BVec4::from(match quantity {
            Quantity::Color => [true, true, true, self.material.blend != Blend::Opaque],
            Quantity::Surface => [false, true, true, false],
            Quantity::Clearcoat | Quantity::Film => [true, true, false, false],
            Quantity::Rgb(_) => [true, true, true, false],
            Quantity::Number(_) => [true, false, false, false],
            _ => [true; 4],
        })
    }

    /// Values of any size. A new picture holds them as shares of their peak.
    pub(super) fn scaled(&self, mut own: Values, what: &str, srgb: bool) -> Scaled {
        let ([least, most], read) = (own.bounds(), self.channels(own.quantity));
        if (most - least).cmple(EVEN * most).all() {
            return Scaled { factor: least.midpoint(most), texture: None };
        }
        // The other quantities' factors are not all written as factors.
        let sources = if matches!(own.quantity, Quantity::Specular | Quantity::Film) { &[] } else { &own.sources[..] };
        if let Some(scaled) = sources.iter().find_map(|texture| as_factor_on(texture, &own, read, srgb)) {
            return scaled;
        }
        // A channel that does not matter repeats one that does, so that a map of one number is grey.
        let matters = read & BVec4::from(most.to_array().map(|peak| peak > 0.0));
        let first = (0..3).find(|&channel| matters.test(channel)).unwrap_or(0);
        for value in &mut own.values {
            let shares = *value / most.max(Vec4::splat(1e-12));
            *value = Vec4::from_array(std::array::from_fn(|channel| match channel {
                _ if matters.test(channel) => shares[channel],
                3 => 1.0,
                _ => shares[first],
            }));
        }
        Scaled { factor: most, texture: Some(self.picture(own, what, srgb)) }
    }
}
