//! Zones, projected pictures, sets of objects, and the user's own glazes.

use glam::{Affine3A, Vec3, Vec4};
use renderer::{Choice, Lighting, Model};
use testkit::{assert_below, objects, relative_error};

use crate::Scratch;

/// The cup is 1.18 high and 0.7 in radius, and its handle is toward +X. Each pixel is 0.04 wide.
const FRONT: &str = "--ortho 2.56 --size 64x64 --eye 0,0.6,9 --target 0,0.6,0";
const ABOVE: &str = "--ortho 2.56 --size 64x64 --eye 0,9,0.001 --target 0,0.6,0";
const ASLANT: &str = "--ortho 2.56 --size 64x64 --eye 0,7,9 --target 0,0.6,0";
const TRACED: &str = "--lighting traced --samples 4";

const DIPPED: &str = "
[base]
albedo = 0.2
[[zone]]
material = { base = { albedo = [1, 0, 0] } }
side = 'outside'
height = [0.3, 1]
[[zone]]
material = { base = { albedo = [0, 0, 1] } }
side = 'inside'
[[zone]]
material = { base = { albedo = [0, 1, 0] } }
height = [0.85, 1]
";

/// With a cup that has no UVs, and a picture whose left half is red and whose right half is clear.
fn with_cup() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("cup.obj", objects::without_uvs(&objects::cup()));
    let texel = |x: u32, _| if x < 8 { [255, 0, 0, 255] } else { [0, 255, 0, 0] }.into();
    image::RgbaImage::from_fn(16, 16, texel).save(scratch.path("ink.png")).unwrap();
    scratch
}

/// What `FRONT` sees at this x and y.
fn at(picture: &[Vec<Vec4>], x: f32, y: f32) -> Vec3 {
    picture[(32.0 - (y - 0.6) / 0.04) as usize][(32.0 + x / 0.04) as usize].truncate()
}

#[track_caller]
fn assert_is(seen: Vec3, wanted: impl Into<Vec3>, what: &str) {
    assert_below((seen - wanted.into()).abs().max_element(), 0.02, what);
}

fn error(picture: &[Vec<Vec4>], truth: &[Vec<Vec4>]) -> f32 {
    let [picture, truth] = [picture, truth].map(|rows| rows.concat().into_iter().map(Vec4::truncate));
    relative_error(picture, truth)
}

/// Writes `plain.gltf`, which is the scene as a program sees it that knows nothing of our extension.
fn convert_to_plain(scratch: &Scratch, words: &str) {
    scratch.run(&format!("convert {words} -o exact.gltf"));
    let text = std::fs::read_to_string(scratch.path("exact.gltf")).unwrap();
    scratch.write("plain.gltf", text.replace("CELADON_materials_coats", "OTHER_extension"));
}

#[test]
fn zones_lie_by_height_and_side_in_a_raster_a_trace_and_a_gltf() {
    let scratch = with_cup();
    scratch.write("m.toml", DIPPED);
    convert_to_plain(&scratch, "cup.obj m.toml");
    for words in ["cup.obj m.toml", &format!("cup.obj m.toml {TRACED}"), "exact.gltf", "plain.gltf"] {
        let [front, above] = [FRONT, ABOVE].map(|view| scratch.render(&format!("{words} {view} --show albedo")));
        let places = [
            (at(&front, 0.0, 0.28), Vec3::splat(0.2), "the foot"),
            (at(&front, 0.0, 0.4), Vec3::X, "the wall"),
            (at(&front, 0.98, 0.66), Vec3::X, "the handle"),
            (at(&front, 0.0, 1.05), Vec3::Y, "the rim"),
            (at(&above, 0.1, 0.6), Vec3::Z, "the floor inside"),
        ];
        places.into_iter().for_each(|(seen, wanted, place)| {
            // Plain glTF keeps the colour that appears, from which ρ comes back only nearly.
            assert_below(
                (seen - wanted).abs().max_element(),
                if words == "plain.gltf" { 0.1 } else { 0.01 },
                format!("{place} of {words}"),
            )
        });
    }
}

