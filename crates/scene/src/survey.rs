//! Keeping the precision of a mesh that lies far from its origin, as a georeferenced scan does.

use glam::DVec3;

/// A mesh that is more than this many of its own lengths away would lose six of a float's 24 bits.
const FAR: f64 = 64.0;

/// The least and the greatest corner of the box around some points.
pub fn bounds(points: impl IntoIterator<Item = DVec3>) -> [DVec3; 2] {
    let finite = points.into_iter().filter(|point| point.is_finite());
    finite.fold([DVec3::INFINITY, DVec3::NEG_INFINITY], |[low, high], point| [low.min(point), high.max(point)])
}

/// The point to count coordinates from: zero, or for a box that is far from there, a round number near it.
pub fn origin([low, high]: [DVec3; 2]) -> DVec3 {
    let (centre, length) = (low.midpoint(high), (high - low).max_element());
    let step = 10f64.powf(length.log10().ceil());
    let round = (centre / step).round() * step;
    if round.is_finite() && centre.abs().max_element() > FAR * length { round } else { DVec3::ZERO }
}
