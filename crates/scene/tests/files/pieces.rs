//! Zones, decals and objects in material files, and an OBJ's groups.

use std::sync::Arc;

use scene::{Material, MaterialFile, Member, Mesh, Named, Side, builtin};

use crate::Folder;

const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";
const DIPPED: &str = "\
coat = []

[[zone]] # the liner
material = 'glazes/liner.toml'
side = 'inside'

[[zone]]
coat = 'Honey'
height = [0.25, 1]
drips = 0.5

[[zone]]
mask = { texture = 'ink.png', projection = 'cylindrical', roll = 20, under = { pattern = 'runs' } }
[zone.material.base]
normal = { texture = 'ink.png', projection = 'planar', toward = [1, 0, 0], under = 'none' }
";

fn with_glazes() -> Folder {
    let folder = Folder::new();
    folder.picture("ink.png", [9, 9, 9]);
    folder.picture("glazes/ink.png", [200, 9, 9]);
    folder.write("glazes/liner.toml", "[base]\nalbedo = { texture = 'ink.png' }\n[[object]]\nmesh = 'gone.obj'");
    folder.write("pot.obj", format!("{TRIANGLE}f 1 2 3"));
    folder
}

#[test]
fn zones_and_decals_come_back_from_a_new_file_and_stay_as_typed_in_their_own() {
    let folder = with_glazes();
    let mut file = MaterialFile::open(&folder.write("mug.toml", DIPPED)).unwrap();
    let zones = &file.whole.as_ref().unwrap().zones;
    assert!(
        zones[0].extent.side == Side::Inside && zones[1].glaze.is_coat && zones[2].extent.mask.decals().count() == 1
    );
    assert_eq!(zones[1].glaze.material, builtin::preset("honey").unwrap());
    assert!(zones[0].glaze.material.base.albedo.mean(scene::Slot::Albedo).x > 0.5, "its picture lies beside it");

    let elsewhere = folder.path("elsewhere/copy.toml");
    assert!(file.save(&elsewhere).unwrap().contains("../glazes/liner.toml"));
    let said = |file: &MaterialFile| file.to_json(&folder.path(""));
    assert_eq!(said(&MaterialFile::open(&elsewhere).unwrap()), said(&file));
    assert_eq!(said(&file)["version"], 3);

    file.whole.as_mut().unwrap().zones.swap(1, 2);
    let text = file.save(&folder.path("mug.toml")).unwrap();
    assert!(text.contains("[[zone]] # the liner\nmaterial = 'glazes/liner.toml'"), "{text}");
    assert_eq!(said(&MaterialFile::open(&folder.path("mug.toml")).unwrap()), said(&file), "{text}");

    // Saved over the file that a zone names, it must not name itself.
    file.save(&folder.path("glazes/liner.toml")).unwrap();
    assert_eq!(MaterialFile::open(&folder.path("glazes/liner.toml")).unwrap().whole.unwrap().zones.len(), 3);
}

#[test]
fn a_bad_zone_or_object_is_an_error_with_its_line_and_a_remedy() {
    let folder = with_glazes();
    folder.write("other.toml", "[[zone]]\nmaterial = 'bad.toml'");
    let decals = (0..9)
        .fold("0".to_owned(), |under, _| format!("{{ texture = 'ink.png', projection = 'planar', under = {under} }}"));
    for (text, words) in [
        ("[[zone]]\nmaterial = 'bad.toml'", "names itself"),
        ("[[zone]]\ncoat = 'other.toml'", "names itself"),
        ("[[zone]]\nmaterial = 'gone.toml'", "gone.toml: there is no such file"),
        ("[[zone]]\nmaterial = 'hony'", "one of longquan-celadon"),
        ("[[zone]]\ndrips = 0.5", "give it a `material` or a `coat`"),
        ("[[zone]]\ncoat = 'honey'\nmaterial = 'honey'", "keep one"),
        ("[[zone]]\nheight = [0.8, 0.2]\ncoat = 'honey'", "the lower first"),
        ("[[zone]]\nside = 'left'\ncoat = 'honey'", "\"inside\""),
        (&"[[zone]]\nmaterial = 'honey'\n".repeat(9), "at most 8"),
        (&"[[zone]]\ncoat = 'honey'\n".repeat(4), "5 coats"),
        ("[base]\nalbedo = { texture = 'ink.png', under = 0.5 }", "goes with a projection"),
        ("[base]\nalbedo = { texture = 'ink.png', projection = 'planar', toward = [0, 0, 0] }", "a direction"),
        (&format!("[[coat]]\nalpha = {decals}"), "9 decals"),
        ("[[object]]\nmesh = 'gone.obj'", "gone.obj: there is no such file"),
        ("[[object]]\nmesh = 'ink.png'", "not a mesh"),
        ("[[object]]\nscale = 2", "add `mesh"),
        ("[[object]]\nscale = 0\nmesh = 'pot.obj'", "scale: use a number"),
    ] {
        let error = MaterialFile::open(&folder.write("bad.toml", text)).unwrap_err().to_string();
        assert!(error.contains("bad.toml: line ") && error.contains(words), "{text}: {error}");
    }
}

