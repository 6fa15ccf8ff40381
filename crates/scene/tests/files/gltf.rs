use base64::Engine;
use glam::Vec3;
use scene::{Blend, Error, Mesh, Wrap};
use serde_json::{Value, json};

use crate::{Folder, assert_refused};

pub const SQUARE: [f32; 12] = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 0.0];

fn data_uri(bytes: &[u8]) -> String {
    format!("data:application/octet-stream;base64,{}", base64::engine::general_purpose::STANDARD.encode(bytes))
}

/// Adds a buffer and a view of it, and returns the view's index.
fn add_view(document: &mut Value, bytes: &[u8]) -> usize {
    let index = document["buffers"].as_array().unwrap().len();
    document["buffers"].as_array_mut().unwrap().push(json!({ "byteLength": bytes.len(), "uri": data_uri(bytes) }));
    document["bufferViews"].as_array_mut().unwrap().push(json!({ "buffer": index, "byteLength": bytes.len() }));
    index
}

pub fn add_accessor<T: bytemuck::Pod>(
    document: &mut Value,
    values: &[T],
    component: u32,
    shape: &str,
    count: usize,
) -> usize {
    let view = add_view(document, bytemuck::cast_slice(values));
    let accessors = document["accessors"].as_array_mut().unwrap();
    accessors.push(json!({ "bufferView": view, "componentType": component, "type": shape, "count": count }));
    accessors.len() - 1
}

/// A unit square as a strip.
pub fn square() -> Value {
    let mut document = json!({
        "asset": { "version": "2.0" }, "scenes": [{ "nodes": [0] }], "nodes": [{ "mesh": 0 }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "mode": 5 }] }],
        "accessors": [], "bufferViews": [], "buffers": [],
    });
    add_accessor(&mut document, &SQUARE, 5126, "VEC3", 4);
    document
}

pub fn edited(edit: impl FnOnce(&mut Value, &Folder)) -> Result<Mesh, Error> {
    let (folder, mut document) = (Folder::new(), square());
    edit(&mut document, &folder);
    folder.mesh("a.gltf", format!("\u{FEFF}{document}"))
}

fn far_corner(edit: impl FnOnce(&mut Value, &Folder)) -> Vec3 {
    edited(edit).unwrap().bounds()[1]
}

pub fn binary() -> Vec<u8> {
    let mut document = square();
    document["buffers"][0].as_object_mut().unwrap().remove("uri");
    let header = ::gltf::binary::Header { magic: *b"glTF", version: 2, length: 0 };
    ::gltf::Glb {
        header,
        json: document.to_string().into_bytes().into(),
        bin: Some(bytemuck::cast_slice(&SQUARE).into()),
    }
    .to_vec()
    .unwrap()
}

#[test]
fn strips_and_fans_face_one_way_with_flat_normals() {
    let fan = edited(|document, _| {
        document["meshes"][0]["primitives"][0]["mode"] = 6.into();
        document["meshes"][0]["primitives"][0]["indices"] =
            add_accessor(document, &[0u8, 1, 3, 2], 5121, "SCALAR", 4).into();
    });
    for mesh in [fan.unwrap(), Folder::new().mesh("a.GLB", binary()).unwrap()] {
        assert_eq!(mesh.parts[0].geometry.normals, [Vec3::Z; 6]);
    }
}

#[test]
fn instances_of_the_default_scene_share_one_geometry() {
    let mesh = edited(|document, _| {
        document["nodes"] = json!([{ "mesh": 0, "translation": [9, 9, 9] }, { "children": [2, 3], "scale": [2, 2, 2] }, { "mesh": 0, "scale": [-1, 1, 1] }, { "mesh": 0, "translation": [0, 0, 3] }]);
        (document["scenes"], document["scene"]) = (json!([{ "nodes": [0] }, { "nodes": [1] }, {}]), 1.into());
    });
    let mesh = mesh.unwrap();
    assert_eq!(
        (mesh.parts.len(), mesh.triangles(), mesh.bounds()),
        (1, 4, [Vec3::new(-2.0, 0.0, 0.0), Vec3::new(2.0, 2.0, 6.0)])
    );
}

#[test]
fn quantised_interleaved_and_sparse_accessors_give_their_values() {
    let quantised = far_corner(|document, _| {
        let stored: Vec<i16> =
            SQUARE.chunks(3).flat_map(|p| [p[0] as i16 * 32767, p[1] as i16 * 32767, 0, 77]).collect();
        document["meshes"][0]["primitives"][0]["attributes"]["POSITION"] =
            add_accessor(document, &stored, 5122, "VEC3", 4).into();
        (document["accessors"][1]["normalized"], document["bufferViews"][1]["byteStride"]) = (true.into(), 8.into());
    });
    assert_eq!(quantised, Vec3::new(1.0, 1.0, 0.0));
    let sparse = far_corner(|document, _| {
        let (indices, values) = (add_view(document, &[3]), add_view(document, bytemuck::cast_slice(&[4f32, 5.0, 6.0])));
        document["accessors"][0]["sparse"] = json!({ "count": 1, "indices": { "bufferView": indices, "componentType": 5121 }, "values": { "bufferView": values } });
    });
    assert_eq!(sparse, Vec3::new(4.0, 5.0, 6.0));
}

