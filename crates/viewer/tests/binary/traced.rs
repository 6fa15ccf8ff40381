//! The path tracer against known answers.

use std::f32::consts::PI;

use glam::{Affine3A, Vec3, Vec4};
use testkit::scenes::error;
use testkit::{assert_below, box_means, grey_material, objects, relative_error};

use crate::Scratch;

const TRACED: &str = "--lighting traced";
const MATTE: &str = "--ior 1 --transmittance 1";

fn mean(rows: &[Vec<Vec4>]) -> Vec4 {
    box_means(rows, rows.len())[0]
}

#[test]
fn a_white_cup_vanishes_in_the_furnace() {
    let scratch = Scratch::new();
    let white = scratch.scene("cup").replace("studio", "white") + " --albedo 1 --alpha 0.2 --size 48x48 --samples 64";
    for options in ["--lighting traced", "--lighting traced --model reference", "--lighting realtime"] {
        let seen = box_means(&scratch.render(&format!("{white} {options}")), 8);
        assert_below(relative_error(seen.iter().map(|mean| mean.truncate()), vec![Vec3::ONE; 36]), 0.012, options);
    }
}

/// Nothing on a convex mesh shades anything else, so this holds every material feature to the rasteriser's reading.
#[test]
fn on_a_ball_it_is_local_lighting() {
    let scratch = Scratch::new();
    let paint = |x: u32, y: u32| [(16 * x) as u8, 128 + (4 * y) as u8, 230, 255].into();
    image::RgbaImage::from_fn(16, 16, paint).save(scratch.path("t.png")).unwrap();
    let map = "{ texture = \"t.png\" }";
    let bumps = "{ texture = \"t.png\", range = [[-0.15, -0.3, 1], [0.15, 0.3, 1]] }";
    for (text, lights) in [
        (
            format!("[base]\nalbedo = {map}\nemission = [0.2, 0, 0]\n[[coat]]\nalpha = 0.2"),
            "--env sky --env-rotation 70",
        ),
        (
            format!("[base]\nalbedo = 0.5\nmetallic = 0.5\nnormal = {bumps}\n[[coat]]\nalpha = 0.3"),
            "--sun 1,1,2 --sun -1,0,1,3",
        ),
        (grey_material(0.7, &[[1.4, 0.2, 0.8], [1.9, 0.3, 1.0]]), "--env none --sun 1,1,1,2 --show indirect"),
    ] {
        scratch.write("m.toml", &text);
        let ball = format!("m.toml --shape sphere --ortho 1.5 --eye 0,0,5 --size 32x32 --samples 256 {lights}");
        let local = scratch.render(&format!("{ball} --model reference"));
        for (model, limit) in [("reference", 0.02), ("celadon", 0.04)] {
            let traced = scratch.render(&format!("{ball} --model {model} {TRACED}"));
            assert_below(error(&traced, &local, 8), limit, (model, &text));
        }
    }
}

/// Inside a closed ball that emits 1 and reflects ρ, the radiance is 1 / (1 − ρ).
#[test]
fn a_glowing_room_sums_every_bounce_unless_it_is_clamped() {
    let scratch = Scratch::new();
    scratch.write("room.obj", objects::ball(16, Affine3A::IDENTITY));
    scratch.write("m.toml", "[base]\nalbedo = 0.8\nemission = 1");
    let room = format!("room.obj m.toml {MATTE} --env white --eye 0,0,0.1 --target 0,0,-1 --size 16x16 --samples 64");
    for (options, radiance) in [(TRACED, 5.0), ("--lighting realtime", 5.0), ("--lighting traced --clamp 1e-6", 1.8)] {
        assert_below((mean(&scratch.render(&format!("{room} {options}"))).x / radiance - 1.0).abs(), 0.02, options);
    }
}

