use glam::{DVec3, Vec3};
use scene::{Blend, Mesh};

use crate::{Folder, assert_refused, assert_warns, bounds_in_file};

pub const QUAD: &str =
    "# café\nv 0 0 0\nv 2 0 0\nv 2 1 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nvn 0 0 1\nf 1/1/1 2/2/1 3/3/1 4/4/1\n";

fn area(mesh: &Mesh) -> Vec3 {
    let geometry = &mesh.parts[0].geometry;
    let corners = geometry
        .indices
        .as_chunks::<3>()
        .0
        .iter()
        .map(|triangle| triangle.map(|index| geometry.positions[index as usize]));
    corners.map(|[a, b, c]| 0.5 * (b - a).cross(c - a).abs()).sum()
}

#[test]
fn a_quad_reads_the_same_in_every_encoding_and_spelling() {
    let utf16 = |unit: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    let forms = [
        format!("\u{FEFF}{}", QUAD.replace('\n', "\r\n")).into_bytes(),
        QUAD.replace('\n', "\r").into_bytes(),
        utf16(u16::to_le_bytes, &format!("\u{FEFF}{QUAD}")),
        utf16(u16::to_be_bytes, QUAD),
        QUAD.chars().map(|c| c as u8).collect(),
        QUAD.replace("2/2/1 ", "2/2/1 \\\n\t").into_bytes(),
        QUAD.replace("1/1/1 2/2/1 3/3/1 4/4/1", "-4/-4 -3//-1 -2 -1/-1/-1 # mixed").into_bytes(),
        QUAD.replace("v 2 1 0", "v 2 1 0#corner").replace('\n', "\r\r\n").into_bytes(),
        QUAD.replace("v 2 1 0", "  v\t2,0  1e0 +0 1").into_bytes(),
    ];
    for form in forms {
        let mesh = Folder::new().mesh("QUAD.OBJ", &form).unwrap();
        assert_eq!(
            (mesh.triangles(), area(&mesh), mesh.warnings.len()),
            (2, Vec3::Z * 2.0, 0),
            "{}",
            String::from_utf8_lossy(&form)
        );
        assert!(mesh.parts[0].geometry.normals.iter().all(|normal| *normal == Vec3::Z));
    }
}

#[test]
fn a_concave_polygon_is_covered_once() {
    let mesh = Folder::new()
        .mesh("l.obj", "v 2 0 0\nv 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 1 0\nv 0 0 0\nf 1 2 3 4 5 6 7\n")
        .unwrap();
    assert_eq!((mesh.triangles(), area(&mesh)), (5, Vec3::Z * 3.0));
    assert!(mesh.parts[0].geometry.normals.iter().all(|normal| normal.z >= 0.0));
}

#[test]
fn missing_normals_keep_creases_and_follow_smoothing_groups() {
    let vertices = |height: f32, first: &str, second: &str| {
        let roof = format!("v 0 {height} 0\nv 0 {height} 1\nv -1 0 0\nv 1 0 0\n{first}\nf 1 3 2\n{second}\nf 1 2 4\n");
        Folder::new().mesh("roof.obj", roof).unwrap().parts[0].geometry.positions.len()
    };
    // The ridge's two vertices are shared where it is smooth.
    assert_eq!([vertices(0.1, "", ""), vertices(1.0, "", "")], [4, 6]);
    assert_eq!([vertices(1.0, "s 1", ""), vertices(0.1, "s 1", "s 2"), vertices(0.1, "s off", "")], [4, 6, 6]);
}

#[test]
fn vertex_colours_are_srgb_and_shown() {
    let mesh = Folder::new().mesh("c.obj", "v 0 0 0 1 0.5 0\nv 1 0 0 1 0.5 0\nv 0 1 0\nf 1 2 3\nl 1 2\n").unwrap();
    let colors = &mesh.parts[0].geometry.colors;
    assert!((colors[0].y - 0.214).abs() < 1e-3 && colors[2] == glam::Vec4::ONE && mesh.materials[0].1.vertex_colors);
    assert!(mesh.warnings[0].contains("lines"));
}

