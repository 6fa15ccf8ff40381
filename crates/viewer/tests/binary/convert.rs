//! What `celadon convert` writes. Khronos's validator and the schema are in the tests of `plugins/three`.

use glam::{Affine3A, Vec4};
use serde_json::{Value, json};
use testkit::{assert_below, objects};

use crate::Scratch;

const EXTENSION: &str = "CELADON_materials_coats";
const VIEW: &str = "--size 48x48 --eye 1,1.5,4 --target 0,0,0 --env sky";
const POOLING: &str = "[base]\nalbedo = 0.8\n[[coat]]\ntransmittance = [0.5, 0.8, 0.7]\npooling = 1\n";
const LACQUERED_METAL: &str =
    "[base]\nmetallic = 1\nalbedo = [0.9, 0.7, 0.3]\n[[coat]]\ntransmittance = 0.8\n[[coat]]\nalpha = 0.2";
pub const MOTTLED: &str = "[base]\nalbedo = { pattern = 'mottle', scale = 0.1, range = [0.05, 0.9] }\n";

impl Scratch {
    pub(crate) fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&std::fs::read(self.path(name)).unwrap()).unwrap()
    }

    /// Converts into `out.gltf`, and returns that.
    pub(crate) fn convert(&self, words: &str) -> Value {
        self.run(&format!("convert {words} -o out.gltf"));
        self.json("out.gltf")
    }

    /// In percent, over the mesh.
    pub(crate) fn difference(&self, ours: &str, truth: &str) -> f32 {
        let [ours, truth] = [ours, truth].map(|words| self.render(&format!("{words} {VIEW}")).concat());
        let covered = || ours.iter().zip(&truth).filter(|(ours, truth)| ours.w.max(truth.w) > 0.999);
        assert!(covered().count() > 100, "there is hardly a mesh");
        let sum = |of: fn((&Vec4, &Vec4)) -> Vec4| covered().map(|pair| of(pair).truncate().element_sum()).sum::<f32>();
        100.0 * sum(|(ours, truth)| (ours - truth).abs()) / sum(|(_, truth)| *truth)
    }

    /// Of the converted file from what it was made of: as we read it, and as a program that knows only glTF does.
    pub(crate) fn errors(&self, words: &str) -> [f32; 2] {
        let mut plain = self.convert(words);
        for material in plain["materials"].as_array_mut().unwrap() {
            material["extensions"].as_object_mut().unwrap().remove(EXTENSION).unwrap();
        }
        self.write("plain.gltf", plain.to_string());
        ["out.gltf", "plain.gltf --model gltf"].map(|ours| self.difference(ours, words))
    }

    pub(crate) fn with_pictures() -> Self {
        let scratch = Self::new();
        let wave = |x: u32, turns: f32| 0.5 + 0.4 * (turns * x as f32 / 5.0).sin();
        let texel = |x, y| image::Rgba([wave(x, 1.0), wave(y, 1.0), wave(x + y, 1.0), wave(y, 2.0)]);
        let waves = image::DynamicImage::from(image::Rgba32FImage::from_fn(32, 32, texel));
        waves.to_rgba8().save(scratch.path("a.png")).unwrap();
        waves.to_rgb8().save(scratch.path("a.jpg")).unwrap();
        waves.to_rgb8().save(scratch.path("a.tga")).unwrap();
        let floats: Vec<[f32; 4]> =
            (0..1024).map(|at| [1.0 + wave(at % 32, 1.0), 3.0 * wave(at / 32, 1.0), 0.2, 1.0]).collect();
        scratch.write("a.exr", scene::picture_file::exr(&floats, [32, 32]).unwrap());
        scratch
    }
}

pub fn attributes(document: &Value) -> Vec<&str> {
    document["meshes"][0]["primitives"][0]["attributes"].as_object().unwrap().keys().map(String::as_str).collect()
}

