//! The hierarchy on the GPU, as `tracing/geometry.wesl` and `tracing/contact.wesl` read it.

use std::sync::Arc;

use glam::{Affine3A, UVec3, Vec3};
use obvhs::bvh2::Bvh2;
use obvhs::bvh2::node::Bvh2Node;
use rayon::prelude::*;

use scene::Part;

use super::tree::Tree;
use super::{Bvh, Object};
use crate::Gpu;
use crate::pipeline::Bindings;
use crate::vertex::vertex;

/// In texels.
const WIDTH: u32 = 8192;
/// Rows that are made and uploaded at once, so that no table is ever whole in memory twice.
const ROWS_AT_ONCE: u32 = 128;
const LEAF: u32 = 1 << 31;

type Texel = [u32; 4];

pub struct Tables {
    pub bindings: Bindings,
    /// The first tree's boxes count steps from this corner.
    pub box_low: Vec3,
    pub box_step: Vec3,
}

/// The most triangles that a GPU's tables hold, and the most vertices, instances and copies together.
pub fn capacity(limits: &wgpu::Limits) -> u64 {
    // A triangle takes four texels and at most one node of two, which leaves two to spare for copies.
    let texels = u64::from(WIDTH) * u64::from(limits.max_texture_dimension_2d);
    (texels / 8).min(limits.max_buffer_size / (6 * size_of::<Texel>()) as u64)
}

fn texel(vector: Vec3, last: u32) -> Texel {
    [vector.x.to_bits(), vector.y.to_bits(), vector.z.to_bits(), last]
}

/// A table of `count` records of N texels each.
fn upload<const N: usize>(
    gpu: &Gpu,
    label: &str,
    count: usize,
    record: impl Fn(usize) -> [Texel; N] + Sync,
) -> wgpu::TextureView {
    let rows = ((N * count) as u32).div_ceil(WIDTH).max(1);
    let usage = wgpu::TextureUsages::STORAGE_BINDING | wgpu::TextureUsages::COPY_DST;
    let texture =
        gpu.plain_texture(label, [WIDTH, rows, 1], wgpu::TextureDimension::D2, wgpu::TextureFormat::Rgba32Uint, usage);
    // A multiple of N rows holds whole records.
    let stride = N as u32 * ROWS_AT_ONCE;
    for top in (0..rows).step_by(stride as usize) {
        let height = stride.min(rows - top);
        let [first, end] = [top, top + height].map(|row| ((row * WIDTH) as usize).div_ceil(N));
        let or_blank = |index: usize| if index < count { record(index) } else { [[0; 4]; N] };
        let records: Vec<[Texel; N]> = (first..end).into_par_iter().map(or_blank).collect();
        gpu.queue.write_texture(
            wgpu::TexelCopyTextureInfo { origin: wgpu::Origin3d { x: 0, y: top, z: 0 }, ..texture.as_image_copy() },
            bytemuck::cast_slice(records.as_flattened()),
            wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(16 * WIDTH), rows_per_image: None },
            wgpu::Extent3d { width: WIDTH, height, depth_or_array_layers: 1 },
        );
        gpu.submit(gpu.encoder(label));
    }
    texture.create_view(&Default::default())
}

/// Where the records of each of several things begin in one table. The last number is where they all end.
struct Starts(Vec<usize>);

impl Starts {
    fn new(first: usize, counts: impl Iterator<Item = usize>) -> Self {
        let mut starts = vec![first];
        counts.for_each(|count| starts.push(starts[starts.len() - 1] + count));
        Self(starts)
    }

    fn end(&self) -> usize {
        self.0[self.0.len() - 1]
    }

    /// The thing that a record is of, and its number among that one's.
    fn find(&self, record: usize) -> (usize, usize) {
        let thing = self.0.partition_point(|&start| start <= record) - 1;
        (thing, record - self.0[thing])
    }
}

