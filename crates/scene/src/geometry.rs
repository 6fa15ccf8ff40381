//! One part's vertices and triangles, and the warnings that every reader gives about them.

use glam::{Vec2, Vec3, Vec4};

pub(crate) const NOT_FINITE_FACES: &str = "some vertices are NaN or infinite; their faces are left out";

pub(crate) const SCALED_TO_NOTHING: &str = "parts of scale 0 are left out";

pub(crate) const NOT_FINITE_COLORS: &str = "some vertex colours are NaN or infinite; they get the mean of the others";

/// Gives those that are not finite the mean of the others, and returns whether there were any.
pub(crate) fn mend_colors(colors: &mut [Vec4]) -> bool {
    let sound = || colors.iter().filter(|color| color.is_finite());
    let count = sound().count();
    if count < colors.len() {
        let sum: glam::DVec4 = sound().map(|color| color.as_dvec4()).sum();
        let mean = if count == 0 { Vec4::ONE } else { (sum / count as f64).as_vec4() };
        colors.iter_mut().filter(|color| !color.is_finite()).for_each(|color| *color = mean);
    }
    count < colors.len()
}

/// Indexed triangles, counter-clockwise from the front. An attribute is empty, or as long as `positions`.
#[derive(Clone, Debug, Default)]
pub struct Geometry {
    /// In the part's own space; all finite.
    pub positions: Vec<Vec3>,
    /// Never empty.
    pub normals: Vec<Vec3>,
    /// With the bitangent's sign in w.
    pub tangents: Vec<Vec4>,
    /// Two sets, with v running down the picture.
    pub uvs: [Vec<Vec2>; 2],
    /// Linear RGBA.
    pub colors: Vec<Vec4>,
    /// From 0 to 1, how far the front and the back are inside a vessel. No file has these; the renderer finds them.
    pub sides: Vec<Vec2>,
    /// Three for each triangle, all in range.
    pub indices: Vec<u32>,
    /// For each vertex, which of the file's it is a copy of. Empty if none was split.
    pub sources: Vec<u32>,
}

impl Geometry {
    /// The vertices at `sources`, in that order, joined by `indices`.
    pub fn gather(&self, sources: &[u32], indices: Vec<u32>) -> Self {
        fn pick<T: Copy>(values: &[T], sources: &[u32]) -> Vec<T> {
            sources.iter().filter_map(|&source| values.get(source as usize).copied()).collect()
        }
        Self {
            positions: pick(&self.positions, sources),
            normals: pick(&self.normals, sources),
            tangents: pick(&self.tangents, sources),
            uvs: self.uvs.each_ref().map(|uvs| pick(uvs, sources)),
            colors: pick(&self.colors, sources),
            sides: pick(&self.sides, sources),
            indices,
            sources: if self.sources.is_empty() { sources.to_vec() } else { pick(&self.sources, sources) },
        }
    }
}
