//! OpenEXR: finding the picture among a file's parts and layers, and reading only that.
//!
//! The `exr` crate's image readers refuse subsampled chroma and would keep every layer, so this takes its blocks.

use std::borrow::Cow;
use std::collections::HashMap;
use std::io::Cursor;

use exr::block::chunk::{Chunk, CompressedBlock};
use exr::compression::Compression;
use exr::meta::MetaData;
use exr::meta::attribute::{ChannelDescription, SampleType};
use exr::meta::header::Header;
use glam::{Vec2, Vec3};
use parking_lot::Mutex;
use rayon::prelude::*;

use super::common::{Bounds, Decoded, damaged, unsupported_compression};
use super::primaries::Primaries;
use crate::Pixels;
use crate::error::Outcome;

/// What renderers call the finished picture, best first.
const BEAUTY: [&str; 9] = ["", "rgba", "rgb", "beauty", "combined", "composite", "finalimage", "c", "color"];

/// What a layer's first three channels hold, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Encoding {
    Rgb,
    /// Y, (R − Y) / Y and (B − Y) / Y.
    Chroma,
    Grey,
    /// One channel that is no colour, for want of anything else.
    Data,
}

struct Layer {
    encoding: Encoding,
    part: usize,
    /// For each of a texel's four values, the channel that gives it.
    channels: [Option<usize>; 4],
}

/// The best of a part's layers, with its rank: one in colour before any other, and then by its name.
fn best_layer((part, header): (usize, &Header)) -> Option<((Encoding, usize), Layer)> {
    let names: Vec<String> = header.channels.list.iter().map(|own| own.name.to_string().to_lowercase()).collect();
    let numbers: HashMap<&str, usize> = names.iter().map(String::as_str).zip(0..).collect();
    let part_name = header.own_attributes.layer_name.as_ref().map(|name| name.to_string().to_lowercase());
    let layer = |(index, name): (usize, &String)| {
        let prefix = &name[..name.rfind('.').map_or(0, |dot| dot + 1)];
        let named = |choices: &[&str]| choices.iter().find_map(|own| numbers.get(&*format!("{prefix}{own}")).copied());
        let [r, g, b, a] = [["r", "red"], ["g", "green"], ["b", "blue"], ["a", "alpha"]].map(|own| named(&own));
        let (encoding, channels) =
            match (r, named(&["y"]).filter(|_| named(&["x"]).is_none()), named(&["ry"]), named(&["by"])) {
                (Some(_), ..) if g.is_some() => (Encoding::Rgb, [r, g, b.or(r), a]),
                (_, y @ Some(_), ry @ Some(_), by @ Some(_)) => (Encoding::Chroma, [y, ry, by, a]),
                (grey @ Some(_), ..) | (_, grey @ Some(_), ..) => (Encoding::Grey, [grey, grey, grey, a]),
                _ => (Encoding::Data, [Some(index), Some(index), Some(index), None]),
            };
        let title = if prefix.is_empty() { part_name.as_deref().unwrap_or_default() } else { prefix };
        let rank = title.split_terminator('.').chain(title.is_empty().then_some(""));
        let rank = rank.filter_map(|word| BEAUTY.iter().position(|own| *own == word)).min().unwrap_or(BEAUTY.len());
        ((encoding.max(Encoding::Chroma), rank), Layer { encoding, part, channels })
    };
    names.iter().enumerate().map(layer).min_by_key(|(rank, _)| *rank).filter(|_| !header.deep)
}

/// The crate's own checks, but for subsampling, which only chroma at half the size may have.
fn check(header: &Header, bounds: Bounds) -> Outcome<[usize; 2]> {
    let size = bounds.check([header.layer_size.0, header.layer_size.1], Bounds::DEFLATE)?;
    let is_halved = |own: &ChannelDescription| own.sampling != exr::math::Vec2(1, 1);
    let halved = header.channels.list.iter().any(is_halved);
    let name = match header.compression {
        Compression::HTJ2K32 | Compression::HTJ2K256 => Some("HTJ2K"),
        Compression::B44 | Compression::B44A if halved => Some("B44 with subsampled chroma"),
        Compression::DWAA(_) | Compression::DWAB(_) if halved => Some("DWA with subsampled chroma"),
        Compression::PXR24 if halved => Some("PXR24 with subsampled chroma"),
        _ => None,
    };
    if let Some(name) = name {
        return Err(unsupported_compression(name, "ZIP or PIZ"));
    }
    let corner = header.own_attributes.layer_position;
    let is_even = (size[0] | size[1]).is_multiple_of(2) && (corner.0 | corner.1) % 2 == 0 && !header.blocks.has_tiles();
    let mut plain = header.clone();
    for channel in plain.channels.list.iter_mut().filter(|own| is_halved(own)) {
        if !is_even || channel.sampling != exr::math::Vec2(2, 2) {
            return Err(damaged("its channels are subsampled unevenly"));
        }
        channel.sampling = exr::math::Vec2(1, 1);
    }
    MetaData::validate(&[plain], false).map(|_| size).map_err(damaged)
}

