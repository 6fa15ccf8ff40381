// Sobol's first two dimensions, shuffled and Owen-scrambled by hashing (Burley 2020). Each pair of dimensions that a
// path uses has a seed of its own.

// Laine and Karras's (2011) permutation, in which each bit depends only on those below it.
fn permute_upward(bits: u32, seed: u32) -> u32 {
    var x = bits + seed;
    x ^= x * 0x6c50b47cu;
    x ^= x * 0xb82f1e52u;
    x ^= x * 0xc7afe638u;
    return x ^ (x * 0x8d22f6e6u);
}

// Point `index` of the sequence, as fractions of 2³². The three seeds must be unrelated.
fn sobol_bits(index: u32, seeds: vec3u) -> vec2u {
    let first = reverseBits(permute_upward(reverseBits(index), seeds.z));
    // The second dimension's matrix is Pascal's triangle modulo 2, which factors into five shifts.
    var second = first ^ (first >> 16u);
    second ^= (second >> 8u) & 0x00ff00ffu;
    second ^= (second >> 4u) & 0x0f0f0f0fu;
    second ^= (second >> 2u) & 0x33333333u;
    second ^= (second >> 1u) & 0x55555555u;
    return reverseBits(vec2u(permute_upward(first, seeds.x), permute_upward(second, seeds.y)));
}
