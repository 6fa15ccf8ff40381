//! How `celadon convert` unwraps meshes, and how small it keeps its textures.

use base64::Engine;
use glam::{Affine3A, Vec2, Vec3};
use serde_json::{Value, json};
use testkit::{assert_below, objects};

use crate::Scratch;
use crate::convert::{MOTTLED, attributes, write_rig};

const BUMPY: &str =
    "[base]\nalbedo = 0.1\nnormal = { pattern = 'ripple', scale = 0.1, strength = 8 }\n[[coat]]\nalpha = 0.2";

fn number(value: &Value) -> usize {
    value.as_u64().unwrap_or(0) as usize
}

/// Adds an item to a list, and returns its index.
fn push(list: &mut Value, item: Value) -> usize {
    let items = list.as_array_mut().unwrap();
    items.push(item);
    items.len() - 1
}

fn view(document: &Value, user: &Value) -> Vec<u8> {
    let text = document["buffers"][0]["uri"].as_str().unwrap().split_once(',').unwrap().1;
    let (bytes, view) =
        (base64::prelude::BASE64_STANDARD.decode(text).unwrap(), &document["bufferViews"][number(&user["bufferView"])]);
    bytes[number(&view["byteOffset"])..][..number(&view["byteLength"])].to_vec()
}

/// The values of an accessor that was added, which has a view to itself.
fn values<T: bytemuck::Pod>(document: &Value, accessor: &Value) -> Vec<T> {
    bytemuck::pod_collect_to_vec(&view(document, &document["accessors"][number(accessor)]))
}

/// Each image's media type and width.
fn images(document: &Value) -> Vec<(&str, u32)> {
    let describe = |own: &Value| image::load_from_memory(&view(document, own)).unwrap().width();
    let all = document["images"].as_array().into_iter().flatten();
    all.map(|own| (own["mimeType"].as_str().unwrap(), describe(own))).collect()
}

fn bare_ball(scratch: &Scratch) {
    scratch.write("ball.obj", objects::without_uvs(&objects::ball(32, Affine3A::IDENTITY)));
}

/// Converts a mesh in bumps into `out.gltf`. As plain glTF it must be far nearer to them than a smooth surface is.
fn assert_keeps_bumps(scratch: &Scratch, mesh: &str) {
    let words = format!("{mesh} {}", scratch.material(BUMPY).unwrap());
    assert_below(scratch.errors(&words)[0], 0.05, "as we read it");
    scratch.write("smooth.toml", BUMPY.replace("strength = 8", "strength = 0"));
    let [plain, smooth] = ["plain.gltf".to_owned(), format!("{mesh} --material smooth.toml")]
        .map(|own| scratch.difference(&format!("{own} --show normal"), &format!("{words} --show normal")));
    assert_below(5.0 * plain, smooth, "as plain glTF");
}

#[test]
fn unwrapped_triangles_do_not_overlap_and_their_bumps_show_no_seam() {
    let scratch = Scratch::new();
    bare_ball(&scratch);
    assert_keeps_bumps(&scratch, "ball.obj");

    let document = scratch.json("out.gltf");
    assert_eq!(attributes(&document), ["NORMAL", "POSITION", "TANGENT", "TEXCOORD_0"]);
    let primitive = &document["meshes"][0]["primitives"][0];
    let uvs: Vec<Vec2> = values(&document, &primitive["attributes"]["TEXCOORD_0"]);
    let triangles: Vec<[u16; 3]> = values(&document, &primitive["indices"]);
    let holds = |point: Vec2, corners: &[u16; 3]| {
        let [a, b, c] = corners.map(|own| uvs[usize::from(own)] - point);
        [a.perp_dot(b), b.perp_dot(c), c.perp_dot(a)].iter().all(|&side| side < 0.0)
    };
    let point = |at: u16| (Vec2::new((at % 64).into(), (at / 64).into()) + 0.5) / 64.0;
    let depths: Vec<usize> = (0..4096).map(|at| triangles.iter().filter(|own| holds(point(at), own)).count()).collect();
    assert!(depths.iter().max() == Some(&1) && depths.iter().sum::<usize>() > 2000);
}

#[test]
fn anisotropy_on_a_mesh_with_no_uvs_reaches_plain_gltf_and_comes_back_the_same() {
    let scratch = Scratch::new();
    bare_ball(&scratch);
    let brushed = "[base]\nmetallic = 1\n[[coat]]\nalpha = 0.2\nanisotropy = 0.7\nanisotropy_rotation = 0.4";
    let [exact, plain] = scratch.errors(&format!("ball.obj {}", scratch.material(brushed).unwrap()));
    assert!(exact < 0.05 && plain < 10.0, "{exact} {plain}");
}

