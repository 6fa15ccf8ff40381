//! Textures at a distance, and the values that a picture of a parameter holds.

use glam::{Vec3, Vec4};
use image::{Rgb, RgbImage, RgbaImage};
use testkit::assert_below;

use crate::{SQUARE, Scratch};

#[test]
fn a_picture_of_any_size_keeps_its_mean_when_minified() {
    let scratch = Scratch::new();
    scratch.write("m.toml", "[[coat]]\nalpha = { texture = \"a.png\", scale = 300 }");
    for (width, height) in [(3, 3), (96, 40), (125, 7), (64, 1)] {
        let last_third = |x, _| Rgb([255 * u8::from(3 * x >= 2 * width); 3]);
        RgbImage::from_fn(width, height, last_third).save(scratch.path("a.png")).unwrap();
        let share = (width - (2 * width).div_ceil(3)) as f32 / width as f32;
        assert_below((scratch.mean(&format!("{SQUARE} m.toml --show alpha")).x - share).abs(), 0.006, (width, height));
    }
}

/// Orange bars over three tenths of a picture that is black and clear between them, and the same in two pictures.
fn write_bars(scratch: &Scratch) {
    let texel = |x: u32, _| if x % 10 < 3 { [255, 188, 0, 255] } else { [0; 4] }.into();
    let bars = RgbaImage::from_fn(480, 480, texel);
    bars.save(scratch.path("bars.png")).unwrap();
    RgbImage::from_fn(480, 480, |x, y| Rgb([bars[(x, y)][3]; 3])).save(scratch.path("mask.png")).unwrap();
}

#[test]
fn holes_neither_darken_a_colour_nor_change_its_cover_at_any_distance() {
    let scratch = Scratch::new();
    write_bars(&scratch);
    for (blend, opacity, options) in [
        ("blend", "\"bars.png\", channel = \"a\"", ""),
        ("blend", "\"mask.png\"", ""),
        ("mask", "\"bars.png\", channel = \"a\"", ""),
        ("mask", "\"mask.png\"", "--no-msaa"),
        ("mask", "\"bars.png\", channel = \"a\"", "--size 170x170"),
        ("mask", "\"bars.png\", channel = \"a\"", "--size 960x960 --no-msaa"),
    ] {
        let base = format!("[base]\nalbedo = {{ texture = \"bars.png\" }}\nopacity = {{ texture = {opacity} }}");
        scratch.write("m.toml", format!("blend = \"{blend}\"\n{base}"));
        let mean = scratch.mean(&format!("{SQUARE} m.toml --show albedo --env none {options}"));
        assert!((mean / 0.3).abs_diff_eq(Vec4::new(1.0, 0.503, 0.0, 1.0), 0.06), "{blend} {opacity} {options}: {mean}");
    }
}

#[test]
fn a_soft_mask_keeps_the_share_that_is_above_its_cutoff() {
    let scratch = Scratch::new();
    RgbImage::from_fn(400, 400, |x, _| Rgb([100 + 5 * (x % 10) as u8; 3])).save(scratch.path("a.png")).unwrap();
    for (cutoff, share) in [(0.3, 1.0), (0.48, 0.5), (0.54, 0.2), (0.6, 0.0)] {
        scratch.write("m.toml", format!("blend = \"mask\"\ncutoff = {cutoff}\nbase.opacity.texture = \"a.png\""));
        assert_below((scratch.mean(&format!("{SQUARE} m.toml --env none")).w - share).abs(), 0.03, cutoff);
    }
}

#[test]
fn minified_bumps_shine_as_the_tracer_finds_them_to() {
    let scratch = Scratch::new();
    let mut rng = fastrand::Rng::with_seed(4);
    let mut slope = move || (0..4).map(|_| 0.3 * (rng.f32() - 0.5)).sum::<f32>();
    let bump = |_, _| (Vec3::new(slope(), slope(), 1.0).normalize() * 127.5 + 128.0).to_array().map(|x| x as u8).into();
    RgbImage::from_fn(300, 300, bump).save(scratch.path("a.png")).unwrap();
    scratch.write(
        "m.toml",
        "[base]\nalbedo = 0\nnormal = { texture = \"a.png\", filter = \"nearest\" }\n[[coat]]\nalpha = 0.1",
    );
    let lit = |options: &str| scratch.mean(&format!("{SQUARE} --env none --sun 0,0,1 {options}")).x;
    let (truth, smooth) = (lit("m.toml --lighting traced --samples 64"), lit("--albedo 0 --alpha 0.1 --ior 1.5"));
    assert!(smooth > 5.0 * truth);
    for options in ["m.toml", "m.toml --model reference --samples 64"] {
        assert_below((lit(options) / truth - 1.0).abs(), 0.35, options);
    }
}

#[test]
fn a_normal_map_turns_and_mirrors_with_its_transform() {
    let scratch = Scratch::new();
    RgbImage::from_pixel(2, 2, Rgb([204, 128, 230])).save(scratch.path("a.png")).unwrap();
    // It leans along the picture's x, which a quarter turn lays up the square.
    for (transform, lean) in
        [("scale = 5", [0.6, 0.0]), ("scale = [-2, 1]", [-0.6, 0.0]), ("rotation = -1.5708", [0.0, 0.6])]
    {
        scratch.write("m.toml", format!("base.normal = {{ texture = \"a.png\", {transform} }}"));
        let normal = scratch.mean(&format!("{SQUARE} m.toml --show normal"));
        assert!(normal.abs_diff_eq(Vec4::new(lean[0], lean[1], 0.8, 1.0), 0.01), "{transform}: {normal}");
    }
}

#[test]
fn a_parameter_is_its_own_value_in_an_exr_and_its_textures_in_a_png() {
    let scratch = Scratch::new();
    scratch.write("m.toml", "[base]\nmetallic = 0.02\n[[coat]]\nior = 2\nalpha = 0.4\nweight = 0.8");
    for (name, value, byte) in [("ior", 2.0, 191), ("alpha", 0.4, 102), ("weight", 0.8, 204), ("metallic", 0.02, 5)] {
        let options = format!("{SQUARE} m.toml --show {name}");
        assert_below((scratch.mean(&options).x - value).abs(), 1e-3, name);
        scratch.run(&format!("render {options} -o a.png"));
        assert!(image::open(scratch.path("a.png")).unwrap().to_rgb8()[(9, 9)][0].abs_diff(byte) <= 1, "{name}");
    }
}

#[test]
fn mip_levels_keep_the_mean_whether_or_not_a_number_shares_a_colours_texture() {
    let (scratch, mut random) = (Scratch::new(), fastrand::Rng::with_seed(1));
    let noise = image::GrayImage::from_fn(512, 512, |_, _| [random.u8(40..200)].into());
    let mean = noise.iter().map(|&byte| f64::from(byte)).sum::<f64>() as f32 / (255.0 * 512.0 * 512.0);
    ["a.png", "b.png"].iter().for_each(|name| noise.save(scratch.path(name)).unwrap());
    for albedo in ["0.5", "{ texture = 'a.png' }", "{ texture = 'b.png' }"] {
        scratch.write("m.toml", format!("base.albedo = {albedo}\ncoat = [{{ alpha = {{ texture = 'a.png' }} }}]"));
        let seen = scratch.mean(&format!("{} m.toml --show alpha", crate::SQUARE)).x;
        testkit::assert_below((seen - mean).abs(), 1e-3, albedo);
    }
}
