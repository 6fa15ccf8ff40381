//! Seeded random materials on every route, drawn by every model in every lighting. The catalogue's tests only validate
//! programs, and a driver can still crash on a valid one.

use fastrand::Rng;
use renderer::{Choice, Lighting, Model, Route};

use crate::Scratch;

const SPHERE: &str = "--shape sphere --ortho 2.4 --eye 0,1,5 --size 16x16 --samples 4";
const LAMPS: &str = "--light kind='rectangle',position=[2,2,3],size=[2,1],intensity=10 \
    --light kind='spot',position=[-2,1,3],intensity=10";

/// A line of a material file: a texture or a pattern if `is_mapped`, and otherwise a number.
fn line(rng: &mut Rng, key: &str, [low, high]: [f32; 2], is_mapped: bool) -> String {
    let range = format!("range = [{low}, {high}]");
    let value = match rng.u8(..4) {
        _ if !is_mapped => (low + (high - low) * rng.f32()).to_string(),
        0 => format!("{{ pattern = 'mottle', {range} }}"),
        channel => format!("{{ texture = 'noise.png', channel = '{}', {range} }}", &" rgb"[channel.into()..][..1]),
    };
    format!("{key} = {value}\n")
}

/// A material that takes this route, with whichever other features the route allows.
fn material(rng: &mut Rng, route: Route) -> String {
    let (varies, is_stack) = (route != Route::Collapsed, matches!(route, Route::Tabulated | Route::Stack));
    let (color, is_mapped) = (if rng.bool() { "albedo" } else { "color" }, rng.bool());
    let mut text = format!("[base]\n{}", line(rng, color, [0.2, 0.9], is_mapped));
    for (key, is_allowed) in [("metallic", varies), ("transmission", true), ("emission", true)] {
        let is_mapped = rng.bool();
        text += &if is_allowed && rng.u8(..3) == 0 { line(rng, key, [0.0, 0.8], is_mapped) } else { String::new() };
    }
    for coat in 0..if route == Route::Coat { 1 } else { rng.usize(1 + usize::from(route == Route::Stack)..=3) } {
        text += "[[coat]]\n";
        text += &line(rng, "ior", [1.2, 2.2], route == Route::Stack);
        text += &line(rng, "alpha", [0.05, 0.6], varies && coat == 0);
        let is_mapped = varies && rng.u8(..3) == 0;
        text += &line(rng, "transmittance", [0.6, 1.0], is_mapped);
        text += &if is_stack && coat == 0 { line(rng, "weight", [0.2, 0.9], is_mapped) } else { String::new() };
        text += if varies && rng.u8(..4) == 0 { "pooling = 1\n" } else { "" };
    }
    text
}

/// Gives the last coat of a material's text one finish, or for 3 all of them.
fn finish(rng: &mut Rng, which: usize) -> String {
    let keys: [&[_]; 3] = [
        &[("haze", [0.5, 4.0]), ("thickness", [0.3, 2.0])],
        &[("anisotropy", [0.3, 0.8]), ("anisotropy_rotation", [0.0, 3.0])],
        &[("film_thickness", [100.0, 500.0]), ("film_weight", [0.5, 1.0])],
    ];
    let chosen = keys.get(which).map_or(keys.concat(), |keys| keys.to_vec());
    let lines = chosen.into_iter().map(|(key, range)| {
        let is_mapped = rng.u8(..3) == 0;
        line(rng, key, range, is_mapped)
    });
    lines.collect()
}

fn with_noise() -> Scratch {
    let (scratch, mut rng) = (Scratch::new(), Rng::with_seed(1));
    image::RgbImage::from_fn(8, 8, |_, _| [(); 3].map(|()| rng.u8(..)).into()).save(scratch.path("noise.png")).unwrap();
    scratch
}

/// The mean of the pixels that the sphere covers, which must all be finite and not negative.
#[track_caller]
fn draw(scratch: &Scratch, text: &str, options: &str) -> f32 {
    let drawn = scratch.0.render(&format!("{SPHERE} {} {options}", scratch.material(text).unwrap()));
    let pixels = drawn.unwrap_or_else(|error| panic!("{error:#}\n{text}")).concat();
    assert!(pixels.iter().all(|pixel| pixel.is_finite() && pixel.min_element() >= 0.0), "{options}\n{text}");
    let middle = (0..pixels.len()).filter(|at| [at % 16, at / 16].iter().all(|at| (4..12).contains(at)));
    middle.map(|at| pixels[at].truncate().element_sum() / 3.0).sum::<f32>() / 64.0
}

