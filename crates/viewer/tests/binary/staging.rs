//! The ground, the background, the up axis, and comparing lightings.

use std::f32::consts::PI;

use glam::{Vec3, Vec4};
use testkit::scenes::error;
use testkit::{assert_below, box_means, objects};

use crate::Scratch;

/// The unit ball from above, with the ground from −4 to 4.
const ABOVE: &str = "--shape sphere --ortho 8 --eye 0,9,0.001 --target 0,0,0 --size 64x64 --samples 64";

#[test]
fn a_shadow_is_black_with_the_share_of_light_that_it_lacks_as_alpha() {
    let scratch = Scratch::new();
    for lighting in ["realtime", "traced"] {
        let options = format!("{ABOVE} --ground shadow --background transparent --lighting {lighting}");
        scratch.run(&format!("render {options} --env none --sun -1,1,0 --sun 1,1,0,3 -o out.png"));
        let picture = image::open(scratch.path("out.png")).unwrap().into_rgba8();
        for (x, alpha) in [(32, 255), (44, 64), (20, 191), (2, 0)] {
            assert!(picture[(x, 32)][3].abs_diff(alpha) <= 4, "{lighting} at {x}: {:?}", picture[(x, 32)]);
        }
        assert_eq!(picture[(44, 32)].0[..3], [0; 3]);

        // Under even light, a ball hides (1 + x²)^(−3/2) of the sky from the ground at x.
        let means = box_means(&scratch.render(&format!("{options} --env white")), 4);
        for column in [11, 12, 14] {
            let at = glam::Vec2::new(column as f32 - 7.5, 0.5) * 0.5;
            let hidden = (1.0 + at.length_squared()).powf(-1.5);
            assert_below((means[8 * 16 + column].w - hidden).abs(), 0.02, (lighting, column));
        }
    }
}

#[test]
fn matte_ground_has_its_colour_and_lights_the_mesh() {
    let scratch = Scratch::new();
    for lighting in ["local", "realtime", "traced"] {
        let lit =
            scratch.render(&format!("{ABOVE} --ground 0.8,0.4,0 --env none --sun 0,1,0,{PI} --lighting {lighting}"));
        assert_below(box_means(&lit, 8)[0].distance(Vec4::new(0.8, 0.4, 0.0, 1.0)), 0.02, lighting);
    }
    let side = "--shape sphere --ground 0.8,0.1,0.1 --env sky --eye 0,0,5 --size 48x48 --samples 64";
    let truth = scratch.render(&format!("{side} --lighting traced"));
    assert_below(error(&scratch.render(side), &truth, 4), 0.05, "a ground makes the lighting real-time");
}

#[test]
fn a_sweep_has_just_its_colour_and_its_shadow_ends_within_the_frame() {
    let scratch = Scratch::new();
    for (lighting, sweep, color) in [("realtime", "sweep", [255; 3]), ("traced", "sweep:#c08040", [192, 128, 64])] {
        let view = "--shape sphere --env white --sun -3,1,0,3 --eye 0,4,7 --target 0,0,0 --size 64x48 --samples 16";
        scratch.run(&format!("render {view} --ground {sweep} --lighting {lighting} --denoise -o out.png"));
        let picture = image::open(scratch.path("out.png")).unwrap().into_rgb8();
        let mut border = picture.enumerate_pixels().filter(|(x, y, _)| x % 63 == 0 || y % 47 == 0);
        assert!(border.all(|(.., pixel)| pixel.0.iter().zip(color).all(|(own, truth)| own.abs_diff(truth) <= 1)));
        assert!(picture[(46, 31)][0] < color[0] - 20, "{lighting} has no shadow: {:?}", picture[(46, 31)]);
    }
}

#[test]
fn a_plain_background_is_shown_as_it_is() {
    let scratch = Scratch::new();
    scratch.run(&format!("render {ABOVE} --background #ff8000 --exposure 2 -o out.png"));
    let picture = image::open(scratch.path("out.png")).unwrap();
    assert!(!picture.color().has_alpha() && picture.into_rgb8()[(1, 1)].0 == [255, 128, 0]);
    assert_eq!(scratch.render(&format!("{ABOVE} --background transparent"))[1][1], Vec4::ZERO);
}

#[test]
fn a_file_with_z_up_is_stood_upright() {
    let scratch = Scratch::new();
    scratch.write("y.obj", objects::surface([4, 4], |at| Vec3::new(at.x, at.y * at.x, -at.y)));
    scratch.write("z.obj", objects::surface([4, 4], |at| Vec3::new(at.x, at.y, at.y * at.x)));
    let [upright, turned] = ["y.obj", "z.obj --up z"].map(|mesh| scratch.render(&format!("{mesh} --size 32x32")));
    assert_below(error(&turned, &upright, 1), 1e-3, "z up");
}

#[test]
fn lightings_are_compared_and_a_noisy_figure_says_so() {
    let scratch = Scratch::new();
    let cup = scratch.scene("cup") + " --size 64x64";
    let done = scratch.attempt(&format!("render {cup} --compare-lighting realtime -o split.exr"));
    let (split, printed) = (scratch.read_exr("split.exr").unwrap(), String::from_utf8(done.stdout).unwrap());
    assert!(printed.starts_with("mean error of celadon (local) against celadon (realtime): "), "{printed}");
    assert!(!String::from_utf8_lossy(&done.stderr).contains("noise"));
    let [local, realtime] =
        ["local", "realtime"].map(|lighting| scratch.render(&format!("{cup} --lighting {lighting}")));
    assert!(split[30][..32] == local[30][..32] && split[30][32..] == realtime[30][32..] && local[30] != realtime[30]);

    let noisy = scratch.attempt(&format!(
        "render {cup} --lighting realtime --compare-lighting traced --error-map --samples 8 -o e.png"
    ));
    assert!(noisy.status.success() && String::from_utf8_lossy(&noisy.stderr).contains("may be noise"));
}

#[test]
fn the_bench_times_each_pass_of_a_frame() {
    let scratch = Scratch::new();
    for (lighting, passes) in
        [("realtime", &["ground", "compose"][..]), ("traced", &["trace rays", "shade hits", "denoise"])]
    {
        let options = "--shape bowl --model gltf --ground shadow --denoise --size 64x64 --frames 1 --json";
        let report: serde_json::Value =
            serde_json::from_str(&scratch.run(&format!("bench {options} --lighting {lighting}"))).unwrap();
        assert!(
            report["frame_ms"].as_f64() > report["models"]["gltf"]["min_ms"].as_f64() && report["bvh_ms"].is_number()
        );
        assert!(report["clock"] == "cpu" || passes.iter().all(|pass| report["passes"][pass].is_object()), "{report}");
    }
}
