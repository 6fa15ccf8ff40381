//! Seeded random materials of the hardest kinds, and environments of many lamps, against the reference.

use std::f32::consts::{PI, TAU};

use anyhow::Result;
use fastrand::Rng;
use glam::Vec3;

use crate::accuracy::{SIDE, SQUARE, squares};
use crate::{Truth, Viewer, relative_error};

/// Makes the text of the material file of this number.
type Maker = fn(&mut Rng, usize) -> String;

/// Each kind's name, and its materials.
pub const KINDS: [(&str, Maker); 8] = [
    ("Metal under coats", metal),
    ("Partial and textured stacks", stack),
    ("η below 1", thin),
    ("Dark coats", dark),
    ("Haze", hazy),
    ("Haze of varying thickness", uneven),
    ("Anisotropy", anisotropic),
    ("Films", filmed),
];
const ENVIRONMENTS: [&str; 5] = ["studio", "sky", "window", "softboxes", "gallery"];
const LAMPS: usize = 12;

fn between(rng: &mut Rng, low: f32, high: f32) -> f32 {
    low + (high - low) * rng.f32()
}

/// Even in perceptual roughness.
fn alpha(rng: &mut Rng, low: f32, high: f32) -> String {
    between(rng, low.sqrt(), high.sqrt()).powi(2).to_string()
}

fn color(rng: &mut Rng, low: f32, high: f32) -> String {
    format!("{:?}", [(); 3].map(|()| between(rng, low, high)))
}

/// Half of all coats are clear.
fn tint(rng: &mut Rng) -> String {
    if rng.bool() { color(rng, 0.4, 1.0) } else { "1".into() }
}

fn map(channel: &str, range: [f32; 2]) -> String {
    format!("{{ texture = \"waves.png\", channel = \"{channel}\", range = {range:?} }}")
}

fn coat([ior, alpha, transmittance, weight]: [String; 4]) -> String {
    format!("[[coat]]\nior = {ior}\nalpha = {alpha}\ntransmittance = {transmittance}\nweight = {weight}\n")
}

fn plain(rng: &mut Rng, iors: [f32; 2], alphas: [f32; 2]) -> [String; 4] {
    [between(rng, iors[0], iors[1]).to_string(), alpha(rng, alphas[0], alphas[1]), tint(rng), "1".into()]
}

fn metal(rng: &mut Rng, index: usize) -> String {
    let albedo = if index % 4 == 3 { "{ texture = \"waves.png\" }".into() } else { color(rng, 0.1, 0.95) };
    let metallic = if index.is_multiple_of(3) { between(rng, 0.4, 0.9) } else { 1.0 };
    let mut coats = vec![plain(rng, [1.3, 1.8], [0.01, 0.25])];
    coats.extend((index % 5 == 2).then(|| plain(rng, [1.2, 2.0], [0.02, 0.3])));
    coats.push(plain(rng, [1.4, 1.8], [0.04, 0.5]));
    if index % 6 == 4 {
        coats[0][3] = between(rng, 0.4, 0.8).to_string();
    }
    if let Some(last) = coats.last_mut().filter(|_| index % 4 == 1) {
        last[1] = map("g", [0.05, 0.45]);
    }
    format!("[base]\nalbedo = {albedo}\nmetallic = {metallic}\n") + &coats.into_iter().map(coat).collect::<String>()
}

/// Two or three coats with up to three maps, of which every other stack has a partial one.
fn stack(rng: &mut Rng, index: usize) -> String {
    let count = if index % 3 == 2 { 3 } else { 2 };
    let mut coats: Vec<_> = (0..count).map(|_| plain(rng, [1.2, 2.2], [0.02, 0.45])).collect();
    if index.is_multiple_of(2) {
        coats[rng.usize(..count)][3] =
            if rng.bool() { between(rng, 0.2, 0.8).to_string() } else { map("b", [0.0, 1.0]) };
    }
    for _ in 0..index % 4 {
        let maps =
            [map("r", [1.2, 2.0]), map("g", [0.02, 0.5]), "{ texture = \"waves.png\", range = [0.4, 1] }".into()];
        let number = rng.usize(..3);
        coats[rng.usize(..count)][number] = maps[number].clone();
    }
    format!("[base]\nalbedo = {}\n", color(rng, 0.05, 0.95)) + &coats.into_iter().map(coat).collect::<String>()
}

fn thin(rng: &mut Rng, index: usize) -> String {
    let mut own = plain(rng, [0.4, 0.95], [0.02, 0.4]);
    if index % 3 == 2 {
        own[1] = map("g", [0.03, 0.4]);
    }
    if index % 4 == 1 {
        own[0] = map("r", [0.5, 0.95]);
    }
    format!("[base]\nalbedo = {}\n", color(rng, 0.05, 0.95)) + &coat(own)
}

fn dark(rng: &mut Rng, _: usize) -> String {
    format!("[base]\nalbedo = {}\n", between(rng, 0.0, 0.03)) + &coat(plain(rng, [1.3, 2.0], [0.02, 0.55]))
}

/// One or two coats, of which a random one has these keys too. Every third base is metal if `has_metal`.
fn finished(rng: &mut Rng, index: usize, has_metal: bool, keys: &str) -> String {
    let is_metal = has_metal && index % 3 == 1;
    let mut coats: Vec<_> = (0..=index / 2 % 2).map(|_| coat(plain(rng, [1.3, 1.9], [0.03, 0.3]))).collect();
    let chosen = rng.usize(..coats.len());
    coats[chosen] += keys;
    let albedo = color(rng, if is_metal { 0.4 } else { 0.02 }, 0.9);
    format!("[base]\nalbedo = {albedo}\nmetallic = {}\n", u8::from(is_metal)) + &coats.concat()
}

