//! However a file is damaged, it is refused by name or read into something sound.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use scene::files::Kind;
use scene::{Environment, Image, MaterialFile, Mesh};
use serde_json::{Value, json};

use crate::{Folder, archives, environments, gltf, materials, obj, pictures, scans};

fn documents(folder: &Folder) -> [Value; 3] {
    let mut documents = [(); 3].map(|()| gltf::square());
    gltf::add_materials(&mut documents[0], folder);
    gltf::compress_with_meshopt(&mut documents[1]);
    gltf::compress_with_draco(&mut documents[2]);
    documents
}

fn fixtures(folder: &Folder) -> Vec<(&'static str, Vec<u8>)> {
    image::Rgb32FImage::from_pixel(16, 8, [2.0; 3].into()).save(folder.path("a.hdr")).unwrap();
    exr::prelude::write_rgb_file(folder.path("a.exr"), 16, 8, |x, y| (x as f32, y as f32, 1f32)).unwrap();
    let common = ["a.png", "a.jpg", "a.webp", "a.tga", "a.bmp"].map(|name| (name, folder.picture(name, [9, 99, 199])));
    let files = common.into_iter().chain(["a.hdr", "a.exr"].map(|name| (name, folder.path(name))));
    let mut fixtures: Vec<_> = files.map(|(name, path)| (name, std::fs::read(path).unwrap())).collect();
    fixtures.extend([("a.obj", obj::QUAD.into()), ("a.glb", gltf::binary()), ("a.toml", materials::VERSION_1.into())]);
    fixtures.extend(documents(folder).map(|document| ("a.gltf", document.to_string().into())));
    fixtures.extend(scans::green_quads().map(|bytes| ("a.ply", bytes)));
    fixtures.extend([
        ("a.stl", scans::text_stl().into()),
        ("a.stl", scans::binary_stl("", 2, 0x8123)),
        ("a.zip", archives::download()),
        ("a.tif", pictures::tiff::<tiff::encoder::colortype::RGB8>(&[9, 99, 199])),
        ("a.ktx2", pictures::basis([9, 99, 199])),
        ("a.exr", environments::subsampled_exr()),
        ("a.exr", environments::exr(&[("depth", &[("Z", 9.0)]), ("beauty", &[("R", 1.0), ("G", 1.0)])], None)),
    ]);
    fixtures
}

fn is_sound(mesh: Mesh) -> bool {
    mesh.parts.iter().all(|part| {
        let (geometry, count) = (&part.geometry, part.geometry.positions.len());
        let finite = geometry.positions.iter().chain(&geometry.normals).all(|vector| vector.is_finite());
        finite
            && geometry.normals.len() == count
            && geometry.indices.iter().all(|&index| (index as usize) < count)
            && part.material < mesh.materials.len()
    })
}

fn read(folder: &Folder, name: &str, bytes: &[u8]) -> Result<(), TestCaseError> {
    let path = folder.write(name, bytes);
    let outcome = match Kind::of(&path).unwrap() {
        Kind::Mesh => Mesh::open(&path).map(is_sound),
        Kind::Environment => {
            Environment::open(&path).map(|read| read.texels.as_flattened().iter().all(|x| x.is_finite() && *x >= 0.0))
        }
        Kind::Material => {
            MaterialFile::open(&path).map(|file| file.whole.is_none_or(|material| material.check().is_ok()))
        }
        Kind::Texture => {
            Image::open(&path).map(|image| image.texel(image.size[0] - 1, image.size[1] - 1, true).is_finite())
        }
    };
    prop_assert!(outcome.unwrap_or_else(|error| error.to_string().contains(name)));
    Ok(())
}

fn pointers(value: &Value, path: String) -> Vec<String> {
    let children: Vec<(String, &Value)> = match value {
        Value::Object(map) => map.iter().map(|(key, child)| (key.clone(), child)).collect(),
        Value::Array(items) => items.iter().enumerate().map(|(index, child)| (index.to_string(), child)).collect(),
        _ => Vec::new(),
    };
    children
        .into_iter()
        .flat_map(|(key, child)| pointers(child, format!("{path}/{key}")))
        .chain([path.clone()])
        .collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: RngSeed::Fixed(2022), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn changed_bytes_and_cuts_never_panic(fixture: Index, edits in prop::collection::vec(any::<(Index, u8)>(), 0..4), cut: Option<Index>) {
        static FIXTURES: LazyLock<Vec<(&str, Vec<u8>)>> = LazyLock::new(|| fixtures(&Folder::new()));
        let (folder, (name, mut bytes)) = (Folder::new(), fixture.get(&FIXTURES).clone());
        folder.picture("maps/a.png", [1, 2, 3]);
        edits.into_iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = byte);
        bytes.truncate(cut.map_or(bytes.len(), |cut| cut.index(bytes.len())));
        read(&folder, name, &bytes)?;
    }

    #[test]
    fn a_gltf_with_any_value_replaced_never_panics(fixture: Index, at: Index, value: Index) {
        let folder = Folder::new();
        let mut document = fixture.get(&documents(&folder)).clone();
        let values = [json!(0), json!(1), json!(3), json!(-1), json!(u32::MAX), json!(u64::MAX), json!(1e38), json!(null), json!("x"), json!([]), json!({})];
        let pointer = at.get(&pointers(&document, String::new())).clone();
        *document.pointer_mut(&pointer).unwrap() = value.get(&values).clone();
        read(&folder, "a.gltf", document.to_string().as_bytes())?;
    }
}
