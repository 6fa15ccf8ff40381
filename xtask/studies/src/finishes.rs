//! `cargo xtask finishes`: what haze, anisotropy and a film add to a frame, and how long a haze takes to solve.

use std::time::Instant;

use anyhow::{Context, Result};
use glam::Vec3;
use precompute::Scattering;
use precompute::parameters::Slot;
use precompute::solver::{CoatDescription, Description, Values};
use serde_json::Value;

use crate::cost::statistics;

const COAT: &str = "[[coat]]\ntransmittance = [0.8, 0.9, 0.85]\n";
const METAL: &str = "[base]\nmetallic = 1\n[[coat]]\n[[coat]]\n";
const HAZE: &str = "haze = [2, 3, 4]\n";
const UNEVEN: &str = "thickness = { pattern = 'mottle', range = [0.2, 2] }\n";

/// Prints each finish's cost beside that of the same material without it.
fn print_frames() -> Result<()> {
    let viewer = crate::places::viewer()?;
    let number = |value: &Value| value.as_f64().context("a figure is missing");
    let cases = [
        ("haze", COAT.to_owned(), HAZE),
        ("haze, varying thickness", format!("{COAT}{UNEVEN}"), HAZE),
        ("anisotropy", COAT.to_owned(), "anisotropy = 0.6\n"),
        ("anisotropy, lacquered metal", METAL.to_owned(), "anisotropy = 0.6\n"),
        ("film", COAT.to_owned(), "film_thickness = 300\n"),
    ];
    println!("| finish | instructions without | with | ratio | inverse throughput, ratio | lavapipe, ratio |");
    println!("|---|--:|--:|--:|--:|--:|");
    for (name, plain, keys) in cases {
        viewer.write("0.toml", &plain)?;
        viewer.write("1.toml", plain + keys)?;
        let options = |which: usize| format!("--model celadon --env sky --material {which}.toml");
        let [without, with] = [statistics(&viewer, &options(0))?, statistics(&viewer, &options(1))?];
        let ratio = |key: &str| anyhow::Ok(number(&with[key])? / number(&without[key])?);
        // The two take turns, so that a change in the machine's load falls on both.
        let mut least = [f64::MAX; 2];
        for which in [0, 1, 0, 1] {
            let report = viewer.run(&format!("bench --json --size 640x360 {}", options(which)))?;
            least[which] =
                least[which].min(number(&serde_json::from_str::<Value>(&report)?["models"]["celadon"]["min_ms"])?);
        }
        println!(
            "| {name} | {} | {} | {:.2} | {:.2} | {:.2} |",
            without["Instructions"],
            with["Instructions"],
            ratio("Instructions")?,
            ratio("Inverse Throughput")?,
            least[1] / least[0]
        );
    }
    Ok(())
}

/// The median time in milliseconds to solve a stack whose top coat has a coloured haze.
fn time_solving(coats: usize, thickness: Option<[f32; 2]>) -> f32 {
    let coat = |haze: Vec3, ior: f32, thickness| CoatDescription {
        values: Slot::COAT.map(|slot| match slot {
            Slot::Ior => Values::constant(Vec3::splat(ior)),
            Slot::Haze => Values::constant(haze),
            Slot::Thickness => Values { range: thickness, ..Values::default_of(slot) },
            _ => Values::default_of(slot),
        }),
        ..CoatDescription::default()
    };
    // Each run has another depth, as each step of a slider has.
    let mut times: [_; 15] = std::array::from_fn(|run| {
        let top = coat(Vec3::new(2.0, 3.0, 4.0) + run as f32, 1.5, thickness);
        let description = Description {
            base: Slot::BASE.map(Values::default_of),
            coats: [top]
                .into_iter()
                .chain([1.9, 1.33, 2.2].map(|ior| coat(Vec3::ZERO, ior, None)))
                .take(coats)
                .collect(),
            scattering: Scattering::Multiple,
        };
        let start = Instant::now();
        std::hint::black_box(description.plan().solve());
        start.elapsed()
    });
    times.sort();
    times[7].as_secs_f32() * 1e3
}

pub fn run() -> Result<()> {
    println!("| coats | solving an even haze, ms | with a varying thickness, ms |\n|--:|--:|--:|");
    for coats in 1..=4 {
        println!("| {coats} | {:.1} | {:.1} |", time_solving(coats, None), time_solving(coats, Some([0.1, 3.0])));
    }
    println!();
    print_frames()
}
