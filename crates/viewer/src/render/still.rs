//! A finished picture of any size, drawn in tiles so that no texture limit or memory bounds it.

use std::time::Duration;

use anyhow::Result;
use glam::Vec2;

use super::{Layer, Renderer, Shot, Stage, Timer, compose};
use crate::camera::Camera;
use crate::view::View;

const TILE: u32 = 2048;
/// One submission takes about this long, far short of the two seconds after which drivers reset a GPU.
const SLICE: Duration = Duration::from_millis(150);

/// A pixel as one of the two formats of [`compose`] holds it.
pub trait Pixel: bytemuck::Pod {
    const FORMAT: wgpu::TextureFormat;
}

impl Pixel for [u8; 4] {
    const FORMAT: wgpu::TextureFormat = compose::DISPLAY;
}

impl Pixel for [f32; 4] {
    const FORMAT: wgpu::TextureFormat = compose::LINEAR;
}

pub struct Still<P> {
    /// Row by row from the top.
    pub pixels: Vec<P>,
    /// Of the model against the one that it is compared with.
    pub error: Option<f32>,
}

/// `progress` is told the share that is done.
pub fn render<P: Pixel>(
    renderer: &Renderer,
    stage: &mut Stage,
    view: &View,
    camera: Camera,
    size: [u32; 2],
    progress: impl Fn(f32),
) -> Result<Still<P>> {
    let gpu = &renderer.gpu;
    let mut timer = Timer::off();
    let mut pixels = vec![P::zeroed(); size[0] as usize * size[1] as usize];
    let mut sums = None;
    let corners: Vec<[u32; 2]> = (0..size[1])
        .step_by(TILE as usize)
        .flat_map(|y| (0..size[0]).step_by(TILE as usize).map(move |x| [x, y]))
        .collect();
    for (done, &[x, y]) in corners.iter().enumerate() {
        let tile = [TILE.min(size[0] - x), TILE.min(size[1] - y)];
        let window = [[x, y], [x + tile[0], y + tile[1]]]
            .map(|[x, y]| Vec2::new(x as f32 / size[0] as f32, y as f32 / size[1] as f32));
        let layer = |model| Layer::new(gpu, stage, Shot { window, size: tile, ..Shot::new(view, model, camera, size) });
        let mut layers: Vec<Layer> = view.models().into_iter().map(layer).collect();
        for layer in &mut layers {
            while !layer.is_done(view.samples) {
                layer.advance(renderer, stage, &mut timer, view.samples, SLICE)?;
                if layer.shot().stochastic() {
                    progress((done as f32 + layer.samples() as f32 / view.samples as f32) / corners.len() as f32);
                }
            }
        }
        let (target, mut encoder) = (gpu.target(tile, P::FORMAT, 1), gpu.encoder());
        renderer.compose(&mut encoder, &mut timer, stage, view, &layers, &target);
        gpu.submit(encoder);
        for (y, row) in (y as usize..).zip(gpu.read(&target).wait::<P>(gpu)?.chunks(tile[0] as usize)) {
            pixels[y * size[0] as usize + x as usize..][..row.len()].copy_from_slice(row);
        }
        if let Some(error) = renderer.error(stage, &layers) {
            let (total, more) = (sums.unwrap_or([0.0; 2]), error.wait(gpu)?);
            sums = Some([total[0] + more[0], total[1] + more[1]]);
        }
    }
    Ok(Still { pixels, error: sums.map(compose::ratio) })
}
