//! Ways in which edits could be lost, through the real window.

use std::process::Command;
use std::rc::Rc;

use testkit::grey_material as material;

use crate::Scratch;
use crate::desktop::{IOR_SLIDER, Window, wait_for};

const SCENE: &str = "m.toml --shape sphere --env white";
/// Where η's slider is under a list of two materials, and α's when it is textured.
const SLIDER_UNDER_LIST: [u32; 2] = [215, 105];
const ALPHA_SLIDER: [u32; 2] = [150, 105];
const COBALT_UNDER_LIST: [u32; 2] = [188, 366];

fn with_material(text: &str) -> Rc<Scratch> {
    let scratch = Rc::new(Scratch::new());
    scratch.write("m.toml", text);
    scratch
}

fn plain() -> String {
    material(0.5, &[[1.0, 0.1, 1.0]])
}

/// A value in a material file, by its JSON pointer.
fn value(scratch: &Scratch, file: &str, pointer: &str) -> f64 {
    let file: serde_json::Value = serde_json::from_str(&scratch.run(&format!("info --json {file}"))).unwrap();
    file.pointer(pointer).unwrap().as_f64().unwrap()
}

fn save(window: &Window) {
    window.xdo("key ctrl+s");
    wait_for("the save", || !window.is_edited());
}

#[test]
fn edits_come_back_after_a_signal_or_the_end_of_the_display() {
    for (signal, to_server) in [("-KILL", false), ("-TERM", false), ("-KILL", true)] {
        let scratch = with_material(&plain());
        let mut window = Window::open(&scratch, SCENE);
        window.edit(IOR_SLIDER);
        let is_last =
            |file: &std::path::PathBuf| value(&scratch, file.to_str().unwrap(), "/materials/default/coat/0/ior") > 2.0;
        wait_for("the recovery file", || window.recovery_files().iter().any(is_last));
        let victim = if to_server { &window.desktop.server } else { &window.app };
        assert!(Command::new("kill").args([signal, &victim.0.id().to_string()]).status().unwrap().success());
        wait_for("the end", || window.app.0.try_wait().unwrap().is_some());

        // It starts on another scene, and goes back to the one that was being edited.
        let window = Window::open(&scratch, "--shape tile --env white");
        window.answer("Return");
        wait_for("the edits", || window.title() == "sphere, m.toml * - Celadon");
        save(&window);
        assert!(value(&scratch, "m.toml", "/coat/0/ior") > 2.0);
        wait_for("the recovery file to go", || window.recovery_files().is_empty());
    }
}

#[test]
fn two_windows_keep_their_edits_apart() {
    let scratch = with_material(&plain());
    let first = Window::open(&scratch, SCENE);
    first.edit(IOR_SLIDER);
    wait_for("one recovery file", || first.recovery_files().len() == 1);
    let second = Window::open(&scratch, SCENE);
    assert!(!second.is_asking(), "a running window's edits are not on offer");
    second.edit(IOR_SLIDER);
    wait_for("two", || second.recovery_files().len() == 2);
    second.xdo("key ctrl+z");
    wait_for("one again", || first.recovery_files().len() == 1);
}

#[test]
fn saving_over_text_that_did_not_load_asks_first() {
    let scratch = with_material(&plain());
    let window = Window::open(&scratch, SCENE);
    window.edit(IOR_SLIDER);
    let typed = plain() + "[materials.lid.base]\nalbdo = 0.2\n";
    scratch.write("m.toml", &typed);
    wait_for("the error", || window.stderr().contains("albdo"));
    window.xdo("key ctrl+s");
    window.answer("Escape");
    assert!(scratch.read("m.toml") == typed && window.is_edited());

    scratch.write("m.toml", typed.replace("albdo", "albedo"));
    wait_for("the mended file", || window.stderr().contains("no material named"));
    save(&window);
    assert!(
        value(&scratch, "m.toml", "/coat/0/ior") > 2.0
            && value(&scratch, "m.toml", "/materials/lid/base/albedo/0") == 0.2
    );
}

#[test]
fn a_change_on_disk_is_merged_by_material_and_a_conflict_is_asked_about() {
    let file =
        |lid: f32, body: &str| format!("[materials.lid.base]\nalbedo = {lid}\n[[materials.body.coat]]\nior = {body}\n");
    let scratch = with_material(&file(0.2, "1"));
    scratch.write(
        "pot.obj",
        "v 0 0 0\nv 0.1 0 0\nv 0 0.1 0\nv -9 -9 1\nv 9 -9 1\nv 0 9 1\nusemtl body\nf 1 2 3\nusemtl lid\nf 4 5 6\n",
    );
    let window = Window::open(&scratch, "pot.obj m.toml --env white");
    window.edit(SLIDER_UNDER_LIST);
    scratch.write("m.toml", file(0.9, "1"));
    wait_for("a pale lid", || window.color()[0] > 200);
    assert!(window.is_edited() && !window.is_asking());

    scratch.write("m.toml", file(0.9, "1.1"));
    window.answer("Return");
    save(&window);
    assert!(value(&scratch, "m.toml", "/materials/body/coat/0/ior") > 2.0);
    assert_eq!(value(&scratch, "m.toml", "/materials/lid/base/albedo/0"), 0.9);
}