#[test]
fn light_and_sight_pass_cut_outs_and_blended_surfaces() {
    let scratch = Scratch::new();
    let sheet = objects::surface([1, 1], |at| Vec3::new(2.0 * at.x - 1.0, 1.0, 2.0 * at.y - 1.0));
    scratch.write("s.obj", format!("usemtl floor\n{}usemtl sheet\n{sheet}", objects::floor(4.0, 1)));
    let lit = 1.0 / (2f32.sqrt() * PI);
    for (blend, opacity, passed) in [("opaque", 0.3, 0.0), ("mask", 0.3, 1.0), ("mask", 0.7, 0.0), ("blend", 0.3, 0.7)]
    {
        let sheet = format!("[materials.sheet]\nblend = \"{blend}\"\nbase = {{ albedo = 0, opacity = {opacity} }}");
        scratch.write("m.toml", format!("[base]\nalbedo = 1\n{sheet}"));
        // The shadow lies from x = 0 to 2, and the sheet from −1 to 1.
        for (x, share) in [(1.5, passed), (-0.5, passed), (0.5, passed * passed)] {
            let view =
                format!("s.obj m.toml {MATTE} --env none --sun -1,1,0 --ortho 0.4 --eye {x},5,1e-3 --target {x},0,0");
            for lighting in ["traced", "realtime"] {
                let seen = mean(&scratch.render(&format!("{view} --size 16x16 --samples 16 --lighting {lighting}")));
                assert_below((seen.x / lit - share).abs(), 0.05, (blend, opacity, x, lighting));
            }
        }
    }
}

#[test]
fn a_picture_repeats_exactly_and_the_denoiser_halves_its_error_and_then_fades() {
    let scratch = Scratch::new();
    let cup = format!("{} {TRACED} --size 96x96", scratch.scene("cup"));
    let render = |options: &str| scratch.render(&format!("{cup} {options}"));
    let (truth, raw) = (render("--samples 512"), render("--samples 16"));
    assert!(raw == render("--samples 16"));
    let denoised = render("--samples 16 --denoise");
    assert_below(error(&denoised, &truth, 1), 0.5 * error(&raw, &truth, 1), "at 16 samples");
    assert_below(error(&render("--samples 512 --denoise"), &truth, 1), 0.2 * error(&denoised, &raw, 1), "at 512");
}

#[test]
fn a_matte_floor_under_a_photographed_sun_has_little_noise() {
    let scratch = Scratch::new();
    // A few texels hold most of the light, and differ widely, as a camera's do.
    let radiance = |x: usize, y: usize| {
        let grey = 0.3 + 4e4 / (1.0 + 3.0 * (x.abs_diff(301).pow(2) + y.abs_diff(141).pow(2)) as f32).powi(2);
        (grey, grey, grey)
    };
    exr::prelude::write_rgb_file(scratch.path("noon.exr"), 1024, 512, radiance).unwrap();
    scratch.write("floor.obj", objects::floor(9.0, 1));
    let view = "--env noon.exr --ortho 2 --eye 0,5,0.01 --target 0,0,0 --size 24x24 --samples 64";
    let rows = scratch.render(&format!("floor.obj {MATTE} {TRACED} {view}"));
    assert_below(error(&rows, &vec![vec![mean(&rows); 24]; 24], 1), 0.015, "its deviation from the mean");
}

#[test]
fn the_denoiser_adds_no_error_to_an_emission_map_or_to_its_mirror_image() {
    let scratch = Scratch::new();
    let stripes = |x: u32, y: u32| [if (x / 4 + y / 2).is_multiple_of(2) { 230 } else { 60 }; 3].into();
    image::RgbImage::from_fn(32, 32, stripes).save(scratch.path("t.png")).unwrap();
    let wall = objects::surface([1, 1], |at| Vec3::new(2.0 * at.x - 1.0, 2.0 - 2.0 * at.y, 0.0));
    scratch.write("s.obj", format!("usemtl floor\n{}usemtl wall\n{wall}", objects::floor(3.0, 1)));
    let mirror = "[materials.floor]\nbase = { albedo = 0.9, metallic = 1 }\ncoat = [{ alpha = 0 }]";
    scratch.write("m.toml", format!("[base]\nalbedo = 0.5\nemission = {{ texture = 't.png' }}\n{mirror}"));
    for target in ["0,1,0", "0,-1,0"] {
        let view = format!("s.obj m.toml {TRACED} --ortho 1 --eye 0,2,4 --target {target} --size 24x24");
        let truth = scratch.render(&format!("{view} --samples 1024"));
        for samples in [8, 64] {
            let off = |more: &str| error(&scratch.render(&format!("{view} --samples {samples} {more}")), &truth, 1);
            assert_below(off("--denoise"), off(""), (target, samples));
        }
    }
}

