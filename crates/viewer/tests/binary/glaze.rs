//! Thickness, pooling, patterns, and coating what is already there.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3, Vec4};
use scene::Motif;
use testkit::scenes::error;
use testkit::{assert_below, box_means, objects};

use crate::Scratch;

const POOLING: &str = "[base]\nalbedo = 0.9\n[[coat]]\ntransmittance = 0.7\npooling = 1\n";
/// All of [`waves`], from its front.
const FRONT: &str = "--ortho 2 --eye 0,0,5 --target 0,0,0 --size 64x64";

/// A sheet from −1 to 1 that faces +Z, with a crest in the middle and a trough 8 pixels to either side.
fn waves(quads: [usize; 2], scale: f32) -> String {
    let point = |at: Vec2| Vec3::new(2.0 * at.x - 1.0, 1.0 - 2.0 * at.y, 0.04 * (8.0 * PI * at.x).cos());
    objects::without_uvs(&objects::surface(quads, |at| scale * point(at)))
}

/// The same triangles, of which no two share a vertex.
fn loose(text: &str) -> String {
    let lines = |start: &'static str| text.lines().filter(move |line| line.starts_with(start)).collect::<Vec<_>>();
    let (positions, normals) = (lines("v "), lines("vn "));
    let corner = |corner: &str| {
        let index = positions.len() - corner[1..].split('/').next().unwrap().parse::<usize>().unwrap();
        format!("{}\n{}\n", positions[index], normals[index])
    };
    let face = |face: &str| face.split(' ').skip(1).map(corner).collect::<String>() + "f -3//-3 -2//-2 -1//-1\n";
    lines("f ").into_iter().map(face).collect()
}

fn mean(rows: &[Vec<Vec4>]) -> f32 {
    box_means(rows, rows.len())[0].x
}

#[test]
fn thickness_is_a_power_of_the_transmittance_however_each_is_given() {
    let scratch = Scratch::new();
    image::GrayImage::from_pixel(2, 2, [255].into()).save(scratch.path("white.png")).unwrap();
    let map = |value: f32| format!("{{ texture = \"white.png\", range = [0, {value}] }}");
    let indirect = |tau: &str, thickness: &str| {
        scratch.write("m.toml", format!("[[coat]]\ntransmittance = {tau}\nthickness = {thickness}"));
        scratch.evaluate("--material m.toml", "cos_in,cos_out,phi", ["0.4,0.8,90".into()])[0][1].x
    };
    let truth = indirect("0.512", "1");
    for (tau, thickness) in [("0.8".into(), "3".into()), (map(0.8), "3".into()), ("0.8".into(), map(3.0))] {
        assert_below((indirect(&tau, &thickness) / truth - 1.0).abs(), 0.01, (tau, thickness));
    }
}

#[test]
fn a_coat_pools_in_troughs_whatever_the_tessellation_the_vertices_or_the_scale() {
    let scratch = Scratch::new();
    scratch.write("m.toml", POOLING);
    let shown = |mesh: String, view: &str| {
        scratch.write("s.obj", mesh);
        scratch.render(&format!("s.obj m.toml --show transmittance {FRONT} {view}"))
    };
    let fine = shown(waves([256, 16], 1.0), "");
    let [crest, flat, trough] = [32, 36, 40].map(|x| 0.5 * (fine[32][x].x + fine[32][x - 1].x));
    assert!(crest > 0.85 && (flat - 0.7).abs() < 0.02 && trough < 0.56, "{crest} {flat} {trough}");
    assert_below(error(&shown(waves([48, 1], 1.0), ""), &fine, 1), 0.02, "coarse");
    assert_below(error(&shown(loose(&waves([256, 16], 1.0)), ""), &fine, 1), 1e-3, "loose");
    assert_below(error(&shown(waves([256, 16], 1e3), "--ortho 2e3 --eye 0,0,5e3"), &fine, 1), 2e-3, "large");
    assert!(shown(waves([256, 16], 1.0), "--eye 0,0,-5")[32][32].x < 0.56, "a crest is a trough from behind");
}

#[test]
fn the_facets_of_a_coarse_ball_do_not_show() {
    let scratch = Scratch::new();
    scratch.write("m.toml", POOLING);
    scratch.write("ball.obj", objects::ball(16, glam::Affine3A::IDENTITY));
    let seen = scratch.render(&format!("ball.obj m.toml --show transmittance {FRONT} --ortho 1.2")).concat();
    let [least, most] = [f32::min, f32::max].map(|pick| seen.iter().map(|pixel| pixel.x).reduce(pick).unwrap());
    assert!(0.7 < least && most < least + 0.03, "{least} to {most}");
}

#[test]
fn each_pattern_varies_about_its_mean_has_a_seed_and_fades_to_that_mean_when_small() {
    let scratch = Scratch::new();
    scratch.write("ball.obj", objects::without_uvs(&objects::ball(48, glam::Affine3A::IDENTITY)));
    for (name, motif) in Motif::NAMES {
        let shown = |keys: &str, side: u32| {
            scratch.write("m.toml", format!("[base]\nalbedo = {{ pattern = \"{name}\", {keys} }}"));
            scratch.render(&format!("ball.obj m.toml --show albedo {FRONT} --ortho 1.3 --size {side}x{side}"))
        };
        let [sharp, other, small] = [("scale = 3", 768), ("scale = 3, seed = 1", 768), ("scale = 300", 64)]
            .map(|(keys, side)| shown(keys, side));
        assert_below((mean(&sharp) - motif.mean()).abs(), 0.1 * (1.0 - motif.mean()), name);
        assert!(error(&other, &sharp, 1) > 0.02, "{name}");
        assert!(small.concat().iter().all(|pixel| (pixel.x - motif.mean()).abs() < 0.003), "{name}: {}", mean(&small));
        // Drawn small it is the sharp picture's mean, and not a sample of it.
        let (filtered, boxed) = (shown("scale = 3", 96).concat(), box_means(&sharp, 8));
        let sampled = sharp.iter().skip(4).step_by(8).flat_map(|row| row.iter().skip(4).step_by(8));
        let off = |pixels: Vec<Vec4>| pixels.iter().zip(&boxed).map(|(a, b)| (a.x - b.x).powi(2)).sum::<f32>().sqrt();
        if matches!(motif, Motif::Crackle | Motif::Speckle) {
            assert_below(off(filtered), 0.6 * off(sampled.copied().collect()), name);
        }
    }
}

