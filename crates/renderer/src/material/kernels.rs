//! Irradiance maps for the kernels T01(μ) μ that Celadon's indirect lobe gathers light with.

use glam::{Vec3, Vec4};
use precompute::grid::{ior_at, ior_coordinate, node};
use precompute::{Interface, Tables};
use scene::{Material, Slot};
use shading::Environment;
use wgpu::TextureView;

use super::describe::{describe, stack};
use crate::Gpu;
use crate::shared::shared;

shared! {
    struct KernelGrid {
        scale_and_offset: Vec4,
        iors: f32,
        alphas: f32,
    } + 2
}

/// Where the top coat's η can be below 1, its kernel is a cone whose shape depends strongly on η and α. This makes an
/// irradiance map for each node of a grid over their ranges, with η varying fastest. Absorption is the coats' mean.
pub fn gather_grid(gpu: &Gpu, environment: &Environment, material: &Material) -> (KernelGrid, TextureView) {
    let (stack, axes) = (stack(material), describe(material).plan().recipe.axes);
    let ends = |slot| axes.iter().find(|axis| (axis.coat, axis.slot) == (0, slot)).map(|axis| axis.range);
    let (iors, alphas) = match (ends(Slot::Ior), ends(Slot::Alpha)) {
        (Some(_), Some(_)) => (24, 5),
        (Some(_), None) => (48, 1),
        (None, _) => (1, 12),
    };
    let ior_ends = ends(Slot::Ior).unwrap_or([stack.layers[0].ior(); 2]).map(ior_coordinate);
    let alpha_ends = ends(Slot::Alpha).unwrap_or([stack.layers[0].alpha().sqrt(); 2]);
    let transmittance: Vec3 = stack.layers.iter().map(|layer| layer[Slot::Transmittance]).product();
    let kernel = |index: usize| {
        let at = |[low, high]: [f32; 2], index, count: usize| low + (high - low) * node(index, count.max(2));
        let (ior, alpha) = (ior_at(at(ior_ends, index % iors, iors)), at(alpha_ends, index / iors, alphas).powi(2));
        let interface = Interface { ior, alpha, scattering: stack.scattering };
        move |cos| transmittance.map(|tau| Tables::shipped().transmitted_at(interface, cos, tau.max(0.01)))
    };
    let kernels: Vec<_> = (0..iors * alphas).map(kernel).collect();
    let [along_ior, along_alpha] = [ior_ends, alpha_ends].map(|[low, high]| {
        let scale = (high - low).max(1e-3).recip();
        [scale, -low * scale]
    });
    let grid = KernelGrid {
        scale_and_offset: Vec4::new(along_ior[0], along_alpha[0], along_ior[1], along_alpha[1]),
        iors: iors as f32,
        alphas: alphas as f32,
        padding: [0; 2],
    };
    (grid, environment.unstable_gather(&gpu.device, &gpu.queue, &kernels))
}
