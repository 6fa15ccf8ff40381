//! What shows where surfaces lie behind or on one another: blending, faces back to back, and glass.

use glam::Vec3;
use testkit::{assert_below, relative_error as error, worst};

use crate::{SQUARE, Scratch};

const VIEW: &str = "a.obj m.toml --ortho 1 --eye 0,0,5 --target 0,0,0 --size 16x16";
const LIGHTINGS: [&str; 3] = ["local", "realtime", "traced --samples 128"];

/// A square at this depth, facing +z, whose vertices have this colour.
fn square(material: &str, z: f32, color: &str) -> String {
    let corners = ["-1 -1", "1 -1", "1 1", "-1 1"].map(|corner| format!("v {corner} {z} {color}\n")).concat();
    format!("usemtl {material}\n{corners}f -4 -3 -2 -1\n")
}

/// A black material of this name that gives off this colour.
fn lamp(name: &str, color: &str) -> String {
    format!("[materials.{name}]\nbase = {{ albedo = 0, emission = {color} }}\ncoat = [{{ ior = 1 }}]\n")
}

#[test]
fn what_is_solid_in_a_blended_material_hides_what_is_behind_in_any_order() {
    let scratch = Scratch::new();
    scratch.write("m.toml", "blend = \"blend\"\nvertex_colors = true\nbase.albedo = 1");
    let (near, far) = (square("a", 0.0, "1 0 0"), square("a", -1.0, "0 1 0"));
    for text in [near.clone() + &far, far + &near] {
        scratch.write("a.obj", text);
        assert_eq!(scratch.mean(&format!("{VIEW} --show albedo")), Vec3::X.extend(1.0));
    }
}

#[test]
fn of_two_faces_back_to_back_the_one_toward_the_eye_shows() {
    let scratch = Scratch::new();
    scratch.write("a.obj", square("a", 0.0, "").replace("v 1 1 0", "v 1 1 0.3") + "usemtl b\nf 4 3 2 1\n");
    for sides in ["true", "false"] {
        let lamps = [lamp("a", "[1, 0, 0]"), lamp("b", "[0, 0, 1]")];
        scratch.write("m.toml", lamps.map(|own| format!("{own}double_sided = {sides}\n")).concat());
        for lighting in ["local", "traced --samples 4"] {
            for (eye, color) in [("2,1,5", Vec3::X), ("2,1,-5", Vec3::Z)] {
                let mean = scratch.mean(&format!("{VIEW} --env none --eye {eye} --lighting {lighting}"));
                assert!(mean.abs_diff_eq(color.extend(1.0), 5e-3), "{sides} {lighting} {eye}: {mean}");
            }
        }
    }
}

#[test]
fn clear_glass_vanishes_in_the_furnace() {
    let scratch = Scratch::new();
    for (transmission, alpha) in [(1.0, 0.0), (1.0, 0.4), (0.5, 0.1)] {
        scratch
            .write("m.toml", format!("[base]\nalbedo = 1\ntransmission = {transmission}\n[[coat]]\nalpha = {alpha}"));
        let rows = scratch.render(&format!("{} m.toml --env white", crate::SPHERE));
        let pixels: Vec<Vec3> = rows.concat().iter().map(|pixel| pixel.truncate()).collect();
        assert!(rows[24][24].w < 0.8);
        assert_below(worst(&pixels, 1.0), 0.02, (transmission, alpha));
    }
}

#[test]
fn glass_tints_the_mesh_the_background_and_the_ground_behind_it_once_for_each_sheet() {
    let scratch = Scratch::new();
    let glass = "[materials.glass]\nbase = { albedo = [0.9, 0.5, 0.2], transmission = 1 }\ncoat = [{ ior = 1 }]\n";
    scratch.write("m.toml", glass.to_owned() + &lamp("lamp", "1"));
    let sheets = square("glass", 0.0, "") + &square("glass", -0.01, "");
    let twice = Vec3::new(0.81, 0.25, 0.04);
    for lighting in LIGHTINGS {
        let seen = |options: &str| scratch.mean(&format!("{VIEW} --lighting {lighting} {options}")).truncate();
        scratch.write("a.obj", sheets.clone() + &square("lamp", -1.0, ""));
        assert_below(error([seen("--env none")], [twice]), 0.02, lighting);
        scratch.write("a.obj", &sheets);
        assert_below(error([seen("--env white")], [twice]), 0.02, lighting);
        assert_below(
            error([seen("--env white --ground 0.5 --eye 0,0.4,5 --ortho 0.2")], [0.5 * twice]),
            0.05,
            lighting,
        );
    }
}