#[test]
fn a_skinned_and_morphed_primitive_is_split_along_its_seams_with_all_its_attributes() {
    let scratch = Scratch::new();
    bare_ball(&scratch);
    let mut document = scratch.convert("ball.obj --albedo 0.5");
    let primitive = &mut document["meshes"][0]["primitives"][0];
    let (normals, positions) = (primitive["attributes"]["NORMAL"].clone(), primitive["attributes"]["POSITION"].clone());
    primitive["targets"] = json!([{ "POSITION": normals }]);
    let count = number(&document["accessors"][number(&positions)]["count"]);
    let weights = [[0u8, 255, 0, 0], [0, 1, 0, 0]].map(|own| own.repeat(count)).concat();
    let uri = format!("data:;base64,{}", base64::prelude::BASE64_STANDARD.encode(weights));
    push(&mut document["buffers"], json!({ "uri": uri, "byteLength": 8 * count }));
    let stored = push(&mut document["bufferViews"], json!({ "buffer": 1, "byteLength": 8 * count }));
    let [weights, joints] = [0, 1].map(|at| {
        let accessor = json!({ "bufferView": stored, "byteOffset": 4 * count * at, "componentType": 5121, "normalized": at == 0, "type": "VEC4", "count": count });
        push(&mut document["accessors"], accessor)
    });
    let bones = [json!({}), json!({ "rotation": [0.5, 0.5, 0.5, 0.5] })].map(|own| push(&mut document["nodes"], own));
    (document["skins"], document["nodes"][0]["skin"]) = (json!([{ "joints": bones }]), 0.into());
    document["meshes"][0]["weights"] = json!([0.2]);
    let own = &mut document["meshes"][0]["primitives"][0]["attributes"];
    (own["WEIGHTS_0"], own["JOINTS_0"]) = (weights.into(), joints.into());
    scratch.write("rig.gltf", document.to_string());

    // The bumps are right only if their tangents were taken back to the bind pose.
    assert_keeps_bumps(&scratch, "rig.gltf");
    let after = scratch.json("out.gltf");
    let primitive = &after["meshes"][0]["primitives"][0];
    let weights: Vec<[u8; 4]> = values(&after, &primitive["attributes"]["WEIGHTS_0"]);
    assert!(weights.len() > count && weights.iter().all(|own| *own == [0, 255, 0, 0]));
    let [normals, moves] = [&primitive["attributes"]["NORMAL"], &primitive["targets"][0]["POSITION"]];
    assert_eq!(values::<u32>(&after, normals), values::<u32>(&after, moves));
}

#[test]
fn a_morphed_primitive_with_no_normals_gets_flat_ones_that_follow_the_morph() {
    let scratch = Scratch::new();
    scratch.write("a.obj", "v -1 -1 0\nv 1 -1 0\nv 0 1 0\nf 1 2 3");
    let mut document = scratch.convert("a.obj --albedo 0.5");
    let moves: [[f32; 3]; 3] = [[0.0; 3], [0.0; 3], [0.0, -2.0, 2.0]];
    let uri = format!("data:;base64,{}", base64::prelude::BASE64_STANDARD.encode(bytemuck::bytes_of(&moves)));
    push(&mut document["buffers"], json!({ "uri": uri, "byteLength": 36 }));
    let stored = push(&mut document["bufferViews"], json!({ "buffer": 1, "byteLength": 36 }));
    let moves = push(
        &mut document["accessors"],
        json!({ "bufferView": stored, "componentType": 5126, "type": "VEC3", "count": 3 }),
    );
    let primitive = &mut document["meshes"][0]["primitives"][0];
    primitive["attributes"] = json!({ "POSITION": primitive["attributes"]["POSITION"] });
    primitive["targets"] = json!([{ "POSITION": moves }]);
    scratch.write("flat.gltf", document.to_string());

    let after = scratch.convert(&format!("flat.gltf {} --bake-size 16", scratch.material(BUMPY).unwrap()));
    assert_eq!(attributes(&after), ["NORMAL", "POSITION", "TANGENT", "TEXCOORD_0"]);
    // The target lays the triangle level, so that its normal turns from +Z to −Y.
    let turns: Vec<Vec3> = values(&after, &after["meshes"][0]["primitives"][0]["targets"][0]["NORMAL"]);
    assert!(turns.len() == 3 && turns.iter().all(|own| own.abs_diff_eq(Vec3::new(0.0, -1.0, -1.0), 1e-4)), "{turns:?}");
}

