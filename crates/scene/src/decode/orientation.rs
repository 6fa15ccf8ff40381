//! Putting texels row by row from the top left, where a file stores them in another order.

use rayon::prelude::*;

use super::common::Decoded;
use crate::Pixels;

/// How a picture is stored.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Orientation {
    /// Whether each stored row is a column of the picture.
    pub transposed: bool,
    /// Whether it starts from the right, and whether from the bottom.
    pub reversed: [bool; 2],
}

impl Orientation {
    /// From the value of TIFF's tag (TIFF 6.0, section 8).
    pub fn of_tiff(code: u16) -> Self {
        Self {
            transposed: (5..=8).contains(&code),
            reversed: [matches!(code, 2 | 3 | 6 | 7), matches!(code, 3 | 4 | 7 | 8)],
        }
    }

    pub fn upright(self, (stored, pixels): Decoded) -> Decoded {
        if self == Self::default() {
            return (stored, pixels);
        }
        let size = if self.transposed { [stored[1], stored[0]] } else { stored };
        let pixels = match pixels {
            Pixels::Bytes(texels) => Pixels::Bytes(self.reorder(&texels, size)),
            Pixels::Words(texels) => Pixels::Words(self.reorder(&texels, size)),
            Pixels::Floats(texels) => Pixels::Floats(self.reorder(&texels, size)),
        };
        (size, pixels)
    }

    /// `size` is that of the upright picture.
    fn reorder<T: Copy + Send + Sync>(self, texels: &[T], size: [usize; 2]) -> Vec<T> {
        let texel = |index: usize| {
            let at = [index % size[0], index / size[0]];
            let [x, y] = [0, 1].map(|axis| if self.reversed[axis] { size[axis] - 1 - at[axis] } else { at[axis] });
            texels[if self.transposed { x * size[1] + y } else { y * size[0] + x }]
        };
        (0..texels.len()).into_par_iter().map(texel).collect()
    }
}
