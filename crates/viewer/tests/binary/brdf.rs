//! The shipped shaders against the walk, and against the laws.

use std::f32::consts::PI;

use fastrand::Rng;
use glam::{Vec2, Vec3};
use precompute::Scattering;
use precompute::optics::{direction, fresnel, ggx, smith_g1};
use testkit::{assert_below, assert_pinned, grey_material as material, grey_stack as stack, relative_error as error};

use crate::Scratch;

const EVERYTHING: &str = "cos_in,cos_out,phi,ior,alpha,albedo,transmittance,scattering";
const MODELS: [&str; 6] = ["celadon", "paper", "reference", "gltf", "openpbr", "weidlich-wilkie"];
const ROUTES: [&str; 3] = ["", "--route tabulated", "--route stack"];

fn random_angles(count: usize) -> Vec<[f32; 3]> {
    let mut rng = Rng::with_seed(11);
    (0..count).map(|_| [0.15 + 0.85 * rng.f32().sqrt(), 0.15 + 0.85 * rng.f32().sqrt(), 180.0 * rng.f32()]).collect()
}

fn lobes(text: &str, options: &str, angles: &[[f32; 3]]) -> Vec<[Vec3; 2]> {
    let scratch = Scratch::new();
    scratch.evaluate_angles(&format!("{} {options}", scratch.material(text).unwrap()), angles).unwrap()
}

fn totals(text: &str, options: &str) -> Vec<Vec3> {
    lobes(text, options, &random_angles(200)).iter().map(|[direct, indirect]| direct + indirect).collect()
}

#[test]
fn one_coat_matches_the_walk_at_random_points() {
    let mut rng = Rng::with_seed(5);
    for (iors, limit) in [([1.05, 3.5], 0.015), ([0.5, 0.95], 0.03)] {
        let (mut rows, mut direct, mut indirect) = (Vec::new(), Vec::new(), Vec::new());
        for (case, [cos_in, cos_out, phi]) in random_angles(30).into_iter().enumerate() {
            let [ior, alpha, albedo, tau] = [
                iors[0] + (iors[1] - iors[0]) * rng.f32(),
                0.05 + 0.95 * rng.f32().powi(2),
                rng.f32(),
                (0.4 + rng.f32()).min(1.0),
            ];
            let stack = stack(Scattering::ALL[case % 2], &[[ior, alpha, tau]]);
            rows.push(format!("{cos_in},{cos_out},{phi},{ior},{alpha},{albedo},{tau},{:?}", stack.scattering));
            let [a, b] =
                [cos_in, cos_out].map(|cos| stack.illuminate(Vec3::ZERO, cos, 60_000, &mut rng, |_, _| {}).transmitted);
            indirect.push(a * b * albedo / (PI * ior * ior * (1.0 - albedo * stack.base_light(60_000, &mut rng).0)));
            let (light, view) =
                (direction(cos_in), (Vec2::from_angle(phi.to_radians()) * direction(cos_out).x).extend(cos_out));
            let half = (light + view).normalize();
            let shadowing = smith_g1(cos_in, alpha) * smith_g1(cos_out, alpha);
            direct.push(Vec3::splat(
                fresnel(half.dot(view), ior) * ggx(half, alpha) * shadowing / (4.0 * cos_in * cos_out),
            ));
        }
        for model in ["celadon", "reference --samples 32768"] {
            let ours = Scratch::new().evaluate(&format!("--model {model}"), EVERYTHING, rows.clone());
            assert_below(error(ours.iter().map(|lobes| lobes[1]), indirect.clone()), limit, (model, iors));
            assert_below(
                error(ours.iter().step_by(2).map(|lobes| lobes[0]), direct.iter().step_by(2).copied()),
                1e-3,
                (model, iors),
            );
        }
    }
}

