//! The released surface of the crate, which must go on compiling. Nothing may be taken out of this file.
#![allow(clippy::type_complexity)]

use fastrand::Rng;
use glam::{Vec2, Vec3, Vec4};
use precompute::bake::{self, Residual, Settings, SettingsError};
use precompute::{
    Coat, Fate, Interface, Ray, Reflectance, Response, ResponseSample, Scattering, Stack, Table, TableError, Tables,
    grid, optics,
};

const _: fn(usize, usize) -> f32 = grid::node;
const _: [fn(f32) -> f32; 4] = [grid::ior_at, grid::ior_coordinate, grid::alpha_at, grid::alpha_coordinate];
const _: [fn(f32, f32) -> f32; 2] = [grid::cos_at, grid::cos_coordinate];
const _: [fn(f32, f32) -> f32; 3] = [optics::fresnel, optics::smith_lambda, optics::smith_g1];
const _: fn(Vec3, f32) -> f32 = optics::ggx;
const _: fn(Vec3, f32, Vec2) -> Vec3 = optics::sample_visible_normal;
const _: fn(Vec2) -> Vec3 = optics::sample_cosine;
const _: fn(f32) -> Vec3 = optics::direction;

const _: fn(&Interface, Vec3, &mut Rng) -> Ray = Interface::scatter;
const _: fn(&Interface, Vec3, Vec2, &mut Rng) -> [Ray; 2] = Interface::split;
const _: fn(&Stack, usize) -> Interface = Stack::interface;
const _: fn(&Stack, Vec3, &mut Rng) -> Fate = Stack::cross;
const _: fn(&Stack, Vec3, &mut Rng) -> Fate = Stack::leave_base;
const _: fn(&Stack, Vec3, f32, u32, &mut Rng, fn(Fate, bool)) -> Reflectance = Stack::illuminate;
const _: fn(&Stack, u32, &mut Rng) -> (Vec3, Vec3) = Stack::base_light;

const _: fn(&Stack, &Tables) -> Response = Response::new;
const _: fn(&Response, fn(&ResponseSample) -> Vec3) -> Vec3 = Response::mean;
const _: [fn(&Response, Vec3) -> Vec3; 2] = [Response::color, Response::albedo];
const _: usize = Response::SAMPLES;

const _: fn() -> &'static Tables = Tables::shipped;
const _: fn(&Tables) -> [(&'static str, &Table); 4] = Tables::named;
const _: fn(&Tables, Interface, f32) -> Vec4 = Tables::directional_at;
const _: fn(&Tables, Interface, f32) -> (f32, f32) = Tables::diffuse_at;
const _: fn(&Tables, Coat, Scattering, f32, usize) -> [f32; 3] = Tables::paper_at;
const _: fn(&Table) -> ([usize; 3], bool, &[u8], Vec<u8>) =
    |table| (table.size(), table.is_volume(), table.bytes(), table.to_ktx2());
const _: fn(&Table, usize, usize, usize) -> Vec4 = Table::texel;
const _: fn(&[u8]) -> Result<Table, TableError> = Table::from_ktx2;
const _: fn(Settings, fn(f32)) -> Result<(Tables, Vec<Residual>), SettingsError> = bake::bake;

// Users write these out in full, so they cannot gain a field.
const _: fn(Interface, Ray) = |Interface { ior: _, alpha: _, scattering: _ }, Ray { direction: _, weight: _ }| {};
const _: fn(Fate, Residual) = |Fate { direction: _, weight: _ }, Residual { name: _, error: _ }| {};
const _: fn(Reflectance) = |Reflectance { direct: _, indirect: _, transmitted: _ }| {};
const _: fn(Response) = |Response { samples: _, entered: _, escaped: _, returned: _ }| {};
const _: fn(Tables) = |Tables { directional: _, diffuse: _, schlick: _, paper: _ }| {};
const _: fn(ResponseSample) =
    |ResponseSample { transmitted: _, reflected: _, added: _, lower: _, lower_width: _, lower_weight: _ }| {};
const _: [Scattering; 2] = Scattering::ALL;

#[test]
fn settings_written_out_in_full_are_checked() {
    let settings =
        Settings { cosines: 8, iors: 4, alphas: 4, transmittance_bases: 2, alpha_bases: 4, paths: 16, seed: 1 };
    assert!(bake::bake(settings, |_| {}).is_err(), "η = 1 is no node of four");
}
