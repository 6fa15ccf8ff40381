//! The laws that the optics, the tables and the adding method must obey.

use std::f32::consts::{PI, TAU};

use fastrand::Rng;
use glam::{Vec2, Vec3};
use precompute::bake::{Settings, bake};
use precompute::optics::{direction, fresnel, ggx, sample_cosine, sample_visible_normal, smith_g1};
use precompute::{Response, Scattering, Stack, Table, Tables};
use testkit::{chi_squared, grey_stack as stack};

fn seeded() -> Rng {
    Rng::with_seed(7)
}

#[track_caller]
fn assert_near(value: f32, truth: f32, tolerance: f32) {
    assert!((value - truth).abs() <= tolerance, "{value} is not within {tolerance} of {truth}");
}

#[test]
fn fresnel_has_its_known_values() {
    assert_near(fresnel(1.0, 1.5), 0.04, 1e-6);
    assert_near(fresnel(0.0, 1.5), 1.0, 1e-6);
    assert_near(fresnel(0.7, 1.0 / 1.5), 1.0, 0.0);
    // At Brewster's angle only the perpendicular half reflects.
    assert_near(fresnel(1.5f32.atan().cos(), 1.5), 0.5 * (1.25f32 / 3.25).powi(2), 1e-6);
}

fn reduced_chi_squared(mut sample: impl FnMut(Vec2) -> Vec3, pdf: impl Fn(Vec3) -> f32) -> f32 {
    let mut rng = seeded();
    let drawn: Vec<Vec3> = (0..200_000).map(|_| sample(Vec2::new(rng.f32(), rng.f32()))).collect();
    chi_squared(&drawn, |grid| grid.iter().copied().map(pdf).collect())
}

#[test]
fn samplers_match_their_densities() {
    assert!(reduced_chi_squared(sample_cosine, |v| v.z / PI) < 1.4);
    assert!(reduced_chi_squared(sample_cosine, |_| 1.0 / TAU) > 10.0, "the test must be able to fail");
    for (cos, alpha) in [(0.9, 0.4), (0.3, 0.6), (0.05, 1.0)] {
        let view = direction(cos);
        let density = |normal: Vec3| smith_g1(cos, alpha) * view.dot(normal).max(0.0) * ggx(normal, alpha) / cos;
        assert!(reduced_chi_squared(|random| sample_visible_normal(view, alpha, random), density) < 1.4);
    }
}

#[test]
fn a_smooth_coat_returns_the_known_share_of_the_bases_light() {
    for (ior, returned) in [(1.33, 0.4720), (1.5, 0.5963), (2.0, 0.7902)] {
        let coat = stack(Scattering::Multiple, &[[ior, 0.0, 1.0]]);
        assert_near(coat.base_light(200_000, &mut seeded()).0.x, returned, 0.004);
        assert_near(Tables::shipped().diffuse_at(coat.interface(0), 1.0).0, returned, 0.002);
    }
}

#[test]
fn white_base_under_clear_coats_vanishes_in_the_furnace_unless_bounces_are_lost() {
    let total = |stack: Stack| {
        let albedo = stack.illuminate(Vec3::ONE, 0.6, 20_000, &mut seeded(), |_, _| {});
        (albedo.direct + albedo.indirect).x
    };
    for coats in [&[[1.5, 0.6, 1.0]][..], &[[0.5, 0.3, 1.0]], &[[2.2, 0.1, 1.0], [1.3, 1.0, 1.0], [1.8, 0.0, 1.0]]] {
        assert_near(total(stack(Scattering::Multiple, coats)), 1.0, 1e-3);
    }
    assert_near(total(stack(Scattering::Single, &[[1.5, 0.6, 1.0]])), 0.46, 0.04);
}

