//! The command line's contract: output formats, exit statuses and messages.

use serde_json::{Value, json};

use crate::Scratch;

fn report(scratch: &Scratch, words: &str) -> Value {
    serde_json::from_str(&scratch.run(words)).unwrap()
}

#[test]
fn info_describes_a_mesh_and_fills_in_a_materials_defaults() {
    let scratch = Scratch::new();
    scratch.write("a.obj", "v 0 0 0\nv 0.1 0 0\nv 0 2 -3\nf 1 2 3\nf 1 1 1\n");
    let expected = json!({ "triangles": 2, "min": [0.0, 0.0, -3.0], "max": [0.1, 2.0, 0.0], "materials": ["default"], "warnings": [] });
    assert_eq!(report(&scratch, "info a.obj --json"), expected);
    scratch.write("a.toml", "[[coat]]\nalpha = 0.3");
    let material = report(&scratch, "info a.toml --json");
    assert_eq!([&material["scattering"], &material["base"]["albedo"]], [&json!("multiple"), &json!([0.5, 0.5, 0.5])]);
    assert_eq!([&material["coat"][0]["ior"], &material["coat"][0]["alpha"]], [1.5, 0.3]);
    assert!(scratch.run("info tenmoku").contains("coat.1.ior"));
}

#[test]
fn bench_reports_every_real_time_model() {
    let report = report(&Scratch::new(), "bench --json --size 64x36 --frames 2");
    let models = report["models"].as_object().unwrap();
    assert_eq!(models.keys().collect::<Vec<_>>(), ["celadon", "gltf", "openpbr", "paper", "weidlich-wilkie"]);
    assert!(models.values().all(
        |times| 0.0 < times["min_ms"].as_f64().unwrap() && times["min_ms"].as_f64() <= times["median_ms"].as_f64()
    ));
    assert!(Scratch::new().run("adapters").contains(report["adapter"].as_str().unwrap()));
}

#[test]
fn failures_have_their_status_name_their_cause_and_leave_the_earlier_picture() {
    let scratch = Scratch::new();
    scratch.write("kept.png", "earlier");
    scratch.write("cut.hdr", "#?RADIANCE\n");
    for (words, status, cause) in [
        ("render -o kept.png gone.glb", 1, "gone.glb"),
        ("render -o kept.png cut.hdr", 1, "cut.hdr"),
        ("render -o gone/a.png", 1, "folder"),
        ("render -o kept.png --ior 9", 2, "0.25 to 4"),
        ("render -o kept.png --size 0x0", 2, "1280x720"),
        ("render -o kept.png --material tenmokku", 2, "tenmoku"),
        ("render -o kept.png --material overglaze --ior 0.25", 2, "ratio"),
        ("render -o kept.png --adapter 99", 2, "celadon adapters"),
        ("render -o kept.png --eye 1,1,1 --target 1,1,1", 2, "--eye"),
        ("render -o kept.png a.fbx", 2, ".obj"),
        ("render -o kept.gif", 2, ".png"),
        ("rendr -o kept.png", 2, "did you mean `render`"),
        ("oxblood", 2, "--material oxblood"),
        ("render -o kept.png --coat oxblod", 2, "oxblood"),
        ("render -o kept.png --turntable 0", 2, "1..=9999"),
        ("eval gone.csv", 1, "gone.csv"),
        ("--env stduio", 2, "studio"),
    ] {
        let output = scratch.attempt(words);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(status) && message.contains(cause) && output.stdout.is_empty(),
            "{words}: {message}"
        );
    }
    assert_eq!(std::fs::read(scratch.path("kept.png")).unwrap(), b"earlier");
}

#[test]
#[cfg(target_os = "linux")]
fn with_no_display_or_no_adapter_it_says_what_to_do() {
    let scratch = Scratch::new();
    let no_display = scratch.command("").env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").output().unwrap();
    let no_driver = scratch
        .command("render -o a.png")
        .env("VK_ICD_FILENAMES", "none")
        .env("VK_DRIVER_FILES", "none")
        .output()
        .unwrap();
    for (output, remedy) in [(no_display, "celadon render"), (no_driver, "mesa-vulkan-drivers")] {
        assert!(
            output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains(remedy),
            "{output:?}"
        );
    }
}

#[test]
fn it_documents_itself() {
    let scratch = Scratch::new();
    assert_eq!(scratch.run("--version").trim(), concat!("celadon ", env!("CARGO_PKG_VERSION")));
    assert!(scratch.run("--help").contains("Examples:") && scratch.run("completions bash").contains("--transmittance"));
    scratch.run("manual -o man");
    assert!(std::fs::read_to_string(scratch.path("man/celadon-render.1")).unwrap().contains("output"));
}
