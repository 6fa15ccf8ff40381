//! `celadon selftest`, with the shipped shaders and with wrong ones.

use std::path::Path;

use renderer::{Choice, Lighting, Model, Route};

use crate::Scratch;

#[test]
fn it_passes_and_reports_every_route_model_and_lighting() {
    let report = Scratch::new().run("selftest");
    let passed = |words: String| report.lines().any(|line| line.starts_with("| ok") && line.contains(&words));
    for lighting in Lighting::ALL.iter().map(|lighting| lighting.name()) {
        assert!(Route::ALL.iter().all(|route| passed(format!("route {}, {lighting}", route.name()))), "{report}");
        let others = Model::ALL.iter().filter(|&&model| model != Model::Celadon);
        let mut drawn = others.filter(|model| !model.is_stochastic() || lighting != "realtime");
        assert!(drawn.all(|model| passed(format!("model {}, {lighting}", model.name()))), "{report}");
    }
    let parts = ["| Adapter |", "| Largest buffer |", "timestamps:", "| two coats |", "None of"];
    assert!(parts.iter().all(|part| report.contains(part)) && !report.contains("FAILED"), "{report}");
}

fn copy_folder(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().flatten() {
        match entry.path().is_dir() {
            true => copy_folder(&entry.path(), &to.join(entry.file_name())),
            false => _ = std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap(),
        }
    }
}

/// Only a debug build reads shaders from a folder.
#[cfg(debug_assertions)]
#[test]
fn it_fails_when_a_shader_is_wrong() {
    let scratch = Scratch::new();
    // Each file, a slip in it, and the checks to run.
    for (file, right, wrong, only) in [
        ("passes/mesh.wesl", "diffuse * frame.show.y", "0.9 * diffuse * frame.show.y", "route coat, local"),
        ("passes/trace/shade.wesl", "light.radiance / light.pdf", "0.9 * light.radiance / light.pdf", "coat, traced"),
        ("passes/compose.wesl", "radiance * composition.exposure;", "radiance;", "display"),
    ] {
        copy_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shaders"), &scratch.path("shaders"));
        let name = format!("shaders/{file}");
        let text = std::fs::read_to_string(scratch.path(&name)).unwrap();
        assert!(text.contains(right), "{file} no longer holds `{right}`");
        scratch.write(&name, text.replace(right, wrong));
        let output = scratch.command("selftest --only").arg(only).env("CELADON_SHADERS", "shaders").output().unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        let failure = report.lines().find(|line| line.starts_with("| FAILED"));
        assert!(
            output.status.code() == Some(1) && failure.is_some_and(|line| line.contains("% off")),
            "{file}: {report}"
        );
    }
    assert_eq!(scratch.attempt("selftest --only nonsense").status.code(), Some(2));
}
