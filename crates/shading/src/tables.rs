use crate::upload;

/// The baked tables on the GPU. All are filterable half floats with one mip level.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tables {
    /// `directional_table: texture_3d<f32>`.
    pub directional: wgpu::TextureView,
    /// `diffuse_table: texture_2d_array<f32>`.
    pub diffuse: wgpu::TextureView,
    /// `schlick_table: texture_2d<f32>`, which only metal needs.
    pub schlick: wgpu::TextureView,
    /// The paper's tables as a `texture_2d_array<f32>`, which only its own model needs.
    pub paper: wgpu::TextureView,
    /// `table_sampler: sampler`: linear and clamping.
    pub sampler: wgpu::Sampler,
}

impl Tables {
    /// Uploads the embedded tables.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        let upload = |(name, table)| upload::table(device, queue, name, table);
        let [directional, diffuse, schlick, paper] = precompute::Tables::shipped().named().map(upload);
        Self { directional, diffuse, schlick, paper, sampler: device.create_sampler(&upload::linear_sampler()) }
    }
}