/// Each lobe's energy in 4 × 4 cells of cos² and azimuth, from the shaders and from the walk.
fn cells(coats: &[[f32; 3]], options: &str) -> [[[Vec3; 16]; 2]; 2] {
    const FINE: usize = 32;
    let at = |n: usize| (n as f32 + 0.5) / FINE as f32;
    let angles: Vec<_> = (0..FINE * FINE).map(|i| [0.7, at(i / FINE).sqrt(), 180.0 * at(i % FINE)]).collect();
    let cell = |cos: f32, phi: f32| ((cos * cos * 4.0) as usize).min(3) * 4 + ((phi / 45.0) as usize).min(3);
    let [mut ours, mut walk] = [[[Vec3::ZERO; 16]; 2]; 2];
    for (lobes, [_, cos, phi]) in lobes(&material(0.7, coats), options, &angles).into_iter().zip(angles.iter().copied())
    {
        (0..2).for_each(|lobe| ours[lobe][cell(cos, phi)] += lobes[lobe] * PI / angles.len() as f32);
    }
    stack(Scattering::Multiple, coats).illuminate(
        Vec3::splat(0.7),
        0.7,
        600_000,
        &mut Rng::with_seed(2),
        |fate, indirect| {
            walk[usize::from(indirect)]
                [cell(fate.direction.z, fate.direction.y.atan2(fate.direction.x).abs().to_degrees())] += fate.weight;
        },
    );
    [ours, walk]
}

#[test]
fn one_coats_direct_lobe_with_every_bounce_matches_the_walk_cell_by_cell() {
    for (coat, measured) in [([1.5, 0.3, 1.0], 0.056), ([2.5, 0.8, 1.0], 0.028), ([0.7, 0.4, 1.0], 0.286)] {
        for route in ["", "--route coat"] {
            let [ours, walk] = cells(&[coat], route).map(|lobes| lobes[0]);
            assert_pinned(error(ours, walk), measured, (coat, route));
            assert_below(error([ours.iter().sum()], [walk.iter().sum()]), 0.015, (coat, route));
        }
    }
}

#[test]
fn stacks_match_the_walk_cell_by_cell() {
    // Each has the errors of the direct and the indirect lobe, by each route.
    for (coats, measured) in [
        (&[[1.4, 0.2, 0.9], [2.2, 0.3, 1.0]][..], [[0.028, 0.006], [0.056, 0.006], [0.034, 0.006]]),
        (&[[2.0, 0.25, 1.0], [1.3, 0.2, 0.8], [1.7, 0.3, 1.0]], [[0.038, 0.008], [0.014, 0.008], [0.2, 0.074]]),
    ] {
        let [ours, walk] = cells(coats, "--model reference --samples 2048");
        (0..2).for_each(|lobe| assert_below(error(ours[lobe], walk[lobe]), [0.035, 0.015][lobe], (coats, lobe)));
        for (route, measured) in ROUTES.into_iter().zip(measured) {
            let [ours, walk] = cells(coats, route);
            (0..2).for_each(|lobe| assert_pinned(error(ours[lobe], walk[lobe]), measured[lobe], (coats, route, lobe)));
        }
    }
}

#[test]
fn the_papers_lobe_has_the_walks_energy_and_four_bases_beat_two() {
    let energy_error = |coats: &[[f32; 3]], options: &str| {
        let [ours, walk] = cells(coats, options).map(|cells| cells[1].iter().sum::<Vec3>());
        error([ours], [walk])
    };
    let [two, four] = ["2", "4"].map(|bases| {
        [[1.5, 0.3, 0.8], [0.7, 0.1, 1.0]].map(|coat| energy_error(&[coat], &format!("--model paper --bases {bases}")))
    });
    assert_pinned(four[0], 0.008, "one coat");
    assert_below(four[0] + four[1], two[0] + two[1], "bases");
    assert_pinned(energy_error(&[[1.4, 0.1, 1.0], [1.9, 0.2, 0.9]], "--model paper"), 0.009, "two coats");
}