#[test]
fn every_kind_of_material_comes_back_the_same_and_is_near_as_plain_gltf() {
    let scratch = Scratch::with_pictures();
    let cases = [
        ("[base]\nalbedo = 0.9\n[[coat]]\nior = 1.8\nalpha = 0.2\ntransmittance = [0.9, 0.6, 0.4]", 6.0),
        (
            "scattering = 'single'\n[base]\ncolor = 0.3\ncolor_under = [{ ior = 1.3 }]\n[[coat]]\nmuted = true\n[[coat]]",
            4.0,
        ),
        // Plain glTF's clearcoat neither refracts nor absorbs, so only the mean is matched.
        (LACQUERED_METAL, 20.0),
        (
            "[base]\nalbedo = { texture = 'a.jpg', scale = [2, 3], rotation = 0.5, wrap = 'mirror' }
             normal = { texture = 'a.tga', range = [[-0.3, 0.3, 0.5], [0.3, -0.3, 1]] }\nocclusion = 0.7
             emission = { texture = 'a.exr', range = [0, 0.05] }",
            5.0,
        ),
        (
            "[[coat]]\nweight = { texture = 'a.png', channel = 'a' }
             [[coat]]\nior = { texture = 'a.exr' }\nrelative = true\nroughness = { texture = 'a.png', channel = 'g' }
             transmittance = { texture = 'a.jpg', range = [0.7, 1], offset = [0.3, 0], filter = 'nearest' }",
            8.0,
        ),
        ("blend = 'mask'\ncutoff = 0.3\ndouble_sided = false\n[base]\nopacity = { texture = 'a.png' }", 5.0),
    ];
    for (text, limit) in cases {
        let [exact, plain] = scratch.errors(&format!("--shape sphere {}", scratch.material(text).unwrap()));
        assert_below(exact, 0.05, text);
        assert_below(plain, limit, text);
    }
}

#[test]
fn finishes_come_back_the_same_and_plain_gltf_gets_its_own_extensions() {
    let scratch = Scratch::with_pictures();
    let brushed = "anisotropy = 0.6\nanisotropy_rotation = 0.8";
    for (text, limit, extension) in [
        ("[base]\nalbedo = 0.1\n[[coat]]\nhaze = [2, 4, 8]\nhaze_g = 0.3".to_owned(), 8.0, EXTENSION),
        (format!("[base]\nmetallic = 1\n[[coat]]\nalpha = 0.2\n{brushed}"), 10.0, "KHR_materials_anisotropy"),
        (
            format!("[base]\nmetallic = 1\n[[coat]]\n{brushed}\nanisotropy_direction = {{ texture = 'a.png' }}"),
            10.0,
            "KHR_materials_anisotropy",
        ),
        (
            "[base]\nalbedo = 0.05\n[[coat]]\nfilm_ior = 2\nfilm_thickness = { texture = 'a.png', channel = 'g' }"
                .into(),
            15.0,
            "KHR_materials_iridescence",
        ),
    ] {
        let [exact, plain] = scratch.errors(&format!("--shape sphere {}", scratch.material(&text).unwrap()));
        assert_below(exact, 0.05, &text);
        assert_below(plain, limit, &text);
        assert!(scratch.json("out.gltf")["materials"][0]["extensions"][extension].is_object(), "{text}");
    }
}

#[test]
fn under_even_light_the_plain_colour_is_the_glazes() {
    let scratch = Scratch::new();
    for coats in ["[[coat]]\nior = 2\nalpha = 0.3\ntransmittance = 0.7", "[[coat]]\n[[coat]]\nior = 2.2"] {
        let words = format!("--shape sphere {}", scratch.material(&format!("[base]\nalbedo = 0.8\n{coats}")).unwrap());
        scratch.errors(&words);
        let mean =
            |words: &str| scratch.mean(&format!("{words} --env white --show indirect --background 0 --size 48x48")).x;
        assert_below((mean("plain.gltf --model gltf") / mean(&words) - 1.0).abs(), 0.01, coats);
    }
    let words = format!("--shape sphere {}", scratch.material(LACQUERED_METAL).unwrap());
    scratch.errors(&words);
    let mean = |words: &str| scratch.mean(&format!("{words} --env white --background 0 --size 48x48")).x;
    assert_below((mean("plain.gltf --model gltf") / mean(&words) - 1.0).abs(), 0.04, "lacquered metal");
}

#[test]
fn pooling_and_patterns_go_to_a_texture_on_any_mesh() {
    let scratch = Scratch::new();
    scratch.write("ball.obj", objects::without_uvs(&objects::ball(48, Affine3A::IDENTITY)));
    // Both halves have the same coordinates.
    let corners = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\n";
    scratch.write("folded.obj", format!("{corners}f 1/1 2/2 3/3\nf 1/1 3/3 4/2"));
    for (mesh, text, uv_set) in [
        ("--shape vase", POOLING, 0),
        ("--shape sphere", MOTTLED, 0),
        ("ball.obj", MOTTLED, 0),
        ("folded.obj", MOTTLED, 1),
    ] {
        let words = format!("{mesh} {}", scratch.material(text).unwrap());
        let ([exact, plain], written) = (scratch.errors(&words), scratch.json("out.gltf"));
        assert_below(exact, 0.05, &words);
        assert_below(plain, 10.0, &words);
        let even = if text == POOLING { text.replace("pooling = 1", "") } else { "[base]\nalbedo = 0.475".into() };
        scratch.write("even.toml", even);
        assert!(scratch.difference(&format!("{mesh} --material even.toml"), &words) > 1.5 * plain, "{words}");
        let texture = written["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"].as_object().unwrap();
        assert_eq!(texture.get("texCoord").map_or(0, |own| own.as_u64().unwrap()), uv_set, "{words}");
    }
}

