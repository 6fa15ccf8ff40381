//! Radiance and OpenEXR files in their less common forms.

use exr::meta::attribute::Chromaticities;
use exr::prelude::{
    AnyChannel, AnyChannels, Encoding, FlatSamples, ImageAttributes, Layer, LayerAttributes, WritableImage, f16,
};
use glam::Vec3;
use scene::Environment;

use crate::{Folder, assert_refused};

fn texels(name: &str, bytes: &[u8]) -> Vec<Vec3> {
    let environment = Environment::open(&Folder::new().write(name, bytes)).unwrap();
    assert!(environment.warnings.is_empty(), "{:?}", environment.warnings);
    environment.texels.into_iter().map(Vec3::from).collect()
}

#[track_caller]
fn assert_color(name: &str, bytes: &[u8], wanted: [f32; 3]) {
    let read = texels(name, bytes);
    assert!(read.iter().all(|texel| texel.abs_diff_eq(wanted.into(), 0.012)), "{read:?}");
}

#[test]
fn a_radiance_file_may_have_either_signature_and_any_orientation() {
    for (signature, size, order) in [
        ("#?RADIANCE\n", "-Y 2 +X 4", [0u8, 1, 2, 3, 4, 5, 6, 7]),
        ("#?RGBE\r\n", "+Y 2 +X 4\r", [4, 5, 6, 7, 0, 1, 2, 3]),
        ("#?RGBE\nPRIMARIES=0 0 0 0 0 0 0 0\n", "-Y 2 -X 4", [3, 2, 1, 0, 7, 6, 5, 4]),
        ("#?RADIANCE\n", "+X 4 -Y 2", [0, 4, 1, 5, 2, 6, 3, 7]),
        ("#?RADIANCE\n", "-X 4 +Y 2", [7, 3, 6, 2, 5, 1, 4, 0]),
    ] {
        let rows = order.map(|index| [128 + index, 0, 0, 136]).concat();
        let bytes = [format!("{signature}FORMAT=32-bit_rle_rgbe\n\n{size}\n").into_bytes(), rows].concat();
        let read: Vec<u8> = texels("a.hdr", &bytes).iter().map(|texel| texel.x as u8 - 128).collect();
        assert_eq!(read, [0, 1, 2, 3, 4, 5, 6, 7], "{size}");
    }
}

#[test]
fn a_radiance_file_may_hold_xyz() {
    // The green of Rec. 709.
    let bytes = [b"#?RADIANCE\nFORMAT=32-bit_rle_xyze\n\n-Y 1 +X 2\n".to_vec(), [92, 183, 31, 128].repeat(2)].concat();
    assert_color("a.hdr", &bytes, [0.0, 1.0, 0.0]);
}

/// Each part's name, and its channels with their values.
pub fn exr(parts: &[(&str, &[(&str, f32)])], chromaticities: Option<[[f32; 2]; 4]>) -> Vec<u8> {
    let layer = |(name, channels): &(&str, &[(&str, f32)])| {
        let channel = |&(name, value): &(&str, f32)| AnyChannel::new(name, FlatSamples::F32(vec![value; 8]));
        let attributes = if name.is_empty() { LayerAttributes::default() } else { LayerAttributes::named(*name) };
        Layer::new(
            (4, 2),
            attributes,
            Encoding::UNCOMPRESSED,
            AnyChannels::sort(channels.iter().map(channel).collect()),
        )
    };
    let mut attributes = ImageAttributes::with_size((4, 2));
    let points = chromaticities.map(|points| points.map(|[x, y]| exr::prelude::Vec2(x, y)));
    attributes.chromaticities = points.map(|[red, green, blue, white]| Chromaticities { red, green, blue, white });
    let mut file = std::io::Cursor::new(Vec::new());
    exr::prelude::Image::from_layers(attributes, parts.iter().map(layer).collect::<Vec<_>>())
        .write()
        .to_buffered(&mut file)
        .unwrap();
    file.into_inner()
}