/// The corner that a tree's boxes count from, and their step. A step to spare on each side takes up the rounding.
fn quantisation(tree: &Bvh2) -> [Vec3; 2] {
    let step = (tree.nodes[0].max - tree.nodes[0].min).max(Vec3::ONE) / 65_532.0;
    [tree.nodes[0].min - 1.5 * step, step]
}

fn pair_count(tree: &Bvh2) -> usize {
    tree.nodes.len() / 2 + 1
}

/// One record of a tree whose first is `start`. After the root, nodes lie in pairs of siblings, and each pair is a
/// record. The first leads to the root, and to nothing. `leaf` gives the low bits of a leaf's link.
fn pair(tree: &Bvh2, start: usize, index: usize, leaf: impl Fn(u32) -> usize) -> [Texel; 2] {
    let [box_low, box_step] = quantisation(tree);
    let child = |node: &Bvh2Node| {
        let [low, high] = [node.min, node.max].map(|corner| (corner - box_low) / box_step);
        let [low, high] =
            [(low - 0.1).floor(), (high + 0.1).ceil()].map(|corner| corner.as_uvec3().min(UVec3::splat(0xffff)));
        let link = match node.is_leaf() {
            true => LEAF | (node.prim_count - 1) << 28 | leaf(node.first_index) as u32,
            false => start as u32 + node.first_index / 2 + 1,
        };
        (low | high << 16u32).extend(link).to_array()
    };
    match index {
        0 => [child(&tree.nodes[0]), [0, 0, 0, u32::MAX]],
        _ => [child(&tree.nodes[2 * index - 1]), child(&tree.nodes[2 * index])],
    }
}

/// The parts and the trees that differ, since copies of an object share theirs, and where their records are.
struct Layout<'a> {
    bvh: &'a Bvh,
    parts: Vec<&'a Part>,
    /// Each with its object's parts, and the number of the first of those.
    trees: Vec<(&'a Tree, &'a [Part], usize)>,
    /// For each object, the number of its first tree.
    first_trees: Vec<usize>,
    /// For each tree. The place of the first triangle is taken by a copy of the first pair.
    triangles: Starts,
    /// For each tree, after the triangles and the top level's.
    pairs: Starts,
    /// For each part, and then in the same table for each tree.
    vertices: Starts,
    instances: Starts,
}

/// Pairs of texels in a copy's record among the nodes.
const COPY_PAIRS: usize = 3;

impl<'a> Layout<'a> {
    fn new(bvh: &'a Bvh) -> Self {
        let (mut parts, mut trees, mut first_trees) = (Vec::new(), Vec::new(), Vec::<usize>::new());
        for (number, Object { forest, parts: own, .. }) in bvh.objects.iter().enumerate() {
            let twin = bvh.objects[..number].iter().position(|earlier| Arc::ptr_eq(&earlier.parts, own));
            first_trees.push(twin.map_or(trees.len(), |twin| first_trees[twin]));
            if twin.is_none() {
                trees.extend(forest.trees.iter().map(|tree| (tree, &own[..], parts.len())));
                parts.extend(own.iter());
            }
        }
        let each_tree = |first, count: fn(&Tree) -> usize| Starts::new(first, trees.iter().map(|own| count(own.0)));
        let vertices = Starts::new(0, parts.iter().map(|part| part.geometry.positions.len()));
        let triangles = each_tree(1, |tree| tree.triangles.len());
        Self {
            pairs: each_tree(2 * triangles.end() + bvh.top.as_ref().map_or(0, pair_count), |tree| {
                pair_count(&tree.nodes)
            }),
            triangles,
            instances: each_tree(vertices.end(), |tree| tree.instances.len()),
            bvh,
            parts,
            trees,
            first_trees,
            vertices,
        }
    }

