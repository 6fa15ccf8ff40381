// How a liquid coat gathers in hollows and runs off ridges.

import package::brdf::axes::POOL_DOUBLINGS;
import package::material::object::{own_normal, own_position};
import package::material::point::Point;
import package::tables::table_sampler;

// The object's smoothed mean curvature vector, at most 1 long. It is centred in the object's own space.
@group(1) @binding(17) var curvature_map: texture_3d<f32>;

const CURVATURE_CELL = 2.0 / 96.0;
// How often the thickness halves on the sharpest ridge. It was chosen by eye.
const RIDGE_HALVINGS = 6.0;

// The factor on the thickness of a coat that pools by this amount.
fn pooled_thickness(amount: f32, point: Point) -> f32 {
    let at = 0.5 + own_position(point) / (CURVATURE_CELL * vec3f(textureDimensions(curvature_map)));
    let hollow = dot(textureSampleLevel(curvature_map, table_sampler, at, 0.0).xyz, own_normal(point));
    // The slope is continuous, so that nothing marks where the curvature changes its sign.
    let ridge = min(hollow, 0.0);
    return exp2(amount * (POOL_DOUBLINGS * hollow - (RIDGE_HALVINGS - POOL_DOUBLINGS) * ridge * ridge));
}
