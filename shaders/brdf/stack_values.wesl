// Converting a surface's values to the released structs of `stack.wesl`.

import package::brdf::stack::{Coat, Surface, ior_ratio};
import package::brdf::values::{CoatValues, SurfaceValues};

fn stack_coat(coat: CoatValues) -> Coat {
    return Coat(coat.transmittance, coat.ior, coat.normal, coat.alpha, coat.weight, coat.blur, coat.relative);
}

// The argument of `stack_prepare`, whose struct is released and cannot gain a field.
fn stack_surface(surface: SurfaceValues) -> Surface {
    let given = surface.coats;
    let coats = array(stack_coat(given[0]), stack_coat(given[1]), stack_coat(given[2]), stack_coat(given[3]));
    let count = surface.count;
    return Surface(surface.albedo, surface.metallic, surface.normal, surface.multiple, surface.apparent, count, coats);
}

// A coat's index divided by the index above it.
fn index_ratio(coat: CoatValues, above: f32) -> f32 {
    return ior_ratio(stack_coat(coat), above);
}
