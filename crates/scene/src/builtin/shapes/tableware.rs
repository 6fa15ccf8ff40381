//! A mug and a tea set. They stand on y = 0, and have their sizes in tenths of a metre.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::lathe::{spline, spline_weights, surface, turn};
use crate::Geometry;

/// These profiles have radius and height, from the middle of the inside over the lip to the middle of the foot.
#[rustfmt::skip]
const MUG: [[f32; 2]; 23] = [
    [0.0, 0.09], [0.2, 0.09], [0.36, 0.11], [0.4, 0.25], [0.405, 0.45], [0.385, 0.68], [0.37, 0.86], [0.385, 0.97],
    [0.4, 1.005], [0.425, 1.0], [0.425, 0.96], [0.41, 0.86], [0.425, 0.68], [0.448, 0.45], [0.45, 0.25], [0.425, 0.1],
    [0.385, 0.06], [0.375, 0.04], [0.38, 0.0], [0.34, -0.002], [0.31, 0.0], [0.3, 0.035], [0.0, 0.035],
];
#[rustfmt::skip]
const CUP: [[f32; 2]; 19] = [
    [0.0, 0.085], [0.14, 0.09], [0.3, 0.16], [0.38, 0.32], [0.405, 0.48], [0.435, 0.585], [0.452, 0.605], [0.464, 0.592],
    [0.43, 0.48], [0.408, 0.31], [0.33, 0.14], [0.22, 0.07], [0.195, 0.055], [0.205, 0.02], [0.205, 0.0], [0.175, -0.002],
    [0.165, 0.005], [0.16, 0.045], [0.0, 0.045],
];
#[rustfmt::skip]
const SAUCER: [[f32; 2]; 17] = [
    [0.0, 0.045], [0.15, 0.045], [0.23, 0.045], [0.26, 0.06], [0.45, 0.075], [0.63, 0.125], [0.7, 0.165], [0.72, 0.155],
    [0.65, 0.105], [0.48, 0.05], [0.36, 0.035], [0.35, 0.02], [0.35, 0.0], [0.32, -0.002], [0.31, 0.0], [0.3, 0.02],
    [0.0, 0.02],
];
/// From the top of the lid's knob. The lid is of one piece with the pot.
#[rustfmt::skip]
const TEAPOT: [[f32; 2]; 27] = [
    [0.0, 1.36], [0.07, 1.355], [0.105, 1.29], [0.05, 1.23], [0.045, 1.19], [0.14, 1.17], [0.29, 1.12], [0.35, 1.07],
    [0.35, 1.05], [0.32, 1.04], [0.335, 1.03], [0.375, 1.035], [0.385, 1.0], [0.4, 0.98], [0.56, 0.9], [0.7, 0.72],
    [0.735, 0.5], [0.67, 0.27], [0.51, 0.11], [0.42, 0.07], [0.41, 0.045], [0.425, 0.015], [0.42, 0.0], [0.38, -0.002],
    [0.37, 0.005], [0.36, 0.04], [0.0, 0.04],
];

/// These tubes have x, y and their radius.
#[rustfmt::skip]
const MUG_HANDLE: [[f32; 3]; 8] = [
    [0.4, 0.77, 0.05], [0.44, 0.785, 0.043], [0.56, 0.83, 0.034], [0.71, 0.76, 0.032], [0.73, 0.55, 0.032],
    [0.6, 0.36, 0.032], [0.465, 0.28, 0.036], [0.43, 0.25, 0.04],
];
#[rustfmt::skip]
const CUP_HANDLE: [[f32; 3]; 7] = [
    [0.415, 0.46, 0.026], [0.46, 0.49, 0.021], [0.57, 0.53, 0.019], [0.66, 0.44, 0.019], [0.58, 0.3, 0.019],
    [0.42, 0.24, 0.02], [0.36, 0.22, 0.026],
];
#[rustfmt::skip]
const TEAPOT_HANDLE: [[f32; 3]; 7] = [
    [0.55, 0.82, 0.06], [0.68, 0.89, 0.045], [0.93, 0.97, 0.04], [1.14, 0.78, 0.04], [1.03, 0.47, 0.04],
    [0.75, 0.33, 0.043], [0.6, 0.29, 0.055],
];
#[rustfmt::skip]
const SPOUT: [[f32; 3]; 8] = [
    [-0.52, 0.42, 0.2], [-0.72, 0.44, 0.15], [-0.9, 0.54, 0.1], [-0.97, 0.73, 0.072], [-1.03, 0.88, 0.056],
    [-1.11, 0.96, 0.048], [-1.17, 1.0, 0.045], [-1.2, 1.015, 0.044],
];

