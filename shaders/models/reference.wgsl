// `reference`: an unbiased random walk through the coats. Each call is one sample. The walk reads no table.
//
// Every path has a deepest layer: an interface or the base. One walk goes down from the eye and notes its first
// arrival at each layer. Another goes down from the light, and whenever it arrives at a layer that it has never
// passed, the two are joined there. The eye's walk also lights the direct lobes if it leaves, and multiple importance
// sampling weighs that against sampling the environment.

// With the roulette below, a longer walk is too rare to measure.
const MAX_EVENTS = 512;
// The eye's walk reflects at the top at least this often, because highlights are brighter than they are likely.
const FAVOUR = 0.25;
// Directions drawn for each sample: half by the environment's brightness, half by the cosine.
const CANDIDATES = 4;

struct Medium {
    boundary: Boundary,
    density: vec3f,
    // The index above the boundary.
    above: f32,
    // The α that this boundary's lobe has outside, roughly. It only steers the weights between strategies.
    outer_alpha: f32,
}

struct Arrival {
    direction: vec3f,
    weight: vec3f,
}

struct Pixel {
    axes: mat3x3f,
    view: vec3f,
    media: array<Medium, 4>,
    albedo: vec3f,
    // The index next to the base.
    ior: f32,
    // Where normals differ, a sample counts only paths whose deepest layer is this one, in that layer's frame.
    focus: u32,
    // The eye's first arrival at each interface and at the base, and how it left.
    arrivals: array<Arrival, 4>,
    at_base: vec3f,
    exit: Arrival,
    exit_depth: u32,
}

// An array that is indexed by a variable lives in slow memory. These unroll into choices between registers instead.
fn medium_at(pixel: Pixel, wanted: u32) -> Medium {
    var medium = pixel.media[0];
    for (var k = 1u; k < COATS; k++) {
        if k == wanted {
            medium = pixel.media[k];
        }
    }
    return medium;
}

fn arrival_at(pixel: Pixel, wanted: u32) -> Arrival {
    var arrival = pixel.arrivals[0];
    for (var k = 1u; k < COATS; k++) {
        if k == wanted {
            arrival = pixel.arrivals[k];
        }
    }
    return arrival;
}

// FXC refuses a store at a variable index into an array inside a struct (X3511), so these two name each element.
fn set_medium(pixel: ptr<function, Pixel>, k: u32, medium: Medium) {
    if k == 0u {
        (*pixel).media[0] = medium;
    } else if k == 1u && COATS > 1u {
        (*pixel).media[1] = medium;
    } else if k == 2u && COATS > 2u {
        (*pixel).media[2] = medium;
    } else if COATS > 3u {
        (*pixel).media[3] = medium;
    }
}

fn set_arrival(pixel: ptr<function, Pixel>, k: u32, arrival: Arrival) {
    if k == 0u {
        (*pixel).arrivals[0] = arrival;
    } else if k == 1u && COATS > 1u {
        (*pixel).arrivals[1] = arrival;
    } else if k == 2u && COATS > 2u {
        (*pixel).arrivals[2] = arrival;
    } else if COATS > 3u {
        (*pixel).arrivals[3] = arrival;
    }
}

fn counted(pixel: Pixel, layer: u32) -> f32 {
    return select(1.0, select(0.0, f32(COATS + 1u), layer == pixel.focus), SPLIT_NORMALS);
}

fn absorb(medium: Medium, direction: vec3f) -> vec3f {
    return exp2(-medium.density / max(abs(direction.z), 1e-6));
}

fn brightest(color: vec3f) -> f32 {
    return max(color.r, max(color.g, color.b));
}

