//! From a picture file's bytes to texels. The format is told by the content, because extensions lie.

mod basis;
mod openexr;
mod orientation;
mod primaries;
mod radiance;
mod tiff;

use std::io::Cursor;

use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};

use crate::Pixels;
use crate::error::Outcome;

/// A width and a height, and the texels.
type Decoded = ([usize; 2], Pixels);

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

fn damaged(error: impl std::fmt::Display) -> String {
    format!("the picture is damaged or of an unsupported kind ({error}); save it again")
}

fn unsupported_compression(name: &str, remedy: &str) -> String {
    format!("its compression, {name}, is not supported; save it with {remedy}")
}

/// What a declared size must keep within.
#[derive(Clone, Copy)]
struct Bounds {
    side: usize,
    /// The file's length.
    bytes: usize,
}

impl Bounds {
    /// The most that a decoder may take.
    const MEMORY: usize = 8 << 30;
    /// Texels in a byte: the best that Deflate can do, with room to spare.
    const DEFLATE: usize = 16_384;

    /// Refuses a size that is over the limit, or that the file is too short to hold at `texels_per_byte`.
    fn check(self, size: [usize; 2], texels_per_byte: usize) -> Outcome<[usize; 2]> {
        let ([width, height], Self { side, bytes }) = (size, self);
        if width.min(height) == 0 || width.max(height) > side {
            return Err(format!("it declares {width}×{height} texels and a side may be 1 to {side}; scale it down"));
        }
        if width * height / texels_per_byte > bytes {
            return Err(format!("it declares {width}×{height} texels in only {bytes} bytes; copy it again whole"));
        }
        Ok(size)
    }
}

fn common(bytes: &[u8], format: ImageFormat, bounds: Bounds) -> Outcome<Decoded> {
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut allowance = image::Limits::no_limits();
    allowance.max_alloc = Some(Bounds::MEMORY as u64);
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

fn regroup<T: bytemuck::Pod>(values: Vec<T>) -> Vec<[T; 4]> {
    bytemuck::try_cast_vec(values).unwrap_or_else(|(_, values)| values.as_chunks().0.to_vec())
}
