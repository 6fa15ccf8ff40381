//! What the Blender add-on needs of the tables and the presets, so that it works with no binary.

use anyhow::{Context, Result, anyhow};
use precompute::{Interface, Scattering, Tables, grid};
use scene::{Input, builtin, gltf_export};
use serde_json::{Value, json};

/// How many nodes there are along α and along the cosine. Along η, it has the tables' own from 1 up.
const ALPHAS: usize = 7;
const COSINES: usize = 9;
/// The values of τ at which R̄10 and T̄10 are given.
const TRANSMITTANCES: [f32; 3] = [1.0, 0.8, 0.3];

fn rounded(value: f32) -> f64 {
    (f64::from(value) * 1e4).round() / 1e4
}

/// For each η and α: T01 under a clear coat and the exponent of τ, at each cosine; and R̄10 and T̄10 at each τ.
fn tables() -> Value {
    let (tables, rows) = (Tables::shipped(), Tables::shipped().directional.size()[1]);
    let iors: Vec<f32> = (rows / 2..rows).step_by(2).map(|row| grid::ior_at(grid::node(row, rows))).collect();
    let alphas: Vec<f32> = (0..ALPHAS).map(|at| grid::alpha_at(grid::node(at, ALPHAS))).collect();
    // A coat's Fresnel changes fastest at a graze.
    let cosines: Vec<f32> = (0..COSINES).map(|at| grid::node(at, COSINES).powf(1.5)).collect();
    let each = |read: &dyn Fn(Interface) -> Vec<[f32; 2]>| -> Value {
        let pairs = |ior: f32, alpha: f32| -> Value {
            let own = read(Interface { ior, alpha, scattering: Scattering::Multiple });
            own.into_iter().map(|pair| json!(pair.map(rounded))).collect()
        };
        iors.iter().map(|&ior| alphas.iter().map(|&alpha| pairs(ior, alpha)).collect::<Value>()).collect()
    };
    let crossing = |own: Interface, cos: f32| [1, 2].map(|channel| tables.directional_at(own, cos)[channel]);
    let axis = |nodes: &[f32]| nodes.iter().copied().map(rounded).collect::<Value>();
    json!({
        "iors": axis(&iors), "alphas": axis(&alphas), "cosines": axis(&cosines), "transmittances": axis(&TRANSMITTANCES),
        "directional": each(&|own| cosines.iter().map(|&cos| crossing(own, cos)).collect()),
        "diffuse": each(&|own| TRANSMITTANCES.map(|tau| tables.diffuse_at(own, tau).into()).into()),
    })
}

/// A preset as our glTF extension. Its `baked` form has each pattern's mean, and no pooling.
fn preset(name: &str) -> Result<Value> {
    let material = builtin::preset(name).context("a preset is missing")?;
    let mut even = material.clone();
    for (slot, input) in even.inputs_mut().filter(|(_, input)| input.map.is_some()) {
        *input = Input::from(if slot.is_vector() { slot.default_value() } else { input.mean(slot) });
    }
    even.coats.iter_mut().for_each(|coat| coat.pooling = 0.0.into());
    gltf_export::extension_of(&material, even).map_err(|cause| anyhow!("{name}: {cause}"))
}

pub fn data(notice: &str) -> Result<Value> {
    let presets = builtin::presets().map(|(name, _)| Ok(json!([name, preset(name)?]))).collect::<Result<Value>>()?;
    Ok(json!({ "$comment": notice, "tables": tables(), "presets": presets }))
}
