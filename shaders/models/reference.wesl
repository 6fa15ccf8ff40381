// `reference`: an unbiased random walk through the coats. Each call is one sample. The walk reads no table.
//
// Every path has a deepest layer: an interface or the base. One walk goes down from the eye and notes its first
// arrival at each layer. Another goes down from the light, and whenever it arrives at a layer that it has never
// passed, the two are joined there. The eye's walk also lights the direct lobes if it leaves, and multiple importance
// sampling weighs that against sampling the light.
//
// In a hazy coat the eye's walk may end where it is first scattered. The light's walk is joined to that point whenever
// it crosses the point's depth, just as it is joined to the base whenever it arrives there.
//
// It has no closed form and no pdf, so lighting calls `begin_walk`, `estimate_bsdf`, `direct_exit` and `indirect_exit`
// in place of the functions of `interface.wesl`.

import package::brdf::anisotropy::{mean_alpha, stretch_of};
import package::brdf::film::{film_from, film_of};
import package::brdf::optics::{
    Lobes, MIN_ALPHA, MIN_COS, PI, direction_at, frame_around, light_angles, prepare_highlight, visible_reflection_pdf,
};
import package::brdf::stack_values::index_ratio;
import package::brdf::table::has_film;
import package::brdf::tables::optical_density;
import package::brdf::values::SurfaceValues;
import package::color::brightest;
import package::material::apparent::base_albedo;
import package::material::description::{COATS, METAL, PARTIAL, SPLIT_NORMALS, table_traits};
import package::models::microsurface::{Boundary, scatter};
import package::models::reference::haze::{Interior, after_flight, distance_between, draw_flight, phase, turn};
import package::random::{power_heuristic, random};

// With the roulette below, a longer walk is too rare to measure.
const MAX_EVENTS = 512;
// The most flights in one walk through hazy coats. Under an optical depth of 100 with no absorption, 1% of the light
// takes more.
const MAX_FLIGHTS = 16384u;
// The eye's walk reflects at the top at least this often, because highlights are brighter than they are likely.
const FAVOUR = 0.25;

struct Medium {
    boundary: Boundary,
    interior: Interior,
    // The index above the boundary.
    above: f32,
    // The α that this boundary's lobe has outside, roughly. It only steers the weights between strategies.
    outer_alpha: f32,
}

struct Arrival {
    direction: vec3f,
    weight: vec3f,
}

// A direction in the world that light may come from, the path's weight, and its `rough_pdf`.
struct Exit {
    direction: vec3f,
    weight: vec3f,
    pdf: f32,
}

struct Walk {
    axes: mat3x3f,
    view: vec3f,
    media: array<Medium, 4>,
    albedo: vec3f,
    // The index where the eye's walk ends, which is next to the base unless a haze scatters it.
    ior: f32,
    // Where normals differ, a sample counts only paths whose deepest layer is this one, in that layer's frame.
    focus: u32,
    // The eye's first arrival at each interface.
    arrivals: array<Arrival, 4>,
    // Its arrival at the base, or where it is first scattered: in which coat, or `COATS` for the base, and how deep.
    end: Arrival,
    end_coat: u32,
    end_depth: f32,
    // Or else how it left.
    exit: Arrival,
    exit_depth: u32,
}

// Light that has left a coat through an interface, or is lost.
struct Crossing {
    ray: Arrival,
    // What it has given on the way to the end of the eye's walk, as π times the radiance there.
    joined: vec3f,
    // Whether it has met the base or been scattered, and how many flights its walk has made.
    is_indirect: bool,
    flights: u32,
}

// An array that is indexed by a variable lives in slow memory. These unroll into choices between registers instead.
fn medium_at(walk: Walk, wanted: u32) -> Medium {
    var medium = walk.media[0];
    for (var k = 1u; k < COATS; k++) {
        if k == wanted {
            medium = walk.media[k];
        }
    }
    return medium;
}

fn arrival_at(walk: Walk, wanted: u32) -> Arrival {
    var arrival = walk.arrivals[0];
    for (var k = 1u; k < COATS; k++) {
        if k == wanted {
            arrival = walk.arrivals[k];
        }
    }
    return arrival;
}

// FXC refuses a store at a variable index into an array inside a struct (X3511), so these two name each element.
fn set_medium(walk: ptr<function, Walk>, k: u32, medium: Medium) {
    if k == 0u {
        (*walk).media[0] = medium;
    } else if k == 1u && COATS > 1u {
        (*walk).media[1] = medium;
    } else if k == 2u && COATS > 2u {
        (*walk).media[2] = medium;
    } else if COATS > 3u {
        (*walk).media[3] = medium;
    }
}

