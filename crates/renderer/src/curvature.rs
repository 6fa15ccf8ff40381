//! The mesh's smoothed mean curvature, as a volume that `material/pooling.wesl` reads.
//!
//! By the divergence theorem, a kernel's integral of the mean curvature vector is minus its integral of the kernel's
//! own gradient along the surface. That needs only points and their normals, and no edges, so split vertices and loose
//! triangles change nothing. The vector is the same on both sides of a thin wall: one is hollow where the other bulges.

use glam::{Mat3, Mat4, UVec3, Vec3, Vec4};
use rayon::prelude::*;
use scene::Part;

use crate::Gpu;
use crate::space::Space;
use crate::triangle::{area, blend, points_on};

/// `CURVATURE_CELL` in the shader.
const CELL: f32 = 2.0 / 96.0;
/// Two Gaussians, by their deviations in cells, each with the radius of curvature in unit space at which it counts
/// fully. The narrow one finds carving and rims, and the wide one a bowl's well. They were chosen by eye.
const SCALES: [(f32, f32); 2] = [(0.9, 0.055), (3.2, 0.03)];
/// Empty cells on each side. Together they are as wide as the wider Gaussian reaches, so rows do not leak into the
/// next.
const MARGIN: u32 = 5;
/// The most points on all triangles together, beyond one on each.
const MOST_POINTS: f32 = 2e6;
/// Beyond this many triangles, counting every instance, an even sample stands for them all. A cell then has hundreds.
const MOST_TRIANGLES: u64 = 8_000_000;
/// Triangles between two reports of progress.
const BATCH: usize = 1 << 16;

/// For each node: the curvature vector's integral, and in w the area.
struct Sums {
    nodes: UVec3,
    values: Vec<Vec4>,
}

/// Corners in unit space, and their normals.
type Triangle = [[Vec3; 3]; 2];

/// One triangle from each run of `stride` in every instance, but for the floor's.
fn triangles<'a>(parts: &'a [Part], space: &'a Space, stride: usize) -> impl Iterator<Item = Triangle> {
    let of_instance = move |((part, matrix), seed): ((&'a Part, &'a Mat4), u64)| {
        let (geometry, linear) = (&part.geometry, Mat3::from_mat4(*matrix) * space.scale);
        let normal_from_part = linear.as_dmat3().inverse().transpose() * linear.as_dmat3().determinant().abs().cbrt();
        let normal_from_part = normal_from_part.as_mat3();
        let place = move |indices: &[u32; 3]| {
            let corners =
                indices.map(|index| space.unit_from_world(matrix.transform_point3(geometry.positions[index as usize])));
            [corners, indices.map(|index| (normal_from_part * geometry.normals[index as usize]).normalize_or_zero())]
        };
        let is_raised = move |[corners, _]: &Triangle| !corners.iter().all(|&corner| space.is_on_floor(corner));
        // A fixed place in each run would beat against the rows of a regular mesh.
        let mut random = fastrand::Rng::with_seed(seed);
        let runs = geometry.indices.as_chunks().0.chunks(stride);
        runs.filter_map(move |run| run.get(random.usize(..stride))).map(place).filter(is_raised)
    };
    let instances = parts.iter().flat_map(|part| part.instances.iter().map(move |matrix| (part, matrix)));
    instances.zip(0..).flat_map(of_instance)
}

impl Sums {
    /// The points are added in order and by one thread, so that a picture repeats.
    fn new<E>(parts: &[Part], space: &Space, most: u64, progress: impl Fn(f32) -> Result<(), E>) -> Result<Self, E> {
        let nodes = (2.0 * space.core / CELL).ceil().as_uvec3() + 1 + 2 * MARGIN;
        let all: u64 = parts.iter().map(|part| (part.geometry.indices.len() / 3 * part.instances.len()) as u64).sum();
        let stride = all.div_ceil(most).max(1);
        let sample = || triangles(parts, space, stride as usize);
        let whole: f64 = sample().map(|[corners, _]| f64::from(area(corners))).sum();
        let spacing = (0.4 * CELL).max((whole as f32 / MOST_POINTS).sqrt());
        let mut sums = Self { nodes, values: vec![Vec4::ZERO; nodes.element_product() as usize] };
        for (done, [corners, normals]) in sample().enumerate() {
            if done % BATCH == 0 {
                progress(done as f32 * stride as f32 / all as f32)?;
            }
            let area = area(corners);
            for (weights, share) in points_on(corners, spacing) {
                // The smooth normal spreads a coarse mesh's curvature over its faces.
                sums.add(blend(corners, weights), blend(normals, weights).normalize_or_zero(), share * area);
            }
        }
        Ok(sums)
    }

