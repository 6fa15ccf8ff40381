//! PLY and STL.

use glam::{DVec3, Vec3, Vec4};

use crate::{Folder, assert_refused, assert_warns, bounds_in_file, texel};

const CORNERS: [[f32; 3]; 4] = [[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [2.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
const FAR_CORNER: Vec3 = Vec3::new(2.0, 1.0, 0.0);
const XYZ: &str = "element vertex 4\nproperty float x\nproperty float y\nproperty float z\n";
const FACES: &str = "property list uchar int vertex_indices\n";

fn ply(format: &str, elements: &str, body: impl AsRef<[u8]>) -> Vec<u8> {
    [format!("ply\nformat {format} 1.0\n{elements}end_header\n").as_bytes(), body.as_ref()].concat()
}

/// A green quad, with a property and an element that mean nothing here.
pub fn green_quads() -> [Vec<u8>; 3] {
    let colors = ["red", "green", "blue"].map(|name| format!("property uchar {name}\n")).concat();
    let elements = format!(
        "{XYZ}{colors}property short scalar_C2M_[mm]\nelement camera 1\nproperty double focal\nelement face 1\n{FACES}"
    );
    let binary = |format: &str, order: fn(&mut [u8])| {
        let field = |bytes: &[u8]| {
            let mut bytes = bytes.to_vec();
            order(&mut bytes);
            bytes
        };
        let vertex =
            |corner: [f32; 3]| [corner.map(|x| field(&x.to_le_bytes())).concat(), vec![0, 255, 0, 10, 13]].concat();
        let face = [0i32, 1, 2, 3].map(|index| field(&index.to_le_bytes())).concat();
        ply(format, &elements, [CORNERS.map(vertex).concat(), vec![0; 8], vec![4], face].concat())
    };
    let text = CORNERS.map(|[x, y, z]| format!("{x}. {y} .{z} 0 255 0 nan\n")).concat() + "\n35\n4 0 1 2 3 # last";
    [
        ply("ascii", &elements, text),
        binary("binary_little_endian", |_| ()),
        binary("binary_big_endian", <[u8]>::reverse),
    ]
}

#[test]
fn a_ply_reads_the_same_in_each_encoding_and_line_ending() {
    let text = String::from_utf8(green_quads()[0].clone()).unwrap();
    let more = [
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        format!("\u{FEFF}{text}").replace("1.0\n", "1.0\n\nMade by hand\n"),
    ];
    for bytes in green_quads().into_iter().chain(more.map(String::into_bytes)) {
        let mesh = Folder::new().mesh("a.PLY", bytes).unwrap();
        let geometry = &mesh.parts[0].geometry;
        assert_eq!((mesh.triangles(), mesh.bounds()[1], &geometry.normals[..]), (2, FAR_CORNER, &[Vec3::Z; 4][..]));
        assert!(geometry.colors == [Vec4::new(0.0, 1.0, 0.0, 1.0); 4] && mesh.materials[0].1.vertex_colors);
        assert_warns(&mesh, "camera");
    }
}

#[test]
fn a_ply_has_textures_by_vertex_or_by_corner() {
    let folder = Folder::new();
    folder.picture("scan 0.png", [9, 0, 0]);
    folder.picture("textures/b.png", [0, 9, 0]);
    let points = |more: &str| CORNERS.map(|[x, y, z]| format!("{x} {y} {z} {more}\n")).concat();
    let elements =
        format!("comment TextureFile scan 0.png\n{XYZ}property float s\nproperty float t\nelement face 1\n{FACES}");
    let mesh = folder.mesh("a.ply", ply("ascii", &elements, points("0.5 0.25") + "3 0 1 2")).unwrap();
    assert!(
        texel(&mesh.materials[0].1.base.albedo, [0.5; 2]) == [9, 0, 0] && mesh.parts[0].geometry.uvs[0][0].y == 0.75
    );

    let names = "comment TextureFile scan 0.png\ncomment TextureFile b.png\n";
    let elements =
        format!("{names}{XYZ}element face 2\n{FACES}property list uchar float texcoord\nproperty int texnumber\n");
    let faces = "3 0 1 2 6 0 0 1 0 1 1 0\n3 0 2 3 6 0.5 1 1 1 0 1 1\n";
    let mesh = folder.mesh("a.ply", ply("ascii", &elements, points("") + faces)).unwrap();
    let colors: Vec<_> = mesh.materials.iter().map(|(_, own)| texel(&own.base.albedo, [0.5; 2])).collect();
    assert!(colors == [[9, 0, 0], [0, 9, 0]] && mesh.parts[1].geometry.uvs[0][0] == [0.5, 0.0].into());
}

#[test]
fn a_ply_may_have_strips_face_colours_and_survey_coordinates() {
    let points = CORNERS.map(|[x, y, _]| format!("{} {y} 0\n", 7e6 + 0.001 + f64::from(x))).concat();
    let doubles = XYZ.replace("float", "double");
    let strips = ply("ascii", &format!("{doubles}element tristrips 1\n{FACES}"), points.clone() + "5 0 1 3 2 -1");
    let mesh = Folder::new().mesh("a.ply", strips).unwrap();
    assert!(mesh.parts[0].geometry.normals == [Vec3::Z; 4] && mesh.triangles() == 2);
    assert!(bounds_in_file(&mesh)[1].abs_diff_eq(DVec3::new(7_000_002.001, 1.0, 0.0), 1e-6));
    let painted = format!("element face 2\n{FACES}property float r\nproperty float g\nproperty float b\n{doubles}");
    let mesh =
        Folder::new().mesh("a.ply", ply("ascii", &painted, "3 0 1 2 1 0 0\n3 0 2 3 0 0 1\n".to_owned() + &points));
    assert_eq!(mesh.unwrap().parts[0].geometry.colors, [[Vec3::X.extend(1.0); 3], [Vec3::Z.extend(1.0); 3]].concat());
}

#[test]
fn a_bad_ply_is_refused_by_cause() {
    let points = CORNERS.map(|[x, y, z]| format!("{x} {y} {z}\n")).concat();
    let faces = format!("{XYZ}element face 1\n{FACES}");
    for (bytes, cause) in [
        (ply("ascii", XYZ, &points), "only points"),
        (ply("ascii", &faces, points.clone() + "3 0 1 4"), "face 1 of 1: it uses vertex 4"),
        (ply("ascii", &faces, points.clone() + "4000000000 0 1"), "ends there"),
        (ply("binary_little_endian", &XYZ.replace('4', "200000000"), [0; 30]), "vertex 3 of 200000000"),
        (ply("ascii", &XYZ.replace('4', "4000000000"), ""), "limit"),
        (ply("ebcdic", XYZ, ""), "header"),
        (b"ply\nformat ascii 1.0\n".to_vec(), "no end"),
        (b"solid".to_vec(), "not PLY"),
    ] {
        assert_refused(Folder::new().mesh("a.ply", bytes), &["a.ply", cause]);
    }
}

pub fn binary_stl(comment: &str, declared: u32, spare: u16) -> Vec<u8> {
    let record = |corners: [usize; 3]| {
        let numbers = [[f32::NAN; 3]].into_iter().chain(corners.map(|at| CORNERS[at])).flatten();
        numbers.flat_map(f32::to_le_bytes).chain(spare.to_le_bytes()).collect()
    };
    [format!("{comment:80}").into_bytes(), declared.to_le_bytes().into(), record([0, 1, 2]), record([0, 2, 3])].concat()
}

pub fn text_stl() -> String {
    let solid = |corners: [usize; 3]| {
        let vertices = corners.map(|at| CORNERS[at]).map(|[x, y, z]| format!("  vertex {x:e} {y} {z}\n")).concat();
        format!("solid vertex cup\nfacet normal -nan(ind) 0 0\n outer loop\n{vertices} endloop\nendfacet\nendsolid\n")
    };
    solid([0, 1, 2]) + &solid([0, 2, 3])
}

#[test]
fn an_stl_reads_the_same_however_it_is_written() {
    for bytes in [
        text_stl().into_bytes(),
        format!("\u{FEFF}{}", text_stl().to_uppercase().replace('\n', "\r\n")).into_bytes(),
        text_stl().replace("vertex cup", "loop handle vertex").replace("endsolid", "endsolid belt loop").into_bytes(),
        text_stl().replace('\n', " ").into_bytes(),
        binary_stl("solid cup", 2, 0),
        binary_stl("", 0, 0x2020),
        [binary_stl("solid COLOR=", 2, 0), vec![0; 7]].concat(),
    ] {
        let mesh = Folder::new().mesh("a.Stl", bytes).unwrap();
        let geometry = &mesh.parts[0].geometry;
        assert_eq!((mesh.triangles(), mesh.bounds()[1], &geometry.normals[..]), (2, FAR_CORNER, &[Vec3::Z; 4][..]));
        assert!(geometry.colors.is_empty() && mesh.warnings.is_empty());
    }
}

#[test]
fn an_stl_has_colours_by_either_convention() {
    for bytes in [binary_stl("", 2, 0xFC00), binary_stl("COLOR=", 2, 0x001F)] {
        assert_eq!(Folder::new().mesh("a.stl", bytes).unwrap().parts[0].geometry.colors, [Vec3::X.extend(1.0); 4]);
    }
}

#[test]
fn a_bad_stl_is_refused_by_cause() {
    for (bytes, cause) in [
        (binary_stl("solid", 3, 0), "declares 3 triangles and holds 2"),
        (binary_stl("", u32::MAX, 0), "limit"),
        (text_stl().replace("2e0 1", "2e0 one").into_bytes(), "line 6"),
        (text_stl().rsplit_once("endloop").unwrap().0.into(), "ends within"),
        (b"a cup".to_vec(), "not STL"),
    ] {
        assert_refused(Folder::new().mesh("a.stl", bytes), &["a.stl", cause]);
    }
}

#[test]
fn a_scan_over_the_limit_is_refused_by_its_header() {
    let faces = ply("binary_little_endian", "element face 200000000\nproperty list uchar int vertex_indices\n", "");
    for (name, start) in [("a.stl", binary_stl("", 200_000_000, 0)), ("b.stl", binary_stl("", 0, 0)), ("a.ply", faces)]
    {
        let folder = Folder::new();
        let path = folder.write(name, start);
        // Most file systems store nothing for the zeros.
        std::fs::File::options().write(true).open(&path).unwrap().set_len(84 + 50 * 101_000_000).unwrap();
        assert_refused(scene::Mesh::open(&path), &[name, "limit is 100000000"]);
    }
}
