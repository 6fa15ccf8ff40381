//! Encoding a loop of pictures as one file. Frames are sRGB with straight alpha, and are taken one at a time.

use std::borrow::Cow;
use std::io::Error;

use color_quant::NeuQuant;
use rayon::prelude::*;

/// Each frame lasts this many hundredths of a second.
const DELAY: u16 = 5;
/// A GIF's last colour.
const TRANSPARENT: u8 = 255;

type Frame = Vec<[u8; 4]>;

/// An animated PNG.
pub fn apng<E: From<Error>>(
    frames: impl ExactSizeIterator<Item = Result<Frame, E>>,
    [width, height]: [u32; 2],
) -> Result<Vec<u8>, E> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_animated(frames.len() as u32, 0).map_err(Error::other)?;
    encoder.set_frame_delay(DELAY, 100).map_err(Error::other)?;
    let mut writer = encoder.write_header().map_err(Error::other)?;
    for frame in frames {
        writer.write_image_data(frame?.as_flattened()).map_err(Error::other)?;
    }
    writer.finish().map_err(Error::other)?;
    Ok(file)
}

/// A GIF. It has 255 colours in each frame, and pixels that are less than half opaque are holes.
pub fn gif<E: From<Error>>(frames: impl Iterator<Item = Result<Frame, E>>, size: [u32; 2]) -> Result<Vec<u8>, E> {
    let [width, height] = size.map(|side| side as u16);
    let mut encoder = gif::Encoder::new(Vec::new(), width, height, &[]).map_err(Error::other)?;
    encoder.set_repeat(gif::Repeat::Infinite).map_err(Error::other)?;
    for frame in frames {
        let (palette, indices) = quantise(&frame?, width.into());
        let frame = gif::Frame {
            width,
            height,
            delay: DELAY,
            dispose: gif::DisposalMethod::Background,
            transparent: indices.contains(&TRANSPARENT).then_some(TRANSPARENT),
            palette: Some(palette),
            buffer: Cow::Owned(indices),
            ..Default::default()
        };
        encoder.write_frame(&frame).map_err(Error::other)?;
    }
    Ok(encoder.into_inner().map_err(Error::other)?)
}

/// The dither is ordered, since diffused errors would crawl from frame to frame.
fn quantise(pixels: &[[u8; 4]], width: usize) -> (Vec<u8>, Vec<u8>) {
    const BAYER: [[i8; 4]; 4] = [[-4, 0, -3, 1], [2, -2, 3, -1], [-2, 2, -3, 1], [4, 0, 3, -1]];
    let is_shown = |pixel: &&[u8; 4]| pixel[3] >= 128;
    let shown: Vec<[u8; 4]> = pixels.iter().filter(is_shown).map(|&[r, g, b, _]| [r, g, b, 255]).collect();
    let sparsity = (shown.len() / 50_000).clamp(1, 30) as i32;
    let colors = NeuQuant::new(sparsity, TRANSPARENT.into(), shown.as_flattened());
    let index = |(at, pixel): (usize, &[u8; 4])| {
        let [r, g, b, _] = pixel.map(|channel| channel.saturating_add_signed(BAYER[at / width % 4][at % width % 4]));
        if is_shown(&pixel) { colors.index_of(&[r, g, b, 255]) as u8 } else { TRANSPARENT }
    };
    ([colors.color_map_rgb(), vec![0; 3]].concat(), pixels.par_iter().enumerate().map(index).collect())
}
