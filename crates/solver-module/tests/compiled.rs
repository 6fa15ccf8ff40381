//! The compiled module in the plugins must answer as today's source does. Its bytes differ from one compiler to the
//! next, so only its answers can show that it is stale.
#![allow(clippy::unwrap_used)]

use base64::Engine;
use precompute::parameters::Slot;
use serde_json::{Value, json};

const MODULE: &[u8] = include_bytes!("../../../plugins/mitsuba/src/celadon_mitsuba/solver.wasm");
const STALE: &str = "the compiled solver is stale; run `cargo xtask solver`";

fn compiled() -> impl FnMut(&[u8]) -> (Value, Vec<u8>) {
    let engine = wasmi::Engine::default();
    let (module, mut store) = (wasmi::Module::new(&engine, MODULE).unwrap(), wasmi::Store::new(&engine, ()));
    let instance = wasmi::Instance::new(&mut store, &module, &[]).unwrap();
    move |request| {
        let memory = instance.get_memory(&store, "memory").unwrap();
        let make_room = instance.get_typed_func::<u32, u32>(&store, "request").unwrap();
        let address = make_room.call(&mut store, request.len() as u32).unwrap();
        memory.write(&mut store, address as usize, request).unwrap();
        let address = instance.get_typed_func::<(), u32>(&store, "answer").unwrap().call(&mut store, ()).unwrap();
        let (lengths, rest) = memory.data(&store)[address as usize..].split_at(8);
        let [json, texels] = bytemuck::pod_read_unaligned::<[u32; 2]>(lengths).map(|length| length as usize);
        (serde_json::from_slice(&rest[..json]).unwrap(), rest[json..][..texels].to_vec())
    }
}

/// The two builds have different maths libraries, so they round differently.
fn is_near(a: f64, b: f64) -> bool {
    (a - b).abs() <= 2e-3 * b.abs() + 1e-4
}

fn agree(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Array(a), Value::Array(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| agree(a, b)),
        (Value::Object(a), Value::Object(b)) => a.keys().eq(b.keys()) && a.iter().all(|(key, a)| agree(a, &b[key])),
        _ if a.is_f64() && b.is_f64() => is_near(a.as_f64().unwrap(), b.as_f64().unwrap()),
        _ => a == b,
    }
}

#[test]
fn the_compiled_module_answers_as_the_source_does() {
    let (mut rng, mut compiled) = (fastrand::Rng::with_seed(5), compiled());
    // Every parameter in the list gets a value that is not its default, so a new one is covered as soon as it is added.
    let mut part = |slots: &[Slot], varying: Option<Slot>, whole: bool| -> Value {
        let input = |slot: &Slot| {
            let [least, most] = if *slot == Slot::Ior { [1.2, 2.2] } else { slot.row().range };
            let mean = [(); 3].map(|()| least + (most.min(least + 2.0) - least) * (0.2 + 0.6 * rng.f32()));
            let range = (varying == Some(*slot)).then(|| [0.9 * mean[0], 1.1 * mean[0]]);
            (slot.key(), json!({ "mean": mean, "range": range }))
        };
        let forces_a_table = |slot: &Slot| matches!(slot, Slot::Weight | Slot::Pooling | Slot::Metallic);
        // A haze is slow to solve in the interpreter, so it is left out of the tables that it has no axis in.
        let is_spared =
            |slot: &Slot| *slot == Slot::Haze && !matches!(varying, None | Some(Slot::Haze | Slot::Thickness));
        slots.iter().filter(|slot| !(is_spared(slot) || whole && forces_a_table(slot))).map(input).collect()
    };
    let mut requests = vec![json!({ "coats": [] }), json!({ "coats": [{}], "scattering": "single", "want": "all" })];
    requests.push(json!({ "coats": [part(&Slot::COAT, None, true), part(&Slot::COAT, None, true)], "want": "all" }));
    let base = part(&Slot::BASE, Some(Slot::Albedo), false);
    requests.push(
        json!({ "base": base, "coats": [{ "weight": { "mean": [0.6], "differentiated": true } }, {}], "want": "all" }),
    );
    for slot in Slot::COAT {
        let (top, lower) = (part(&Slot::COAT, Some(slot), true), part(&Slot::COAT, Some(slot), false));
        requests.push(json!({ "coats": [top, lower], "want": "means" }));
        requests.push(json!({ "coats": [lower], "want": "all" }));
    }
    for request in requests.iter().map(Value::to_string) {
        let [(ours, our_texels), (theirs, their_texels)] =
            [solver_module::respond(request.as_bytes()), compiled(request.as_bytes())];
        assert!(agree(&ours, &theirs), "{STALE}\n{request}\n{ours}\n{theirs}");
        let [ours, theirs] = [our_texels, their_texels].map(|bytes| bytemuck::pod_collect_to_vec::<u8, f32>(&bytes));
        let all_near = ours.iter().zip(&theirs).all(|(&a, &b)| is_near(a.into(), b.into()));
        assert!(ours.len() == theirs.len() && all_near, "{STALE}\n{request}");
    }
    for name in ["directional", "diffuse", "schlick"] {
        let request = json!({ "table": name }).to_string().into_bytes();
        assert!(solver_module::respond(&request) == compiled(&request), "{STALE}");
    }
}

#[test]
fn both_plugins_have_the_same_module_and_it_names_no_machine() {
    let text = base64::engine::general_purpose::STANDARD.encode(MODULE);
    let is_same = include_str!("../../../plugins/three/src/generated/solver.ts").contains(&text);
    assert!(is_same, "the plugins' solvers differ; run `cargo xtask solver`");
    for path in ["/registry/", "/home/", "/root/", "/Users/"] {
        assert!(!MODULE.windows(path.len()).any(|bytes| bytes == path.as_bytes()), "the module has {path}");
    }
}
