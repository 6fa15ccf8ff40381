//! Encoding a finished picture.

mod animation;

use std::io::{Cursor, Error, Result};

use exr::prelude::{Encoding, Image, SpecificChannels, Vec2, WritableImage};
use image::{ExtendedColorType, ImageEncoder};

pub use self::animation::Animation;

/// `kinds` are those without and with alpha.
fn png_of<T: bytemuck::Pod + PartialEq>(
    pixels: &[[T; 4]],
    [width, height]: [u32; 2],
    opaque: T,
    kinds: [ExtendedColorType; 2],
) -> Result<Vec<u8>> {
    let has_alpha = usize::from(pixels.iter().any(|pixel| pixel[3] != opaque));
    let samples: Vec<T> = pixels.iter().flat_map(|pixel| &pixel[..3 + has_alpha]).copied().collect();
    let mut file = Vec::new();
    let encoder = image::codecs::png::PngEncoder::new(&mut file);
    encoder.write_image(bytemuck::cast_slice(&samples), width, height, kinds[has_alpha]).map_err(Error::other)?;
    Ok(file)
}

/// A PNG of sRGB pixels with straight alpha, given row by row from the top. If all are opaque it has no alpha.
pub fn png(pixels: &[[u8; 4]], size: [u32; 2]) -> Result<Vec<u8>> {
    png_of(pixels, size, u8::MAX, [ExtendedColorType::Rgb8, ExtendedColorType::Rgba8])
}

/// The same with 16 bits a channel.
pub(crate) fn png_16(pixels: &[[u16; 4]], size: [u32; 2]) -> Result<Vec<u8>> {
    png_of(pixels, size, u16::MAX, [ExtendedColorType::Rgb16, ExtendedColorType::Rgba16])
}

/// An OpenEXR picture of float RGBA pixels, given row by row from the top.
pub fn exr(pixels: &[[f32; 4]], size: [usize; 2]) -> Result<Vec<u8>> {
    let channels =
        SpecificChannels::rgba(|Vec2(x, y): Vec2<usize>| <(f32, f32, f32, f32)>::from(pixels[y * size[0] + x]));
    let mut file = Cursor::new(Vec::new());
    let picture = Image::from_encoded_channels((size[0], size[1]), Encoding::SMALL_LOSSLESS, channels);
    picture.write().to_buffered(&mut file).map_err(Error::other)?;
    Ok(file.into_inner())
}
