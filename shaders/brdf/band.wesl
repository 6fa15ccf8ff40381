// The light that coats trap over anisotropic metal.
//
// Over isotropic metal it leaves in every direction. Over brushed metal each bounce turns it far along the tangent and
// little across it, so it leaves in a *band* of the projected disc: even along the tangent, and about the mirror
// direction across it.

import package::brdf::aim::CeladonAim;
import package::brdf::buried::{BuriedShape, buried_width};
import package::brdf::lobes::GlossyLobe;
import package::brdf::optics::{PI, TINY};

struct Band {
    // The unit vector across the tangent, or zero where the metal is isotropic.
    across: vec3f,
    // One over its squared width on the disc. At zero it fills the disc.
    sharpness: f32,
}

// The light is turned across the tangent about twice as far as in one bounce. It stays longer, and so spreads
// further, where the metal is smooth along the tangent too. That is the second term, whose factor is set by hand.
fn band_of(shape: BuriedShape, stretch: vec3f) -> Band {
    // The width must not depend on the view, or the lobe would not be reciprocal.
    var typical = shape;
    typical.highlight.cos_view = 0.7;
    let width = buried_width(typical, 0.7);
    let excess = dot(stretch, stretch) * width.x * width.x;
    let ratio = sqrt(width.y / (width.y + excess + TINY));
    let narrowness = (1.0 - ratio * ratio) / (4.0 * sqrt(width.y) + 0.5 * ratio + TINY);
    let across = cross(shape.highlight.normal, stretch);
    return Band(across * inverseSqrt(dot(across, across) + TINY), narrowness * narrowness);
}

// The factor on an even lobe. Its profile is the marginal of GGX, and its mean over the disc is near 1.
fn band_factor(band: Band, view: vec3f, light: vec3f) -> f32 {
    let sides = vec2f(dot(band.across, light), dot(band.across, view));
    let offset = sides.x + sides.y;
    let profile = inverseSqrt(1.0 + offset * offset * band.sharpness);
    let chord_squared = 1.02 - 0.5 * dot(sides, sides);
    return profile * profile * profile * sqrt(1.0 + (PI * PI / 16.0) * band.sharpness / chord_squared);
}

// Draws an even lobe into a band, whose reads of an environment lie along its middle.
fn banded_lobe(lobe: GlossyLobe, band: Band) -> GlossyLobe {
    let kept = band.sharpness / (band.sharpness + 1.0);
    let side = -kept * dot(band.across, lobe.shape.view);
    let chord = sqrt(max(1.0 - side * side, 0.0));
    let alpha_squared = 1.0 / (1.0 + 3.0 * band.sharpness);
    var banded = lobe;
    banded.aim = CeladonAim(side * band.across + chord * lobe.shape.normal, alpha_squared);
    banded.is_stretched = true;
    banded.is_band = true;
    banded.band_reach = cross(band.across, lobe.shape.normal) * (kept * chord);
    return banded;
}
