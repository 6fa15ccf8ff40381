//! The hierarchy on the GPU, as `tracing/geometry.wesl` and `tracing/contact.wesl` read it.

use glam::{UVec3, Vec3};
use obvhs::bvh2::node::Bvh2Node;
use rayon::prelude::*;

use super::Bvh;
use crate::Gpu;
use crate::pipeline::Bindings;
use crate::space::Space;
use crate::vertex::vertex;

/// In texels.
const WIDTH: u32 = 4096;
/// Rows that are made and uploaded at once, so that no table is ever whole in memory twice.
const ROWS_AT_ONCE: u32 = 256;
const LEAF: u32 = 1 << 31;

type Texel = [u32; 4];

pub struct Tables {
    pub bindings: Bindings,
    /// The boxes' coordinates count steps from this corner.
    pub box_low: Vec3,
    pub box_step: Vec3,
}

/// The most triangles that a GPU's tables hold, and the most vertices and instances together.
pub fn capacity(limits: &wgpu::Limits) -> u64 {
    let texels = u64::from(WIDTH) * u64::from(limits.max_texture_dimension_2d);
    texels.min(limits.max_buffer_size / size_of::<Texel>() as u64) / 4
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

impl Tables {
    pub fn new(gpu: &Gpu, bvh: &Bvh, space: &Space) -> Self {
        // A step to spare on each side takes up the rounding.
        let box_step = (space.whole[1] - space.whole[0]).max(Vec3::ONE) / 65_532.0;
        let box_low = space.whole[0] - 1.5 * box_step;
        // After the root, the tree's nodes lie in pairs of siblings. Each pair is one record.
        let child = |node: &Bvh2Node| {
            let [low, high] = [node.min, node.max].map(|corner| (corner - box_low) / box_step);
            let [low, high] =
                [(low - 0.1).floor(), (high + 0.1).ceil()].map(|corner| corner.as_uvec3().min(UVec3::splat(0xffff)));
            let link = match node.is_leaf() {
                true => LEAF | (node.prim_count - 1) << 28 | node.first_index,
                false => node.first_index / 2 + 1,
            };
            (low | high << 16u32).extend(link).to_array()
        };
        // The first record leads to the root, and to nothing.
        let nodes = &bvh.tree.nodes;
        let pair = |index: usize| match index {
            0 => [child(&nodes[0]), [0, 0, 0, u32::MAX]],
            _ => [child(&nodes[2 * index - 1]), child(&nodes[2 * index])],
        };

        let mut firsts = vec![0];
        bvh.parts.iter().for_each(|part| firsts.push(firsts[firsts.len() - 1] + part.geometry.positions.len()));
        let vertex_count = firsts[bvh.parts.len()];
        let triangle = |index: usize| {
            let (instance, vertices) = bvh.find(bvh.tree.primitive_indices[index]);
            let (part, [a, b, c]) = (bvh.instances[instance].part, bvh.corners(index));
            let [i, j, k] = vertices.map(|vertex| (firsts[part] + vertex) as u32);
            let transform = 3 * (vertex_count + instance) as u32;
            [texel(a, bvh.parts[part].material as u32), texel(b - a, transform), texel(c - a, 0), [i, j, k, 0]]
        };
        let vertex_or_transform = |index: usize| match index.checked_sub(vertex_count) {
            Some(instance) => {
                [0, 1, 2].map(|axis| texel(bvh.instances[instance].world_from_part.col(axis).truncate(), 0))
            }
            None => {
                let part = firsts.partition_point(|&first| first <= index) - 1;
                let own = vertex(&bvh.parts[part].geometry, index - firsts[part]);
                let packed = bytemuck::cast([bytemuck::cast(own.tangent), own.color]);
                [texel(own.normal, 0), bytemuck::cast(own.uvs), packed]
            }
        };
        let bindings = Bindings::default()
            .texture("nodes", &upload(gpu, "BVH nodes", nodes.len() / 2 + 1, pair))
            .texture("triangles", &upload(gpu, "BVH triangles", bvh.triangles.len(), triangle))
            .texture("vertices", &upload(gpu, "BVH vertices", vertex_count + bvh.instances.len(), vertex_or_transform));
        Self { bindings, box_low, box_step }
    }
}
