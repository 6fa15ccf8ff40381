//! Rendered pictures against known answers.

use std::f32::consts::PI;

use glam::Vec3;
use testkit::{assert_below, assert_pinned, grey_material as material, relative_error as error, worst};

use crate::Scratch;

const TILE: &str = "--shape tile --ortho 2 --eye 0,0,5 --size 32x32";
const LIT: &str = "--env none --sun 0.6,0,0.8";

/// A picture whose left and right halves have these colours.
fn halves(scratch: &Scratch, name: &str, colors: [[u8; 3]; 2]) {
    image::RgbImage::from_fn(16, 16, |x, _| colors[x as usize / 8].into()).save(scratch.path(name)).unwrap();
}

#[test]
fn white_base_under_clear_coats_vanishes_in_the_furnace() {
    let scratch = Scratch::new();
    halves(&scratch, "data.png", [[0, 255, 30], [255, 0, 200]]);
    let map = |channel, range| format!("{{ texture = \"data.png\", channel = \"{channel}\", range = {range} }}");
    let textured =
        format!("[base]\nalbedo = 1\n[[coat]]\nior = {}\nalpha = {}\n", map("r", "[0.6, 2.4]"), map("g", "[0, 1]"));
    for text in [
        material(1.0, &[[1.5, 0.0, 1.0]]),
        material(1.0, &[[0.25, 1.0, 1.0]]),
        material(1.0, &[[1.9, 0.1, 1.0], [1.2, 0.0, 1.0], [3.0, 0.5, 1.0], [1.5, 0.2, 1.0]]),
        material(1.0, &[[1.5, 0.6, 1.0]]).replace("[base]", "[base]\nmetallic = 0.5"),
        format!("{textured}[[coat]]\nior = 1.7\nweight = {}\n", map("b", "[0, 1]")),
        textured,
    ] {
        scratch.write("m.toml", &text);
        assert_below(worst(&scratch.sphere("m.toml --env white"), 1.0), 0.01, text);
    }
    scratch.write("m.toml", material(1.0, &[[1.8, 0.4, 1.0], [1.3, 0.1, 1.0]]));
    let reference = scratch.sphere("m.toml --env white --model reference --samples 128");
    assert_below((reference.iter().sum::<Vec3>().x / reference.len() as f32 - 1.0).abs(), 0.01, "reference");
}

#[test]
fn the_furnace_holds_between_black_and_white_and_an_apparent_colour_appears() {
    let scratch = Scratch::new();
    let centre = |options: &str| scratch.render(&format!("{TILE} --env white {options}"))[16][16].truncate();
    assert_below(
        error([centre("--ior 1.5 --alpha 0 --albedo 0.2,0.5,0.8 --transmittance 1")], [Vec3::new(0.128, 0.316, 0.633)]),
        0.005,
        "grey",
    );
    let coats = material(0.0, &[[1.4, 0.2, 0.9], [2.0, 0.3, 1.0]])
        .replace("albedo = [0.0, 0.0, 0.0]", "color = [0.05, 0.1, 0.2]");
    for text in [coats.clone(), coats + "weight = 0.7"] {
        scratch.write("m.toml", &text);
        assert_below(error([color_in_even_light(&scratch, "m.toml")], [Vec3::new(0.05, 0.1, 0.2)]), 0.01, text);
    }
}

