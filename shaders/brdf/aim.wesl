// Where a glossy lobe reads an environment that was prefiltered with GGX for a view along the normal. The factors are
// fitted to the least error against the whole integral, under four photographed environments without their lamps.

import package::brdf::optics::Highlight;

struct CeladonAim {
    // Not normalised.
    direction: vec3f,
    // Of the prefiltered lobe that is most like it. Above 1, read the roughest.
    alpha_squared: f32,
}

// For a GGX lobe: the mirror direction, drawn toward the normal as it roughens. At a slant the lobe gets thinner.
fn celadon_aim(lobe: Highlight) -> CeladonAim {
    let smoothness = 1.0 - lobe.alpha_squared;
    let direction = lobe.normal * mix(1.0, 2.0 * lobe.cos_view, smoothness) - lobe.view * smoothness;
    return CeladonAim(direction, lobe.alpha_squared * lobe.cos_view * (1.15 + 2.6 * lobe.alpha_squared));
}

// For a reflection under other coats, whose lobe is twice this wide on the projected disc. What falls off the disc is
// trapped, so the rest lies nearer to the normal. `top` gives only the normal and the view.
fn celadon_buried_aim(top: Highlight, width: f32) -> CeladonAim {
    let cos_squared = top.cos_view * top.cos_view;
    let alpha = min(width * (1.3 - 0.3 * cos_squared), 1.0);
    let kept = 1.0 - 0.95 * alpha * alpha / (alpha + 0.35 * cos_squared);
    let cosine = sqrt(max(1.0 - kept * kept * (1.0 - cos_squared), 0.0));
    return CeladonAim(top.normal * (cosine + kept * top.cos_view) - top.view * kept, alpha * alpha);
}