fn set_arrival(walk: ptr<function, Walk>, k: u32, arrival: Arrival) {
    if k == 0u {
        (*walk).arrivals[0] = arrival;
    } else if k == 1u && COATS > 1u {
        (*walk).arrivals[1] = arrival;
    } else if k == 2u && COATS > 2u {
        (*walk).arrivals[2] = arrival;
    } else if COATS > 3u {
        (*walk).arrivals[3] = arrival;
    }
}

fn counted(walk: Walk, layer: u32) -> f32 {
    return select(1.0, select(0.0, f32(COATS + 1u), layer == walk.focus), SPLIT_NORMALS);
}

fn absorb(medium: Medium, direction: vec3f) -> vec3f {
    return exp2(-medium.interior.density / max(abs(direction.z), 1e-6));
}

// Draws which coats are present here, and whether the last is metal.
fn draw_stack(surface: SurfaceValues, view: vec3f) -> Walk {
    var walk: Walk;
    walk.albedo = base_albedo(surface, view);
    walk.focus = min(u32(random() * f32(COATS + 1u)), COATS);
    walk.ior = 1.0;
    walk.end_coat = COATS;
    var normal = surface.normal;
    for (var k = 0u; k < COATS; k++) {
        normal = select(normal, surface.coats[k].normal, SPLIT_NORMALS && k == walk.focus);
    }
    walk.axes = frame_around(normal);
    var blur = 0.0;
    for (var k = 0u; k < COATS; k++) {
        let coat = surface.coats[k];
        let present = !PARTIAL || random() < coat.weight;
        let metal = METAL && k + 1u == COATS && random() < surface.metallic;
        let ratio = select(1.0, index_ratio(coat, walk.ior), present);
        let alpha = max(coat.alpha, MIN_ALPHA);
        var boundary: Boundary;
        boundary.ior = ratio;
        boundary.alpha = alpha;
        boundary.metal = metal;
        boundary.color = surface.albedo;
        boundary.multiple = surface.multiple > 0.5;
        @if(finishes) {
            boundary.stretch = stretch_of(coat, normal) * walk.axes;
            boundary.film = film_from(film_of(coat, has_film(table_traits(), k)), walk.ior);
            boundary.film.weight *= f32(present || metal);
        }
        let density = select(vec3f(0.0), optical_density(coat.transmittance), present);
        let interior = Interior(density, select(vec3f(0.0), coat.haze, present), coat.haze_g);
        let width = max(mean_alpha(coat), MIN_ALPHA) * walk.ior;
        set_medium(&walk, k, Medium(boundary, interior, walk.ior, width + blur));
        blur += width * abs(ratio - 1.0);
        walk.ior *= ratio;
    }
    walk.view = view * walk.axes;
    walk.view.z = max(walk.view.z, MIN_COS);
    return walk;
}

// The eye's walk.
fn begin_walk(surface: SurfaceValues, view: vec3f) -> Walk {
    var walk = draw_stack(surface, view);
    var ray = Arrival(-walk.view, vec3f(1.0));
    var next = 0u;
    var reached = 0u;
    for (var event = 0; event < MAX_EVENTS; event++) {
        let k = next;
        if next == reached {
            set_arrival(&walk, k, ray);
            reached++;
        }
        let favour = select(0.0, FAVOUR, event == 0);
        let scattered = scatter(medium_at(walk, k).boundary, ray.direction, vec3f(0.0), favour);
        ray = Arrival(scattered.direction, ray.weight * scattered.weight);
        let down = ray.direction.z < 0.0;
        if (!down && k == 0u) || brightest(ray.weight) <= 0.0 {
            walk.exit = ray;
            walk.exit_depth = reached - 1u;
            break;
        }
        let medium = medium_at(walk, select(k - 1u, k, down));
        @if(hazy) {
            let across = 1.0 / max(abs(ray.direction.z), 1e-6);
            let flight = min(draw_flight(medium.interior, ray.weight), across);
            ray.weight = after_flight(medium.interior, ray.weight, flight, flight < across);
            if flight < across {
                walk.end = ray;
                walk.end_coat = select(k - 1u, k, down);
                walk.end_depth = select(1.0, 0.0, down) - flight * ray.direction.z;
                walk.ior = medium.above * medium.boundary.ior;
                break;
            }
        }
        @else { ray.weight *= absorb(medium, ray.direction); }
        next = select(k - 1u, k + 1u, down);
        if next == COATS {
            walk.end = ray;
            break;
        }
    }
    return walk;
}

