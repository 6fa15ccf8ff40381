//! Convolution with any kernel about the normal.
//!
//! The environment is summed once into rings about each normal. A material's kernel is then a weighted sum of rings,
//! quick enough to follow a slider, and free of the ringing that spherical harmonics have under a sun.

use glam::{Vec2, Vec3, Vec4};
use precompute::grid::node;
use precompute::optics::fresnel;
use rayon::prelude::*;

use super::picture::{Patch, Picture};
use crate::upload;

/// `IRRADIANCE_NODES`, `KERNELS` and `CONES` in the shaders.
const NODES: usize = 65;
const KERNELS: usize = 12;
const CONES: usize = 36;
const RINGS: usize = 48;
const PATCH_ROWS: usize = 32;

/// For each normal and each ring: cosine-weighted power, and in w the same for a white environment.
pub struct Rings(Vec<[Vec4; RINGS]>);

impl std::fmt::Debug for Rings {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("Rings")
    }
}

/// The inverse of the WGSL function `irradiance_coordinates`.
fn normal(index: usize) -> Vec3 {
    let flat = Vec2::new(node(index % NODES, NODES), node(index / NODES, NODES)) * 2.0 - 1.0;
    let y = 1.0 - flat.abs().element_sum();
    let flat = flat + flat.signum() * y.min(0.0);
    Vec3::new(flat.x, y, flat.y).normalize()
}

/// Rings are spaced evenly in the angle's sine and cosine together, so both grazing light and narrow cones get some.
fn ring_position(cos: f32) -> f32 {
    0.5 * (cos + 1.0 - (1.0 - cos).max(0.0).sqrt()) * (RINGS - 1) as f32
}

impl Rings {
    pub fn new(picture: &Picture) -> Self {
        let enlarged = (picture.height < PATCH_ROWS).then(|| picture.resized(PATCH_ROWS));
        let picture = enlarged.as_ref().unwrap_or(picture);
        // A patch's light comes from its centre of brightness, so a sun stays exactly where it is.
        let mut patches = vec![(Patch::default(), Vec3::ZERO); 2 * PATCH_ROWS * PATCH_ROWS];
        for (index, &texel) in picture.texels.iter().enumerate() {
            patches[picture.cell(index, PATCH_ROWS)].0.add(picture.patch(index, texel));
        }
        patches.iter_mut().for_each(|(patch, direction)| *direction = patch.direction());
        let rings = |index| {
            let (normal, mut rings) = (normal(index), [Vec4::ZERO; RINGS]);
            for (patch, direction) in &patches {
                let cos = direction.dot(normal);
                if cos > 0.0 {
                    let position = ring_position(cos);
                    let ring = (position as usize).min(RINGS - 2);
                    let (light, blend) =
                        (patch.power.extend(patch.solid_angle) * cos, (position - ring as f32).min(1.0));
                    rings[ring] += light * (1.0 - blend);
                    rings[ring + 1] += light * blend;
                }
            }
            rings
        };
        Self((0..NODES * NODES).into_par_iter().map(rings).collect())
    }

    /// The mean radiance under each kernel, which multiplies the cosine: a 2D texture for one, a 3D one for several.
    pub fn upload(
        &self,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        kernels: &[impl Fn(f32) -> Vec3 + Sync],
    ) -> wgpu::TextureView {
        let slices = kernels.par_iter().flat_map_iter(|kernel| {
            let weights: [Vec4; RINGS] = std::array::from_fn(|ring| {
                // The root of `ring_position`, which is a quadratic in √(1 − cos).
                let root = (2.25 - 2.0 * node(ring, RINGS)).sqrt() - 0.5;
                (kernel((1.0 - root * root).clamp(0.0, 1.0)) + 1e-12).extend(1.0)
            });
            self.0.iter().map(move |rings| {
                let sum = |(light, white), (ring, weight): (&Vec4, &Vec4)| {
                    (light + *ring * *weight, white + ring.w * *weight)
                };
                let (light, white): (Vec4, Vec4) = rings.iter().zip(&weights).fold((Vec4::ZERO, Vec4::ZERO), sum);
                upload::halves(light / white)
            })
        });
        let texels: Vec<_> = slices.collect();
        let dimension = if kernels.len() > 1 { wgpu::TextureDimension::D3 } else { wgpu::TextureDimension::D2 };
        let descriptor = upload::descriptor("irradiance", [NODES, NODES, kernels.len()], dimension, 1);
        upload::texture(device, queue, &descriptor, bytemuck::cast_slice(&texels))
    }
}

/// Two families, each from Lambert's kernel to the narrowest. First come soft steps in cot θ, as absorption and
/// roughness make them, and then the cones of smooth coats of η below 1. Kernel number t of a family, from 0 to 1, has
/// the mean cosine (2 + t²) / 3.
pub fn kernel_family() -> [impl Fn(f32) -> Vec3; KERNELS + CONES] {
    std::array::from_fn(|index| {
        let t = if index < KERNELS { node(index, KERNELS) } else { node(index - KERNELS, CONES) };
        // The exponent is set by hand to follow T01(μ): gentle for the wide kernels that absorption makes, and capped
        // for the narrow ones, which come from rough coats and keep GGX's long tail. The mean cosine is solved below.
        let steepness = (1.7 + 5.0 * t * t).min(3.2);
        // `edge` is the cotangent of the angle at which the kernel falls.
        let kernel = move |cos: f32, edge: f32| match index < KERNELS {
            true => 1.0 / (1.0 + (edge * (1.0 - cos * cos).sqrt() / cos.max(1e-6)).powf(steepness)),
            false => 1.0 - fresnel(cos, edge.hypot(1.0).recip()),
        };
        let mean_cos = |edge| {
            let moment = |power| {
                (0..256).map(|i| (i as f32 + 0.5) / 256.0).map(|cos| kernel(cos, edge) * cos.powi(power)).sum::<f32>()
            };
            moment(2) / moment(1)
        };
        // The last kernel stops at the cone of η = 0.25.
        let (mut low, mut high) = (0.0, 4.0);
        for _ in 0..16 {
            let middle = 0.5 * (low + high);
            *if mean_cos(middle) < (2.0 + t * t) / 3.0 { &mut low } else { &mut high } = middle;
        }
        move |cos| Vec3::splat(kernel(cos, low))
    })
}
