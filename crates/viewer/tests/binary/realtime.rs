//! Real-time shadows and bounced light, where such methods usually fail.

use glam::{Affine3A, Vec2, Vec3};
use testkit::scenes::error;
use testkit::{assert_below, objects};

use crate::Scratch;

const REALTIME: &str = "--lighting realtime";

/// The same OBJ text with every position (`v`) or normal (`vn`) moved.
fn moved(text: &str, kind: &str, place: impl Fn(Vec3) -> Vec3) -> String {
    let line = |line: &str| match line.strip_prefix(&format!("{kind} ")) {
        Some(numbers) => {
            let at = place(Vec3::from_slice(&numbers.split(' ').map(|x| x.parse().unwrap()).collect::<Vec<f32>>()));
            format!("{kind} {} {} {}\n", at.x, at.y, at.z)
        }
        None => format!("{line}\n"),
    };
    text.lines().map(line).collect()
}

#[test]
fn a_lone_ball_has_no_acne_and_no_steps_however_coarse_it_is() {
    let scratch = Scratch::new();
    for (sides, lights) in [(8, "--env none --sun 1,0.5,0.3"), (96, "--env none --sun 1,0.5,0.3"), (12, "--env studio")]
    {
        scratch.write("ball.obj", objects::ball(sides, Affine3A::IDENTITY));
        let ball = format!("ball.obj {lights} --alpha 0.3 --ortho 2 --eye 0,0,5 --size 64x64 --samples 32");
        let local = scratch.render(&ball);
        assert_below(error(&scratch.render(&format!("{ball} {REALTIME}")), &local, 1), 0.02, (sides, lights));
        assert_below(error(&scratch.render(&format!("{ball} --lighting traced")), &local, 4), 0.04, (sides, lights));
    }
}

#[test]
fn no_light_passes_a_thin_wall() {
    let scratch = Scratch::new();
    let upturned = |at: Vec3| Vec3::new(-at.x, -at.y, at.z);
    let cup = moved(&objects::vessel(Vec2::new(0.7, 1.0), 0.004, 4.0), "v", |at| {
        (upturned(at) + Vec3::Y).max(-Vec3::X - Vec3::Z)
    });
    let cup = moved(&cup, "vn", upturned);
    scratch.write("cup.obj", cup + &objects::floor(2.0, 1));
    for environment in ["studio", "sky"] {
        let view = format!("cup.obj --env {environment} {REALTIME} --size 32x32 --fov 90 --target 0,0.8,1");
        let total =
            |eye: &str| scratch.render(&format!("{view} --eye {eye}")).concat().iter().map(|own| own.y).sum::<f32>();
        assert_below(total("0,0.5,0") / total("0,1,2"), 0.01, environment);
    }
}

#[test]
fn neither_scale_nor_place_nor_the_floor_changes_the_picture() {
    let scratch = Scratch::new();
    let render = |floor: String, scale: f32, shift: f32, lighting: &str| {
        let place = |at: Vec3| at * scale + shift;
        scratch.write("cup.obj", moved(&(objects::cup() + &floor), "v", place));
        let [eye, target] =
            [Vec3::new(0.5, 3.0, 1.5), Vec3::Y * 0.4].map(place).map(|at| format!("{},{},{}", at.x, at.y, at.z));
        scratch.render(&format!(
            "cup.obj --sun 1,1,0 --eye {eye} --target {target} --size 128x128 --samples 8 --lighting {lighting}"
        ))
    };
    for lighting in ["realtime", "traced"] {
        let plain = render(objects::floor(8.0, 1), 1.0, 0.0, lighting);
        for (floor, scale, shift) in [(objects::floor(8.0, 40), 1e-4, 0.0), (objects::floor(8.0, 1), 1e3, 5e4)] {
            assert_below(error(&render(floor, scale, shift, lighting), &plain, 8), 0.015, (lighting, scale));
        }
    }
    let wide = render(objects::floor(500.0, 1), 1.0, 0.0, "realtime");
    assert_below(error(&wide, &render(objects::floor(8.0, 1), 1.0, 0.0, "realtime"), 8), 0.03, "a wide floor");
}

#[test]
fn the_cache_turns_with_the_environment() {
    let scratch = Scratch::new();
    let sky = |x: usize, y: usize| if x < 20 && y < 16 { (3f32, 2f32, 1f32) } else { (0.1, 0.1, 0.1) };
    exr::prelude::write_rgb_file(scratch.path("half.exr"), 64, 32, sky).unwrap();
    let cup = scratch.scene("cup").replace("studio", "half.exr") + " --env-rotation 100 --size 48x48";
    let truth = scratch.render(&format!("{cup} --lighting traced --samples 64"));
    assert_below(error(&scratch.render(&format!("{cup} {REALTIME}")), &truth, 4), 0.06, "turned");
}

/// The six sides of a box about this centre, with these half sides.
fn block(centre: Vec3, half: Vec3) -> String {
    let side = |axis: usize, sign: f32| {
        let [across, along, out] = [1, 2, 0].map(|step| Vec3::AXES[(axis + step) % 3]);
        objects::surface([1, 1], |at| {
            centre + half * (across * (2.0 * at.y - 1.0) * sign + along * (2.0 * at.x - 1.0) + out * sign)
        })
    };
    (0..3).flat_map(|axis| [side(axis, 1.0), side(axis, -1.0)]).collect()
}

#[test]
fn a_small_pot_keeps_its_shadow_on_a_wide_slab_and_beside_a_stray_face() {
    let scratch = Scratch::new();
    let stray = objects::surface([1, 1], |at| Vec3::new(900.0 + at.x, 3.0 + at.y, 0.0));
    let render = |more: &str| {
        scratch.write("s.obj", objects::cup() + more);
        scratch
            .render(&format!("s.obj {REALTIME} --sun 1,1,0,3 --eye -1,4,2 --target -0.5,0,0 --alpha 0.5 --size 48x48"))
    };
    let plain = render(&objects::floor(8.0, 1));
    for (name, more) in
        [("a slab", block(-Vec3::Y, Vec3::new(200.0, 1.0, 200.0))), ("a stray", objects::floor(8.0, 1) + &stray)]
    {
        assert_below(error(&render(&more), &plain, 4), 0.04, name);
    }
}

#[test]
fn no_sky_leaks_into_a_closed_room() {
    let scratch = Scratch::new();
    scratch.write("room.obj", block(Vec3::ZERO, Vec3::new(2.0, 1.0, 1.5)));
    for target in ["2,1,1.5", "-2,-1,-1.5"] {
        let view = format!("room.obj {REALTIME} --env white --eye 0.3,0.1,0 --target {target} --fov 80 --size 32x32");
        assert_below(scratch.mean(&view).x, 5e-4, target);
    }
}
