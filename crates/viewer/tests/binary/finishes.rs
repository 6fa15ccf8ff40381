//! Haze, anisotropy and films, against the walk and against the laws.

use std::f32::consts::PI;

use fastrand::Rng;
use glam::Vec3;
use precompute::Scattering;
use precompute::optics::smith_g1;
use precompute::parameters::Slot;
use precompute::solver::{Layer, LayerStack};
use testkit::{assert_below, relative_error as error};

use crate::Scratch;

const HAZY: &str =
    "[base]\nalbedo = 0.2\n[[coat]]\nalpha = 0.2\ntransmittance = 0.9\nhaze = [0.5, 2, 6]\nhaze_g = 0.4\n";
const BRUSHED: &str =
    "[base]\nalbedo = 0.8\nmetallic = 1\n[[coat]]\nalpha = 0.1\n[[coat]]\nalpha = 0.1\nanisotropy = 0.6\n";
const FILMED: &str = "[base]\nalbedo = 0.3\n[[coat]]\nalpha = 0.25\nfilm_thickness = 310\nfilm_ior = 2.3\n";

/// Each row has cos_in, cos_out, phi and phi_in.
fn totals(text: &str, options: &str, rows: &[[f32; 4]]) -> Vec<Vec3> {
    let scratch = Scratch::new();
    let options = format!("{} {options}", scratch.material(text).unwrap());
    let rows = rows.iter().map(|row| row.map(|number| number.to_string()).join(","));
    let lobes = scratch.evaluate(&options, "cos_in,cos_out,phi,phi_in", rows);
    lobes.into_iter().map(|[direct, indirect]| direct + indirect).collect()
}

fn random_rows() -> Vec<[f32; 4]> {
    let mut rng = Rng::with_seed(25);
    let mut row =
        || [0.2 + 0.8 * rng.f32().sqrt(), 0.2 + 0.8 * rng.f32().sqrt(), 360.0 * rng.f32() - 180.0, 90.0 * rng.f32()];
    (0..64).map(|_| row()).collect()
}

#[test]
fn the_hazy_lobe_and_the_gpus_walk_have_the_energy_of_the_cpus_walk() {
    let mut layer = Layer::default().with(Slot::Alpha, 0.2).with(Slot::Transmittance, 0.9).with(Slot::HazeG, 0.4);
    layer[Slot::Haze] = Vec3::new(0.5, 2.0, 6.0);
    let stack = LayerStack::new(&[layer], Scattering::Multiple);
    let truth = stack.illuminate(Vec3::splat(0.2), 0.7, 200_000, &mut Rng::with_seed(1), |_, _| {}).indirect;
    let at = |step: usize| (step as f32 + 0.5) / 12.0;
    let angles: Vec<_> = (0..144).map(|index| [0.7, at(index / 12).sqrt(), 180.0 * at(index % 12)]).collect();
    let scratch = Scratch::new();
    for options in ["", "--route tabulated", "--model reference --samples 1024"] {
        let lobes =
            scratch.evaluate_angles(&format!("{} {options}", scratch.material(HAZY).unwrap()), &angles).unwrap();
        let energy = lobes.iter().map(|lobes| lobes[1]).sum::<Vec3>() * PI / 144.0;
        assert_below(error([energy], [truth]), 0.02, options);
    }
}

#[test]
fn every_finish_follows_the_reference_and_is_reciprocal() {
    let rows = random_rows();
    let swapped: Vec<_> =
        rows.iter().map(|&[cos_in, cos_out, phi, turn]| [cos_out, cos_in, -phi, turn + phi]).collect();
    for (text, limit) in [(HAZY, 0.04), (BRUSHED, 0.12), (FILMED, 0.04)] {
        let ours = totals(text, "", &rows);
        assert_below(error(ours.clone(), totals(text, "--model reference --samples 4096", &rows)), limit, text);
        assert_below(error(ours, totals(text, "", &swapped)), 5e-3, text);
    }
}

#[test]
fn a_finish_at_zero_is_exactly_the_plain_coat() {
    let scratch = Scratch::new();
    let picture = |keys: &str| {
        scratch.sphere(&format!("{} --env sky", scratch.material(&format!("[[coat]]\nalpha = 0.2\n{keys}")).unwrap()))
    };
    let plain = picture("");
    assert!(plain == picture("haze = 0\nhaze_g = 0.5\nanisotropy = 0\nanisotropy_rotation = 1\nfilm_ior = 2"));
    // There is no jump on the way to zero.
    assert_below(error(picture("haze = 0.001\nanisotropy = 0.01\nfilm_thickness = 0.1"), plain), 0.02, "nearly zero");
}