#[test]
fn a_sun_in_the_environment_is_where_the_convention_says_and_as_strong_as_a_light() {
    let scratch = Scratch::new();
    let sun = |x, y| {
        if (383..385).contains(&x) && (127..129).contains(&y) { (1e6f32, 1e6f32, 1e6f32) } else { (0.0, 0.0, 0.0) }
    };
    exr::prelude::write_rgb_file(scratch.path("sun.exr"), 512, 256, sun).unwrap();
    let irradiance = 4e6 * (PI / 256.0).powi(2);
    scratch.write(
        "tint.toml",
        "[base]\nalbedo = 0.8\nmetallic = 1e-6\n[[coat]]\nior = 1.1\nalpha = 0.2\ntransmittance = 0.3",
    );
    for (look, measured) in [
        ("--alpha 0.2", 0.005),
        ("--ior 0.7 --alpha 0.1 --transmittance 0.5 --scattering single", 0.007),
        ("tint.toml", 0.016),
        ("tint.toml --ior 0.8 --alpha 0.05 --transmittance 1 --scattering single", 0.009),
    ] {
        let lit = scratch.sphere(&format!("{look} --env none --sun 1,0,1,{irradiance}"));
        assert_pinned(error(scratch.sphere(&format!("{look} sun.exr --env-rotation 45")), lit), measured, look);
    }
    let behind = scratch.render("--shape tile --eye 5,0,-9 --target 5,0,0 --fov 0.1 --size 1x1 sun.exr");
    assert_below((behind[0][0].x / 1e6 - 1.0).abs() + behind[0][0].w, 0.01, "the background keeps a million");
}

#[test]
fn a_highlight_does_not_pop_as_alpha_changes() {
    let scratch = Scratch::new();
    let energy = |alpha: f32| {
        let rows = scratch.render(&format!(
            "--shape sphere --ortho 2 --eye -4.5,6.2,6.4 --size 400x400 --env sky --show direct --alpha {alpha}"
        ));
        rows[150..250].iter().flat_map(|row| &row[150..250]).map(|pixel| pixel.x).sum::<f32>()
    };
    let energies = [0.0, 0.006, 0.012, 0.03].map(energy);
    energies.windows(2).for_each(|pair| assert_below((pair[1] / pair[0] - 1.0).abs(), 0.12, energies));
}

#[test]
fn celadon_is_closer_to_the_reference_than_the_other_models_and_plain_split_sum() {
    let scratch = Scratch::new();
    for (name, look, measured) in [
        ("sphere-tinted", "--ior 1.6 --alpha 0.2 --albedo 0.8,0.3,0.1 --transmittance 0.9,0.8,0.5", 0.035),
        ("sphere-thin", "--ior 0.75 --alpha 0.15 --albedo 0.6", 0.061),
    ] {
        let truth = testkit::Truth { name, samples: 768, is_checked: false };
        let truth = Scratch::inside(&truth.picture(&scratch, &format!("{} {look}", crate::SPHERE), 1).unwrap(), look);
        let off = |options: &str| error(scratch.sphere(&format!("{look} {options}")), truth.clone());
        let ours = off("");
        assert_pinned(ours, measured, look);
        for other in ["--model paper", "--model gltf", "--model openpbr", "--model weidlich-wilkie", "--split-sum"] {
            assert_below(ours, off(&format!("{other} --match-color")), (look, other));
        }
    }
}

/// The mean of the indirect lobe over a whole sphere in even light. Its pixels are cosine-distributed views.
fn color_in_even_light(scratch: &Scratch, options: &str) -> Vec3 {
    let rows = scratch.render(&format!("{} --env white --show indirect --size 128x128 {options}", crate::SPHERE));
    let sum: glam::Vec4 = rows.iter().flatten().map(|pixel| (pixel.truncate() - (1.0 - pixel.w)).extend(pixel.w)).sum();
    sum.truncate() / sum.w
}

#[test]
fn matched_models_have_celadons_colour_under_even_light() {
    let scratch = Scratch::new();
    halves(&scratch, "flat.png", [[250, 180, 90]; 2]);
    for text in [
        material(1.0, &[[2.4, 0.1, 1.0]]),
        material(0.7, &[[0.7, 0.2, 0.8]]),
        material(0.8, &[[1.4, 0.1, 1.0], [2.1, 0.2, 0.6], [1.6, 0.3, 0.9]]),
        "[base]\ncolor = [1, 0.5, 0.1]\nmetallic = 0.3\n[[coat]]\nweight = 0.6\ntransmittance = 0.8".into(),
        "[base]\nalbedo = { texture = \"flat.png\" }\n[[coat]]\ntransmittance = { texture = \"flat.png\" }".into(),
    ] {
        scratch.write("m.toml", &text);
        let ours = color_in_even_light(&scratch, "m.toml");
        for model in ["gltf", "openpbr", "weidlich-wilkie"] {
            let theirs = color_in_even_light(&scratch, &format!("m.toml --model {model} --match-color"));
            assert_below(error([theirs], [ours]), 0.015, (model, &text));
        }
    }
    let unmatched = error([color_in_even_light(&scratch, "--model gltf")], [color_in_even_light(&scratch, "")]);
    assert!(unmatched > 0.04, "gltf keeps its own colour unless it is asked");
}

