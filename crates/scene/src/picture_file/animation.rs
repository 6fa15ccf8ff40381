//! Encoding a loop of pictures as one file. Frames are sRGB with straight alpha, and are taken one at a time.

use std::borrow::Cow;
use std::io::Error;

use color_quant::NeuQuant;
use rayon::prelude::*;

/// Each frame lasts this many hundredths of a second.
const DELAY: u16 = 5;
/// A GIF's last colour.
const TRANSPARENT: u8 = 255;

/// An encoder that is under way.
pub struct Animation<'a>(Encoder<'a>, [u32; 2]);

enum Encoder<'a> {
    Png(png::Writer<&'a mut Vec<u8>>),
    Gif(gif::Encoder<&'a mut Vec<u8>>),
}

impl<'a> Animation<'a> {
    /// An animated PNG.
    pub fn apng(file: &'a mut Vec<u8>, size: [u32; 2], frames: u32) -> Result<Self, Error> {
        let mut encoder = png::Encoder::new(file, size[0], size[1]);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_animated(frames, 0).map_err(Error::other)?;
        encoder.set_frame_delay(DELAY, 100).map_err(Error::other)?;
        Ok(Self(Encoder::Png(encoder.write_header().map_err(Error::other)?), size))
    }

    /// A GIF. It has 255 colours in each frame, and pixels that are less than half opaque are holes.
    pub fn gif(file: &'a mut Vec<u8>, size: [u32; 2]) -> Result<Self, Error> {
        let mut encoder = gif::Encoder::new(file, size[0] as u16, size[1] as u16, &[]).map_err(Error::other)?;
        encoder.set_repeat(gif::Repeat::Infinite).map_err(Error::other)?;
        Ok(Self(Encoder::Gif(encoder), size))
    }

    /// Adds the next frame.
    pub fn add(&mut self, pixels: &[[u8; 4]]) -> Result<(), Error> {
        let encoder = match &mut self.0 {
            Encoder::Png(writer) => return writer.write_image_data(pixels.as_flattened()).map_err(Error::other),
            Encoder::Gif(encoder) => encoder,
        };
        let [width, height] = self.1.map(|side| side as u16);
        let (palette, indices) = quantise(pixels, width.into());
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
        encoder.write_frame(&frame).map_err(Error::other)
    }

    /// Ends the file.
    pub fn finish(self) -> Result<(), Error> {
        match self.0 {
            Encoder::Png(writer) => writer.finish().map_err(Error::other),
            Encoder::Gif(encoder) => encoder.into_inner().map(drop).map_err(Error::other),
        }
    }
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
