//! glTF as exporters bend it, and its extensions.

use glam::{DVec3, Vec2, Vec3};
use scene::{Material, Mesh};
use serde_json::{Value, json};

use crate::gltf::{SQUARE, add_accessor, edited, square};
use crate::{Folder, assert_warns, bounds_in_file, pictures, texel};

/// Texture 0 is a grey picture, and texture 1 is lost.
fn wearing(material: Value, edit: impl FnOnce(&mut Value, &Folder)) -> Mesh {
    let mesh = edited(|document, folder| {
        folder.picture("grey.png", [188; 3]);
        document["images"] = json!([{ "uri": "grey.png" }, { "uri": "gone.png" }]);
        document["textures"] = json!([{ "source": 0 }, { "source": 1 }]);
        let extensions = material["extensions"].as_object().into_iter().flat_map(|all| all.keys());
        document["extensionsRequired"] = extensions.cloned().collect();
        (document["materials"], document["meshes"][0]["primitives"][0]["material"]) = (json!([material]), 0.into());
        edit(document, folder);
    });
    mesh.unwrap()
}

fn dielectric(extensions: Value) -> Material {
    let pbr = json!({ "metallicFactor": 0, "baseColorFactor": [0.2, 0.2, 0.2, 1] });
    wearing(json!({ "pbrMetallicRoughness": pbr, "extensions": extensions }), |_, _| ()).materials.remove(0).1
}

fn add_attribute(document: &mut Value, name: &str, values: &[f32], shape: &str) {
    document["meshes"][0]["primitives"][0]["attributes"][name] = add_accessor(document, values, 5126, shape, 4).into();
}

#[test]
fn oddities_in_the_json_do_no_harm() {
    let deep = format!("{}\"\\ud800 \\\" }}\"{}", "[".repeat(300), "]".repeat(300));
    for (old, new) in [
        ("\"mode\":5", "\"mode\":5.0,\"extras\":7"),
        ("\"count\":4", "\"count\":4e0,\"min\":[NaN,-Infinity,-nan(ind)],\"max\":[1e999,1.#QNAN,inf],\"name\":null"),
        (
            "\"mesh\":0",
            &format!("\"extras\" : {{\"a\":{deep}}},\"mesh\":0.0,\"name\":\"NaN\"}},{{\"translation\":[NaN,0,0]"),
        ),
        ("\"version\":\"2.0\"", "\"version\":\"2.1\",\"minVersion\":\"2.0\",\"extras\":[NaN]"),
    ] {
        let text = square().to_string();
        assert!(text.contains(old));
        let mesh = Folder::new().mesh("a.gltf", text.replace(old, new)).unwrap();
        assert_eq!((mesh.triangles(), mesh.warnings.len()), (2, 0), "{new}");
    }
}

#[test]
fn what_is_not_finite_costs_only_its_own_faces() {
    let mut corners = SQUARE;
    corners[0] = f32::NAN;
    let mesh = edited(|document, _| {
        add_attribute(document, "POSITION", &corners, "VEC3");
        add_attribute(document, "COLOR_0", &[[0.5; 3], [0.5; 3], [0.5; 3], [f32::NAN; 3]].concat(), "VEC3");
        document["nodes"] = json!([{ "mesh": 0, "children": [1] }, { "mesh": 0, "scale": [1, null, 1] }]);
    });
    let mesh = mesh.unwrap();
    assert!(mesh.triangles() == 1 && mesh.parts[0].geometry.colors.iter().all(|color| color.x == 0.5));
    ["faces are left out", "colours", "node 1"].into_iter().for_each(|word| assert_warns(&mesh, word));
}

#[test]
fn survey_coordinates_keep_their_precision_in_nodes_and_in_vertices() {
    let placed = edited(|document, _| document["nodes"][0]["translation"] = json!([400_000.001, 5_000_000.002, 0]));
    assert!(bounds_in_file(&placed.unwrap())[1].abs_diff_eq(DVec3::new(400_001.001, 5_000_001.002, 0.0), 1e-6));
    let turned = edited(|document, _| {
        add_attribute(document, "POSITION", &SQUARE.map(|x| x + 4e6), "VEC3");
        document["nodes"][0]["rotation"] = json!([0, 0, 0.3, 0.91f64.sqrt()]);
    });
    let [low, high] = turned.unwrap().bounds();
    assert!((high.x - low.x - 1.392_36).abs() < 1e-4, "{low} to {high}");
}

