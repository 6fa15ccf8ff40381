//! The shaders are embedded as a folder, whose changes cargo would not see by itself.

fn main() {
    println!("cargo::rerun-if-changed=../../shaders");
}
