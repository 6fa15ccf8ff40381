// A material's values at one point of a surface. Later versions may add fields to these structs, in which zero will
// mean that the new feature is off. So declare one with `var` and set its fields by name.

// One coat at one point.
struct CoatValues {
    // τ, already raised to the coat's thickness.
    transmittance: vec3f,
    // η over the outside, or with `relative` over whatever lies above.
    ior: f32,
    normal: vec3f,
    alpha: f32,
    // The share of the surface that it covers.
    weight: f32,
    // Added to α² in its highlight, for specular anti-aliasing.
    blur: f32,
    relative: bool,
    // The scattering optical depth, already multiplied by the coat's thickness, and Henyey and Greenstein's g.
    haze: vec3f,
    haze_g: f32,
    // From 0 to 1, and the direction that it stretches the highlight along. That need not be normalised.
    anisotropy: f32,
    tangent: vec3f,
    // A thin film on top: its thickness in nanometres, its index over the outside, and the share that it covers.
    film_thickness: f32,
    film_ior: f32,
    film_weight: f32,
}

// A whole material at one point.
struct SurfaceValues {
    albedo: vec3f,
    metallic: f32,
    normal: vec3f,
    // 1 for multiple scattering between microfacets, and 0 for single.
    multiple: f32,
    // Whether `albedo` is the colour to appear, and not ρ.
    apparent: bool,
    // How many coats there are, from the top down.
    count: u32,
    coats: array<CoatValues, 4>,
}
