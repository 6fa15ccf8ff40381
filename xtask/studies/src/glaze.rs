//! `cargo xtask glaze`: what pooling and each pattern add to a frame.

use anyhow::{Context, Result};
use serde_json::Value;

use crate::cost::statistics;
use crate::peers::write_gltf;

pub fn run() -> Result<()> {
    let viewer = crate::places::viewer()?;
    let coat = |keys: &str| format!("[[coat]]\ntransmittance = [0.8, 0.9, 0.85]\n{keys}\n");
    let albedo = |pattern: &str| format!("[base]\nalbedo = {{ pattern = \"{pattern}\" }}\n{}", coat(""));
    let mut cases = vec![("one plain coat".to_owned(), coat("")), ("pooling".into(), coat("pooling = 1"))];
    cases.extend(
        ["crackle", "speckle", "streaks", "mottle", "flakes", "oil-spots", "crystals", "runs", "fur"]
            .map(|pattern| (format!("`{pattern}` in ρ"), albedo(pattern))),
    );
    cases.push(("`ripple` in the normal".into(), albedo("ripple").replace("albedo", "normal")));
    cases.push(("`longquan-celadon`".into(), include_str!("../../../assets/presets/longquan-celadon.toml").into()));

    println!("| material | instructions | added | min ms | added |\n|---|--:|--:|--:|--:|");
    let number = |value: &Value| value.as_f64().context("a figure is missing");
    let mut plain = None;
    for (name, material) in cases {
        let options = format!("--model celadon {}", viewer.material(&material)?);
        let times: Value = serde_json::from_str(&viewer.run(&format!("bench --json {options}"))?)?;
        let instructions = number(&statistics(&viewer, &options)?["Instructions"])?;
        let time = number(&times["models"]["celadon"]["min_ms"])?;
        let (fewest, least) = *plain.get_or_insert((instructions, time));
        println!("| {name} | {instructions} | {} | {time:.1} | {:.1} |", instructions - fewest, time - least);
    }
    let (mesh, material) = (write_gltf(&viewer, 500)?, viewer.material(&coat("pooling = 1"))?);
    let report =
        viewer.run(&format!("bench --json {} {material} --model gltf --size 8x8 --frames 1", mesh.display()))?;
    println!(
        "\nThe curvature of a million triangles takes {:.0} ms.",
        number(&serde_json::from_str::<Value>(&report)?["pooling_ms"])?
    );
    Ok(())
}
