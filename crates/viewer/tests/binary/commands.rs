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

/// The status and the message of a command that a shell starts after this preamble.
#[cfg(target_os = "linux")]
fn under(scratch: &Scratch, preamble: &str, words: &str) -> (Option<i32>, String) {
    let (mut shell, script) = (std::process::Command::new("sh"), format!("{preamble}; exec \"$0\" {words}"));
    let output =
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_celadon")]).current_dir(scratch.path("")).output().unwrap();
    (output.status.code(), String::from_utf8_lossy(&output.stderr).into())
}

#[test]
#[cfg(target_os = "linux")]
fn too_little_memory_a_full_disk_and_a_full_stderr_end_without_a_panic() {
    let scratch = Scratch::new();
    let (status, message) = under(&scratch, "ulimit -v 3000000", "render --size 16384x16384 -o a.exr");
    assert!(status == Some(1) && message.contains("memory") && !message.contains("panic"), "{status:?} {message}");
    let (status, message) = under(&scratch, "trap '' XFSZ; ulimit -f 1", "export --lang wgsl -o shaders");
    assert!(status == Some(1) && message.contains("space") && !message.contains("writable"), "{message}");
    scratch.write("a.obj", "mtllib gone.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    assert_eq!(under(&scratch, "exec 2>/dev/full", "render a.obj --size 8x8 -o a.png").0, Some(0));
    assert_eq!(under(&scratch, "exec 2>/dev/full", "info gone.obj").0, Some(1));
    // It is found before the mesh is looked for.
    assert!(under(&scratch, "true", "render gone.obj -o /proc/a.png").1.contains("cannot be written"));
}

#[test]
fn no_command_writes_over_a_picture_that_it_reads() {
    let scratch = Scratch::new();
    image::RgbImage::new(2, 2).save(scratch.path("a-0002.png")).unwrap();
    let texture = std::fs::read(scratch.path("a-0002.png")).unwrap();
    scratch.write("m.toml", "coat = [{ alpha = { texture = 'a-0002.png' } }]");
    scratch.write("a.mtl", "newmtl m\nmap_Kd a-0002.png");
    scratch.write("a.obj", "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1\n");
    for input in ["m.toml", "--material m.toml", "--coat m.toml", "a.obj", "a.obj --material oxblood"] {
        for output in ["-o ./a-0002.png", "-o a.png --turntable 3"] {
            assert_eq!(
                scratch.attempt(&format!("render {input} {output} --size 8x8")).status.code(),
                Some(2),
                "{input}"
            );
        }
    }
    assert_eq!(std::fs::read(scratch.path("a-0002.png")).unwrap(), texture);
}

#[test]
fn a_turntable_or_an_export_that_fails_half_way_replaces_nothing() {
    let scratch = Scratch::new();
    for words in ["render --size 8x8 --turntable 3 -o out/a.png", "export --lang wgsl -o out"] {
        std::fs::create_dir(scratch.path("out")).unwrap();
        scratch.run(words);
        let list = || std::fs::read_dir(scratch.path("out")).unwrap().map(|entry| entry.unwrap().path());
        let files: Vec<_> = list().filter(|path| path.is_file()).collect();
        for blocked in &files {
            files.iter().for_each(|file| std::fs::write(file, "earlier").unwrap());
            std::fs::remove_file(blocked).and_then(|()| std::fs::create_dir(blocked)).unwrap();
            assert_eq!(scratch.attempt(words).status.code(), Some(1));
            assert!(list().filter(|path| path.is_file()).all(|file| std::fs::read(file).unwrap() == b"earlier"));
            std::fs::remove_dir(blocked).unwrap();
        }
        std::fs::remove_dir_all(scratch.path("out")).unwrap();
    }
}

#[test]
fn a_name_cannot_drive_the_terminal() {
    let scratch = Scratch::new();
    scratch.write("a.obj", "mtllib \x1b[2J.mtl\nusemtl a\x1b[31mb\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    let said = [scratch.attempt("info a.obj").stdout, scratch.attempt("render a.obj --size 8x8 -o a.png").stderr];
    assert!(said.iter().all(|text| !text.contains(&0x1b) && String::from_utf8_lossy(text).contains(r"\u{1b}[")));
}
