//! The solver as a WebAssembly module with no imports, which the plugins run. `cargo xtask solver` builds it.
//!
//! A host calls `request(length)`, writes that many bytes of JSON at the address that it returns, and calls `answer()`.
//! That returns the address of two little-endian `u32` lengths, which are followed by those numbers of bytes: first
//! JSON and then texels. The answer has `error` if the request is wrong.
//!
//! `{"table": NAME}` gives a baked table's `size` and its texels as half floats. Any other request is a material:
//!
//! | key | holds |
//! |---|---|
//! | `base`, and each of `coats` | For each parameter's key: `mean`, and `range` and `differentiated` if they apply. A coat may also be `relative` or `perceptual`. |
//! | `scattering` | `"single"`, or else multiple. |
//! | `want` | `"plan"` for the route alone, `"means"` to add what its mean coats do, and `"all"` to add its solution. |
//! | `half` | Whether texels are half floats, and not `f32`. |

use std::cell::RefCell;

use glam::{Vec3, Vec4};
use precompute::parameters::{MOST_COATS, Slot};
use precompute::solver::{self, Axis, CoatDescription, Description, MeanResponse, Solution, Values};
use precompute::{Response, Scattering};
use serde_json::{Value, json};

fn values(part: &Value, slot: Slot) -> Values {
    let given = &part[slot.key()];
    let number = |value: &Value| value.as_f64().map_or(f32::NAN, |number| number as f32);
    let mean = Vec3::from_array([0, 1, 2].map(|channel| number(&given["mean"][channel])));
    let range = given["range"].is_array().then(|| [0, 1].map(|end| number(&given["range"][end])));
    Values { mean, range, differentiated: given["differentiated"] == true }.clamped(slot)
}

fn description(request: &Value) -> Result<Description, String> {
    let coat = |coat: &Value| CoatDescription {
        values: Slot::COAT.map(|slot| values(coat, slot)),
        relative: coat["relative"] == true,
        perceptual: coat["perceptual"] == true,
    };
    let coats: Vec<_> = request["coats"].as_array().into_iter().flatten().map(coat).collect();
    if !(1..=MOST_COATS).contains(&coats.len()) {
        return Err(format!("there are {} coats; use one to four", coats.len()));
    }
    let scattering = if request["scattering"] == "single" { Scattering::Single } else { Scattering::Multiple };
    Ok(Description { base: Slot::BASE.map(|slot| values(&request["base"], slot)), coats, scattering })
}

/// A uniform struct as a list of `vec4`s.
fn vectors(uniform: impl bytemuck::Pod) -> Vec<[f32; 4]> {
    bytemuck::pod_collect_to_vec(&[uniform])
}

/// The perceptual roughness at which a prefiltered environment is most like the kernel T01(μ) μ that the base gathers
/// light with. At 1 the prefilter's lobe is the cosine. GGX has long tails, so the best match has a smaller mean cosine
/// than the kernel: the two factors are fitted for the least error under a point light and under photographed rooms.
fn gathering_level(mean: &MeanResponse) -> f32 {
    let excess = (mean.mean_cos() - 2.0 / 3.0).max(0.0);
    1.0 - excess.sqrt() * (0.8 + 0.7 * excess)
}

fn material(request: &Value) -> Result<(Value, Vec<u8>), String> {
    let plan = description(request)?.plan().for_library();
    let (traits, recipe) = (plan.traits, &plan.recipe);
    let axis = |axis: &Axis| {
        let Axis { coat, slot, rule, range, .. } = *axis;
        let warp = <&str>::from(rule.warp);
        json!({ "coat": coat, "key": slot.key(), "place": axis.place(), "nodes": rule.nodes, "warp": warp, "range": range, "span": axis.span() })
    };
    let mut answer = json!({
        "route": <&str>::from(traits.route()),
        "traits": traits.bits(),
        "lobes": traits.lobes(),
        "exposed": traits.exposed(),
        "finishes": traits.finishes,
        "axes": recipe.axes.iter().map(axis).collect::<Value>(),
        "iorBelowOne": traits.ior_below_one,
        "leastIor": recipe.layers.iter().map(solver::Layer::ior).fold(f32::MAX, f32::min),
    });
    if request["want"] != "plan" {
        let mean = MeanResponse::new(&recipe.layers, recipe.scattering);
        answer["coloring"] = json!([mean.round_trip.to_array(), mean.returned.to_array(), mean.haze.to_array()]);
        answer["gathering"] = gathering_level(&mean).into();
    }
    let (constants, width, texels) = match if request["want"] == "all" { plan.solve() } else { Solution::None } {
        Solution::None => return Ok((answer, Vec::new())),
        Solution::Collapsed(solved) => {
            let constants = json!({ "stack": vectors(solved.uniform()), "fit": vectors(solved.fit()) });
            (constants, Response::SAMPLES, solved.rows().concat())
        }
        Solution::Tabulated(solved) => {
            // The struct starts with its axes, and ends with three rational functions and its places.
            let all = vectors(solved.uniform);
            let axes: Vec<_> = recipe.axes.iter().map(|axis| all[axis.place()]).collect();
            let constants = json!({ "axes": axes, "gains": all[all.len() - 10..][..9], "places": all.last() });
            (constants, solved.width, solved.texels)
        }
    };
    (answer["constants"], answer["size"]) = (constants, json!([width, texels.len() / width]));
    let bytes = match request["half"] == true {
        true => precompute::Table::from_texels(width, &texels).bytes().to_vec(),
        false => bytemuck::cast_slice::<Vec4, u8>(&texels).to_vec(),
    };
    Ok((answer, bytes))
}

/// Answers a request, with JSON and texels.
pub fn respond(request: &[u8]) -> (Value, Vec<u8>) {
    let answer = |request: Value| match request["table"].as_str().map(solver::table) {
        None => material(&request),
        Some(Some(table)) => Ok((json!({ "size": table.size() }), table.bytes().to_vec())),
        Some(None) => Err(format!("there is no table {}", request["table"])),
    };
    let answer = serde_json::from_slice(request).map_err(|error| error.to_string()).and_then(answer);
    answer.unwrap_or_else(|error| (json!({ "error": error }), Vec::new()))
}

thread_local! {
    /// Holds a request, and then its answer.
    static BUFFER: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

/// Makes room for a request of this many bytes, and returns its address.
#[allow(unsafe_code, reason = "the module exports it by name")]
#[unsafe(no_mangle)]
pub extern "C" fn request(length: usize) -> *mut u8 {
    BUFFER.set(vec![0; length]);
    BUFFER.with_borrow_mut(Vec::as_mut_ptr)
}

/// Answers that request, and returns the answer's address. It is valid until the next request.
#[allow(unsafe_code, reason = "the module exports it by name")]
#[unsafe(no_mangle)]
pub extern "C" fn answer() -> *const u8 {
    let (json, texels) = respond(&BUFFER.take());
    let json = json.to_string().into_bytes();
    let lengths = [json.len(), texels.len()].map(|length| (length as u32).to_le_bytes());
    BUFFER.set([lengths.as_flattened(), &json, &texels].concat());
    BUFFER.with_borrow(Vec::as_ptr)
}
