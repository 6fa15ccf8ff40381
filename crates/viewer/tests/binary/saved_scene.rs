//! Scenes in material files, and turntables.

use image::AnimationDecoder;
use testkit::objects;

use crate::Scratch;

const SAVED: &str = r##"
[base]
albedo = 0.3
[scene]
mesh = "../cup.obj"
up = "z"
env = "sky"
env-rotation = -40
sun = [[1, 2, 3], [-1, 1, 0, 0.5]]
eye = [-1, 2, 4]
fov = 25
background = "#204060"
size = [40, 30]
no_msaa = true
"##;
const TYPED: &str =
    "--up z --env-rotation -40 --sun 1,2,3 --sun -1,1,0,0.5 --background #204060 --size 40x30 --no-msaa --eye -1,2,4";

#[test]
fn a_saved_scene_is_its_options_and_the_command_line_wins() {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path("looks")).unwrap();
    scratch.write("cup.obj", objects::cup());
    scratch.write("ball.obj", objects::ball(8, glam::Affine3A::IDENTITY));
    scratch.write("looks/m.toml", SAVED);
    scratch.write("grey.toml", "[base]\nalbedo = 0.3");
    for (saved, typed) in [
        ("looks/m.toml", format!("cup.obj grey.toml {TYPED} --env sky --fov 25")),
        ("ball.obj looks/m.toml --env white --fov 35", format!("ball.obj grey.toml {TYPED} --env white")),
        ("--material looks/m.toml --size 8x8", "grey.toml --size 8x8".into()),
    ] {
        assert!(scratch.render(saved) == scratch.render(&typed), "{saved}");
    }
    scratch.write("only.toml", "[scene]\nshape = \"tile\"\nsun = [0, 0, 1]\nsize = \"8x8\"");
    assert!(scratch.render("only.toml") == scratch.render("--shape tile --sun 0,0,1 --size 8x8"));
}

#[test]
fn a_mistake_in_a_saved_scene_names_the_file_the_key_and_the_remedy() {
    let scratch = Scratch::new();
    for (keys, words) in [
        ("exposre = 1", "nearest is `exposure`"),
        ("eye = [1, 2]", "eye: use three numbers"),
        ("lighting = \"rasterised\"", "traced"),
        ("mesh = \"m.toml\"", "not a mesh"),
        ("shape = \"tile\"\nmesh = \"a.obj\"", "keep one"),
        ("output = \"x.png\"", "unknown key"),
        ("fov = \"--help\"", "fov: use a number"),
    ] {
        scratch.write("m.toml", format!("[scene]\n{keys}"));
        for command in ["render -o out.png m.toml", "info m.toml"] {
            let done = scratch.attempt(command);
            let message = String::from_utf8_lossy(&done.stderr);
            assert!(
                done.status.code() == Some(1) && message.contains("m.toml: [scene]") && message.contains(words),
                "{message}"
            );
        }
    }
    scratch.run("render -o out.png --material m.toml --size 4x4");
}

#[test]
fn a_turntable_goes_once_round_in_every_format() {
    let scratch = Scratch::new();
    scratch.write("cup.obj", objects::cup());
    let cup = "render cup.obj --size 48x32 --background transparent --target 0,0.5,0";
    for output in ["t.gif", "t.apng", "t.png", "t.exr"] {
        scratch.run(&format!("{cup} --eye 0,2,4 --turntable 4 -o {output}"));
    }
    scratch.run(&format!("{cup} --eye 4,2,0 -o quarter.png"));
    let open = |name: &str| std::io::BufReader::new(std::fs::File::open(scratch.path(name)).unwrap());
    let gif = image::codecs::gif::GifDecoder::new(open("t.gif")).unwrap().into_frames().collect_frames().unwrap();
    let apng = image::codecs::png::PngDecoder::new(open("t.apng")).unwrap().apng().unwrap().into_frames();
    let apng = apng.collect_frames().unwrap();
    assert!(
        gif.len() == 4 && apng.len() == 4 && scratch.path("t-0004.exr").exists() && !scratch.path("t.png").exists()
    );

    let [quarter, second] =
        ["quarter.png", "t-0002.png"].map(|name| image::open(scratch.path(name)).unwrap().into_rgba8());
    let off = |frame: &image::RgbaImage| {
        let whole = frame.pixels().zip(quarter.pixels()).filter(|(_, truth)| truth[3] == 255);
        whole.flat_map(|(own, truth)| (0..4).map(|channel| own[channel].abs_diff(truth[channel]))).max().unwrap()
    };
    assert!(off(&second) <= 1 && off(apng[1].buffer()) <= 1 && off(apng[0].buffer()) > 60);
    assert!(off(gif[1].buffer()) < 30 && gif[1].buffer()[(0, 0)][3] == 0, "{}", off(gif[1].buffer()));
}

#[test]
fn a_mesh_at_survey_coordinates_is_drawn_and_described_in_those() {
    let scratch = Scratch::new();
    let picture = |[east, north]: [f64; 2]| {
        let point = |x: f64, y: f64, z: f64| [east + x, y, north + z].map(|value| format!("{value:.3}")).join(",");
        let corners = [point(0.0, 0.0, 0.0), point(0.21, 0.02, 0.05), point(0.03, 0.17, 0.1)];
        scratch.write("a.obj", corners.map(|corner| format!("v {}\n", corner.replace(',', " "))).concat() + "f 1 2 3");
        scratch.write("m.toml", format!("[scene]\nmesh = \"a.obj\"\neye = [{}]", point(0.12, 0.2, 0.63)));
        let rows = scratch.render(&format!("m.toml --target {} --size 32x32", point(0.07, 0.06, 0.04)));
        rows.concat().into_iter().map(glam::Vec4::truncate)
    };
    testkit::assert_below(testkit::relative_error(picture([0.0; 2]), picture([612_000.0, 4_900_000.0])), 2e-3, "far");
    let facts: serde_json::Value = serde_json::from_str(&scratch.run("info a.obj --json")).unwrap();
    assert!((facts["max"][0].as_f64().unwrap() - 612_000.21).abs() < 1e-6, "{facts}");
}

#[test]
fn a_variant_is_listed_and_is_chosen_by_an_option_or_a_saved_scene() {
    let scratch = Scratch::new();
    scratch.write("a.bin", bytemuck::cast_slice(&[-9f32, -9.0, 0.0, 9.0, -9.0, 0.0, 0.0, 9.0, 0.0]));
    let mappings =
        serde_json::json!({ "KHR_materials_variants": { "mappings": [{ "material": 1, "variants": [0] }] } });
    let document = serde_json::json!({
        "asset": { "version": "2.0" }, "nodes": [{ "mesh": 0 }],
        "extensions": { "KHR_materials_variants": { "variants": [{ "name": "Lit" }] } },
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "material": 0, "extensions": mappings }] }],
        "materials": [{}, { "emissiveFactor": [1, 1, 1] }],
        "accessors": [{ "bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3" }],
        "bufferViews": [{ "buffer": 0, "byteLength": 36 }], "buffers": [{ "byteLength": 36, "uri": "a.bin" }],
    });
    scratch.write("a.gltf", document.to_string());
    scratch.write("m.toml", "[scene]\nmesh = \"a.gltf\"\nvariant = \"Lit\"");
    let glow = |options: &str| scratch.mean(&format!("{options} --env none --ortho 1 --size 4x4")).x.round();
    assert_eq!(["a.gltf", "a.gltf --variant Lit", "m.toml"].map(glow), [0.0, 1.0, 1.0]);
    assert!(scratch.run("info a.gltf").contains("Lit"));
}
