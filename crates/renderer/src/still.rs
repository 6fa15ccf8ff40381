//! A finished picture of any size, drawn in tiles so that no limit of the GPU bounds it.

use std::time::Duration;

use glam::UVec2;

use crate::passes::difference::Difference;
use crate::passes::{develop, mirror};
use crate::{Camera, DISPLAY, Display, Error, Framing, GpuScene, LINEAR, Lighting, Picture, Renderer, View};

const TILE: u32 = 2048;
/// One submission takes about this long, far short of the two seconds after which drivers reset a GPU.
const SLICE: Duration = Duration::from_millis(150);

/// A pixel of a picture to display, or of one of radiance.
pub trait Pixel: bytemuck::Pod + Send {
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
    /// The relative noise that is left in a comparison's sampled side, where that can be told.
    pub noise: Option<f32>,
}

/// Draws a picture to the end. `progress` is told the share that is done, and says whether to go on.
pub async fn render<P: Pixel>(
    renderer: &Renderer,
    scene: &mut GpuScene,
    view: &View,
    camera: Camera,
    size: [u32; 2],
    progress: impl Fn(f32) -> bool,
) -> Result<Still<P>, Error> {
    let (gpu, mut picture) = (&renderer.gpu, Picture::default());
    let mut pixels: Vec<P> =
        bytemuck::try_zeroed_vec(size[0] as usize * size[1] as usize).map_err(|()| Error::PictureTooLarge(size))?;
    let (mut differences, mut noise) = (Vec::new(), None);
    let starts = |axis: usize| (0..size[axis]).step_by(TILE as usize);
    let corners: Vec<[u32; 2]> = starts(1).flat_map(|y| starts(0).map(move |x| [x, y])).collect();
    for (done, &[x, y]) in corners.iter().enumerate() {
        // The denoiser and the reflections' filter read beyond a tile, so that much more is drawn.
        let apron =
            (develop::REACH * u32::from(view.denoise)).max(mirror::REACH * u32::from(view.uses(Lighting::Realtime)));
        let (whole, kept) = (UVec2::from(size), UVec2::new(x, y));
        let (low, high) = (kept.saturating_sub(UVec2::splat(apron)), (kept + TILE + apron).min(whole));
        let (tile, window) = ((high - low).to_array(), [low, high].map(|corner| corner.as_vec2() / whole.as_vec2()));
        picture.aim(scene, view, Framing { window, size: tile, ..Framing::whole(camera, size) });
        while picture.advance(renderer, scene, view.samples, SLICE).await? {
            let share = picture.samples().map_or(0.0, |samples| samples as f32 / view.samples as f32);
            if !progress((done as f32 + share) / corners.len() as f32) {
                return Err(Error::Cancelled);
            }
        }
        let display = Display::new(gpu, tile, P::FORMAT);
        picture.compose(renderer, scene, view, &display);
        let read = gpu.read(&display.view, tile);
        picture.finish(gpu).await?;
        let (drawn, width) = (read.wait::<P>(gpu).await?, TILE.min(size[0] - x) as usize);
        for y in y..size[1].min(y + TILE) {
            let row = &drawn[((y - low.y) * tile[0] + x - low.x) as usize..][..width];
            pixels[y as usize * size[0] as usize + x as usize..][..width].copy_from_slice(row);
        }
        if view.sides().len() > 1 {
            let measured = picture.measure(renderer).wait(gpu).await?;
            differences.extend(measured.difference);
            noise = noise.into_iter().chain(measured.noise).reduce(f32::max);
        }
    }
    let error = (!differences.is_empty()).then(|| differences.into_iter().sum::<Difference>().ratio());
    Ok(Still { pixels, error, noise })
}