#[test]
fn what_escapes_the_base_is_what_reaches_it_over_ior_squared() {
    for scattering in Scattering::ALL {
        for coats in [&[[1.6, 0.4, 0.7]][..], &[[0.6, 0.2, 1.0]], &[[1.9, 0.2, 0.8], [1.3, 0.5, 1.0]]] {
            let (stack, mut rng) = (stack(scattering, coats), seeded());
            let down = |_| {
                let fate = stack.cross(-sample_cosine(Vec2::new(rng.f32(), rng.f32())), &mut rng);
                f64::from(if fate.direction.z < 0.0 { fate.weight.x } else { 0.0 })
            };
            let entered = ((0..200_000).map(down).sum::<f64>() / 200_000.0) as f32;
            let escaped = stack.base_light(200_000, &mut rng).1.x;
            assert_near(entered / coats[coats.len() - 1][0].powi(2) / escaped, 1.0, 0.015);
        }
    }
}

#[test]
fn the_shipped_tables_have_not_drifted_from_the_optics() {
    let (tables, mut rng) = (Tables::shipped(), seeded());
    // Error and truth, for R01, T01, R̄10 and T̄10, and then for the paper's T01, R̄10 and T̄10.
    let mut sums = [Vec2::ZERO; 7];
    for case in 0..60 {
        let [ior, alpha, tau, cos] =
            [4f32.powf(2.0 * rng.f32() - 1.0), rng.f32().powi(2), 0.4 + 0.6 * rng.f32(), 0.1 + 0.9 * rng.f32()];
        let stack = stack(Scattering::ALL[case % 2], &[[ior, alpha, tau]]);
        let (lit, (returned, escaped)) =
            (stack.illuminate(Vec3::ZERO, cos, 40_000, &mut rng, |_, _| {}), stack.base_light(40_000, &mut rng));
        let (texel, diffuse) =
            (tables.directional_at(stack.interface(0), cos), tables.diffuse_at(stack.interface(0), tau));
        let paper = tables.paper_at(stack.coats[0], stack.scattering, cos, 4);
        let stored = [texel.x, texel.y * tau.powf(texel.z), diffuse.0, diffuse.1, paper[0], paper[1], paper[2]];
        let truth = [lit.direct, lit.transmitted, returned, escaped, lit.transmitted, returned, escaped];
        sums.iter_mut()
            .zip(stored.into_iter().zip(truth))
            .for_each(|(sum, (stored, truth))| *sum += Vec2::new((stored - truth.x).abs(), truth.x));
    }
    for (sum, limit) in sums.into_iter().zip([0.01, 0.01, 0.015, 0.01, 0.035, 0.025, 0.01]) {
        assert!(sum.x / sum.y < limit, "{:?}: run `cargo xtask bake`", sums.map(|sum| sum.x / sum.y));
    }
}

#[test]
fn the_shipped_tables_have_the_default_size_and_total_under_a_megabyte() {
    let (tables, Settings { cosines, iors, alphas, .. }) = (Tables::shipped(), Settings::default());
    assert_eq!(tables.directional.size(), [cosines, iors, 2 * alphas]);
    assert!(tables.named().iter().map(|(_, table)| table.to_ktx2().len()).sum::<usize>() < 1_000_000);
    for (_, table) in tables.named() {
        let file = table.to_ktx2();
        assert_eq!(&Table::from_ktx2(&file).unwrap(), table);
        assert!(Table::from_ktx2(&file[..file.len() / 2]).is_err());
    }
}

#[test]
fn a_bake_is_repeatable_and_more_bases_fit_better() {
    let small = Settings { cosines: 8, iors: 5, alphas: 6, paths: 64, ..Settings::default() };
    let (tables, few) = bake(small, |_| {}).unwrap();
    assert_eq!(tables, bake(small, |_| {}).unwrap().0);
    assert_ne!(tables, bake(Settings { seed: 1, ..small }, |_| {}).unwrap().0);
    let (_, many) = bake(Settings { transmittance_bases: 5, alpha_bases: 6, ..small }, |_| {}).unwrap();
    let error = |residuals: &[precompute::bake::Residual]| {
        residuals.iter().rfind(|residual| residual.name.contains("T01")).unwrap().error
    };
    assert!(error(&many) < 0.2 * error(&few));
    assert!(bake(Settings { iors: 4, ..small }, |_| {}).is_err());
}