#[test]
fn a_hidden_node_hides_its_children_too() {
    let mesh = edited(|document, _| {
        let hidden = json!({ "KHR_node_visibility": { "visible": false } });
        document["nodes"] = json!([{ "mesh": 0, "children": [1] }, { "mesh": 0, "children": [2], "extensions": hidden }, { "mesh": 0 }]);
    });
    assert_eq!(mesh.unwrap().triangles(), 2);
}

#[test]
fn a_material_may_use_any_two_sets_of_coordinates() {
    let on = |set: usize| json!({ "index": 0, "texCoord": set });
    let material = json!({ "pbrMetallicRoughness": { "baseColorTexture": on(3) }, "normalTexture": on(1), "occlusionTexture": on(0) });
    let mesh = wearing(material, |document, _| {
        (0..4u8).for_each(|set| add_attribute(document, &format!("TEXCOORD_{set}"), &[set.into(); 8], "VEC2"));
    });
    let base = &mesh.materials[0].1.base;
    let read = [&base.albedo, &base.normal].map(|input| mesh.parts[0].geometry.uvs[input.texture().unwrap().uv_set][0]);
    assert!(read == [Vec2::splat(3.0), Vec2::ONE] && base.occlusion.is(1.0));
    assert_warns(&mesh, "TEXCOORD_0");
}