#[test]
fn a_material_that_reads_both_sets_of_uvs_is_baked_to_vertices_with_a_warning() {
    let scratch = Scratch::with_pictures();
    scratch.write("ball.obj", objects::without_uvs(&objects::ball(48, Affine3A::IDENTITY)));
    let maps = "occlusion = { texture = 'a.png' }\nemission = { texture = 'a.png', uv_set = 1, range = [0, 0.01] }";
    let words = format!("ball.obj {}", scratch.material(&format!("{MOTTLED}{maps}")).unwrap());
    let output = scratch.attempt(&format!("convert {words} -o out.gltf"));
    assert!(String::from_utf8_lossy(&output.stderr).contains("baked to vertices"));
    assert!(["COLOR_0", "_CELADON_0"].iter().all(|name| attributes(&scratch.json("out.gltf")).contains(name)));
    assert_below(scratch.errors(&words)[1], 10.0, "as plain glTF");
}

#[test]
fn a_meshs_own_colours_outlast_any_number_of_conversions() {
    let scratch = Scratch::new();
    scratch.write("painted.obj", "v -2 -2 0 1 0.3 0.3\nv 2 -2 0 0.3 1 0.3\nv 0 2 0 0.3 0.3 1\nf 1 2 3");
    scratch.write("own.toml", "vertex_colors = true\n[base]\ncolor = 1");
    let mut source = "painted.obj".to_owned();
    for (step, options) in
        ["--coat amber-varnish", "--material cobalt", "--material honey", "own.toml"].iter().enumerate()
    {
        assert_below(scratch.errors(&format!("{source} {options}"))[0], 0.05, options);
        source = format!("{step}.gltf");
        std::fs::rename(scratch.path("out.gltf"), scratch.path(&source)).unwrap();
    }
    assert_below(scratch.difference(&source, "painted.obj"), 0.05, "at the end");
    assert_eq!(attributes(&scratch.json(&source)), ["COLOR_0", "NORMAL", "POSITION", "TANGENT", "TEXCOORD_0"]);
}

