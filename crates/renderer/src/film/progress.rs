//! How far a film has come, and which rows it draws next.

use std::ops::Range;

use glam::Vec3;

use crate::Framing;
use crate::pace::{Load, MOST_SAMPLES_AT_ONCE};

#[derive(Default)]
pub struct Progress {
    /// Samples and sweeps in the mean so far. A real-time picture is done after one.
    pub samples: u32,
    pub sweeps: u32,
    /// The sweep under way: its samples, the rows that it is at, and the next of the mesh's draws for those.
    pub batch: u32,
    pub rows: Range<u32>,
    pub next_draw: usize,
}

impl Progress {
    pub fn is_between_sweeps(&self) -> bool {
        self.rows.end == 0
    }

    pub fn is_unstarted(&self) -> bool {
        self.sweeps == 0 && self.is_between_sweeps()
    }

    /// Moves on to the next rows, with about this many pixel samples in them. A new sweep takes up to `most_samples`
    /// for each pixel, if the whole picture then fits in one slice.
    pub fn take_rows(&mut self, [width, height]: [u32; 2], pixel_samples: u32, most_samples: u32) {
        let start = self.rows.end;
        if start == 0 {
            self.batch = (pixel_samples / (width * height)).clamp(1, most_samples.clamp(1, MOST_SAMPLES_AT_ONCE));
        }
        self.rows = start..start + (pixel_samples / (width * self.batch)).clamp(1, height - start);
    }

    /// The work in the current rows, if each sample of a pixel counts `weight` and the mesh has these bounds.
    pub fn load(&self, framing: &Framing, bounds: [Vec3; 2], weight: u32) -> Load {
        let ([width, height], [columns, rows]) = (framing.size, framing.covered(bounds));
        let covered_rows = self.rows.start.max(rows.start)..self.rows.end.min(rows.end);
        let each = (self.batch * weight) as f32;
        Load {
            work: each * (self.rows.len() * width as usize) as f32,
            covered: each * (covered_rows.len() * columns.len()) as f32,
            starts_sweep: self.rows.start == 0,
            ends_sweep: self.rows.end == height,
        }
    }

    pub fn end_sweep(&mut self) {
        (self.samples, self.sweeps, self.rows) = (self.samples + self.batch, self.sweeps + 1, 0..0);
    }
}
