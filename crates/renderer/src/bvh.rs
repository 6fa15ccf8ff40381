//! The scene's triangles in unit space, under a bounding volume hierarchy of two levels, for rays on the CPU and the
//! GPU.
//!
//! The top level is a tree of *copies*, each of which is a [`Tree`] with a transform. It is all that is built again
//! when an object moves. Triangles are numbered through all the copies in turn.

pub mod tables;
pub mod tree;

use std::sync::Arc;

use glam::{Affine3A, Mat3, Vec2, Vec3, Vec4};
use obvhs::BvhBuildParams;
use obvhs::aabb::Aabb;
use obvhs::bvh2::Bvh2;
use obvhs::ray::{Ray, RayHit};
use obvhs::triangle::Triangle;
use scene::Part;

use self::tree::{Forest, Instance, Tree};
use crate::camera::corners;

/// A back counts as this much further, so that of two faces back to back, the one toward a ray is met.
const BEHIND: f32 = 1e-5;

/// One object, as rays meet it.
pub struct Object {
    pub forest: Arc<Forest>,
    pub parts: Arc<[Part]>,
    /// From its own unit space to the scene's.
    pub unit_from_own: Affine3A,
    /// Its height in its own unit space.
    pub height: f32,
    pub first_material: usize,
}

struct TreeCopy {
    object: usize,
    tree: usize,
    unit_from_tree: Affine3A,
    tree_from_unit: Affine3A,
    /// The number of its first triangle.
    first: usize,
}

pub struct Bvh {
    objects: Vec<Object>,
    copies: Vec<TreeCopy>,
    /// There is none if the one copy is in unit space already.
    top: Option<Bvh2>,
    count: usize,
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
    /// As a share of its object's height.
    pub height: f32,
    /// How far the front and the back are inside a vessel.
    pub sides: Vec2,
}

impl TreeCopy {
    /// The same ray in its tree's coordinates. Distances along it stay the same.
    fn enter(&self, ray: &Ray) -> Ray {
        let (origin, direction) = (ray.origin, ray.direction);
        Ray::new(
            self.tree_from_unit.transform_point3a(origin),
            self.tree_from_unit.transform_vector3a(direction),
            0.0,
            ray.tmax,
        )
    }
}

impl Bvh {
    /// Without `two_levels`, there must be one object that has one tree and stands in its own unit space.
    pub fn new(objects: Vec<Object>, two_levels: bool) -> Self {
        let (mut copies, mut count) = (Vec::new(), 0);
        for (object, own) in objects.iter().enumerate() {
            for &(tree, own_from_tree) in &own.forest.copies {
                let unit_from_tree = own.unit_from_own * own_from_tree;
                let tree_from_unit = unit_from_tree.as_daffine3().inverse().as_affine3a();
                copies.push(TreeCopy { object, tree, unit_from_tree, tree_from_unit, first: count });
                count += own.forest.trees[tree].triangles.len();
            }
        }
        let bvh = Self { objects, copies, top: None, count };
        let around = |copy: &TreeCopy| {
            let corners =
                corners(bvh.tree(copy).bounds()).map(|corner| copy.unit_from_tree.transform_point3a(corner.into()));
            Aabb::from_points(&corners.collect::<Vec<_>>())
        };
        let top = two_levels.then(|| {
            let boxes: Vec<Aabb> = bvh.copies.iter().map(around).collect();
            let one_to_a_leaf = BvhBuildParams { max_prims_per_leaf: 1, ..BvhBuildParams::very_fast_build() };
            tree::build(&boxes, one_to_a_leaf)
        });
        Self { top, ..bvh }
    }

    fn tree(&self, copy: &TreeCopy) -> &Tree {
        &self.objects[copy.object].forest.trees[copy.tree]
    }

    /// A triangle's copy, and its place in that one's tree.
    fn locate(&self, triangle: usize) -> (&TreeCopy, usize) {
        let copy = &self.copies[self.copies.partition_point(|copy| copy.first <= triangle) - 1];
        (copy, triangle - copy.first)
    }

    /// Every triangle with its number, or an even sample of them if there are more than `most`.
    pub fn triangles(&self, most: usize) -> impl Iterator<Item = (usize, [Vec3; 3])> + Clone {
        let stride = self.count.div_ceil(most).max(1);
        // A fixed place in each run would beat against the rows of a regular mesh.
        let chosen = move |first: usize| first + fastrand::Rng::with_seed(first as u64).usize(..stride);
        let numbers = (0..self.count).step_by(stride).map(chosen).filter(|&triangle| triangle < self.count);
        numbers.map(|triangle| (triangle, self.corners(triangle)))
    }

