//! Where one interface's reflection gathers an environment's light.
//!
//! Near a critical angle only the facets that tilt away from the view reflect much, so the lobe lies far from the
//! mirror direction. This module serves the workspace's renderer, and is not released.

use std::sync::LazyLock;

use fastrand::Rng;
use glam::{Vec3, Vec3Swizzles};
use rayon::prelude::*;

use crate::grid::{alpha_at, cos_at, ior_at, node};
use crate::optics::{direction, even_point, sample_visible_normal};
use crate::{Interface, Ray, Scattering, Table, Tables, disc};

/// `AIM_COSINES` in the shaders.
pub const COSINES: usize = 16;
const PATHS: u32 = 8192;
/// A lobe this wide is as good as even over the disc.
const WIDEST_LATER: f32 = 4.0;
/// The prefiltered lobe's width is measured at this many α.
const WIDTHS: usize = 128;

/// The table that is embedded in the library.
pub fn shipped() -> &'static Table {
    static SHIPPED: LazyLock<Table> = LazyLock::new(|| {
        Table::from_ktx2(include_bytes!("../../../assets/tables/aims.ktx2")).expect("a test reads the embedded table")
    });
    &SHIPPED
}

fn moment(rays: &[Ray]) -> (Vec3, f32) {
    (rays.iter().map(|ray| ray.weight * ray.direction.with_y(0.0)).sum(), rays.iter().map(|ray| ray.weight).sum())
}

/// The mean root of the distance from an axis. Unlike a variance, it heeds a lobe's core more than its tail.
fn width(rays: &[Ray], axis: Vec3) -> f32 {
    rays.iter().map(|ray| ray.weight * ray.direction.distance(axis).sqrt()).sum::<f32>() / moment(rays).1
}

/// That of the lobe which an environment is prefiltered with, at evenly spaced √α.
fn prefiltered_widths() -> Vec<f32> {
    let at = |index: usize| {
        let ray = |path| {
            let facet = sample_visible_normal(Vec3::Z, alpha_at(node(index, WIDTHS)), even_point(path, PATHS).xy());
            let direction = Vec3::NEG_Z.reflect(facet);
            Ray { direction, weight: direction.z.max(0.0) }
        };
        width(&(0..PATHS).map(ray).collect::<Vec<_>>(), Vec3::Z)
    };
    (0..WIDTHS).map(at).collect()
}

/// The width of the disc's lobe, about the mirror direction, under which the light that `all` has beyond `once` is
/// likeliest. It is at least `least`.
fn later_width(all: &[Ray], once: &[Ray], view: Vec3, least: f32) -> f32 {
    let offset = |ray: &Ray| (ray.direction.xy() + view.xy()).length_squared();
    let later: Vec<_> = all
        .iter()
        .map(|ray| (offset(ray), ray.weight))
        .chain(once.iter().map(|ray| (offset(ray), -ray.weight)))
        .collect();
    let energy: f32 = later.iter().map(|(_, weight)| weight).sum();
    let (mut low, mut high) = (least, WIDEST_LATER);
    for _ in 0..10 {
        let width = (low * high).sqrt();
        // Each term is a derivative of the log likelihood by the logarithm of the squared width.
        let own: f32 =
            later.iter().map(|(offset, weight)| weight * (offset - width * width) / (offset + width * width)).sum();
        let [narrower, wider] = [0.98, 1.02].map(|step| disc::within(view.x * view.x, step * width, 1.0).ln());
        *if own > energy * (wider - narrower) / 0.08 { &mut low } else { &mut high } = width;
    }
    low
}

/// For a view at this cosine: the centroid's part along the normal; its part across, over the view's; the √α that the
/// environment is read at; and the width of the later bounces' lobe.
fn measure(interface: Interface, cos: f32, widths: &[f32]) -> [f32; 4] {
    // Along the normal there is no plane of incidence, and at η = 1 no reflection.
    let (view, mut rng) = (direction(cos.clamp(0.01, 0.995)), Rng::with_seed(1));
    let interface = Interface { ior: if interface.ior == 1.0 { 1.001 } else { interface.ior }, ..interface };
    let [all, once] = [interface.scattering, Scattering::Single].map(|scattering| {
        let interface = Interface { scattering, ..interface };
        let rays = (0..PATHS).flat_map(|path| interface.split(-view, even_point(path, PATHS).xy(), &mut rng));
        rays.filter(|ray| ray.direction.z > 0.0).collect::<Vec<_>>()
    });
    let axis = moment(&all).0.normalize_or(Vec3::Z);
    let own = width(&all, axis);
    let above = widths.partition_point(|&width| width < own).clamp(1, WIDTHS - 1);
    let blend = ((own - widths[above - 1]) / (widths[above] - widths[above - 1])).clamp(0.0, 1.0);
    let later = later_width(&all, &once, view, interface.alpha.max(0.01));
    [axis.z, -axis.x / view.x, (above as f32 - 1.0 + blend) / (WIDTHS - 1) as f32, later]
}

/// Layers over η and α, as those of [`Tables::diffuse`] are: one for each cosine, for each kind of scattering.
pub fn bake() -> Table {
    let ([iors, alphas, _], widths) = (Tables::shipped().diffuse.size(), prefiltered_widths());
    let cell = |cell: usize| {
        let (layer, ior) = (cell / (iors * alphas), ior_at(node(cell % iors, iors)));
        let (alpha, scattering) = (alpha_at(node(cell / iors % alphas, alphas)), Scattering::ALL[layer / COSINES]);
        measure(Interface { ior, alpha, scattering }, cos_at(node(layer % COSINES, COSINES), ior), &widths)
    };
    let cells: Vec<_> = (0..2 * COSINES * alphas * iors).into_par_iter().map(cell).collect();
    Table::from_fn([iors, alphas, 2 * COSINES], false, |ior, alpha, layer| cells[(layer * alphas + alpha) * iors + ior])
}

#[cfg(test)]
mod tests {
    use glam::Vec4;

    use super::*;

    fn aim(ior: f32, alpha: f32, cos: f32) -> [f32; 4] {
        measure(Interface { ior, alpha, scattering: Scattering::Multiple }, cos, &prefiltered_widths())
    }

    #[test]
    fn a_smooth_dense_coat_aims_at_the_mirror_direction_and_a_thin_one_beyond_it() {
        let [along, across, root, _] = aim(1.5, 0.02, 0.95);
        assert!((along - 0.95).abs() < 0.005 && (across - 1.0).abs() < 0.02, "{along}, {across}");
        assert!((root * root / 0.02 - 1.0).abs() < 0.1, "{root}");
        assert!(aim(0.7, 0.15, 0.85)[1] > 1.3);
    }

    #[test]
    fn the_shipped_table_is_what_a_bake_gives() {
        let table = shipped();
        let [iors, alphas, layers] = table.size();
        assert!(layers == 2 * COSINES && table.bytes().chunks(2).all(|half| half[1] & 0x7c != 0x7c), "not finite");
        for (ior, alpha, cos) in [(7, 9, 11), (15, 5, 3), (37, 14, 8)] {
            let eta = ior_at(node(ior, iors));
            let baked = Vec4::from(aim(eta, alpha_at(node(alpha, alphas)), cos_at(node(cos, COSINES), eta)));
            assert!(table.texel(ior, alpha, COSINES + cos).truncate().abs_diff_eq(baked.truncate(), 0.01), "{baked}");
        }
    }
}