/// A glTF file with instances of one grid, which stands upright and faces +Z.
fn instanced(scratch: &Scratch, side: u32, nodes: Vec<serde_json::Value>) {
    let corner = |index: u32| [index % (side + 1), index / (side + 1), 0].map(|n| n as f32 / side as f32);
    let quad = |index: u32| [0, 1, side + 2, 0, side + 2, side + 1].map(|step| index + index / side + step);
    let positions: Vec<u8> = (0..(side + 1).pow(2)).flat_map(corner).flat_map(f32::to_le_bytes).collect();
    let indices: Vec<u8> = (0..side * side).flat_map(quad).flat_map(u32::to_le_bytes).collect();
    scratch.write("grid.bin", [&positions[..], &indices].concat());
    let file = serde_json::json!({
        "asset": { "version": "2.0" }, "scenes": [{ "nodes": (0..nodes.len()).collect::<Vec<_>>() }], "nodes": nodes,
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "indices": 1, "material": 0 }] }],
        "materials": [{ "pbrMetallicRoughness": { "metallicFactor": 0 } }],
        "accessors": [
            { "bufferView": 0, "componentType": 5126, "count": positions.len() / 12, "type": "VEC3", "min": [0, 0, 0], "max": [1, 1, 0] },
            { "bufferView": 1, "componentType": 5125, "count": indices.len() / 4, "type": "SCALAR" },
        ],
        "bufferViews": [
            { "buffer": 0, "byteLength": positions.len() },
            { "buffer": 0, "byteOffset": positions.len(), "byteLength": indices.len() },
        ],
        "buffers": [{ "uri": "grid.bin", "byteLength": positions.len() + indices.len() }],
    });
    scratch.write("grid.gltf", file.to_string());
}

#[test]
fn instances_are_placed_mirrored_and_culled_as_the_rasteriser_has_them() {
    let scratch = Scratch::new();
    let node = |scale: [i8; 3]| serde_json::json!({ "mesh": 0, "scale": scale });
    // The last faces away, and has one side.
    instanced(&scratch, 2, [[1, 1, 1], [-1, 1, 1], [-1, -1, 1], [1, -1, -1]].map(node).into());
    let view = "grid.gltf --env none --sun 0,1,2 --ortho 2 --eye 0,0,5 --size 16x16 --samples 16";
    let [local, traced] = ["local", "traced"].map(|lighting| scratch.render(&format!("{view} --lighting {lighting}")));
    assert_eq!(box_means(&traced, 8).iter().map(|mean| mean.w.round()).collect::<Vec<_>>(), [1.0, 1.0, 1.0, 0.0]);
    assert_below(error(&traced, &local, 8), 0.01, "instances");
}

#[test]
fn a_mesh_too_large_to_trace_is_lit_locally_with_a_warning_that_gives_the_limit() {
    let scratch = Scratch::new();
    // Just over what a GPU with the largest textures holds. One stands in view. Instances that are squashed flat
    // cannot share their triangles.
    let node = |index: u32| serde_json::json!({ "mesh": 0, "translation": [9 * index, 0, 0], "scale": [1, 1, 1e-7] });
    instanced(&scratch, 64, (0..4100).map(node).collect());
    let done =
        scratch.attempt("render grid.gltf --lighting traced --eye 0.5,0.5,1 --target 0.5,0.5,0 --size 4x4 -o out.exr");
    let warning = String::from_utf8_lossy(&done.stderr);
    assert!(done.status.success() && warning.contains("grid.gltf: it has 33587200 triangles"), "{warning}");
    assert!(warning.contains("traces at most") && scratch.read_exr("out.exr").unwrap()[2][2].w == 1.0);
}