#[test]
fn a_glaze_is_the_same_in_every_model_the_reference_and_the_tracer() {
    let scratch = Scratch::new();
    let lumpy = |at: Vec2| {
        let (across, down) = (Vec2::from_angle(TAU * at.x), Vec2::from_angle(PI * at.y));
        Vec3::new(across.y * down.y, down.x, across.x * down.y) * (1.0 + 0.02 * (12.0 * PI * at.y).cos())
    };
    scratch.write("s.obj", objects::without_uvs(&objects::surface([48, 96], lumpy)));
    let patterned = POOLING.replace("0.9", "{ pattern = \"mottle\" }\nnormal = { pattern = \"ripple\" }");
    scratch.write("glaze.toml", patterned + "thickness = { pattern = \"streaks\", range = [0.5, 2], scale = 0.3 }");
    scratch.write("even.toml", "[base]\nalbedo = 0.5\n[[coat]]\ntransmittance = 0.7\nthickness = 1.25");
    let view = format!("s.obj --env white {FRONT} --ortho 1.3 --samples 64");
    let truth = scratch.render(&format!("{view} glaze.toml --model reference"));
    assert!(error(&scratch.render(&format!("{view} even.toml")), &truth, 4) > 0.25);
    for options in [
        "",
        "--model paper",
        "--model gltf --match-color",
        "--model openpbr --match-color",
        "--model weidlich-wilkie --match-color",
        "--lighting realtime",
        "--lighting traced",
        "--lighting traced --model reference",
    ] {
        assert_below(error(&scratch.render(&format!("{view} glaze.toml {options}")), &truth, 4), 0.07, options);
    }
    // Unmatched, it is darker by its own highlight's albedo.
    assert_below(error(&scratch.render(&format!("{view} glaze.toml --model gltf")), &truth, 4), 0.12, "gltf");
}

#[test]
fn pooling_leaves_a_material_all_its_textures() {
    let scratch = Scratch::new();
    let map = |number: u8| {
        image::GrayImage::from_pixel(2, 2, [255 - 9 * number].into())
            .save(scratch.path(&format!("{number}.png")))
            .unwrap();
        format!("{{ texture = \"{number}.png\", scale = {} }}", number + 1)
    };
    let [a, b, c, d, e, f, g] = [0, 1, 2, 3, 4, 5, 6].map(map);
    let [even, pooled] = [0, 1].map(|pooling| {
        let base = format!("[base]\nalbedo = {a}\nocclusion = {b}\nopacity = {c}\n");
        scratch.write(
            "m.toml",
            format!(
                "{base}[[coat]]\nior = {d}\nalpha = {e}\ntransmittance = {f}\nthickness = {g}\npooling = {pooling}"
            ),
        );
        scratch.render(&format!("m.toml --shape tile {FRONT} --ortho 1"))
    });
    assert_below(error(&pooled, &even, 1), 1e-3, "a flat tile");
}

#[test]
fn a_coat_or_a_tint_over_a_painted_mesh_shows_and_keeps_its_base() {
    let scratch = Scratch::new();
    image::RgbImage::from_fn(8, 8, |x, y| [30 * x as u8, 30 * y as u8, 150].into())
        .save(scratch.path("paint.png"))
        .unwrap();
    scratch.write("m.mtl", "newmtl painted\nmap_Kd paint.png\nnewmtl plain\nKd 0.6 0.5 0.4\n");
    let half = |side: f32| objects::surface([1, 1], move |at| Vec3::new(at.x + side, 1.0 - 2.0 * at.y, 0.0));
    scratch.write("s.obj", format!("mtllib m.mtl\nusemtl painted\n{}usemtl plain\n{}", half(-1.0), half(0.0)));
    let shown = |options: &str| scratch.render(&format!("s.obj --env white {FRONT} {options}"));
    let (albedo, light) = (shown("--show albedo"), box_means(&shown("--show indirect"), 32));
    for options in ["--coat amber-varnish", "--coat oxblood", "--tint 0.9,0.7,0.4 --roughness 0.1"] {
        assert_below(error(&shown(&format!("--show albedo {options}")), &albedo, 1), 0.005, options);
        for model in ["celadon", "gltf"] {
            let tinted = box_means(&shown(&format!("--show indirect --model {model} {options}")), 32);
            assert!(tinted.iter().zip(&light).all(|(tinted, bare)| tinted.z < 0.3 * bare.z), "{options} {model}");
        }
    }
    let solved_away = box_means(&shown("--show indirect --transmittance 1,1,0.9"), 32);
    assert_below((solved_away[0].z / light[0].z - 1.0).abs(), 0.03, "a colour keeps its meaning");
    assert!(shown("--show alpha --roughness 0.5") == shown("--show alpha --alpha 0.25"));
}
