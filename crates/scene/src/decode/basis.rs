//! Basis Universal, ETC1S or UASTC, in KTX2.

use basisu::{DecodeFlags, TargetFormat, Transcoder};
use ktx2::ColorModel;

use super::common::{Bounds, Decoded, damaged, regroup};
use super::orientation::Orientation;
use crate::Pixels;
use crate::error::Outcome;

/// Where the file gives its first level's length once unpacked.
const UNPACKED_LENGTH_AT: usize = 96;

pub fn decode(bytes: &[u8], bounds: Bounds) -> Outcome<Decoded> {
    let foreign = "this KTX2 is damaged or holds no Basis picture; save it as ETC1S or UASTC, or as PNG";
    let transcoder = Transcoder::new(bytes).map_err(|_| foreign)?;
    // A plain picture takes a few bytes at any size.
    let size = bounds.check(<[u32; 2]>::from(transcoder.base_dimensions()).map(|n| n as usize), usize::MAX)?;
    // The crate would take this much memory on trust. No block has more than 16 bytes.
    let unpacked =
        bytes.get(UNPACKED_LENGTH_AT..).and_then(<[u8]>::first_chunk).map(|&length| u64::from_le_bytes(length));
    if unpacked.is_none_or(|length| length > (16 * size[0].div_ceil(4) * size[1].div_ceil(4)) as u64) {
        return Err(damaged("it holds more than one picture of its size"));
    }
    let texels = transcoder.transcode(0, TargetFormat::Rgba32, DecodeFlags::NONE);
    let mut texels = regroup(texels.map_err(|error| damaged(format!("{error:?}")))?);
    if texels.len() != size[0] * size[1] {
        return Err(foreign.into());
    }
    let Ok(container) = ktx2::Reader::new(bytes) else { return Ok((size, Pixels::Bytes(texels))) };
    if has_green_in_alpha(&container) {
        texels.iter_mut().for_each(|texel| *texel = [texel[0], texel[3], 0, u8::MAX]);
    }
    let value = |key: &str| container.key_value_data().find(|own| own.0 == key).map_or(&[][..], |own| own.1);
    if let Some(&swizzle) = value("KTXswizzle").first_chunk::<4>() {
        texels.iter_mut().for_each(|texel| *texel = swizzle.map(|letter| swizzled(*texel, letter)));
    }
    let axes = value("KTXorientation");
    let reversed = [axes.first() == Some(&b'l'), axes.get(1) == Some(&b'u')];
    Ok(Orientation { transposed: false, reversed }.upright((size, Pixels::Bytes(texels))))
}

/// A picture of two channels is stored as a grey and an alpha. The channel types are those of the Khronos Data Format
/// Specification 1.3: RRR and GGG for ETC1S, and RRRG for UASTC.
fn has_green_in_alpha(container: &ktx2::Reader<&[u8]>) -> bool {
    container.basic_dfd().is_some_and(|format| {
        let channels: Vec<u8> = format.sample_information.iter().map(|sample| sample.channel_type).collect();
        matches!(
            (format.color_model, &channels[..]),
            (Some(ColorModel::ETC1S), [3, 4]) | (Some(ColorModel::UASTC), [5])
        )
    })
}

fn swizzled(texel: [u8; 4], letter: u8) -> u8 {
    let constant = if letter == b'0' { 0 } else { u8::MAX };
    b"rgba".iter().position(|&own| own == letter).map_or(constant, |channel| texel[channel])
}
