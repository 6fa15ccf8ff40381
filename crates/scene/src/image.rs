//! Pictures: decoding them, and keeping enough to write them again.

use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use exr::prelude::{MetaData, ReadChannels, ReadLayers};
use glam::{Vec2, Vec4};
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};

use crate::error::Outcome;
use crate::{Error, files, limits};

/// Decodes an sRGB value from 0 to 1.
pub fn linear_from_srgb(x: f32) -> f32 {
    if x <= 0.04045 { x / 12.92 } else { ((x + 0.055) / 1.055).powf(2.4) }
}

/// Encodes a linear value from 0 to 1.
pub fn srgb_from_linear(x: f32) -> f32 {
    if x <= 0.003_130_8 { x * 12.92 } else { 1.055 * x.powf(1.0 / 2.4) - 0.055 }
}

/// RGBA texels, row by row from the top.
pub enum Pixels {
    /// 8 bits a channel.
    Bytes(Vec<[u8; 4]>),
    /// 16 bits a channel.
    Words(Vec<[u16; 4]>),
    /// Linear values of any size.
    Floats(Vec<[f32; 4]>),
}

/// Where a picture came from.
pub enum Origin {
    /// A file of its own, by absolute path.
    File(PathBuf),
    /// Inside a mesh file, or made here. Saving a material writes it out.
    Embedded {
        /// What to call it.
        name: String,
        /// The encoded picture, if there was one.
        bytes: Option<Vec<u8>>,
    },
}

/// A decoded picture. Two are equal only if they are the same load.
pub struct Image {
    id: u64,
    /// Width and height in texels.
    pub size: [usize; 2],
    /// The texels.
    pub pixels: Pixels,
    /// Where it came from.
    pub origin: Origin,
}

impl PartialEq for Image {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl std::fmt::Debug for Image {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{} {:?}", self.name(), self.size)
    }
}

impl Image {
    fn new(size: [usize; 2], pixels: Pixels, origin: Origin) -> Arc<Self> {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Arc::new(Self { id: NEXT.fetch_add(1, Ordering::Relaxed), size, pixels, origin })
    }

    /// Reads PNG, JPEG, WebP, TGA, BMP or EXR.
    pub fn open(path: &Path) -> Result<Arc<Self>, Error> {
        let (size, pixels) = files::read(path).and_then(|bytes| decode(&bytes)).map_err(Error::at(path))?;
        Ok(Self::new(size, pixels, Origin::File(files::absolute(path))))
    }

    pub(crate) fn embedded(name: String, bytes: Vec<u8>) -> Outcome<Arc<Self>> {
        let (size, pixels) = decode(&bytes)?;
        Ok(Self::new(size, pixels, Origin::Embedded { name, bytes: Some(bytes) }))
    }

    /// Makes an 8-bit picture from a function of the texture coordinate. Its values are stored as they are.
    pub(crate) fn generated(name: &str, size: [usize; 2], texel: impl Fn(Vec2) -> Vec4 + Sync) -> Arc<Self> {
        use rayon::prelude::*;
        let uv = |i: usize| {
            (Vec2::new((i % size[0]) as f32, (i / size[0]) as f32) + 0.5) / Vec2::from(size.map(|n| n as f32))
        };
        let quantise = |i| (texel(uv(i)) * 255.0).round().to_array().map(|x| x as u8);
        let pixels = Pixels::Bytes((0..size[0] * size[1]).into_par_iter().map(quantise).collect());
        Self::new(size, pixels, Origin::Embedded { name: name.into(), bytes: None })
    }

    /// This picture as 8 bits, with one channel of another as its alpha.
    pub fn with_alpha_from(&self, other: &Self, channel: usize) -> Arc<Self> {
        Self::generated(&self.name(), self.size, |uv| self.nearest(uv, false).with_w(other.nearest(uv, false)[channel]))
    }

    /// Tells this load from every other.
    pub fn id(&self) -> u64 {
        self.id
    }

    /// Whether it was made here, and not read from any file.
    pub fn is_generated(&self) -> bool {
        matches!(self.origin, Origin::Embedded { bytes: None, .. })
    }

    /// A short name to show.
    pub fn name(&self) -> String {
        match &self.origin {
            Origin::File(path) => files::name(path),
            Origin::Embedded { name, .. } => name.clone(),
        }
    }

    /// One texel. With `srgb`, the colour channels of an integer picture are decoded.
    pub fn texel(&self, x: usize, y: usize, srgb: bool) -> Vec4 {
        let index = y * self.size[0] + x;
        let stored = match &self.pixels {
            Pixels::Bytes(texels) => Vec4::from(texels[index].map(f32::from)) / 255.0,
            Pixels::Words(texels) => Vec4::from(texels[index].map(f32::from)) / 65535.0,
            Pixels::Floats(texels) => return Vec4::from(texels[index]).map(|x| if x.is_nan() { 0.0 } else { x }),
        };
        if srgb { stored.truncate().map(linear_from_srgb).extend(stored.w) } else { stored }
    }

    /// The texel nearest to a texture coordinate from 0 to 1.
    pub fn nearest(&self, uv: Vec2, srgb: bool) -> Vec4 {
        let [x, y] = [0, 1].map(|axis| ((uv[axis] * self.size[axis] as f32) as usize).min(self.size[axis] - 1));
        self.texel(x, y, srgb)
    }

