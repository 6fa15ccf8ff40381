//! Pictures, with enough kept to write them again.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use glam::{DVec4, Vec2, Vec4};

use crate::error::Outcome;
use crate::pixels::Pixels;
use crate::{Error, decode, files, limits, picture_file};

/// The largest half float, which is all that a GPU is given.
const LARGEST: Vec4 = Vec4::splat(65504.0);

/// Decodes an sRGB value from 0 to 1.
pub fn linear_from_srgb(x: f32) -> f32 {
    if x <= 0.04045 { x / 12.92 } else { ((x + 0.055) / 1.055).powf(2.4) }
}

/// Encodes a linear value from 0 to 1.
pub fn srgb_from_linear(x: f32) -> f32 {
    if x <= 0.003_130_8 { x * 12.92 } else { 1.055 * x.powf(1.0 / 2.4) - 0.055 }
}

/// The mean as stored, and with its colours decoded from sRGB. Counting the values first decodes each only once.
fn integer_means<T: Copy + Into<usize>>(texels: &[[T; 4]], most: usize) -> [Vec4; 2] {
    let mut counts = vec![[0u32; 4]; most + 1];
    for texel in texels {
        (0..4).for_each(|channel| counts[texel[channel].into()][channel] += 1);
    }
    [|stored| stored, linear_from_srgb].map(|decode| {
        let total = |(value, counts): (usize, &[u32; 4])| {
            let stored = value as f32 / most as f32;
            Vec4::splat(decode(stored)).with_w(stored).as_dvec4() * DVec4::from(counts.map(f64::from))
        };
        (counts.iter().enumerate().map(total).sum::<DVec4>() / texels.len() as f64).as_vec4()
    })
}

/// Where a picture came from.
pub enum Origin {
    /// A file of its own, by absolute path.
    File(PathBuf),
    /// Inside a mesh file, or made here. Saving a material writes it out.
    Embedded {
        /// What to call it.
        name: String,
        /// The encoded picture, if there was one.
        bytes: Option<Vec<u8>>,
    },
}

/// A decoded picture. Two are equal only if they are the same load.
pub struct Image {
    id: u64,
    /// Width and height in texels.
    pub size: [usize; 2],
    /// The texels.
    pub pixels: Pixels,
    /// Where it came from.
    pub origin: Origin,
    span: OnceLock<[Vec4; 2]>,
    means: OnceLock<[Vec4; 2]>,
    has_holes: OnceLock<bool>,
}

impl PartialEq for Image {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl std::fmt::Debug for Image {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{} {:?}", self.name(), self.size)
    }
}

impl Image {
    fn new(size: [usize; 2], pixels: Pixels, origin: Origin) -> Arc<Self> {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let (span, means, has_holes) = Default::default();
        Arc::new(Self { id: NEXT.fetch_add(1, Ordering::Relaxed), size, pixels, origin, span, means, has_holes })
    }

    /// Reads PNG, JPEG, WebP, TGA, BMP, TIFF, KTX2 or EXR.
    pub fn open(path: &Path) -> Result<Arc<Self>, Error> {
        let (size, pixels) = files::read(path)
            .and_then(|bytes| decode::picture(&bytes, limits::TEXTURE_SIDE))
            .map_err(Error::at(path))?;
        Ok(Self::new(size, pixels, Origin::File(files::absolute(path))))
    }

    pub(crate) fn embedded(name: String, bytes: Vec<u8>) -> Outcome<Arc<Self>> {
        let (size, pixels) = decode::picture(&bytes, limits::TEXTURE_SIDE)?;
        Ok(Self::new(size, pixels, Origin::Embedded { name, bytes: Some(bytes) }))
    }

    /// Makes an 8-bit picture from a function of the texture coordinate. Its values are stored as they are.
    pub(crate) fn generated(name: &str, size: [usize; 2], texel: impl Fn(Vec2) -> Vec4 + Sync) -> Arc<Self> {
        use rayon::prelude::*;
        let uv = |i: usize| {
            (Vec2::new((i % size[0]) as f32, (i / size[0]) as f32) + 0.5) / Vec2::from(size.map(|n| n as f32))
        };
        let quantise = |i| (texel(uv(i)) * 255.0).round().to_array().map(|x| x as u8);
        Self::made(name, size, Pixels::Bytes((0..size[0] * size[1]).into_par_iter().map(quantise).collect()))
    }

    /// A picture of these texels, of which there must be as many as its size says.
    pub fn made(name: &str, size: [usize; 2], pixels: Pixels) -> Arc<Self> {
        Self::stored_as(name, size, pixels, None)
    }

    /// The same, with the file that it is to be written as.
    pub(crate) fn stored_as(name: &str, size: [usize; 2], pixels: Pixels, bytes: Option<Vec<u8>>) -> Arc<Self> {
        Self::new(size, pixels, Origin::Embedded { name: name.into(), bytes })
    }

    /// This picture as 8 bits, with one channel of another as its alpha.
    pub fn with_alpha_from(&self, other: &Self, channel: usize) -> Arc<Self> {
        Self::generated(&self.name(), self.size, |uv| self.nearest(uv, false).with_w(other.nearest(uv, false)[channel]))
    }

