//! The emissive triangles, as a light that the tracer and the cache aim rays at.

use bytemuck::Zeroable;
use glam::{Vec2, Vec3};
use scene::Slot;

use crate::bvh::Bvh;
use crate::environment::distribution::cumulative;
use crate::shared::shared;
use crate::surfaces::Surfaces;
use crate::triangle::area;

/// A material with more triangles than this is found well enough by chance, and no ray is aimed at it.
const MOST_EMITTERS: usize = 1 << 18;
/// Nor is any in a scene of more triangles than this, which would take long to look through.
const MOST_TRIANGLES: usize = 1 << 24;

shared! {
    struct Emitter {
        corner: Vec3,
        below: u32,
        first_edge: Vec3,
        density: f32,
        second_edge: Vec3,
    } + 1
}

/// Points are drawn by their material's mean emission.
#[derive(Default)]
pub struct Emitters {
    /// As `tracing/emitters.wesl` has them, with one more that ends the list.
    pub list: Vec<Emitter>,
    /// The number of each in the BVH.
    triangles: Vec<usize>,
    /// For each of the mesh's materials, the pdf of its points by area. It is 0 where no ray is aimed.
    pub densities: Vec<f32>,
    /// Their radiance times their area.
    pub power: f32,
}

/// For each of the mesh's materials, the mean emission of its brightest region.
pub fn mean_emissions(surfaces: &Surfaces) -> Vec<f32> {
    let mut means = vec![0.0f32; surfaces.material_count()];
    for surface in surfaces.all.iter().filter(|surface| !surface.material.base.emission.is(0.0)) {
        let mean = surface.material.base.emission.mean(Slot::Emission).element_sum() / 3.0;
        means[surface.owner] = means[surface.owner].max(mean);
    }
    means
}

impl Emitters {
    /// From [`mean_emissions`]. A material whose area in unit space is above `largest` is left out.
    pub fn new(bvh: &Bvh, emissions: &[f32], largest: f32) -> Self {
        let mut found = vec![Vec::new(); emissions.len()];
        if emissions.iter().any(|&mean| mean > 0.0) && bvh.count() <= MOST_TRIANGLES {
            for (triangle, material) in (0..bvh.count()).map(|triangle| (triangle, bvh.material(triangle))) {
                let corners = (emissions[material] > 0.0).then(|| bvh.corners(triangle));
                found[material].extend(corners.filter(|&own| area(own) > 0.0).map(|own| (triangle, own)));
            }
        }
        let (mut room, mut power, mut densities) = (MOST_EMITTERS, 0.0, vec![0.0; emissions.len()]);
        for (material, own) in found.iter_mut().enumerate() {
            let whole: f32 = own.iter().map(|&(_, corners)| area(corners)).sum();
            if own.is_empty() || own.len() > room || whole > largest {
                own.clear();
                continue;
            }
            (room, power) = (room - own.len(), power + whole * emissions[material]);
            densities[material] = emissions[material];
        }
        densities.iter_mut().for_each(|density| *density /= f32::max(power, 1e-30));
        let all = || found.iter().zip(&densities).flat_map(|(own, &density)| own.iter().map(move |own| (own, density)));
        let chances: Vec<f64> = all().map(|(&(_, corners), density)| f64::from(density * area(corners))).collect();
        let mut list: Vec<Emitter> = all()
            .map(|(&(_, [a, b, c]), density)| Emitter {
                corner: a,
                first_edge: b - a,
                second_edge: c - a,
                density,
                ..Zeroable::zeroed()
            })
            .chain([Zeroable::zeroed()])
            .collect();
        list.iter_mut().zip(cumulative(&chances)).for_each(|(emitter, below)| emitter.below = below);
        Self { list, triangles: all().map(|(own, _)| own.0).collect(), densities, power }
    }

    pub fn is_empty(&self) -> bool {
        self.triangles.is_empty()
    }

    /// Draws a triangle and a point on it from two uniform numbers, and gives that point's pdf by area.
    pub fn sample(&self, numbers: Vec2) -> (usize, Vec3, f32) {
        let number = ((f64::from(numbers.x) * f64::from(u32::MAX)) as u32).min(u32::MAX - 1);
        let index = self.list.partition_point(|emitter| emitter.below <= number) - 1;
        let Emitter { corner, below, first_edge, second_edge, density, .. } = self.list[index];
        let down = ((number - below) as f32 / (self.list[index + 1].below - below) as f32).sqrt();
        (self.triangles[index], corner + down * first_edge.lerp(second_edge, numbers.y), density)
    }
}
