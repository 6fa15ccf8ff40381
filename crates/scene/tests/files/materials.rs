use glam::Vec3;
use scene::{Blend, Material, MaterialFile, Scattering, Wrap, builtin};

use crate::{Folder, assert_refused, gltf};

/// Every key of version 1. Files like this must open for ever, so this text never changes.
pub const VERSION_1: &str = r##"# My glaze
version = 1
scattering = "single"  # as in the paper
blend = "mask"
cutoff = 0.25
double_sided = false
vertex_colors = true

[base]
color = "#ff8000"  # orange
metallic = 0.5
normal = { texture = "maps/a.png", strength = 0.5 }
occlusion = 0.9
emission = [2, 1, 0]
opacity = 0.8

# The varnish
[[coat]]
ior = { texture = "maps/a.png", channel = "g", range = [1.3, 1.8], uv_set = 1, offset = [0.5, 0], rotation = 1, scale = 2, wrap = ["clamp", "mirror"], filter = "nearest" }
roughness = 0.3  # satin
transmittance = 0.9
weight = 0.5
muted = true

[[coat]]
alpha = 0
relative = true

[materials."the lid".base]
albedo = 1
"##;

fn open(text: &str) -> Result<MaterialFile, scene::Error> {
    let folder = Folder::new();
    folder.picture("maps/a.png", [1, 2, 3]);
    MaterialFile::open(&folder.write("m.toml", text))
}

#[test]
fn a_version_1_file_opens_whole() {
    let file = open(VERSION_1).unwrap();
    let Material { scattering, base, coats, blend, cutoff, double_sided, vertex_colors, .. } = file.whole.unwrap();
    assert_eq!(
        (scattering, blend, cutoff, double_sided, vertex_colors),
        (Scattering::Single, Blend::Mask, 0.25, false, true)
    );
    assert!(base.apparent && base.albedo.value.abs_diff_eq(Vec3::new(1.0, 0.2159, 0.0), 1e-4) && base.metallic.is(0.5));
    assert!(
        base.occlusion.is(0.9)
            && base.opacity.is(0.8)
            && base.emission.value.x == 2.0
            && base.normal.map.unwrap().range[1].x == 0.5
    );
    let ior = coats[0].ior.map.as_ref().unwrap();
    assert_eq!(
        (ior.channel, ior.range[1].x, ior.texture().unwrap().uv_set, ior.texture().unwrap().wrap[1]),
        (Some(1), 1.8, 1, Wrap::Mirror)
    );
    assert_eq!(
        (
            ior.texture().unwrap().offset.x,
            ior.texture().unwrap().rotation,
            ior.texture().unwrap().scale.y,
            ior.texture().unwrap().nearest
        ),
        (0.5, 1.0, 2.0, true)
    );
    assert!(
        coats[0].perceptual
            && coats[0].alpha.is(0.3)
            && coats[0].transmittance.is(0.9)
            && coats[0].weight.is(0.5)
            && coats[0].muted
    );
    assert!(coats[1].alpha.is(0.0) && coats[1].relative && coats[1].ior.is(1.5));
    assert!(file.named["the lid"].base.albedo.is(1.0));
}

#[test]
fn mistakes_are_refused_with_their_line_and_a_remedy() {
    for (text, words) in [
        ("[[coat]]\nroughnes = 0.2\n", &["m.toml", "line 2", "nearest is `roughness`"][..]),
        ("version = 4\nnew_key = 1\n", &["version", "update"]),
        ("[base]\nalbedo = [1, 2, 0]\n", &["line 2", "0 to 1"]),
        ("[base]\nalbedo = 1\ncolor = 1\n", &["line 3", "keep one"]),
        ("[[coat]]\nior = 0.3\n[[coat]]\nior = 3\n", &["coat 2", "ratio"]),
        (&"[[coat]]\n".repeat(5), &["line 5", "four"]),
        ("[base]\nalbedo = { texture = \"gone.png\" }\n", &["line 2", "gone.png"]),
        ("[base]\nalbedo = nan\n", &["line 2", "not a number"]),
        ("[base]\nalbedo = { pattern = \"crazing\" }\n", &["line 2", "crackle"]),
        ("[base]\nalbedo = { pattern = \"mottle\", scale = 0 }\n", &["line 2", "0.001 to"]),
        ("[base]\nalbedo = { pattern = \"mottle\", texture = \"a.png\" }\n", &["line 2", "keep one"]),
        ("[[coat]]\npooling = 2\n", &["line 2", "0 to 1"]),
        ("[base]\nalbedo = 1\ncolor_under = [{}]\n", &["line 3", "goes with `color`"]),
        ("[base\n", &["line 1", "TOML"]),
        ("", &["empty"]),
    ] {
        assert_refused(open(text), words);
    }
}