#[test]
fn materials_and_maps_are_found_despite_spaces_backslashes_and_case() {
    let folder = Folder::new();
    folder.picture("Maps/old wood.png", [200, 100, 50]);
    folder.picture("bumps.png", [128, 128, 255]);
    let library = "newmtl my wood\nKd 0.5 0.5 1\nNs 198\nNi 1.7\nd 0.5\nmap_Kd -s 2 3 1 -clamp on .\\maps\\OLD WOOD.PNG\n\
        map_Bump -bm 0.5 C:\\Users\\artist\\bumps.png\nmap_Pr gone.png\n";
    folder.write("my library.mtl", library);
    let mut mesh = folder.mesh("a.obj", format!("mtllib My Library.mtl\nusemtl my wood\n{QUAD}")).unwrap();
    let (name, material) = mesh.materials[0].clone();
    let map = material.base.albedo.map.as_ref().unwrap();
    assert_eq!(
        (name.as_str(), map.range[1], map.texture().unwrap().scale.y),
        ("my wood", Vec3::new(0.5, 0.5, 1.0), 3.0)
    );
    assert!(material.base.apparent && material.blend == Blend::Blend && material.coats[0].ior.is(1.7));
    assert!((material.coats[0].alpha.value.x.powi(2) - 0.1).abs() < 1e-5);
    assert_eq!(material.base.normal.map.as_ref().unwrap().range[1], Vec3::new(0.5, 0.5, 1.0));
    assert!(mesh.warnings.len() == 1 && mesh.warnings[0].contains("gone.png"));
    mesh.add_tangents(&[material]);
    assert_eq!(mesh.parts[0].geometry.tangents, [glam::Vec4::new(1.0, 0.0, 0.0, 1.0); 4]);
    assert_eq!(
        [0.5, 3.0].map(|x| mesh.pick(Vec3::new(x, 0.5, 4.0), Vec3::NEG_Z, |_| true).map(|hit| hit.material)),
        [Some(0), None]
    );
}

#[test]
fn a_missing_library_is_a_warning_and_a_bad_index_an_error() {
    let folder = Folder::new();
    assert!(
        folder.mesh("a.obj", format!("mtllib gone.mtl\nusemtl a\n{QUAD}")).unwrap().warnings[0].contains("gone.mtl")
    );
    assert_refused(folder.mesh("b.obj", "v 0 0 0\nf 1 2 3\n"), &["b.obj", "line 2", "vertex 3"]);
    assert_refused(folder.mesh("c.obj", "v 0 zero 0\n"), &["c.obj", "line 1", "zero"]);
    assert_refused(folder.mesh("c.obj", "v 0 0 0\nf 1 1x 1\n"), &["c.obj", "line 2", "1x"]);
    assert_refused(folder.mesh("d.obj", ""), &["d.obj", "empty"]);
    assert_refused(folder.mesh("e.obj", "v 0 0 0\nv 1 1 1\nl 1 2\n"), &["no triangles"]);
}

#[test]
fn a_vertex_that_is_not_finite_costs_its_own_faces_and_a_colour_nothing() {
    for odd in ["nan", "-nan(ind)", "NaN", "inf", "1.#QNAN", "-1.#IND00", "1e60"] {
        let mesh = Folder::new().mesh("a.obj", format!("{QUAD}v 0 {odd} 0\nf 1 2 5\nf 5 3 2 1\n")).unwrap();
        assert_eq!((mesh.triangles(), mesh.bounds()[1]), (2, Vec3::new(2.0, 1.0, 0.0)), "{odd}");
        assert_warns(&mesh, "faces are left out");
    }
    let mesh = Folder::new().mesh("a.obj", "v 0 0 0 1 0 0\nv 1 0 0 1 0 0\nv 0 1 0 nan nan nan\nf 1 2 3\n").unwrap();
    assert_eq!(mesh.parts[0].geometry.colors, [Vec3::X.extend(1.0); 3]);
    assert_warns(&mesh, "colours");
    assert_refused(Folder::new().mesh("b.obj", "v 0 0 nan\nf 1 1 1\n"), &["b.obj", "finite"]);
}

