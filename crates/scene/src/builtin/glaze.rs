//! The opening scene's textures: a celadon glaze that pools in the carving, runs to the foot and thins at the lip.

use glam::{Vec2, Vec3};

use super::shapes::vase_carving;
use crate::{Coat, Image, Input, Map, Material, Slot, Texture, srgb_from_linear};

const SIZE: [usize; 2] = [512, 512];

fn smoothstep(low: f32, high: f32, x: f32) -> f32 {
    let t = ((x - low) / (high - low)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// Value noise from 0 to 1 with this many cells across and down, seamless across.
fn noise(uv: Vec2, cells: [u32; 2]) -> f32 {
    let at = uv * Vec2::from(cells.map(|count| count as f32));
    let corner = |dx: u32, dy: u32| {
        let seed = ((at.x as u32 + dx) % cells[0]).wrapping_mul(0x9E37_79B9)
            ^ (at.y as u32 + dy + cells[1]).wrapping_mul(0x85EB_CA6B);
        ((seed ^ seed >> 15).wrapping_mul(0x2C1B_3C6D) >> 16) as f32 / 65535.0
    };
    let t = at.fract().map(|x| smoothstep(0.0, 1.0, x));
    let row = |dy| corner(0, dy) + t.x * (corner(1, dy) - corner(0, dy));
    row(0) + t.y * (row(1) - row(0))
}

/// The glaze's thickness, 1 being typical, and 0 on the bare foot.
fn thickness(uv: Vec2) -> f32 {
    let edge = 0.708 + 0.03 * noise(uv, [22, 1]).powi(2);
    let bell = |centre: f32, width: f32| (-((uv.y - centre) / width).powi(2)).exp();
    let runs = 0.7 + 0.3 * noise(uv, [40, 7]) + 0.25 * noise(uv, [9, 14]);
    let pools = 1.5 * vase_carving(uv) + 1.8 * bell(edge - 0.008, 0.014) + 0.5 * bell(0.40, 0.05);
    (runs + pools) * (1.0 - 0.93 * bell(0.232, 0.035)) * smoothstep(edge + 0.003, edge - 0.003, uv.y)
}

pub fn pooled() -> Material {
    let color = |name, linear: &(dyn Fn(Vec2) -> Vec3 + Sync), slot: Slot| {
        let image = Image::generated(name, SIZE, |uv| linear(uv).map(srgb_from_linear).extend(1.0));
        Input { value: slot.default_value(), map: Some(Map::new(Texture::new(image), slot)) }
    };
    // The clay toasts brown where the glaze is too thin to shield it, and iron specks show through.
    let clay = |uv| {
        let speck = smoothstep(0.93, 0.99, noise(uv, [200, 256])) * noise(uv, [12, 30]);
        let toasted = Vec3::new(0.50, 0.24, 0.11) * (0.8 + 0.3 * noise(uv, [120, 200]));
        toasted.lerp(Vec3::new(0.88, 0.88, 0.84), smoothstep(0.05, 0.55, thickness(uv)) * (1.0 - 0.7 * speck))
    };
    let tint = |uv| Vec3::new(0.835, 0.94, 0.905).powf(thickness(uv));
    let finish = Image::generated("finish", SIZE, |uv| {
        let glassy = smoothstep(0.0, 0.6, thickness(uv));
        Vec3::new(0.75 * glassy + 0.1 * thickness(uv), 1.0 - glassy + 0.04 * noise(uv, [30, 50]), 0.0).extend(1.0)
    });
    let channel = |channel, range: [f32; 2], slot: Slot| Input {
        value: slot.default_value(),
        map: Some(Map {
            under: None,
            source: Texture::new(finish.clone()).into(),
            channel: Some(channel),
            range: range.map(Vec3::splat),
        }),
    };
    let coat = Coat {
        ior: channel(0, [1.3, 1.62], Slot::Ior),
        alpha: channel(1, [0.012, 0.55], Slot::Alpha),
        transmittance: color("glaze", &tint, Slot::Transmittance),
        ..Coat::default()
    };
    let mut material = Material { coats: vec![coat], double_sided: false, ..Material::default() };
    material.base.albedo = color("clay", &clay, Slot::Albedo);
    material
}