#[test]
fn saving_changes_only_what_was_edited_and_loses_no_comment() {
    let folder = Folder::new();
    folder.picture("maps/a.png", [1, 2, 3]);
    let path = folder.write("m.toml", VERSION_1.replace('\n', "\r\n"));
    let mut file = MaterialFile::open(&path).unwrap();
    file.whole.as_mut().unwrap().coats[0].alpha = 0.4.into();
    file.save(&path).unwrap();
    let text = std::fs::read_to_string(&path).unwrap();
    assert_eq!(text, VERSION_1.replace("roughness = 0.3", "roughness = 0.4").replace('\n', "\r\n"));

    let material = file.whole.as_mut().unwrap();
    material.coats.remove(0);
    material.base.apparent = false;
    file.save(&path).unwrap();
    let text = std::fs::read_to_string(&path).unwrap();
    assert!(
        ["# My glaze", "# as in the paper", "# orange", "# The varnish", "# satin"]
            .iter()
            .all(|comment| text.contains(comment)),
        "{text}"
    );
    assert_eq!(MaterialFile::open(&path).unwrap().to_json(folder.0.path()), file.to_json(folder.0.path()));
}

#[test]
fn coats_keep_their_order_when_added_to_a_typed_file() {
    let folder = Folder::new();
    let path = folder.write(
        "m.toml",
        "[[coat]]\nior = 1.1\n[materials.b.base]\nalbedo = 0.1\n[base]\nalbedo = 0.3\n[[materials.b.coat]]\nior = 2\n",
    );
    let mut file = MaterialFile::open(&path).unwrap();
    file.whole = builtin::preset("overglaze");
    file.named.extend(["a", "b"].map(|name| (name.into(), builtin::preset("varnished-lacquer").unwrap())));
    file.save(&path).unwrap();
    assert_eq!(MaterialFile::open(&path).unwrap(), file);
}

#[test]
fn a_saved_file_brings_its_embedded_pictures_and_only_the_edited_materials() {
    let (folder, mut document) = (Folder::new(), gltf::square());
    gltf::add_materials(&mut document, &folder);
    let mesh = folder.mesh("a.gltf", document.to_string()).unwrap();
    let mut assigned = MaterialFile::default().materials_for(&mesh);
    let outside = scene::Image::open(&folder.picture("maps/wear.png", [5, 5, 5])).unwrap();
    assigned[0].coats[1].alpha.map = Some(scene::Map::new(scene::Texture::new(outside), scene::Slot::Alpha));
    let (path, other) = (folder.path("looks/blue.toml"), folder.write("looks/blue-glaze-1.webp", "someone else's"));
    for _ in 0..2 {
        MaterialFile::default().updated(&mesh, &assigned).save(&path).unwrap();
    }
    assert_eq!(
        (std::fs::read(other).unwrap().len(), std::fs::read_dir(folder.path("looks")).unwrap().count()),
        (14, 3)
    );
    assert!(std::fs::read_to_string(&path).unwrap().contains("\"../maps/wear.png\""));

    let file = MaterialFile::open(&path).unwrap();
    assert!(file.whole.is_none() && file.named.len() == 1);
    let mut reopened = file.materials_for(&mesh);
    assert!(assigned[0].maps_mut().count() > 1 && reopened[0].maps_mut().count() == assigned[0].maps_mut().count());
    for (read, written) in reopened[0].maps_mut().zip(assigned[0].maps_mut()) {
        assert_eq!(
            read.texture().unwrap().image.texel(0, 0, false),
            written.texture().unwrap().image.texel(0, 0, false)
        );
        assert_eq!(
            (read.range, read.texture().unwrap().transform(), read.texture().unwrap().wrap),
            (written.range, written.texture().unwrap().transform(), written.texture().unwrap().wrap)
        );
    }
    assert_eq!(reopened[1], assigned[1]);
}