#[test]
fn a_basis_texture_is_read_and_stands_in_for_one_that_is_lost() {
    for texture in [json!({}), json!({ "source": 1 })] {
        let mesh =
            wearing(json!({ "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 } } }), |document, folder| {
                folder.write("a.ktx2", pictures::basis([9, 99, 199]));
                (document["images"][0]["uri"], document["textures"][0]) = ("a.ktx2".into(), texture);
                document["textures"][0]["extensions"] = json!({ "KHR_texture_basisu": { "source": 0 } });
            });
        assert_eq!(texel(&mesh.materials[0].1.base.albedo, [0.5; 2]), [9, 99, 199]);
    }
}

#[test]
fn a_lost_map_leaves_a_neutral_value() {
    let lost = json!({ "index": 1 });
    let glass = json!({ "KHR_materials_transmission": { "transmissionFactor": 1, "transmissionTexture": lost } });
    let pbr = json!({ "baseColorTexture": lost, "metallicRoughnessTexture": lost });
    let material = json!({ "pbrMetallicRoughness": pbr, "emissiveFactor": [1, 1, 1], "emissiveTexture": lost, "extensions": glass });
    let Material { base, coats, .. } = wearing(material, |_, _| ()).materials.remove(0).1;
    assert!(base.albedo.is(1.0) && base.metallic.is(0.0) && coats[0].alpha.is(0.5));
    assert!(base.emission.is(0.0) && base.transmission.is(0.0));
}

#[test]
fn unlit_is_matte_and_transmission_is_glass() {
    let unlit = json!({ "emissiveFactor": [1, 1, 1], "extensions": { "KHR_materials_unlit": {} } });
    let Material { base, coats, .. } = wearing(unlit, |_, _| ()).materials.remove(0).1;
    assert!(base.metallic.is(0.0) && base.emission.is(0.0) && coats[0].ior.is(1.0));
    assert!(
        dielectric(json!({ "KHR_materials_transmission": { "transmissionFactor": 0.75 } })).base.transmission.is(0.75)
    );
}

#[test]
fn specular_scales_the_highlight_and_with_no_index_is_the_reflectance() {
    let coat = |specular: Value| dielectric(json!({ "KHR_materials_specular": specular })).coats.remove(0);
    let halved = coat(json!({ "specularFactor": 0.5, "specularTexture": { "index": 0 } })).weight.map.unwrap();
    assert_eq!((halved.range[1].x, halved.channel), (0.5, Some(3)));
    assert!((coat(json!({ "specularColorFactor": [4, 4, 4] })).ior.value.x - 7.0 / 3.0).abs() < 1e-3);
    let mapped = coat(json!({ "specularColorTexture": { "index": 0 } })).ior;
    assert!((1.0 + 0.5 * f32::from(texel(&mapped, [0.5; 2])[0]) / 255.0 - 1.3305).abs() < 3e-3);

    let infinite = |color: [f32; 3]| {
        dielectric(
            json!({ "KHR_materials_ior": { "ior": 0 }, "KHR_materials_specular": { "specularColorFactor": color } }),
        )
    };
    let [dull, plastic, gold] = [[0.01; 3], [0.04; 3], [1.0, 0.8, 0.3]].map(infinite);
    assert!((dull.coats[0].ior.value.x - 11.0 / 9.0).abs() < 1e-3 && dull.base.metallic.is(0.0));
    assert!(plastic.coats[0].ior.is(1.5) && plastic.base.albedo.value.abs_diff_eq(Vec3::splat(0.2), 1e-3));
    assert!(gold.base.metallic.value.x > 0.99 && gold.base.albedo.value.abs_diff_eq(Vec3::new(1.0, 0.8, 0.3), 0.01));
}

#[test]
fn vertex_colours_tint_a_diffuse_colour_and_not_a_specular_one() {
    for (diffuse, specular, wanted) in [(1.0, 0.04, 0.25), (0.0, 0.9, 1.0)] {
        let glossy = json!({ "diffuseFactor": [diffuse, diffuse, diffuse, 1], "specularFactor": [specular, specular, specular] });
        let material = json!({ "extensions": { "KHR_materials_pbrSpecularGlossiness": glossy } });
        let mesh = wearing(material, |document, _| add_attribute(document, "COLOR_0", &[0.25; 12], "VEC3"));
        assert!((mesh.parts[0].geometry.colors[0].x - wanted).abs() < 1e-3 && mesh.materials[0].1.vertex_colors);
    }
}

#[test]
fn a_coat_has_its_own_index_and_a_colour_that_is_not_solved_away() {
    let coated = |more: Value| {
        let mut coat = json!({ "coatFactor": 1, "coatIor": 1.7, "coatRoughnessFactor": 0.25, "coatColorFactor": [1, 0.25, 0.0625] });
        coat.as_object_mut().unwrap().extend(more.as_object().cloned().unwrap());
        dielectric(json!({ "KHR_materials_coat": coat, "KHR_materials_clearcoat": { "clearcoatFactor": 0.5 } }))
    };
    let Material { base, coats, .. } = coated(json!({}));
    assert!(coats.len() == 2 && coats[0].ior.is(1.7) && coats[0].weight.is(1.0) && coats[0].alpha.is(0.25));
    assert!(coats[0].transmittance.value == Vec3::new(1.0, 0.5, 0.25) && base.color_under[..] == coats[1..]);
    assert!(coated(json!({ "coatColorTexture": { "index": 0 } })).coats[0].thickness.is(0.5));
    let Material { base, coats, .. } = coated(json!({ "coatDarkeningFactor": 0, "coatColorTexture": { "index": 0 } }));
    assert!(
        coats[0].thickness.value.x < 0.5 && base.color_under.len() == 2 && base.color_under[0].transmittance.is(1.0)
    );
    // With no darkening, light that bounces under the coat must not deepen its colour.
    let tau = coated(json!({ "coatDarkeningFactor": 0 })).coats[0].transmittance.value;
    assert!(tau.x == 1.0 && (0.505..0.7).contains(&tau.y) && (0.25..tau.y).contains(&tau.z), "{tau}");
}

#[test]
fn a_variant_is_chosen_by_name() {
    let (folder, mut document) = (Folder::new(), square());
    document["materials"] = json!([{ "name": "bisque" }, { "name": "blue" }]);
    document["extensions"] =
        json!({ "KHR_materials_variants": { "variants": [{ "name": "Plain" }, { "name": "Cobalt" }] } });
    let primitive = &mut document["meshes"][0]["primitives"][0];
    primitive["material"] = 0.into();
    primitive["extensions"] = json!({ "KHR_materials_variants": { "mappings": [{ "material": 1, "variants": [1] }] } });
    let path = folder.write("a.gltf", document.to_string());
    for (variant, material) in [(None, "bisque"), (Some("Plain"), "bisque"), (Some("Cobalt"), "blue")] {
        let mesh = Mesh::open_variant(&path, variant).unwrap();
        assert_eq!(
            (mesh.variant.as_deref(), mesh.materials[0].0.as_str(), mesh.warnings.len()),
            (variant, material, 0)
        );
    }
    assert_warns(&Mesh::open_variant(&path, Some("Jade")).unwrap(), "Cobalt");
}

#[test]
fn a_required_extension_that_only_adds_lamps_or_a_lobe_is_a_warning() {
    for name in ["EXT_lights_ies", "KHR_materials_sheen"] {
        assert_warns(&edited(|document, _| document["extensionsRequired"] = json!([name])).unwrap(), name);
    }
}

#[test]
fn a_volume_colours_its_glass_by_its_thickness_in_the_world() {
    let glass = |mut volume: Value, scale: f32| {
        (volume["attenuationColor"], volume["attenuationDistance"]) = (json!([0.25, 0.5, 1]), 2.into());
        let extensions =
            json!({ "KHR_materials_transmission": { "transmissionFactor": 1 }, "KHR_materials_volume": volume });
        let material = json!({ "pbrMetallicRoughness": { "metallicFactor": 0 }, "extensions": extensions });
        let mesh = wearing(material, |document, _| document["nodes"][0]["scale"] = json!([scale, scale, scale]));
        mesh.materials[0].1.base.albedo.mean(scene::Slot::Albedo)
    };
    for (volume, scale, crossings) in [
        (json!({}), 1.0, 0.0),
        (json!({ "thicknessFactor": 2 }), 1.0, 1.0),
        (json!({ "thicknessFactor": 1 }), 4.0, 2.0),
        (json!({ "thicknessFactor": 2, "thicknessTexture": { "index": 0 } }), 1.0, 188.0 / 255.0),
    ] {
        let color = glass(volume, scale);
        assert!(color.abs_diff_eq(Vec3::new(0.25, 0.5, 1.0).powf(crossings), 5e-3), "{crossings}: {color}");
    }
}

#[test]
fn a_part_of_scale_zero_is_left_out() {
    let with_second = |scale: [f32; 3]| {
        edited(|document, _| {
            document["nodes"] = json!([{ "mesh": 0 }, { "mesh": 0, "translation": [0, -9, 0], "scale": scale }]);
            document["scenes"][0]["nodes"] = json!([0, 1]);
        })
    };
    for (scale, lowest) in [([0.0; 3], 0.0), ([0.0, 0.0, 1.0], 0.0), ([1.0, 1.0, 0.0], -9.0)] {
        assert_eq!(with_second(scale).unwrap().bounds()[0].y, lowest, "{scale:?}");
    }
    crate::assert_refused(edited(|document, _| document["nodes"][0]["scale"] = json!([0, 0, 0])), &["scale of 0"]);
}

#[test]
fn normals_against_the_winding_are_made_to_agree_with_it() {
    for (is_double_sided, front) in [(false, Vec3::Z), (true, Vec3::NEG_Z)] {
        let mesh = wearing(json!({ "doubleSided": is_double_sided }), |document, _| {
            add_attribute(document, "NORMAL", &[0.0, 0.0, -1.0].repeat(4), "VEC3");
        });
        let geometry = &mesh.parts[0].geometry;
        let [a, b, c] = [0, 1, 2].map(|corner| geometry.positions[geometry.indices[corner] as usize]);
        assert_eq!(((b - a).cross(c - a), &geometry.normals[..]), (front, &[front; 4][..]));
        assert_warns(&mesh, "winding");
    }
}

#[test]
fn anisotropy_and_iridescence_go_to_the_bases_interface() {
    let material = dielectric(json!({
        "KHR_materials_clearcoat": { "clearcoatFactor": 1 },
        "KHR_materials_anisotropy": {
            "anisotropyStrength": 0.6, "anisotropyRotation": 1.25, "anisotropyTexture": { "index": 0 },
        },
        "KHR_materials_iridescence": {
            "iridescenceFactor": 0.5, "iridescenceIor": 1.8, "iridescenceThicknessMaximum": 700,
        },
    }));
    let [top, own] = &material.coats[..] else { panic!("{:?}", material.coats) };
    assert!(top.anisotropy.is(0.0) && top.film_thickness.is(0.0));
    assert!(own.anisotropy_rotation.is(1.25) && own.anisotropy_direction.map.is_some());
    assert_eq!(own.anisotropy.map.as_ref().unwrap().range[1].x, 0.6);
    // glTF's film keeps its colours under a clearcoat, so it keeps its contrast and its optical thickness.
    let film = Vec3::new(own.film_weight.value.x, own.film_ior.value.x, own.film_thickness.value.x);
    assert!(film.abs_diff_eq(Vec3::new(0.5, 1.8 * 1.5, 700.0 / 1.5), 1e-3), "{film}");
}
