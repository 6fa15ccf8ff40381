//! What glossy surfaces mirror in real time.

use glam::{Affine3A, Vec3};
use testkit::scenes::error;
use testkit::{assert_below, box_means, objects};

use crate::Scratch;

/// A ball that glows red, 1 above a black mirror. The camera sees only the floor, with the ball's image in the middle.
const OVER_MIRROR: &str = "--env none --lighting realtime --ortho 1.6 --eye 0,3,5 --target 0,-1,0 --size 32x32";

fn write_ball_over_mirror(scratch: &Scratch, ball: &str) {
    let placed = objects::ball(24, Affine3A::from_translation(Vec3::Y) * Affine3A::from_scale(Vec3::splat(0.4)));
    scratch.write("s.obj", format!("usemtl floor\n{}usemtl ball\n{placed}", objects::floor(4.0, 1)));
    let floor = "base = { albedo = 0 }\ncoat = [{ ior = 2, alpha = 0.01 }]";
    scratch.write("m.toml", format!("[materials.floor]\n{floor}\n[materials.ball]\ncoat = []\n{ball}"));
}

#[test]
fn a_polished_floor_mirrors_a_ball_in_its_shape_and_colour_through_zones_and_veils() {
    let scratch = Scratch::new();
    let zone = "[[materials.ball.zone]]\nheight = [0, 0.7]\nmaterial = { base = { albedo = 0, emission = [0, 1, 0] } }";
    for ball in [
        "base = { albedo = 0, emission = [1, 0, 0] }".to_owned(),
        "blend = 'blend'\nbase = { albedo = 0, emission = [1, 0, 0], opacity = 0.5 }".to_owned(),
        format!("base = {{ albedo = 0, emission = [1, 0, 0] }}\n{zone}"),
    ] {
        write_ball_over_mirror(&scratch, &ball);
        let render = |more: &str| scratch.render(&format!("s.obj m.toml {OVER_MIRROR} {more}"));
        let (seen, truth) = (render(""), render("--lighting traced --samples 64"));
        assert!(truth[16][16].truncate().max_element() > 0.05, "there is no reflection to look at");
        assert_below(error(&seen, &truth, 4), 0.1, &ball);
        assert!(error(&render("--reflections cached"), &truth, 4) > 0.5, "the cache alone passes too");
        assert!(seen == render(""), "a frame does not repeat");
    }
}

#[test]
fn a_rough_reflection_has_no_speckles() {
    let scratch = Scratch::new();
    write_ball_over_mirror(&scratch, "base = { albedo = 0, emission = 1 }");
    let rough = std::fs::read_to_string(scratch.path("m.toml")).unwrap().replace("0.01", "0.12");
    scratch.write("m.toml", rough);
    let rows = scratch.render(&format!("s.obj m.toml {OVER_MIRROR} --ortho 0.8 --size 192x192"));
    // The second difference along a row, which a smooth picture has none of.
    let bends = rows.iter().flat_map(|row| row.windows(3).map(|own| (own[0].x - 2.0 * own[1].x + own[2].x).abs()));
    let mean = box_means(&rows, 192)[0].x;
    assert_below(bends.sum::<f32>() / (192.0 * 190.0 * mean), 0.02, mean);
}
