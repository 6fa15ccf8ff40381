use std::f32::consts::PI;

use exr::prelude::{Encoding, SpecificChannels, WritableImage, f16};
use scene::{Environment, Image};
use tiff::encoder::{Compression, TiffEncoder, TiffValue, colortype};
use tiff::tags::Tag;

use crate::{Folder, assert_refused};

#[test]
fn every_texture_format_gives_the_same_colour_whatever_its_name_says() {
    let folder = Folder::new();
    let mut paths = ["a.png", "a.jpg", "a.webp", "a.tga", "a.bmp"].map(|name| folder.picture(name, [128; 3])).to_vec();
    paths.push(folder.write("liar.png", std::fs::read(&paths[1]).unwrap()));
    image::ImageBuffer::<image::Luma<u16>, _>::from_pixel(8, 8, [128 * 257].into())
        .save(folder.path("deep.png"))
        .unwrap();
    exr::prelude::write_rgb_file(folder.path("a.exr"), 8, 8, |_, _| (0.2159f32, 0.2159f32, 0.2159f32)).unwrap();
    for path in paths.into_iter().chain(["deep.png", "a.exr"].map(|name| folder.path(name))) {
        assert!((Image::open(&path).unwrap().texel(3, 3, true).y - 0.2159).abs() < 1e-3, "{path:?}");
    }
}

#[test]
fn a_tiled_half_float_environment_is_cleaned_and_stretched_with_warnings() {
    let path = Folder::new();
    let value = |x| f16::from_f32([f32::NAN, -3.0, f32::INFINITY, 7.0].get(x).copied().unwrap_or(1.0));
    let channels = SpecificChannels::rgb(|at: exr::prelude::Vec2<usize>| (value(at.0), value(at.0), value(at.0)));
    exr::prelude::Image::from_encoded_channels((32, 32), Encoding::FAST_LOSSLESS, channels)
        .write()
        .to_file(path.path("a.exr"))
        .unwrap();
    let Environment { height, texels, warnings } = Environment::open(&path.path("a.exr")).unwrap();
    assert_eq!((height, [0, 2, 4, 6, 8].map(|x| texels[x][1])), (32, [0.0, 0.0, 7.0, 7.0, 1.0]));
    assert!(warnings[0].contains("96 texels") && warnings[1].contains("2:1"), "{warnings:?}");
}

#[test]
fn a_huge_environment_is_scaled_down_with_its_energy_kept() {
    let folder = Folder::new();
    image::Rgb32FImage::from_fn(5000, 2500, |x, y| [if (x, y) == (1234, 321) { 65536.0 } else { 0.0 }; 3].into())
        .save(folder.path("a.hdr"))
        .unwrap();
    let Environment { height, texels, .. } = Environment::open(&folder.path("a.hdr")).unwrap();
    let solid_angle =
        |row: usize, height: usize| (PI * (row as f32 + 0.5) / height as f32).sin() / (height * height) as f32;
    let power: f32 =
        texels.iter().enumerate().map(|(index, texel)| texel[0] * solid_angle(index / (2 * height), height)).sum();
    assert!(height == 2048 && (power / (65536.0 * solid_angle(321, 2500)) - 1.0).abs() < 2e-3);
}

#[test]
fn a_declared_size_is_checked_before_memory_is_taken() {
    let folder = Folder::new();
    for (side, cause) in [(90_000, "scale it down"), (30_000, "in only")] {
        let path = folder.write("a.hdr", format!("#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {side} +X {side}\n"));
        assert_refused(Environment::open(&path), &["a.hdr", cause]);
    }
    assert_refused(Environment::open(&folder.picture("a.png", [1; 3])), &["high-dynamic-range"]);
}

/// A KTX2 of one column of UASTC blocks, each in the mode for a single colour. `channel` is its sample's type.
fn ktx2(colors: &[[u8; 4]], channel: u32, entry: &[u8]) -> Vec<u8> {
    let mut entries = [&(entry.len() as u32).to_le_bytes(), entry].concat();
    entries.resize(if entry.is_empty() { 0 } else { entries.len().next_multiple_of(4) }, 0);
    let (blocks, length) = (colors.len() as u32, entries.len() as u32);
    let (descriptor_at, entries_at) = (104, if length > 0 { 148 } else { 0 });
    let header = [0, 1, 4, 4 * blocks, 0, 0, 1, 1, 0, descriptor_at, 44, entries_at, length, 0, 0, 0, 0];
    let level = [148 + length, 0, 16 * blocks, 0, 16 * blocks, 0];
    let sample = 127 << 16 | channel << 24;
    let descriptor = [44, 0, 2 | 40 << 16, 166 | 1 << 8 | 2 << 16, 3 | 3 << 8, 16, 0, sample, 0, 0, u32::MAX];
    let words = header.into_iter().chain(level).chain(descriptor).flat_map(u32::to_le_bytes);
    let data = colors.iter().flat_map(|&color| (0x17 | u128::from(u32::from_le_bytes(color)) << 5).to_le_bytes());
    b"\xABKTX 20\xBB\r\n\x1A\n".iter().copied().chain(words).chain(entries).chain(data).collect()
}

/// A KTX2 of four texels a side, in one colour.
pub fn basis([r, g, b]: [u8; 3]) -> Vec<u8> {
    ktx2(&[[r, g, b, 255]], 0, b"")
}

pub fn tiff<C: colortype::ColorType<Inner: Copy>>(texel: &[C::Inner]) -> Vec<u8>
where
    [C::Inner]: TiffValue,
{
    let mut file = std::io::Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file).unwrap().with_compression(Compression::Lzw);
    encoder.write_image::<C>(4, 4, &texel.repeat(16)).unwrap();
    file.into_inner()
}

