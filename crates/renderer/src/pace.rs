//! How much work goes into one submission. Drivers reset a GPU that takes two seconds over one.

use std::time::Duration;

/// Pixels times coats times lights in one submission of a real-time model. Each is at most about a thousand
/// instructions, so this is a tenth of a second on a GPU of 100 GFLOPS.
pub const MOST_SHADING: u32 = 4 << 20;
/// Triangles in one submission: as long again on a GPU that sets up 100 million a second.
pub const MOST_TRIANGLES: u64 = 8 << 20;
/// Samples of the reference in one pixel's shader. lavapipe ends a shader's loops after 65,535 turns in all, and one
/// long walk takes thousands.
pub const MOST_SAMPLES_AT_ONCE: u32 = 16;

/// Paths in one slice of the tracer, whose state then fits the storage binding that every GPU has.
pub const MOST_TRACED_PATHS: u32 = 1 << 19;

/// Paths that any GPU walks in a moment, whatever they meet.
const FIRST_PATHS: f32 = 20_000.0;
const FEWEST_PATHS: f32 = 8_000.0;
const MOST_GROWTH: f32 = 2.0;

/// How many paths of a stochastic model go into a slice of the picture.
///
/// A slice that misses the mesh costs nothing, and says nothing about the next. So the pace rises only after a whole
/// sweep of the picture, and by what the slowest slice of that sweep allows. Another picture needs a new pace.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    paths: f32,
    /// The most that this sweep's slices allow so far, and the largest of them.
    allowed: f32,
    largest: f32,
}

impl Default for Pace {
    fn default() -> Self {
        Self { paths: FIRST_PATHS, allowed: f32::INFINITY, largest: 0.0 }
    }
}

impl Pace {
    /// For the tracer, which submits one bounce at a time, and so can start with more paths.
    pub fn for_tracing(is_software: bool) -> Self {
        Self { paths: if is_software { 2.0 } else { 12.0 } * FIRST_PATHS, ..Self::default() }
    }

    pub fn paths(&self) -> f32 {
        self.paths
    }

    /// Learns from a slice of this many paths.
    pub fn learn(&mut self, paths: f32, took: Duration, wanted: Duration) {
        self.largest = self.largest.max(paths);
        // The last slice of a sweep may be small, and then its time is mostly the cost of submitting at all.
        self.allowed = self.allowed.min(self.largest * wanted.as_secs_f32() / took.as_secs_f32());
        self.paths = self.paths.min(self.allowed).max(FEWEST_PATHS);
    }

    pub fn end_sweep(&mut self) {
        *self = Self { paths: self.allowed.min(MOST_GROWTH * self.largest).max(FEWEST_PATHS), ..Self::default() };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const WANTED: Duration = Duration::from_millis(150);

    /// Each slice's seconds over some sweeps of a picture of 4 million pixels, of which these are on the mesh.
    fn slices(mesh: std::ops::Range<f32>, paths_per_second: f32) -> Vec<f32> {
        const PIXELS: f32 = 4e6;
        let (mut pace, mut times) = (Pace::default(), Vec::new());
        for _ in 0..12 {
            let mut start = 0.0;
            while start < PIXELS {
                let end = (start + pace.paths()).min(PIXELS);
                let seconds = 1e-4 + (end.min(mesh.end) - start.max(mesh.start)).max(0.0) / paths_per_second;
                pace.learn(end - start, Duration::from_secs_f32(seconds), WANTED);
                times.push(seconds);
                start = end;
            }
            pace.end_sweep();
        }
        times
    }

    #[test]
    fn empty_rows_do_not_raise_the_slices_that_meet_the_mesh() {
        for mesh in [3e6..4e6, 0.0..1e6, 2e6..2.2e6, 0.0..4e6] {
            let longest = slices(mesh.clone(), 3e5).into_iter().fold(0.0, f32::max);
            assert!(longest < 3.0 * WANTED.as_secs_f32(), "{longest} s for {mesh:?}");
        }
    }

    #[test]
    fn a_fast_gpu_soon_takes_the_whole_picture_at_once() {
        assert!(slices(1e6..3e6, 1e9).len() < 420);
    }
}