#[test]
fn an_exrs_finished_picture_is_found_among_its_layers_and_parts() {
    let (dim, lit) = ([("R", 0.1), ("G", 0.1), ("B", 0.1)], [("R", 3.0), ("G", 2.0), ("B", 1.0)]);
    let layers = [
        ("V.AO.R", 0.1),
        ("V.AO.G", 0.1),
        ("V.AO.B", 0.1),
        ("V.Combined.R", 3.0),
        ("V.Combined.G", 2.0),
        ("V.Combined.B", 1.0),
    ];
    let vectors = [("N.X", 0.1), ("N.Y", 0.1), ("N.Z", 0.1), ("sky.red", 3.0), ("sky.green", 2.0), ("sky.blue", 1.0)];
    for parts in [
        &[("", &layers[..])][..],
        &[("", &vectors)],
        &[("depth", &[("Z", 9.0)]), ("diffuse", &dim), ("beauty", &lit)],
        &[("mask", &[("Y", 9.0)]), ("left", &lit), ("right", &dim)],
    ] {
        assert_color("a.exr", &exr(parts, None), [3.0, 2.0, 1.0]);
    }
}

#[test]
fn an_exrs_chromaticities_are_converted_and_its_white_stays_white() {
    let aces_cg = Some([[0.713, 0.293], [0.165, 0.83], [0.128, 0.044], [0.32168, 0.33767]]);
    for (stored, wanted) in [([0.3395, 0.9164, 0.1096], [0.0, 1.0, 0.0]), ([1.0; 3], [1.0; 3])] {
        let channels: Vec<_> = ["R", "G", "B"].into_iter().zip(stored).collect();
        assert_color("a.exr", &exr(&[("", &channels)], aces_cg), wanted);
    }
}

/// Four by two texels of an orange as luminance, with chroma at half the size, as OpenEXR's own library writes it.
pub fn subsampled_exr() -> Vec<u8> {
    let luminance = 0.2126 * 2.0 + 0.7152 + 0.0722 * 0.5;
    let mut bytes = exr(&[("", &[("BY", 0.0), ("RY", 0.0), ("Y", 0.0)])], None);
    let numbers = |values: &[i32]| values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<u8>>();
    let list = bytes.windows(3).position(|window| window == b"BY\0").unwrap();
    let channel = |name: &str, sampling| [name.as_bytes(), &[0], &numbers(&[1, 0, sampling, sampling])].concat();
    let channels = [channel("BY", 2), channel("RY", 2), channel("Y", 1)].concat();
    bytes[list..][..channels.len()].copy_from_slice(&channels);
    // The table of offsets and the two rows, as they were with three channels of floats.
    bytes.truncate(bytes.len() - 2 * (8 + 8 + 48));
    let halves = |value: f32, count| f16::from_f32(value).to_le_bytes().repeat(count);
    let first =
        [numbers(&[0, 16]), halves(0.5 / luminance - 1.0, 2), halves(2.0 / luminance - 1.0, 2), halves(luminance, 4)]
            .concat();
    let offsets = [0, first.len()].map(|after| ((bytes.len() + 16 + after) as u64).to_le_bytes()).concat();
    [bytes, offsets, first, numbers(&[1, 8]), halves(luminance, 4)].concat()
}

#[test]
fn an_exr_of_luminance_and_subsampled_chroma_keeps_its_colour() {
    assert_color("a.exr", &subsampled_exr(), [2.0, 1.0, 0.5]);
}

#[test]
fn an_exrs_compression_is_refused_by_name_with_one_that_works() {
    let (mut bytes, attribute) = (exr(&[("", &[("Y", 1.0)])], None), b"compression\0compression\0");
    let at = bytes.windows(attribute.len()).position(|window| window == attribute).unwrap();
    bytes[at + attribute.len() + 4] = 10;
    assert_refused(Environment::open(&Folder::new().write("a.exr", bytes)), &["a.exr", "HTJ2K", "ZIP"]);
}
