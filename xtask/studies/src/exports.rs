//! `cargo xtask exports`: how large `convert`'s files are, and how long it takes to unwrap and bake a large mesh.

use std::time::Instant;

use anyhow::Result;
use glam::Affine3A;
use testkit::objects;

pub fn run() -> Result<()> {
    let viewer = crate::places::viewer()?;
    viewer.write("jar.obj", objects::without_uvs(&objects::jar()))?;
    viewer.write("ball.obj", objects::without_uvs(&objects::ball(1000, Affine3A::IDENTITY)))?;
    println!("| mesh | options | MB | seconds |\n|---|---|--:|--:|");
    for (mesh, options) in [
        ("jar", "--material red-lacquer"),
        ("jar", "--material guan-crackle"),
        ("jar", "--material guan-crackle --bake-format webp"),
        ("jar", "--material guan-crackle --bake-format png"),
        ("ball", "--material guan-crackle"),
    ] {
        let start = Instant::now();
        viewer.run(&format!("convert {mesh}.obj {options} -o out.glb"))?;
        let megabytes = std::fs::metadata(viewer.path("out.glb"))?.len() as f64 / 1e6;
        println!("| {mesh} | `{options}` | {megabytes:.1} | {:.1} |", start.elapsed().as_secs_f32());
    }
    Ok(())
}
