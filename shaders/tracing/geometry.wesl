// The scene's triangles, in unit space, and finding the first that a ray meets.
//
// They are in a storage texture, which holds more than a buffer's binding must, and which software drivers read
// fastest. The nodes are in the same one, so that a step of a ray reads either with the same instructions.
//
// A mesh that is alone has one tree. With `TWO_LEVELS`, the first tree's leaves are *copies*: each is another tree with
// a transform, so that objects and instances share their triangles.

override TWO_LEVELS: bool = false;
// Whether light may pass any material.
override HAS_OPENINGS: bool = false;

// The first four texels are node 0, which leads to the root. Then come four for each triangle: a corner and the
// material; an edge and the instance; the other edge; and the three vertices. Then two for each inner node, one for
// each child: its box in sixteen bits a coordinate, and its link. Then six for each copy: the rows of the transform
// into its tree; the corner and the step of that tree's boxes, with the link to its root and its first material; and
// its number.
@group(2) @binding(0) var hierarchy: texture_storage_2d<rgba32uint, read>;
// For each material, whether light may pass it.
@group(2) @binding(8) var<storage, read> see_through: array<u32>;

// A link is a node's number, or this with the number of triangles less one in the next three bits and then the first.
// So taking `FIRST` from a leaf drops its first triangle. `NO_TRIANGLE` is a leaf with none.
const LEAF = 0x80000000u;
const FIRST = 0x0fffffffu;
const NO_TRIANGLE = 0xffffffffu;
// Only children that are both hit are stacked, so a tree may be far deeper than this.
const STACK_SIZE = 48u;
// Far more than a sound tree needs. It keeps a heap of coincident triangles from stalling the GPU.
const MOST_STEPS = 12000;
const FAR = 1e30;
// A see-through surface counts as this much nearer, so that a decal is hit before the wall that it is flush with.
const IN_FRONT = 3e-5;
// A hit's distance may lie this far outside its box, for rounding and for counting as nearer or further.
const BOX_SLACK = 1e-4;

struct Ray {
    origin: vec3f,
    direction: vec3f,
    // The last hit that it has gone through: its distance, or 0 for none, and its `hit_order`. A ray keeps its origin
    // as it passes, since a step past one triangle would also step past any other in the same plane.
    passed: f32,
    passed_order: u32,
}

struct Hit {
    triangle: u32,
    material: u32,
    // The barycentric weights of the second and the third corner.
    weights: vec2f,
    distance: f32,
    // Where the transform of its copy is, among the records of `contact.wesl`.
    copy: u32,
}

fn texel_place(index: u32) -> vec2u {
    return vec2u(index & 8191u, index >> 13u);
}

fn hierarchy_texel(index: u32) -> vec4u {
    return textureLoad(hierarchy, texel_place(index));
}

// The distance at which a ray segment enters a child's box, or `FAR`. The ray is given as the distance to a quantised
// coordinate q, which is q · scale + offset.
fn enter_box(child: vec4u, scale: vec3f, offset: vec3f, stretch: vec2f) -> f32 {
    let low = vec3f(vec3i(child.xyz & vec3u(0xffffu))) * scale + offset;
    let high = vec3f(vec3i(child.xyz >> vec3u(16u))) * scale + offset;
    let near = min(low, high);
    let far = max(low, high);
    let enters = max(max(near.x, near.y), max(near.z, stretch.x));
    return select(FAR, enters, enters <= 1.000001 * min(min(far.x, far.y), min(far.z, stretch.y)));
}

// The two barycentric weights and the distance, which is `FAR` for a miss (Möller and Trumbore 1997).
fn meet_triangle(ray: Ray, corner: vec3f, first: vec3f, second: vec3f) -> vec3f {
    // Triangles overlap by this much, so that no ray slips between two.
    const SEAM = 1e-5;
    // A back counts as this much further, so that of two faces back to back, the one toward the ray is met.
    const BEHIND = 1e-5;
    let across = cross(ray.direction, second);
    let determinant = dot(first, across);
    let apart = ray.origin - corner;
    let turned = cross(apart, first);
    let found = vec3f(dot(apart, across), dot(ray.direction, turned), dot(second, turned)) / determinant;
    let inside = min(found.x, found.y) >= -SEAM && found.x + found.y <= 1.0 + SEAM;
    let distance = select(found.z, found.z * (1.0 + BEHIND) + BEHIND, determinant < 0.0);
    return vec3f(found.xy, select(FAR, distance, inside && found.z > 0.0 && determinant != 0.0));
}

// Puts hits at one distance in an order.
fn hit_order(triangle: u32, copy: u32) -> u32 {
    return triangle + select(0u, 0x9e3779b1u * copy, TWO_LEVELS);
}

fn is_before(distance: f32, order: u32, other_distance: f32, other_order: u32) -> bool {
    return distance < other_distance || (distance == other_distance && order < other_order);
}

// A ray in the coordinates of one tree. Its direction keeps the transform's scale, so that distances stay the same.
struct Descent {
    ray: Ray,
    // As `enter_box` takes them.
    scale: vec3f,
    offset: vec3f,
    // The copy's number and its first material.
    copy: u32,
    first_material: u32,
}