// Draws which coats are present here, and whether the last is metal.
fn draw_stack(surface: Surface, view: vec3f) -> Pixel {
    var pixel: Pixel;
    pixel.albedo = base_albedo(surface, view);
    pixel.focus = min(u32(random() * f32(COATS + 1u)), COATS);
    pixel.ior = 1.0;
    var normal = surface.normal;
    var blur = 0.0;
    for (var k = 0u; k < COATS; k++) {
        let coat = surface.coats[k];
        let present = !PARTIAL || random() < coat.weight;
        let metal = METAL && k + 1u == COATS && random() < surface.metallic;
        let ratio = select(1.0, ior_ratio(coat, pixel.ior), present);
        let alpha = max(coat.alpha, MIN_ALPHA);
        let boundary = Boundary(ratio, alpha, metal, surface.albedo, surface.multiple > 0.5);
        let density = select(vec3f(0.0), optical_density(coat.transmittance), present);
        set_medium(&pixel, k, Medium(boundary, density, pixel.ior, alpha * pixel.ior + blur));
        blur += alpha * pixel.ior * abs(ratio - 1.0);
        pixel.ior *= ratio;
        normal = select(normal, coat.normal, SPLIT_NORMALS && k == pixel.focus);
    }
    pixel.axes = frame_around(normal);
    pixel.view = view * pixel.axes;
    pixel.view.z = max(pixel.view.z, MIN_COS);
    return pixel;
}

fn prepare(surface: Surface, view: vec3f) -> Pixel {
    var pixel = draw_stack(surface, view);
    var ray = Arrival(-pixel.view, vec3f(1.0));
    var next = 0u;
    var reached = 0u;
    for (var event = 0; event < MAX_EVENTS; event++) {
        let k = next;
        if next == reached {
            set_arrival(&pixel, k, ray);
            reached++;
        }
        let scattered = scatter(medium_at(pixel, k).boundary, ray.direction, vec3f(0.0), select(0.0, FAVOUR, event == 0));
        ray = Arrival(scattered.direction, ray.weight * scattered.weight);
        let down = ray.direction.z < 0.0;
        if (!down && k == 0u) || brightest(ray.weight) <= 0.0 {
            pixel.exit = ray;
            pixel.exit_depth = reached - 1u;
            break;
        }
        ray.weight *= absorb(medium_at(pixel, select(k - 1u, k, down)), ray.direction);
        next = select(k - 1u, k + 1u, down);
        if next == COATS {
            pixel.at_base = ray.weight;
            break;
        }
    }
    return pixel;
}

// The weight of sampling the environment with this density, against the eye's walk (Veach's power heuristic).
// Any pair of weights that sum to 1 is unbiased, so the walk's density need only be roughly right.
fn light_share(pixel: Pixel, k: u32, toward: vec3f, density: f32) -> f32 {
    let medium = medium_at(pixel, k);
    let lobe = prepare_highlight(vec3f(0.0, 0.0, 1.0), pixel.view, medium.outer_alpha, 0.0);
    // Joining two spread walks at a smooth interface is noisy, so there the eye's walk is trusted further.
    let spiky = medium.outer_alpha / (medium.boundary.alpha * medium.above);
    let odds = FAVOUR * spiky * spiky * visible_reflection_density(lobe, light_angles(lobe, toward)) / max(density, TINY);
    return 1.0 / (1.0 + odds * odds);
}

