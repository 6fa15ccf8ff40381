//! What materials with like coats have in common, made once for all of them.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

use glam::Vec3;
use scene::Material;
use shading::{Collapsed, CollapsedFit, Environment, Stack};
use wgpu::TextureView;

use super::{effective, stack};
use crate::{Gpu, Model};

/// A scene is lit by its environment with its sources, and without them.
const KEPT_ENVIRONMENTS: usize = 2;
/// Two kernels are alike if they agree to one part in so many of their peak.
const KERNEL_STEPS: f32 = 256.0;

/// Environments under one kernel, each by its own irradiance.
type Gathered = Mutex<Vec<(TextureView, TextureView)>>;

pub struct Solution {
    pub collapsed: Collapsed,
    fit: OnceLock<CollapsedFit>,
    response: OnceLock<TextureView>,
    gathered: Arc<Gathered>,
}

impl Solution {
    pub fn fit(&self) -> CollapsedFit {
        *self.fit.get_or_init(|| self.collapsed.fit())
    }

    pub fn response(&self, gpu: &Gpu) -> &TextureView {
        self.response.get_or_init(|| self.collapsed.response(&gpu.device, &gpu.queue))
    }

    pub fn irradiance(&self, gpu: &Gpu, environment: &Environment) -> TextureView {
        let gathered = || self.gathered.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, own)) = gathered().iter().find(|(known, _)| *known == environment.irradiance) {
            return own.clone();
        }
        let (own, mut gathered) = (self.collapsed.irradiance(&gpu.device, &gpu.queue, environment), gathered());
        gathered.truncate(KEPT_ENVIRONMENTS - 1);
        gathered.insert(0, (environment.irradiance.clone(), own.clone()));
        own
    }
}

fn stack_key(Stack { coats, scattering }: &Stack) -> Vec<u32> {
    let numbers = coats.iter().flat_map(|coat| [coat.ior, coat.alpha].into_iter().chain(coat.transmittance));
    numbers.map(f32::to_bits).chain([*scattering as u32]).collect()
}

/// The shape of T01(μ) μ, rounded.
fn kernel_key(collapsed: &Collapsed) -> Vec<u32> {
    let table = collapsed.unstable_table();
    let kernel: Vec<Vec3> = (0..table.size()[0]).map(|x| table.texel(x, 0, 0).truncate() * x as f32).collect();
    let peak = kernel.iter().copied().fold(Vec3::splat(1e-30), Vec3::max);
    kernel.iter().rev().step_by(4).flat_map(|own| (own / peak * KERNEL_STEPS).round().as_uvec3().to_array()).collect()
}

/// Values that last as long as anyone holds them.
struct Pool<T>(Mutex<HashMap<Vec<u32>, Weak<T>>>);

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Pool<T> {
    fn get(&self, key: Vec<u32>, make: impl FnOnce() -> T) -> Arc<T> {
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(value) = known().get(&key).and_then(Weak::upgrade) {
            return value;
        }
        let (made, mut known) = (Arc::new(make()), known());
        // Sweeping only when it would grow keeps this linear.
        if known.len() == known.capacity() {
            known.retain(|_, own| own.strong_count() > 0);
        }
        // Another thread may have made it meanwhile.
        let entry = known.entry(key).or_default();
        let value = entry.upgrade().unwrap_or(made);
        *entry = Arc::downgrade(&value);
        value
    }
}

/// The solutions that are in use. Whoever holds one keeps it, so that editing only a base solves nothing.
#[derive(Default)]
pub struct Solutions {
    stacks: Pool<Solution>,
    kernels: Pool<Gathered>,
}

impl Solutions {
    /// Of a material's coats, with textures at their means.
    pub fn of(&self, material: &Material) -> Arc<Solution> {
        let stack = stack(&effective(material, Model::Celadon));
        self.stacks.get(stack_key(&stack), || {
            let collapsed = Collapsed::new(&stack);
            let gathered = self.kernels.get(kernel_key(&collapsed), Gathered::default);
            Solution { collapsed, fit: OnceLock::new(), response: OnceLock::new(), gathered }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_coats_share_a_solution_and_like_ones_a_kernel_for_as_long_as_those_are_held() {
        let solutions = Solutions::default();
        let of = |albedo: f32, alpha: f32, tau: f32| {
            let mut material = Material::default();
            (material.base.albedo, material.coats[0].alpha) = (albedo.into(), alpha.into());
            material.coats[0].transmittance = tau.into();
            solutions.of(&material)
        };
        let [first, paler, rougher, darker] =
            [of(0.2, 0.1, 1.0), of(0.9, 0.1, 1.0), of(0.2, 0.10001, 1.0), of(0.2, 0.1, 0.8)];
        assert!(Arc::ptr_eq(&first, &paler) && !Arc::ptr_eq(&first, &rougher));
        assert!(Arc::ptr_eq(&first.gathered, &rougher.gathered) && !Arc::ptr_eq(&first.gathered, &darker.gathered));
        assert_eq!(Arc::strong_count(&darker), 1);
    }
}
