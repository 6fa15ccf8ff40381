//! `cargo xtask cost`: what each model's fragment shader costs on a real GPU's instruction set, with no such GPU.

mod radeon;

use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result};
use precompute::{Coat, Response, Scattering, Stack, Tables};
pub use radeon::compile;
use serde_json::Value;
use testkit::{CLEAR, Viewer, material, output};

const MODELS: [&str; 5] = ["gltf", "celadon", "paper", "openpbr", "weidlich-wilkie"];
const TEXTURED: &str = r#"
[base]
albedo = { texture = "albedo.png" }
[[coat]]
ior = { texture = "finish.png", channel = "r", range = [1.3, 1.9] }
alpha = { texture = "finish.png", channel = "g", range = [0.02, 0.4] }
transmittance = { texture = "tint.png" }
"#;

/// As most glTF files with a clearcoat are.
const ROUGHNESS_MAP: &str = r#"
[base]
color = { texture = "albedo.png" }
[[coat]]
alpha = 0.05
[[coat]]
relative = true
roughness = { texture = "finish.png", channel = "g" }
"#;

/// As the most elaborate of those files are.
const WORN_CLEARCOAT: &str = r#"
[base]
color = { texture = "albedo.png" }
metallic = { texture = "finish.png", channel = "b" }
[[coat]]
weight = { texture = "tint.png", channel = "r" }
roughness = { texture = "tint.png", channel = "g" }
[[coat]]
relative = true
roughness = { texture = "finish.png", channel = "g" }
"#;

fn radeon_driver() -> Result<PathBuf> {
    let listed = std::fs::read_dir("/usr/share/vulkan/icd.d").into_iter().flatten().flatten().map(|entry| entry.path());
    let found = listed.filter(|path| path.to_string_lossy().contains("radeon_icd")).max();
    found.context("Mesa's Radeon driver is not installed; on Debian or Ubuntu it is in mesa-vulkan-drivers")
}

pub fn statistics(viewer: &Viewer, options: &str) -> Result<Value> {
    let shader = viewer.path("shader.json");
    std::fs::write(&shader, viewer.run(&format!("shader {options}"))?)?;
    let mut compiler = Command::new(std::env::current_exe()?);
    compiler.env("VK_ICD_FILENAMES", radeon_driver()?).env("RADV_FORCE_FAMILY", "navi21").env("RADV_DEBUG", "nocache");
    Ok(serde_json::from_str(&output(compiler.env("NODEVICE_SELECT", "1").arg("compile").arg(shader))?)?)
}

pub fn run(bench: bool) -> Result<()> {
    let viewer = crate::places::viewer()?;
    for (phase, name) in (0u8..).zip(["albedo.png", "finish.png", "tint.png"]) {
        let wave = |x: u32, y: u32, channel: u8| {
            190.0 + 60.0 * (0.05 * x as f32 + f32::from(phase + 2 * channel)).sin() * (0.03 * y as f32).cos()
        };
        image::RgbImage::from_fn(1024, 1024, |x, y| [0, 1, 2].map(|channel| wave(x, y, channel) as u8).into())
            .save(viewer.path(name))?;
    }
    let coats = [(1.5, 0.1, CLEAR), (1.9, 0.2, [0.9, 0.8, 0.7])];
    let cases = [
        ("one coat", material([0.5; 3], &coats[..1]), "", &MODELS[..]),
        ("one coat, any value per pixel", material([0.5; 3], &coats[..1]), "--route coat", &MODELS[..2]),
        ("one coat, textured", TEXTURED.into(), "", &MODELS[..]),
        ("two coats", material([0.5; 3], &coats), "", &MODELS[..]),
        ("two coats, a roughness map", ROUGHNESS_MAP.into(), "", &MODELS[..2]),
        ("lacquered metal", material([0.5; 3], &coats).replace("[base]", "[base]\nmetallic = 1"), "", &MODELS[..2]),
        ("two coats, five maps", WORN_CLEARCOAT.into(), "", &MODELS[..2]),
        ("two coats, combined per pixel", ROUGHNESS_MAP.into(), "--route stack", &MODELS[..2]),
    ];

    println!("Fragment shaders for Radeon RX 6800 (navi21), under a sky with one spot.\n");
    println!(
        "| material | model | instructions | registers | texture reads | inverse throughput | ÷ gltf | instructions per light |{}",
        if bench { " min ms | ÷ gltf | ms per light |" } else { "" }
    );
    println!("|---|---|{}", "--:|".repeat(if bench { 9 } else { 6 }));
    for (case, material, route, models) in cases {
        let material = format!("{} {route} --env sky", viewer.material(&material)?);
        let timed = if models.len() < MODELS.len() { "--model celadon" } else { "" };
        let times = bench.then(|| viewer.run(&format!("bench --json --per-light {material} {timed}"))).transpose()?;
        let times = times.map(|report| serde_json::from_str::<Value>(&report)).transpose()?;
        let mut baseline = None;
        for &model in models {
            let counted = |lights: usize| {
                statistics(&viewer, &format!("--model {model} {material} {}", "--sun 1,2,3 ".repeat(lights)))
            };
            let (plain, lit) = (counted(0)?, counted(4)?);
            let number = |value: &Value| value.as_f64().context("the driver did not report a statistic");
            let throughput = number(&plain["Inverse Throughput"])?;
            let per_light = (number(&lit["Instructions"])? - number(&plain["Instructions"])?) / 4.0;
            let ratio = throughput / *baseline.get_or_insert(throughput);
            print!(
                "| {case} | `{model}` | {} | {} | {} | {throughput} | {ratio:.2} | {per_light:.0} |",
                plain["Instructions"], plain["VGPRs"], plain["Texture reads"]
            );
            if let Some(times) = times.as_ref().map(|report| &report["models"][model]) {
                print!(
                    " {:.1} | {:.2} | {:.1} |",
                    number(&times["min_ms"])?,
                    number(&times["ratio"])?,
                    number(&times["per_light_ms"])?
                );
            }
            println!();
        }
    }

    println!("\nSolving a stack on the CPU when it changes, median of 31:");
    for count in 1..=4 {
        let coat = |ior| Coat { ior, alpha: 0.3, transmittance: [0.9, 0.8, 0.7] };
        let stack = Stack {
            coats: [1.33, 2.2, 1.5, 1.9][..count].iter().copied().map(coat).collect(),
            scattering: Scattering::Multiple,
        };
        let mut times: [_; 31] = std::array::from_fn(|_| {
            let start = Instant::now();
            std::hint::black_box(Response::new(&stack, Tables::shipped()));
            start.elapsed()
        });
        times.sort();
        println!("  {count} coats: {:.2} ms", times[15].as_secs_f32() * 1e3);
    }
    Ok(())
}
