//! Every instance's triangles in unit space, under one bounding volume hierarchy, for rays on the CPU and the GPU.

pub mod tables;

use glam::{Mat3, Mat4, Vec2, Vec3, Vec4};
use obvhs::BvhBuildParams;
use obvhs::bvh2::Bvh2;
use obvhs::bvh2::builder::build_bvh2;
use obvhs::ray::{Ray, RayHit};
use obvhs::triangle::Triangle;
use rayon::prelude::*;
use scene::Part;

use crate::space::Space;

/// A back counts as this much further, so that of two faces back to back, the one toward a ray is met.
const BEHIND: f32 = 1e-5;

/// One instance of one part.
struct Instance {
    part: usize,
    world_from_part: Mat4,
    /// Its first triangle, among all the mesh's.
    first: u32,
    mirrored: bool,
}

pub struct Bvh {
    parts: Vec<Part>,
    instances: Vec<Instance>,
    /// In the order of the tree's leaves, and counter-clockwise from the front.
    triangles: Vec<Triangle>,
    tree: Bvh2,
}

/// What the mesh supplies at a point of a triangle's front.
#[derive(Clone, Copy)]
pub struct Site {
    pub material: usize,
    pub uvs: [Vec2; 2],
    pub color: Vec4,
    pub normal: Vec3,
    /// How far above the triangle the smooth surface lies that the normals stand for. Below it, this is negative.
    pub bulge: f32,
}

impl Instance {
    /// The vertices of its triangle of this number.
    fn vertices(&self, parts: &[Part], triangle: usize) -> [usize; 3] {
        let order = if self.mirrored { [0, 2, 1] } else { [0, 1, 2] };
        order.map(|corner| parts[self.part].geometry.indices[3 * triangle + corner] as usize)
    }
}

impl Bvh {
    pub fn new(parts: &[Part], space: &Space) -> Self {
        let (mut instances, mut count) = (Vec::new(), 0);
        for (index, part) in parts.iter().enumerate().filter(|(_, part)| !part.geometry.indices.is_empty()) {
            for &matrix in &part.instances {
                let mirrored = matrix.as_dmat4().determinant() < 0.0;
                instances.push(Instance { part: index, world_from_part: matrix, first: count, mirrored });
                count += (part.geometry.indices.len() / 3) as u32;
            }
        }
        let mut bvh = Self { parts: parts.to_vec(), instances, triangles: Vec::new(), tree: Bvh2::default() };
        let triangle = |number: u32| {
            let (instance, vertices) = bvh.find(number);
            let Instance { part, world_from_part, .. } = bvh.instances[instance];
            let place = |vertex: usize| world_from_part.transform_point3(parts[part].geometry.positions[vertex]);
            let [v0, v1, v2] = vertices.map(|vertex| space.unit_from_world(place(vertex)).into());
            Triangle { v0, v1, v2 }
        };
        let boxes: Vec<_> = (0..count).into_par_iter().map(|number| triangle(number).aabb()).collect();
        let tree = build_bvh2(&boxes, BvhBuildParams::very_fast_build(), &mut Default::default());
        drop(boxes);
        let triangles = tree.primitive_indices.par_iter().map(|&number| triangle(number)).collect();
        (bvh.triangles, bvh.tree) = (triangles, tree);
        bvh
    }

    /// The instance and the vertices of the mesh's triangle of this number.
    fn find(&self, number: u32) -> (usize, [usize; 3]) {
        let index = self.instances.partition_point(|instance| instance.first <= number) - 1;
        let instance = &self.instances[index];
        (index, instance.vertices(&self.parts, (number - instance.first) as usize))
    }

    pub fn triangles(&self) -> impl ExactSizeIterator<Item = [Vec3; 3]> + Clone {
        (0..self.triangles.len()).map(|triangle| self.corners(triangle))
    }

    pub fn corners(&self, triangle: usize) -> [Vec3; 3] {
        let Triangle { v0, v1, v2 } = self.triangles[triangle];
        [v0, v1, v2].map(Vec3::from)
    }

    /// The normal of a triangle's front.
    pub fn facet(&self, triangle: usize) -> Vec3 {
        let [a, b, c] = self.corners(triangle);
        (b - a).normalize_or_zero().cross((c - a).normalize_or_zero()).normalize_or_zero()
    }

    pub fn site(&self, triangle: usize, point: Vec3) -> Site {
        let (instance, vertices) = self.find(self.tree.primitive_indices[triangle]);
        let Instance { part, world_from_part, .. } = self.instances[instance];
        let (geometry, corners, facet) = (&self.parts[part].geometry, self.corners(triangle), self.facet(triangle));
        let area =
            |corner: usize| (corners[(corner + 1) % 3] - point).cross(corners[(corner + 2) % 3] - point).dot(facet);
        let areas = Vec3::from([0, 1, 2].map(area)).max(Vec3::splat(1e-30));
        let shares = (areas / areas.element_sum()).to_array();

        let normal_from_part = Mat3::from_mat4(world_from_part).as_dmat3().inverse().transpose();
        let place = |normal: Vec3| (normal_from_part * normal.as_dvec3()).normalize_or_zero().as_vec3();
        let normals = vertices.map(|vertex| place(geometry.normals[vertex]));
        let uv = |uvs: &Vec<Vec2>| (0..3).map(|k| shares[k] * uvs.get(vertices[k]).unwrap_or(&Vec2::ZERO)).sum();
        Site {
            material: self.parts[part].material,
            uvs: geometry.uvs.each_ref().map(uv),
            color: (0..3).map(|k| shares[k] * geometry.colors.get(vertices[k]).unwrap_or(&Vec4::ONE)).sum(),
            normal: (0..3).map(|k| shares[k] * normals[k]).sum::<Vec3>().normalize_or(facet),
            bulge: (0..3).map(|k| shares[k] * (corners[k] - point).dot(normals[k])).sum(),
        }
    }

    /// The first triangle within `reach` that `stops` a ray at the point given to it, and the distance to that.
    pub fn cast(
        &self,
        [origin, direction]: [Vec3; 2],
        reach: f32,
        mut stops: impl FnMut(usize, Vec3) -> bool,
    ) -> Option<(usize, f32)> {
        let mut hit = RayHit::none();
        let meet = |ray: &Ray, triangle: usize| {
            let (distance, Triangle { v0, v1, v2 }) = (self.meet(ray, triangle, &mut stops), self.triangles[triangle]);
            distance
                + if distance.is_finite() && (v1 - v0).cross(v2 - v0).dot(ray.direction) > 0.0 { BEHIND } else { 0.0 }
        };
        self.tree.ray_traverse(Ray::new(origin.into(), direction.into(), 0.0, reach), &mut hit, meet);
        let triangle = hit.primitive_id as usize;
        (triangle < self.triangles.len()).then_some((triangle, hit.t))
    }

    /// Whether no triangle `stops` a ray.
    pub fn is_clear(&self, [origin, direction]: [Vec3; 2], mut stops: impl FnMut(usize, Vec3) -> bool) -> bool {
        let meet = |ray: &Ray, triangle: usize| self.meet(ray, triangle, &mut stops);
        self.tree.ray_traverse_miss(Ray::new_inf(origin.into(), direction.into()), meet)
    }

    fn meet(&self, ray: &Ray, triangle: usize, stops: &mut impl FnMut(usize, Vec3) -> bool) -> f32 {
        let distance = self.triangles[triangle].intersect(ray);
        let is_stopped = distance < ray.tmax && stops(triangle, (ray.origin + distance * ray.direction).into());
        if is_stopped { distance } else { f32::INFINITY }
    }
}