#[test]
fn a_failed_save_leaves_the_earlier_file() {
    let folder = Folder::new();
    let path = folder.write("m.toml", "# mine\n[base]\n");
    let mut material = builtin::preset("overglaze").unwrap();
    material.coats[1].ior = 0.25.into();
    assert_refused(MaterialFile { whole: Some(material), ..MaterialFile::default() }.save(&path), &["ratio"]);
    assert_eq!(std::fs::read_to_string(path).unwrap(), "# mine\n[base]\n");
}

#[test]
fn every_preset_and_shape_is_sound() {
    assert!(builtin::presets().all(|(name, about)| builtin::preset(name).is_some() && !about.is_empty()));
    assert_eq!(builtin::preset("Red lacquer"), builtin::preset("red-lacquer"));
    for geometry in builtin::SHAPES.map(|name| builtin::shape(name).unwrap().parts[0].geometry.clone()) {
        assert!(!geometry.indices.is_empty());
        for &[a, b, c] in geometry.indices.as_chunks().0 {
            let at = |index: u32| geometry.positions[index as usize];
            assert!((at(b) - at(a)).cross(at(c) - at(a)).dot(geometry.normals[a as usize]) > -1e-7);
        }
    }
}

#[test]
fn a_draft_keeps_a_stack_that_cannot_be_saved_and_outlives_its_folder() {
    let (folder, elsewhere) = (Folder::new(), Folder::new());
    let mut material = builtin::opening_scene().materials[0].1.clone();
    let outside = scene::Image::open(&elsewhere.picture("wear.png", [5, 5, 5])).unwrap();
    material.base.occlusion.map = Some(scene::Map::new(scene::Texture::new(outside), scene::Slot::Occlusion));
    material.coats.splice(..0, [0.3, 3.0].map(|ior| scene::Coat { ior: ior.into(), ..Default::default() }));
    assert!(material.check().is_err());
    let file = MaterialFile { named: [("pot".into(), material)].into(), ..MaterialFile::default() };
    scene::Draft::new(folder.path("edits.toml")).write(&file).unwrap();

    let read = scene::Draft::read(&folder.path("edits.toml")).unwrap();
    drop(folder);
    assert_eq!(read.to_json(elsewhere.0.path()), file.to_json(elsewhere.0.path()));
    let mut mended = read.named["pot"].clone();
    mended.coats.remove(0);
    MaterialFile { whole: Some(mended), ..MaterialFile::default() }.save(&elsewhere.path("m.toml")).unwrap();
    assert!(MaterialFile::open(&elsewhere.path("m.toml")).unwrap().whole.unwrap().base.albedo.map.is_some());
}

#[test]
fn a_picture_named_by_a_canonical_windows_path_is_found() {
    let (folder, elsewhere) = (Folder::new(), Folder::new());
    let picture = elsewhere.picture("a.png", [9; 3]).display().to_string().replace('/', "\\");
    let path = folder.write("m.toml", format!("[base]\nalbedo = {{ texture = '\\\\?\\{picture}' }}"));
    assert!(MaterialFile::open(&path).unwrap().whole.unwrap().base.albedo.map.is_some());
}

/// Every key that version 2 added. Files like this must open for ever, so this text never changes.
const VERSION_2: &str = r#"version = 2

[base]
color = { texture = "maps/a.png" }
color_under = [{ ior = 1.4, roughness = 0.5 }]
normal = { pattern = "ripple", strength = 0.5 }

[[coat]]
thickness = { pattern = "streaks", range = [0.5, 2], scale = 3, seed = 7 }
pooling = 0.8

[scene]
mesh = "pots/jar.obj"
env = "sky"
env-rotation = 30  # from the left
"#;

