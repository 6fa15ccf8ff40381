//! What the self-test draws, and what each picture must come to.
//!
//! No expected value comes from a shader or a table. Each is a law, a closed form, or the CPU's random walk through the
//! coats. The limits leave room for the models' own error, which `docs/accuracy.md` gives, and for noise.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_4, PI};
use std::sync::{Arc, OnceLock};

use anyhow::Result;
use glam::{DVec3, Vec2, Vec3, Vec3Swizzles, Vec4Swizzles};
use precompute::optics::{direction, fresnel, ggx, smith_g1};
use renderer::{Background, Choice, Ground, Lighting, Model, Route, Sun, ToneMap, View, material};
use scene::{Blend, Coat, Image, Input, Lamp, LampKind, Map, Material, Pixels, Slot, Texture};

use super::report::Outcome;
use super::studio::{Setup, Studio, Subject, looking_at};

const BASE: Vec3 = Vec3::new(0.8, 0.5, 0.2);
/// The cosines of the view and of the sun with the tile's normal. They are on opposite sides of it, so that the
/// highlight counts.
const COS_VIEW: f32 = 0.85;
const COS_SUN: f32 = 0.75;
/// The walk's radiance toward the view is its mean within a cone of this cosine.
const COS_CONE: f32 = 0.99;
const WALKS: u32 = 400_000;

/// What is measured of a picture.
#[derive(Clone, Copy)]
enum Reading {
    Radiance,
    Coverage,
    /// The bytes of the picture to display, from 0 to 1.
    Displayed,
}

/// A value that takes a moment to work out, and that several checks share.
type Expected = Arc<dyn Fn() -> Vec3 + Send + Sync>;

pub struct Check {
    pub name: String,
    setup: Setup,
    reading: Reading,
    expected: Expected,
    /// The largest error that passes, as a share of the expected value's brightest channel.
    limit: f32,
}

impl Check {
    fn new(name: String, setup: Setup, expected: &Expected, limit: f32) -> Self {
        Self { name, setup, reading: Reading::Radiance, expected: expected.clone(), limit }
    }

    pub async fn run(&self, studio: &mut Studio<'_>) -> Result<Outcome> {
        let found = match self.reading {
            Reading::Radiance => studio.mean(&self.setup).await?.xyz(),
            Reading::Coverage => studio.mean(&self.setup).await?.www(),
            Reading::Displayed => {
                let pixels = studio.draw::<[u8; 4]>(&self.setup).await?;
                let sum: Vec3 = pixels.iter().map(|pixel| Vec3::from_slice(&pixel.map(f32::from))).sum();
                sum / (255 * pixels.len()) as f32
            }
        };
        Ok(Outcome::compared(found, (self.expected)(), self.limit))
    }
}

fn known(value: Vec3) -> Expected {
    Arc::new(move || value)
}

/// What the walk gives for a tile of this material: under the white environment, or else under the sun alone.
fn walked(material: &Material, is_white: bool) -> Expected {
    let (stack, base) = (material::stack(material), material.base.albedo.mean(Slot::Albedo));
    let walk = move || {
        let rng = &mut fastrand::Rng::with_seed(1);
        if is_white {
            let albedo = stack.illuminate(base, COS_VIEW, WALKS / 4, rng, |_, _| {});
            return albedo.direct + albedo.indirect;
        }
        let mut caught = Vec3::ZERO;
        stack.illuminate(base, COS_SUN, WALKS, rng, |fate, _| {
            if fate.direction.dot(toward_view()) > COS_CONE {
                caught += fate.weight / fate.direction.z;
            }
        });
        caught * COS_SUN / (2.0 * PI * (1.0 - COS_CONE))
    };
    let value = OnceLock::new();
    Arc::new(move || *value.get_or_init(&walk))
}

fn toward_view() -> Vec3 {
    direction(COS_VIEW) * Vec3::new(-1.0, 1.0, 1.0)
}

fn coat(ior: f32, alpha: f32, transmittance: Vec3) -> Coat {
    Coat { ior: ior.into(), alpha: alpha.into(), transmittance: transmittance.into(), ..Coat::default() }
}

fn coated(base: Vec3, coats: Vec<Coat>) -> Material {
    let mut material = Material { coats, ..Material::default() };
    material.base.albedo = base.into();
    material
}

/// A coat of η = 1 is no coat at all.
fn lambertian(base: Vec3) -> Material {
    coated(base, vec![coat(1.0, 0.3, Vec3::ONE)])
}

/// An input that reads a texture of one grey, which lies two fifths of the way through this range.
pub fn textured(slot: Slot, range: [f32; 2]) -> Input {
    let image = Image::made("grey", [4, 4], Pixels::Bytes(vec![[102, 102, 102, 255]; 16]));
    Input { value: Vec3::ONE, map: Some(Map { range: range.map(Vec3::splat), ..Map::new(Texture::new(image), slot) }) }
}