#[test]
fn glass_casts_the_shadow_of_what_it_stops() {
    let scratch = Scratch::new();
    let glass = "[materials.glass]\nbase = { albedo = 0.6, transmission = 1 }\ncoat = [{ ior = 1 }]\n";
    scratch.write("m.toml", glass.to_owned() + "[materials.wall]\nbase.albedo = 1\ncoat = [{ ior = 1 }]");
    scratch.write("a.obj", square("wall", 0.0, "") + &square("glass", 1.0, ""));
    let lit = |lighting: &str| scratch.mean(&format!("{VIEW} --env none --sun 0,0,1 --lighting {lighting}")).x;
    for lighting in &LIGHTINGS[1..] {
        assert_below((lit(lighting) / lit("local") - 0.6).abs(), 0.06, lighting);
    }
}

#[test]
fn a_view_of_a_parameter_shows_glass_itself() {
    let scratch = Scratch::new();
    scratch.write("m.toml", "[base]\nalbedo = 0.25\ntransmission = 1");
    assert_eq!(scratch.mean(&format!("{SQUARE} m.toml --show albedo")), Vec3::splat(0.25).extend(1.0));
}

#[test]
fn a_decal_that_is_flush_with_a_wall_hides_none_of_it_from_the_tracer() {
    let scratch = Scratch::new();
    let decal = lamp("decal", "[1, 0, 0]").replace("albedo = 0", "albedo = 0, opacity = 0.25") + "blend = 'blend'\n";
    scratch.write("m.toml", decal + &lamp("wall", "[0, 1, 0]"));
    for names in [["wall", "decal"], ["decal", "wall"]] {
        scratch.write("a.obj", names.map(|name| square(name, 0.3, "")).concat());
        let mean = scratch.mean(&format!("{VIEW} --env none --eye 1,2,5 --lighting traced --samples 64"));
        assert!(mean.abs_diff_eq([0.25, 0.75, 0.0, 1.0].into(), 0.02), "{names:?}: {mean}");
    }
}

#[test]
fn the_tracer_sees_and_lights_a_wall_behind_hundreds_of_cut_outs() {
    let scratch = Scratch::new();
    let hole = "[materials.hole]\nblend = 'mask'\nbase.opacity = 0\n";
    scratch.write("m.toml", hole.to_owned() + "[materials.wall]\nbase.albedo = 1\ncoat = [{ ior = 1 }]");
    let holes: String = (1..=300).map(|layer| square("hole", layer as f32 / 300.0, "")).collect();
    let [bare, behind] = [String::new(), holes].map(|holes| {
        scratch.write("a.obj", square("wall", 0.0, "") + &holes);
        scratch.mean(&format!("{VIEW} --env none --sun 0,0,1 --lighting traced --samples 1"))
    });
    assert!(bare.x > 0.1 && bare.abs_diff_eq(behind, 0.01), "{bare} {behind}");
}

#[test]
fn a_highlight_on_glass_is_white_in_a_png() {
    let scratch = Scratch::new();
    scratch.write("a.obj", square("glass", 0.0, ""));
    scratch.write("m.toml", "base = { albedo = 1, transmission = 1 }\ncoat = [{ alpha = 0.02 }]");
    for background in ["0", "transparent"] {
        scratch.run(&format!("render {VIEW} --env none --sun 0,0,1 --background {background} -o a.png"));
        let pixel = image::open(scratch.path("a.png")).unwrap().into_rgba8()[(8, 8)].0;
        assert!(pixel.iter().all(|&channel| channel > 230), "{background}: {pixel:?}");
    }
}
