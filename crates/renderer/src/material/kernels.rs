//! The environment under the kernels that Celadon's indirect lobe gathers light with.

use glam::{Vec3, Vec4};
use precompute::grid::{ior_at, ior_coordinate, node};
use precompute::{Interface, Tables};
use scene::{Material, Slot};
use shading::Environment;
use wgpu::TextureView;

use super::axes::Axis;
use super::stack;
use crate::Gpu;
use crate::shared::shared;

shared! {
    struct KernelGrid {
        scale_and_offset: Vec4,
        iors: f32,
        alphas: f32,
    } + 2
}

/// Under one kernel, given at evenly spaced cosines.
pub fn gather(gpu: &Gpu, environment: &Environment, kernel: &[Vec3]) -> TextureView {
    let at = |cos: f32| kernel[(cos * (kernel.len() - 1) as f32).round() as usize];
    environment.unstable_gather(&gpu.device, &gpu.queue, &[at])
}

/// Where the top coat's η can be below 1, its kernel is a cone that η and α change greatly. This is the environment
/// under a grid of those that the material can have, with η varying fastest, and with its coats' mean absorption.
pub fn gather_grid(gpu: &Gpu, environment: &Environment, material: &Material) -> (KernelGrid, TextureView) {
    let (stack, axes) =
        (stack(material), Axis::all(&Material { coats: material.coats[..1].to_vec(), ..material.clone() }));
    let ends = |slot| axes.iter().find(|axis| axis.slot() == slot).map(|axis| axis.ends);
    let (iors, alphas) = match (ends(Slot::Ior), ends(Slot::Alpha)) {
        (Some(_), Some(_)) => (24, 5),
        (Some(_), None) => (48, 1),
        (None, _) => (1, 12),
    };
    let ior_ends = ends(Slot::Ior).unwrap_or([stack.coats[0].ior; 2]).map(ior_coordinate);
    let alpha_ends = ends(Slot::Alpha).unwrap_or([stack.coats[0].alpha.sqrt(); 2]);
    let transmittance: Vec3 = stack.coats.iter().map(|coat| Vec3::from(coat.transmittance)).product();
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