/// The errors in the energy and in the shape of the paper's indirect lobe, as means over random stacks of two coats
/// whose upper or lower one is the denser, or of that upper one alone.
fn papers_errors(order: fn([f32; 2]) -> Vec<f32>) -> [f32; 2] {
    const STACKS: usize = 8;
    let mut rng = Rng::with_seed(8);
    let mut sums = [0.0; 2];
    for _ in 0..STACKS {
        let iors = order([1.25 + 0.35 * rng.f32(), 1.7 + 0.7 * rng.f32()]);
        let coats: Vec<_> =
            iors.into_iter().map(|ior| [ior, 0.05 + 0.3 * rng.f32(), (0.6 + 0.8 * rng.f32()).min(1.0)]).collect();
        let [ours, walk] = cells(&coats, "--model paper").map(|cells| cells[1]);
        let energies = [ours, walk].map(|cells| cells.iter().sum::<Vec3>());
        sums[0] += error([energies[0]], [energies[1]]);
        sums[1] += error(ours.map(|cell| cell / energies[0]), walk.map(|cell| cell / energies[1]));
    }
    sums.map(|sum| sum / STACKS as f32)
}

#[test]
fn the_papers_indirect_lobe_errs_by_its_shape_and_under_a_denser_coat_by_its_energy() {
    let measured = [
        papers_errors(|[thin, _]| vec![thin]),
        papers_errors(Vec::from),
        papers_errors(|[thin, dense]| vec![dense, thin]),
    ];
    for (measured, published) in measured.into_iter().flatten().zip([0.01, 0.06, 0.021, 0.052, 0.1, 0.092]) {
        assert_pinned(measured, published, "as in docs/model.md");
    }
}

#[test]
fn the_papers_diffuse_lobe_is_flat_and_has_the_energy_of_its_ggx_lobe() {
    let [ggx, diffuse] =
        ["ggx", "diffuse"].map(|lobe| cells(&[[0.8, 0.2, 1.0]], &format!("--model paper --paper-lobe {lobe}"))[0][1]);
    assert_below(error([diffuse.iter().sum()], [ggx.iter().sum()]), 0.01, "energy");
    assert_below(error(diffuse, [diffuse[0]; 16]), 1e-5, "flat");
    assert!(ggx[15].x > 1.5 * ggx[0].x, "{ggx:?}");
}

#[test]
fn under_a_rougher_clearcoat_the_gltf_base_is_as_rough_as_that() {
    let under = |alpha| totals(&material(0.5, &[[1.5, 0.4, 1.0], [2.2, alpha, 1.0]]), "--model gltf --albedo 0");
    assert_below(error(under(0.05), under(0.4)), 1e-6, "raised");
    assert!(error(under(0.6), under(0.4)) > 0.05);
}

#[test]
fn celadon_is_reciprocal_by_every_route() {
    let angles = random_angles(100);
    let swapped: Vec<_> = angles.iter().map(|&[cos_in, cos_out, phi]| [cos_out, cos_in, phi]).collect();
    let (one, two) = (material(0.6, &[[0.8, 0.4, 0.7]]), material(0.6, &[[1.9, 0.3, 0.8], [1.3, 0.2, 1.0]]));
    let worn = two.replacen("[[coat]]", "[[coat]]\nweight = 0.6", 1);
    let metal = two.replace("[base]", "[base]\nmetallic = 0.5");
    let others = [(&one, "", 2e-3), (&one, "--route coat", 2e-3), (&worn, "", 2e-3), (&metal, "", 2e-3)];
    // A dense coat's light takes T01 from a fit, and its view from the table.
    let dense = material(0.6, &[[1.5, 0.05, 0.8]]);
    for (text, route, limit) in
        ROUTES.map(|route| (&two, route, 2e-3)).into_iter().chain(others).chain([(&dense, "", 4e-3)])
    {
        let [forth, back] = [&angles, &swapped].map(|angles| lobes(text, route, angles).into_flattened());
        assert_below(error(forth, back), limit, (text, route));
    }
}

#[test]
fn an_absent_coat_or_an_interface_between_equal_indices_changes_nothing() {
    let (coat, extra) = (material(0.7, &[[1.5, 0.3, 0.9]]), "[[coat]]\nior = 2.5\nalpha = 0.2\ntransmittance = 0.3\n");
    let truth = totals(&coat, "");
    let equal = format!("{coat}[[coat]]\nior = 1.5\nalpha = 0.8\n");
    for (text, limit) in [
        (format!("{extra}weight = 0\n{coat}"), 1e-6),
        (format!("{coat}{extra}muted = true"), 1e-6),
        (format!("{extra}weight = 1e-7\n{coat}"), 0.01),
        (format!("{coat}{extra}weight = 1e-7"), 0.01),
        (equal.clone(), 0.01),
        (equal + "weight = 0.5", 0.01),
    ] {
        assert_below(error(totals(&text, ""), truth.clone()), limit, text);
    }
}

