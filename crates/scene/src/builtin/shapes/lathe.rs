//! Smooth surfaces over the unit square of texture coordinates.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3, Vec4};

use crate::Geometry;

/// The four control points of a uniform cubic B-spline at this place along it, each with six times its weight.
pub fn spline_weights(at: f32) -> impl Iterator<Item = (isize, f32)> {
    let (index, t) = (at.floor() as isize, at - at.floor());
    let inner = |t: f32| 4.0 - 6.0 * t * t + 3.0 * t * t * t;
    (index - 1..).zip([(1.0 - t).powi(3), inner(t), inner(1.0 - t), t.powi(3)])
}

/// The uniform cubic B-spline of these points, which starts and ends on the axis.
pub fn spline(points: &[[f32; 2]], v: f32) -> Vec2 {
    let last = points.len() as isize - 1;
    let point = |index: isize| {
        let mirrored = if index > last { 2 * last - index } else { index.abs() };
        Vec2::from(points[mirrored as usize]) * Vec2::new(if mirrored == index { 1.0 } else { -1.0 }, 1.0)
    };
    spline_weights(v * last as f32).map(|(index, weight)| point(index) * weight / 6.0).sum()
}

pub fn around(u: f32) -> Vec3 {
    // The seam is at the back, and u grows to the right as seen from the front.
    let (sin, cos) = (TAU * u).sin_cos();
    Vec3::new(-sin, 0.0, -cos)
}

/// A surface through these points, with normals and tangents that follow from them.
pub fn surface(cells: [u32; 2], point: impl Fn(Vec2) -> Vec3) -> Geometry {
    const STEP: f32 = 1e-3;
    grid(cells, |uv| {
        let off_axis = uv.with_y(uv.y.clamp(STEP, 1.0 - STEP));
        let [across, down] =
            [Vec2::X, Vec2::Y].map(|axis| point(off_axis + STEP * axis) - point(off_axis - STEP * axis));
        (point(uv), down.cross(across).normalize(), across.normalize())
    })
}

/// A surface of revolution whose radius and height may also vary around it.
pub fn turn(cells: [u32; 2], profile: impl Fn(Vec2) -> Vec2) -> Geometry {
    surface(cells, |uv| around(uv.x) * profile(uv).x + Vec3::Y * profile(uv).y)
}

/// Triangles over the unit square of texture coordinates. `vertex` gives position, normal and tangent.
pub fn grid([columns, rows]: [u32; 2], vertex: impl Fn(Vec2) -> (Vec3, Vec3, Vec3)) -> Geometry {
    let mut geometry = Geometry::default();
    for (row, column) in (0..=rows).flat_map(|row| (0..=columns).map(move |column| (row, column))) {
        let uv = Vec2::new(column as f32 / columns as f32, row as f32 / rows as f32);
        let (position, normal, tangent) = vertex(uv);
        geometry.positions.push(position);
        geometry.normals.push(normal);
        geometry.tangents.push(Vec4::from((tangent, 1.0)));
        geometry.uvs[0].push(uv);
        if row < rows && column < columns {
            let [here, below] = [row, row + 1].map(|row| row * (columns + 1) + column);
            geometry.indices.extend([here, below, below + 1, here, below + 1, here + 1]);
        }
    }
    geometry
}
