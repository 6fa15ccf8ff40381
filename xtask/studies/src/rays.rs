//! `cargo xtask rays`: what real-time light and the tracer cost, and the tracer beside Mitsuba's.

use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result};
use glam::{Vec3, Vec4};
use serde_json::Value;
use testkit::{Viewer, objects, output, scenes};

use crate::peers::{installed, measure, write_gltf};

const SIDE: u32 = 256;
/// The error that both tracers are timed to.
const WANTED: f32 = 0.05;
const CONVERGED_SAMPLES: u32 = 1024;

pub fn bench(viewer: &Viewer, options: &str) -> Result<Value> {
    Ok(serde_json::from_str(&viewer.run(&format!("bench {options} --json"))?)?)
}

fn frames(viewer: &Viewer) -> Result<()> {
    println!("| scene | `local` frame, ms | `cached`, ratio | `traced` reflections, ratio | solving the cache, ms |");
    println!("|---|--:|--:|--:|--:|");
    for name in ["cup", "bowl", "lacquer"] {
        let scene = scenes::write(viewer, name)? + " --model celadon --frames 8";
        let figure = |report: &Value, key: &str| report[key].as_f64().context("a figure is missing");
        let lightings = ["local", "realtime --reflections cached", "realtime"];
        let (mut frames, mut cache) = ([f64::INFINITY; 3], f64::INFINITY);
        // They take turns, so that a machine whose speed drifts treats them alike.
        for (at, lighting) in lightings.iter().enumerate().cycle().take(2 * lightings.len()) {
            let report = bench(viewer, &format!("{scene} --lighting {lighting}"))?;
            frames[at] = frames[at].min(figure(&report, "frame_ms")?);
            cache = cache.min(figure(&report, "cache_ms").unwrap_or(cache));
        }
        let [local, cached, traced] = frames;
        println!("| {name} | {local:.1} | {:.2} | {:.2} | {cache:.0} |", cached / local, traced / local);
    }
    Ok(())
}

/// The peak memory of tracing one sample of a scene, in MB. It needs GNU time.
pub fn traced_memory(viewer: &Viewer, scene: &str) -> Result<Option<f32>> {
    let (binary, render) =
        (viewer.binary.to_string_lossy(), format!("render {scene} --lighting traced --samples 1 -o out.png"));
    Ok(measure(viewer, &[&*binary].into_iter().chain(render.split(' ')).collect::<Vec<_>>())?.1)
}

fn hierarchies(viewer: &Viewer) -> Result<()> {
    println!("\n| triangles | building the BVH, s | peak memory of a traced render, MB |\n|--:|--:|--:|");
    for rows in [500, 866, 1581] {
        let scene = format!("{} --size 8x8", write_gltf(viewer, rows)?.display());
        let seconds = bench(viewer, &format!("{scene} --lighting traced --model gltf --frames 1"))?["bvh_ms"]
            .as_f64()
            .context("no time")?
            / 1e3;
        let memory = traced_memory(viewer, &scene)?;
        println!(
            "| {} | {seconds:.2} | {} |",
            4 * rows * rows,
            memory.map(|mb| format!("{mb:.0}")).unwrap_or_default()
        );
    }
    Ok(())
}

/// The same OBJ text with no negative index, which Mitsuba does not read.
fn counted_from_start(text: &str) -> String {
    let mut vertices = 0;
    let line = |line: &str| {
        vertices += i32::from(line.starts_with("v "));
        let word = |word: &str| match word.split_once('/').and_then(|(index, _)| index.parse::<i32>().ok()) {
            Some(index) => format!("{0}/{0}/{0}", vertices + 1 + index),
            None => word.to_owned(),
        };
        line.split(' ').map(word).collect::<Vec<_>>().join(" ") + "\n"
    };
    text.lines().map(line).collect()
}

