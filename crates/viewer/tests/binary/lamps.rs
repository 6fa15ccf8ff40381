//! Points, spots, rectangles and emitters, and a glTF's own lamps and cameras.

use std::f32::consts::PI;

use glam::{Affine3A, Vec3};
use serde_json::{Value, json};
use testkit::scenes::error;
use testkit::{assert_below, grey_material, objects};

use crate::Scratch;

const LIGHTINGS: [&str; 3] = ["local", "realtime", "traced"];
const WHITE: &str = "--ior 1 --transmittance 1 --albedo 1";
const SOFT_BOX: &str = "--light kind='rectangle',position=[-2,3,2],target=[0,0.4,0],size=[2,1],roll=20,intensity=12";
const SPOT: &str = "--light kind='spot',position=[2,3,-1],inner=10,outer=25,intensity=20,color=[1,0.7,0.4]";

/// A small patch of the ground, from above.
fn patch(x: f32) -> String {
    format!("--env none --ortho 0.02 --eye {x},9,1e-3 --target {x},0,0 --size 8x8 --samples 64")
}

#[test]
fn each_kind_gives_its_irradiance_and_the_camera_sees_through_it() {
    let scratch = Scratch::new();
    scratch.write("floor.obj", objects::floor(4.0, 1));
    let lamps = [
        "kind = 'point'\nposition = [0, 2, 0]\nintensity = 3\ncolor = [1, 0, 0]",
        "kind = 'spot'\nposition = [0, 2, 0]\ninner = 20\nouter = 40\ncolor = [0, 2, 0]",
        "kind = 'rectangle'\nposition = [0, 1, 0]\nsize = [2, 1]\ncolor = [0, 0, 1]",
    ];
    scratch.write("lamps.toml", lamps.map(|keys| format!("[[light]]\n{keys}\n")).concat());
    // The form factor of a rectangle with one corner overhead, at a height of 1.
    let corner = |a: f32, b: f32| {
        let term = |a: f32, b: f32| a / a.hypot(1.0) * (b / a.hypot(1.0)).atan();
        (term(a, b) + term(b, a)) / (2.0 * PI)
    };
    for x in [0f32, 1.2] {
        let (cosine, [inner, outer]) = (2.0 / x.hypot(2.0), [20f32, 40.0].map(|angle| angle.to_radians().cos()));
        let (point, cone) = (cosine.powi(3) / (4.0 * PI), ((cosine - outer) / (inner - outer)).min(1.0));
        let truth =
            Vec3::new(3.0 * point, 2.0 * point * cone * cone, 2.0 * (corner(1.0 + x, 0.5) + corner(1.0 - x, 0.5)));
        for lighting in LIGHTINGS {
            let seen = scratch.mean(&format!("floor.obj lamps.toml {WHITE} {} --lighting {lighting}", patch(x)));
            assert_below((seen.truncate() / truth - 1.0).abs().max_element(), 0.04, (lighting, x, seen, truth));
        }
    }
}

#[test]
fn a_lamp_that_gives_no_light_takes_none_from_the_environment() {
    let scratch = Scratch::new();
    let ball = "--shape sphere --env sky --size 24x24 --samples 64 --lighting traced";
    let beside = scratch.render(&format!("{ball} --light kind='point',position=[0,3,0],intensity=0"));
    assert_below(error(&beside, &scratch.render(ball), 4), 1e-3, "a dark bulb");
}

#[test]
fn a_rectangle_lights_each_lobe_of_a_ball_as_the_tracer_does() {
    let scratch = Scratch::new();
    let brushed = "[base]\nalbedo = 0.8\nmetallic = 1\n[[coat]]\nalpha = 0.1\nanisotropy = 0.6".to_owned();
    for (text, show, limit) in [
        (grey_material(0.0, &[[1.5, 0.03, 1.0]]), "direct", 0.06),
        (grey_material(0.0, &[[1.5, 0.3, 1.0]]), "direct", 0.08),
        (grey_material(0.7, &[[1.5, 0.1, 0.8]]), "indirect", 0.02),
        (grey_material(0.7, &[[0.7, 0.1, 1.0]]), "indirect", 0.1),
        (brushed, "direct", 0.12),
    ] {
        let material = scratch.material(&text).unwrap();
        let ball = format!("--shape sphere {material} {SOFT_BOX} --env none --ortho 2 --eye 0,1,5 --size 96x96");
        let [local, traced] = ["local", "traced"]
            .map(|lighting| scratch.render(&format!("{ball} --show {show} --samples 32 --lighting {lighting}")));
        assert_below(error(&local, &traced, 4), limit, (show, text));
    }
}

