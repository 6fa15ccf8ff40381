//! A finished picture of any size, drawn in tiles so that no texture limit or memory bounds it.

use std::time::Duration;

use glam::Vec2;

use crate::passes::difference::Difference;
use crate::{Camera, DISPLAY, Error, Framing, GpuScene, LINEAR, Picture, Renderer, View};

const TILE: u32 = 2048;
/// One submission takes about this long, far short of the two seconds after which drivers reset a GPU.
const SLICE: Duration = Duration::from_millis(150);

/// A pixel of a picture to display, or of one of radiance.
pub trait Pixel: bytemuck::Pod {
    /// The format that holds it.
    const FORMAT: wgpu::TextureFormat;
}

impl Pixel for [u8; 4] {
    const FORMAT: wgpu::TextureFormat = DISPLAY;
}

impl Pixel for [f32; 4] {
    const FORMAT: wgpu::TextureFormat = LINEAR;
}

/// A finished picture.
pub struct Still<P> {
    /// Row by row from the top.
    pub pixels: Vec<P>,
    /// Of the model against the one that it is compared with.
    pub error: Option<f32>,
}

/// Draws a picture to the end. `progress` is told the share that is done.
pub fn render<P: Pixel>(
    renderer: &Renderer,
    scene: &mut GpuScene,
    view: &View,
    camera: Camera,
    size: [u32; 2],
    progress: impl Fn(f32),
) -> Result<Still<P>, Error> {
    let (gpu, mut picture) = (&renderer.gpu, Picture::default());
    let mut pixels = vec![P::zeroed(); size[0] as usize * size[1] as usize];
    let mut differences = Vec::new();
    let starts = |axis: usize| (0..size[axis]).step_by(TILE as usize);
    let corners: Vec<[u32; 2]> = starts(1).flat_map(|y| starts(0).map(move |x| [x, y])).collect();
    for (done, &[x, y]) in corners.iter().enumerate() {
        let tile = [TILE.min(size[0] - x), TILE.min(size[1] - y)];
        let window = [[x, y], [x + tile[0], y + tile[1]]]
            .map(|[x, y]| Vec2::new(x as f32 / size[0] as f32, y as f32 / size[1] as f32));
        picture.aim(renderer, scene, view, Framing { window, size: tile, ..Framing::whole(camera, size) });
        while picture.advance(renderer, scene, view.samples, SLICE)?.is_some() {
            if let Some(samples) = picture.samples() {
                progress((done as f32 + samples as f32 / view.samples as f32) / corners.len() as f32);
            }
        }
        let target = gpu.target("still", tile, P::FORMAT);
        picture.compose(renderer, scene, view, &target)?;
        for (y, row) in (y as usize..).zip(gpu.read(&target).wait::<P>(gpu)?.chunks(tile[0] as usize)) {
            pixels[y * size[0] as usize + x as usize..][..row.len()].copy_from_slice(row);
        }
        differences.extend(picture.difference(renderer)?);
    }
    let error = (!differences.is_empty()).then(|| differences.into_iter().sum::<Difference>().ratio());
    Ok(Still { pixels, error })
}