    /// The file that an embedded picture would be, with its extension.
    pub(crate) fn encode(&self) -> Outcome<(Vec<u8>, &'static str)> {
        if let Origin::Embedded { bytes: Some(bytes), .. } = &self.origin {
            return Ok((bytes.clone(), format_of(bytes).extensions_str()[0]));
        }
        let Pixels::Bytes(texels) = &self.pixels else { return Err("only 8-bit pictures are generated".into()) };
        let mut file = Cursor::new(Vec::new());
        let [width, height] = self.size.map(|n| n as u32);
        let color = image::ColorType::Rgba8;
        image::write_buffer_with_format(&mut file, texels.as_flattened(), width, height, color, ImageFormat::Png)
            .map_err(|error| error.to_string())?;
        Ok((file.into_inner(), "png"))
    }
}

/// Goes by content, because extensions lie. TGA alone has no signature.
fn format_of(bytes: &[u8]) -> ImageFormat {
    image::guess_format(bytes).unwrap_or(ImageFormat::Tga)
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!("the picture is damaged or of an unsupported kind ({error}); save it again")
}

/// Refuses a size that is over the limit, or that the file is too short to hold at `texels_per_byte`.
fn check_size(size: [usize; 2], side: usize, bytes: &[u8], texels_per_byte: usize) -> Outcome<()> {
    let [width, height] = size;
    if width.min(height) == 0 || width.max(height) > side {
        return Err(format!("it declares {width}×{height} texels and a side may be 1 to {side}; scale it down"));
    }
    if width * height / texels_per_byte > bytes.len() {
        return Err(format!("it declares {width}×{height} texels in only {} bytes; copy it again whole", bytes.len()));
    }
    Ok(())
}

fn decode(bytes: &[u8]) -> Outcome<([usize; 2], Pixels)> {
    decode_within(bytes, limits::TEXTURE_SIDE)
}

pub(crate) fn decode_within(bytes: &[u8], side: usize) -> Outcome<([usize; 2], Pixels)> {
    let format = format_of(bytes);
    if bytes.is_empty() {
        return Err("the file is empty; save it again".into());
    }
    if format == ImageFormat::OpenExr {
        return decode_exr(bytes, side);
    }
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut allowance = image::Limits::no_limits();
    allowance.max_alloc = Some(8 << 30);
    reader.limits(allowance);
    let decoder = reader.into_decoder().map_err(damaged)?;
    let size = <[u32; 2]>::from(decoder.dimensions()).map(|n| n as usize);
    // The best that each format's compression can do, with room to spare. Lossless WebP has no such bound.
    let texels_per_byte = match format {
        ImageFormat::Hdr | ImageFormat::Tga | ImageFormat::Bmp => 256,
        ImageFormat::WebP => usize::MAX,
        _ => 16_384,
    };
    check_size(size, side, bytes, texels_per_byte)?;
    let picture = DynamicImage::from_decoder(decoder).map_err(damaged)?;
    let pixels = match picture.color().bytes_per_pixel() / picture.color().channel_count() {
        1 => Pixels::Bytes(regroup(picture.into_rgba8().into_raw())),
        2 => Pixels::Words(regroup(picture.into_rgba16().into_raw())),
        _ => Pixels::Floats(picture.into_rgb32f().pixels().map(|p| [p[0], p[1], p[2], 1.0]).collect()),
    };
    Ok((size, pixels))
}

fn regroup<T: bytemuck::Pod>(values: Vec<T>) -> Vec<[T; 4]> {
    bytemuck::try_cast_vec(values).unwrap_or_else(|(_, values)| values.as_chunks().0.to_vec())
}

fn decode_exr(bytes: &[u8], side: usize) -> Outcome<([usize; 2], Pixels)> {
    for header in MetaData::read_from_buffered(bytes, false).map_err(damaged)?.headers {
        check_size([header.layer_size.0, header.layer_size.1], side, bytes, 16_384)?;
    }
    let reader = exr::prelude::read().no_deep_data().largest_resolution_level().all_channels().first_valid_layer();
    let layer = reader.all_attributes().from_buffered(Cursor::new(bytes)).map_err(damaged)?.layer_data;
    let channels = &layer.channel_data.list;
    let named = |wanted: &str| {
        let matches = |name: String| name.rsplit('.').next().is_some_and(|last| last.eq_ignore_ascii_case(wanted));
        channels.iter().filter(|channel| matches(channel.name.to_string())).min_by_key(|c| c.name.bytes().len())
    };
    let grey = named("Y").or(named("R")).or(channels.first());
    let mut texels = vec![[1.0; 4]; layer.size.area()];
    for (index, channel) in
        [named("R").or(grey), named("G").or(grey), named("B").or(grey), named("A")].iter().enumerate()
    {
        let values = channel.iter().flat_map(|channel| channel.sample_data.values_as_f32());
        texels.iter_mut().zip(values).for_each(|(texel, value)| texel[index] = value);
    }
    Ok(([layer.size.0, layer.size.1], Pixels::Floats(texels)))
}
