//! The commands and the window on a GPU that fails. The `failing-gpu` crate is its driver.

use std::rc::Rc;

use testkit::grey_material as material;

use crate::Scratch;
use crate::desktop::{IOR_SLIDER, Window, wait_for};

const SCENE: &str = "m.toml --shape sphere --env white";

/// Runs a command with ever later failures, until it ends before one comes. Returns how many it met.
fn fail_until_done(words: &str, file: &str, amounts: impl Iterator<Item = u32>, cause: &str) -> usize {
    let scratch = Scratch::new();
    scratch.write("rows.csv", "cos_in,cos_out,phi\n1,1,0\n");
    scratch.write("kept.png", "earlier");
    let succeeds = |amount: u32| {
        scratch.write(file, amount.to_string());
        let output = scratch.on_test_driver(words).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        if !output.status.success() {
            let is_clear =
                message.lines().last().is_some_and(|line| line.contains(cause)) && !message.contains("panicked");
            assert!(output.status.code() == Some(1) && is_clear, "{words} at {amount}: {output:?}");
            assert!(output.stdout.is_empty() && scratch.read("kept.png") == "earlier");
        }
        output.status.success()
    };
    amounts.take(200).position(succeeds).unwrap()
}

const COMMANDS: [&str; 3] = [
    "render -o kept.png --size 64x64 --env white --compare reference --samples 2",
    "eval rows.csv",
    "bench --size 16x16 --env white --shape tile --frames 1 --model gltf",
];

#[test]
fn a_lost_device_ends_each_command_with_its_cause_and_leaves_earlier_output() {
    for words in COMMANDS {
        assert!(fail_until_done(words, "gpu-lose", 0.., "lost") >= 8);
    }
}

#[test]
fn so_does_running_out_of_memory() {
    for words in COMMANDS {
        assert!(fail_until_done(words, "gpu-memory", (0..).step_by(4), "memory") >= 2);
    }
}

fn edited_window() -> Window {
    let scratch = Rc::new(Scratch::new());
    scratch.write("m.toml", material(0.5, &[[1.0, 0.1, 1.0]]));
    let window = Window::open_with(&scratch, scratch.on_test_driver(SCENE));
    let before = window.rendered(SCENE);
    window.edit(IOR_SLIDER);
    wait_for("a darker sphere", || !window.shows(before, 12));
    window
}

fn lose_device(window: &Window) {
    window.scratch.write("gpu-lose", "0");
    wait_for("the loss", || {
        window.xdo("mousemove 20 20 mousemove 30 30").is_empty() && !window.scratch.path("gpu-lose").exists()
    });
}

/// The edit and its history are still there, and the picture follows them.
#[track_caller]
fn assert_carries_on(window: &Window) {
    wait_for("a new device", || window.title() == "sphere, m.toml * - Celadon");
    window.xdo("key ctrl+z");
    let unedited = window.rendered(SCENE);
    wait_for("undo", || window.shows(unedited, 2) && !window.is_edited());
    window.xdo("key ctrl+shift+z");
    wait_for("redo", || !window.shows(unedited, 12) && window.is_edited());
    assert!(!window.stderr().contains("panicked"), "{}", window.stderr());
}

#[test]
fn the_window_opens_a_new_device_and_carries_on() {
    let window = edited_window();
    for losses in 1..=2 {
        lose_device(&window);
        wait_for("the message", || window.stderr().matches("the GPU was lost").count() >= losses);
        assert_carries_on(&window);
    }
}

#[test]
fn with_no_new_device_the_window_says_so_and_keeps_the_edits() {
    let window = edited_window();
    window.scratch.write("gpu-absent", "");
    lose_device(&window);
    wait_for("the message", || {
        window.title().starts_with("The GPU has failed") && window.stderr().contains("cannot open")
    });
    assert_eq!(window.recovery_files().len(), 1);
    std::fs::remove_file(window.scratch.path("gpu-absent")).unwrap();
    assert_carries_on(&window);
}

#[test]
fn the_panels_answer_while_a_pipeline_is_being_built() {
    let window = edited_window();
    window.scratch.write("gpu-stall", "");
    window.xdo("key e");
    wait_for("the build", || window.scratch.path("gpu-stalled").exists());
    window.xdo("key ctrl+z");
    wait_for("undo", || !window.is_edited());
    window.xdo("key e key ctrl+shift+z");
    std::fs::remove_file(window.scratch.path("gpu-stall")).unwrap();
    assert_carries_on(&window);
}
