// The route for coats that are textured, partial or over metal, whose table the plugin has solved. It is the viewer's
// `models/celadon_tabulated.wesl`, which is given whatever is in scope here under the names that it binds.

// The plugin puts its own number here, so that all of the following are constants.
fn traits() -> u32 {
    return 4000000000u;
}

fn AXES() -> u32 {
    return traits() & 0xffffu;
}

fn COATS() -> u32 {
    return (traits() >> 16u) & 7u;
}

fn OPEN_COATS() -> u32 {
    return (traits() >> 19u) & 7u;
}

fn METAL() -> bool {
    return has_bit(traits(), 22u);
}

fn SPLIT_NORMALS() -> bool {
    return has_bit(traits(), 23u);
}

// Metal's gains are 1 at the colour that was solved, so they may always apply.
fn VARYING_BASE() -> bool {
    return true;
}

// An engine's irradiance has no cone, so the highlight's finer aim would gain little.
fn IOR_BELOW_ONE() -> bool {
    return false;
}

struct Shading {
    table: Tabulated,
    bsdf: Bsdf,
}

fn make_rational(constant: vec3f, slope: vec3f, pole: vec3f) -> Rational {
    return Rational(vec4f(constant, 0.0), vec4f(slope, 0.0), vec4f(pole, 0.0));
}

// With no axes yet. `places` are the cosine's scale and offset, and the first node.
fn make_table(lobe_gain: Rational, broad_root: Rational, places: vec3f) -> Tabulated {
    return Tabulated(array<vec4f, 16>(), CeladonFit(), lobe_gain, broad_root, places.x, places.y, places.z);
}

// Each vector has two of the axis's numbers.
fn with_axis(table: Tabulated, index: f32, line: vec3f, ends: vec3f) -> Tabulated {
    // FXC refuses a store at a variable index into an array inside a struct.
    var axes = table.axes;
    axes[u32(index)] = vec4f(line.xy, ends.xy);
    var more = table;
    more.axes = axes;
    return more;
}

fn prepare_shading(
    surface: Surface,
    view: vec3f,
    tabulated: Tabulated,
    response: texture_2d<f32>,
    directional_table: texture_3d<f32>,
    diffuse_table: texture_2d_array<f32>,
    schlick_table: texture_2d<f32>,
    table_sampler: sampler,
) -> Shading {
    return Shading(tabulated, prepare_bsdf(surface, view));
}

fn shade_indirect(shading: Shading) -> Indirect {
    let lobe = diffuse_lobe(shading.bsdf);
    return Indirect(lobe.albedo, lobe.normal);
}

fn shade_light(
    shading: Shading,
    light: vec3f,
    response: texture_2d<f32>,
    directional_table: texture_3d<f32>,
    diffuse_table: texture_2d_array<f32>,
    schlick_table: texture_2d<f32>,
    table_sampler: sampler,
) -> Lobes {
    let tabulated = shading.table;
    return evaluate_bsdf(shading.bsdf, light);
}

fn shade_glossy(
    shading: Shading,
    index: f32,
    response: texture_2d<f32>,
    directional_table: texture_3d<f32>,
    diffuse_table: texture_2d_array<f32>,
    schlick_table: texture_2d<f32>,
    table_sampler: sampler,
) -> Glossy {
    let tabulated = shading.table;
    let own = glossy_lobe(shading.bsdf, u32(index));
    return glossy_of(own.albedo, own.shape, own.aim);
}
