//! A glTF that is read, edited and written again.

use serde_json::{Value, json};
use testkit::{assert_below, relative_error};

use crate::Scratch;

const VIEW: &str = "--size 32x32 --eye 0,0,5 --target 0,0,0 --env white";

/// Writes a sphere as `a.gltf`, in plain materials.
fn sphere(scratch: &Scratch, materials: Value, edit: impl FnOnce(&mut Value)) {
    let mut document = converted(scratch, "--shape sphere");
    document["materials"] = materials;
    edit(&mut document);
    scratch.write("a.gltf", document.to_string());
}

fn converted(scratch: &Scratch, words: &str) -> Value {
    scratch.run(&format!("convert {words} -o out.gltf"));
    serde_json::from_slice(&std::fs::read(scratch.path("out.gltf")).unwrap()).unwrap()
}

fn dielectric(color: f32, roughness: f32, extensions: Value) -> Value {
    let pbr = json!({ "baseColorFactor": [color, color, color, 1], "metallicFactor": 0, "roughnessFactor": roughness });
    json!({ "pbrMetallicRoughness": pbr, "extensions": extensions })
}

/// The mean over the middle of the sphere.
fn color(scratch: &Scratch, words: &str) -> glam::Vec3 {
    scratch.mean(&format!("{words} {VIEW} --ortho 1.4")).truncate()
}

#[test]
fn an_imported_material_is_as_bright_as_in_other_viewers() {
    let scratch = Scratch::new();
    let clearcoat = json!({ "KHR_materials_clearcoat": { "clearcoatFactor": 1 } });
    for (roughness, extensions) in [(0.2, json!({})), (0.8, json!({})), (0.5, clearcoat)] {
        sphere(&scratch, json!([dielectric(0.6, roughness, extensions)]), |_| ());
        let [ours, theirs] = ["a.gltf", "a.gltf --model gltf"].map(|words| color(&scratch, words));
        assert_below(relative_error([ours], [theirs]), 0.03, roughness);
        // The glTF model keeps the file's own base colour, and white highlights take the place of a share of that.
        assert!((0.6..0.65).contains(&theirs.x), "{theirs} at {roughness}");
    }
}

#[test]
fn a_varnish_does_not_fog_an_unlit_scan() {
    let scratch = Scratch::new();
    sphere(&scratch, json!([dielectric(0.0, 1.0, json!({ "KHR_materials_unlit": {} }))]), |_| ());
    assert_below(color(&scratch, "a.gltf --coat clear-varnish").max_element(), 0.06, "black under one interface");
}

#[test]
fn a_new_surface_leaves_nothing_of_the_old_and_a_varnish_leaves_it_all() {
    let scratch = Scratch::new();
    let lobes = json!({
        "KHR_materials_sheen": { "sheenColorFactor": [1, 0, 0] },
        "KHR_materials_anisotropy": { "anisotropyStrength": 1 },
        "KHR_materials_transmission": { "transmissionFactor": 0.5 },
        "KHR_materials_volume": { "thicknessFactor": 1, "attenuationColor": [1, 0.5, 0.5], "attenuationDistance": 1 },
    });
    sphere(&scratch, json!([dielectric(0.6, 0.5, lobes)]), |document| {
        let primitive = &mut document["meshes"][0]["primitives"][0];
        let normals = primitive["attributes"]["NORMAL"].clone();
        (primitive["attributes"]["COLOR_0"], primitive["targets"]) = (normals.clone(), json!([{ "COLOR_0": normals }]));
        let pointer = json!({ "pointer": "/materials/0/extensions/KHR_materials_sheen/sheenRoughnessFactor" });
        let target = json!({ "path": "pointer", "extensions": { "KHR_animation_pointer": pointer } });
        document["animations"] = json!([{ "channels": [{ "sampler": 0, "target": target }], "samplers": [] }]);
    });
    for (edit, is_kept) in [("--material oxblood", false), ("--coat clear-varnish", true)] {
        let document = converted(&scratch, &format!("a.gltf {edit}"));
        let (extensions, primitive) =
            (&document["materials"][0]["extensions"], &document["meshes"][0]["primitives"][0]);
        for lobe in ["sheen", "anisotropy", "volume"] {
            assert_eq!(extensions.get(format!("KHR_materials_{lobe}")).is_some(), is_kept, "{edit}: {lobe}");
        }
        assert!(extensions["KHR_materials_volume"].get("attenuationColor").is_none(), "it is in the base colour");
        assert_eq!(document.get("animations").is_some(), is_kept, "{edit}");
        let morphed = primitive["targets"][0].as_object().unwrap();
        assert!(
            morphed.len() == 1 && morphed.iter().all(|(name, own)| primitive["attributes"][name] == *own),
            "{edit}"
        );
    }
}

#[test]
fn an_edit_leaves_the_other_variants_as_they_were() {
    let scratch = Scratch::new();
    sphere(&scratch, json!([dielectric(0.3, 0.5, json!({})), dielectric(0.8, 0.5, json!({}))]), |document| {
        document["extensions"] = json!({ "KHR_materials_variants": { "variants": [{ "name": "pale" }] } });
        let primitive = &mut document["meshes"][0]["primitives"][0];
        primitive["extensions"] =
            json!({ "KHR_materials_variants": { "mappings": [{ "material": 1, "variants": [0] }] } });
        primitive["attributes"].as_object_mut().unwrap().retain(|name, _| name == "POSITION" || name == "NORMAL");
    });
    scratch.write("m.toml", "base.color = { pattern = 'mottle', scale = 0.1, range = [0.05, 0.15] }");
    let document = converted(&scratch, "a.gltf m.toml");
    assert_eq!(color(&scratch, "out.gltf --variant pale"), color(&scratch, "a.gltf --variant pale"));
    assert!(document["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"].is_object());
    let attributes = &document["meshes"][0]["primitives"][0]["attributes"];
    assert!(
        attributes.get("TEXCOORD_0").is_some()
            && ["COLOR_0", "TANGENT"].iter().all(|own| attributes.get(own).is_none())
    );
}
