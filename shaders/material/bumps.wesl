// A normal map's mip levels keep, in their alpha, how much the normals that each texel stands for vary.

// The variance is that of red and green together, whose root is at most 1 over this.
const DEVIATION_SCALE = 1.4;

fn variance_from_alpha(alpha: f32) -> f32 {
    let deviation = (1.0 - alpha) / DEVIATION_SCALE;
    return deviation * deviation;
}

fn alpha_from_variance(variance: f32) -> f32 {
    return 1.0 - DEVIATION_SCALE * sqrt(max(variance, 0.0));
}
