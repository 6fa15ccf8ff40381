// A material apart from its texels: the traits that its pipeline is specialised by, and its uniform buffer.

import package::brdf::collapsed::{CeladonFit, Collapsed};
import package::brdf::table::CeladonTable;
import package::material::inputs::{ALL_INPUTS, CODE_BITS, CODES_PER_WORD, MOST_MAPS, MOST_ZONES, map_codes};

override COATS: u32 = 1;
override METAL: bool = false;
// Whether any coat covers only a part.
override PARTIAL: bool = false;
// The two words of the solver's `traits`, for `brdf/table.wesl`.
override AXES: u32 = 0;
override TABLE_SHAPE: u32 = 0;
// Whether the albedo is the colour to appear.
override APPARENT: bool = false;
// Whether it is instead the colour that appeared under other coats, whose ρ is held.
override HELD: bool = false;
// Whether an apparent colour is glTF's base colour. For a held one, `held_round_trip` allows for that.
override GLTF_COLOR: bool = false;
// Whether the base's colour varies over the surface, and whether any coat does.
override VARYING_BASE: bool = false;
override VARYING_COATS: bool = false;
// Whether the top coat's η can be below 1.
override IOR_BELOW_ONE: bool = false;
// Whether the coats and the base have different normals.
override SPLIT_NORMALS: bool = false;
override VERTEX_COLORS: bool = false;
// A bit for each coat: its α is given as a square root; its index is relative to the coat above.
override PERCEPTUAL: u32 = 0;
override RELATIVE: u32 = 0;
// A bit for each coat whose τ is raised to a thickness.
override THICK: u32 = 0;
// A bit for each coat that thickens toward the edge of a dip.
override DIPPED: u32 = 0;
// Whether its object is one of a set, and so has a space of its own.
override POSED: bool = false;
override BLEND: u32 = 0;
override DOUBLE_SIDED: bool = false;
override EMISSIVE: bool = false;

// The values of `BLEND`, besides 0 for opaque.
const MASKED = 1u;
const BLENDED = 2u;

// Whether any texture has a UV transform or uses the second UV set.
override PLACED: bool = false;
// The index, plus 1, of a map whose colours are stored times its alpha.
override WEIGHTED_MAP: u32 = 0;

// A parameter is `low + span · texel`. The scale and the seed are a pattern's.
struct Input {
    low: vec3f,
    scale: f32,
    span: vec3f,
    seed: u32,
}

// The rows of a UV transform. `u.w` picks the UV set, and `v.w` holds the wrap mode of each axis. A projected texture
// has its axes in the object's space too, and the transform then applies to what `projection.wesl` makes of those.
struct Placement {
    u: vec4f,
    v: vec4f,
    right: vec3f,
    projection: u32,
    up: vec3f,
}

// Takes unit space to an object's own. `turn` is the cosine and the sine of its turn about +Y.
struct Pose {
    centre: vec3f,
    scale: f32,
    turn: vec2f,
}

// Where a zone is. Its heights are shares of the object's, and `side` is 1 for inside, −1 for outside and 0 for both.
struct Extent {
    dip: vec3f,
    high: f32,
    side: f32,
}

// The kernels of a textured coat whose η can be below 1. They are even in the tables' axes for η and α.
struct KernelGrid {
    // Take those two axes to the grid, from 0 to 1.
    scale_and_offset: vec4f,
    iors: f32,
    alphas: f32,
}

struct Material {
    inputs: array<Input, ALL_INPUTS>,
    placements: array<Placement, MOST_MAPS>,
    pose: Pose,
    // The height of its object in that object's own space.
    height: f32,
    // Which region of a material with zones it is, and how soft the edges between those are: 0 or 1.
    region: u32,
    softness: f32,
    // The most that an edge is softened over, as a share of the height.
    softest: f32,
    // For each set of those zones, a byte with its region.
    regions: array<vec4u, 16>,
    extents: array<Extent, MOST_ZONES>,
    // For each coat, the height, the drips and the seed of its dip.
    dips: array<vec4f, 4>,
    // For untextured coats: their solution, and its gain over an untextured base.
    collapsed: Collapsed,
    fit: CeladonFit,
    gain: vec3f,
    multiple: f32,
    // The albedo of an untextured base.
    albedo: vec3f,
    cutoff: f32,
    // The size of the opacity's map, and the most anisotropy that it is filtered with.
    mask_size: vec4f,
    // The haze's colour, T̄01 T̄10 and R̄10 of the coats that a held colour appeared under.
    held_haze: vec4f,
    held_round_trip: vec4f,
    held_returned: vec3f,
    // For untextured coats, the last one's reflectance along the normal.
    reflectance: f32,
    // For untextured coats: their haze's colour over `collapsed.entered`, with its lean in w; and the lean of the whole
    // indirect lobe over an untextured base, with its mean in w.
    haze: vec4f,
    lean: vec4f,
    // These two are zero unless the material needs them.
    tabulated: CeladonTable,
    kernel_grid: KernelGrid,
}

// Mesa 22.3's lavapipe compiles a shader that has large loops again at every dispatch, and leaks it, if any branch
// depends on a uniform buffer. So the traced walk reads the material from a storage buffer.
@if(walk && ray) @group(1) @binding(0) var<storage, read> material: Material;
@else @group(1) @binding(0) var<uniform> material: Material;
// For collapsed or tabulated coats: the texture that holds their functions of one angle.
@group(1) @binding(1) var response: texture_2d<f32>;

fn has_bit(bits: u32, index: u32) -> bool {
    return ((bits >> index) & 1u) != 0u;
}

fn table_traits() -> vec2u {
    return vec2u(AXES, TABLE_SHAPE);
}

// An input's code is 0 for a constant. For a texture, its low three bits are the one channel to read plus 1, or 0 for
// RGB, and the bits above are the texture's index plus 2. For a pattern, it is the motif plus 1.
fn map_code(input: u32) -> u32 {
    return (map_codes(input / CODES_PER_WORD) >> (CODE_BITS * (input % CODES_PER_WORD))) & ((1u << CODE_BITS) - 1u);
}

fn has_map(input: u32) -> bool {
    return map_code(input) != 0u;
}

fn has_pattern(input: u32) -> bool {
    return has_map(input) && map_code(input) < 16u;
}

fn map_motif(input: u32) -> u32 {
    return max(map_code(input), 1u) - 1u;
}

fn map_index(input: u32) -> u32 {
    return max(map_code(input) >> 3u, 2u) - 2u;
}

fn reads_one_channel(input: u32) -> bool {
    return (map_code(input) & 7u) > 0u || has_pattern(input);
}

fn map_channel(input: u32) -> u32 {
    return select(max(map_code(input) & 7u, 1u) - 1u, 3u, has_pattern(input));
}
