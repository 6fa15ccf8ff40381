//! Equirectangular pictures on the CPU.

use std::f32::consts::PI;

use glam::{Vec3, Vec4};
use rayon::prelude::*;

use crate::upload;

pub fn luminance(color: Vec3) -> f32 {
    color.dot(Vec3::new(0.2126, 0.7152, 0.0722))
}

#[derive(Clone)]
pub struct Picture {
    pub height: usize,
    pub texels: Vec<Vec3>,
    /// The sine and cosine of each column's azimuth; the first half are also the rows' polar angles.
    angles: Vec<(f32, f32)>,
}

impl std::fmt::Debug for Picture {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "Picture of {} rows", self.height)
    }
}

/// The light from a patch of the sphere.
#[derive(Clone, Copy, Default)]
pub struct Patch {
    /// Radiance times solid angle.
    pub power: Vec3,
    /// Direction times the power's luminance.
    pub moment: Vec3,
    pub solid_angle: f32,
}

impl Patch {
    pub fn add(&mut self, other: Self) {
        self.power += other.power;
        self.moment += other.moment;
        self.solid_angle += other.solid_angle;
    }

    pub fn direction(&self) -> Vec3 {
        (self.moment / self.moment.abs().max_element()).normalize_or(Vec3::Y)
    }
}

impl Picture {
    pub fn new(height: usize, texels: Vec<Vec3>) -> Self {
        Self {
            height,
            texels,
            angles: (0..2 * height).map(|x| ((x as f32 + 0.5) * PI / height as f32).sin_cos()).collect(),
        }
    }

    pub fn direction(&self, index: usize) -> Vec3 {
        let (azimuth, polar) = (self.angles[index % self.angles.len()], self.angles[index / self.angles.len()]);
        Vec3::new(-azimuth.1 * polar.0, polar.1, -azimuth.0 * polar.0)
    }

    /// One texel, taken to have this radiance.
    pub fn patch(&self, index: usize, radiance: Vec3) -> Patch {
        let solid_angle = 2.0 * self.angles[0].0 * self.angles[index / self.angles.len()].0 * PI / self.height as f32;
        let power = radiance * solid_angle;
        // The floor gives a black patch a direction too.
        Patch { power, moment: self.direction(index) * (luminance(power) + 1e-12 * solid_angle), solid_angle }
    }

    /// Which cell of a grid with `rows` rows a texel is in.
    pub fn cell(&self, index: usize, rows: usize) -> usize {
        let [x, y] =
            [index % self.angles.len(), index / self.angles.len()].map(|n| (2 * n + 1) * rows / (2 * self.height));
        y * 2 * rows + x
    }

    /// The same light in another number of rows: each texel is the mean of what it covers, by solid angle.
    pub fn resized(&self, height: usize) -> Self {
        let [old, new] = [self.height, height].map(|rows| [2 * rows, rows]);
        let read = |x: usize, y: usize| self.texels[y * old[0] + x].extend(0.0);
        Self::new(height, resample::resize(old, new, resample::Domain::Sphere, read, Vec4::truncate))
    }

    pub fn at_most(&self, height: usize) -> Self {
        if self.height > height { self.resized(height) } else { self.clone() }
    }

    /// Blurs the rows near the poles until their texels are as wide on the sphere as they are high.
    fn evened(&self) -> Vec<Vec3> {
        let width = 2 * self.height;
        let row = |(y, row): (usize, &[Vec3])| {
            let reach = ((0.5 / self.angles[y].0) as usize).min(self.height - 1);
            let mean = |x: usize| {
                (0..=2 * reach).map(|step| row[(x + width + step - reach) % width]).sum::<Vec3>()
                    / (2 * reach + 1) as f32
            };
            (0..width).map(mean).collect::<Vec<_>>()
        };
        self.texels.par_chunks(width).enumerate().flat_map_iter(row).collect()
    }

    /// Uploads it with mip levels down to one row. The first level is stored as it is.
    pub fn upload(&self, device: &wgpu::Device, queue: &wgpu::Queue) -> wgpu::TextureView {
        // With a power of two, every level keeps the shape 2:1.
        if !self.height.is_power_of_two() {
            return self.resized(self.height.next_power_of_two()).upload(device, queue);
        }
        let halves = |texel: &Vec3| upload::halves(texel.extend(1.0));
        let mut texels: Vec<_> = self.texels.par_iter().map(halves).collect();
        let halve = |picture: &Self| (picture.height > 1).then(|| picture.resized(picture.height / 2));
        std::iter::successors(halve(self), halve).for_each(|level| texels.extend(level.evened().iter().map(halves)));
        let levels = self.height.ilog2() as usize + 1;
        let descriptor =
            upload::descriptor("environment", [2 * self.height, self.height, 1], wgpu::TextureDimension::D2, levels);
        upload::texture(device, queue, &descriptor, bytemuck::cast_slice(&texels))
    }
}