    /// The same picture with no file of its own, so that saving a material writes a copy of it.
    pub(crate) fn detached(self: &Arc<Self>) -> Arc<Self> {
        let Origin::File(path) = &self.origin else { return self.clone() };
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Self::new(self.size, self.pixels.clone(), Origin::Embedded { name, bytes: files::read(path).ok() })
    }

    /// Tells this load from every other.
    pub fn id(&self) -> u64 {
        self.id
    }

    /// A short name to show.
    pub fn name(&self) -> String {
        match &self.origin {
            Origin::File(path) => files::name(path),
            Origin::Embedded { name, .. } => name.clone(),
        }
    }

    /// One texel. With `srgb`, the colour channels of an integer picture are decoded.
    pub fn texel(&self, x: usize, y: usize, srgb: bool) -> Vec4 {
        let index = y * self.size[0] + x;
        let stored = match &self.pixels {
            Pixels::Bytes(texels) => Vec4::from(texels[index].map(f32::from)) / 255.0,
            Pixels::Words(texels) => Vec4::from(texels[index].map(f32::from)) / 65535.0,
            Pixels::Floats(texels) => return Vec4::from(texels[index]).map(|x| if x.is_nan() { 0.0 } else { x }),
        };
        if srgb { stored.truncate().map(linear_from_srgb).extend(stored.w) } else { stored }
    }

    /// The texel nearest to a texture coordinate from 0 to 1.
    pub fn nearest(&self, uv: Vec2, srgb: bool) -> Vec4 {
        let [x, y] = [0, 1].map(|axis| ((uv[axis] * self.size[axis] as f32) as usize).min(self.size[axis] - 1));
        self.texel(x, y, srgb)
    }

    /// The mean of a function of its stored values, over every texel.
    pub(crate) fn mean_of(&self, of: impl Fn(Vec4) -> Vec4) -> Vec4 {
        let [width, height] = self.size;
        let row = |y| (0..width).map(|x| of(self.texel(x, y, false)).as_dvec4()).sum::<DVec4>();
        ((0..height).map(row).sum::<DVec4>() / (width * height) as f64).as_vec4()
    }

    /// The mean of all its texels. With `srgb`, the colour channels of an integer picture are decoded first.
    pub fn mean(&self, srgb: bool) -> Vec4 {
        let means = self.means.get_or_init(|| match &self.pixels {
            Pixels::Bytes(texels) => integer_means(texels, u8::MAX.into()),
            Pixels::Words(texels) => integer_means(texels, u16::MAX.into()),
            Pixels::Floats(_) => [self.mean_of(|texel| texel.clamp(-LARGEST, LARGEST)); 2],
        });
        means[usize::from(srgb)]
    }

    /// What each channel lies between: 0 and 1, or the least and the most of a float picture that leaves those.
    pub(crate) fn span(&self) -> [Vec4; 2] {
        let Pixels::Floats(texels) = &self.pixels else { return [Vec4::ZERO, Vec4::ONE] };
        *self.span.get_or_init(|| {
            let texel = |at| self.texel(at % self.size[0], at / self.size[0], false).clamp(-LARGEST, LARGEST);
            let widen = |(least, most): (Vec4, Vec4), own| (least.min(own), most.max(own));
            let (least, most) = (0..texels.len()).map(texel).fold((LARGEST, -LARGEST), widen);
            let fits = least.cmpge(Vec4::ZERO) & most.cmple(Vec4::ONE);
            [Vec4::select(fits, Vec4::ZERO, least), Vec4::select(fits, Vec4::ONE, most)]
        })
    }

    /// Whether any texel is less than opaque.
    pub fn has_holes(&self) -> bool {
        *self.has_holes.get_or_init(|| match &self.pixels {
            Pixels::Bytes(texels) => texels.iter().any(|texel| texel[3] < u8::MAX),
            Pixels::Words(texels) => texels.iter().any(|texel| texel[3] < u16::MAX),
            Pixels::Floats(texels) => texels.iter().any(|texel| texel[3] < 1.0),
        })
    }

    /// The file that an embedded picture would be, with its extension.
    pub(crate) fn encode(&self) -> Outcome<(Vec<u8>, &'static str)> {
        if let Origin::Embedded { bytes: Some(bytes), .. } = &self.origin {
            return Ok((bytes.clone(), decode::extension(bytes)));
        }
        Ok((self.png()?, "png"))
    }

    /// The texels of an integer picture, with no loss.
    pub(crate) fn png(&self) -> Outcome<Vec<u8>> {
        let size = self.size.map(|side| side as u32);
        let encoded = match &self.pixels {
            Pixels::Bytes(texels) => picture_file::png(texels, size),
            Pixels::Words(texels) => picture_file::png_16(texels, size),
            Pixels::Floats(_) => return Err(format!("{}: a PNG holds no floats; use an integer picture", self.name())),
        };
        encoded.map_err(|error| error.to_string())
    }
}
