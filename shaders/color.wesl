// Numbers that stand for a whole colour.

fn brightest(color: vec3f) -> f32 {
    return max(color.r, max(color.g, color.b));
}

fn channel_mean(color: vec3f) -> f32 {
    return (color.r + color.g + color.b) / 3.0;
}