#[test]
fn regions_leave_no_gap_and_their_edges_are_as_smooth_as_the_tracers() {
    let scratch = with_cup();
    let masked = "[[zone]]\nmaterial = {}\nmask = { pattern = 'mottle', scale = 0.4 }\nheight = [0.5, 1]\ndrips = 1";
    scratch.write("m.toml", format!("{DIPPED}{masked}"));
    let [zoned, whole] =
        ["m.toml", ""].map(|file| scratch.render(&format!("cup.obj {file} {ASLANT} --show albedo")).concat());
    assert!(zoned.iter().zip(whole).all(|(own, whole)| (own.w - whole.w).abs() < 2e-3));
    let [drawn, traced] = ["", "--lighting traced --samples 64"].map(|light| {
        scratch.render(&format!(
            "cup.obj m.toml --ortho 0.8 --size 64x64 --eye 0,2.6,9 --target 0,0.65,0 --show albedo {light}"
        ))
    });
    assert_below(error(&drawn, &traced), 0.02, "edges");
}

#[test]
fn a_dip_is_a_coat_on_the_glaze_below_and_is_thick_where_it_drips() {
    let scratch = with_cup();
    let dip = |drips: f32, show: &str| {
        let zone =
            format!("[[zone]]\ncoat = {{ coat = [{{ transmittance = 0.8 }}] }}\nheight = [0.6, 1]\ndrips = {drips}");
        scratch.write("m.toml", format!("[base]\nalbedo = 0.7\n[[coat]]\ntransmittance = 0.5\n{zone}"));
        scratch.render(&format!(
            "cup.obj m.toml --ortho 0.6 --size 128x64 --eye 0,0.708,9 --target 0,0.708,0 --env white --show {show}"
        ))
    };
    let level = dip(0.0, "transmittance");
    assert!(
        level[30].iter().all(|own| (own.x - 0.8).abs() < 0.01)
            && level[33].iter().all(|own| (own.x - 0.5).abs() < 0.01)
    );
    let lit = dip(0.0, "indirect");
    assert_below(lit[16][64].x / lit[48][64].x, 0.7, "two coats are darker than the lower alone");

    let dripping = dip(1.0, "transmittance");
    let edges: Vec<usize> = (0..128).map(|x| (0..64).rfind(|&y| dripping[y][x].x > 0.55).unwrap()).collect();
    assert!(edges.iter().max().unwrap() - edges.iter().min().unwrap() > 12, "{edges:?}");
    assert!(edges.iter().zip(0..).all(|(&y, x)| dripping[y - 1][x].x < 0.68 && dripping[0][x].x > 0.79));
}

#[test]
fn decals_show_once_on_the_first_surface_over_one_another() {
    let scratch = with_cup();
    let blue = "range = [[0, 0, 0], [0, 0, 1]], channel = 'r', scale = 4, offset = [-0.6, -2.2]";
    for kind in ["planar", "cylindrical"] {
        let lower = format!(
            "{{ texture = 'ink.png', projection = '{kind}', scale = [2, 1], offset = [-0.5, 0], under = 0.5 }}"
        );
        let upper = format!("{{ texture = 'ink.png', projection = 'planar', {blue}, under = {lower} }}");
        scratch.write("m.toml", format!("[base]\nalbedo = {upper}"));
        scratch.run("convert cup.obj m.toml -o out.glb");
        for words in ["cup.obj m.toml", &format!("cup.obj m.toml {TRACED}"), "out.glb"] {
            let [front, aslant, behind] = [FRONT, ASLANT, &FRONT.replace(",9", ",-9")]
                .map(|view| scratch.render(&format!("{words} {view} --show albedo")));
            assert_is(at(&front, -0.05, 0.8), Vec3::X, "the lower decal");
            assert_is(at(&front, 0.4, 0.8), [0.5; 3], "its clear half");
            assert_is(at(&front, -0.33, 0.4), Vec3::Z, "the upper decal");
            assert_is(at(&aslant, -0.05, 1.2), [0.5; 3], "the far wall inside");
            assert_is(at(&behind, 0.33, 0.4), [0.5; 3], "the far side");
        }
    }
}

