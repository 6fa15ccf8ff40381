//! Encoding a baked texture.

use std::sync::Arc;

use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder};
use jpeg_encoder::{ColorType, SamplingFactor};

use super::Format;
use crate::{Image, Pixels};

/// A PNG of at most this many bytes is not worth a JPEG's loss.
const SMALL: usize = 48_000;
const QUALITY: u8 = 85;

/// A picture's texels with no channel that says nothing.
struct Samples {
    size: [usize; 2],
    /// 1 for grey, 3 for colour, and 4 with alpha.
    channels: usize,
    bytes: Vec<u8>,
}

impl Samples {
    fn new(size: [usize; 2], texels: &[[u8; 4]]) -> Self {
        let channels = match texels.iter().all(|texel| texel[3] == u8::MAX) {
            true if texels.iter().all(|&[red, green, blue, _]| red == green && red == blue) => 1,
            true => 3,
            false => 4,
        };
        Self { size, channels, bytes: texels.iter().flat_map(|texel| &texel[..channels]).copied().collect() }
    }

    fn png(&self, effort: CompressionType) -> Option<Vec<u8>> {
        let kind = match self.channels {
            1 => ExtendedColorType::L8,
            3 => ExtendedColorType::Rgb8,
            _ => ExtendedColorType::Rgba8,
        };
        let ([width, height], mut file) = (self.size.map(|side| side as u32), Vec::new());
        let encoder = PngEncoder::new_with_quality(&mut file, effort, FilterType::Adaptive);
        encoder.write_image(&self.bytes, width, height, kind).ok().map(|()| file)
    }

    /// Only a colour's chroma is subsampled, since other maps have a quantity in each channel.
    fn jpeg(&self, is_color: bool) -> Option<Vec<u8>> {
        let kind = match self.channels {
            1 => ColorType::Luma,
            3 => ColorType::Rgb,
            _ => return None,
        };
        let ([width, height], mut file) = (self.size.map(|side| side as u16), Vec::new());
        let mut encoder = jpeg_encoder::Encoder::new(&mut file, QUALITY);
        encoder.set_sampling_factor(if is_color && self.channels > 1 {
            SamplingFactor::R_4_2_0
        } else {
            SamplingFactor::R_4_4_4
        });
        // With these, each channel gets a scan of its own. `zune-jpeg` 0.5 reads that wrong if some are subsampled.
        encoder.set_optimized_huffman_tables(!is_color || self.channels == 1);
        encoder.encode(&self.bytes, width, height, kind).ok().map(|()| file)
    }
}

fn webp([width, height]: [usize; 2], texels: &[[u8; 4]]) -> Option<Vec<u8>> {
    let picture = webp_rust::ImageBuffer { width, height, rgba: texels.as_flattened().to_vec() };
    // Alpha may be a quantity of its own, so the colour under a clear texel matters too.
    let config =
        webp_rust::LossyEncodingConfig { quality: QUALITY.into(), method: 2, exact: true, ..Default::default() };
    webp_rust::encode_lossy_with_config(&picture, &config, None).ok()
}

/// A picture that is written in this format, or as a PNG if the format cannot hold it.
pub fn compressed(name: &str, size: [usize; 2], texels: Vec<[u8; 4]>, is_color: bool, format: Format) -> Arc<Image> {
    let samples = Samples::new(size, &texels);
    // A quick PNG is enough to compare with, and spares the slow one wherever the JPEG wins.
    let is_worth_it =
        |jpeg: &Vec<u8>| samples.png(CompressionType::Fast).is_none_or(|png| png.len() > SMALL.max(jpeg.len()));
    let lossy = match format {
        Format::Auto => samples.jpeg(is_color).filter(is_worth_it),
        Format::Png => None,
        Format::Jpeg => samples.jpeg(is_color),
        Format::Webp => webp(size, &texels),
    };
    Image::stored_as(name, size, Pixels::Bytes(texels), lossy.or_else(|| samples.png(CompressionType::Default)))
}
