//! What an MTL's statements mean, in each of its dialects.

use glam::Vec3;
use scene::{Blend, Material, Mesh};

use crate::obj::QUAD;
use crate::{Folder, assert_warns, texel};

const BLENDER: &str = "# Blender 4.5.1 LTS MTL File: 'jar.blend'\n# www.blender.org\n\n";

/// `obj` goes before the faces.
fn mesh(header: &str, statements: &str, obj: &str) -> Mesh {
    let folder = Folder::new();
    for (name, color) in [("grey.png", [90; 3]), ("red -o jar.png", [200, 40, 20]), ("bumps.png", [128, 128, 255])] {
        folder.picture(name, color);
    }
    let leaf = |x, y| [30, 160, 40, if (x, y) == (63, 63) { 0 } else { 255 }].into();
    image::RgbaImage::from_fn(100, 100, leaf).save(folder.path("leaf.png")).unwrap();
    folder.write("a.mtl", format!("{header}newmtl m\n{statements}\n"));
    folder.mesh("a.obj", format!("{obj}mtllib a.mtl\nusemtl m\n{QUAD}")).unwrap()
}

fn material(header: &str, statements: &str) -> Material {
    mesh(header, statements, "").materials.remove(0).1
}

#[test]
fn an_exponent_is_phongs_or_that_of_the_blender_that_wrote_it() {
    let old = "# Blender MTL File: 'None'\n";
    for (header, obj, roughness) in [
        ("", "", 0.2726),
        (BLENDER, "", 0.4),
        (old, "# Blender v3.1.2 OBJ File: ''\n", 0.4),
        (old, "# Blender v2.93.4 OBJ File: ''\n", 0.3675),
        (old, "", 0.3675),
        (old, "# Blender v2.79 (sub 0) OBJ File: ''\n", 0.2726),
        ("", "# Blender3D v249 OBJ File:\n", 0.2726),
    ] {
        let read = mesh(header, "Ns 360", obj).materials[0].1.coats[0].alpha.value.x;
        assert!((read - roughness).abs() < 1e-3, "{header}{obj}: {read}");
    }
    let ends =
        |header| material(header, "Ns 198\nmap_Ns grey.png").coats[0].alpha.map.clone().unwrap().range.map(|end| end.x);
    assert!(ends(BLENDER) == [0.0, 1.0] && ends("")[0] == 1.0 && (ends("")[1] - 0.3162).abs() < 1e-3);
}

#[test]
fn blender_gives_metal_glass_and_its_specular_level_in_other_statements() {
    let statements = "Ka 0.75 0.75 0.75\nillum 3\nKs 1 1 1\nNi 1.5\nTf 0.4 0.4 0.4\nKd 0.8 0.8 0.8\nmap_Kd grey.png";
    let (own, other) = (material(BLENDER, statements), material("", statements));
    assert!(
        own.base.metallic.is(0.75)
            && own.base.albedo.value == Vec3::ONE
            && (own.base.transmission.value.x - 0.4).abs() < 1e-6
    );
    assert!((own.coats[0].ior.value.x - 1.789).abs() < 1e-3);
    assert!(other.base.metallic.is(0.0) && other.base.transmission.is(0.0) && other.coats[0].ior.is(1.5));
    assert!(material(BLENDER, "Ka 1 1 1\nillum 2").base.metallic.is(0.0));
    let mapped = mesh(BLENDER, "map_refl grey.png", "");
    assert!(mapped.materials[0].1.base.metallic.map.is_some() && mapped.warnings.is_empty());
}

#[test]
fn pc_and_pcr_are_a_clear_coat() {
    let [clear, own] = &material("", "Pr 0.7\nPc 0.5\nPcr 0.125").coats[..] else { panic!() };
    assert!(clear.weight.is(0.5) && clear.alpha.is(0.125) && clear.perceptual && own.relative && own.alpha.is(0.7));
    assert_eq!(material("", "Pc 0\nPcr 0.03").coats.len(), 1);
    assert!(material(BLENDER, "Pc 3").coats[0].weight.is(0.75) && material("", "Pc 3").coats[0].weight.is(1.0));
    assert!(material(BLENDER, "Pc 0.5").coats[0].weight.is(0.125));
    assert!(material(&BLENDER.replace("4.5.1", "3.6.2"), "Pc 0.5").coats[0].weight.is(0.5));
}