#[test]
fn a_texture_on_a_mesh_with_no_uvs_is_warned_of_unless_it_is_projected() {
    let scratch = with_cup();
    for (keys, is_flat) in [("", true), (", projection = 'planar'", false)] {
        scratch.write("m.toml", format!("[base]\nalbedo = {{ texture = 'ink.png'{keys} }}"));
        let said = scratch.attempt("render cup.obj m.toml --show albedo --size 8x8 -o out.png").stderr;
        assert_eq!(String::from_utf8_lossy(&said).contains("no UVs"), is_flat);
    }
}

/// A glaze with all that depends on its object's own space.
const SHAPED: &str = "
[base]
albedo = { texture = 'ink.png', projection = 'planar', under = { pattern = 'mottle' } }
[[zone]]
coat = { coat = [{ transmittance = [0.9, 0.6, 0.3], pooling = 1 }] }
side = 'outside'
height = [0.4, 1]
drips = 1
";

#[test]
fn an_objects_glaze_is_the_same_wherever_it_stands_and_in_a_gltf_of_the_set() {
    let scratch = with_cup();
    scratch.write("m.toml", SHAPED);
    let moved = "mesh = 'cup.obj'\nmaterial = 'm.toml'\nscale = 2\nturn = 90\nposition = [5, 1, 0]";
    scratch.write(
        "set.toml",
        format!("[[object]]\nmesh = 'sphere'\nscale = 3\nposition = [0, 0, -9]\n[[object]]\n{moved}"),
    );
    scratch.run("convert set.toml -o set.glb");
    for (light, more) in [("--env white --show indirect --background 0", ""), ("--show albedo --background 0", TRACED)]
    {
        let alone = scratch.render(&format!("cup.obj m.toml {ASLANT} {light} {more}"));
        for file in ["set.toml", "set.glb"] {
            let seen = scratch
                .render(&format!("{file} --ortho 5.12 --size 64x64 --eye 23,15,0 --target 5,2.2,0 {light} {more}"));
            assert_below(error(&seen, &alone), 0.01, format!("{file} {more}"));
        }
    }
}

#[test]
fn a_set_is_lit_as_one_mesh_of_the_same_triangles_is() {
    let scratch = with_cup();
    let place = Affine3A::from_translation(Vec3::new(-1.3, 0.5, 0.2)) * Affine3A::from_scale(Vec3::splat(0.5));
    scratch.write("ball.obj", objects::ball(32, Affine3A::IDENTITY));
    scratch.write("both.obj", objects::cup() + &objects::ball(32, place));
    let ball = "[[object]]\nmesh = 'ball.obj'\nscale = 0.5\nposition = [-1.3, 0.5, 0.2]";
    scratch.write("set.toml", format!("[[object]]\nmesh = 'cup.obj'\n{ball}"));
    for light in ["realtime", "traced --samples 16"] {
        let [set, whole] = ["set.toml", "both.obj"].map(|file| {
            scratch.render(&format!("{file} {ASLANT} --ortho 3.6 --env sky --ground 0.5 --lighting {light}"))
        });
        assert_below(error(&set, &whole), 0.01, light);
    }
    let side_by_side =
        scratch.render("cup.obj ball.obj --ortho 2.56 --size 128x64 --eye 1.5,1,9 --target 1.5,1,0 --show albedo");
    let covered = side_by_side[40].iter().map(|own| own.w > 0.5).collect::<Vec<_>>();
    assert_eq!(covered.chunk_by(|a, b| a == b).filter(|run| run[0] && run.len() > 20).count(), 2);
}

