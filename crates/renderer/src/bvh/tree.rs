//! The bottom level of the BVH: trees of triangles, each in coordinates of its own. They last as long as their mesh,
//! wherever that is put.

use glam::{Affine3A, DMat4, Mat4, Vec3};
use obvhs::BvhBuildParams;
use obvhs::aabb::Aabb;
use obvhs::bvh2::Bvh2;
use obvhs::bvh2::leaf_collapser::collapse;
use obvhs::bvh2::reinsertion::ReinsertionOptimizer;
use obvhs::ploc::PlocBuilder;
use obvhs::triangle::Triangle;
use rayon::prelude::*;
use scene::Part;

use crate::space::Space;

/// Up to this many triangles, counting every instance, a mesh has a single tree. That is the faster to trace.
const MOST_FLATTENED: usize = 250_000;
/// A tree of more triangles than this is built the fastest way.
const MOST_OPTIMISED: u32 = 100_000;

/// One instance of one part.
pub struct Instance {
    pub part: usize,
    /// Up to a move and one scale, this is also the transform into the tree.
    pub transform: Mat4,
    /// Its first triangle, among all the tree's.
    first: u32,
    mirrored: bool,
}

pub struct Tree {
    pub instances: Vec<Instance>,
    /// In the order of the leaves, and counter-clockwise from the front.
    pub triangles: Vec<Triangle>,
    pub nodes: Bvh2,
}

impl Tree {
    /// Its coordinates are the instances' own, less `centre` and times `scale`. There is none without triangles.
    fn new(parts: &[Part], placed: impl Iterator<Item = (usize, Mat4)>, centre: Vec3, scale: f32) -> Option<Self> {
        let (mut instances, mut count) = (Vec::new(), 0);
        for (part, transform) in placed.filter(|(part, _)| !parts[*part].geometry.indices.is_empty()) {
            instances.push(Instance {
                part,
                transform,
                first: count,
                mirrored: transform.as_dmat4().determinant() < 0.0,
            });
            count += (parts[part].geometry.indices.len() / 3) as u32;
        }
        let tree = Some(Self { instances, triangles: Vec::new(), nodes: Bvh2::default() }).filter(|_| count > 0)?;
        let triangle = |number: u32| {
            let (instance, vertices) = tree.numbered(parts, number);
            let Instance { part, transform, .. } = tree.instances[instance];
            let place =
                |vertex: usize| (transform.transform_point3(parts[part].geometry.positions[vertex]) - centre) * scale;
            let [v0, v1, v2] = vertices.map(|vertex| place(vertex).into());
            Triangle { v0, v1, v2 }
        };
        let boxes: Vec<_> = (0..count).into_par_iter().map(|number| triangle(number).aabb()).collect();
        let nodes = build(&boxes, effort(count));
        drop(boxes);
        let triangles = nodes.primitive_indices.par_iter().map(|&number| triangle(number)).collect();
        Some(Self { triangles, nodes, ..tree })
    }

    /// The instance and the vertices of a triangle, by its number in the order of the instances.
    fn numbered(&self, parts: &[Part], number: u32) -> (usize, [usize; 3]) {
        let index = self.instances.partition_point(|instance| instance.first <= number) - 1;
        let Instance { part, first, mirrored, .. } = self.instances[index];
        let (order, start) = (if mirrored { [0, 2, 1] } else { [0, 1, 2] }, 3 * (number - first) as usize);
        (index, order.map(|corner| parts[part].geometry.indices[start + corner] as usize))
    }

    /// The same by its place in [`Self::triangles`].
    pub fn find(&self, parts: &[Part], triangle: usize) -> (usize, [usize; 3]) {
        self.numbered(parts, self.nodes.primitive_indices[triangle])
    }

    pub fn bounds(&self) -> [Vec3; 2] {
        [self.nodes.nodes[0].min, self.nodes.nodes[0].max]
    }
}

/// A better tree is worth its time while that is short. On the GPU a triangle takes a step, just as a node does.
fn effort(triangles: u32) -> BvhBuildParams {
    match triangles {
        ..=MOST_OPTIMISED => BvhBuildParams { collapse_traversal_cost: 1.0, ..BvhBuildParams::medium_build() },
        _ => BvhBuildParams { collapse_traversal_cost: 1.5, ..BvhBuildParams::very_fast_build() },
    }
}