// Roughly the pdf with which the eye's walk leaves toward a direction in its frame, after going as deep as interface k.
// It only sets weights that sum to 1, and any such pair is unbiased.
fn rough_pdf(walk: Walk, k: u32, toward: vec3f) -> f32 {
    let medium = medium_at(walk, k);
    let lobe = prepare_highlight(vec3f(0.0, 0.0, 1.0), walk.view, medium.outer_alpha, 0.0);
    // Joining two spread walks at a smooth interface is noisy, so there the eye's walk is trusted further.
    let spiky = medium.outer_alpha / (medium.boundary.alpha * medium.above);
    return FAVOUR * spiky * spiky * visible_reflection_pdf(lobe, light_angles(lobe, toward));
}

// How the eye's walk left the coats without reaching the base. If it did not, the weight is 0.
fn direct_exit(walk: Walk) -> Exit {
    let toward = select(vec3f(0.0, 0.0, 1.0), walk.exit.direction, walk.exit.direction.z > 0.0);
    let weight = walk.exit.weight * counted(walk, walk.exit_depth);
    return Exit(walk.axes * toward, weight, rough_pdf(walk, walk.exit_depth, toward));
}

// Russian roulette, once a walk is dim. The weight is 0 if it ends.
fn survive(weight: vec3f) -> vec3f {
    let chance = min(brightest(weight) * 8.0, 1.0);
    return select(vec3f(0.0), weight / chance, random() < chance);
}

// Roughly the pdf of `indirect_exit`, for a direction in the world. Like `rough_pdf`, it only sets weights.
fn indirect_pdf(walk: Walk, direction: vec3f) -> f32 {
    return max(dot(direction, walk.axes[2]), 0.0) / PI;
}

// Takes light that has entered coat k to the next interface that it meets. It bounces off the base on the way.
@if(hazy)
fn cross_coat(walk: Walk, k: u32, ray: Arrival, flights: u32) -> Crossing {
    return wander(walk, k, ray, f32(ray.direction.z > 0.0), flights);
}
@else
fn cross_coat(walk: Walk, k: u32, ray: Arrival, flights: u32) -> Crossing {
    let weight = ray.weight * absorb(medium_at(walk, k), ray.direction);
    if k + 1u < COATS || ray.direction.z >= 0.0 {
        return Crossing(Arrival(ray.direction, weight), vec3f(0.0), false, flights);
    }
    return Crossing(leave_base(walk, weight * walk.albedo), weight * walk.albedo, true, flights);
}

// Leaves the base, and crosses the last coat if that is clear.
fn leave_base(walk: Walk, weight: vec3f) -> Arrival {
    let direction = direction_at(sqrt(random()), random());
    @if(hazy) return Arrival(direction, weight);
    @else return Arrival(direction, weight * absorb(walk.media[COATS - 1u], direction));
}

// The same through a haze, from any depth.
@if(hazy)
fn wander(walk: Walk, k: u32, start: Arrival, start_depth: f32, flights: u32) -> Crossing {
    let interior = medium_at(walk, k).interior;
    var crossing = Crossing(start, vec3f(0.0), false, flights);
    var depth = start_depth;
    var is_inside = true;
    while is_inside && crossing.flights < MAX_FLIGHTS {
        let ray = crossing.ray;
        let to_edge = distance_between(depth, f32(ray.direction.z <= 0.0), ray.direction);
        let flight = min(draw_flight(interior, ray.weight), to_edge);
        let to_end = distance_between(depth, walk.end_depth, ray.direction);
        if k == walk.end_coat && to_end > 0.0 && to_end < flight {
            // The fluence is the weight over the cosine. Near 0 that has no bound, so there its mean is taken.
            let slant = select(1.0 / abs(ray.direction.z), 100.0, abs(ray.direction.z) < 0.02);
            let turned = phase(-dot(ray.direction, walk.end.direction), interior.g);
            crossing.joined += after_flight(interior, ray.weight, to_end, false) * (PI * slant * turned);
        }
        let weight = after_flight(interior, ray.weight, flight, flight < to_edge);
        depth = saturate(depth - flight * ray.direction.z);
        if flight < to_edge {
            crossing.ray = Arrival(turn(ray.direction, interior.g), survive(weight));
        } else if k + 1u == COATS && ray.direction.z <= 0.0 {
            crossing.joined += select(vec3f(0.0), weight * walk.albedo, walk.end_coat == COATS);
            crossing.ray = leave_base(walk, weight * walk.albedo);
        } else {
            crossing.ray.weight = weight;
            is_inside = false;
        }
        crossing.is_indirect = crossing.is_indirect || is_inside;
        is_inside = is_inside && brightest(crossing.ray.weight) > 0.0;
        crossing.flights++;
    }
    crossing.ray.weight *= f32(!is_inside);
    return crossing;
}