// The tree's boxes count steps of `box_step` from `box_low`.
fn descend(ray: Ray, box_low: vec3f, box_step: vec3f) -> Descent {
    let inverse = 1.0 / select(ray.direction, vec3f(1e-12), abs(ray.direction) < vec3f(1e-12));
    return Descent(ray, box_step * inverse, (box_low - ray.origin) * inverse, 0u, 0u);
}

// `first` is the copy's first texel.
fn descend_copy(ray: Ray, first: u32) -> Descent {
    let rows = mat3x4f(
        bitcast<vec4f>(hierarchy_texel(first)),
        bitcast<vec4f>(hierarchy_texel(first + 1u)),
        bitcast<vec4f>(hierarchy_texel(first + 2u)),
    );
    let step_and_material = hierarchy_texel(first + 4u);
    let own = Ray(vec4f(ray.origin, 1.0) * rows, vec4f(ray.direction, 0.0) * rows, ray.passed, ray.passed_order);
    var descent = descend(own, bitcast<vec3f>(hierarchy_texel(first + 3u).xyz), bitcast<vec3f>(step_and_material.xyz));
    descent.copy = hierarchy_texel(first + 5u).x;
    descent.first_material = step_and_material.w;
    return descent;
}

// The first hit within `reach`. `box_low` and `box_step` are the first tree's. If every material is opaque, any hit
// will do for a shadow ray.
//
// Each step takes one node or one triangle, so that no ray waits for its neighbours to reach a leaf. A ray that has
// left a loop comes to no harm if it is given another turn.
fn find_hit(ray: Ray, box_low: vec3f, box_step: vec3f, reach: f32, is_shadow: bool) -> Hit {
    let top = descend(ray, box_low, box_step);
    var descent = top;
    // Whether leaves are triangles, and how much of the stack is the first tree's while the ray is in a copy.
    var has_triangles = !TWO_LEVELS;
    var outer = 0u;
    var hit = Hit(NO_TRIANGLE, 0u, vec2f(0.0), min(reach, 0.5 * FAR), 0u);
    var stretch = vec2f(max(ray.passed - BOX_SLACK * (1.0 + ray.passed), 0.0), hit.distance);
    var stack: array<u32, STACK_SIZE>;
    var stacked = 0u;
    var link = 0u;
    var steps = 0;
    loop {
        loop {
            let is_node = link < LEAF;
            let is_triangle = !is_node && link != NO_TRIANGLE && has_triangles;
            let triangle = link & FIRST;
            let at = select(select(0u, 4u * triangle, is_triangle), 2u * link, is_node);
            let left = hierarchy_texel(at);
            let right = hierarchy_texel(at + 1u);
            let below = stack[max(stacked, 1u) - 1u];
            steps++;
            let is_over = steps > MOST_STEPS || (is_shadow && !HAS_OPENINGS && hit.triangle != NO_TRIANGLE);

            let to_left = enter_box(left, descent.scale, descent.offset, stretch);
            let to_right = enter_box(right, descent.scale, descent.offset, stretch);
            let left_first = to_left <= to_right;
            let goes_on = select(link != (LEAF | triangle), min(to_left, to_right) < FAR, is_node);
            let pops = !goes_on && (is_node || is_triangle);
            let pushes = is_node && max(to_left, to_right) < FAR && stacked < STACK_SIZE - 1u;
            link = select(select(link, link - FIRST, is_triangle), select(right.w, left.w, left_first), is_node);
            link = select(link, select(NO_TRIANGLE, below, stacked > outer), pops);
            link = select(link, NO_TRIANGLE, is_over);
            stack[stacked] = select(left.w, right.w, left_first);
            stacked = select(stacked + u32(pushes) - u32(pops && stacked > outer), 0u, is_over);

            // It comes last, so that the next step's reads need not wait for it.
            if is_triangle {
                let corner = bitcast<vec3f>(left.xyz);
                let second_edge = bitcast<vec3f>(hierarchy_texel(at + 2u).xyz);
                var found = meet_triangle(descent.ray, corner, bitcast<vec3f>(right.xyz), second_edge);
                let material = descent.first_material + left.w;
                if HAS_OPENINGS {
                    if found.z < stretch.y && see_through[material] != 0u {
                        found.z = max(found.z - IN_FRONT * (1.0 + found.z), 1e-20);
                    }
                }
                let order = hit_order(triangle, descent.copy);
                let is_new = is_before(ray.passed, ray.passed_order, found.z, order);
                if is_new && is_before(found.z, order, hit.distance, hit_order(hit.triangle, hit.copy)) {
                    hit = Hit(triangle, material, found.xy, found.z, descent.copy);
                    stretch.y = found.z + BOX_SLACK * (1.0 + found.z);
                }
            }
            if link == NO_TRIANGLE || (link >= LEAF && !has_triangles) {
                break;
            }
        }
        if !TWO_LEVELS {
            break;
        }
        if has_triangles {
            descent = top;
            has_triangles = false;
            outer = 0u;
            if stacked > 0u {
                stacked--;
                link = stack[stacked];
            }
        }
        if link >= LEAF && link != NO_TRIANGLE {
            descent = descend_copy(ray, link & FIRST);
            link = hierarchy_texel((link & FIRST) + 3u).w;
            has_triangles = true;
            outer = stacked;
        }
        if link == NO_TRIANGLE {
            break;
        }
    }
    return hit;
}
