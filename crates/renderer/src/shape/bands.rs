//! A shape's triangles sorted by side and by height, so that each region of a material with zones draws only those
//! that it can show on. A fragment must find its region before it can be discarded, which every region would otherwise do
//! for the whole object.

use std::ops::Range;

use rayon::prelude::*;
use scene::{Part, Zoning};

use super::buffers::Buffers;
use crate::Gpu;
use crate::space::Space;

/// Heights are rounded to this many levels.
const LEVELS: f32 = 128.0;
/// The most that an edge between regions is softened over, as a share of the height.
pub const SOFTEST: f32 = 1.0 / 64.0;
/// A little over half of `SOFTEST_SIDE` in `material/zones.wesl`.
const SIDE_MARGIN: f32 = 0.16;

/// What the triangles of one run have in common. Tall ones are kept apart, so that they break up no others.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Band {
    /// Whether any of it may be outside, and inside.
    sides: [bool; 2],
    is_tall: bool,
    levels: [u8; 2],
}

pub struct Bands {
    /// In place of each chunk's own. Each part has the same range in both.
    pub indices: Vec<wgpu::Buffer>,
    /// For each part.
    runs: Vec<Vec<(Band, Range<u32>)>>,
}

fn band(part: &Part, space: &Space, corners: &[u32; 3]) -> Band {
    // The same triangle of several instances is at several heights.
    let [transform] = part.instances[..] else { return Band { sides: [true; 2], is_tall: true, levels: [0, u8::MAX] } };
    let point = |at: u32| space.unit_from_world(transform.transform_point3(part.geometry.positions[at as usize]));
    let levels = glam::Vec3::from(corners.map(|at| (0.5 + point(at).y / space.height()) * LEVELS));
    let levels = [levels.min_element().floor(), levels.max_element().ceil()].map(|level| level as u8);
    let sides = corners.map(|at| part.geometry.sides.get(at as usize).copied().unwrap_or_default());
    let has_outside = sides.iter().any(|own| own.min_element() < 0.5 + SIDE_MARGIN);
    let has_inside = sides.iter().any(|own| own.max_element() > 0.5 - SIDE_MARGIN);
    Band { sides: [has_outside, has_inside], is_tall: levels[1] - levels[0] > 12, levels }
}

impl Bands {
    pub fn new(gpu: &Gpu, parts: &[Part], space: &Space, buffers: &Buffers) -> Self {
        let (mut chunks, mut runs) = (vec![Vec::<u32>::new(); buffers.chunks.len()], Vec::new());
        for (part, place) in parts.iter().zip(&buffers.places) {
            let triangles = part.geometry.indices.as_chunks().0.par_iter();
            let mut sorted: Vec<_> = triangles.map(|corners| (band(part, space, corners), corners)).collect();
            sorted.par_sort_by_key(|own| own.0);
            let indices = &mut chunks[place.chunk];
            let run = |run: &[(Band, &[u32; 3])]| {
                let start = indices.len() as u32;
                indices.extend(run.iter().flat_map(|own| own.1));
                (run[0].0, start..indices.len() as u32)
            };
            runs.push(sorted.chunk_by(|a, b| a.0 == b.0).map(run).collect());
        }
        Self { indices: chunks.iter().map(|own| gpu.buffer("bands", wgpu::BufferUsages::INDEX, own)).collect(), runs }
    }

    /// The ranges of a part's indices, among those `within`, that a region can show on.
    pub fn of_region(&self, part: usize, within: &Range<u32>, zoning: &Zoning, region: usize) -> Vec<Range<u32>> {
        let mut ranges: Vec<Range<u32>> = Vec::new();
        for (Band { sides, levels, .. }, run) in &self.runs[part] {
            let heights =
                [f32::from(levels[0]) / LEVELS - 0.5 * SOFTEST, f32::from(levels[1]) / LEVELS + 0.5 * SOFTEST];
            let run = run.start.max(within.start)..run.end.min(within.end);
            match ranges.last_mut() {
                _ if run.is_empty() || zoning.regions_between(heights, *sides) >> region & 1 == 0 => {}
                Some(last) if last.end == run.start => last.end = run.end,
                _ => ranges.push(run),
            }
        }
        ranges
    }
}
