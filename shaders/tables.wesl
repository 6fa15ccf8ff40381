// The baked tables. A program binds only those that it reads.

@group(0) @binding(1) var table_sampler: sampler;
@group(0) @binding(2) var directional_table: texture_3d<f32>;
// After its own four layers come two for dense coats, and then the aims of each kind of scattering.
@group(0) @binding(3) var diffuse_table: texture_2d_array<f32>;
@group(0) @binding(4) var schlick_table: texture_2d<f32>;
@group(0) @binding(5) var paper_table: texture_2d_array<f32>;

const FIRST_DENSE_LAYER = 4;
const FIRST_AIM_LAYER = 6;
const AIM_COSINES: f32 = 16.0;