/// A mesh's trees, and where each stands in the mesh's unit space.
pub struct Forest {
    pub trees: Vec<Tree>,
    pub copies: Vec<(usize, Affine3A)>,
}

/// Whether a mesh's instances share their triangles.
pub fn is_instanced(parts: &[Part]) -> bool {
    let triangles: usize = parts.iter().map(|part| part.geometry.indices.len() / 3 * part.instances.len()).sum();
    triangles > MOST_FLATTENED && parts.iter().any(|part| part.instances.len() > 1)
}

/// Whether an instance of such a mesh is a copy of its part's own tree. One that is squashed flat has no inverse.
fn is_copy(part: &Part, transform: &Mat4) -> bool {
    let lengths: f64 = (0..3).map(|axis| transform.col(axis).as_dvec4().length()).sum();
    part.instances.len() > 1 && transform.as_dmat4().determinant().abs() > 1e-7 * lengths.powi(3)
}

/// How many triangles a mesh's trees hold, and how many copies there are of those.
pub fn census(parts: &[Part]) -> [u64; 2] {
    let is_instanced = is_instanced(parts);
    parts.iter().fold([0, 1], |[triangles, all], part| {
        let copies = part.instances.iter().filter(|own| is_instanced && is_copy(part, own)).count();
        let stored = part.geometry.indices.len() / 3 * (part.instances.len() - copies + copies.min(1));
        [triangles + stored as u64, all + copies as u64]
    })
}

impl Forest {
    pub fn new(parts: &[Part], space: &Space) -> Self {
        let is_instanced = is_instanced(parts);
        let instances = |are_copies: bool, number: usize| {
            let part = &parts[number];
            part.instances.iter().filter(move |own| (is_instanced && is_copy(part, own)) == are_copies)
        };
        let flattened = (0..parts.len()).flat_map(|part| instances(false, part).map(move |&own| (part, own)));
        let mut trees: Vec<Tree> = Tree::new(parts, flattened, space.centre, space.scale).into_iter().collect();
        let mut copies = vec![(0, Affine3A::IDENTITY); trees.len()];
        let unscaled = |centre: Vec3, scale: f32| {
            DMat4::from_translation(centre.into()) * DMat4::from_scale(glam::DVec3::splat(f64::from(scale).recip()))
        };
        let unit_from_world = unscaled(space.centre, space.scale).inverse();
        for number in (0..parts.len()).filter(|&part| instances(true, part).next().is_some()) {
            let alone =
                [Part { instances: vec![Mat4::IDENTITY], geometry: parts[number].geometry.clone(), material: 0 }];
            let Space { centre, scale, .. } = Space::new(&[], alone[0].bounds(|_| true));
            let Some(tree) = Tree::new(parts, [(number, Mat4::IDENTITY)].into_iter(), centre, scale) else { continue };
            let placed = |own: &Mat4| (unit_from_world * own.as_dmat4() * unscaled(centre, scale)).as_mat4();
            copies.extend(instances(true, number).map(|own| (trees.len(), Affine3A::from_mat4(placed(own)))));
            trees.push(tree);
        }
        Self { trees, copies }
    }
}

/// PLOC, with its nodes reinserted before and after leaves are merged. obvhs's own helper for this reads a clock that a
/// browser does not have.
pub(super) fn build(boxes: &[Aabb], effort: BvhBuildParams) -> Bvh2 {
    let BvhBuildParams { ploc_search_distance, sort_precision, search_depth_threshold, .. } = effort;
    let (mut builder, numbers) = (PlocBuilder::with_capacity(boxes.len()), (0..boxes.len() as u32).collect());
    let mut nodes = builder.build(ploc_search_distance, boxes, numbers, sort_precision, search_depth_threshold);
    let (mut optimizer, share) = (ReinsertionOptimizer::default(), effort.reinsertion_batch_ratio);
    optimizer.run(&mut nodes, share, None);
    collapse(&mut nodes, effort.max_prims_per_leaf, effort.collapse_traversal_cost);
    optimizer.run(&mut nodes, share * effort.post_collapse_reinsertion_batch_ratio_multiplier, None);
    nodes
}
