//! Radiance pictures (Ward 1991). The `image` crate unpacks the rows, but knows only one form of the header.

use std::io::Read;

use glam::Vec2;
use image::DynamicImage;
use image::codecs::hdr::HdrDecoder;
use rayon::prelude::*;

use super::common::{Bounds, Decoded, damaged};
use super::primaries::Primaries;
use crate::Pixels;
use crate::error::Outcome;

/// The best that its runs can do, with room to spare.
const TEXELS_PER_BYTE: usize = 256;

/// One half of the line that gives the size, as in `-Y 512`.
struct Axis {
    is_across: bool,
    /// Whether it runs up or to the left.
    is_reversed: bool,
    length: usize,
}

fn axes(line: &str) -> Option<[Axis; 2]> {
    let axis = |name: &str, length: &str| {
        let (is_across, is_reversed) = match name {
            "+X" | "-X" => (true, name == "-X"),
            "+Y" | "-Y" => (false, name == "+Y"),
            _ => return None,
        };
        Some(Axis { is_across, is_reversed, length: length.parse().ok()? })
    };
    let [first, rows, second, columns] = line.split_ascii_whitespace().collect::<Vec<_>>()[..] else { return None };
    Some([axis(first, rows)?, axis(second, columns)?]).filter(|[slow, fast]| slow.is_across != fast.is_across)
}

fn chromaticities(text: &str) -> Option<Primaries> {
    let numbers: Vec<f32> = text.split_ascii_whitespace().map_while(|word| word.parse().ok()).collect();
    Some(Primaries(<[[f32; 2]; 4]>::try_from(numbers.as_chunks().0).ok()?.map(Vec2::from)))
}

pub fn decode(bytes: &[u8], bounds: Bounds) -> Outcome<Decoded> {
    let (mut rest, mut primaries, mut is_xyz) = (bytes, None, false);
    let [slow, fast] = loop {
        let end = rest.iter().position(|&byte| byte == b'\n').ok_or_else(|| damaged("its header gives no size"))?;
        let line = String::from_utf8_lossy(&rest[..end]);
        rest = &rest[end + 1..];
        match line.split_once('=').map(|(key, value)| (key.trim(), value.trim())) {
            Some(("FORMAT", "32-bit_rle_rgbe")) => {}
            Some(("FORMAT", "32-bit_rle_xyze")) => is_xyz = true,
            Some(("FORMAT", other)) => return Err(format!("its format is {other:.40}; save it as RGBE or XYZE")),
            Some(("PRIMARIES", values)) => primaries = chromaticities(values),
            _ => {}
        }
        if let Some(axes) = axes(&line) {
            break axes;
        }
    };
    let size = if fast.is_across { [fast.length, slow.length] } else { [slow.length, fast.length] };
    let [width, height] = bounds.check(size, TEXELS_PER_BYTE)?;
    let header = format!("#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {} +X {}\n", slow.length, fast.length);
    let decoder = HdrDecoder::new(header.as_bytes().chain(rest)).map_err(damaged)?;
    let stored = DynamicImage::from_decoder(decoder).map_err(damaged)?.into_rgb32f();
    let texel = |index: usize| {
        let [column, row] = [&fast, &slow].map(|axis| {
            let at = if axis.is_across { index % width } else { index / width };
            (if axis.is_reversed { axis.length - 1 - at } else { at }) as u32
        });
        let [r, g, b] = stored[(column, row)].0;
        [r, g, b, 1.0]
    };
    let mut texels: Vec<[f32; 4]> = (0..width * height).into_par_iter().map(texel).collect();
    let primaries = if is_xyz { Primaries::XYZ } else { Primaries::or_default(primaries) };
    primaries.convert(&mut texels);
    Ok((size, Pixels::Floats(texels)))
}