#[test]
fn partial_cover_and_metal_follow_the_reference() {
    let two = material(0.7, &[[1.5, 0.2, 0.9], [1.9, 0.3, 1.0]]);
    for (text, measured) in [
        (material(0.6, &[[1.5, 0.3, 0.8]]) + "weight = 0.5", 0.008),
        (material(0.9, &[[1.5, 0.3, 1.0]]).replace("[base]", "[base]\nmetallic = 0.6"), 0.054),
        (two.replace("[base]", "[base]\nmetallic = 1"), 0.052),
    ] {
        assert_pinned(error(totals(&text, ""), totals(&text, "--model reference --samples 8192")), measured, text);
    }
}

#[test]
fn a_relative_index_counts_from_the_coat_above() {
    let relative = material(0.7, &[[1.5, 0.1, 1.0], [1.5, 0.3, 1.0]]) + "relative = true";
    assert_eq!(totals(&relative, ""), totals(&material(0.7, &[[1.5, 0.1, 1.0], [2.25, 0.3, 1.0]]), ""));
}

#[test]
fn the_other_models_have_their_specifications_values_along_the_normal() {
    let along_normal =
        |model: &str, text: &str| lobes(text, &format!("--model {model}"), &[[1.0, 1.0, 0.0]])[0].map(|lobe| lobe.x);
    let smooth = material(0.5, &[[1.5, 0.0, 0.8]]);
    for (what, value, truth) in [
        ("Lambert of the colour", along_normal("gltf", "[base]\ncolor = 0.4")[1], 0.4 / PI),
        ("F0 D V", along_normal("gltf", "[[coat]]\nior = 2\nalpha = 0.1")[0], 1.0 / 9.0 / (4.0 * PI * 0.01)),
        ("clearcoat", along_normal("gltf", "[base]\ncolor = 0.4\n[[coat]]\n[[coat]]")[1], 0.96 * 0.4 / PI),
        (
            "darkening",
            along_normal("openpbr", &smooth)[1],
            0.96 * 0.64 * (1.0 - 0.5963) / (1.0 - 0.5 * 0.5963) * 0.5 / PI,
        ),
        ("one bounce", along_normal("weidlich-wilkie", &smooth)[1], 0.96 * 0.96 * 0.64 / 2.25 * 0.5 / PI),
    ] {
        assert_below((value / truth - 1.0).abs(), 0.02, what);
    }
}

#[test]
fn every_model_is_finite_at_the_ends_of_every_range() {
    let axes: [&[&str]; 8] = [
        &["0", "1"],
        &["0", "0.5", "1"],
        &["0", "180"],
        &["0.25", "1", "4"],
        &["0", "1"],
        &["0", "1"],
        &["0", "1"],
        &["single", "multiple"],
    ];
    let rows = axes.iter().fold(vec![String::new()], |rows, axis| {
        rows.iter().flat_map(|row| axis.iter().map(move |value| format!("{row}{value},"))).collect()
    });
    let scratch = Scratch::new();
    scratch.write("two.toml", material(1.0, &[[1.0, 0.0, 1.0], [1.0, 0.0, 1.0]]) + "weight = 0.5");
    for options in MODELS.iter().flat_map(|model| {
        ["", "--material two.toml", "--material two.toml --route stack"]
            .map(|material| format!("--model {model} --samples 16 {material}"))
    }) {
        for (lobes, row) in scratch.evaluate(&options, EVERYTHING, rows.clone()).iter().zip(&rows) {
            assert!(
                lobes.iter().all(|lobe| lobe.is_finite() && lobe.min_element() >= 0.0),
                "{options}: {row} gives {lobes:?}"
            );
        }
    }
}