/// Unpacks one block of the finest level into the texels.
fn read_block(
    header: &Header,
    block: CompressedBlock,
    layer: &Layer,
    texels: &Mutex<Vec<[f32; 4]>>,
) -> exr::error::UnitResult {
    let place = header.get_block_data_indices(&block)?;
    if !place.is_largest_resolution_level() {
        return Ok(());
    }
    let section = header.get_absolute_block_pixel_coordinates(place)?;
    section.validate(Some(header.layer_size))?;
    let packed = match block {
        CompressedBlock::ScanLine(lines) => lines.compressed_pixels_le,
        CompressedBlock::Tile(tile) => tile.compressed_pixels_le,
        _ => return Ok(()),
    };
    let (corner, size) = (section.position, section.size);
    let (left, top) = (corner.0 as usize, corner.1 as usize);
    let lines = || {
        let channels = || header.channels.list.iter().enumerate();
        (top..top + size.1)
            .flat_map(move |y| channels().filter(move |(_, own)| y % own.sampling.1 == 0).map(move |own| (y, own)))
    };
    let length = |own: &ChannelDescription| size.0 / own.sampling.0 * own.sample_type.bytes_per_sample();
    // The crate sizes a block by this number, without regard to subsampling.
    let (mut sized, whole) = (Cow::Borrowed(header), lines().map(|(_, (_, own))| length(own)).sum::<usize>());
    if sized.channels.bytes_per_pixel * size.area() != whole {
        sized.to_mut().channels.bytes_per_pixel = whole / size.area().max(1);
    }
    if sized.channels.bytes_per_pixel * size.area() != whole {
        return Err(exr::error::Error::NotSupported("this subsampling".into()));
    }
    let bytes = header.compression.decompress_image_section_from_le(&sized, packed, section, false)?;
    let (mut rest, mut texels) = (&bytes[..], texels.lock());
    for (y, (number, own)) in lines() {
        let line = rest.split_off(..length(own)).unwrap_or_default();
        let sample = |index: usize| match own.sample_type {
            SampleType::F16 => half::f16::from_ne_bytes(line.as_chunks().0[index]).to_f32(),
            SampleType::F32 => f32::from_ne_bytes(line.as_chunks().0[index]),
            SampleType::U32 => u32::from_ne_bytes(line.as_chunks().0[index]) as f32,
        };
        for value in (0..4).filter(|&value| layer.channels[value] == Some(number)) {
            for row in y..y + own.sampling.1 {
                let row = texels[row * header.layer_size.0 + left..][..size.0].chunks_mut(own.sampling.0).enumerate();
                row.for_each(|(index, alike)| alike.iter_mut().for_each(|texel| texel[value] = sample(index)));
            }
        }
    }
    Ok(())
}

pub fn decode(bytes: &[u8], bounds: Bounds) -> Outcome<Decoded> {
    let mut file = Cursor::new(bytes);
    let meta = MetaData::read_from_buffered(&mut file, false).map_err(damaged)?;
    let layers = meta.headers.iter().enumerate().filter_map(best_layer);
    let (_, layer) =
        layers.min_by_key(|(rank, _)| *rank).ok_or("it holds only deep data; save it as a flat picture")?;
    let header = &meta.headers[layer.part];
    let size = check(header, bounds)?;

    let before = meta.headers[..layer.part].iter().fold(0, |sum: usize, own| sum.saturating_add(own.chunk_count));
    let offsets = bytes.get(file.position() as usize..).unwrap_or_default().as_chunks::<8>().0;
    let offsets = offsets.get(before..).and_then(|own| own.get(..header.chunk_count));
    let texels = Mutex::new(vec![[0.0, 0.0, 0.0, 1.0]; size[0] * size[1]]);
    offsets.ok_or_else(|| damaged("it is cut short"))?.par_iter().try_for_each(|&offset| {
        let mut rest = bytes.get(u64::from_le_bytes(offset) as usize..).unwrap_or_default();
        let chunk = Chunk::read(&mut rest, &meta).map_err(damaged)?;
        if chunk.layer_index != layer.part {
            return Err(damaged("a block is in the wrong part"));
        }
        read_block(header, chunk.compressed_block, &layer, &texels).map_err(damaged)
    })?;

    let mut texels = texels.into_inner();
    let given = header.shared_attributes.chromaticities.or(meta.headers[0].shared_attributes.chromaticities);
    let given = given.map(|own| Primaries([own.red, own.green, own.blue, own.white].map(|xy| Vec2::new(xy.0, xy.1))));
    let primaries = Primaries::or_default(given);
    if layer.encoding == Encoding::Chroma {
        let weights = primaries.luminances();
        for texel in &mut texels {
            let (y, red, blue) = (texel[0], texel[0] * (1.0 + texel[1]), texel[0] * (1.0 + texel[2]));
            let color = Vec3::new(red, (y - red * weights.x - blue * weights.z) / weights.y, blue);
            color.max(Vec3::ZERO).write_to_slice(texel);
        }
    }
    if layer.encoding <= Encoding::Chroma {
        primaries.convert(&mut texels);
    }
    Ok((size, Pixels::Floats(texels)))
}
