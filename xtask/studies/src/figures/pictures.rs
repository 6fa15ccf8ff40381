//! The paper's pictures, as grids. `docs/accuracy.md` says what is in each cell.

use std::path::Path;

use anyhow::Result;
use glam::{Vec2, Vec3};
use image::{RgbImage, imageops};
use precompute::Tables;

use super::plots::coat;
use testkit::{CLEAR, Coat, Viewer, material, swatches};

const SIDE: u32 = 160;
const SCENE: &str = "--shape sphere --env sky --eye 0,0.6,3.7 --scattering single --samples 256 --exposure 0.3";
const RED: [f32; 3] = [1.0, 0.1, 0.1];

fn save(path: &Path, columns: u32, tiles: &[RgbImage]) -> Result<()> {
    const GAP: u32 = 3;
    let (across, down) = (tiles[0].width() + GAP, tiles[0].height() + GAP);
    let rows = (tiles.len() as u32).div_ceil(columns);
    let mut page = RgbImage::from_pixel(columns * across - GAP, rows * down - GAP, [255; 3].into());
    for (index, tile) in (0..).zip(tiles) {
        imageops::replace(&mut page, tile, (index % columns * across).into(), (index / columns * down).into());
    }
    Ok(image::codecs::jpeg::JpegEncoder::new_with_quality(std::fs::File::create(path)?, 92).encode_image(&page)?)
}

fn halves(left: &RgbImage, right: &RgbImage) -> RgbImage {
    RgbImage::from_fn(SIDE, SIDE, |x, y| *if x < SIDE / 2 { left } else { right }.get_pixel(x, y))
}

/// A sphere's indirect albedo in a white room, from T01, R̄10 and T̄10 at each cosine.
fn white_room(quantities: impl Fn(f32) -> [f32; 3]) -> RgbImage {
    let shade = |step: u32| {
        let [transmitted, returned, escaped] = quantities((step as f32 + 0.5) / 256.0);
        RED.map(|albedo| (255.0 * (transmitted * albedo * escaped / (1.0 - albedo * returned)).powf(1.0 / 2.2)) as u8)
    };
    let shades: Vec<[u8; 3]> = (0..256).map(shade).collect();
    RgbImage::from_fn(SIDE, SIDE, |x, y| {
        let radius_squared = ((Vec2::new(x as f32, y as f32) + 0.5) * 2.2 / SIDE as f32 - 1.1).length_squared();
        if radius_squared < 1.0 { shades[((1.0 - radius_squared).sqrt() * 255.0) as usize] } else { [235; 3] }.into()
    })
}

fn compression() -> Vec<RgbImage> {
    let (stack, seeded) = (coat(1.2, 0.1), || fastrand::Rng::with_seed(1));
    let (returned, escaped) = stack.base_light(1_000_000, &mut seeded());
    let raw = white_room(|cos| {
        [stack.illuminate(Vec3::ZERO, cos, 20_000, &mut seeded(), |_, _| {}).transmitted.x, returned.x, escaped.x]
    });
    [4, 2]
        .map(|bases| {
            halves(&raw, &white_room(|cos| Tables::shipped().paper_at(stack.coats[0], stack.scattering, cos, bases)))
        })
        .into()
}

