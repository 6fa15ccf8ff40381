//! `cargo xtask peers`: whole jobs, beside other programs that do them, in one run.

use std::f32::consts::{PI, TAU};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::Result;
use glam::{Vec2, Vec3};
use serde_json::json;
use testkit::{Viewer, output};

const ROUNDS: usize = 3;
/// Of the globe that is drawn, which then has 16,000 triangles.
const FEW_ROWS: u32 = 64;

/// A sphere as a grid: points with their texture coordinates, and triangles.
fn globe(columns: u32, rows: u32) -> (Vec<(Vec3, Vec2)>, Vec<[u32; 3]>) {
    let point = |index: u32| {
        let uv =
            Vec2::new((index % (columns + 1)) as f32 / columns as f32, (index / (columns + 1)) as f32 / rows as f32);
        let ring = Vec2::from_angle(TAU * uv.x) * (PI * uv.y).sin();
        (Vec3::new(ring.y, (PI * uv.y).cos(), ring.x), uv)
    };
    let cell = |index: u32| {
        let (here, below) = (index + index / columns, index + index / columns + columns + 1);
        [[here, below, below + 1], [here, below + 1, here + 1]]
    };
    ((0..(columns + 1) * (rows + 1)).map(point).collect(), (0..columns * rows).flat_map(cell).collect())
}

/// 1.3 million triangles with coordinates and normals, or `bare` of both, as a scan is.
fn write_obj(path: &Path, bare: bool) -> Result<()> {
    let (points, triangles) = globe(1140, 570);
    let mut file = std::io::BufWriter::new(std::fs::File::create(path)?);
    points.iter().try_for_each(|(p, _)| writeln!(file, "v {:.5} {:.5} {:.5}", p.x, p.y, p.z))?;
    let dressed = if bare { &[] } else { &points[..] };
    dressed.iter().try_for_each(|(_, uv)| writeln!(file, "vt {:.4} {:.4}", uv.x, uv.y))?;
    dressed.iter().try_for_each(|(n, _)| writeln!(file, "vn {:.3} {:.3} {:.3}", n.x, n.y, n.z))?;
    for [a, b, c] in triangles.into_iter().map(|triangle| triangle.map(|index| index + 1)) {
        if bare { writeln!(file, "f {a} {b} {c}") } else { writeln!(file, "f {a}/{a}/{a} {b}/{b}/{b} {c}/{c}/{c}") }?;
    }
    Ok(file.flush()?)
}

/// 4 × rows² triangles with 2K colour and metallic-roughness textures, and a normal map if they are few.
pub fn write_gltf(viewer: &Viewer, rows: u32) -> Result<PathBuf> {
    let (points, triangles) = globe(2 * rows, rows);
    let vertices = points.iter().flat_map(|(p, uv)| [p.x, p.y, p.z, uv.x, uv.y]).flat_map(f32::to_le_bytes);
    let bytes: Vec<u8> =
        vertices.chain(triangles.as_flattened().iter().flat_map(|index| index.to_le_bytes())).collect();
    std::fs::write(viewer.path("globe.bin"), &bytes)?;
    for (name, middle) in [
        ("color.jpg", [170.0, 120.0, 90.0]),
        ("finish.jpg", [200.0, 110.0, 40.0]),
        ("normal.jpg", [128.0, 128.0, 215.0]),
    ] {
        let texel = |x: u32, y: u32| {
            middle.map(|middle: f32| (middle + 40.0 * (0.07 * x as f32).sin() * (0.05 * y as f32).cos()) as u8).into()
        };
        image::RgbImage::from_fn(2048, 2048, texel).save(viewer.path(name))?;
    }
    let (count, split) = (points.len(), 20 * points.len());
    let mut document = json!({
        "asset": { "version": "2.0" }, "scene": 0, "scenes": [{ "nodes": [0] }], "nodes": [{ "mesh": 0 }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "NORMAL": 0, "TEXCOORD_0": 1 }, "indices": 2, "material": 0 }] }],
        "materials": [{
            "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 }, "metallicRoughnessTexture": { "index": 1 } },
        }],
        "textures": [{ "source": 0 }, { "source": 1 }, { "source": 2 }],
        "images": [{ "uri": "color.jpg" }, { "uri": "finish.jpg" }, { "uri": "normal.jpg" }],
        "accessors": [
            { "bufferView": 0, "componentType": 5126, "count": count, "type": "VEC3", "min": [-1, -1, -1], "max": [1, 1, 1] },
            { "bufferView": 0, "byteOffset": 12, "componentType": 5126, "count": count, "type": "VEC2" },
            { "bufferView": 1, "componentType": 5125, "count": 3 * triangles.len(), "type": "SCALAR" },
        ],
        "bufferViews": [{ "buffer": 0, "byteLength": split, "byteStride": 20 }, { "buffer": 0, "byteOffset": split, "byteLength": bytes.len() - split }],
        "buffers": [{ "uri": "globe.bin", "byteLength": bytes.len() }],
    });
    if rows <= FEW_ROWS {
        document["materials"][0]["normalTexture"] = json!({ "index": 2 });
    }
    std::fs::write(viewer.path("globe.gltf"), document.to_string())?;
    Ok(viewer.path("globe.gltf"))
}

