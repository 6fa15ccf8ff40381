//! The published table of whole scenes: each lighting's error against the reference, path-traced.

use anyhow::Result;
use glam::{Vec2, Vec3, Vec4};

use crate::{CLEAR, Truth, Viewer, box_means, material, objects, relative_error};

/// Each row's name, and the options that draw it.
pub const ROWS: [(&str, &str); 5] = [
    ("`local`", "--lighting local"),
    ("`realtime`", "--lighting realtime"),
    ("`realtime`, `--reflections cached`", "--lighting realtime --reflections cached"),
    ("`realtime`, `gltf` in the same colour", "--lighting realtime --model gltf --match-color"),
    ("`traced`", "--lighting traced --samples 64"),
];
/// The scenes' names.
pub const SCENES: [&str; 6] = ["cup", "bowl", "chain", "brass", "lacquer", "tenmoku"];
/// Pictures are averaged over squares of this many pixels, which takes most of the tracer's noise out.
const SQUARE: usize = 4;

/// Error in percent, for each of [`ROWS`] and each of [`SCENES`].
pub type Table = [[f32; SCENES.len()]; ROWS.len()];

/// Writes one of [`SCENES`], and returns the options that draw it at any size.
pub fn write(viewer: &Viewer, name: &str) -> Result<String> {
    let bowl = || objects::vessel(Vec2::new(1.0, 0.65), 0.05, 2.4);
    let brass = "[base]\nalbedo = [0.9, 0.7, 0.35]\nmetallic = 1\n[[coat]]\nalpha = 0.1\n".to_owned();
    let (object, look, environment) = match name {
        "cup" => (objects::cup(), material([0.9, 0.88, 0.82], &[(1.5, 0.05, CLEAR)]), "studio"),
        "bowl" => (bowl(), material([0.9, 0.9, 0.8], &[(1.5, 0.1, [0.7, 0.92, 0.85])]), "sky"),
        "chain" => (objects::chain(), material([0.7, 0.15, 0.08], &[(1.5, 0.25, CLEAR)]), "studio"),
        "lacquer" => (objects::cup(), material([0.02; 3], &[(1.55, 0.03, CLEAR)]), "studio"),
        "tenmoku" => (bowl(), material([0.5, 0.3, 0.15], &[(1.55, 0.06, [0.45, 0.3, 0.2])]), "softboxes"),
        _ => (bowl(), brass, "studio"),
    };
    // A pale floor would outweigh a dark object in the error, so those stand on a dark, polished one.
    let (grey, coat) = if SCENES[4..].contains(&name) { (0.06, (1.5, 0.08, CLEAR)) } else { (0.6, (1.3, 0.5, CLEAR)) };
    let floor = material([grey; 3], &[coat]).replace("[base", "[materials.floor.base");
    viewer.write(&format!("{name}.obj"), format!("usemtl object\n{object}usemtl floor\n{}", objects::floor(2.0, 1)))?;
    viewer.write(&format!("{name}.toml"), look + &floor.replace("[[coat", "[[materials.floor.coat"))?;
    Ok(format!("{name}.obj {name}.toml --env {environment} --eye 1.2,2.9,3.1 --target 0,0.4,0"))
}

/// A picture's error over the squares of this many pixels that the truth covers wholly.
pub fn error(picture: &[Vec<Vec4>], truth: &[Vec<Vec4>], side: usize) -> f32 {
    let pairs = box_means(picture, side).into_iter().zip(box_means(truth, side)).filter(|(_, truth)| truth.w > 0.999);
    let (values, truth): (Vec<Vec3>, Vec<Vec3>) = pairs.map(|(own, truth)| (own.truncate(), truth.truncate())).unzip();
    relative_error(values, truth)
}

/// Every scene in every row.
pub fn measure(viewer: &Viewer) -> Result<Table> {
    let mut table = Table::default();
    for (column, name) in SCENES.into_iter().enumerate() {
        let scene = write(viewer, name)? + " --size 96x96";
        let truth = Truth { name, samples: 256, is_checked: column == 1 };
        let truth = truth.picture(viewer, &format!("{scene} --lighting traced"), SQUARE)?;
        for (errors, (_, options)) in table.iter_mut().zip(ROWS) {
            errors[column] = 100.0 * error(&viewer.render(&format!("{scene} {options}"))?, &truth, SQUARE);
        }
    }
    Ok(table)
}

/// The table as the docs have it.
pub fn markdown(table: &Table) -> String {
    crate::accuracy::table("lighting", SCENES, &ROWS, table)
}
