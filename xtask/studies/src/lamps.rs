//! `cargo xtask lamps`: what each kind of lamp costs, beside glTF's model under the same lamp.

use anyhow::{Context, Result};
use serde_json::Value;
use testkit::{CLEAR, material};

use crate::cost::statistics;
use crate::rays::bench;

/// A point is a spot whose cone is wide open, so the two share their code.
const LAMPS: [(&str, &str); 3] =
    [("sun", "kind='sun'"), ("point or spot", "kind='spot',outer=80"), ("rectangle", "kind='rectangle',size=[2,1]")];

pub fn run() -> Result<()> {
    let viewer = crate::places::viewer()?;
    let coats = [(1.5, 0.1, CLEAR), (1.9, 0.2, [0.9, 0.8, 0.7])];
    let number = |value: &Value| value.as_f64().context("a figure is missing");
    println!("| material | lamp | instructions | `gltf`'s | ratio | whole shader, ratio | lavapipe, ratio |");
    println!("|---|---|--:|--:|--:|--:|--:|");
    for (name, count) in [("one coat", 1), ("two coats", 2)] {
        let unlit = format!("{} --env sky", viewer.material(&material([0.5; 3], &coats[..count]))?);
        let counted = |options: &str| {
            let of = |model: &str| number(&statistics(&viewer, &format!("--model {model} {options}"))?["Instructions"]);
            anyhow::Ok([of("celadon")?, of("gltf")?])
        };
        let without = counted(&unlit)?;
        for (lamp, keys) in LAMPS {
            let lit = format!("{unlit} --light {keys},position=[1,2,3]");
            let with = counted(&lit)?;
            let [own, baseline] = [0, 1].map(|model| with[model] - without[model]);
            let timed = bench(&viewer, &format!("{lit} --model celadon --size 640x360"))?;
            let ratios = [own / baseline, with[0] / with[1], number(&timed["models"]["celadon"]["ratio"])?];
            println!(
                "| {name} | {lamp} | {own} | {baseline} | {} |",
                ratios.map(|own| format!("{own:.2}")).join(" | ")
            );
        }
    }
    Ok(())
}
