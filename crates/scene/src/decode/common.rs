//! What every decoder shares: the limits on an image's size, and the errors.

use crate::Pixels;
use crate::error::Outcome;

/// A width and a height, and the texels.
pub(crate) type Decoded = ([usize; 2], Pixels);

pub(crate) fn damaged(error: impl std::fmt::Display) -> String {
    format!("the picture is damaged or of an unsupported kind ({error}); save it again")
}

pub(crate) fn unsupported_compression(name: &str, remedy: &str) -> String {
    format!("its compression, {name}, is not supported; save it with {remedy}")
}

/// What a declared size must keep within.
#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub(crate) side: usize,
    /// The file's length.
    pub(crate) bytes: usize,
}

impl Bounds {
    /// Texels in a byte: the best that Deflate can do, with room to spare.
    pub(crate) const DEFLATE: usize = 16_384;

    /// Refuses a size that is over the limit, or that the file is too short to hold at `texels_per_byte`.
    pub(crate) fn check(self, size: [usize; 2], texels_per_byte: usize) -> Outcome<[usize; 2]> {
        let ([width, height], Self { side, bytes }) = (size, self);
        if width.min(height) == 0 || width.max(height) > side {
            return Err(format!("it declares {width}×{height} texels and a side may be 1 to {side}; scale it down"));
        }
        if width * height / texels_per_byte > bytes {
            return Err(format!("it declares {width}×{height} texels in only {bytes} bytes; copy it again whole"));
        }
        Ok(size)
    }
}

pub(crate) fn regroup<T: bytemuck::Pod>(values: Vec<T>) -> Vec<[T; 4]> {
    bytemuck::try_cast_vec(values).unwrap_or_else(|(_, values)| values.as_chunks().0.to_vec())
}