fn haze(rng: &mut Rng) -> String {
    let depth = between(rng, -1.5, 2.3).exp();
    format!("haze = {}\nhaze_g = {}\n", color(rng, 0.6 * depth, 1.4 * depth), between(rng, -0.2, 0.8))
}

fn hazy(rng: &mut Rng, index: usize) -> String {
    let keys = haze(rng);
    finished(rng, index, index % 2 == 1, &keys)
}

fn uneven(rng: &mut Rng, index: usize) -> String {
    let keys = format!("{}thickness = {}\n", haze(rng), map("r", [0.05, 2.0]));
    finished(rng, index, false, &keys)
}

fn anisotropic(rng: &mut Rng, index: usize) -> String {
    let keys = format!("anisotropy = {}\nanisotropy_rotation = {}\n", between(rng, 0.3, 0.9), between(rng, 0.0, PI));
    finished(rng, index, true, &keys)
}

fn filmed(rng: &mut Rng, index: usize) -> String {
    let thickness = if index % 4 == 3 { map("g", [100.0, 600.0]) } else { between(rng, 80.0, 700.0).to_string() };
    let keys = format!("film_thickness = {thickness}\nfilm_ior = {}\n", between(rng, 1.2, 2.8));
    finished(rng, index, true, &keys)
}

/// A sphere's error in percent, against the reference.
fn error(viewer: &Viewer, options: &str, truth: Truth) -> Result<f32> {
    let scene = format!("--shape sphere --ortho 2 --eye 1,1,5 --target 0,0,0 --size {SIDE}x{SIDE} {options}");
    let truth = truth.picture(viewer, &scene, SQUARE)?;
    Ok(100.0 * relative_error(squares(&viewer.render(&scene)?, 0), squares(&truth, 0)))
}

/// The errors of the first `count` materials of one of [`KINDS`], each under another light.
pub fn materials(viewer: &Viewer, kind: usize, count: usize, samples: u32) -> Result<Vec<f32>> {
    let waves = |x: u32, y: u32| {
        let wave = |(across, down): (f32, f32)| (TAU * (across * x as f32 + down * y as f32) / 256.0 + down).sin();
        [(3.0, 2.0), (2.0, -4.0), (1.0, 5.0)].map(|turns| (127.5 + 127.5 * wave(turns)) as u8).into()
    };
    image::RgbImage::from_fn(256, 128, waves).save(viewer.path("waves.png"))?;
    let mut rng = Rng::with_seed(14_142);
    let case = |index: usize| {
        let material = viewer.material(&KINDS[kind].1(&mut rng, index))?;
        let light = format!("--env {} --env-rotation {}", ENVIRONMENTS[index % ENVIRONMENTS.len()], rng.u32(..360));
        error(
            viewer,
            &format!("{material} {light}"),
            Truth { name: &format!("hard-{kind}-{index}"), samples, is_checked: kind + index == 1 },
        )
    };
    (0..count).map(case).collect()
}

/// A dim room in which `is_lit` directions give the same power in all.
fn write_room(viewer: &Viewer, is_lit: impl Fn(Vec3) -> bool + Sync) -> Result<()> {
    const ROWS: usize = 256;
    let direction = |x: usize, y: usize| {
        let [azimuth, polar] = [x, y].map(|n| (n as f32 + 0.5) * PI / ROWS as f32);
        Vec3::new(azimuth.cos() * polar.sin(), polar.cos(), azimuth.sin() * polar.sin())
    };
    let directions = (0..2 * ROWS * ROWS).map(|index| direction(index / ROWS, index % ROWS));
    let area: f32 = directions.filter(|&toward| is_lit(toward)).map(|toward| toward.with_y(0.0).length()).sum();
    let texel = |x, y| {
        let radiance = 0.08 + if is_lit(direction(x, y)) { 5e4 / area } else { 0.0 };
        (radiance, radiance, radiance)
    };
    Ok(exr::prelude::write_rgb_file(viewer.path("room.exr"), 2 * ROWS, ROWS, texel)?)
}

/// A dark coat's errors at this α: under the dozen lamps two at a time, under all of them, and under a strip light.
pub fn lamps(viewer: &Viewer, alpha: f32, samples: u32) -> Result<[f32; 3]> {
    let lamp = |index: usize| {
        let (height, turn) = (0.15 + 0.7 * (0.618 * index as f32).fract(), TAU * index as f32 / LAMPS as f32);
        Vec3::new(turn.cos(), 0.0, turn.sin()) * (1.0 - height * height).sqrt() + Vec3::Y * height
    };
    let options = format!("--albedo 0.01 --ior 1.5 --transmittance 1 --alpha {alpha} --env room.exr");
    let error = |name: &str| error(viewer, &options, Truth { name, samples, is_checked: name == "lamps-all" });
    let under = |name: &str, lit: &[Vec3]| {
        write_room(viewer, |toward| lit.iter().any(|lamp| toward.angle_between(*lamp) < 0.05))?;
        error(name)
    };
    let pairs = (0..LAMPS / 2).map(|index| under(&format!("lamps-{index}"), &[lamp(index), lamp(index + LAMPS / 2)]));
    let pairs = pairs.sum::<Result<f32>>()? / (LAMPS / 2) as f32;
    let dozen = under("lamps-all", &std::array::from_fn::<_, LAMPS, _>(lamp))?;
    let (axis, middle) = (Vec3::new(0.3, 0.8, 0.52).normalize(), Vec3::new(0.0, 0.52, -0.8).normalize());
    write_room(viewer, |toward| toward.dot(axis).abs() < 0.025 && toward.dot(middle) > 0.5)?;
    Ok([pairs, dozen, error("lamps-strip")?])
}
