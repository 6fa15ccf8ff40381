//! From a picture file's bytes to texels. The format is told by the content, because extensions lie.

mod basis;
pub(crate) mod common;
mod openexr;
mod orientation;
mod primaries;
mod radiance;
mod tiff;

use std::io::Cursor;

use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};

use self::common::{Bounds, Decoded, damaged, regroup};
use crate::Pixels;
use crate::error::Outcome;

#[derive(Clone, Copy)]
enum Format {
    Basis,
    OpenExr,
    Radiance,
    Tiff,
    /// One that the `image` crate reads as it is.
    Common(ImageFormat),
}

/// TGA alone has no signature.
fn format_of(bytes: &[u8]) -> Format {
    match bytes {
        [b'#', b'?', ..] => Format::Radiance,
        [0xAB, b'K', b'T', b'X', ..] => Format::Basis,
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Format::Tiff,
        _ => match image::guess_format(bytes).unwrap_or(ImageFormat::Tga) {
            ImageFormat::OpenExr => Format::OpenExr,
            other => Format::Common(other),
        },
    }
}

/// What a file of these bytes should end in.
pub fn extension(bytes: &[u8]) -> &'static str {
    match format_of(bytes) {
        Format::Basis => "ktx2",
        Format::OpenExr => "exr",
        Format::Radiance => "hdr",
        Format::Tiff => "tif",
        Format::Common(format) => format.extensions_str()[0],
    }
}

/// `side` is the most texels along either side.
pub fn picture(bytes: &[u8], side: usize) -> Outcome<Decoded> {
    if bytes.is_empty() {
        return Err("the file is empty; save it again".into());
    }
    let bounds = Bounds { side, bytes: bytes.len() };
    match format_of(bytes) {
        Format::Basis => basis::decode(bytes, bounds),
        Format::OpenExr => openexr::decode(bytes, bounds),
        Format::Radiance => radiance::decode(bytes, bounds),
        Format::Tiff => tiff::decode(bytes, bounds),
        Format::Common(format) => common(bytes, format, bounds),
    }
}

fn common(bytes: &[u8], format: ImageFormat, bounds: Bounds) -> Outcome<Decoded> {
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut allowance = image::Limits::no_limits();
    allowance.max_alloc = Some(crate::limits::DECODER_BYTES);
    reader.limits(allowance);
    let decoder = reader.into_decoder().map_err(damaged)?;
    // Lossless WebP has no bound.
    let texels_per_byte = match format {
        ImageFormat::Tga | ImageFormat::Bmp => 256,
        ImageFormat::WebP => usize::MAX,
        _ => Bounds::DEFLATE,
    };
    let size = bounds.check(<[u32; 2]>::from(decoder.dimensions()).map(|n| n as usize), texels_per_byte)?;
    let picture = DynamicImage::from_decoder(decoder).map_err(damaged)?;
    let pixels = match picture.color().bytes_per_pixel() / picture.color().channel_count() {
        1 => Pixels::Bytes(regroup(picture.into_rgba8().into_raw())),
        _ => Pixels::Words(regroup(picture.into_rgba16().into_raw())),
    };
    Ok((size, pixels))
}