pub fn draw(viewer: &Viewer, folder: &Path) -> Result<()> {
    let picture = |model: &str, albedo, coats: &[Coat]| {
        let material = viewer.material(&material(albedo, coats))?;
        viewer.run(&format!("render -o out.png {SCENE} --size {SIDE}x{SIDE} --model {model} {material}"))?;
        anyhow::Ok(image::open(viewer.path("out.png"))?.into_rgb8())
    };
    // A row of the paper's model and a row of ours, each on the left of the reference.
    let against_reference = |name: &str, cases: &[([f32; 3], Vec<Coat>)]| {
        let mut rows = [Vec::new(), Vec::new()];
        for (albedo, coats) in cases {
            let reference = picture("reference", *albedo, coats)?;
            for (row, model) in rows.iter_mut().zip(["paper", "celadon"]) {
                row.push(halves(&picture(model, *albedo, coats)?, &reference));
            }
        }
        save(&folder.join(name), cases.len() as u32, &rows.concat())
    };
    save(&folder.join("compression.jpg"), 2, &compression())?;
    against_reference("real-time.jpg", &[([0.2, 1.0, 0.2], vec![(0.8, 0.1, CLEAR)]), (RED, vec![(1.2, 0.1, CLEAR)])])?;
    against_reference(
        "grid.jpg",
        &[0.01, 0.3].map(|alpha| [0.4, 1.5, 3.0].map(|ior| (RED, vec![(ior, alpha, CLEAR)]))).concat(),
    )?;
    let stacks = [
        [(1.3, 0.01, CLEAR), (2.0, 0.2, CLEAR)],
        [(1.5, 0.2, CLEAR), (2.2, 0.02, CLEAR)],
        [(1.9, 0.02, [1.0, 0.9, 0.6]), (1.3, 0.1, CLEAR)],
    ];
    against_reference("two-coats.jpg", &stacks.map(|coats| ([0.2, 0.5, 0.95], coats.to_vec())))?;

    let row = |ior| {
        ["paper", "celadon", "reference", "weidlich-wilkie"]
            .map(|model| picture(model, [0.95, 0.6, 0.2], &[(ior, 0.01, CLEAR)]))
    };
    save(&folder.join("weidlich-wilkie.jpg"), 4, &[1.5, 4.0].into_iter().flat_map(row).collect::<Result<Vec<_>>>()?)?;
    let absorbing = picture("celadon", [0.49, 1.0, 1.0], &[(1.5, 0.1, [1.0, 0.64, 0.62])])?;
    save(
        &folder.join("absorption.jpg"),
        2,
        &[absorbing, picture("celadon", [1.0, 0.45, 0.43], &[(1.5, 0.1, [0.8; 3])])?],
    )
}

/// Each of the published scenes, in a row for each lighting.
pub fn draw_lightings(viewer: &Viewer, folder: &Path) -> Result<()> {
    let mut tiles = Vec::new();
    for lighting in ["local", "realtime", "traced --denoise --samples 64"] {
        for name in testkit::scenes::SCENES {
            let scene = testkit::scenes::write(viewer, name)?;
            viewer.run(&format!("render {scene} --lighting {lighting} --size 200x200 -o tile.png"))?;
            tiles.push(image::open(viewer.path("tile.png"))?.into_rgb8());
        }
    }
    save(&folder.join("lightings.jpg"), testkit::scenes::SCENES.len() as u32, &tiles)
}

/// Dark and gilt pieces under soft boxes, in real time and traced.
pub fn draw_studio(viewer: &Viewer, folder: &Path) -> Result<()> {
    viewer.write("studio.toml", include_str!("studio.toml"))?;
    let tile = |lighting| {
        viewer.run(&format!("render studio.toml --lighting {lighting} --size 1280x720 -o tile.png"))?;
        Ok(imageops::crop_imm(&image::open(viewer.path("tile.png"))?.into_rgb8(), 0, 90, 1280, 560).to_image())
    };
    let tiles = ["realtime", "traced --denoise --samples 32"].map(tile);
    save(&folder.join("studio.jpg"), 1, &tiles.into_iter().collect::<Result<Vec<_>>>()?)
}

fn finishes() -> impl Iterator<Item = &'static str> {
    scene::builtin::presets().take(scene::builtin::FINISHES).map(|(name, _)| name)
}

/// The sheet of the finishes, path-traced.
pub fn draw_presets(viewer: &Viewer, folder: &Path) -> Result<()> {
    let scene = swatches::write(viewer)?;
    let tile = |name| {
        viewer.run(&format!(
            "render {scene} --material {name} --lighting traced --denoise --samples 32 --size 300x300 -o tile.png"
        ))?;
        Ok(image::open(viewer.path("tile.png"))?.into_rgb8())
    };
    save(&folder.join("presets.jpg"), 6, &finishes().map(tile).collect::<Result<Vec<_>>>()?)
}

/// The window's, side by side.
pub fn draw_thumbnails(viewer: &Viewer, path: &Path) -> Result<()> {
    let mut strip = RgbImage::new(finishes().count() as u32 * swatches::THUMBNAIL_SIDE, swatches::THUMBNAIL_SIDE);
    for (left, name) in (0..).step_by(swatches::THUMBNAIL_SIDE as usize).zip(finishes()) {
        swatches::render_thumbnail(viewer, name)?;
        imageops::replace(&mut strip, &image::open(viewer.path("tile.png"))?.into_rgb8(), left, 0);
    }
    save(path, 1, &[strip])
}
