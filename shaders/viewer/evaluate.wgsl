// The goniophotometer: each pixel evaluates the model for one row, with the normal along +z.

// Whether rows carry their own base and top coat. A negative value leaves the material's own.
override PER_ROW: bool = false;
// Whether to measure under the environment, and not under the row's light.
override AMBIENT: bool = false;

struct Row {
    light: vec3f,
    ior: f32,
    view: vec3f,
    alpha: f32,
    albedo: vec3f,
    multiple: f32,
    transmittance: vec3f,
}

@group(2) @binding(0) var<storage, read> rows: array<Row>;

const ROWS_ACROSS = 256u;

struct Measurement {
    @location(0) direct: vec4f,
    @location(1) indirect: vec4f,
}

@fragment
fn evaluate_fragment(screen: Screen) -> Measurement {
    let row = rows[(u32(screen.position.y) * ROWS_ACROSS + u32(screen.position.x)) % arrayLength(&rows)];
    let up = vec3f(0.0, 0.0, 1.0);
    // Textures are read at their centre, and normal maps have no tangent to lean along.
    var surface = read_surface(Point(up, up, vec4f(0.0), vec4f(0.5), vec4f(1.0)));
    if PER_ROW {
        let top = surface.coats[0];
        surface.albedo = select(row.albedo, surface.albedo, row.albedo.x < 0.0);
        surface.multiple = select(row.multiple, surface.multiple, row.multiple < 0.0);
        surface.coats[0].ior = select(row.ior, top.ior, row.ior < 0.0);
        surface.coats[0].alpha = select(row.alpha, top.alpha, row.alpha < 0.0);
        surface.coats[0].transmittance = select(row.transmittance, top.transmittance, row.transmittance.x < 0.0);
    }
    seed_random(screen.position.xy);
    let samples = select(1u, frame.samples, STOCHASTIC);
    let gain = indirect_gain(surface);
    var total = Measurement(vec4f(0.0), vec4f(0.0));
    for (var sample = 0u; sample < samples; sample++) {
        let pixel = prepare(surface, row.view);
        var lobes: Lobes;
        if AMBIENT {
            lobes = ambient(pixel);
        } else {
            lobes = light(pixel, row.light);
        }
        let weight = 1.0 / (f32(samples) * select(row.light.z, 1.0, AMBIENT));
        total = Measurement(total.direct + vec4f(lobes.direct * weight, 0.0), total.indirect + vec4f(lobes.indirect * gain * weight, 0.0));
    }
    return total;
}
