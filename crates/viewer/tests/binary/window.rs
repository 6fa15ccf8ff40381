//! Editing and reloading in the real window.

use std::rc::Rc;

use testkit::grey_material as material;

use crate::Scratch;
use crate::desktop::{IOR_SLIDER, SCREEN, Window, wait_for};

#[test]
fn a_slider_changes_the_picture_and_the_edit_can_be_undone_saved_and_reopened() {
    const SCENE: &str = "m.toml --shape sphere --env white";
    let scratch = Rc::new(Scratch::new());
    scratch.write("m.toml", format!("# mine\n{}", material(0.5, &[[1.0, 0.1, 1.0]])));
    let mut window = Window::open(&scratch, SCENE);
    let before = window.rendered(SCENE);
    wait_for("the same picture as `render`", || window.shows(before, 2));

    window.edit(IOR_SLIDER);
    wait_for("a darker sphere", || !window.shows(before, 12) && window.title() == "sphere, m.toml * - Celadon");
    window.xdo("key ctrl+z");
    wait_for("undo", || window.shows(before, 2) && !window.title().contains('*'));
    window.xdo("key ctrl+shift+z");
    wait_for("redo", || window.title().contains('*'));

    // Quitting asks first, and Enter saves.
    window.xdo("key F12");
    wait_for("the screenshot", || window.scratch.path("celadon-001.png").exists());
    let edited = window.color();
    window.xdo("key ctrl+q");
    wait_for("the question", || window.is_asking());
    window.xdo("key Return");
    wait_for("the end", || window.has_ended_well());
    assert!(window.recovery_files().is_empty());
    assert!(scratch.read("m.toml").starts_with("# mine\n"));
    assert!(window.rendered(SCENE)[0].abs_diff(edited[0]) <= 2 && edited != before);
}

#[test]
fn files_reload_when_they_change_and_a_bad_one_leaves_the_scene() {
    let scratch = Rc::new(Scratch::new());
    let paint = |scratch: &Scratch, color: [u8; 3]| {
        image::RgbImage::from_pixel(4, 4, color.into()).save(scratch.path("paint.png")).unwrap()
    };
    paint(&scratch, [200, 0, 0]);
    scratch.write("m.toml", "[base]\nalbedo = { texture = \"paint.png\" }");
    let mut window = Window::open(&scratch, "m.toml --shape sphere --env white");
    wait_for("red", || window.color()[0] > 100 && window.color()[1] < 80);
    paint(&window.scratch, [0, 200, 0]);
    wait_for("green", || window.color()[1] > 100 && window.color()[0] < 80);
    window.scratch.write("m.toml", "[base]\nalbedoo = 1");
    wait_for("the error", || window.stderr().contains("albedoo"));
    assert!(window.color()[1] > 100);

    window.xdo(&format!(
        "windowsize {0} 1 1 sleep 0.5 windowunmap {0} sleep 0.5 windowmap {0} windowsize {0} {1} {2}",
        window.id, SCREEN[0], SCREEN[1]
    ));
    window.scratch.write("m.toml", "[base]\nalbedo = [0, 0, 0.8]");
    wait_for("blue", || window.color()[2] > 100 && window.color()[1] < 80);
    assert!(window.app.0.try_wait().unwrap().is_none());
}

#[test]
fn a_comparison_matches_colours_and_a_model_alone_keeps_its_own() {
    const SCENE: &str = "--shape sphere --env white --albedo 0.8 --transmittance 1 --model weidlich-wilkie";
    let window = Window::open(&Rc::new(Scratch::new()), &format!("{SCENE} --divider 0.9"));
    let (own, matched) = (window.rendered(SCENE), window.rendered(&format!("{SCENE} --match-color")));
    assert!(matched[0] > own[0] + 20);
    wait_for("its own colour", || window.shows(own, 2));
    window.xdo("key c");
    wait_for("Celadon's colour", || window.shows(matched, 2));
}