#[test]
fn tiff_and_basis_give_their_colours() {
    let orange = [1.0, 0.6, 0.2, 1.0];
    for (case, (bytes, wanted)) in [
        (basis([255, 153, 51]), orange),
        (tiff::<colortype::RGB8>(&[255, 153, 51]), orange),
        (tiff::<colortype::RGBA16>(&[65535, 39321, 13107, 32768]), [1.0, 0.6, 0.2, 0.5]),
        (tiff::<colortype::YCbCr8>(&[172, 60, 187]), orange),
        (tiff::<colortype::CMYK8>(&[0, 102, 204, 0]), orange),
        (tiff::<colortype::Gray8>(&[51]), [0.2, 0.2, 0.2, 1.0]),
        (tiff::<colortype::Gray32Float>(&[1.75]), [1.75, 1.75, 1.75, 1.0]),
    ]
    .into_iter()
    .enumerate()
    {
        let texel = Image::open(&Folder::new().write("a.tif", bytes)).unwrap().texel(3, 2, false);
        assert!(texel.abs_diff_eq(wanted.into(), 5e-3), "{case}: {texel}");
    }
}

#[test]
fn a_tiffs_compression_is_refused_by_name_and_a_basis_length_is_checked() {
    let mut bytes = tiff::<colortype::Gray8>(&[51]);
    let tag: Vec<u8> = [259u16, 3].map(u16::to_ne_bytes).concat();
    let at = bytes.windows(4).position(|window| window == tag).unwrap();
    bytes[at + 8..][..2].copy_from_slice(&34_712u16.to_ne_bytes());
    assert_refused(Image::open(&Folder::new().write("a.tif", bytes)), &["a.tif", "JPEG 2000", "LZW"]);
    let mut bytes = basis([0; 3]);
    (bytes[44], bytes[102]) = (2, 1);
    assert_refused(Image::open(&Folder::new().write("a.ktx2", bytes)), &["a.ktx2", "more than one picture"]);
}

#[test]
fn a_tiff_of_planar_tiles_is_refused() {
    let mut file = std::io::Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file).unwrap();
    let mut tags = encoder.image_directory().unwrap();
    let start = tags.write_data(&[0u8; 3 * 256][..]).unwrap() as u32;
    // Its size, bits, RGB, three samples, planes, and the tiles' size.
    for (tag, value) in [(256, 9u16), (257, 9), (258, 8), (262, 2), (277, 3), (284, 2), (322, 16), (323, 16)] {
        tags.write_tag(Tag::from_u16_exhaustive(tag), value).unwrap();
    }
    tags.write_tag(Tag::TileOffsets, &[start, start + 256, start + 512][..]).unwrap();
    tags.write_tag(Tag::TileByteCounts, &[256u32; 3][..]).unwrap();
    tags.finish().unwrap();
    assert_refused(Image::open(&Folder::new().write("a.tif", file.into_inner())), &["a.tif", "interleaved"]);
}

#[test]
fn a_ktx2_follows_its_orientation_its_swizzle_and_its_two_channels() {
    let (first, last) = ([10, 10, 10, 200], [1, 2, 3, 255]);
    for (channel, entry, top) in [
        (3, &b""[..], first),
        (3, b"KTXorientation\0rd\0", first),
        (3, b"KTXorientation\0ru\0", last),
        (3, b"KTXswizzle\0a0r1\0", [200, 0, 10, 255]),
        (5, b"", [10, 200, 0, 255]),
    ] {
        let image = Image::open(&Folder::new().write("a.ktx2", ktx2(&[first, last], channel, entry))).unwrap();
        assert_eq!((255.0 * image.texel(0, 0, false)).round().to_array(), top.map(f32::from), "{entry:?}");
    }
}

#[test]
fn a_tiff_is_upright_in_each_orientation() {
    // The picture is 1 2 3 over 4 5 6.
    let stored = ["123456", "321654", "654321", "456123", "142536", "362514", "635241", "415263"];
    for (orientation, digits) in (1u16..).zip(stored) {
        let (mut file, [width, height]) =
            (std::io::Cursor::new(Vec::new()), if orientation < 5 { [3, 2] } else { [2, 3] });
        let mut encoder = TiffEncoder::new(&mut file).unwrap();
        let mut picture = encoder.new_image::<colortype::Gray8>(width, height).unwrap();
        picture.encoder().write_tag(Tag::Orientation, orientation).unwrap();
        picture.write_data(digits.as_bytes()).unwrap();
        let image = Image::open(&Folder::new().write("a.tif", file.into_inner())).unwrap();
        let read: Vec<u8> = (0..6).map(|at| (255.0 * image.texel(at % 3, at / 3, false).x).round() as u8).collect();
        assert_eq!((image.size, &read[..]), ([3, 2], &b"123456"[..]), "{orientation}");
    }
}

#[test]
fn a_mean_counts_every_texel() {
    let folder = Folder::new();
    for stripes in [12, 24, 48] {
        let texel = |x: u32, _| [if (2 * stripes * x / 96).is_multiple_of(2) { 255u8 } else { 0 }].into();
        image::GrayImage::from_fn(96, 4, texel).save(folder.path("a.png")).unwrap();
        let image = Image::open(&folder.path("a.png")).unwrap();
        assert_eq!([image.mean(false).x, image.mean(true).x], [0.5; 2], "{stripes}");
    }
}
