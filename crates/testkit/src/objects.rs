//! Meshes whose surfaces shade and light each other, as OBJ text.

use std::f32::consts::{PI, TAU};

use glam::{Affine3A, Vec2, Vec3};

/// A surface over the unit square, in this many columns and rows of quads, with smooth normals. Its faces count their
/// vertices from the end, so that several such texts can be joined.
pub fn surface([columns, rows]: [usize; 2], point: impl Fn(Vec2) -> Vec3) -> String {
    let (mut text, count) = (String::new(), (columns + 1) * (rows + 1));
    for index in 0..count {
        let at =
            Vec2::new((index % (columns + 1)) as f32 / columns as f32, (index / (columns + 1)) as f32 / rows as f32);
        let inner = at.clamp(Vec2::splat(2e-3), Vec2::splat(1.0 - 2e-3));
        let [across, down] = [Vec2::X, Vec2::Y].map(|axis| point(inner + 1e-3 * axis) - point(inner - 1e-3 * axis));
        let ([x, y, z], [a, b, c]) = (point(at).to_array(), down.normalize().cross(across.normalize()).to_array());
        text += &format!("v {x} {y} {z}\nvn {a} {b} {c}\nvt {} {}\n", at.x, at.y);
    }
    for index in (0..rows * (columns + 1)).filter(|index| index % (columns + 1) < columns) {
        let corner = |step: usize| format!("-{0}/-{0}/-{0}", count - index - step);
        let [a, b, c, d] = [0, columns + 1, columns + 2, 1].map(corner);
        text += &format!("f {a} {b} {c}\nf {a} {c} {d}\n");
    }
    text
}

/// The point at this radius and height, a share of a turn about +Y.
fn around(turn: f32, profile: Vec2) -> Vec3 {
    Vec3::new((TAU * turn).sin() * profile.x, profile.y, (TAU * turn).cos() * profile.x)
}

/// A unit ball about the origin, with this many sides.
pub fn ball(sides: usize, place: Affine3A) -> String {
    surface([sides, sides / 2], |at| {
        place.transform_point3(around(at.x, Vec2::new((PI * at.y).sin(), (PI * at.y).cos())))
    })
}

/// A ring of radius 1 about +Y.
pub fn ring(thickness: f32, place: Affine3A) -> String {
    surface([48, 16], |at| place.transform_point3(around(at.x, Vec2::X + thickness * Vec2::from_angle(-TAU * at.y))))
}

/// A level square at y = 0, in this many quads a side.
pub fn floor(half_side: f32, quads: usize) -> String {
    surface([quads; 2], |at| half_side * Vec3::new(2.0 * at.x - 1.0, 0.0, 2.0 * at.y - 1.0))
}

/// A vessel that stands on y = 0, with this radius and height and a wall this thick. Its profile is a superellipse,
/// which is a circle at the power 2 and squarer above.
pub fn vessel(size: Vec2, wall: f32, power: f32) -> String {
    let outline = |share: f32, inset: f32| {
        let direction = Vec2::from_angle(0.5 * PI * (share - 1.0));
        let reach = direction.abs().powf(power).element_sum().powf(-1.0 / power);
        Vec2::new(0.0, size.y) + direction * reach * (size - inset)
    };
    let profile = |v: f32| match v {
        ..0.45 => outline(v / 0.45, wall),
        ..0.55 => size - Vec2::new(0.5 * wall, 0.0) + 0.5 * wall * Vec2::from_angle(PI * (0.55 - v) / 0.1),
        _ => outline((1.0 - v) / 0.45, 0.0),
    };
    surface([64, 60], |at| around(at.x, profile(at.y)))
}

/// A cup with a handle.
pub fn cup() -> String {
    let upright = Affine3A::from_rotation_x(0.5 * PI) * Affine3A::from_scale(Vec3::splat(0.3));
    let handle = |at: Vec2| {
        let on_ring = around(0.53 * at.x - 0.015, Vec2::X + 0.2 * Vec2::from_angle(-TAU * at.y));
        upright.transform_point3(on_ring) + Vec3::new(0.68, 0.66, 0.0)
    };
    vessel(Vec2::new(0.7, 1.15), 0.06, 5.0) + &surface([24, 16], handle)
}

/// Three linked rings that lie on y = 0.
pub fn chain() -> String {
    let link = |index: u8| {
        let tilt =
            Affine3A::from_rotation_x(if index == 1 { 0.9 } else { -0.6 }) * Affine3A::from_scale(Vec3::splat(0.5));
        ring(
            0.3,
            Affine3A::from_translation(Vec3::new(
                0.6 * f32::from(index) - 0.6,
                [0.433, 0.542, 0.433][usize::from(index)],
                0.0,
            )) * tilt,
        )
    };
    (0..3).map(link).collect()
}

/// The same text with no texture coordinates.
pub fn without_uvs(text: &str) -> String {
    let word = |word: &str| word.split_once('/').map_or(word.to_owned(), |(index, _)| format!("{index}//{index}"));
    let line = |line: &str| line.split(' ').map(word).collect::<Vec<_>>().join(" ") + "\n";
    text.lines().filter(|line| !line.starts_with("vt ")).map(line).collect()
}

/// A thrown jar, 2 high, with a rolled lip, rings on its shoulder, carved petals, two lugs and a foot.
pub fn jar() -> String {
    /// Radius and height, from the middle of the inside over the lip to the middle of the foot.
    #[rustfmt::skip]
    const PROFILE: [[f32; 2]; 23] = [
        [0.0, 0.9], [0.0, 0.9], [0.5, 0.95], [0.5, 1.4], [0.3, 1.62], [0.33, 1.84], [0.45, 1.97], [0.52, 1.95],
        [0.5, 1.88], [0.4, 1.8], [0.375, 1.64], [0.55, 1.54], [0.78, 1.36], [0.87, 1.08], [0.82, 0.76], [0.68, 0.44],
        [0.52, 0.2], [0.43, 0.13], [0.47, 0.08], [0.48, 0.0], [0.4, 0.0], [0.0, 0.0], [0.0, 0.0],
    ];
    // A quadratic B-spline.
    let outline = |v: f32| {
        let along = (v * 21.0).min(20.999);
        let ([a, b, c], t) = ([0, 1, 2].map(|step| Vec2::from(PROFILE[along as usize + step])), along.fract());
        a.midpoint(b).lerp(b, t).lerp(b.lerp(b.midpoint(c), t), t)
    };
    let bell = |x: f32| (-x * x).exp();
    let carving = |turn: f32, height: f32| {
        let across = 2.0 * ((14.0 * turn).fract() - 0.5).abs();
        let tip = 1.17 - 0.3 * across.powi(3);
        let below = 1.0 / (1.0 + ((height - tip) / 0.012).exp());
        let petals =
            below * (0.7 * (1.0 - across * across) + 0.3 * bell(across / 0.2)) * (1.0 - bell((height - 0.13) / 0.15));
        0.036 * petals * f32::from(height > 0.13)
            - 0.016 * (bell((height - 1.27) / 0.016) + bell((height - 1.335) / 0.016))
    };
    let body = |at: Vec2| {
        let on = outline(at.y);
        around(at.x, on + Vec2::X * carving(at.x, on.y) * f32::from(at.y > 0.4))
    };
    let lug = |side: f32| {
        let place = Affine3A::from_translation(Vec3::new(0.56 * side, 1.58, 0.0)) * Affine3A::from_rotation_x(0.5 * PI);
        ring(0.3, place * Affine3A::from_scale(Vec3::splat(0.165)))
    };
    surface([224, 336], body) + &lug(-1.0) + &lug(1.0)
}