    /// How many triangles there are.
    pub fn count(&self) -> usize {
        self.count
    }

    pub fn material(&self, triangle: usize) -> usize {
        let (copy, own) = self.locate(triangle);
        let (object, tree) = (&self.objects[copy.object], self.tree(copy));
        object.first_material + object.parts[tree.instances[tree.find(&object.parts, own).0].part].material
    }

    /// In the order of the triangle's vertices in its tree, which a mirrored copy turns clockwise.
    pub fn corners(&self, triangle: usize) -> [Vec3; 3] {
        let (copy, own) = self.locate(triangle);
        let Triangle { v0, v1, v2 } = self.tree(copy).triangles[own];
        [v0, v1, v2].map(|corner| copy.unit_from_tree.transform_point3a(corner).into())
    }

    /// The normal of a triangle's front.
    pub fn facet(&self, triangle: usize) -> Vec3 {
        let ([a, b, c], (copy, _)) = (self.corners(triangle), self.locate(triangle));
        let normal = (b - a).normalize_or_zero().cross((c - a).normalize_or_zero()).normalize_or_zero();
        normal * copy.unit_from_tree.matrix3.determinant().signum()
    }

    pub fn site(&self, triangle: usize, point: Vec3) -> Site {
        let (copy, own) = self.locate(triangle);
        let (object, tree) = (&self.objects[copy.object], self.tree(copy));
        let (instance, vertices) = tree.find(&object.parts, own);
        let Instance { part, transform, .. } = tree.instances[instance];
        let (geometry, corners, facet) = (&object.parts[part].geometry, self.corners(triangle), self.facet(triangle));
        let winding = copy.unit_from_tree.matrix3.determinant().signum() * facet;
        let area =
            |corner: usize| (corners[(corner + 1) % 3] - point).cross(corners[(corner + 2) % 3] - point).dot(winding);
        let areas = Vec3::from([0, 1, 2].map(area)).max(Vec3::splat(1e-30));
        let shares = (areas / areas.element_sum()).to_array();

        let linear = copy.unit_from_tree.matrix3.as_dmat3() * Mat3::from_mat4(transform).as_dmat3();
        let normal_from_part = linear.inverse().transpose();
        let place = |normal: Vec3| (normal_from_part * normal.as_dvec3()).normalize_or_zero().as_vec3();
        let normals = vertices.map(|vertex| place(geometry.normals[vertex]));
        let pair = |pairs: &Vec<Vec2>| (0..3).map(|k| shares[k] * pairs.get(vertices[k]).unwrap_or(&Vec2::ZERO)).sum();
        let Affine3A { matrix3, translation } = object.unit_from_own;
        Site {
            material: object.first_material + object.parts[part].material,
            uvs: geometry.uvs.each_ref().map(pair),
            color: (0..3).map(|k| shares[k] * geometry.colors.get(vertices[k]).unwrap_or(&Vec4::ONE)).sum(),
            normal: (0..3).map(|k| shares[k] * normals[k]).sum::<Vec3>().normalize_or(facet),
            bulge: (0..3).map(|k| shares[k] * (corners[k] - point).dot(normals[k])).sum(),
            height: 0.5 + (point.y - translation.y) / (matrix3.y_axis.y * object.height),
            sides: pair(&geometry.sides),
        }
    }

    /// The first triangle within `reach` that `stops` a ray at the point given to it, and the distance to that.
    pub fn cast(
        &self,
        [origin, direction]: [Vec3; 2],
        reach: f32,
        mut stops: impl FnMut(usize, Vec3) -> bool,
    ) -> Option<(usize, f32)> {
        let mut nearest = None;
        let mut search = |copy: &TreeCopy, ray: Ray| {
            let (tree, mut hit) = (self.tree(copy), RayHit::none());
            let distance_to = |ray: &Ray, own: usize| {
                let triangle @ Triangle { v0, v1, v2 } = tree.triangles[own];
                let distance = meet(ray, &triangle, |distance| stops(copy.first + own, origin + distance * direction));
                let is_back = distance.is_finite() && (v1 - v0).cross(v2 - v0).dot(ray.direction) > 0.0;
                distance + if is_back { BEHIND } else { 0.0 }
            };
            tree.nodes.ray_traverse(ray, &mut hit, distance_to);
            if (hit.primitive_id as usize) < tree.triangles.len() {
                nearest = Some((copy.first + hit.primitive_id as usize, hit.t));
            }
            hit.t
        };
        let ray = Ray::new(origin.into(), direction.into(), 0.0, reach);
        match &self.top {
            None => _ = search(&self.copies[0], ray),
            Some(top) => {
                top.ray_traverse(ray, &mut RayHit::none(), |ray, leaf| {
                    let copy = &self.copies[top.primitive_indices[leaf] as usize];
                    search(copy, copy.enter(ray))
                });
            }
        }
        nearest
    }