/// A tinted material that takes this route.
pub fn taking(route: Route) -> Material {
    let (mut top, mut under) = (coat(1.5, 0.3, Vec3::new(0.9, 0.8, 0.95)), coat(1.9, 0.3, Vec3::new(0.95, 0.9, 0.8)));
    if route != Route::Collapsed {
        top.alpha = textured(Slot::Alpha, [0.2, 0.45]);
    }
    if route == Route::Stack {
        (top.ior, under.ior) = (textured(Slot::Ior, [1.3, 1.8]), textured(Slot::Ior, [1.7, 2.2]));
    }
    coated(BASE, if route == Route::Coat { vec![top] } else { vec![top, under] })
}

fn lit(lighting: Lighting) -> View {
    View { lighting, samples: 64, background: Background::Color(Vec3::ZERO), ..View::default() }
}

/// The middle of the tile, under the white environment or the sun. The sun is there in both, if dark in one, so that
/// they share their pipelines.
fn tile(material: &Material, model: Model, lighting: Lighting, is_white: bool) -> Setup {
    let suns = vec![Sun { direction: direction(COS_SUN), irradiance: f32::from(!is_white) }];
    let (view, camera) = (View { model, suns, ..lit(lighting) }, looking_at(Vec3::ZERO, toward_view(), 0.5));
    Setup { subject: Subject::Tile, material: material.clone(), is_white, view, camera }
}

/// Each of Celadon's routes against the walk.
fn routes(checks: &mut Vec<Check>) {
    for &route in Route::ALL {
        let material = taking(route);
        for (is_white, light, limit) in [(true, "even light", 0.03), (false, "a sun", 0.06)] {
            let expected = walked(&material, is_white);
            checks.extend(Lighting::ALL.iter().map(|&lighting| {
                let name = format!("route {}, {}: the CPU's walk under {light}", route.name(), lighting.name());
                Check::new(name, tile(&material, Model::Celadon, lighting, is_white), &expected, limit)
            }));
        }
    }
}

/// The radiance of the sun's highlight on one interface, by Cook and Torrance's formula.
fn highlight(ior: f32, alpha: f32) -> Expected {
    let half = (direction(COS_SUN) + toward_view()).normalize();
    let masking = smith_g1(COS_SUN, alpha) * smith_g1(COS_VIEW, alpha);
    known(Vec3::splat(fresnel(half.dot(toward_view()), ior) * ggx(half, alpha) * masking / (4.0 * COS_VIEW)))
}

/// The other models differ in the light that reaches the base, by design. They share the highlight, and a bare base.
fn models(checks: &mut Vec<Check>) {
    let (bare, black) = (lambertian(BASE), coated(Vec3::ZERO, vec![coat(1.5, 0.3, Vec3::ONE)]));
    for &model in Model::ALL.iter().filter(|&&model| model != Model::Celadon) {
        // Schlick's approximation makes glTF's highlight 7% darker at this angle.
        let limit = if model == Model::Gltf { 0.1 } else { 0.05 };
        let cases = [
            (&bare, true, "a bare base shows its albedo", known(BASE), 0.03),
            (&black, false, "the highlight is GGX's", highlight(1.5, 0.3), limit),
        ];
        // The reference has no real-time form.
        for &lighting in Lighting::ALL.iter().filter(|&&own| own != Lighting::Realtime || !model.is_stochastic()) {
            checks.extend(cases.iter().map(|(material, is_white, what, expected, limit)| {
                let name = format!("model {}, {}: {what}", model.name(), lighting.name());
                Check::new(name, tile(material, model, lighting, *is_white), expected, *limit)
            }));
        }
    }
}