#[test]
fn morphs_and_skins_are_in_their_rest_pose() {
    let morphed = far_corner(|document, _| {
        (document["meshes"][0]["primitives"][0]["targets"], document["meshes"][0]["weights"]) =
            (json!([{ "POSITION": 0 }]), json!([0.5]));
    });
    assert_eq!(morphed, Vec3::new(1.5, 1.5, 0.0));
    let skinned = far_corner(|document, _| {
        document["nodes"] = json!([{ "mesh": 0, "skin": 0, "translation": [100, 0, 0] }, { "translation": [0, 0, 2] }]);
        document["skins"] = json!([{ "joints": [1] }]);
        let (joints, weights) = (
            add_accessor(document, &[0u8; 16], 5121, "VEC4", 4),
            add_accessor(document, &[0.25f32; 16], 5126, "VEC4", 4),
        );
        document["meshes"][0]["primitives"][0]["attributes"] =
            json!({ "POSITION": 0, "JOINTS_0": joints, "WEIGHTS_0": weights });
    });
    assert_eq!(skinned, Vec3::new(1.0, 1.0, 2.0));
}

pub fn compress_with_meshopt(document: &mut Value) {
    let mut encoded = vec![0; optimesh::vertexcodec::encode_vertex_buffer_bound(4, 12)];
    let length = optimesh::vertexcodec::encode_vertex_buffer(&mut encoded, bytemuck::cast_slice(&SQUARE), 4, 12);
    let buffer = add_view(document, &encoded[..length]);
    document["buffers"][0] =
        json!({ "byteLength": 48, "extensions": { "EXT_meshopt_compression": { "fallback": true } } });
    let extension =
        json!({ "buffer": buffer, "byteLength": length, "byteStride": 12, "count": 4, "mode": "ATTRIBUTES" });
    document["bufferViews"][0]["extensions"] = json!({ "EXT_meshopt_compression": extension });
}

pub fn compress_with_draco(document: &mut Value) {
    use draco_core::{
        DataType, EncoderBuffer, EncoderOptions, FaceIndex, GeometryAttributeType, MeshEncoder, PointAttribute,
        PointIndex,
    };
    let (mut mesh, mut positions) = (draco_core::Mesh::new(), PointAttribute::new());
    positions.init(GeometryAttributeType::Position, 3, DataType::Float32, false, 4);
    positions.buffer_mut().write(0, bytemuck::cast_slice(&SQUARE));
    mesh.add_attribute(positions);
    mesh.set_num_faces(2);
    (0..)
        .zip([[0, 1, 2], [1, 3, 2]])
        .for_each(|(face, corners)| mesh.set_face(FaceIndex(face), corners.map(PointIndex)));
    let (mut encoder, mut encoded) = (MeshEncoder::new(), EncoderBuffer::new());
    encoder.set_mesh(mesh);
    encoder.encode(&EncoderOptions::new(), &mut encoded).unwrap();
    let extension = json!({ "bufferView": add_view(document, encoded.data()), "attributes": { "POSITION": 0 } });
    document["meshes"][0]["primitives"][0] =
        json!({ "attributes": { "POSITION": 0 }, "extensions": { "KHR_draco_mesh_compression": extension } });
    document["accessors"][0].as_object_mut().unwrap().remove("bufferView");
}

#[test]
fn compressed_geometry_is_decoded() {
    for compress in [compress_with_meshopt, compress_with_draco] {
        let mesh = edited(|document, _| compress(document)).unwrap();
        assert_eq!((mesh.triangles(), mesh.bounds()[1]), (2, Vec3::new(1.0, 1.0, 0.0)));
    }
}

#[test]
fn buffers_are_found_under_escaped_and_unescaped_names_but_never_remotely() {
    let with_uri = |uri: &str| {
        edited(|document, folder| {
            folder.write("thé 100%.bin", bytemuck::cast_slice(&SQUARE));
            document["buffers"][0]["uri"] = uri.into();
        })
    };
    for uri in ["th%C3%A9%20100%25.bin", "thé 100%.bin"] {
        assert_eq!(with_uri(uri).unwrap().files.len(), 1);
    }
    assert_refused(with_uri("https://localhost/a.bin"), &["a.gltf", "only local files"]);
    assert_refused(with_uri("gone.bin"), &["gone.bin"]);
}