    /// Whether no triangle within `reach` `stops` a ray.
    pub fn is_clear(
        &self,
        [origin, direction]: [Vec3; 2],
        reach: f32,
        mut stops: impl FnMut(usize, Vec3) -> bool,
    ) -> bool {
        let mut misses = |copy: &TreeCopy, ray: Ray| {
            let tree = self.tree(copy);
            tree.nodes.ray_traverse_miss(ray, |ray, own| {
                meet(ray, &tree.triangles[own], |distance| stops(copy.first + own, origin + distance * direction))
            })
        };
        let ray = Ray::new(origin.into(), direction.into(), 0.0, reach);
        let Some(top) = &self.top else { return misses(&self.copies[0], ray) };
        top.ray_traverse_miss(ray, |ray, leaf| {
            let copy = &self.copies[top.primitive_indices[leaf] as usize];
            if misses(copy, copy.enter(ray)) { f32::INFINITY } else { 0.0 }
        })
    }
}

/// The distance to a triangle that is within a ray's reach and `stops` it at that distance, or else infinity.
fn meet(ray: &Ray, triangle: &Triangle, stops: impl FnOnce(f32) -> bool) -> f32 {
    let distance = triangle.intersect(ray);
    if distance < ray.tmax && stops(distance) { distance } else { f32::INFINITY }
}

#[cfg(test)]
mod tests {
    use glam::{Mat4, Quat};

    use super::*;
    use crate::space::Space;

    fn bvh(parts: Vec<Part>, space: &Space) -> Bvh {
        let (forest, two_levels) = (Arc::new(Forest::new(&parts, space)), tree::is_instanced(&parts));
        let object =
            Object { forest, parts: parts.into(), unit_from_own: Affine3A::IDENTITY, height: 2.0, first_material: 0 };
        Bvh::new(vec![object], two_levels)
    }

    #[test]
    fn instances_share_their_triangles_and_are_met_as_separate_parts_are() {
        let (ball, mut rng) = (scene::builtin::shape("sphere").unwrap().parts.remove(0), fastrand::Rng::with_seed(3));
        let mut random = || Vec3::from([(); 3].map(|()| 2.0 * rng.f32() - 1.0));
        // Half of them are mirrored, and the last is squashed flat.
        let mut place = |_| {
            let scale = random().map(|x| x.signum() * (0.3 + 0.5 * x.abs()));
            Mat4::from_scale_rotation_translation(scale, Quat::from_scaled_axis(random()), 2.0 * random())
        };
        let mut instances: Vec<Mat4> = (0..7).map(&mut place).collect();
        instances.push(Mat4::from_scale(Vec3::new(1.0, 1e-9, 1.0)));
        let apart: Vec<Part> = instances.iter().map(|&own| Part { instances: vec![own], ..ball.clone() }).collect();
        let together = Part { instances, ..ball.clone() };
        assert_eq!(tree::census(std::slice::from_ref(&together)), [2 * ball.geometry.indices.len() as u64 / 3, 8]);
        let space = Space::new(&apart, together.bounds(|_| true));
        let (flat, shared, mut hits) = (bvh(apart, &space), bvh(vec![together], &space), 0);
        for _ in 0..500 {
            let ray @ [origin, direction] = [random(), random().normalize()];
            let [wanted, found] = [&flat, &shared].map(|bvh| {
                assert_eq!(bvh.is_clear(ray, 9.0, |_, _| true), bvh.cast(ray, 9.0, |_, _| true).is_none());
                let (triangle, distance) = bvh.cast(ray, 9.0, |_, _| true)?;
                Some((distance, bvh.facet(triangle), bvh.site(triangle, origin + distance * direction).normal))
            });
            let is_alike = |(a, b): ((f32, Vec3, Vec3), (f32, Vec3, Vec3))| {
                (a.0 - b.0).abs() < 1e-4 && a.1.distance(b.1) < 0.05 && a.2.distance(b.2) < 0.01
            };
            assert!(wanted.zip(found).map_or(wanted == found, is_alike), "{wanted:?} {found:?}");
            hits += usize::from(found.is_some());
        }
        assert!(hits > 50, "{hits}");
    }
}