#[test]
fn a_version_2_file_opens_whole_and_is_saved_anywhere_with_its_paths() {
    let folder = Folder::new();
    folder.picture("maps/a.png", [1, 2, 3]);
    folder.write("pots/jar.obj", "");
    let path = folder.write("m.toml", VERSION_2);
    let mut file = MaterialFile::open(&path).unwrap();
    let Material { base, coats, .. } = file.whole.clone().unwrap();
    assert!(base.color_under[0].ior.is(1.4) && base.normal.map.unwrap().range[1].x == 0.5 && coats[0].pooling.is(0.8));
    let streaks = scene::Pattern { motif: scene::Motif::Streaks, scale: 3.0, seed: 7 };
    assert_eq!(coats[0].thickness.map.as_ref().unwrap().source, streaks.into());
    assert_eq!(file.scene["mesh"], scene::Setting::Path(scene::files::absolute(&folder.path("pots/jar.obj"))));

    file.scene.insert("fov".into(), scene::Setting::Plain(20.into()));
    let elsewhere = folder.path("pots/copy.toml");
    assert!(
        file.save(&path).unwrap().contains("# from the left") && file.save(&elsewhere).unwrap().contains("\"jar.obj\"")
    );
    for saved in [path, elsewhere] {
        assert_eq!(MaterialFile::open(&saved).unwrap().to_json(folder.0.path()), file.to_json(folder.0.path()));
    }
}

#[test]
fn a_file_is_saved_as_version_2_only_if_it_has_a_key_of_that() {
    let folder = Folder::new();
    for (typed, preset, version) in [
        ("", "celadon", 1),
        ("", "oxblood", 2),
        ("version = 1\n[[coat]]", "oxblood", 2),
        ("[[coat]]\npooling = 0", "celadon", 2),
        ("[base]\ntransmission = 0", "celadon", 2),
    ] {
        let file = MaterialFile { whole: builtin::preset(preset), ..MaterialFile::default() };
        let text = file.save(&folder.write("m.toml", typed)).unwrap();
        assert!(text.starts_with(&format!("version = {version}\n")), "{text}");
        assert!(version == 2 || !(text.contains("thickness") || text.contains("transmission")));
        assert_eq!(MaterialFile::open(&folder.path("m.toml")).unwrap(), file);
    }
    let glass = MaterialFile::open(&folder.write("m.toml", "base.transmission = 0.5")).unwrap();
    assert!(glass.save(&folder.path("new.toml")).unwrap().starts_with("version = 2\n"));
    assert!(MaterialFile::open(&folder.path("new.toml")).unwrap().whole.unwrap().base.transmission.is(0.5));
}

/// Every key that version 3 added. Files like this must open for ever, so this text never changes.
const VERSION_3: &str = r#"version = 3

[base]
normal = { pattern = "flakes" }
albedo = { pattern = "crystals" }

[[coat]]
haze = [1, 2, 3]
haze_g = 0.5
anisotropy = 0.25
anisotropy_rotation = 1.5
anisotropy_direction = { texture = "maps/a.png" }
film_thickness = { pattern = "oil-spots", range = [50, 500] }
film_ior = 2
film_weight = 0.75
"#;

#[test]
fn a_version_3_file_opens_whole_and_survives_saving_and_recovery() {
    let folder = Folder::new();
    folder.picture("maps/a.png", [1, 2, 3]);
    let file = MaterialFile::open(&folder.write("m.toml", VERSION_3)).unwrap();
    let coat = &file.whole.as_ref().unwrap().coats[0];
    assert!(coat.haze.value == Vec3::new(1.0, 2.0, 3.0) && coat.anisotropy_direction.map.is_some());
    let numbers = [&coat.haze_g, &coat.anisotropy, &coat.anisotropy_rotation, &coat.film_ior, &coat.film_weight];
    assert_eq!(numbers.map(|input| input.value.x), [0.5, 0.25, 1.5, 2.0, 0.75]);
    assert_eq!(coat.film_thickness.map.as_ref().unwrap().range[1].x, 500.0);

    assert!(file.save(&folder.path("copy.toml")).unwrap().starts_with("version = 3\n"));
    scene::Draft::new(folder.path("edits.toml")).write(&file).unwrap();
    let drafted = scene::Draft::read(&folder.path("edits.toml")).unwrap();
    for read in [MaterialFile::open(&folder.path("copy.toml")).unwrap(), drafted] {
        assert_eq!(read.to_json(folder.0.path()), file.to_json(folder.0.path()));
    }
}