#[test]
fn a_white_base_under_any_finish_vanishes_in_the_furnace() {
    let scratch = Scratch::new();
    for keys in [
        "haze = [0.2, 4, 60]\nhaze_g = 0.7",
        "haze = 5\nthickness = { pattern = 'mottle', range = [0, 3] }",
        "[[coat]]\nior = 1.8\nanisotropy = 0.8\nhaze = 1",
        "film_thickness = { pattern = 'mottle' }\nfilm_ior = 2.6",
    ] {
        let material = scratch.material(&format!("[base]\nalbedo = 1\n[[coat]]\nalpha = 0.2\n{keys}")).unwrap();
        let pixels = scratch.sphere(&format!("{material} --env white"));
        assert_below(pixels.iter().map(|pixel| (pixel - 1.0).abs().max_element()).fold(0.0, f32::max), 0.02, keys);
    }
}

#[test]
fn a_thick_white_haze_hides_dark_clay_and_a_colour_can_be_asked_of_a_thin_one() {
    let scratch = Scratch::new();
    let seen = |text: &str| {
        let pixels = scratch.sphere(&format!("{} --env white --show indirect", scratch.material(text).unwrap()));
        pixels.iter().sum::<Vec3>().x / pixels.len() as f32
    };
    assert!(seen("[base]\nalbedo = 0.03\n[[coat]]\nhaze = 40") > 0.75);
    let [hazy, clear] = ["1", "0"].map(|haze| seen(&format!("[base]\ncolor = 0.5\n[[coat]]\nhaze = {haze}")));
    assert_below((hazy / clear - 1.0).abs(), 0.02, (hazy, clear));
}

/// The truths are sums of Airy's formula over the CIE 1931 observer, in linear sRGB, balanced so that white stays white.
#[test]
fn a_film_reflects_as_the_spectral_sum_says() {
    for ([film_ior, ior, thickness, cos], truth) in [
        ([1.3, 1.5, 380.0, 0.9], [0.0, 0.02, 0.0397]),
        ([2.3, 1.5, 310.0, 0.5], [0.1253, 0.3215, 0.1372]),
        ([2.9, 1.8, 620.0, 1.0], [0.2234, 0.2847, 0.2575]),
        ([1.8, 2.4, 1500.0, 0.7], [0.1165, 0.1089, 0.1104]),
        ([1.4, 1.6, 90.0, 0.3], [0.1839, 0.1708, 0.1555f32]),
    ] {
        let coat = format!("ior = {ior}\nalpha = 0.2\nfilm_ior = {film_ior}\nfilm_thickness = {thickness}");
        let text = format!("scattering = 'single'\n[base]\nalbedo = 0\n[[coat]]\n{coat}");
        let mirrored = totals(&text, "", &[[cos, cos, 180.0, 0.0]])[0];
        let reflectance = mirrored * PI * (0.2 * 2.0 * cos / smith_g1(cos, 0.2)).powi(2);
        assert_below((reflectance - Vec3::from(truth)).abs().max_element(), 0.006, coat);
    }
}

#[test]
fn the_highlight_is_longest_along_the_turned_tangent_in_every_model_that_has_one() {
    let text = "[base]\nalbedo = 0\n[[coat]]\nalpha = 0.1\nanisotropy = 0.6\nanisotropy_rotation = 0.5236";
    for model in ["celadon", "gltf", "openpbr", "reference"] {
        let seen = totals(text, &format!("--model {model}"), &[30.0, -30.0, 120.0].map(|turn| [0.8, 1.0, 0.0, turn]));
        assert!(seen[0].x > 5.0 * seen[1].x && seen[1].x > seen[2].x, "{model}: {seen:?}");
    }
}

#[test]
fn a_model_that_lacks_a_finish_says_what_it_shows() {
    let scratch = Scratch::new();
    scratch.write("rows.csv", "cos_in,cos_out,phi\n1,1,0\n");
    let said = |text: &str, model: &str| {
        let output = scratch.attempt(&format!("eval rows.csv {} --model {model}", scratch.material(text).unwrap()));
        String::from_utf8(output.stderr).unwrap()
    };
    assert!(said(HAZY, "gltf").contains("its haze as a clear coat") && said(FILMED, "paper").contains("its film"));
    assert!(!said(HAZY, "celadon").contains("shows") && !said(FILMED, "gltf").contains("shows"));
}
