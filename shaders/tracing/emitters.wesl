// Drawing a point on the emissive triangles, by their power.

import package::random::unit_interval;

struct Emitter {
    corner: vec3f,
    // The chance of all before this one, as a fraction of 2³². A further entry ends the list.
    below: u32,
    first_edge: vec3f,
    // The pdf of its points by area.
    density: f32,
    second_edge: vec3f,
}

@group(2) @binding(12) var<storage, read> emitters: array<Emitter>;

struct EmitterSample {
    direction: vec3f,
    distance: f32,
    pdf: f32,
}

// Takes a pdf by area to one by solid angle.
fn emitter_pdf(density: f32, distance: f32, cosine: f32) -> f32 {
    return density * distance * distance / max(abs(cosine), 1e-6);
}

fn sample_emitters(position: vec3f, bits: vec2u) -> EmitterSample {
    let number = min(bits.x, 0xfffffffeu);
    var first = 0u;
    var last = arrayLength(&emitters) - 2u;
    for (var step = 0; step < 32 && first < last; step++) {
        let middle = (first + last + 1u) / 2u;
        let is_beyond = emitters[middle].below > number;
        first = select(middle, first, is_beyond);
        last = select(last, middle - 1u, is_beyond);
    }
    let own = emitters[first];
    let down = sqrt(f32(number - own.below) / f32(emitters[first + 1u].below - own.below));
    let toward = own.corner + down * mix(own.first_edge, own.second_edge, unit_interval(bits.y)) - position;
    let distance = length(toward) + 1e-12;
    let cosine = dot(toward / distance, normalize(cross(own.first_edge, own.second_edge)));
    return EmitterSample(toward / distance, distance, emitter_pdf(own.density, distance, cosine));
}