#[test]
fn a_zone_bounces_its_own_colour_and_casts_its_own_shadow() {
    let scratch = with_cup();
    let hole = "[[zone]]\nmaterial = { blend = 'mask', base = { opacity = 0 } }\nheight = [0.6, 1]";
    scratch.write("m.toml", format!("{DIPPED}{hole}"));
    let [drawn, traced] = ["realtime", "traced --samples 64"].map(|light| {
        scratch.mean(&format!(
            "cup.obj m.toml {ASLANT} --size 32x32 --env white --sun 1,1,0,3 --ground 0.8 --lighting {light}"
        ))
    });
    assert_below((drawn / traced - 1.0).abs().max_element(), 0.02, "the mean of each channel");
}

/// The lightings take turns.
#[test]
fn every_model_draws_zones_and_decals_on_an_object() {
    let scratch = with_cup();
    let decal = "{ texture = 'ink.png', projection = 'planar', under = 0.5 }";
    let zone = "[[zone]]\nmaterial = { base = { albedo = [0, 0, 1] } }\nheight = [0.6, 1]";
    scratch.write("set.toml", format!("[base]\nalbedo = {decal}\n{zone}\n[[object]]\nmesh = 'cup.obj'"));
    for (model, lighting) in Model::ALL.iter().zip(Lighting::ALL.iter().cycle()) {
        let words = format!("--model {} --lighting {}", model.name(), lighting.name());
        let picture = scratch.render(&format!("set.toml {FRONT} --env white --show indirect --samples 16 {words}"));
        let around = |x: f32, y: f32| (0..4u8).map(|step| at(&picture, x + 0.04 * f32::from(step), y)).sum::<Vec3>();
        let (decal, bare, zone) = (around(-0.2, 0.55), around(0.3, 0.55), around(0.0, 0.9));
        assert!(
            decal.x > 4.0 * decal.z && zone.z > 4.0 * zone.x && bare.min_element() > 0.5 * bare.max_element(),
            "{words}"
        );
    }
}

#[test]
fn appear_solves_the_tint_and_leaves_the_clay() {
    let scratch = Scratch::new();
    let mean = |words: &str| {
        let pixels = scratch.sphere(&format!("--env white {words}"));
        pixels.iter().sum::<Vec3>() / pixels.len() as f32
    };
    let pale = scratch.material("[base]\ncolor = 0.7").unwrap();
    assert_is(mean(&format!("{pale} --show indirect --appear 0.1,0.3,0.6")), [0.1, 0.3, 0.6], "the colour");
    assert_is(mean(&format!("{pale} --show albedo --appear 0.1,0.3,0.6")), mean(&format!("{pale} --show albedo")), "ρ");
    let said = scratch.attempt(&format!("render {pale} --appear 0.9 --size 8x8 -o out.png")).stderr;
    assert!(String::from_utf8_lossy(&said).contains("the nearest that \"default\" comes is 0.70"));
}

#[test]
fn test_tiles_vary_two_parameters_and_are_labelled() {
    let scratch = Scratch::new();
    let sheet = "render --shape tile --show albedo --tone-map none --size 300x240 -o sheet.png";
    scratch.run(&format!("{sheet} --vary albedo=0:0.8,0,0:3 --vary roughness=0.1:0.5:2"));
    let picture = image::open(scratch.path("sheet.png")).unwrap().into_rgb8();
    // The sRGB codes of 0, 0.4 and 0.8.
    for (x, red) in [(50, 0), (150, 170), (250, 231)] {
        assert!(matches!(picture[(x, 165)].0, [own, 0, 0] if own.abs_diff(red) <= 1), "{:?}", picture[(x, 165)]);
    }
    let label = |left: u32, top: u32| image::imageops::crop_imm(&picture, left, top + 94, 100, 24).to_image();
    assert!(
        label(0, 0).pixels().any(|own| own[0] < 120) && label(0, 0) != label(100, 0) && label(0, 0) != label(0, 120)
    );
    for (words, remedy) in [
        ("--vary tint=0:1", "one of roughness"),
        ("--vary ior=1:9", "0.25 to 4"),
        ("--vary ior=1:2:16 --size 90x90", "no room"),
    ] {
        assert!(
            String::from_utf8_lossy(&scratch.attempt(&format!("{sheet} {words}")).stderr).contains(remedy),
            "{words}"
        );
    }
}
