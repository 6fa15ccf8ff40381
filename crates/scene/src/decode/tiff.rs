//! TIFF. The `image` crate's own reader refuses the YCbCr of JPEG compression, which scanners write, and float greys.

use std::io::Cursor;

use glam::{Vec3, Vec4};
use rayon::prelude::*;
use tiff::ColorType;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use super::common::{Bounds, Decoded, damaged, unsupported_compression};
use super::orientation::Orientation;
use crate::Pixels;
use crate::error::Outcome;

/// The tag's values for none, LZW, JPEG, Deflate in both its forms, and PackBits.
const COMPRESSIONS: [u16; 6] = [1, 5, 7, 8, 32_946, 32_773];
/// `ExtraSamples` has this for an alpha that the colours are multiplied by.
const ASSOCIATED: u16 = 1;
/// `PlanarConfiguration` has this for channels that lie apart.
const PLANAR: u16 = 2;

fn compression_name(code: u16) -> String {
    match code {
        2..=4 => "CCITT fax".into(),
        6 => "old-style JPEG".into(),
        34_712 => "JPEG 2000".into(),
        34_887 => "LERC".into(),
        34_925 => "LZMA".into(),
        50_000 => "Zstandard".into(),
        50_001 => "WebP".into(),
        50_002 | 52_546 => "JPEG XL".into(),
        _ => format!("number {code}"),
    }
}

/// From a texel's samples, from 0 to 1, to RGBA.
fn coloring(kind: ColorType) -> Option<fn(Vec4) -> Vec4> {
    Some(match kind {
        ColorType::Gray(_) => |texel| Vec3::splat(texel.x).extend(1.0),
        ColorType::GrayA(_) | ColorType::Multiband { num_samples: 2, .. } => {
            |texel| Vec3::splat(texel.x).extend(texel.y)
        }
        ColorType::RGB(_) | ColorType::Multiband { .. } => |texel| texel.with_w(1.0),
        ColorType::RGBA(_) => |texel| texel,
        ColorType::CMYK(_) | ColorType::CMYKA(_) => |texel| ((1.0 - texel) * (1.0 - texel.w)).with_w(1.0),
        // ITU-T T.871.
        ColorType::YCbCr(_) => |texel| {
            let (blue, red) = (texel.y - 128.0 / 255.0, texel.z - 128.0 / 255.0);
            (texel.x + Vec3::new(1.402 * red, -0.344_136 * blue - 0.714_136 * red, 1.772 * blue)).extend(1.0)
        },
        _ => return None,
    })
}

/// How the decoded samples lie, and what they mean.
struct Layout {
    texels: usize,
    channels: usize,
    is_planar: bool,
    is_premultiplied: bool,
    color: fn(Vec4) -> Vec4,
}

impl Layout {
    /// `whole` is the sample that stands for 1.
    fn texels<S: Copy + Into<f32> + Sync, T: Send>(
        &self,
        samples: &[S],
        whole: f32,
        store: fn(f32) -> T,
    ) -> Outcome<Vec<[T; 4]>> {
        if samples.len() < self.texels * self.channels {
            return Err(damaged("it has too few samples"));
        }
        let texel = |index: usize| {
            let at = |channel: usize| {
                if self.is_planar { channel * self.texels + index } else { index * self.channels + channel }
            };
            let sample = |channel: usize| samples[at(channel.min(self.channels - 1))].into() / whole;
            let color = (self.color)(Vec4::from(std::array::from_fn(sample)));
            let cover = if self.is_premultiplied && color.w > 0.0 { color.w } else { 1.0 };
            ((color / cover).with_w(color.w) * whole).to_array().map(store)
        };
        Ok((0..self.texels).into_par_iter().map(texel).collect())
    }
}

pub fn decode(bytes: &[u8], bounds: Bounds) -> Outcome<Decoded> {
    let mut limits = Limits::default();
    [limits.decoding_buffer_size, limits.intermediate_buffer_size] = [crate::limits::DECODER_BYTES as usize; 2];
    let mut decoder = Decoder::new(Cursor::new(bytes)).map_err(damaged)?.with_limits(limits);
    let size = <[u32; 2]>::from(decoder.dimensions().map_err(damaged)?).map(|n| n as usize);
    bounds.check(size, Bounds::DEFLATE)?;
    let mut tag = |tag| decoder.find_tag_unsigned_vec::<u16>(tag).ok().flatten().and_then(|all| all.first().copied());
    if let Some(code) = tag(Tag::Compression).filter(|code| !COMPRESSIONS.contains(code)) {
        return Err(unsupported_compression(&compression_name(code), "LZW or Deflate (ZIP)"));
    }
    // The crate overruns its buffer on these.
    if tag(Tag::PlanarConfiguration) == Some(PLANAR)
        && tag(Tag::TileWidth).is_some()
        && tag(Tag::SamplesPerPixel) > Some(1)
    {
        return Err("this TIFF has tiles of separate channels; save it interleaved, or in strips".into());
    }
    let is_premultiplied = tag(Tag::ExtraSamples) == Some(ASSOCIATED);
    let orientation = Orientation::of_tiff(tag(Tag::Orientation).unwrap_or(1));
    let foreign = |what: String| {
        format!("this kind of TIFF is not supported ({what}); save it as RGB or grey, in 8, 16 or 32 bits")
    };
    let kind = decoder.colortype().map_err(|error| foreign(error.to_string()))?;
    let color = coloring(kind).filter(|_| [8, 16, 32].contains(&kind.bit_depth()));
    let color = color.ok_or_else(|| foreign(format!("{kind:?}")))?;
    let mut samples = DecodingResult::U8(Vec::new());
    let is_planar = decoder.read_image_to_buffer(&mut samples).map_err(damaged)?.planes > 1;
    let channels = usize::from(kind.num_samples()).max(1);
    let layout = Layout { texels: size[0] * size[1], channels, is_planar, is_premultiplied, color };
    let pixels = match samples {
        DecodingResult::U8(samples) => Pixels::Bytes(layout.texels(&samples, 255.0, |x| (x + 0.5) as u8)?),
        DecodingResult::U16(samples) => Pixels::Words(layout.texels(&samples, 65_535.0, |x| (x + 0.5) as u16)?),
        DecodingResult::F16(samples) => Pixels::Floats(layout.texels(&samples, 1.0, |x| x)?),
        DecodingResult::F32(samples) => Pixels::Floats(layout.texels(&samples, 1.0, |x| x)?),
        _ => return Err(foreign("signed or 32-bit integers".into())),
    };
    Ok(orientation.upright((size, pixels)))
}
