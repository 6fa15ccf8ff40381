//! Basis Universal, ETC1S or UASTC, in KTX2.

use basisu::{DecodeFlags, TargetFormat, Transcoder};

use super::{Bounds, Decoded, damaged, regroup};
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
    let texels = regroup(texels.map_err(|error| damaged(format!("{error:?}")))?);
    if texels.len() == size[0] * size[1] { Ok((size, Pixels::Bytes(texels))) } else { Err(foreign.into()) }
}