#[test]
fn textured_parameters_shade_as_their_values_do() {
    let scratch = Scratch::new();
    halves(&scratch, "data.png", [[0, 255, 0], [255, 51, 0]]);
    halves(&scratch, "albedo.png", [[188, 255, 0], [255, 0, 188]]);
    halves(&scratch, "tau.png", [[255, 255, 188], [188, 255, 255]]);
    let text = "[base]\nalbedo = { texture = \"albedo.png\" }\n[[coat]]\nior = { texture = \"data.png\", range = [0.9, 2] }\n\
        roughness = { texture = \"data.png\", channel = \"g\", range = [0.25, 0.5] }\ntransmittance = { texture = \"tau.png\" }\n";
    scratch.write("m.toml", text);
    let values = ["0.9,0.25,\"0.5029,1,0\",\"1,1,0.5029\"", "2,0.09,\"1,0,0.5029\",\"0.5029,1,1\""];
    for model in ["celadon", "gltf"] {
        let truth = scratch.evaluate(
            &format!("--model {model}"),
            "cos_in,cos_out,phi,ior,alpha,albedo,transmittance",
            values.map(|values| format!("0.8,1,0,{values}")),
        );
        let row = &scratch.render(&format!("{TILE} {LIT} m.toml --model {model}"))[16];
        assert_below(
            error([row[8].truncate(), row[24].truncate()], truth.iter().map(|lobes| 0.8 * (lobes[0] + lobes[1]))),
            0.015,
            model,
        );
    }
}

#[test]
fn a_stack_with_every_input_textured_shades_as_its_constants_do() {
    let (scratch, mut count) = (Scratch::new(), 0);
    let [mut textured, mut constant] = [String::new(), String::new()];
    for coat in 0..4u8 {
        let values = [("ior", 1.3 + 0.2 * f32::from(coat)), ("alpha", 0.3), ("transmittance", 0.9), ("weight", 0.9)];
        [&mut textured, &mut constant].into_iter().for_each(|text| *text += "[[coat]]\n");
        for (key, value) in values {
            count += 1;
            // Each has its own size, so that none is packed into another.
            image::RgbImage::from_pixel(count, 2, [255; 3].into()).save(scratch.path(&format!("{count}.png"))).unwrap();
            textured += &format!("{key} = {{ texture = \"{count}.png\", range = [0.5, {value}], wrap = \"clamp\" }}\n");
            constant += &format!("{key} = {value}\n");
        }
    }
    let [textured, constant] = [textured, constant].map(|text| {
        scratch.write("m.toml", text);
        scratch.sphere(&format!("m.toml {LIT} --route stack"))
    });
    assert_below(error(textured, constant), 2e-3, "sixteen maps");
}

#[test]
fn a_normal_map_leans_the_normal_with_green_up_on_generated_tangents() {
    let scratch = Scratch::new();
    halves(&scratch, "normal.png", [[218, 128, 218], [128, 218, 218]]);
    scratch.write("m.toml", "[base]\nnormal = { texture = \"normal.png\" }");
    scratch.write(
        "quad.obj",
        "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n",
    );
    for options in [TILE.to_owned(), TILE.replace("--shape tile", "quad.obj")] {
        let row = &scratch.render(&format!("{options} m.toml --show normal"))[16];
        let normals = [row[8], row[24]].map(|pixel| pixel.truncate());
        assert_below(
            error(normals, [Vec3::new(1.0, 0.0, 1.0).normalize(), Vec3::new(0.0, 1.0, 1.0).normalize()]),
            0.02,
            options,
        );
    }
}