/// The cup on its floor under two soft lights, for both renderers. Returns our options.
fn write_cup(viewer: &Viewer) -> Result<String> {
    let radiance = |x: usize, y: usize| {
        let near = |at: [usize; 2], reach: usize| f32::from(x.abs_diff(at[0]).max(y.abs_diff(at[1])) < reach);
        let grey = 0.15 + 40.0 * near([440, 70], 12) + 6.0 * near([200, 90], 20);
        (grey, grey, grey)
    };
    exr::prelude::write_rgb_file(viewer.path("room.exr"), 512, 256, radiance)?;
    // Mitsuba's picture starts a quarter of a turn later.
    exr::prelude::write_rgb_file(viewer.path("turned.exr"), 512, 256, |x, y| radiance((x + 128) % 512, y))?;
    viewer.write("object.obj", counted_from_start(&objects::cup()))?;
    viewer.write("floor.obj", counted_from_start(&objects::floor(2.0, 1)))?;
    viewer.write("cup.xml", include_str!("rays/cup.xml"))?;
    Ok(scenes::write(viewer, "cup")?.replace("studio", "room.exr")
        + &format!(" --scattering single --size {SIDE}x{SIDE}"))
}

/// The seconds and the samples that a tracer takes to come within [`WANTED`] of its own converged picture, less its
/// time for one sample, which is mostly starting up. Also returns that picture.
fn race(viewer: &Viewer, render: impl Fn(u32) -> Result<()>) -> Result<([f32; 3], Vec<Vec<Vec4>>)> {
    let timed = |samples: u32| {
        let start = Instant::now();
        render(samples)?;
        anyhow::Ok((start.elapsed().as_secs_f32(), viewer.read_exr("out.exr")?))
    };
    let ((_, truth), _, (startup, _)) = (timed(CONVERGED_SAMPLES)?, timed(1)?, timed(1)?);
    let mut earlier = Vec3::NAN;
    for samples in [4, 16, 64, 256] {
        let (seconds, picture) = timed(samples)?;
        // Between two runs, time and samples are taken to follow a power of the error.
        let now =
            Vec3::new(scenes::error(&picture, &truth, 1), (seconds - startup).max(1e-3), samples as f32).map(f32::ln);
        if now.x < WANTED.ln() {
            let at = earlier.lerp(now, (WANTED.ln() - earlier.x) / (now.x - earlier.x)).exp();
            return Ok(([at.z, at.y, startup], truth));
        }
        earlier = now;
    }
    anyhow::bail!("it never came within {WANTED}")
}

fn tracers(viewer: &Viewer) -> Result<()> {
    let cup = write_cup(viewer)?;
    let row = |name: &str, [samples, seconds, startup]: [f32; 3]| {
        println!("| {name} | {samples:.0} | {seconds:.1} | {startup:.1} |")
    };
    println!("\n| tracer | samples to reach 5% | seconds | starting, s |\n|---|--:|--:|--:|");
    let (figures, ours) = race(viewer, |samples| {
        viewer.run(&format!("render {cup} --lighting traced --samples {samples} -o out.exr")).map(drop)
    })?;
    row("`celadon`", figures);
    if !installed("mitsuba") {
        println!("Mitsuba is not installed; run `pip install mitsuba`, and install LLVM 17 or later");
        return Ok(());
    }
    let (figures, theirs) = race(viewer, |samples| {
        let words = format!("-m llvm_ad_rgb -D samples={samples} -D side={SIDE} -o out.exr cup.xml");
        output(Command::new("mitsuba").args(words.split(' ')).current_dir(viewer.path(""))).map(drop)
    })?;
    row("Mitsuba, `llvm_ad_rgb`", figures);
    println!("\nThe converged pictures differ by {:.1}%.", 100.0 * scenes::error(&ours, &theirs, 4));
    Ok(())
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Part {
    Frames,
    Hierarchies,
    Tracers,
}

pub fn run(parts: &[Part]) -> Result<()> {
    let viewer = crate::places::viewer()?;
    let all = [(Part::Frames, frames as fn(&Viewer) -> _), (Part::Hierarchies, hierarchies), (Part::Tracers, tracers)];
    all.into_iter()
        .filter(|(part, _)| parts.is_empty() || parts.contains(part))
        .try_for_each(|(_, study)| study(&viewer))
}
