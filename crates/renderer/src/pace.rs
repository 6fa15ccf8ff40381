//! How much work goes into one submission. Drivers reset a GPU that takes two seconds over one.
//!
//! A picture is drawn in *slices* of rows, and a *sweep* is the slices from its top to its bottom. The first slices are
//! small enough for a GPU of 100 GFLOPS. After that their size follows from how long the GPU took.

use std::time::Duration;

use crate::gpu::Elapsed;

/// Pixels times coats times lights that any GPU shades in one submission. Each is at most about a thousand
/// instructions, so this takes under a tenth of a second at 100 GFLOPS.
pub const SAFE_SHADING: u32 = 4 << 20;
/// Triangles that any GPU draws in one submission: as long again at 100 million a second.
pub const SAFE_TRIANGLES: u64 = 8 << 20;
/// Samples of the reference in one pixel's shader. lavapipe ends a shader's loops after 65,535 turns in all, and one
/// long walk takes thousands.
pub const MOST_SAMPLES_AT_ONCE: u32 = 16;

/// The same for walks that a haze makes this many times as long.
pub fn samples_at_once(walk_length: u32) -> u32 {
    (MOST_SAMPLES_AT_ONCE / walk_length).max(1)
}

/// What one submission was given to do, in the units of its [`Pace`].
#[derive(Clone, Copy, Debug)]
pub struct Load {
    pub work: f32,
    /// The part of that work which lay within the mesh's bounding box on screen. The rest costs almost nothing.
    pub covered: f32,
    pub starts_sweep: bool,
    pub ends_sweep: bool,
}

/// The largest and the slowest of a sweep's slices so far.
#[derive(Clone, Copy, Debug, Default)]
struct Sweep {
    work: f32,
    covered: f32,
    longest: Duration,
}

/// How much work a GPU gets through in a second, for one model under one lighting.
///
/// A slow slice lowers the rate at once. A fast one may only have missed the mesh, so the rate rises after a whole
/// sweep, and by what the slowest slice of that sweep allows.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    /// The least work that is worth a submission.
    least: f32,
    /// For the picture that is being drawn.
    rate: f32,
    /// For any other picture of the same mesh, which may fill more of the screen.
    cautious_rate: f32,
    sweep: Sweep,
}

impl Pace {
    fn new(first_rate: f32, least: f32) -> Self {
        Self { least, rate: first_rate, cautious_rate: first_rate, sweep: Sweep::default() }
    }

    /// For a real-time model, in the units of [`SAFE_SHADING`]. Each slice draws the whole mesh again, so smaller
    /// slices than that would only add to the work.
    pub fn for_shading() -> Self {
        Self::new(0.0, SAFE_SHADING as f32)
    }

    /// For the reference on the rasteriser, in random walks.
    pub fn for_walks(is_software: bool) -> Self {
        Self::new(if is_software { 1.5e5 } else { 5e5 }, 8_000.0)
    }

    /// For the tracer, in paths. Fewer than some tens of thousands leave most of a GPU idle.
    pub fn for_paths(is_software: bool) -> Self {
        if is_software { Self::new(3e5, 8_000.0) } else { Self::new(1.5e6, 32_000.0) }
    }

    /// The work for a slice that should take about this long.
    pub fn work(&self, wanted: Duration) -> f32 {
        (self.rate * wanted.as_secs_f32()).max(self.least)
    }

    /// Another picture of the same mesh is begun.
    pub fn restart(&mut self) {
        self.rate = self.cautious_rate;
    }

    /// Learns from a slice, which may be of the picture before the last [`Self::restart`].
    pub fn learn(&mut self, load: Load, elapsed: Elapsed, is_current: bool) {
        let Sweep { work, covered, longest } = if load.starts_sweep { Sweep::default() } else { self.sweep };
        // The last slice of a sweep may be small, and then its time is mostly the cost of submitting at all.
        let (work, covered, longest) = (work.max(load.work), covered.max(load.covered), longest.max(elapsed.most));
        self.sweep = Sweep { work, covered, longest };
        let per_second = |work: f32, time: Duration| work / time.as_secs_f32().max(1e-6);
        let rates = [(&mut self.rate, if is_current { work } else { covered }), (&mut self.cautious_rate, covered)];
        for (rate, proven) in rates {
            *rate = rate.min(per_second(work, elapsed.least));
            if load.ends_sweep {
                *rate = rate.max(per_second(proven, longest));
            }
        }
    }
}

#[cfg(test)]
mod tests;