// Goes on from the end of the eye's walk to the next interface.
fn leave_end(walk: Walk) -> Crossing {
    let weight = walk.end.weight * counted(walk, walk.end_coat);
    var ray = leave_base(walk, weight * walk.albedo);
    @if(hazy) {
        if walk.end_coat < COATS {
            ray = Arrival(turn(walk.end.direction, medium_at(walk, walk.end_coat).interior.g), weight);
        }
        let end_depth = select(1.0, walk.end_depth, walk.end_coat < COATS);
        return wander(walk, min(walk.end_coat, COATS - 1u), ray, end_depth, 0u);
    }
    @else return Crossing(ray, vec3f(0.0), true, 0u);
}

// Goes on with the eye's walk until it leaves. If it neither reached the base nor was scattered, the weight is 0.
fn indirect_exit(walk: Walk) -> Exit {
    var crossing = leave_end(walk);
    var ray = crossing.ray;
    var k = min(walk.end_coat, COATS - 1u) + u32(ray.direction.z < 0.0);
    for (var event = 0; event < MAX_EVENTS && brightest(ray.weight) > 0.0; event++) {
        let scattered = scatter(medium_at(walk, k).boundary, ray.direction, vec3f(0.0), 0.0);
        ray = Arrival(scattered.direction, ray.weight * scattered.weight);
        let down = ray.direction.z < 0.0;
        if !down && k == 0u {
            let direction = walk.axes * ray.direction;
            return Exit(direction, ray.weight, indirect_pdf(walk, direction));
        }
        let coat = select(k - 1u, k, down);
        crossing = cross_coat(walk, coat, ray, crossing.flights);
        ray = Arrival(crossing.ray.direction, survive(crossing.ray.weight));
        k = coat + u32(ray.direction.z < 0.0);
    }
    return Exit(walk.axes[2], vec3f(0.0), 0.0);
}

// One estimate of the BRDF times the light's cosine. The direct lobe is weighted against `direct_exit`, for a light
// that was drawn with this pdf. Pass 0 for a light that the eye's walk can never find.
fn estimate_bsdf(walk: Walk, light: vec3f, light_pdf: f32) -> Lobes {
    let toward = light * walk.axes;
    var lobes = Lobes(vec3f(0.0), vec3f(0.0));
    var ray = Arrival(-toward, vec3f(1.0));
    var next = 0u;
    var passed = 0u;
    var flights = 0u;
    for (var event = 0; event < select(0, MAX_EVENTS, toward.z > 0.0); event++) {
        let k = next;
        let medium = medium_at(walk, k);
        let eye = arrival_at(walk, k);
        let joins = next == passed && ray.direction.z < 0.0;
        let scattered = scatter(medium.boundary, ray.direction, select(vec3f(0.0), -eye.direction, joins), 0.0);
        let share = select(1.0, power_heuristic(light_pdf, rough_pdf(walk, k, toward)), light_pdf > 0.0);
        let projection = max(-eye.direction.z, 1e-6) * medium.above * medium.above;
        lobes.direct += ray.weight * scattered.toward * eye.weight * (share * counted(walk, k) / projection);
        ray = Arrival(scattered.direction, ray.weight * scattered.weight);
        let down = ray.direction.z < 0.0;
        if !down && k == 0u {
            break;
        }
        let coat = select(k - 1u, k, down);
        let crossing = cross_coat(walk, coat, ray, flights);
        ray = Arrival(crossing.ray.direction, survive(crossing.ray.weight));
        lobes.indirect += crossing.joined;
        flights = crossing.flights;
        next = coat + u32(ray.direction.z < 0.0);
        // Indirect light is joined to no interface.
        passed = select(max(passed, select(0u, next, down)), COATS, crossing.is_indirect);
        if brightest(ray.weight) <= 0.0 {
            break;
        }
    }
    let at_end = walk.end.weight * counted(walk, walk.end_coat) / (PI * walk.ior * walk.ior);
    return Lobes(lobes.direct * max(toward.z, 0.0), lobes.indirect * at_end * max(toward.z, 0.0));
}