// The BRDF times the cosine, for a direction in the pixel's frame. `density` is that of the direction, or 0 if the
// eye's walk can never find this light.
fn join(pixel: Pixel, toward: vec3f, density: f32) -> Lobes {
    var lobes = Lobes(vec3f(0.0), vec3f(0.0));
    var ray = Arrival(-toward, vec3f(1.0));
    var next = 0u;
    var passed = 0u;
    for (var event = 0; event < select(0, MAX_EVENTS, toward.z > 0.0); event++) {
        let k = next;
        let medium = medium_at(pixel, k);
        let eye = arrival_at(pixel, k);
        let joins = next == passed && ray.direction.z < 0.0;
        let scattered = scatter(medium.boundary, ray.direction, select(vec3f(0.0), -eye.direction, joins), 0.0);
        let share = select(1.0, light_share(pixel, k, toward, density), density > 0.0) * counted(pixel, k);
        lobes.direct += ray.weight * scattered.toward * eye.weight * (share / (max(-eye.direction.z, 1e-6) * medium.above * medium.above));
        ray = Arrival(scattered.direction, ray.weight * scattered.weight);
        let down = ray.direction.z < 0.0;
        if !down && k == 0u {
            break;
        }
        ray.weight *= absorb(medium_at(pixel, select(k - 1u, k, down)), ray.direction);
        next = select(k - 1u, k + 1u, down);
        passed = max(passed, select(0u, next, down));
        if next == COATS {
            ray.weight *= pixel.albedo;
            lobes.indirect += ray.weight;
            ray.direction = direction_at(sqrt(random()), random());
            ray.weight *= absorb(pixel.media[COATS - 1u], ray.direction);
            next = COATS - 1u;
        }
        // Russian roulette, once the walk is dim.
        let survives = min(brightest(ray.weight) * 8.0, 1.0);
        if random() >= survives {
            break;
        }
        ray.weight /= survives;
    }
    let at_base = pixel.at_base * counted(pixel, COATS) / (PI * pixel.ior * pixel.ior);
    return Lobes(lobes.direct * max(toward.z, 0.0), lobes.indirect * at_base * max(toward.z, 0.0));
}

fn light(pixel: Pixel, toward: vec3f) -> Lobes {
    return join(pixel, toward * pixel.axes, 0.0);
}

// The alias table has twice as many columns as rows.
fn cell_rows() -> u32 {
    return u32(round(sqrt(0.5 * f32(arrayLength(&cells)))));
}

fn sample_environment() -> vec3f {
    let drawn = random_bits() % arrayLength(&cells);
    let cell = select(cells[drawn].other, drawn, random() < cells[drawn].threshold);
    let rows = cell_rows();
    let at = (vec2f(f32(cell % (2u * rows)), f32(cell / (2u * rows))) + vec2f(random(), random())) * (PI / f32(rows));
    return vec3f(-cos(at.x) * sin(at.y), cos(at.y), -sin(at.x) * sin(at.y));
}

// The radiance from a direction in the pixel's frame, and in w the density with which `ambient` draws it.
fn look_up(pixel: Pixel, toward: vec3f) -> vec4f {
    let direction = pixel.axes * toward;
    let uv = equirectangular_coordinates(direction);
    let size = vec2u(2u, 1u) * cell_rows();
    let cell = min(vec2u(uv * vec2f(size)), size - 1u);
    let by_brightness = cells[cell.y * size.x + cell.x].density / (2.0 * PI * PI * max(length(direction.xz), 1e-6));
    return vec4f(textureSampleLevel(environment_picture, environment_sampler, uv, 0.0).rgb, 0.5 * (by_brightness + max(toward.z, 0.0) / PI));
}

fn ambient(pixel: Pixel) -> Lobes {
    // One walk serves the best of a few directions (resampled importance sampling, Talbot et al. 2005).
    var toward = vec3f(0.0, 0.0, -1.0);
    var seen = vec4f(0.0);
    var total = 0.0;
    for (var index = 0; index < CANDIDATES; index++) {
        let candidate = select(direction_at(sqrt(random()), random()), sample_environment() * pixel.axes, index % 2 == 0);
        let found = look_up(pixel, candidate);
        let weight = brightest(found.rgb) * max(candidate.z, 0.0) / max(found.w, TINY);
        total += weight;
        if random() * total < weight {
            toward = candidate;
            seen = found;
        }
    }
    let lobes = join(pixel, toward, seen.w);
    let incoming = seen.rgb * total / (f32(CANDIDATES) * max(brightest(seen.rgb) * toward.z, 1e-30));

    let exit = select(vec3f(0.0, 0.0, 1.0), pixel.exit.direction, pixel.exit.direction.z > 0.0);
    let mirrored = look_up(pixel, exit);
    let share = (1.0 - light_share(pixel, pixel.exit_depth, exit, mirrored.w)) * counted(pixel, pixel.exit_depth);
    return Lobes(lobes.direct * incoming + pixel.exit.weight * mirrored.rgb * share, lobes.indirect * incoming);
}
