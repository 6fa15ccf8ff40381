//! Meshes in zip archives.

use std::io::{Cursor, Write};

use scene::{MaterialFile, Origin};
use zip::write::SimpleFileOptions;

use crate::obj::QUAD;
use crate::{Folder, assert_refused, assert_warns, gltf, scans, texel};

fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        writer.start_file(*name, SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// The same archive with these bytes in the place of those, which are as many.
fn replaced(mut bytes: Vec<u8>, old: &[u8], new: &[u8]) -> Vec<u8> {
    while let Some(at) = bytes.windows(old.len()).position(|window| window == old) {
        bytes[at..][..old.len()].copy_from_slice(new);
    }
    bytes
}

/// An archive of one file, with a field of its entry in the directory changed.
fn with_field(offset: usize, field: &[u8]) -> Vec<u8> {
    let mut bytes = zip(&[("a.obj", QUAD.as_bytes())]);
    let entry = bytes.windows(4).position(|window| window == b"PK\x01\x02").unwrap();
    bytes[entry + offset..][..field.len()].copy_from_slice(field);
    bytes
}

fn png() -> Vec<u8> {
    std::fs::read(Folder::new().picture("a.png", [7, 8, 9])).unwrap()
}

/// As download sites pack it: the author's own archive, with the pictures beside that.
pub fn download() -> Vec<u8> {
    let obj = format!("mtllib Jar.mtl\n{QUAD}");
    let own = zip(&[("jar.obj", obj.as_bytes()), ("jar.mtl", b"newmtl m\nmap_Kd C:\\art\\glaze.png")]);
    zip(&[("__MACOSX/source/._jar.obj", b"\0\x05"), ("source/jar.zip", &own), ("textures\\glaze.png", &png())])
}

#[test]
fn a_download_opens_with_its_textures_and_nothing_is_written_until_its_material_is_saved() {
    let folder = Folder::new();
    let mut mesh = folder.mesh("jar.ZIP", download()).unwrap();
    let material = mesh.materials.remove(0).1;
    assert!(texel(&material.base.albedo, [0.5; 2]) == [7, 8, 9] && mesh.warnings.is_empty() && mesh.files.is_empty());
    assert!(matches!(material.base.albedo.texture().unwrap().image.origin, Origin::Embedded { .. }));
    assert_eq!(std::fs::read_dir(folder.0.path()).unwrap().count(), 1);
    MaterialFile { whole: Some(material), ..MaterialFile::default() }.save(&folder.path("a.toml")).unwrap();
    assert_eq!(std::fs::read(folder.path("a-glaze.png")).unwrap(), png());
}

#[test]
fn the_richest_mesh_is_shown_and_the_next_is_named() {
    let mut document = gltf::square();
    document["buffers"][0]["uri"] = "../data/a%20b.bin".into();
    let (text, stl) = (document.to_string(), scans::text_stl().repeat(9));
    let files = [
        ("print.stl", stl.as_bytes()),
        ("a/scene.gltf", text.as_bytes()),
        ("data/a b.bin", bytemuck::cast_slice(&gltf::SQUARE)),
    ];
    let mesh = Folder::new().mesh("a.zip", zip(&files)).unwrap();
    assert_eq!(mesh.triangles(), 2);
    assert_warns(&mesh, "print.stl");
}

#[test]
fn its_names_may_be_in_a_code_page_and_lead_nowhere_outside() {
    let folder = Folder::new();
    let outside = folder.picture("outside.png", [1; 3]);
    let library = format!("newmtl m\nmap_Kd 釉色.png\nmap_Ke {}\nmap_Pm ../outside.png", outside.display());
    let obj = format!("mtllib a.mtl\n{QUAD}");
    let bytes = zip(&[("../../a.obj", obj.as_bytes()), ("/a.mtl", library.as_bytes()), ("NAME.png", &png())]);
    let mesh = folder.mesh("a.zip", replaced(bytes, b"NAME", &encoding_rs::GBK.encode("釉色").0)).unwrap();
    assert!(
        texel(&mesh.materials[0].1.base.albedo, [0.5; 2]) == [7, 8, 9] && mesh.materials[0].1.textures().count() == 1
    );
}

#[test]
fn a_bad_archive_is_refused_by_cause() {
    for (bytes, causes) in [
        (zip(&[("source/jar.fbx", b"Kaydara")]), ["no OBJ", "jar.fbx"]),
        (zip(&[("a.obj", b"f 1 2 3")]), ["a.obj", "line 1"]),
        (download()[..200].to_vec(), ["cut short", "again"]),
        (with_field(8, &[1]), ["a.obj", "password"]),
        (with_field(10, &[14]), ["LZMA", "Deflate"]),
        (with_field(24, &[9, 0, 0, 0]), ["a.obj", "damaged"]),
    ] {
        assert_refused(Folder::new().mesh("a.zip", bytes), &[&["a.zip"], &causes[..]].concat());
    }
}

#[test]
fn what_an_archive_unpacks_to_is_limited_in_all() {
    let obj = format!("mtllib a.mtl\n{QUAD}");
    let mut bytes = zip(&[("a.obj", obj.as_bytes()), ("a.mtl", b"newmtl m")]);
    let entry = bytes.windows(4).rposition(|window| window == b"PK\x01\x02").unwrap();
    bytes[entry + 24..][..4].copy_from_slice(&(u32::MAX - 1).to_le_bytes());
    assert_warns(
        &Folder::new().mesh("a.zip", bytes).unwrap(),
        &format!("limit for a whole archive is {}", scene::limits::UNPACKED_BYTES),
    );
}

#[test]
fn its_names_may_be_in_a_dos_code_page() {
    for (name, stored) in [("grün", b"gr\x81n"), ("røde", b"r\x9Bde"), ("ваза", b"\xA2\xA0\xA7\xA0")] {
        let (obj, library) = (format!("mtllib a.mtl\n{QUAD}"), format!("newmtl m\nmap_Kd {name}.png"));
        let bytes = zip(&[("a.obj", obj.as_bytes()), ("a.mtl", library.as_bytes()), ("NAME.png", &png())]);
        let mesh = Folder::new().mesh("a.zip", replaced(bytes, b"NAME", stored)).unwrap();
        assert_eq!(texel(&mesh.materials[0].1.base.albedo, [0.5; 2]), [7, 8, 9], "{name}");
    }
}
