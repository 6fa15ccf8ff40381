// Shades one material's hits as the rasteriser would, from the cache and the lamps. What passes it goes on.

import package::color::channel_mean;
import package::lighting::mirrored::MirrorImage;
import package::lighting::realtime::{find_surroundings, shade_among_surfaces};
import package::material::apparent::share_beside_glass;
import package::material::glass::passing_light;
import package::material::surface::{arrive_at, read_coverage, read_emission, read_glass, read_surface};
import package::tracing::contact::touch_hit;
import package::tracing::path::{ONWARD_RAY, SHADE_DISPATCH, paths, queue, stretches, tracing};
import package::tracing::reflection::{pack_reflection, unpack_lobe, view_depth};

@group(2) @binding(10) var guides: texture_storage_2d<rgba32uint, read>;
@group(2) @binding(11) var reflections: texture_storage_2d<rgba32uint, write>;

// One ray stands for a whole lobe, so the highlights that it meets are widened by this times that lobe's α². On a flat
// surface it would be 1, and on a pot the rays also land on other normals. They are always widened by `LEAST_BLUR`,
// since a highlight that is smaller than a pixel would sparkle.
const SPREAD = 4.0;
const LEAST_BLUR = 4e-4;

@compute @workgroup_size(64)
fn shade_reflections(@builtin(global_invocation_id) id: vec3u) {
    let stretch = stretches[SHADE_DISPATCH + tracing.material];
    if id.x >= stretch.y {
        return;
    }
    let index = queue[stretch.x + id.x];
    let pixel = (vec2u(paths[index].events) >> vec2u(0u, 16u)) & vec2u(0xffffu);
    let guide = textureLoad(guides, pixel);
    let origin = bitcast<vec3f>(guide.xyz);
    let alpha = unpack_lobe(guide.w).alpha;
    let contact = touch_hit(index, paths[index].direction);
    var point = contact.point;
    let reach = distance(point.position, origin);
    point.bulge = length(contact.lift);
    point.footprint = alpha * reach;
    arrive_at(point);

    var surface = read_surface(point);
    let blur = LEAST_BLUR + SPREAD * alpha * alpha;
    surface.coats[0].blur += blur;
    surface.coats[1].blur += blur;
    surface.coats[2].blur += blur;
    surface.coats[3].blur += blur;
    let coverage = read_coverage(point);
    let lobes = shade_among_surfaces(surface, point, find_surroundings(point), MirrorImage());
    let reflected = lobes.direct + lobes.indirect * share_beside_glass(surface, read_glass(point));
    let own = (reflected + read_emission(point) * tracing.emission_scale) * coverage;
    let radiance = paths[index].radiance.rgb + paths[index].weight * own;
    let passing = passing_light(surface, point, coverage);
    let weight = paths[index].weight * passing.rgb * passing.a;
    let light = vec4f(radiance, 1.0 - channel_mean(weight));
    textureStore(reflections, pixel, pack_reflection(light, reach, view_depth(origin), guide.w));
    paths[index].radiance = light;
    paths[index].weight = weight;
    paths[index].pending &= ~select(ONWARD_RAY, 0u, passing.a > 0.0);
}
