//! Compiling the solver to WebAssembly for the plugins, and writing the other generated files.

use crate::commands::{Outcome, cargo, root, run, target};
use crate::wasm::{TARGET, cargo_for_wasm};

pub fn generate() -> Outcome {
    run(cargo("run --locked --package generate").current_dir(root()))
}

pub fn build() -> Outcome {
    let folder = target().join("solver");
    run(&mut cargo_for_wasm("build --package solver-module --profile wasm", &folder)?)?;
    let module = std::fs::read(folder.join(TARGET).join("wasm/solver_module.wasm"))?;
    std::fs::write(root().join("plugins/mitsuba/src/celadon_mitsuba/solver.wasm"), module)?;
    generate()
}
