// Takes the place of `matched.wgsl` for a model that keeps its own colour.

fn indirect_gain(surface: Surface) -> vec3f {
    return vec3f(1.0);
}