#[test]
fn shadows_and_bounces_in_real_time_are_the_tracers() {
    let scratch = Scratch::new();
    let cup = scratch.scene("cup").replace("studio", "none") + " --size 64x64 --samples 64";
    // The second stands inside the cup, so its shadow map is a cube.
    for lamps in [SOFT_BOX, &format!("{SPOT} --light kind='point',position=[0,0.9,0],intensity=0.3")] {
        let [local, realtime, traced] =
            LIGHTINGS.map(|lighting| scratch.render(&format!("{cup} {lamps} --lighting {lighting}")));
        assert_below(error(&realtime, &traced, 4), 0.06f32.min(0.5 * error(&local, &traced, 4)), lamps);
    }
}

#[test]
fn a_small_emitter_lights_the_floor_as_a_rectangle_does() {
    let scratch = Scratch::new();
    let panel = objects::surface([1, 1], |at| Vec3::new(0.05 * at.y - 0.025, 1.0, 0.05 * at.x - 0.025));
    scratch.write("s.obj", format!("usemtl floor\n{}usemtl panel\n{panel}", objects::floor(1.0, 1)));
    scratch.write("m.toml", "[base]\nalbedo = 1\n[materials.panel]\nbase = { albedo = 0, emission = 400 }");
    let view = "--ior 1 --env none --ortho 1.6 --eye 0,0.9,1e-3 --target 0,0,0 --size 32x32 --samples 16";
    let lamp = "--light kind='rectangle',position=[0,1,0],size=[0.05,0.05],intensity=400";
    let truth = scratch.render(&format!("s.obj m.toml {view} {lamp}"));
    for (lighting, limit) in [("traced", 0.02), ("realtime", 0.06)] {
        assert_below(
            error(&scratch.render(&format!("s.obj m.toml {view} --lighting {lighting}")), &truth, 1),
            limit,
            lighting,
        );
    }
}

/// A ball with Blender's default lamp, a spot, and two cameras.
fn write_staged_ball(scratch: &Scratch) {
    scratch.write("ball.obj", objects::ball(24, Affine3A::IDENTITY));
    scratch.run("convert ball.obj --albedo 0.8 -o staged.gltf");
    let mut file: Value = serde_json::from_slice(&std::fs::read(scratch.path("staged.gltf")).unwrap()).unwrap();
    let lights = json!([{ "type": "point", "intensity": 54351.4 }, { "type": "spot", "intensity": 900, "spot": {} }]);
    file["extensions"] = json!({ "KHR_lights_punctual": { "lights": lights } });
    file["cameras"] = json!([
        { "type": "perspective", "perspective": { "yfov": 0.5, "znear": 0.1 } },
        { "name": "Side", "type": "orthographic", "orthographic": { "xmag": 2, "ymag": 2, "znear": 0.1, "zfar": 99 } },
    ]);
    let lamp = |light: u8, at: [u8; 3]| json!({ "translation": at, "extensions": { "KHR_lights_punctual": { "light": light } } });
    let quarter = 0.5f32.sqrt();
    let front = json!({ "camera": 0, "translation": [0, 0, 6] });
    let side = json!({ "camera": 1, "translation": [6, 0, 0], "rotation": [0, quarter, 0, quarter] });
    for node in [lamp(0, [4, 5, 3]), lamp(1, [0, 0, 4]), front, side] {
        let nodes = file["nodes"].as_array_mut().unwrap();
        let number = nodes.len();
        nodes.push(node);
        file["scenes"][0]["nodes"].as_array_mut().unwrap().push(number.into());
    }
    scratch.write("staged.gltf", file.to_string());
}

