//! The command line.

mod gpu_choice;
mod options;
mod reading;
pub mod saved_scene;
pub(crate) mod usage;
mod values;

use std::path::PathBuf;

use clap::{Parser, Subcommand, ValueEnum};
use scene::gltf_export::Format;

pub use self::gpu_choice::GpuChoice;
pub use self::options::{Lamps, Options, Viewpoint};
pub use self::reading::read;
pub use self::usage::Usage;
pub use self::values::{LARGEST_SIDE, color, number};
use crate::output::MOST_FRAMES;
use crate::tiles::Series;

const EXAMPLES: &str = "\
Examples:
  celadon                                         open the window on a glazed vase
  celadon selftest                                check this GPU, and print a report
  celadon teapot.obj room.hdr --material oxblood  your mesh and light, in a preset
  celadon truck.glb --coat clear-varnish          a varnish over the mesh's own textures
  celadon render saved.toml --turntable 72 -o loop.gif
  celadon render mug.glb -o mug.png --size 1920x1080
  celadon render --shape sphere --compare reference -o split.png
  celadon render cup.obj --lighting traced --denoise --ground shadow -o cup.png
  celadon render shot.glb --lamps file --camera 0 --lighting realtime -o shot.png
  celadon render --material jun --vary thickness=0.3:2 -o tiles.png
  celadon eval rows.csv --ior 1.6 --alpha 0.2     the BRDF as numbers
  celadon bench --json                            GPU time for each model
  celadon convert jar.obj --material honey -o jar.glb
  celadon export --lang hlsl -o shaders           take the model to your engine";

/// Real-time shading of glazed ceramics, lacquer, varnish and plastic. With no command, opens the window.
#[derive(Parser)]
#[command(name = "celadon", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true, args_override_self = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Subcommand)]
pub enum Command {
    /// Renders a picture with no window
    Render {
        /// Where to write it: .png is tone-mapped sRGB, .exr is linear radiance with coverage in alpha
        #[arg(short, long, value_name = "OUT")]
        output: PathBuf,
        /// This many frames, once round the mesh: one .gif or .apng that loops, or numbered .png or .exr files
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(MOST_FRAMES)))]
        turntable: Option<u32>,
        /// Makes a sheet of N test tiles (default 5) that vary one parameter; given twice, a second varies downward
        #[arg(long, value_name = "KEY=FROM:TO[:N]", conflicts_with = "turntable", value_parser = values::series)]
        vary: Vec<Series>,
        #[command(flatten)]
        options: Options,
    },
    /// Describes a mesh, an environment, a texture or a material; needs no GPU
    Info {
        /// The file, or the name of a preset
        file: PathBuf,
        /// Prints JSON
        #[arg(long)]
        json: bool,
    },
    /// Evaluates the BRDF with the shipped shaders, for each row of a CSV file
    Eval {
        /// Columns cos_in, cos_out, phi, and optionally ior, alpha, albedo, transmittance, scattering; - is stdin
        #[arg(value_name = "ROWS.csv")]
        rows: PathBuf,
        #[command(flatten)]
        options: Options,
    },
    /// Times each real-time model on the GPU; with no mesh, every pixel is shaded
    Bench {
        /// Prints JSON
        #[arg(long)]
        json: bool,
        /// Also measures what each further directional light costs
        #[arg(long)]
        per_light: bool,
        /// Timed frames for each model
        #[arg(long, default_value_t = 21, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
        frames: u32,
        #[command(flatten)]
        options: Options,
    },
    /// Writes the mesh in its materials as glTF: the nearest plain one for any program, and the exact one for ours
    Convert {
        /// Where to write it: .glb, or .gltf with everything embedded
        #[arg(short, long, value_name = "OUT")]
        output: PathBuf,
        /// The side of baked textures, from 16 to 4096 texels [default: what each one's detail needs]
        #[arg(long, value_name = "N", value_parser = values::baked_side)]
        bake_size: Option<usize>,
        /// How baked textures are stored. `auto` is JPEG, or PNG where that is small; `webp` needs a glTF extension
        #[arg(long, value_name = "FORMAT", default_value = "auto", ignore_case = true, value_parser = values::choice::<Format>())]
        bake_format: Format,
        /// Drops the images, materials and data of a glTF that nothing uses any more, and renumbers the rest
        #[arg(long)]
        prune: bool,
        #[command(flatten)]
        options: Options,
    },
    /// Writes shaders, tables and an example for another engine
    Export {
        /// The shading language
        #[arg(long, ignore_case = true)]
        lang: Language,
        /// Adds the cheapest route, solved for this material's untextured coats
        #[arg(long, value_name = "FILE|PRESET")]
        material: Option<PathBuf>,
        /// The folder to write into
        #[arg(short, long, value_name = "DIR")]
        output: PathBuf,
    },
    /// Checks this GPU's results against the CPU's, and prints a report to paste; exits with 1 if any is wrong
    Selftest {
        /// Runs only the checks whose lines hold this text
        #[arg(long, value_name = "TEXT")]
        only: Option<String>,
        #[command(flatten)]
        gpu: GpuChoice,
    },
    /// Lists the GPUs that --adapter and --backend choose among
    Adapters,
    /// Prints completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Writes the manual pages
    Manual {
        /// The folder to write into
        #[arg(short, long, value_name = "DIR")]
        output: PathBuf,
    },
    /// Prints, as JSON, the shader that `bench` would draw with. For this project's own tools.
    #[command(hide = true)]
    Shader {
        #[command(flatten)]
        options: Options,
    },
    /// Prints, as JSON by name, every kind of shader that can be built. For this project's own tools.
    #[command(hide = true)]
    Shaders,
    /// Runs a command for each line of standard input, on one device. For this project's own tests.
    #[command(hide = true)]
    Batch,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Language {
    Wgsl,
    Glsl,
    Hlsl,
    Msl,
}

impl From<Language> for export::Language {
    fn from(language: Language) -> Self {
        match language {
            Language::Wgsl => Self::Wgsl,
            Language::Glsl => Self::Glsl,
            Language::Hlsl => Self::Hlsl,
            Language::Msl => Self::Msl,
        }
    }
}

/// The known word that is most like this one, and how alike they are from 0 to 1.
fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> (&'a str, f64) {
    let rated = known.into_iter().map(|known| (known, strsim::jaro_winkler(&word.to_lowercase(), known)));
    rated.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
}
