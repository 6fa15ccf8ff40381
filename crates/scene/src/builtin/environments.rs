//! Generated environments.

use glam::{Vec2, Vec3};

use crate::Environment;

/// The names of the built-in environments.
pub const ENVIRONMENTS: [&str; 7] = ["studio", "softboxes", "window", "gallery", "sky", "white", "none"];

/// One of [`ENVIRONMENTS`].
pub fn environment(name: &str) -> Option<Environment> {
    Some(match name {
        "studio" => Environment::from_fn(256, studio),
        "softboxes" => Environment::from_fn(256, softboxes),
        "window" => Environment::from_fn(256, window),
        "gallery" => Environment::from_fn(256, gallery),
        "sky" => Environment::from_fn(256, sky),
        "white" => Environment::from_fn(8, |_| Vec3::ONE),
        "none" => Environment::from_fn(8, |_| Vec3::ZERO),
        _ => return None,
    })
}

/// Where a direction meets the plane one unit away toward `centre`, if it does.
fn on_panel(direction: Vec3, centre: Vec3) -> Vec2 {
    let forward = centre.normalize();
    let right = forward.cross(Vec3::Y).normalize();
    Vec2::new(direction.dot(right), direction.dot(right.cross(forward))) / direction.dot(forward).max(1e-6)
}

/// 1 inside a shape, falling to 0 over about a texel. `outside` is the signed distance to its edge.
fn cover(outside: f32) -> f32 {
    (0.5 - outside / 0.015).clamp(0.0, 1.0)
}

/// A lit rectangle that dims toward its corners, with a cross of bars this thick. `half` is half its sides.
fn softbox(direction: Vec3, centre: Vec3, half: Vec2, bars: f32) -> f32 {
    let at = on_panel(direction, centre).abs();
    let falloff = (1.0 - 0.3 * (at / half).length_squared()).max(0.0);
    cover((at - half).max_element().max(bars - at.min_element())) * falloff
}

/// A dark room with a paned key light, a strip light behind, a soft top light and a reflector.
fn studio(direction: Vec3) -> Vec3 {
    let softbox = |centre, half, bars| softbox(direction, centre, half, bars);
    let backdrop = 0.5 + 0.5 * direction.dot(Vec3::new(-0.3, -0.1, -0.95));
    let room = Vec3::new(0.085, 0.09, 0.10) * (0.7 + 0.9 * backdrop.powi(12) + 0.8 * direction.y.max(0.0));
    let floor = Vec3::new(0.26, 0.235, 0.21) * (-direction.y - 0.25).max(0.0);
    room + floor
        + Vec3::new(24.0, 23.0, 21.5) * softbox(Vec3::new(-0.55, 0.55, 0.75), Vec2::new(0.2, 0.26), 0.011)
        + Vec3::new(9.0, 10.0, 11.5) * softbox(Vec3::new(0.85, 0.3, -0.6), Vec2::new(0.09, 0.55), -1.0)
        + Vec3::splat(2.2) * softbox(Vec3::new(0.05, 1.0, -0.15), Vec2::new(0.45, 0.3), -1.0)
        + Vec3::new(1.3, 1.3, 1.35) * softbox(Vec3::new(1.0, 0.15, 0.45), Vec2::new(0.3, 0.45), -1.0)
}

/// As pots are photographed: a large box above and to the left, a weaker strip to the right, and a graded grey sweep.
fn softboxes(direction: Vec3) -> Vec3 {
    let softbox = |centre, half| softbox(direction, centre, half, -1.0);
    let sweep = 0.07 + 0.36 * (0.15 - direction.y).clamp(0.0, 0.7) / 0.7;
    Vec3::splat(sweep)
        + Vec3::new(9.5, 9.3, 9.0) * softbox(Vec3::new(-0.6, 0.75, 0.55), Vec2::new(0.42, 0.3))
        + Vec3::new(3.8, 3.9, 4.1) * softbox(Vec3::new(1.0, 0.3, 0.25), Vec2::new(0.13, 0.55))
        + Vec3::splat(3.0) * softbox(Vec3::new(0.2, 0.8, -0.75), Vec2::new(0.4, 0.14))
}

/// North light through one tall window of twelve panes, in a plastered room with a wooden floor.
fn window(direction: Vec3) -> Vec3 {
    let (toward, pane) = (Vec3::new(-0.85, 0.42, 0.5), Vec2::new(0.17, 0.2));
    let at = on_panel(direction, toward) / pane + Vec2::new(1.5, 2.0);
    let in_frame = ((at - Vec2::new(1.5, 2.0)).abs() - Vec2::new(1.5, 2.0)) * pane;
    let to_bar = ((at - at.round()).abs() * pane).min_element();
    let daylight = Vec3::new(14.0, 14.0, 13.2).lerp(Vec3::new(12.5, 14.5, 18.0), (at.y / 4.0).clamp(0.0, 1.0));
    let wall = Vec3::new(0.2, 0.185, 0.165) * (1.0 - 0.55 * direction.dot(toward.normalize()));
    let floor = Vec3::new(0.27, 0.19, 0.125);
    wall.lerp(floor, (-1.6 * direction.y - 0.3).clamp(0.0, 1.0))
        + daylight * cover(in_frame.max_element().max(0.012 - to_bar))
}

/// White walls and a grey floor, under a skylight and three warm spots.
fn gallery(direction: Vec3) -> Vec3 {
    let spot = |centre| cover(on_panel(direction, centre).length() - 0.055);
    let wall = Vec3::new(0.42, 0.41, 0.39) * (1.0 - 0.75 * direction.y.max(0.0).sqrt());
    wall.lerp(Vec3::splat(0.3), (-2.0 * direction.y).clamp(0.0, 1.0))
        + Vec3::new(2.2, 2.35, 2.6) * softbox(direction, Vec3::new(0.0, 1.0, 0.2), Vec2::new(0.6, 0.25), 0.012)
        + Vec3::new(150.0, 136.0, 116.0) * spot(Vec3::new(-0.5, 0.8, 0.65))
        + Vec3::new(70.0, 64.0, 55.0) * (spot(Vec3::new(0.75, 0.8, 0.4)) + spot(Vec3::new(0.1, 0.8, -0.7)))
}

/// A clear afternoon over dry ground.
fn sky(direction: Vec3) -> Vec3 {
    let sun = Vec3::new(-0.45, 0.62, 0.64);
    let haze = (1.0 - direction.y.abs()).powi(5);
    let glow = Vec3::new(1.0, 0.85, 0.6) * 0.9 * direction.dot(sun.normalize()).max(0.0).powi(24);
    let above = Vec3::new(0.10, 0.22, 0.55).lerp(Vec3::new(0.62, 0.70, 0.78), haze) + glow;
    let ground = Vec3::new(0.15, 0.13, 0.10).lerp(Vec3::new(0.3, 0.3, 0.29), haze.powi(4));
    ground.lerp(above, cover(-direction.y))
        + Vec3::new(2700.0, 2500.0, 2200.0) * cover(on_panel(direction, sun).length() - 0.018)
}