/// Nothing shadows a lone sphere, so real-time and traced light must agree.
#[track_caller]
fn assert_alike_in_real_time_and_traced(scratch: &Scratch, text: &str, lamps: &str) {
    let lit = |lighting: &str| draw(scratch, text, &format!("--env sky {lamps} --samples 64 --lighting {lighting}"));
    let [realtime, traced] = ["realtime", "traced"].map(lit);
    assert!((realtime / traced - 1.0).abs() < 0.06, "{realtime} and {traced}\n{text}");
}

#[test]
fn celadon_draws_every_route_alike_in_real_time_and_traced() {
    let (scratch, mut rng) = (with_noise(), Rng::with_seed(22));
    for &route in Route::ALL {
        // Through glass, the tracer also sees the lit inside of the sphere.
        let text = material(&mut rng, route).replace("transmission", "occlusion");
        assert_alike_in_real_time_and_traced(&scratch, &text, LAMPS);
    }
}

#[test]
fn celadon_draws_every_finish_alike_in_real_time_and_traced() {
    let (scratch, mut rng) = (with_noise(), Rng::with_seed(25));
    for (which, &route) in Route::ALL.iter().enumerate() {
        let text = material(&mut rng, route).replace("transmission", "occlusion") + &finish(&mut rng, which);
        assert_alike_in_real_time_and_traced(&scratch, &text, if which == 1 { LAMPS } else { "" });
    }
}

/// A zone on each route, with a dip, a mask and a decal among them.
#[test]
fn celadon_draws_random_zones_alike_in_real_time_and_traced() {
    let (scratch, mut rng) = (with_noise(), Rng::with_seed(27));
    let extents =
        ["height = [0, 0.5]", "height = [0.6, 1]\ndrips = 0.7", "mask = { pattern = 'crystals' }", "side = 'inside'"];
    let mut text = "[base]\nalbedo = { texture = 'noise.png', projection = 'cylindrical', under = 0.5 }\n".to_owned();
    for (number, (&route, extent)) in Route::ALL.iter().zip(extents).enumerate() {
        scratch.write(&format!("{number}.toml"), material(&mut rng, route).replace("transmission", "occlusion"));
        text += &format!("[[zone]]\nmaterial = '{number}.toml'\n{extent}\n");
    }
    assert_alike_in_real_time_and_traced(&scratch, &text, "");
}

/// Each model has all three finishes at once, and the lightings and routes take turns.
#[test]
fn every_model_draws_random_finishes() {
    let (scratch, mut rng) = (with_noise(), Rng::with_seed(26));
    let turns = Lighting::ALL.iter().cycle().zip([Route::Collapsed, Route::Coat].into_iter().cycle());
    for (model, (lighting, route)) in Model::ALL.iter().zip(turns) {
        let text = material(&mut rng, route) + &finish(&mut rng, 3);
        let options = format!("--env sky --sun 1,1,1 --model {} --lighting {}", model.name(), lighting.name());
        let mean = draw(&scratch, &text, &options);
        assert!(mean > 0.01, "{mean}: {options}\n{text}");
    }
}

/// Each model meets each lighting, and the routes take turns.
#[test]
fn every_model_draws_random_materials_in_every_lighting() {
    let (scratch, mut rng) = (with_noise(), Rng::with_seed(23));
    let pairs = Model::ALL.iter().flat_map(|model| Lighting::ALL.iter().map(move |lighting| (model, lighting)));
    for ((model, lighting), &route) in pairs.zip(Route::ALL.iter().cycle()) {
        let (text, lamps) = (material(&mut rng, route), ["", "--sun 1,1,1", LAMPS][rng.usize(..3)]);
        let ground = ["none", "shadow", "0.5", "sweep"][rng.usize(..4)];
        let options =
            format!("--env sky --model {} --lighting {} --ground {ground} {lamps}", model.name(), lighting.name());
        let mean = draw(&scratch, &text, &options);
        assert!(mean > 0.01, "{mean}: {options}\n{text}");
    }
}

/// These made a branch depend on a fourth uniform buffer, which crashed Mesa 22.3's lavapipe.
#[test]
fn white_materials_that_once_crashed_the_driver_vanish_in_the_furnace() {
    let scratch = with_noise();
    let index =
        |channel: &str| format!("[[coat]]\nior = {{ texture = 'noise.png', channel = '{channel}', range = [1, 4] }}\n");
    let metal = format!("[base]\nalbedo = 1\nmetallic = {{ texture = 'noise.png' }}\n{}{}", index("g"), index("b"));
    for (text, lighting, tolerance) in
        [("[base]\nalbedo = 1\n[[coat]]\nweight = 0.5", "traced", 0.02), (&metal, "realtime", 0.2)]
    {
        let mean = draw(&scratch, text, &format!("--env white --samples 64 --lighting {lighting}"));
        assert!((mean - 1.0).abs() < tolerance, "{mean}\n{text}");
    }
}
