//! The figures in the README and the docs, and the presets' thumbnails, are the ones that the code gives.

use scene::builtin;
use testkit::{accuracy, assert_below, scenes, swatches};

use crate::Scratch;

const README: &str = include_str!("../../../../README.md");
const ACCURACY: &str = include_str!("../../../../docs/accuracy.md");
const LIGHTING: &str = include_str!("../../../../docs/lighting.md");

/// Each row of a Markdown table whose name starts with code: that name, and its errors.
fn rows<'a>(lines: impl Iterator<Item = &'a str>) -> Vec<(&'a str, Vec<f32>)> {
    let row = |line: &'a str| {
        let mut cells = line.trim_matches('|').split('|').map(str::trim);
        Some((cells.next()?, cells.map(|cell| cell.parse().unwrap()).collect()))
    };
    lines.filter(|line| line.starts_with("| `")).filter_map(row).collect()
}

/// `measured` is the table as it should stand, of which the page has at least this many rows under this heading.
#[track_caller]
fn assert_published(measured: &str, page: &str, heading: &str, least_rows: usize) {
    let section = page.lines().skip_while(|line| *line != heading).skip(1).take_while(|line| !line.starts_with('#'));
    let (published, current) = (rows(section), rows(measured.lines()));
    assert!(published.len() >= least_rows, "rows are missing from this table:\n{measured}");
    for (name, errors) in published {
        let (_, own) = current.iter().find(|row| row.0 == name).unwrap_or_else(|| panic!("{name} is not measured"));
        // Rounding, and the noise that another GPU's reference has.
        let near = |(own, error): (&f32, &f32)| (own - error).abs() <= 0.15 + 0.01 * error;
        assert!(errors.len() == own.len() && own.iter().zip(&errors).all(near), "{name} is out of date:\n{measured}");
    }
}

#[test]
fn the_errors_as_pictures_are_current() {
    let measured = accuracy::markdown(&accuracy::pictures(&Scratch::new()).unwrap());
    assert_published(&measured, ACCURACY, "### As pictures", accuracy::ROWS.len());
    assert_published(&measured, README, "### On a sphere", 4);
}

#[test]
fn the_errors_as_a_brdf_are_current() {
    let measured = accuracy::markdown(&accuracy::brdf(&Scratch::new()).unwrap());
    assert_published(&measured, ACCURACY, "### As a BRDF", accuracy::ROWS.len());
}

#[test]
fn the_errors_of_whole_scenes_are_current() {
    let measured = scenes::markdown(&scenes::measure(&Scratch::new()).unwrap());
    assert_published(&measured, LIGHTING, "## How close", scenes::ROWS.len());
    assert_published(&measured, README, "### On whole objects", 3);
}

/// It compares means of 4 × 4 pixels. Oil spots are as small as a pixel here, so single pixels depend on where exactly a
/// driver's rasteriser puts them.
#[test]
fn the_thumbnails_are_current() {
    let scratch = Scratch::new();
    let strip =
        image::load_from_memory(include_bytes!("../../../../assets/presets/thumbnails.jpg")).unwrap().into_rgb8();
    assert_eq!(strip.width(), builtin::FINISHES as u32 * swatches::THUMBNAIL_SIDE);
    for (index, (name, _)) in (0..).zip(builtin::presets().take(builtin::FINISHES)) {
        swatches::render_thumbnail(&scratch, name).unwrap();
        let tile = image::open(scratch.path("tile.png")).unwrap().into_rgb8();
        let side = swatches::THUMBNAIL_SIDE;
        let kept = image::imageops::crop_imm(&strip, index * side, 0, side, side).to_image();
        let [own, kept] = [tile, kept].map(|picture| image::imageops::thumbnail(&picture, side / 4, side / 4));
        let off = |(own, kept): (&u8, &u8)| f32::from(own.abs_diff(*kept));
        let levels = own.iter().zip(kept.iter()).map(off).sum::<f32>() / own.len() as f32;
        assert_below(levels, 1.5, format!("{name}; run `cargo xtask figures thumbnails`"));
    }
}
