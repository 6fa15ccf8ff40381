// Pseudo-random numbers, one stream for each invocation.

var<private> random_state: u32;

// One step of PCG (O'Neill 2014).
fn random_bits() -> u32 {
    random_state = random_state * 747796405u + 2891336453u;
    let word = ((random_state >> ((random_state >> 28u) + 4u)) ^ random_state) * 277803737u;
    return (word >> 22u) ^ word;
}

// Uniform in the open interval from 0 to 1.
fn random() -> f32 {
    return (f32(random_bits() >> 9u) + 0.5) / 8388608.0;
}

// Streams differ if either number does.
fn seed_random(seed: u32, stream: u32) {
    random_state = seed;
    random_state = random_bits() + stream;
    random_state = random_bits();
}

// A number that no other pixel has.
fn pixel_stream(position: vec2f) -> u32 {
    return u32(position.x) + (u32(position.y) << 16u);
}

// The weight of a sample that was drawn with `pdf`, against another way of drawing it (Veach 1997).
fn power_heuristic(pdf: f32, other_pdf: f32) -> f32 {
    let odds = min(other_pdf / max(pdf, 1e-18), 1e18);
    return 1.0 / (1.0 + odds * odds);
}
