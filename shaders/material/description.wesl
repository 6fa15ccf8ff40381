// What a material is, apart from its texels: the traits that its pipeline is specialised by, and its numbers.

import package::brdf::collapsed::{CeladonFit, Collapsed};

override COATS: u32 = 1;
override METAL: bool = false;
// Whether any coat covers only a part.
override PARTIAL: bool = false;
// How many coats from the top down are partial.
override OPEN_COATS: u32 = 0;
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
// The same for whether its τ is raised to a thickness.
override THICK: u32 = 0;
override BLEND: u32 = 0;
override DOUBLE_SIDED: bool = false;
override EMISSIVE: bool = false;

// The values of `BLEND`, besides 0 for opaque.
const MASKED = 1u;
const BLENDED = 2u;

// The base's inputs, and then each coat's.
const ALBEDO = 0u;
const METALLIC = 1u;
const NORMAL = 2u;
const OCCLUSION = 3u;
const EMISSION = 4u;
const OPACITY = 5u;
const TRANSMISSION = 6u;
const FIRST_COAT = 7u;
const INPUTS_PER_COAT = 6u;

// A coat's inputs, from its first.
const COAT_IOR = 0u;
const COAT_ALPHA = 1u;
const COAT_TRANSMITTANCE = 2u;
const COAT_WEIGHT = 3u;
const COAT_NORMAL = 4u;
const COAT_THICKNESS = 5u;

// A byte for each of the 31 inputs: 0 for a constant; otherwise the low five bits are the map's index plus 1, and
// the high three the one channel to read plus 1, or 0 for RGB. A pattern has 0 below and its motif plus 1 above.
override MAPS_0: u32 = 0;
override MAPS_1: u32 = 0;
override MAPS_2: u32 = 0;
override MAPS_3: u32 = 0;
override MAPS_4: u32 = 0;
override MAPS_5: u32 = 0;
override MAPS_6: u32 = 0;
override MAPS_7: u32 = 0;
// Whether any map has a transform or uses the second set of coordinates.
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

// The rows of an affine transform. `u.w` picks the set of coordinates, and `v.w` holds the wrap of each axis.
struct Placement {
    u: vec4f,
    v: vec4f,
}

// (constant + slope · x) / (1 − pole · x), for each channel.
struct Rational {
    constant: vec4f,
    slope: vec4f,
    pole: vec4f,
}

// The numbers that go with the table of `tabulated.wesl`.
struct Tabulated {
    // For each axis: the scale and offset to y within a block, and the least and the most y.
    axes: array<vec4f, 16>,
    // Each lower interface's reciprocal weight and then the broad lobe's, roughly and with no read, for spots.
    profiles: CeladonFit,
    // For metal of a varying colour: the factor on its lobe, and the square root of that on its broad part.
    lobe_gain: Rational,
    broad_root: Rational,
    cosine_scale: f32,
    cosine_offset: f32,
    first_node: f32,
}

// The kernels of a textured coat whose η can be below 1. They are even in the tables' axes for η and α.
struct KernelGrid {
    // Take those two axes to the grid, from 0 to 1.
    scale_and_offset: vec4f,
    iors: f32,
    alphas: f32,
}

struct Material {
    inputs: array<Input, 31>,
    placements: array<Placement, 31>,
    // For untextured coats: their solution, and its gain over an untextured base.
    collapsed: Collapsed,
    fit: CeladonFit,
    gain: vec3f,
    multiple: f32,
    // The albedo of an untextured base.
    albedo: vec3f,
    cutoff: f32,
    // Each coat's.
    pooling: vec4f,
    // The size of the opacity's map, and the most anisotropy that it is filtered with.
    mask_size: vec4f,
    // T̄01 T̄10 and R̄10 of the coats that a held colour appeared under.
    held_round_trip: vec4f,
    held_returned: vec3f,
    // For untextured coats, the last one's reflectance along the normal.
    reflectance: f32,
    // Each is zero unless the material has it.
    tabulated: Tabulated,
    kernel_grid: KernelGrid,
}

@group(1) @binding(0) var<uniform> material: Material;
// For collapsed or tabulated coats: their functions of one angle.
@group(1) @binding(1) var response: texture_2d<f32>;

fn has_bit(bits: u32, index: u32) -> bool {
    return ((bits >> index) & 1u) != 0u;
}

fn map_code(input: u32) -> u32 {
    let word = array(MAPS_0, MAPS_1, MAPS_2, MAPS_3, MAPS_4, MAPS_5, MAPS_6, MAPS_7)[input / 4u];
    return (word >> (8u * (input % 4u))) & 255u;
}

fn has_map(input: u32) -> bool {
    return map_code(input) != 0u;
}

fn has_pattern(input: u32) -> bool {
    return has_map(input) && (map_code(input) & 31u) == 0u;
}

fn map_motif(input: u32) -> u32 {
    return max(map_code(input) >> 5u, 1u) - 1u;
}

fn map_index(input: u32) -> u32 {
    return max(map_code(input) & 31u, 1u) - 1u;
}

fn reads_one_channel(input: u32) -> bool {
    return (map_code(input) >> 5u) > 0u;
}

fn map_channel(input: u32) -> u32 {
    return select(max(map_code(input) >> 5u, 1u) - 1u, 3u, has_pattern(input));
}