/// A 1K sky with a sun.
fn write_hdr(viewer: &Viewer) -> Result<PathBuf> {
    let texel = |x: u32, y: u32| {
        [0.4, 0.6, 1.0]
            .map(|sky| {
                sky * (1.0 - y as f32 / 600.0) + if x.abs_diff(700) + y.abs_diff(150) < 4 { 3000.0 } else { 0.0 }
            })
            .into()
    };
    image::Rgb32FImage::from_fn(1024, 512, texel).save(viewer.path("sky.hdr"))?;
    Ok(viewer.path("sky.hdr"))
}

pub fn installed(program: &str) -> bool {
    std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).any(|folder| folder.join(program).is_file())
}

/// The least seconds of a few runs, and the peak megabytes where GNU time can tell.
pub fn measure(viewer: &Viewer, words: &[&str]) -> Result<(f32, Option<f32>)> {
    let report = viewer.path("memory.txt").display().to_string();
    let timed = if cfg!(target_os = "linux") && installed("time") {
        vec!["time", "-f", "%M", "-o", &report]
    } else {
        Vec::new()
    };
    let words = [&timed[..], words].concat();
    let mut least = f32::INFINITY;
    for _ in 0..ROUNDS {
        let start = Instant::now();
        output(Command::new(words[0]).args(&words[1..]).current_dir(viewer.path("")))?;
        least = least.min(start.elapsed().as_secs_f32());
    }
    let kilobytes = std::fs::read_to_string(&report).ok().and_then(|text| text.trim().parse::<f32>().ok());
    Ok((least, kilobytes.map(|kilobytes| kilobytes / 1024.0)))
}

fn compare(viewer: &Viewer, job: &str, ours: &[&str], theirs: &[&str], peer: &str, package: &str) -> Result<()> {
    let show = |(seconds, memory): (f32, Option<f32>)| {
        format!("{seconds:.2} s{}", memory.map(|mb| format!(", {mb:.0} MB")).unwrap_or_default())
    };
    let ours = measure(viewer, &[&[&*viewer.binary.to_string_lossy()], ours].concat())?;
    if installed(peer) && installed(theirs[0]) {
        let theirs = measure(viewer, theirs)?;
        println!("| {job} | {} | {peer}: {} | {:.2} |", show(ours), show(theirs), ours.0 / theirs.0);
    } else {
        println!("| {job} | {} | {peer} is not installed; on Debian or Ubuntu, install {package} | |", show(ours));
    }
    Ok(())
}

pub fn run(gltf: Option<PathBuf>, hdr: Option<PathBuf>) -> Result<()> {
    let viewer = crate::places::viewer()?;
    let gltf = std::path::absolute(gltf.map_or_else(|| write_gltf(&viewer, FEW_ROWS), Ok)?)?.display().to_string();
    let hdr = std::path::absolute(hdr.map_or_else(|| write_hdr(&viewer), Ok)?)?.display().to_string();

    println!("| job | celadon | peer | ratio |\n|---|---|---|--:|");
    let hdri = format!("--hdri={hdr}");
    let f3d = ["xvfb-run", "--auto-servernum", "f3d", &gltf, &hdri, "--resolution=1280,720", "--output=f3d.png"];
    let f3d = if std::env::var_os("DISPLAY").is_some() { &f3d[2..] } else { &f3d[..] };
    compare(
        &viewer,
        "From start to a 720p PNG",
        &["render", &gltf, &hdr, "-o", "celadon.png"],
        f3d,
        "f3d",
        "f3d, xvfb and xauth",
    )?;
    for (bare, what) in [(false, ""), (true, " with no normals, which we make")] {
        write_obj(&viewer.path("globe.obj"), bare)?;
        let job =
            format!("Reading an OBJ of {} MB{what}", std::fs::metadata(viewer.path("globe.obj"))?.len() / 1_000_000);
        compare(
            &viewer,
            &job,
            &["info", "globe.obj"],
            &["assimp", "info", "globe.obj", "-r"],
            "assimp",
            "assimp-utils",
        )?;
    }
    Ok(())
}