#[test]
fn opacity_comes_from_d_or_tr_and_the_right_channel_of_map_d() {
    for (statements, opacity, channel) in [
        ("Tr 0.25", 0.75, None),
        ("Tr 1", 1.0, None),
        ("d 1\nTr 0.5", 1.0, None),
        ("d 0", 1.0, None),
        ("d 0.5\nmap_d grey.png", 0.5, Some(None)),
        ("map_Kd leaf.png\nmap_d leaf.png", 1.0, Some(Some(3))),
        ("map_Kd grey.png\nmap_d grey.png", 1.0, None),
        ("map_d red -o jar.png", 1.0, None),
        ("map_d -imfchan g red -o jar.png", 1.0, Some(Some(1))),
    ] {
        let Material { base, blend, .. } = material("", statements);
        let map = base.opacity.map.as_ref();
        let read = map.map_or(base.opacity.value.x, |map| map.range[1].x);
        assert_eq!((read, map.map(|map| map.channel)), (opacity, channel), "{statements}");
        assert_eq!(blend == Blend::Opaque, opacity == 1.0 && channel.is_none(), "{statements}");
    }
}

#[test]
fn options_may_stand_on_either_side_of_a_name() {
    let read = |statement: &str| {
        let map = material("", &format!("map_Kd {statement}")).base.albedo.map.unwrap();
        map.texture().map(|own| (own.image.name(), own.scale.to_array(), own.wrap[0])).unwrap()
    };
    for statement in [
        "-s 2 3 -clamp on red -o jar.png",
        "red -o jar.png -s 2 3 1 -clamp on",
        "-blendu off -s 2 3 \"red -o jar.png\"\t-clamp on",
    ] {
        assert_eq!(read(statement), ("red -o jar.png".into(), [2.0, 3.0], scene::Wrap::Clamp), "{statement}");
    }
    assert_eq!(material("", "bump bumps.png -bm 0.25").base.normal.map.unwrap().range[1].x, 0.25);
}

#[test]
fn a_lost_map_leaves_a_neutral_value() {
    let mesh = mesh("", "Kd 0 0 0\nmap_Kd a.png\nKe 1 1 1\nmap_Ke b.png\nPm 1\nmap_Pm c.png\nmap_d d.png", "");
    let base = &mesh.materials[0].1.base;
    assert!(base.albedo.is(0.8) && base.emission.is(0.0) && base.metallic.is(0.0) && base.opacity.is(1.0));
    ["a.png", "b.png", "c.png", "d.png"].into_iter().for_each(|name| assert_warns(&mesh, name));
}

#[test]
fn a_scans_only_material_needs_no_usemtl_and_its_vertex_colours_give_way_to_its_texture() {
    let folder = Folder::new();
    folder.picture("scan.png", [10, 20, 30]);
    let read = |library: &str| {
        folder.write("a.mtl", library);
        folder
            .mesh("a.obj", format!("mtllib a.mtl\n{}", QUAD.replace("v 0 0 0", "v 0 0 0 1 0 0")))
            .unwrap()
            .materials
            .remove(0)
    };
    let (name, scan) = read("newmtl m\nmap_Kd scan.png");
    assert!(name == "default" && texel(&scan.base.albedo, [0.5; 2]) == [10, 20, 30] && !scan.vertex_colors);
    assert!(read("newmtl m\nmap_Kd gone.png").1.vertex_colors);
    assert!(read("newmtl m\nmap_Kd scan.png\nnewmtl n").1.base.albedo.map.is_none());
}

#[test]
fn udim_tiles_lie_on_their_own_squares() {
    let folder = Folder::new();
    let tiles = [([0, 0], [250, 0, 0]), ([2, 0], [0, 250, 0]), ([1, 1], [0, 0, 250])];
    for ([u, v], color) in tiles {
        folder.picture(&format!("textures/jar.{}.png", 1001 + u + 10 * v), color);
        folder.picture(&format!("jar_u{}_v{}.png", u + 1, v + 1), color);
    }
    for name in ["jar.<UDIM>.png", "textures/jar.%(UDIM)d.png", "jar_<UVTILE>.png", "jar.1001.png"] {
        folder.write("a.mtl", format!("newmtl m\nmap_Kd {name}"));
        let mesh = folder.mesh("a.obj", format!("mtllib a.mtl\n{}", QUAD.replace("vt 1 1", "vt 3 2"))).unwrap();
        for ([u, v], color) in tiles {
            assert_eq!(texel(&mesh.materials[0].1.base.albedo, [u as f32 + 0.9, 0.9 - v as f32]), color, "{name}");
        }
        assert_eq!((mesh.files.len(), mesh.warnings.len()), (4, 0));
    }
    assert_warns(&self::mesh("", "map_Kd gone.<UDIM>.png", ""), "gone.<UDIM>.png");
}