    /// Shares a point among the eight nodes around it.
    fn add(&mut self, point: Vec3, normal: Vec3, area: f32) {
        let last = (self.nodes - 1).as_vec3();
        let place = (point / CELL + 0.5 * last).clamp(Vec3::ZERO, last - 1e-3);
        let (cell, inside) = (place.as_uvec3(), place.fract());
        let descents = Vec3::AXES.map(|axis| (normal * normal.dot(axis) - axis).extend(0.0) * (area / CELL));
        // Each step takes a sum, and what the later axes' gradients add to it, to the near and the far node of one
        // axis.
        let split = |sum: Vec4, weight: f32, axis: usize| {
            let step = weight * descents[axis];
            [
                (0, sum * (1.0 - inside[axis]) - step, weight * (1.0 - inside[axis])),
                (1, sum * inside[axis] + step, weight * inside[axis]),
            ]
        };
        for (z, sum, weight) in split(Vec4::W * area, 1.0, 2) {
            for (y, sum, weight) in split(sum, weight, 1) {
                let row = cell.x + self.nodes.x * (cell.y + y + self.nodes.y * (cell.z + z));
                split(sum, weight, 0).into_iter().for_each(|(x, sum, _)| self.values[(row + x) as usize] += sum);
            }
        }
    }

    /// Under a Gaussian of this deviation in cells, not normalised.
    fn blurred(&self, deviation: f32) -> Vec<Vec4> {
        let reach = (3.0 * deviation).ceil() as isize;
        let along = |values: Vec<Vec4>, stride: u32| {
            let mut blurred = vec![Vec4::ZERO; values.len()];
            blurred.par_chunks_mut(1024).enumerate().for_each(|(number, chunk)| {
                for tap in -reach..=reach {
                    let (weight, from) = (
                        (-0.5 * (tap as f32 / deviation).powi(2)).exp(),
                        1024 * number as isize + tap * stride as isize,
                    );
                    let sources = values.get(from.max(0) as usize..).unwrap_or_default();
                    chunk
                        .iter_mut()
                        .skip((-from).max(0) as usize)
                        .zip(sources)
                        .for_each(|(sum, value)| *sum += weight * value);
                }
            });
            blurred
        };
        [1, self.nodes.x, self.nodes.x * self.nodes.y].into_iter().fold(self.values.clone(), along)
    }
}

/// Each node's vector, at most 1 long.
fn solve(sums: &Sums) -> Vec<Vec3> {
    let [narrow, wide] = SCALES.map(|(deviation, _)| sums.blurred(deviation));
    let vector = |(narrow, wide): (Vec4, Vec4)| {
        let mean = |sum: Vec4| sum.truncate() / sum.w.max(1e-12);
        let vector = SCALES[0].1 * mean(narrow) + SCALES[1].1 * mean(wide);
        vector / (1.0 + vector.length_squared()).sqrt()
    };
    narrow.into_par_iter().zip(wide).map(vector).collect()
}

/// `progress` is told the share that is done, and stops the work by failing.
pub fn volume<E>(
    gpu: &Gpu,
    parts: &[Part],
    space: &Space,
    progress: impl Fn(f32) -> Result<(), E>,
) -> Result<wgpu::TextureView, E> {
    let sums = Sums::new(parts, space, MOST_TRIANGLES, progress)?;
    let encode = |vector: Vec3| vector.extend(0.0).to_array().map(half::f16::from_f32);
    let texels: Vec<_> = solve(&sums).into_par_iter().map(encode).collect();
    Ok(gpu.volume("curvature", sums.nodes, wgpu::TextureFormat::Rgba16Float, &texels))
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn a_sample_of_a_billion_instanced_triangles_gives_the_curvature_of_one_copy() {
        let mut mesh = scene::builtin::shape("sphere").unwrap();
        let space = Space::new(&mesh.parts, mesh.bounds());
        let whole = Sums::new(&mesh.parts, &space, u64::MAX, |_| Ok::<_, ()>(())).unwrap();
        let copies = 1_000_000_000 / mesh.triangles() as usize;
        mesh.parts[0].instances = vec![mesh.parts[0].instances[0]; copies];
        assert_eq!(Space::new(&mesh.parts, mesh.bounds()).scale, space.scale);
        // Turned copies are the same sphere, but their triangles do not coincide.
        let mut rng = fastrand::Rng::with_seed(1);
        let mut turn = || glam::Quat::from_array([(); 4].map(|()| rng.f32() - 0.5)).normalize();
        mesh.parts[0].instances.fill_with(|| Mat4::from_quat(turn()));
        let reports = Cell::new(0);
        let count = |_| if reports.replace(reports.get() + 1) < 200 { Ok(()) } else { Err("too much work") };
        let sampled = Sums::new(&mesh.parts, &space, MOST_TRIANGLES, count).unwrap();
        let errors = solve(&whole).into_iter().zip(solve(&sampled)).map(|(a, b)| a.distance(b));
        let weighted = errors.zip(&whole.values).map(|(error, sum)| error * sum.w).sum::<f32>();
        let error = weighted / whole.values.iter().map(|sum| sum.w).sum::<f32>();
        assert!(error < 0.12 && reports.get() > 10, "{error}");
        assert!(Sums::new(&mesh.parts, &space, MOST_TRIANGLES, |_| Err(())).is_err());
    }
}