pub fn add_materials(document: &mut Value, folder: &Folder) {
    let picture = std::fs::read(folder.picture("glaze.webp", [9, 200, 90])).unwrap();
    document["images"] = json!([{ "uri": data_uri(&picture), "name": "glaze/1" }, { "uri": "gone.png" }]);
    document["samplers"] = json!([{ "wrapS": 33071, "wrapT": 33648, "magFilter": 9728 }]);
    document["textures"] =
        json!([{ "sampler": 0, "extensions": { "EXT_texture_webp": { "source": 0 } } }, { "source": 1 }]);
    let transform =
        json!({ "KHR_texture_transform": { "offset": [0.5, 0], "rotation": 1, "scale": [2, 3], "texCoord": 1 } });
    document["materials"] = json!([{
        "name": "jar", "alphaMode": "MASK", "alphaCutoff": 0.25, "emissiveFactor": [1, 0.5, 0],
        "occlusionTexture": { "index": 1 }, "normalTexture": { "index": 0, "scale": 0.5 },
        "pbrMetallicRoughness": { "baseColorTexture": { "index": 0, "extensions": transform }, "roughnessFactor": 0.5, "metallicFactor": 0 },
        "extensions": {
            "KHR_materials_ior": { "ior": 1.4 }, "KHR_materials_emissive_strength": { "emissiveStrength": 4 },
            "KHR_materials_clearcoat": { "clearcoatFactor": 0.75, "clearcoatTexture": { "index": 0 }, "clearcoatRoughnessFactor": 0.2 },
        },
    }, {
        "name": "jar",
        "extensions": { "KHR_materials_pbrSpecularGlossiness": { "diffuseFactor": [0, 0, 0, 1], "specularFactor": [1, 0.8, 0.3], "glossinessFactor": 0.75 } },
    }]);
    let primitive = |material| json!({ "attributes": { "POSITION": 0 }, "mode": 5, "material": material });
    document["meshes"][0]["primitives"] =
        json!([primitive(0), primitive(1), { "attributes": { "POSITION": 0 }, "mode": 1 }]);
    document["extensionsUsed"] = json!(["KHR_materials_sheen"]);
}

#[test]
fn materials_follow_the_specification_and_what_is_ignored_is_named() {
    let mesh = edited(add_materials).unwrap();
    let [(first, jar), (second, gold)] = &mesh.materials[..] else { panic!() };
    assert_eq!([first, second], ["jar", "jar (2)"]);
    assert!(jar.base.apparent && !jar.double_sided && (jar.blend, jar.cutoff) == (Blend::Mask, 0.25));
    assert_eq!(jar.base.emission.value, Vec3::new(4.0, 2.0, 0.0));
    let texture = jar.base.albedo.texture().unwrap();
    assert_eq!((texture.uv_set, texture.wrap, texture.nearest), (1, [Wrap::Clamp, Wrap::Mirror], true));
    let [clear, own] = &jar.coats[..] else { panic!() };
    assert!(
        clear.ior.is(1.5)
            && clear.alpha.is(0.2)
            && clear.perceptual
            && clear.weight.map.as_ref().unwrap().range[1].x == 0.75
    );
    assert!(own.ior.is(1.4) && own.relative && own.alpha.is(0.5));
    assert!(
        gold.base.metallic.value.x > 0.99
            && gold.base.albedo.value.abs_diff_eq(Vec3::new(1.0, 0.8, 0.3), 0.01)
            && gold.coats[0].alpha.is(0.25)
    );
    for word in ["KHR_materials_sheen", "gone.png", "lines"] {
        assert!(mesh.warnings.iter().any(|warning| warning.contains(word)), "{word} is not in {:?}", mesh.warnings);
    }
}

#[test]
fn absurd_cyclic_and_unsupported_files_are_refused_by_cause() {
    for (pointer, value, cause) in [
        ("/accessors/0/count", json!(4_000_000_000u64), "limit"),
        ("/accessors/0/count", json!(5), "do not fit"),
        ("/bufferViews/0/byteLength", json!(u64::MAX), "outside buffer"),
        ("/nodes", json!([{ "mesh": 0, "children": [1] }, { "children": [0] }]), "cycle"),
        ("/nodes/0/mesh", json!(7), "mesh 7"),
        ("/asset/version", json!("1.0"), "2.0"),
        ("/asset", json!({ "version": "2.3", "minVersion": "2.1" }), "minVersion is 2.1"),
    ] {
        assert_refused(edited(|document, _| *document.pointer_mut(pointer).unwrap() = value), &["a.gltf", cause]);
    }
    assert_refused(
        edited(|document, _| document["extensionsRequired"] = json!(["EXT_unknown_compression"])),
        &["EXT_unknown_compression"],
    );
}