#[test]
fn adding_agrees_with_the_walk_on_random_stacks() {
    let mut rng = seeded();
    for case in 0..12 {
        let coats: Vec<_> = (0..2 + case % 3)
            .map(|_| [0.8 + 1.6 * rng.f32(), 0.5 * rng.f32().powi(2), (0.7 + 0.5 * rng.f32()).min(1.0)])
            .collect();
        let stack = stack(Scattering::ALL[case % 2], &coats);
        let response = Response::new(&stack, Tables::shipped());
        let (sample, lit) = (response.samples[204], stack.illuminate(Vec3::ZERO, 0.8, 100_000, &mut rng, |_, _| {}));
        assert_near(sample.transmitted.x, lit.transmitted.x, 0.015);
        assert_near(sample.reflected + sample.lower.x, lit.direct.x, 0.012);
        assert_near(response.returned.x, stack.base_light(100_000, &mut rng).0.x, 0.015);
    }
}

#[test]
fn light_trapped_between_coats_is_neither_lost_nor_made() {
    for alpha in [0.0, 0.02, 0.5] {
        let response = Response::new(
            &stack(Scattering::Multiple, &[[1.3, alpha, 1.0], [3.5, alpha, 1.0], [0.9, alpha, 1.0], [2.0, alpha, 1.0]]),
            Tables::shipped(),
        );
        assert_eq!(response.samples.len(), Response::SAMPLES);
        for sample in &response.samples {
            assert_near(sample.reflected + sample.lower.x + sample.transmitted.x, 1.0, 2e-3);
        }
        assert_near(response.returned.x + response.escaped.x, 1.0, 1e-4);
    }
}

#[test]
fn an_interface_between_equal_indices_changes_nothing() {
    for scattering in Scattering::ALL {
        let [one, two] = [&[[1.5, 0.2, 0.72]][..], &[[1.5, 0.2, 0.9], [1.5, 0.7, 0.8]]]
            .map(|coats| Response::new(&stack(scattering, coats), Tables::shipped()));
        assert_near(two.color(Vec3::splat(0.8)).x / one.color(Vec3::splat(0.8)).x, 1.0, 0.01);
        assert!(two.samples.iter().all(|sample| sample.lower == Vec3::ZERO));
    }
}

/// The first slab is from van de Hulst's Multiple Light Scattering (1980), table 35. The others were computed with
/// Prahl's adding-doubling program, iadpython. Each has η, the albedo, the optical depth and g, and then the total
/// reflectance and transmittance of the free slab for light along its normal.
#[test]
fn the_walk_through_a_haze_gives_published_slab_values() {
    use precompute::parameters::Slot;
    use precompute::solver::{Layer, LayerStack};

    for [ior, albedo, depth, g, reflected, transmitted] in [
        [1.0, 0.9, 2.0, 0.75, 0.09739, 0.66096],
        [1.0, 1.0, 1.0, 0.0, 0.34130, 0.65870],
        [1.5, 0.9, 2.0, 0.75, 0.12683, 0.49317],
        [1.5, 0.99, 8.0, 0.3, 0.52799, 0.19830f32],
    ] {
        let smooth = |ior| Layer::default().with(Slot::Ior, ior).with(Slot::Alpha, 0.001);
        let slab = smooth(ior)
            .with(Slot::Haze, albedo * depth)
            .with(Slot::HazeG, g)
            .with(Slot::Transmittance, ((albedo - 1.0) * depth).exp());
        let stack = LayerStack::new(&[slab, smooth(1.0)], Scattering::Multiple);
        let walked = stack.illuminate(Vec3::ZERO, 1.0, 150_000, &mut seeded(), |_, _| {});
        assert_near((walked.direct + walked.indirect).x, reflected, 0.004);
        assert_near(walked.transmitted.x, transmitted, 0.004);
    }
}