fn set(file: &MaterialFile) -> Mesh {
    let member = |object: &scene::Object| {
        let mesh = Arc::new(Mesh::open(object.mesh.path().unwrap()).unwrap());
        let mut member = Member::new(object.name.clone(), Some(object.mesh.clone()), mesh);
        member.pose = object.pose;
        member
    };
    Mesh::gather(file.objects.iter().map(member).collect())
}

fn iors(material: &Material) -> Vec<f32> {
    material.coats.iter().map(|coat| coat.ior.value.x).collect()
}

#[test]
fn each_object_has_its_own_glaze_and_place_and_keeps_them_when_another_goes() {
    let folder = with_glazes();
    let text = "coat = [{ ior = 1.2 }]\n[[object]]\nmesh = 'pot.obj'\n\
                [[object]]\nmesh = 'pot.obj'\ncoat = { coat = [{ ior = 1.7 }] }\nscale = 2\nturn = 90\nposition = [5, 0, 0]\n\
                [[object]]\nmesh = 'pot.obj'\nmaterial = 'honey'\n[materials.'pot (3)']\ncoat = [{ ior = 1.9 }]";
    let path = folder.write("set.toml", text);
    let file = MaterialFile::open(&path).unwrap();
    let (mesh, wanted): (_, [&[f32]; 3]) = (set(&file), [&[1.2], &[1.7, 1.2], &[1.9]]);
    let materials = file.materials_for(&mesh);
    assert!(materials.iter().map(iors).eq(wanted) && file.unused(&mesh).is_empty());
    assert!(mesh.parts[1].instances[0].transform_point3(glam::Vec3::X).abs_diff_eq([5.0, 0.0, -2.0].into(), 1e-5));

    let fewer = Mesh::gather(mesh.objects()[1..2].to_vec());
    file.updated(&fewer, &materials[1..2]).save(&path).unwrap();
    let file = MaterialFile::open(&path).unwrap();
    assert!(set(&file).objects() == fewer.objects() && file.named.is_empty());
    assert_eq!(iors(&file.materials_for(&fewer)[0]), wanted[1]);
    assert_eq!(file.objects[0].mesh, Named::File(scene::files::absolute(&folder.path("pot.obj"))));
}

#[test]
fn an_objs_groups_are_glazed_apart_and_still_answer_to_default() {
    let folder = Folder::new();
    let names = |faces: &str| {
        let mesh = folder.mesh("set.obj", format!("{TRIANGLE}{}", faces.replace('!', "\nf 1 2 3\n"))).unwrap();
        (mesh.materials.iter().map(|own| own.0.clone()).collect::<Vec<_>>(), mesh)
    };
    assert_eq!(names("o cup!!").0, ["default"]);
    assert_eq!(names(&(0..99).map(|group| format!("g {group}!")).collect::<String>()).0, ["default"]);
    let (found, mesh) = names("o cup!o pot\ng lid!g spout!o cup!usemtl cup!");
    assert_eq!(found, ["cup", "cup (group)", "pot/lid", "pot/spout"]);
    let text = "[[materials.default.coat]]\nior = 1.2\n[[materials.'pot/lid'.coat]]\nior = 1.9";
    let file = MaterialFile::open(&folder.write("set.toml", text)).unwrap();
    assert!(file.materials_for(&mesh)[1..].iter().map(iors).eq([[1.2], [1.9], [1.2]]) && file.unused(&mesh).is_empty());
}