/// Two materials on a skinned and animated triangle, in files of their own.
pub fn write_rig(scratch: &Scratch) -> Value {
    let floats =
        [-2, -2, 0, 2, -2, 0, 0, 2, 0, 0, 0, 1, 0, 0, 1, 0, 1, 1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0].map(|x| x as f32);
    scratch.write("a.bin", bytemuck::cast_slice::<f32, u8>(&floats));
    scratch.write("b.bin", [0; 12]);
    let accessor = |offset: usize, kind: &str, count: usize| json!({ "bufferView": 1, "byteOffset": 4 * offset, "componentType": 5126, "type": kind, "count": count });
    let primitive = |material: usize| json!({ "attributes": { "POSITION": 0, "TEXCOORD_0": 1, "WEIGHTS_0": 2, "JOINTS_0": 3 }, "material": material });
    let document = json!({
        "asset": { "version": "2.0", "copyright": "a studio" }, "extras": { "kept": [null, 1.0] },
        "extensionsUsed": ["KHR_materials_sheen", "KHR_materials_clearcoat", "EXT_unknown"],
        "extensions": { "EXT_unknown": { "texture": 0 } },
        "scenes": [{ "nodes": [0, 1, 2] }], "cameras": [{ "type": "perspective", "perspective": { "yfov": 1, "znear": 1 } }],
        "nodes": [{ "mesh": 0, "skin": 0, "name": "rig" }, { "camera": 0 }, { "mesh": 1, "translation": [1, 0, -1] }],
        "skins": [{ "joints": [1] }], "meshes": [{ "primitives": [primitive(0)] }, { "primitives": [primitive(1)] }],
        "animations": [{ "channels": [{ "sampler": 0, "target": { "node": 1, "path": "scale" } }], "samplers": [{ "input": 4, "output": 0 }] }],
        "materials": [
            { "name": "body", "extras": { "id": 7 }, "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 }, "metallicFactor": 0 },
              "extensions": { "KHR_materials_sheen": {}, "KHR_materials_clearcoat": { "clearcoatFactor": 1 } } },
            { "name": "trim", "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 }, "roughnessFactor": 0.5 } },
        ],
        "textures": [{ "source": 0 }], "images": [{ "uri": "a.jpg" }],
        "buffers": [{ "uri": "b.bin", "byteLength": 12 }, { "uri": "a.bin", "byteLength": 116 }],
        "bufferViews": [{ "buffer": 0, "byteLength": 12 }, { "buffer": 1, "byteLength": 116 }],
        "accessors": [accessor(0, "VEC3", 3), accessor(10, "VEC2", 3), accessor(17, "VEC4", 3),
            { "bufferView": 0, "componentType": 5121, "type": "VEC4", "count": 3 }, accessor(2, "SCALAR", 3)],
    });
    scratch.write("rig.gltf", document.to_string());
    document
}

#[test]
fn a_gltf_keeps_all_that_was_not_edited() {
    let scratch = Scratch::with_pictures();
    let before = write_rig(&scratch);
    scratch.write("edit.toml", "[materials.body.base]\nalbedo = { texture = 'a.jpg' }");
    let mut after = scratch.convert("rig.gltf edit.toml");
    for key in ["nodes", "scenes", "skins", "animations", "cameras", "meshes", "accessors", "extras", "extensions"] {
        assert_eq!(after[key], before[key], "{key}");
    }
    assert_eq!(after["asset"]["copyright"], "a studio");
    assert_eq!(after["extensionsUsed"], json!([EXTENSION, "EXT_unknown"]));
    assert!(after.get("extensionsRequired").is_none());
    let body = &after["materials"][0];
    // The edit replaces the surface that had the sheen.
    assert!(body["extras"]["id"] == 7 && body["extensions"].get("KHR_materials_sheen").is_none());
    let source = |info: &Value| after["textures"][info["index"].as_u64().unwrap() as usize]["source"].clone();
    assert_eq!(source(&body["extensions"][EXTENSION]["base"]["albedo"]), 0, "the picture is there twice");
    after["materials"][1].as_object_mut().unwrap().remove("extensions");
    assert_eq!(after["materials"][1], before["materials"][1]);

    for options in ["", "--up z --coat clear-varnish"] {
        scratch.run(&format!("convert rig.gltf edit.toml {options} -o out.glb"));
        assert_below(scratch.difference("out.glb", &format!("rig.gltf edit.toml {options}")), 0.05, options);
        let [glb, picture] = ["out.glb", "a.jpg"].map(|name| std::fs::read(scratch.path(name)).unwrap());
        assert_eq!(glb.windows(picture.len()).filter(|bytes| *bytes == picture).count(), 1);
    }
}

#[test]
fn a_damaged_or_newer_extension_leaves_the_plain_material_and_a_warning() {
    let scratch = Scratch::new();
    let written = scratch.convert("--shape sphere --material cobalt");
    let faults = [
        ("version", json!(3), "update"),
        ("coats", json!([{ "ior": 9 }]), "`ior`"),
        ("coats", json!([{}, {}, {}, {}, {}]), "`coats`"),
        ("base", json!({ "albedo": {} }), "`albedo`"),
    ];
    for (key, value, cause) in faults {
        let mut document = written.clone();
        document["materials"][0]["extensions"][EXTENSION][key] = value;
        scratch.write("odd.gltf", document.to_string());
        let said = scratch.run("info odd.gltf --json");
        assert!(said.contains("shown as plain glTF") && said.contains(cause), "{said}");
    }
}

#[test]
fn a_failure_names_its_cause_and_leaves_every_file_as_it_was() {
    let scratch = Scratch::new();
    scratch.run("convert --shape tile -o a.glb");
    let before = std::fs::read(scratch.path("a.glb")).unwrap();
    for (words, status, cause) in [
        ("a.glb -o a.glb", 2, "also an input"),
        ("a.glb -o a.obj", 2, ".glb or .gltf"),
        ("a.glb -o nowhere/b.glb", 1, "folder"),
        ("lost.obj -o a.glb", 1, "lost.obj"),
    ] {
        let output = scratch.attempt(&format!("convert {words}"));
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(status) && said.contains(cause), "{words}: {said}");
    }
    assert_eq!(std::fs::read(scratch.path("a.glb")).unwrap(), before);
    assert_eq!(std::fs::read_dir(scratch.path("")).unwrap().count(), 1);
}