    fn copy(&self, number: usize) -> [Texel; 2 * COPY_PAIRS] {
        let copy = &self.bvh.copies[number];
        let (tree, rows) = (self.first_trees[copy.object] + copy.tree, glam::Mat4::from(copy.tree_from_unit));
        let ([x, y, z], [low, step]) =
            ([0, 1, 2].map(|row| rows.row(row).to_array().map(f32::to_bits)), quantisation(&self.trees[tree].0.nodes));
        let (root, material) = (self.pairs.0[tree] as u32, self.bvh.objects[copy.object].first_material as u32);
        [x, y, z, texel(low, root), texel(step, material), [(self.instances.end() + number) as u32, 0, 0, 0]]
    }

    /// Two texels of the hierarchy.
    fn record(&self, record: usize) -> [Texel; 2] {
        let first_pair = 2 * self.triangles.end();
        if record < 2 {
            return self.record(first_pair);
        } else if record < first_pair {
            return self.triangle_record(record / 2).as_chunks().0[record % 2];
        }
        if let Some(top) = self.bvh.top.as_ref().filter(|_| record < self.pairs.0[0]) {
            let first_texel =
                |leaf: u32| 2 * (self.pairs.end() + COPY_PAIRS * top.primitive_indices[leaf as usize] as usize);
            return pair(top, first_pair, record - first_pair, first_texel);
        }
        if let Some(rest) = record.checked_sub(self.pairs.end()) {
            return self.copy(rest / COPY_PAIRS).as_chunks().0[rest % COPY_PAIRS];
        }
        let (tree, index) = self.pairs.find(record);
        pair(&self.trees[tree].0.nodes, self.pairs.0[tree], index, |first| self.triangles.0[tree] + first as usize)
    }

    fn triangle_record(&self, record: usize) -> [Texel; 4] {
        let (number, index) = self.triangles.find(record);
        let (tree, parts, first_part) = self.trees[number];
        let ((instance, vertices), own) = (tree.find(parts, index), tree.triangles[index]);
        let (part, [a, b, c]) = (tree.instances[instance].part, [own.v0, own.v1, own.v2].map(Vec3::from));
        let [i, j, k] = vertices.map(|vertex| (self.vertices.0[first_part + part] + vertex) as u32);
        let transform = 3 * (self.instances.0[number] + instance) as u32;
        [texel(a, parts[part].material as u32), texel(b - a, transform), texel(c - a, 0), [i, j, k, 0]]
    }

    fn vertex_record(&self, record: usize) -> [Texel; 3] {
        if record < self.vertices.end() {
            let (part, index) = self.vertices.find(record);
            let own = vertex(&self.parts[part].geometry, index);
            let packed = bytemuck::cast([bytemuck::cast(own.tangent), own.color]);
            return [texel(own.normal, bytemuck::cast(own.sides)), bytemuck::cast(own.uvs), packed];
        }
        let Affine3A { matrix3, translation } = match record.checked_sub(self.instances.end()) {
            Some(copy) => self.bvh.copies[copy].unit_from_tree,
            None => {
                let (tree, instance) = self.instances.find(record);
                Affine3A::from_mat4(self.trees[tree].0.instances[instance].transform)
            }
        };
        [0, 1, 2].map(|axis| texel(matrix3.col(axis).into(), translation[axis].to_bits()))
    }
}

impl Tables {
    pub fn new(gpu: &Gpu, bvh: &Bvh) -> Self {
        let (layout, copies) = (Layout::new(bvh), bvh.copies.len());
        let (pairs, vertices) = (layout.pairs.end() + COPY_PAIRS * copies, layout.instances.end() + copies);
        let bindings = Bindings::default()
            .texture("hierarchy", &upload(gpu, "BVH", pairs, |record| layout.record(record)))
            .texture("vertices", &upload(gpu, "BVH vertices", vertices, |record| layout.vertex_record(record)));
        let [box_low, box_step] = quantisation(bvh.top.as_ref().unwrap_or(&layout.trees[0].0.nodes));
        Self { bindings, box_low, box_step }
    }
}
