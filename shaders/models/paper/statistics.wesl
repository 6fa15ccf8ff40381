// The paper's tables: one coat's statistics, rebuilt from their principal components.

import package::brdf::tables::{TABLE_NODES, table_place};
import package::tables::{paper_table, table_sampler};

// 2 or 4.
override ALPHA_BASES: u32 = 4;

// The slices of the table, for each kind of scattering.
const BASES = 0;
const LOBE = 1;
const DIFFUSE = 2;
const TRANSMITTED = 3;
const PAPER_SLICES = 5;

struct Statistics {
    // T01, R̄10 and T̄10.
    transmitted: vec3f,
    returned: vec3f,
    escaped: vec3f,
    // α2+, and σ2+ over Lambert's.
    alpha: f32,
    spread: f32,
}

// `at` is counted in texels from the first one's centre.
fn read_paper(at: vec2f, slice: i32, multiple: f32) -> vec4f {
    let index = slice + PAPER_SLICES * i32(multiple);
    return textureSampleLevel(paper_table, table_sampler, (at + 0.5) / TABLE_NODES.xy, index, 0.0);
}

// What is transmitted, returned and escapes in one channel, whose τ is counted in texels.
fn read_channel(tau: f32, by_tau: vec2f, diffuse: vec4f, multiple: f32) -> vec3f {
    let terms = diffuse * read_paper(vec2f(tau, 1.0), BASES, multiple);
    let transmitted = dot(by_tau, read_paper(vec2f(tau, 0.0), BASES, multiple).xy);
    return vec3f(saturate(transmitted), clamp(terms.x + terms.y, 0.0, 0.999), saturate(terms.z + terms.w));
}

fn read_statistics(ior: f32, alpha: f32, transmittance: vec3f, cosine: f32, multiple: f32) -> Statistics {
    let place = table_place(ior, alpha, multiple).coordinates * TABLE_NODES.yz - 0.5;
    let last = TABLE_NODES.x - 1.0;
    var by_tau = vec2f(0.0);
    for (var pair = 0; pair < i32(ALPHA_BASES / 2u); pair++) {
        let coefficients = read_paper(vec2f(cosine * last, place.x), TRANSMITTED + pair, multiple);
        let terms = coefficients * read_paper(vec2f(place.y, f32(2 + pair)), BASES, multiple);
        by_tau += terms.xz + terms.yw;
    }
    let diffuse = read_paper(place.yx, DIFFUSE, multiple);
    var result: Statistics;
    let taus = transmittance * last;
    let red = read_channel(taus.r, by_tau, diffuse, multiple);
    let green = read_channel(taus.g, by_tau, diffuse, multiple);
    let blue = read_channel(taus.b, by_tau, diffuse, multiple);
    result.transmitted = vec3f(red.x, green.x, blue.x);
    result.returned = vec3f(red.y, green.y, blue.y);
    result.escaped = vec3f(red.z, green.z, blue.z);
    let lobe = read_paper(place.yx, LOBE, multiple);
    result.alpha = lobe.x;
    result.spread = min(4.0 * lobe.y, 1.0);
    return result;
}

// The integral, against the cosine, of a GGX lobe that is lit along the normal.
fn normal_lobe_energy(alpha: f32, multiple: f32) -> f32 {
    return read_paper(vec2f(alpha * (TABLE_NODES.x - 1.0), 0.0), LOBE, multiple).z;
}