#[test]
fn a_textured_slider_keeps_its_spread_after_touching_its_end() {
    let scratch = with_material("[[coat]]\nalpha = { texture = \"a.png\", range = [0.012, 0.55] }");
    image::GrayImage::from_fn(16, 16, |x, _| [17 * x as u8].into()).save(scratch.path("a.png")).unwrap();
    let window = Window::open(&scratch, SCENE);
    let kept_low = || {
        let file = window.recovery_files().pop()?;
        Some(value(&scratch, file.to_str()?, "/materials/default/coat/0/alpha/range/0"))
    };
    window.press(ALPHA_SLIDER);
    for (x, is_there) in [(350, (|low| low == 1.0) as fn(f64) -> bool), (10, |low| low == 0.0), (170, |low| low > 0.0)]
    {
        window.xdo(&format!("mousemove {x} {}", ALPHA_SLIDER[1]));
        wait_for("the slider to follow", || kept_low().is_some_and(is_there));
    }
    window.xdo("mouseup 1");
    save(&window);
    let [low, high] = [0, 1].map(|end| value(&scratch, "m.toml", &format!("/coat/0/alpha/range/{end}")));
    assert!(high != 0.55 && (high / low / (0.55 / 0.012) - 1.0).abs() < 1e-3, "{low} to {high}");
}

#[test]
fn a_window_that_dies_while_drawing_opens_that_document_in_local_and_says_why() {
    let scratch = with_material(&plain());
    let mut window = Window::open(&scratch, SCENE);
    let is_marked = || {
        let marks = std::fs::read_dir(scratch.path("state/celadon/drawing")).unwrap().flatten();
        marks.filter_map(|mark| mark.metadata().ok()).any(|mark| mark.len() > 0)
    };
    wait_for("the picture to be drawn", || !is_marked());
    let signal = |name: &str| Command::new("kill").args([name, &window.app.0.id().to_string()]).status().unwrap();
    // It is stopped to be looked at, so that it cannot finish between the look and its end.
    wait_for("a picture under way", || {
        signal("-CONT");
        window.xdo("mousemove 690 320 click 4 sleep 0.1");
        signal("-STOP").success() && is_marked()
    });
    window.app.0.kill().and_then(|()| window.app.0.wait()).unwrap();
    let window = Window::open(&scratch, SCENE);
    wait_for("the reason", || window.stderr().contains("opens in local"));
}

#[test]
fn a_glaze_goes_on_the_part_that_was_clicked() {
    let scratch = with_material("base.albedo = 0.5");
    scratch.write(
        "pot.obj",
        "v 0 0 0\nv 0.1 0 0\nv 0 0.1 0\nv -9 -9 1\nv 9 -9 1\nv 0 9 1\nusemtl body\nf 1 2 3\nusemtl lid\nf 4 5 6\n",
    );
    let window = Window::open(&scratch, "pot.obj m.toml --env white");
    window.click([690, 320]);
    window.click(COBALT_UNDER_LIST);
    wait_for("the glaze", || window.is_edited());
    save(&window);
    let saved = scratch.read("m.toml");
    assert!(saved.contains("materials.lid") && value(&scratch, "m.toml", "/base/albedo/0") == 0.5, "{saved}");
}

#[test]
fn a_haze_whitens_dark_clay_and_is_undone_recovered_and_saved() {
    const FOLD: [u32; 2] = [100, 587];
    const CLAY: [u32; 2] = [20, 553];
    const HAZE_SLIDER: [u32; 2] = [225, 476];
    let scratch = with_material(&material(0.12, &[[1.5, 0.1, 1.0]]));
    let window = Window::open(&scratch, &format!("{SCENE} --lighting local"));
    let is_white = || window.color().into_iter().min() > Some(180);
    let clay = window.pixel(CLAY);
    window.click(FOLD);
    wait_for("the end of the panel", || {
        window.xdo("sleep 1 click --repeat 12 5 sleep 1");
        window.pixel(CLAY) != clay
    });
    window.edit(HAZE_SLIDER);
    wait_for("the haze", is_white);
    window.xdo("key ctrl+z");
    wait_for("the clay", || !is_white());
    window.xdo("key ctrl+shift+z");
    wait_for("the haze again", || is_white() && window.is_edited());
    let is_hazy = |file: &std::path::PathBuf| std::fs::read_to_string(file).is_ok_and(|text| text.contains("haze"));
    wait_for("the recovery file", || window.recovery_files().iter().any(is_hazy));
    save(&window);
    assert!(value(&scratch, "m.toml", "/coat/0/haze/0") > 20.0 && scratch.read("m.toml").contains("version = 3"));
}
