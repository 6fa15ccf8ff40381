//! Measuring a triangle, and covering it with points.

use glam::Vec3;

/// Points on a triangle that are at most about `spacing` apart: each one's weights of the corners, and its share of the
/// area.
pub fn points_on(corners: [Vec3; 3], spacing: f32) -> impl Iterator<Item = (Vec3, f32)> {
    // Rows run parallel to the shortest edge, so that a sliver has few points in each.
    let edge = |corner: usize| corners[(corner + 1) % 3].distance(corners[(corner + 2) % 3]);
    let edges = [0, 1, 2].map(edge);
    let apex = Vec3::from(edges).min_position();
    let [top, left, right] = [0, 1, 2].map(|step| Vec3::AXES[(apex + step) % 3]);
    let parts = move |length: f32| {
        let count = (length / spacing).ceil().max(1.0);
        (0..count as u32).map(move |index| ((index as f32 + 0.5) / count, count.recip()))
    };
    parts(Vec3::from(edges).max_element()).flat_map(move |(down, height)| {
        let point = move |(across, width)| (top.lerp(left.lerp(right, across), down), 2.0 * down * height * width);
        parts(down * edges[apex]).map(point)
    })
}

/// The sum of three corners' values by their weights.
pub fn blend([a, b, c]: [Vec3; 3], weights: Vec3) -> Vec3 {
    a * weights.x + b * weights.y + c * weights.z
}

/// A key under which equal vectors hash alike. Adding 0 turns −0 into 0.
pub fn exact_key(vector: Vec3) -> [u32; 3] {
    (vector + 0.0).to_array().map(f32::to_bits)
}

pub fn area([a, b, c]: [Vec3; 3]) -> f32 {
    0.5 * (b - a).cross(c - a).length()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_part_of_a_triangle_is_near_a_point_and_a_sliver_has_few() {
        for (corners, most) in
            [([Vec3::ZERO, Vec3::X, Vec3::Y], 120), ([Vec3::ZERO, Vec3::X * 9.0, Vec3::Y * 1e-3], 91)]
        {
            let (weights, shares): (Vec<Vec3>, Vec<f32>) = points_on(corners, 0.1).unzip();
            let [a, b, c] = corners;
            for probe in [a, b, c, a.midpoint(b), b.midpoint(c), (a + b + c) / 3.0] {
                assert!(weights.iter().any(|&own| blend(corners, own).distance(probe) < 0.1), "{probe}");
            }
            assert!(weights.len() <= most && (shares.iter().sum::<f32>() - 1.0).abs() < 1e-5, "{}", weights.len());
        }
    }
}
