// Pseudo-random numbers, one stream for each invocation.

var<private> random_state: u32;

// One step of PCG (O'Neill 2014).
fn random_bits() -> u32 {
    random_state = random_state * 747796405u + 2891336453u;
    return scramble_bits(random_state);
}

// PCG's output function, which also serves as a hash.
fn scramble_bits(state: u32) -> u32 {
    let word = ((state >> ((state >> 28u) + 4u)) ^ state) * 277803737u;
    return (word >> 22u) ^ word;
}

// Bits as a number in the open interval from 0 to 1.
fn unit_interval(bits: u32) -> f32 {
    return (f32(i32(bits >> 9u)) + 0.5) / 8388608.0;
}

fn random() -> f32 {
    return unit_interval(random_bits());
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
