//! A decal's depth map: how far toward its projection the first surface lies, as `material/decals.wesl` reads it.

use std::sync::Arc;

use glam::Vec2;
use rayon::prelude::*;
use scene::{Image, Pixels, Projection};

use crate::bvh::Bvh;
use crate::space::Space;

/// Rays start this far from the centre or the axis, which is beyond every corner of unit space.
const START: f32 = 2.0;
/// Where a ray meets nothing. No surface lies behind it.
const NOTHING: f32 = -START;

/// It covers the object's bounds, as an unrolled picture with no transform does.
pub fn trace(bvh: &Bvh, space: &Space, projection: Projection) -> Arc<Image> {
    let (size, reach) = if projection.cylindrical { ([400, 128], START) } else { ([192, 192], 2.0 * START) };
    let flat_from_uv = projection.uv_from_flat(space.core).inverse();
    let texel = |index: usize| {
        let uv = (Vec2::new((index % size[0]) as f32, (index / size[0]) as f32) + 0.5)
            / Vec2::from(size.map(|side| side as f32));
        let [through, toward] = projection.unflatten(flat_from_uv.transform_point2(uv), space.core);
        let hit = bvh.cast([through + START * toward, -toward], reach, |_, _| true);
        [hit.map_or(NOTHING, |(_, distance)| START - distance); 4]
    };
    Image::made("depths", size, Pixels::Floats((0..size[0] * size[1]).into_par_iter().map(texel).collect()))
}
