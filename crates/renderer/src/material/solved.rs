//! Caches of solved coats, which materials with equal coats share.

use std::sync::{Arc, LazyLock, OnceLock};

use glam::Vec3;
use scene::{Material, Slot};
use shading::{Collapsed, CollapsedFit, Environment};
use wgpu::TextureView;

use super::coloring::Coloring;
use super::describe::stack;
use super::effective::effective;
use crate::caches::{Pool, Recent};
use crate::{Gpu, Model};

/// Two kernels share their irradiance maps if they differ by less than their peak divided by this.
const KERNEL_STEPS: f32 = 256.0;

/// Irradiance maps under one kernel, keyed by the environment's own. A scene is lit by two environments: with its lamps
/// and without them.
type IrradianceMaps = Recent<TextureView, TextureView, 2>;

/// A material's coats, collapsed with each map at its mean. The result stays cached for as long as anyone holds it, so
/// editing only a base solves nothing.
pub fn collapsed(material: &Material) -> Arc<Collapsed> {
    static IN_USE: LazyLock<Pool<Collapsed>> = LazyLock::new(Pool::default);
    let stack = stack(&effective(material, Model::Celadon));
    IN_USE.get(stack.key(), || Collapsed::unstable_new(&stack))
}

/// Collapsed coats, with what is derived from them on one GPU when it is first needed.
pub struct GpuCoats {
    /// As they are shaded: with any haze merged into the indirect lobe, for the mean of the material's base.
    pub collapsed: Arc<Collapsed>,
    /// Keeps the solution cached that those were made from.
    _solved: Arc<Collapsed>,
    fit: OnceLock<CollapsedFit>,
    response: OnceLock<TextureView>,
    irradiance: Arc<IrradianceMaps>,
}

impl GpuCoats {
    pub fn fit(&self) -> CollapsedFit {
        *self.fit.get_or_init(|| self.collapsed.fit())
    }

    pub fn response(&self, gpu: &Gpu) -> &TextureView {
        self.response.get_or_init(|| self.collapsed.response(&gpu.device, &gpu.queue))
    }

    pub fn irradiance(&self, gpu: &Gpu, environment: &Environment) -> TextureView {
        self.irradiance.get(&environment.irradiance, || self.collapsed.irradiance(&gpu.device, &gpu.queue, environment))
    }
}

/// The kernel T01(μ) μ, normalised and quantised.
fn kernel_key(collapsed: &Collapsed) -> Vec<u32> {
    let table = collapsed.unstable_table();
    let kernel: Vec<Vec3> = (0..table.size()[0]).map(|x| table.texel(x, 0, 0).truncate() * x as f32).collect();
    let peak = kernel.iter().copied().fold(Vec3::splat(1e-30), Vec3::max);
    kernel.iter().rev().step_by(4).flat_map(|own| (own / peak * KERNEL_STEPS).round().as_uvec3().to_array()).collect()
}

/// The [`GpuCoats`] that are in use on one GPU. Each stays cached for as long as anyone holds it.
#[derive(Default)]
pub struct CoatsCache {
    stacks: Pool<GpuCoats>,
    kernels: Pool<IrradianceMaps>,
}

impl CoatsCache {
    pub fn of(&self, material: &Material) -> Arc<GpuCoats> {
        let (stack, solved) = (stack(&effective(material, Model::Celadon)), collapsed(material));
        let albedo = stack.is_hazy().then(|| {
            let given = material.base.albedo.mean(Slot::Albedo);
            Coloring::of_base(material, &solved).map_or(given, |coloring| coloring.albedo(given))
        });
        let key = stack.key().into_iter().chain(albedo.iter().flat_map(|own| own.to_array().map(f32::to_bits)));
        self.stacks.get(key.collect(), || {
            let collapsed = albedo.map_or_else(|| solved.clone(), |albedo| Arc::new(solved.unstable_over(albedo)));
            let irradiance = self.kernels.get(kernel_key(&collapsed), IrradianceMaps::default);
            GpuCoats { collapsed, _solved: solved, fit: OnceLock::new(), response: OnceLock::new(), irradiance }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_coats_share_a_solution_and_like_ones_a_kernel_for_as_long_as_those_are_held() {
        let cache = CoatsCache::default();
        let of = |albedo: f32, alpha: f32, tau: f32| {
            let mut material = Material::default();
            (material.base.albedo, material.coats[0].alpha) = (albedo.into(), alpha.into());
            material.coats[0].transmittance = tau.into();
            cache.of(&material)
        };
        let [first, paler, rougher, darker] =
            [of(0.2, 0.1, 1.0), of(0.9, 0.1, 1.0), of(0.2, 0.10001, 1.0), of(0.2, 0.1, 0.8)];
        assert!(Arc::ptr_eq(&first, &paler) && !Arc::ptr_eq(&first, &rougher));
        assert!(
            Arc::ptr_eq(&first.irradiance, &rougher.irradiance) && !Arc::ptr_eq(&first.irradiance, &darker.irradiance)
        );
        assert_eq!(Arc::strong_count(&darker), 1);
    }
}