/// A point of the spline through a tube's points, which reaches both its ends.
fn along(points: &[[f32; 3]], v: f32) -> Vec3 {
    let last = points.len() as isize - 1;
    let point = |index: isize| {
        let end = index.clamp(0, last);
        2.0 * Vec3::from(points[end as usize]) - Vec3::from(points[(2 * end - index) as usize])
    };
    spline_weights(v * last as f32).map(|(index, weight)| point(index) * weight / 6.0).sum()
}

/// `widening` is its width across the XY plane over its thickness in it. `course` takes v to the share of the way
/// along, and to a factor on the radius.
fn tube(points: &[[f32; 3]], widening: f32, course: impl Fn(f32) -> Vec2) -> Geometry {
    surface([24, 64], |uv| {
        let ([share, factor], (sin, cos)) = (course(uv.y).to_array(), (TAU * uv.x).sin_cos());
        let (centre, ahead) = (along(points, share), along(points, share + 0.01) - along(points, share - 0.01));
        let outward = (ahead.xy().normalize().perp() * cos).extend(-widening * sin);
        centre.with_z(0.0) + outward * centre.z * factor
    })
}

fn handle(points: &[[f32; 3]], widening: f32) -> Geometry {
    tube(points, widening, |v| Vec2::new(v, 1.0))
}

fn spout() -> Geometry {
    tube(&SPOUT, 1.0, |v| {
        // The last fifth rolls over the lip and goes a little way down the bore.
        let roll = ((v - 0.8) / 0.1).clamp(0.0, 1.0) * 0.5 * TAU;
        let share = 0.98 * (v / 0.8).min(1.0) + 0.02 * roll.sin() - 2.5 * (v - 0.9).max(0.0);
        Vec2::new(share, 0.85 + 0.15 * roll.cos())
    })
}

/// The body takes the top four fifths of the texture, and the other pieces share the rest.
fn joined(body: Geometry, others: Vec<Geometry>) -> Geometry {
    let width = 1.0 / others.len() as f32;
    let mut whole = body;
    whole.uvs[0].iter_mut().for_each(|uv| uv.y *= 0.8);
    for (column, Geometry { positions, normals, tangents, uvs: [uvs, _], indices, .. }) in (0u8..).zip(others) {
        let first = whole.positions.len() as u32;
        whole.indices.extend(indices.into_iter().map(|index| first + index));
        let corner = Vec2::new(f32::from(column) * width, 0.81);
        whole.uvs[0].extend(uvs.into_iter().map(|uv| corner + uv * Vec2::new(0.98 * width, 0.19)));
        whole.positions.extend(positions);
        whole.normals.extend(normals);
        whole.tangents.extend(tangents);
    }
    whole
}

pub fn geometry(name: &str) -> Option<Geometry> {
    let turned = |profile: &[[f32; 2]]| turn([72, 6 * profile.len() as u32], |uv| spline(profile, uv.y));
    Some(match name {
        "mug" => joined(turned(&MUG), vec![handle(&MUG_HANDLE, 1.9)]),
        "cup" => joined(turned(&CUP), vec![handle(&CUP_HANDLE, 1.5)]),
        "saucer" => turned(&SAUCER),
        "teapot" => joined(turned(&TEAPOT), vec![handle(&TEAPOT_HANDLE, 1.5), spout()]),
        _ => return None,
    })
}