#[test]
fn survey_coordinates_keep_their_millimetres_despite_a_stray_vertex() {
    let text = "v 412000.001 5300000.002 310\nv 412000.254 5300000.002 310\nv 412000.001 5300000.127 310.033\nv 0 0 0\nf 1 2 3\n";
    let mesh = Folder::new().mesh("a.obj", text).unwrap();
    let corner = DVec3::new(412_000.254, 5_300_000.127, 310.033);
    assert!(bounds_in_file(&mesh)[1].abs_diff_eq(corner, 1e-6), "{:?}", bounds_in_file(&mesh));
    let standing = bounds_in_file(&mesh.turned(scene::Up::Z, scene::Up::Y));
    assert!((standing[0].z + corner.y).abs() < 1e-6 && (standing[1].y - corner.z).abs() < 1e-6, "{standing:?}");
    assert_eq!(Folder::new().mesh("a.obj", QUAD).unwrap().origin, DVec3::ZERO);
}

#[test]
fn polypaint_colours_the_vertices_before_it() {
    let triangle = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";
    let raised = triangle.replace(" 0\n", " 1\n");
    let text =
        format!("{triangle}f 1 2 3\n{raised}#MRGB ffff0000ff00ff00\n#MRGB 000000ff\n# End of MRGB block\nf 4 5 6\n");
    let mesh = Folder::new().mesh("a.obj", text).unwrap();
    let wanted = [Vec3::ONE, Vec3::ONE, Vec3::ONE, Vec3::X, Vec3::Y, Vec3::Z].map(|color| color.extend(1.0));
    assert!(mesh.parts[0].geometry.colors == wanted && mesh.materials[0].1.vertex_colors && mesh.warnings.is_empty());
}

#[test]
fn two_faces_back_to_back_are_split_alike_and_keep_their_own_normals() {
    let text = "v 0 0 0\nv 1 0 0.2\nv 1 1 0\nv 0 1 0.2\ns 1\nusemtl a\nf 1 2 3 4\nusemtl b\nf 4 3 2 1\n";
    let mesh = Folder::new().mesh("a.obj", text).unwrap();
    let [front, back] = [0, 1].map(|part| &mesh.parts[part].geometry);
    let lows = |own: &scene::Geometry| own.indices.iter().filter(|&&at| own.positions[at as usize].z == 0.0).count();
    assert_eq!([lows(front), lows(back)], [4, 4]);
    assert!(front.normals.iter().all(|normal| normal.z > 0.9) && back.normals.iter().all(|normal| normal.z < -0.9));
}

#[test]
fn made_normals_of_a_ball_point_outward_and_its_seams_are_joined() {
    let point = |row: u8, column: u8| {
        let [polar, turn] = [row, column % 48].map(|step| f32::from(step) * std::f32::consts::PI / 24.0);
        format!("v {} {} {}\n", polar.sin() * turn.sin(), polar.cos(), polar.sin() * turn.cos())
    };
    let cell = |(row, column): (u8, u8)| {
        [(0, 0), (1, 0), (1, 1), (0, 1)].map(|step| point(row + step.0, column + step.1)).concat() + "f -4 -3 -2 -1\n"
    };
    let text: String = (4..20).flat_map(|row| (0..48).map(move |column| (row, column))).map(cell).collect();
    let geometry = Folder::new().mesh("a.obj", text).unwrap().parts[0].geometry.clone();
    let mut inner = geometry.positions.iter().zip(&geometry.normals).filter(|(position, _)| position.y.abs() < 0.8);
    assert!(geometry.positions.len() == 17 * 48 && inner.all(|(position, normal)| position.dot(*normal) > 0.9999));
}

#[test]
fn a_vertex_colour_that_is_not_finite_gets_the_mean_of_the_others() {
    for odd in ["nan", "inf", "-inf"] {
        let text = format!("v 0 0 0 1 0 0\nv 1 0 0 0 0 1\nv 0 1 0 0 {odd} 0\nf 1 2 3\n");
        let mesh = Folder::new().mesh("a.obj", text).unwrap();
        assert_eq!(mesh.parts[0].geometry.colors[2].to_array(), [0.5, 0.0, 0.5, 1.0], "{odd}");
        assert_eq!(mesh.warnings.len(), 1, "{odd}");
    }
}
