//! The chores that need the project's own code. `cargo xtask` runs this, with `CELADON` set to the built viewer.

mod bake;
mod cost;
mod exports;
mod figures;
mod finishes;
mod frames;
mod glaze;
mod lamps;
mod peers;
mod pieces;
mod places;
mod portability;
mod rays;
mod site;

use std::path::PathBuf;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Bakes assets/tables again
    Bake,
    /// Redraws docs/figures, or prints the table of errors
    Figures {
        /// Only these
        #[arg(value_enum)]
        parts: Vec<figures::Part>,
    },
    /// Counts each model's instructions with AMD's compiler, and times solving a stack
    Cost {
        /// Also times the same cases with `celadon bench`
        #[arg(long)]
        bench: bool,
    },
    /// Counts and times what pooling and each pattern add to a frame
    Glaze,
    /// Counts and times what each kind of lamp costs, beside glTF's model under the same lamp
    Lamps,
    /// Times zones and dragging one of many objects, and measures the memory of many instances
    Pieces,
    /// Measures the size of `convert`'s files, and times unwrapping and baking a million triangles
    Exports,
    /// Counts and times what haze, anisotropy and a film add to a frame, and times solving a haze
    Finishes,
    /// Times whole jobs beside f3d and assimp
    Peers {
        /// A glTF file to draw, in place of the generated one
        #[arg(long)]
        gltf: Option<PathBuf>,
        /// An environment to draw it under, in place of the generated one
        #[arg(long)]
        hdr: Option<PathBuf>,
    },
    /// Times real-time light, building a BVH, and the tracer beside Mitsuba's
    Rays {
        /// Only these
        #[arg(value_enum)]
        parts: Vec<rays::Part>,
    },
    /// Counts the window's submissions, waits and memory at 4K, and times its start and a drag
    Frames {
        /// Only these
        #[arg(value_enum)]
        parts: Vec<frames::Part>,
    },
    /// Times the first picture in Chromium beside the desktop's
    Site {
        /// Where the site is served
        #[arg(default_value = "http://127.0.0.1:8417/")]
        address: String,
    },
    /// Puts every shader through Tint, FXC and DXC
    Portability {
        /// Gives FXC and DXC only the shaders whose names hold one of these
        only: Vec<String>,
    },
    /// Compiles one shader for `cost`, in a process that sees only the Radeon driver
    #[command(hide = true)]
    Compile { shader: PathBuf },
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Bake => bake::run(),
        Task::Figures { parts } => figures::run(&parts),
        Task::Cost { bench } => cost::run(bench),
        Task::Glaze => glaze::run(),
        Task::Lamps => lamps::run(),
        Task::Pieces => pieces::run(),
        Task::Exports => exports::run(),
        Task::Finishes => finishes::run(),
        Task::Peers { gltf, hdr } => peers::run(gltf, hdr),
        Task::Rays { parts } => rays::run(&parts),
        Task::Site { address } => site::run(&address),
        Task::Frames { parts } => frames::run(&parts),
        Task::Portability { only } => portability::run(&only),
        Task::Compile { shader } => cost::compile(&shader),
    }
}
