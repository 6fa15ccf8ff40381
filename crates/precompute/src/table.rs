//! A grid of half-float RGBA texels, as the GPU holds it, and its KTX2 form.

use glam::Vec4;
use half::f16;
use ktx2::{Format, Header, Index, LevelIndex, dfd};

const FORMAT: Format = Format::R16G16B16A16_SFLOAT;

/// Why bytes are not a table.
#[derive(Debug, thiserror::Error)]
#[error("not a table of half-float RGBA in KTX2 ({0}); make it again with `cargo xtask bake`")]
pub struct TableError(String);

/// Texels with x varying fastest, then y, then the slice.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    size: [usize; 3],
    volume: bool,
    texels: Vec<[f16; 4]>,
}

impl Table {
    /// Slices are the depth of a 3D texture if `volume`, and otherwise the layers of a 2D one.
    #[doc(hidden)]
    pub fn from_fn(size: [usize; 3], volume: bool, texel: impl Fn(usize, usize, usize) -> [f32; 4]) -> Self {
        let [width, height, slices] = size;
        let at = |i: usize| texel(i % width, i / width % height, i / (width * height)).map(f16::from_f32);
        Self { size, volume, texels: (0..width * height * slices).map(at).collect() }
    }

    /// A 2D table, from its rows one after another. Values are clamped to the largest half float.
    #[doc(hidden)]
    pub fn from_texels(width: usize, texels: &[Vec4]) -> Self {
        let texel = |x: usize, y: usize, _| texels[y * width + x].min(Vec4::splat(f16::MAX.to_f32())).into();
        Self::from_fn([width, texels.len() / width, 1], false, texel)
    }

    /// Width, height and slices.
    pub fn size(&self) -> [usize; 3] {
        self.size
    }

    /// Whether this is a 3D texture.
    pub fn is_volume(&self) -> bool {
        self.volume
    }

    /// The texels as the GPU takes them.
    pub fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(&self.texels)
    }

    /// One texel.
    pub fn texel(&self, x: usize, y: usize, slice: usize) -> Vec4 {
        Vec4::from(self.texels[(slice * self.size[1] + y) * self.size[0] + x].map(f16::to_f32))
    }

    /// Interpolates linearly, at a position counted in texels from the first one's centre.
    pub(crate) fn sample(&self, position: [f32; 3]) -> Vec4 {
        let [x, y, z] = std::array::from_fn(|axis| {
            let last = self.size[axis] - 1;
            let at = position[axis].clamp(0.0, last as f32);
            (at as usize, (at as usize + 1).min(last), at.fract())
        });
        let row = |y, z| self.texel(x.0, y, z).lerp(self.texel(x.1, y, z), x.2);
        let slice = |z| row(y.0, z).lerp(row(y.1, z), y.2);
        slice(z.0).lerp(slice(z.1), z.2)
    }

    /// Reads a KTX2 file.
    pub fn from_ktx2(bytes: &[u8]) -> Result<Self, TableError> {
        let reader = ktx2::Reader::new(bytes).map_err(|error| TableError(error.to_string()))?;
        let header = reader.header();
        let size = [header.pixel_width, header.pixel_height, header.pixel_depth.max(header.layer_count).max(1)];
        let data = reader.levels().next().map_or(&[][..], |level| level.data);
        let expected = size.iter().try_fold(8usize, |bytes, &n| bytes.checked_mul(n as usize));
        if header.format != Some(FORMAT) || Some(data.len()) != expected || data.is_empty() {
            return Err(TableError(format!("{:?}, {} bytes for {size:?} texels", header.format, data.len())));
        }
        let texels = bytemuck::pod_collect_to_vec(data);
        Ok(Self { size: size.map(|n| n as usize), volume: header.pixel_depth > 0, texels })
    }

    /// Writes a KTX2 file with one level.
    pub fn to_ktx2(&self) -> Vec<u8> {
        let (basic, type_size) = dfd::Basic::from_format(FORMAT).expect("ktx2 describes half-float RGBA");
        let block = dfd::Block::Basic(basic).to_vec();
        let dfd_byte_offset = (Header::LENGTH + LevelIndex::LENGTH) as u32;
        let dfd_byte_length = 4 + block.len() as u32;
        let start = (dfd_byte_offset + dfd_byte_length).next_multiple_of(8);
        let [pixel_width, pixel_height, slices] = self.size.map(|n| n as u32);
        let header = Header {
            format: Some(FORMAT),
            type_size,
            pixel_width,
            pixel_height,
            pixel_depth: if self.volume { slices } else { 0 },
            layer_count: if self.volume || slices == 1 { 0 } else { slices },
            face_count: 1,
            level_count: 1,
            supercompression_scheme: None,
            index: Index {
                dfd_byte_offset,
                dfd_byte_length,
                kvd_byte_offset: 0,
                kvd_byte_length: 0,
                sgd_byte_offset: 0,
                sgd_byte_length: 0,
            },
        };
        let length = self.bytes().len() as u64;
        let level = LevelIndex { byte_offset: start.into(), byte_length: length, uncompressed_byte_length: length };
        let mut file = [&header.as_bytes()[..], &level.as_bytes(), &dfd_byte_length.to_le_bytes(), &block].concat();
        file.resize(start as usize, 0);
        file.extend(self.bytes());
        file
    }
}