#[test]
fn a_normal_map_joins_the_coats_bumps_on_their_uvs() {
    let scratch = Scratch::with_pictures();
    // The two halves of its UVs overlap.
    let corners = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\n";
    scratch.write("a.obj", format!("{corners}f 1/1 2/2 3/3\nf 1/1 3/3 4/2"));
    let text = "base.normal = { texture = 'a.png' }\n[[coat]]\nnormal = { pattern = 'ripple' }\n[[coat]]\nior = 1.8";
    let document = scratch.convert(&format!("a.obj {} --bake-size 64", scratch.material(text).unwrap()));
    let material = &document["materials"][0];
    let maps =
        [&material["normalTexture"], &material["extensions"]["KHR_materials_clearcoat"]["clearcoatNormalTexture"]];
    assert_eq!(maps.map(|own| number(&own["texCoord"])), [1, 1]);
}

#[test]
fn a_map_is_as_large_as_its_detail_or_as_was_asked_and_in_the_format_that_was() {
    let scratch = Scratch::new();
    let sphere = |text: &str, options: &str| {
        scratch.convert(&format!("--shape sphere {} {options}", scratch.material(text).unwrap()))
    };
    let widest = |document: &Value| images(document).iter().map(|own| own.1).max().unwrap();
    let crackled = sphere("[base]\nalbedo = { pattern = 'crackle', scale = 0.5 }", "");
    assert!(widest(&crackled) >= 512 && images(&crackled).iter().all(|own| own.0 == "image/jpeg"));
    assert!(widest(&sphere(&MOTTLED.replace("0.1,", "0.02,"), "")) <= 128);
    for format in ["png", "jpeg", "webp"] {
        let document = sphere(MOTTLED, &format!("--bake-size 48 --bake-format {format}"));
        assert!(images(&document).iter().all(|own| *own == (&format!("image/{format}"), 48)), "{format}");
        assert_eq!(document.get("extensionsRequired").is_some(), format == "webp");
    }
    for options in ["--bake-size 5000", "--bake-size 0.5", "--bake-format gif"] {
        assert_eq!(scratch.attempt(&format!("convert {options} -o a.glb")).status.code(), Some(2), "{options}");
    }
}

#[test]
fn copies_share_their_data_and_a_sources_own_picture_is_not_baked_again() {
    let scratch = Scratch::with_pictures();
    scratch.write("glaze.toml", MOTTLED);
    let object = |x: u8| format!("[[object]]\nmesh = 'ball.obj'\nmaterial = 'glaze.toml'\nposition = [{x}, 0, 0]\n");
    bare_ball(&scratch);
    let [one, three] = [1, 3].map(|count| {
        scratch.write("set.toml", (0..count).map(|at| object(4 * at)).collect::<String>());
        scratch.convert("set.toml")
    });
    assert_eq!(one["buffers"][0]["byteLength"], three["buffers"][0]["byteLength"]);

    let text = "[base]\ncolor = { texture = 'a.jpg', range = [0, 0.5] }\n[[coat]]\nalpha = 0.2";
    let words = format!("--shape sphere {}", scratch.material(text).unwrap());
    assert_below(scratch.errors(&words)[1], 5.0, "as a factor on the picture");
    assert_eq!(images(&scratch.json("out.gltf")).len(), 1);
}

#[test]
fn pruning_drops_what_nothing_uses_unless_an_extension_is_unknown() {
    let scratch = Scratch::with_pictures();
    let mut rig = write_rig(&scratch);
    let words = "rig.gltf --material red-lacquer";
    let output = scratch.attempt(&format!("convert {words} --prune -o out.gltf"));
    assert!(
        String::from_utf8_lossy(&output.stderr).contains("EXT_unknown") && images(&scratch.json("out.gltf")).len() == 1
    );

    rig.as_object_mut().unwrap().remove("extensions");
    rig["extensionsUsed"].as_array_mut().unwrap().pop();
    rig["materials"].as_array_mut().unwrap().insert(0, json!({ "name": "unworn" }));
    [1, 2].into_iter().for_each(|own| rig["meshes"][own - 1]["primitives"][0]["material"] = own.into());
    scratch.write("rig.gltf", rig.to_string());
    let [whole, pruned] = ["", "--prune"].map(|option| scratch.convert(&format!("{words} {option}")));
    assert_eq!(
        [&whole, &pruned].map(|own| (images(own).len(), own["materials"].as_array().unwrap().len())),
        [(1, 3), (0, 2)]
    );
    assert!(number(&pruned["buffers"][0]["byteLength"]) < 200 && pruned["animations"] == whole["animations"]);
    assert_below(scratch.difference("out.gltf", words), 0.05, "pruned");
}