#[test]
fn a_gltfs_lamps_shine_when_asked_at_an_exposure_that_suits_and_its_cameras_are_looked_through() {
    let scratch = Scratch::new();
    write_staged_ball(&scratch);
    let ball = "staged.gltf --env none --size 32x32";
    assert_eq!(scratch.mean(ball).truncate(), Vec3::ZERO);
    let typed = "--light kind='point',position=[4,5,3],intensity=54351.4 \
        --light kind='spot',position=[0,0,4],intensity=900";
    for (camera, view) in [("0", "--eye 0,0,6 --fov 28.648"), ("Side", "--eye 6,0,0 --ortho 4")] {
        let seen = scratch.render(&format!("{ball} --lamps file --camera {camera}"));
        assert_below(error(&seen, &scratch.render(&format!("{ball} {typed} {view} --target 0,0,0")), 1), 2e-3, camera);
    }
    scratch.run(&format!("render {ball} --lamps file --camera 0 -o out.png"));
    let picture = image::open(scratch.path("out.png")).unwrap().into_luma8();
    let above = |level: u8| picture.iter().filter(|&&own| own > level).count();
    assert!(above(128) > 50 && above(250) < 10, "{} are bright, {} burnt out", above(128), above(250));
    let refused = scratch.attempt(&format!("render {ball} --camera Top -o out.png"));
    assert!(refused.status.code() == Some(2) && String::from_utf8_lossy(&refused.stderr).contains("Side"));
}

#[test]
fn convert_writes_the_lamps_that_gltf_can_hold_and_a_sources_only_once() {
    let scratch = Scratch::new();
    write_staged_ball(&scratch);
    let done = scratch.attempt(&format!("convert staged.gltf --lamps file {SPOT} {SOFT_BOX} --sun 0,1,1 -o out.glb"));
    assert!(done.status.success() && String::from_utf8_lossy(&done.stderr).contains("no rectangular lamps"));
    scratch.run(&format!("convert out.glb {SPOT} -o again.glb"));
    let facts: Value = serde_json::from_str(&scratch.run("info --json again.glb")).unwrap();
    assert_eq!([&facts["lamps"], &facts["cameras"]].map(|list| list.as_array().unwrap().len()), [4, 2]);
    scratch.run(&format!("convert ball.obj {SPOT} --sun 0,1,1 -o own.glb"));
    let view = "--env none --eye 1,2,5 --size 32x32";
    let [written, typed] = ["own.glb --lamps file".to_owned(), format!("ball.obj {SPOT} --sun 0,1,1")]
        .map(|words| scratch.render(&format!("{words} {view}")));
    assert_below(error(&written, &typed, 1), 2e-3, "a spot and a sun");
}

#[test]
fn a_wrong_lamp_is_refused_by_its_line_unless_only_the_material_is_taken() {
    let scratch = Scratch::new();
    for (keys, words) in [
        ("kind = 'disc'", "line 4: kind"),
        ("kind = 'point'", "has no position"),
        ("kind = 'point'\nposition = [1, 2, 3]\nsize = [1, 1]", "line 6"),
        ("kind = 'spot'\nposition = [0, 0, 0]", "at its target"),
        ("kind = 'spot'\nposition = [0, 1, 0]\ninner = 50", "wider than `outer`"),
        ("kind = 'rectangle'\nposition = [0, 1, 0]\nsize = [0, 1]", "line 6: size"),
    ] {
        scratch.write("m.toml", format!("[base]\nalbedo = 0.5\n[[light]]\n{keys}"));
        let refused = scratch.attempt("render m.toml -o out.png");
        let printed = String::from_utf8_lossy(&refused.stderr);
        assert!(refused.status.code() == Some(1) && printed.contains("m.toml") && printed.contains(words), "{printed}");
    }
    assert_eq!(scratch.mean("--shape sphere --material m.toml --env none --size 8x8").truncate(), Vec3::ZERO);
}
