//! Encoding a finished picture.

mod animation;

use std::io::{Cursor, Error, Result};

use exr::prelude::{Encoding, Image, SpecificChannels, Vec2, WritableImage};
use image::ImageEncoder;

pub use self::animation::{apng, gif};

/// A PNG of sRGB pixels with straight alpha, given row by row from the top. If all are opaque it has no alpha.
pub fn png(pixels: &[[u8; 4]], [width, height]: [u32; 2]) -> Result<Vec<u8>> {
    let (channels, kind) = match pixels.iter().all(|pixel| pixel[3] == u8::MAX) {
        true => (3, image::ExtendedColorType::Rgb8),
        false => (4, image::ExtendedColorType::Rgba8),
    };
    let bytes: Vec<u8> = pixels.iter().flat_map(|pixel| &pixel[..channels]).copied().collect();
    let mut file = Vec::new();
    image::codecs::png::PngEncoder::new(&mut file).write_image(&bytes, width, height, kind).map_err(Error::other)?;
    Ok(file)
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
