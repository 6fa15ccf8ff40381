//! Turned shapes.

mod lathe;
mod tableware;

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};

use self::lathe::{around, grid, spline, turn};
use crate::Geometry;

/// The names of the built-in shapes.
pub const SHAPES: [&str; 8] = ["vase", "bowl", "sphere", "tile", "mug", "cup", "saucer", "teapot"];

/// Radius and height, from the middle of the inside, over the lip and down to the middle of the foot.
#[rustfmt::skip]
const VASE: [[f32; 2]; 25] = [
    [0.0, 0.5], [0.09, 0.52], [0.125, 0.66], [0.15, 0.82], [0.24, 0.95], [0.305, 0.99], [0.315, 0.965], [0.26, 0.92],
    [0.19, 0.80], [0.165, 0.66], [0.19, 0.50], [0.30, 0.34], [0.50, 0.16], [0.645, -0.06], [0.675, -0.28],
    [0.61, -0.52], [0.47, -0.74], [0.35, -0.86], [0.325, -0.89], [0.33, -0.94], [0.345, -0.985], [0.32, -1.0],
    [0.28, -0.99], [0.26, -0.96], [0.0, -0.96],
];

#[rustfmt::skip]
const BOWL: [[f32; 2]; 17] = [
    [0.0, -0.34], [0.25, -0.32], [0.55, -0.17], [0.79, 0.1], [0.91, 0.38], [0.965, 0.49], [1.0, 0.485], [0.97, 0.36],
    [0.85, 0.06], [0.62, -0.23], [0.40, -0.37], [0.35, -0.41], [0.36, -0.49], [0.33, -0.51], [0.29, -0.49],
    [0.27, -0.44], [0.0, -0.43],
];

pub fn geometry(name: &str) -> Option<Geometry> {
    Some(match name {
        "vase" => vase(),
        "bowl" => turn([96, 96], |uv| spline(&BOWL, uv.y)),
        // The silhouette of 192 sides is within a twentieth of a pixel of a circle at 720 pixels across.
        "sphere" => sphere([192, 96]),
        "tile" => grid([1, 1], |uv| (Vec3::new(2.0 * uv.x - 1.0, 1.0 - 2.0 * uv.y, 0.0), Vec3::Z, Vec3::X)),
        _ => return tableware::geometry(name),
    })
}

/// Radius and height of the vase's wall before it is carved.
pub fn vase_profile(v: f32) -> Vec2 {
    spline(&VASE, v)
}

/// How deeply the vase is carved, 0 to 1: twisted flutes around the belly, and two rings on the shoulder.
pub fn vase_carving(uv: Vec2) -> f32 {
    let bell = |centre: f32, width: f32| (-((uv.y - centre) / width).powi(2)).exp();
    let flutes = (0.5 + 0.5 * (TAU * (16.0 * uv.x + 9.0 * uv.y)).cos()).powi(2);
    flutes * (-((uv.y - 0.602) / 0.088).powi(6)).exp() + 0.45 * (bell(0.462, 0.006) + bell(0.484, 0.006))
}

pub fn vase() -> Geometry {
    turn([128, 168], |uv| vase_profile(uv.y) * Vec2::new(1.0 - 0.03 * vase_carving(uv), 1.0))
}

pub fn rippled_sheet(aspect: f32) -> Geometry {
    grid([24, 12], |uv| {
        let position = Vec3::new((2.0 * uv.x - 1.0) * aspect, 1.0 - 2.0 * uv.y, 0.0) * 1.001;
        let slope = 1.6 * (TAU * uv * Vec2::new(2.0, 1.0)).map(f32::sin);
        (position, slope.extend(1.0).normalize(), Vec3::new(1.0, 0.0, -slope.x).normalize())
    })
}

fn sphere(cells: [u32; 2]) -> Geometry {
    grid(cells, |uv| {
        let point = around(uv.x) * (PI * uv.y).sin().max(0.0) + Vec3::Y * (PI * uv.y).cos();
        (point, point, around(uv.x + 0.25))
    })
}
