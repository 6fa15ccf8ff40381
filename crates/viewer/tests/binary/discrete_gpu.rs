//! The branches that a real GPU takes, on the `failing-gpu` driver, which poses as one and counts calls.
//! `cargo xtask portability` puts all the tests of pictures and of the window through it.

use std::rc::Rc;

use testkit::driver::Calls;
use testkit::{grey_material as material, output};

use crate::Scratch;
use crate::desktop::{IOR_SLIDER, Window, wait_for};

/// A bowl in which paths are long, on a floor.
const BOWL: &str = "--shape bowl --albedo 0.95 --transmittance 1 --ground 0.8 --env sky --lighting traced";
/// The viewport's pixels, at a scale of 1.
const VIEWPORT: u64 = 620 * 590;

fn rendered(scratch: &Scratch, options: &str) -> (Vec<Vec<glam::Vec4>>, Calls) {
    Calls::clear(scratch).unwrap();
    output(&mut scratch.on_test_driver(&format!("render -o out.exr {options}"))).unwrap();
    (scratch.read_exr("out.exr").unwrap(), Calls::read(scratch).unwrap())
}

#[test]
fn slices_in_flight_give_the_picture_that_one_at_a_time_does_with_few_calls() {
    let scratch = Scratch::new();
    assert!(output(&mut scratch.on_test_driver("adapters")).unwrap().contains("DiscreteGpu"));
    // It is wider than one of the denoiser's tiles.
    let wide = format!("{BOWL} --size 1100x240 --fov 9 --samples 2 --denoise");
    assert!(rendered(&scratch, &wide).0 == scratch.render(&wide));
    let [few, many] = [8, 40].map(|samples| rendered(&scratch, &format!("{BOWL} --size 48x48 --samples {samples}")).1);
    let further =
        |count: fn(Calls) -> [u64; 2]| count(many).iter().sum::<u64>().saturating_sub(count(few).iter().sum());
    assert!(further(|calls| calls.submissions) <= 32 && further(|calls| calls.waits) <= 32, "{few:?} {many:?}");
}

fn open(words: &str, scale: f32, megabytes: Option<u64>) -> Window {
    let scratch = Rc::new(Scratch::new());
    scratch.write("m.toml", material(0.5, &[[1.0, 0.1, 1.0]]));
    megabytes.into_iter().for_each(|megabytes| scratch.write("gpu-memory", megabytes.to_string()));
    Calls::clear(&scratch).unwrap();
    Window::open_scaled(&scratch, scratch.on_test_driver(&format!("m.toml --shape sphere {words}")), scale)
}

/// Waits until the tracer has put its caption at the top left of the picture, and nothing more is submitted.
fn traced_to_the_end(window: &Window) -> Calls {
    let mut last = Calls::default();
    wait_for("the traced picture", || {
        std::thread::sleep(std::time::Duration::from_secs(2));
        let calls = Calls::read(&window.scratch).unwrap();
        std::mem::replace(&mut last, calls) == calls && window.pixel([391, 42]).into_iter().max() < Some(120)
    });
    last
}

const FADING: &str = "--env white --samples 2 --ortho 8";

#[test]
fn the_painter_never_waits_and_allocates_no_picture_for_a_move_or_a_fade() {
    let window = open(FADING, 1.0, None);
    let orbit = || {
        window.xdo(&format!("mousemove 500 320 mousedown 1 {}mouseup 1", "sleep 0.2 mousemove_relative 9 1 ".repeat(8)))
    };
    // The first drag on a GPU this slow needs a depth buffer without MSAA.
    orbit();
    assert_eq!(traced_to_the_end(&window).waits[1], 0);
    Calls::clear(&window.scratch).unwrap();
    orbit();
    let calls = traced_to_the_end(&window);
    assert!(calls.submissions[1] > 8 && calls.waits[1] == 0 && calls.largest_image == 0, "{calls:?}");
}

#[test]
fn a_pixel_takes_at_most_a_hundred_bytes_and_the_tracer_makes_do_with_less() {
    let words = "--env white --samples 1 --ortho 8";
    let [small, large] = [1.0, 3.0].map(|scale| traced_to_the_end(&open(words, scale, None)).peak_memory);
    // The allocator takes memory in blocks.
    assert!(large - small <= 100 * 8 * VIEWPORT + (32 << 20), "{small} and {large} bytes");

    let window = open(words, 3.0, Some((large >> 20) - 80));
    traced_to_the_end(&window);
    assert!(
        window.shows(window.rendered("m.toml --shape sphere --env white"), 6) && !window.stderr().contains("memory")
    );
}

#[test]
fn a_slider_and_a_screenshot_work_at_a_fractional_scale() {
    const SCENE: &str = "--env white --lighting local";
    let window = open(SCENE, 1.5, None);
    let before = window.rendered(&format!("m.toml --shape sphere {SCENE}"));
    wait_for("the same picture as `render`", || window.shows(before, 2));
    window.edit(IOR_SLIDER);
    wait_for("a darker sphere", || !window.shows(before, 12));
    window.xdo("key F12");
    wait_for("the screenshot", || window.scratch.path("celadon-001.png").exists());
    assert_eq!(image::open(window.scratch.path("celadon-001.png")).unwrap().width(), 930);
}

/// The three are the mesh, the composition and their timestamps. At the first pace, the mesh alone would take twelve.
#[test]
fn a_fast_gpu_draws_a_dear_frame_in_one_pass() {
    let suns = (1..=8).map(|x| format!(" --sun {x},4,3")).collect::<String>();
    let window = open(&format!("--env white --lighting local --coat varnished-lacquer{suns}"), 2.25, None);
    window.scratch.write("gpu-instant", "");
    wait_for("a frame of three submissions", || {
        window.xdo("mousemove 1500 700 sleep 0.3 mousedown 1 sleep 0.3 mousemove 1520 700 sleep 1");
        Calls::clear(&window.scratch).unwrap();
        window.xdo("mousemove 1540 700 sleep 0.5 mouseup 1 sleep 1");
        Calls::read(&window.scratch).unwrap().submissions[1] == 3
    });
}