#[test]
fn coverage_follows_opacity_and_sides_and_mirrored_instances_keep_their_front() {
    let scratch = Scratch::new();
    for (text, options, coverage) in [
        ("blend = \"mask\"\nbase.opacity = 0.4", "", 0.0),
        ("blend = \"blend\"\nbase.opacity = 0.5", "", 0.5),
        ("double_sided = false", "--eye 0,0,-5", 0.0),
        ("double_sided = true", "--eye 0,0,-5", 1.0),
    ] {
        scratch.write("m.toml", text);
        assert_eq!(scratch.render(&format!("{TILE} m.toml --env white {options}"))[16][16].w, coverage, "{text}");
    }
    scratch.write("a.bin", bytemuck::cast_slice(&[0f32, -1.0, 0.0, 1.0, -1.0, 0.0, 0.0, 1.0, 0.0]));
    let document = serde_json::json!({
        "asset": { "version": "2.0" }, "nodes": [{ "mesh": 0 }, { "mesh": 0, "scale": [-1, 1, 1] }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "material": 0 }] }],
        "materials": [{ "emissiveFactor": [0, 0, 0.5], "pbrMetallicRoughness": { "metallicFactor": 0 } }],
        "accessors": [{ "bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3" }],
        "bufferViews": [{ "buffer": 0, "byteLength": 36 }], "buffers": [{ "byteLength": 36, "uri": "a.bin" }],
    });
    scratch.write("a.gltf", document.to_string());
    let row = &scratch.render(&format!("{} {LIT}", TILE.replace("--shape tile", "a.gltf")))[24];
    assert!(row[12] == row[19] && row[12].x > 0.1 && (row[12].z - row[12].x - 0.5).abs() < 1e-3, "{row:?}");
}

#[test]
fn tiles_of_a_large_picture_join_and_a_divider_splits_two_models() {
    let scratch = Scratch::new();
    let strip = |width: u32, options: &str| {
        scratch
            .render(&format!("--shape sphere --eye 0,0,4 --fov {} --size {width}x2 {options}", 60.0 / width as f32))
            .remove(0)
    };
    let (small, large) = (strip(1500, ""), strip(3000, ""));
    assert_below(
        error(
            large.chunks(2).map(|pair| 0.5 * (pair[0] + pair[1]).truncate()),
            small.iter().map(|pixel| pixel.truncate()),
        ),
        0.01,
        "tiles",
    );
    let (split, other) =
        (strip(1500, "--compare weidlich-wilkie --divider 0.4"), strip(1500, "--model weidlich-wilkie"));
    assert!(split[..600] == small[..600] && split[600..] == other[600..] && small[750] != other[750]);
    let report = |model: &str| {
        scratch.run(&format!("render -o map.png --shape sphere --size 64x64 --error-map --compare {model}"))
    };
    assert!(report("celadon").ends_with(": 0.00%\n") && !report("gltf").ends_with(": 0.00%\n"));
}

#[test]
fn a_png_is_exposed_tone_mapped_and_encoded_once() {
    let scratch = Scratch::new();
    // Radiance 0.25: clipped it is sRGB 137, PBR Neutral takes 0.04 off, and AgX's curve gives 0.56.
    for (tone_map, grey) in [("none", 137), ("neutral", 126), ("agx", 144)] {
        scratch.run(&format!(
            "render -o a.png --env white --size 64x16 --exposure -2 --shape sphere --tone-map {tone_map}"
        ));
        let seen = image::open(scratch.path("a.png")).unwrap().into_rgb8()[(0, 0)][1];
        assert!(seen.abs_diff(grey) <= 2, "{tone_map} gives {seen}");
    }
}