/// Light between surfaces.
fn shadows(checks: &mut Vec<Check>) {
    const FLOOR: f32 = 0.6;
    for lighting in [Lighting::Realtime, Lighting::Traced] {
        let mut add = |what: &str, setup: Setup, expected: f32, limit: f32| {
            checks.push(Check::new(
                format!("{}: {what}", lighting.name()),
                setup,
                &known(Vec3::splat(expected)),
                limit,
            ));
        };
        let (material, camera) =
            (coated(Vec3::ONE, vec![coat(1.5, 0.3, Vec3::ONE)]), looking_at(Vec3::ZERO, Vec3::Y, 1.0));
        let bowl = Setup { subject: Subject::Bowl, material, is_white: true, view: lit(lighting), camera };
        add("a white bowl vanishes in even light", bowl, 1.0, 0.04);

        // A black sphere of radius 1 stands on the floor. The camera looks down at the floor, so far from its foot.
        let floor = |distance: f32, is_white: bool| {
            let suns = vec![Sun { direction: Vec3::new(-1.0, 1.0, 0.0).normalize(), irradiance: f32::from(!is_white) }];
            let view = View { suns, ground: Ground::Matte(Vec3::splat(FLOOR)), ..lit(lighting) };
            let camera = looking_at(Vec3::new(distance, -1.0, 0.0), Vec3::Y, if is_white { 0.1 } else { 0.8 });
            Setup { subject: Subject::Sphere, material: lambertian(Vec3::ZERO), is_white, view, camera }
        };
        // The sphere's form factor from there is (1 + d²)^(-3/2).
        add("a sphere hides its share of the sky", floor(1.3, true), FLOOR * (1.0 - 2.69f32.powf(-1.5)), 0.05);
        // Its shadow is an ellipse with semi-axes √2 and 1, whose tip is at 1 + √2. The square there is this much in
        // it.
        let shadowed = 0.5 - (0.4 * 0.4 / 6.0) * 2f32.sqrt() / 0.8;
        let sunlit = FLOOR / PI * FRAC_1_SQRT_2 * (1.0 - shadowed);
        add("a sphere's shadow ends where it should", floor(1.0 + 2f32.sqrt(), false), sunlit, 0.06);
    }
}

/// A lamp above the middle of the tile, and a reflection.
fn studio(checks: &mut Vec<Check>) {
    // A square of side 2 at a distance of 1 has this form factor.
    let form_factor = 4.0 / PI * FRAC_1_SQRT_2 * FRAC_1_SQRT_2.atan();
    let square = Lamp { size: Vec2::splat(2.0), ..Lamp::new(LampKind::Rectangle, DVec3::Z) };
    let point = Lamp::new(LampKind::Point, DVec3::Z * 2.0);
    for &lighting in Lighting::ALL {
        let mut setup = tile(&lambertian(BASE), Model::Celadon, lighting, false);
        (setup.view.suns, setup.view.lamps, setup.camera.ortho) = (Vec::new(), vec![square, point], Some(0.1));
        let name = format!("{}: a soft box and a bulb give their irradiance", lighting.name());
        checks.push(Check::new(name, setup, &known(BASE * (form_factor + 0.25 / PI)), 0.03));
    }
    // Below its equator, a black and glossy sphere mirrors the sunlit floor, beyond its own shadow.
    let (suns, cosine) = (vec![Sun { direction: Vec3::Y, irradiance: PI }], 0.9);
    let view = View { suns, ground: Ground::Matte(BASE), ..lit(Lighting::Realtime) };
    let camera = looking_at(direction(cosine).yxz() * Vec3::new(1.0, -1.0, 1.0), Vec3::Z, 0.02);
    let material = coated(Vec3::ZERO, vec![coat(2.0, 0.01, Vec3::ONE)]);
    let ball = Setup { subject: Subject::Sphere, material, is_white: false, view, camera };
    let name = "realtime: a glossy sphere mirrors the floor".into();
    checks.push(Check::new(name, ball, &known(BASE * fresnel(cosine, 2.0)), 0.06));
}

/// From radiance to a picture.
fn pictures(checks: &mut Vec<Check>) {
    let mut add = |name: String, setup: Setup, reading: Reading, expected: Vec3, limit: f32| {
        checks.push(Check { reading, ..Check::new(name, setup, &known(expected), limit) });
    };
    let plain = |lighting| tile(&lambertian(BASE), Model::Celadon, lighting, true);
    for lighting in [Lighting::Local, Lighting::Traced] {
        let camera = looking_at(Vec3::ZERO, Vec3::Z, 2.0);
        let (name, sphere) = (lighting.name(), Setup { subject: Subject::Sphere, camera, ..plain(lighting) });
        add(
            format!("{name}: a sphere covers π/4 of its square"),
            sphere,
            Reading::Coverage,
            Vec3::splat(FRAC_PI_4),
            0.015,
        );
        let mut veil = plain(lighting);
        (veil.material.blend, veil.material.base.opacity) = (Blend::Blend, 0.25.into());
        add(format!("{name}: a veil passes its share of what is behind"), veil, Reading::Radiance, 0.25 * BASE, 0.04);
    }
    let mut denoised = plain(Lighting::Traced);
    (denoised.view.denoise, denoised.view.samples) = (true, 8);
    add("traced: the denoiser keeps the mean".into(), denoised, Reading::Radiance, BASE, 0.03);
    let mut displayed = plain(Lighting::Local);
    (displayed.view.tone_map, displayed.view.exposure) = (ToneMap::None, -1.0);
    let encoded = (0.5 * BASE).map(scene::srgb_from_linear);
    add("local: the display is exposed and sRGB-encoded".into(), displayed, Reading::Displayed, encoded, 0.015);
}

pub fn all() -> Vec<Check> {
    let mut checks = Vec::new();
    [routes, models, shadows, studio, pictures].iter().for_each(|add| add(&mut checks));
    checks
}
