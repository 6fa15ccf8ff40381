//! `cargo xtask pieces`: what zones cost, how fast one of many objects drags, and the memory of many instances.

use anyhow::{Context, Result};
use glam::{Affine3A, Vec3};
use serde_json::{Value, json};
use testkit::desktop::Desktop;
use testkit::{Viewer, objects};

use crate::frames::{PANELS, SMALL, drag_rate, wait_for_picture};
use crate::peers::write_gltf;
use crate::rays::{bench, traced_memory};

/// Each zone's preset and its other keys.
const ZONES: [(&str, &str); 4] = [
    ("satin-white", "side = 'inside'"),
    ("ash-glaze", "side = 'outside'\nheight = [0.25, 1]\ndrips = 0.5"),
    ("longquan-celadon", "side = 'outside'\nheight = [0.65, 1]\ndrips = 0.5"),
    ("gilding", "height = [0.97, 1]"),
];
const BODY: &str = "stoneware";

fn zones(viewer: &Viewer) -> Result<()> {
    let zones = ZONES.map(|(name, keys)| format!("[[zone]]\nmaterial = '{name}'\n{keys}\n")).concat();
    let zoned = include_str!("../../../assets/presets/stoneware.toml").to_owned() + &zones;
    viewer.write("zoned.toml", &zoned)?;
    viewer.write("masked.toml", zoned.replace("height = [0.65, 1]\ndrips = 0.5", "mask = { pattern = 'mottle' }"))?;
    let materials: Vec<_> = ["zoned.toml", "masked.toml", BODY].into_iter().chain(ZONES.map(|zone| zone.0)).collect();
    let mut times = vec![f64::INFINITY; materials.len()];
    // They take turns, so that a machine whose speed drifts treats them alike.
    for (at, material) in materials.iter().enumerate().cycle().take(2 * materials.len()) {
        let report = bench(viewer, &format!("--shape mug --eye 1,2,3 --model celadon --material {material}"))?;
        times[at] = times[at].min(report["models"]["celadon"]["min_ms"].as_f64().context("no time")?);
    }
    let dearest = times[2..].iter().copied().fold(0.0, f64::max);
    let [plain, masked] = [times[0] / dearest, times[1] / dearest];
    println!("Four zones cost {plain:.2} times their dearest material, and {masked:.2} times if one has a mask.");
    Ok(())
}

/// Fifty balls of 20,000 triangles. The first is larger and stands in front, with its foot at the origin.
fn drags(viewer: &Viewer) -> Result<()> {
    const SIDES: usize = 142;
    const PIECE_TAB: &str = "284 42";
    /// It crosses the first ball, and none of its handles.
    const ROW: u32 = 300;
    let place = |number: u8| match number.checked_sub(1) {
        None => Affine3A::from_scale(Vec3::splat(3.0)) * Affine3A::from_translation(Vec3::Y),
        Some(number) => {
            let [column, row] = [number % 7, number / 7].map(f32::from);
            Affine3A::from_translation(Vec3::new(2.5 * column - 7.5, 1.0, -2.5 * row - 4.0))
        }
    };
    let (mut whole, mut set) = (String::new(), String::new());
    for number in 0..50 {
        let ball = objects::ball(SIDES, place(number));
        viewer.write(&format!("{number}.obj"), &ball)?;
        (whole, set) = (whole + &ball, set + &format!("[[object]]\nmesh = '{number}.obj'\nmaterial = 'celadon'\n"));
    }
    viewer.write("whole.obj", whole)?;
    viewer.write("set.toml", set)?;
    let rate = |file: &str| {
        // Its own state folder, so that it offers to restore nothing.
        let (desktop, state) = (Desktop::start(SMALL)?, viewer.path(&format!("{file}.state")));
        let material = if file.ends_with("obj") { "--material celadon" } else { "" };
        let words = format!("{file} {material} --lighting realtime --ortho 30 --eye 0,20,20 --target 0,0,0");
        let _window = desktop.open(viewer.command(&words).env("XDG_STATE_HOME", state), 1.0)?;
        wait_for_picture(&desktop)?;
        desktop.xdo(&format!("sleep 5 mousemove {PIECE_TAB} sleep 1 click 1"))?;
        drag_rate(&desktop, [PANELS[0].midpoint(SMALL[0]), SMALL[1] / 2], ROW)
    };
    let (whole, set) = (rate("whole.obj")?, rate("set.toml")?);
    println!("Moving one of 50 objects shows {set:.1} pictures a second, and orbiting them as one mesh {whole:.1}.");
    Ok(())
}

fn instances(viewer: &Viewer) -> Result<()> {
    const COUNT: u32 = 100_000;
    let path = write_gltf(viewer, 5)?;
    let mut document: Value = serde_json::from_slice(&std::fs::read(&path)?)?;
    let node = |at: u32| json!({ "mesh": 0, "translation": [3 * (at % 316), 0, 3 * (at / 316)] });
    document["nodes"] = (0..COUNT).map(node).collect();
    document["scenes"][0]["nodes"] = (0..COUNT).collect();
    std::fs::write(&path, document.to_string())?;
    let memory = traced_memory(viewer, &format!("{} --size 8x8", path.display()))?;
    println!("Tracing {COUNT} instances of 100 triangles peaks at {:.0} MB.", memory.context("install GNU time")?);
    Ok(())
}

pub fn run() -> Result<()> {
    let viewer = crate::places::viewer()?;
    [zones, drags, instances].iter().try_for_each(|study| study(&viewer))
}
