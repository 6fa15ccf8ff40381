//! The options that the window and the commands share, and what they ask of the renderer.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use glam::{DVec3, Vec3};
use renderer::{
    Background, Camera, Compare, Ground, Lighting, MOST_SUNS, MatchColor, Model, PaperLobe, Placement, Reflections,
    Route, Show, Sun, ToneMap, View,
};
use scene::{Lamp, Mesh, Overrides, Scattering, Slot, Up, limits};

use super::GpuChoice;
use super::usage::Usage;
use super::values::{background, choice, color, ground, number, point, size, sun, within};

/// What is asked of the camera, in the coordinates of the mesh's file.
#[derive(Clone)]
pub struct Viewpoint {
    eye: Option<DVec3>,
    target: Option<DVec3>,
    fov: f32,
    ortho: Option<f32>,
    roll: f32,
    /// The name or the number of one of the mesh's own, which takes the place of the rest.
    camera: Option<String>,
}

impl Viewpoint {
    /// In the world of a mesh with these bounds.
    pub fn placement(&self, mesh: &Mesh, bounds: [Vec3; 2]) -> Result<Placement, Usage> {
        let Some(wanted) = &self.camera else {
            let [eye, target] = [self.eye, self.target].map(|point| point.map(|point| (point - mesh.origin).as_vec3()));
            return Ok(Placement { eye, target, fov: self.fov, ortho: self.ortho, roll: self.roll });
        };
        let named = mesh.cameras.iter().find(|camera| camera.name == *wanted);
        let found = named.or_else(|| mesh.cameras.get(wanted.parse::<usize>().ok()?));
        found.map(|camera| Placement::through(camera, bounds, mesh.origin)).ok_or_else(|| {
            let names: Vec<&str> = mesh.cameras.iter().map(|camera| camera.name.as_str()).collect();
            Usage(match names.len() {
                0 => "--camera: the mesh has no cameras; use --eye and --target".into(),
                count => format!(
                    "--camera: the mesh has none named \"{wanted}\"; use 0 to {}, or one of {names:?}",
                    count - 1
                ),
            })
        })
    }
}

/// Whether a mesh's own lamps shine.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Lamps {
    File,
    None,
}

#[derive(Args, Clone)]
pub struct Options {
    /// Meshes (.obj, .gltf, .glb, .ply, .stl, .zip), which stand side by side, an environment (.hdr, .exr) or a material (.toml) with its saved scene
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// The mesh's material: a file, a glaze in your library, or a preset such as longquan-celadon, rust-tenmoku, oxblood or honey
    #[arg(long, value_name = "FILE|PRESET", help_heading = "Material")]
    pub material: Option<PathBuf>,
    /// Lays this material's coats over the mesh's own, whose base keeps its textures and its ρ
    #[arg(long, value_name = "FILE|PRESET", help_heading = "Material")]
    pub coat: Option<PathBuf>,
    /// The top coat's index of refraction η, 0.25 to 4
    #[arg(long, value_name = "N", allow_hyphen_values = true, value_parser = |text: &str| number(text, Slot::Ior), help_heading = "Material")]
    pub ior: Option<f32>,
    /// The top coat's GGX roughness α, 0 to 1
    #[arg(long, value_name = "N", allow_hyphen_values = true, value_parser = |text: &str| number(text, Slot::Alpha), help_heading = "Material")]
    pub alpha: Option<f32>,
    /// The top coat's roughness as the window and glTF have it, √α. The base keeps its ρ
    #[arg(long, value_name = "N", allow_hyphen_values = true, conflicts_with = "alpha", value_parser = |text: &str| within(text, 0.0, 1.0), help_heading = "Material")]
    pub roughness: Option<f32>,
    /// The base's albedo ρ: one linear number, r,g,b, or sRGB #rrggbb
    #[arg(long, value_name = "C", allow_hyphen_values = true, value_parser = |text: &str| color(text, Slot::Albedo), help_heading = "Material")]
    pub albedo: Option<Vec3>,
    /// What one crossing of the top coat lets through, τ: one linear number, r,g,b, or sRGB #rrggbb
    #[arg(long, value_name = "C", allow_hyphen_values = true, value_parser = |text: &str| color(text, Slot::Transmittance), help_heading = "Material")]
    pub transmittance: Option<Vec3>,
    /// The same as the window sets it: a base that is given by its colour keeps its ρ, so that the tint shows
    #[arg(long, value_name = "C", allow_hyphen_values = true, conflicts_with = "transmittance", value_parser = |text: &str| color(text, Slot::Transmittance), help_heading = "Material")]
    pub tint: Option<Vec3>,
    /// Solves the top coat's τ so that the material appears in this colour under even light. The base keeps its ρ
    #[arg(long, value_name = "C", allow_hyphen_values = true, conflicts_with_all = ["transmittance", "tint"], value_parser = |text: &str| color(text, Slot::Albedo), help_heading = "Material")]
    pub appear: Option<Vec3>,
    /// One microfacet bounce at each interface, or all of them
    #[arg(long, value_name = "single|multiple", help_heading = "Material")]
    pub scattering: Option<Scattering>,

    /// The shading model [default: celadon]
    #[arg(long, value_name = "NAME", ignore_case = true, help_heading = "Model", value_parser = choice::<Model>())]
    pub model: Option<Model>,
    /// Paths per pixel, or per row, for the reference and the tracer [default: 256; 4096 in eval and the window]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1 << 24), help_heading = "Model")]
    pub samples: Option<u32>,
    /// How many bases along α the paper's model uses
    #[arg(long, value_name = "N", default_value = "4", value_parser = ["2", "4"], help_heading = "Model")]
    pub bases: String,
    /// The shape of the indirect lobe in the paper's model
    #[arg(long, value_name = "SHAPE", default_value = "ggx", ignore_case = true, help_heading = "Model", value_parser = choice::<PaperLobe>())]
    pub paper_lobe: PaperLobe,
    /// Gives gltf, openpbr and weidlich-wilkie the base colour at which they have Celadon's colour under even light
    #[arg(long, help_heading = "Model")]
    pub match_color: bool,
    /// Makes Celadon's model take this route where a cheaper one would do. For this project's own tools.
    #[arg(long, hide = true, value_parser = choice::<Route>())]
    pub route: Option<Route>,
    /// A second model, shown right of a divider; the mean error against it is reported
    #[arg(long, value_name = "NAME", ignore_case = true, help_heading = "Model", value_parser = choice::<Model>())]
    pub compare: Option<Model>,
    /// Where the divider stands, from 0 at the left to 1
    #[arg(long, value_name = "X", default_value_t = 0.5, value_parser = |text: &str| within(text, 0.0, 1.0), help_heading = "Model")]
    pub divider: f32,
    /// Shows a heat map of the error against --compare or --compare-lighting, or else against the reference
    #[arg(long, help_heading = "Model")]
    pub error_map: bool,
    /// One lobe alone, or one parameter unlit
    #[arg(long, value_name = "WHAT", default_value = "shaded", ignore_case = true, help_heading = "Model", value_parser = choice::<Show>())]
    pub show: Show,

    /// How light reaches the mesh [default: local, or realtime with a ground and in the window]
    #[arg(long, value_name = "NAME", ignore_case = true, help_heading = "Lighting", value_parser = choice::<Lighting>())]
    pub lighting: Option<Lighting>,
    /// A second lighting, shown right of a divider; the mean error against it is reported
    #[arg(long, value_name = "NAME", ignore_case = true, help_heading = "Lighting", value_parser = choice::<Lighting>())]
    pub compare_lighting: Option<Lighting>,
    /// How realtime lighting finds what a glossy surface mirrors
    #[arg(long, value_name = "NAME", default_value = "traced", ignore_case = true, help_heading = "Lighting", value_parser = choice::<Reflections>())]
    pub reflections: Reflections,
    /// Filters a traced picture, as the window does
    #[arg(long, help_heading = "Lighting")]
    pub denoise: bool,
    /// The most radiance that a traced path may add after its first bounce; it removes fireflies, and loses energy
    #[arg(long, value_name = "X", value_parser = |text: &str| within(text, 1e-6, 1e12), help_heading = "Lighting")]
    pub clamp: Option<f32>,
    /// A floor at the mesh's lowest point: only its shadow, matte in a colour, or a seamless sweep [default: none; shadow in the window]
    #[arg(long, value_name = "none|shadow|C|sweep[:C]", value_parser = ground, help_heading = "Lighting")]
    pub ground: Option<Ground>,
    /// What is behind the mesh; transparent writes alpha, with the ground's shadow in it
    #[arg(long, value_name = "environment|transparent|C", default_value = "environment", value_parser = background, help_heading = "Lighting")]
    pub background: Background,

    /// The axis that points up in the mesh's file
    #[arg(long, value_name = "y|z", default_value = "y", help_heading = "Scene")]
    pub up: Up,
    /// One of a glTF's material variants, which `celadon info` lists
    #[arg(long, value_name = "NAME", help_heading = "Scene")]
    pub variant: Option<String>,
    /// A built-in mesh
    #[arg(long, value_name = "NAME", value_parser = scene::builtin::SHAPES, help_heading = "Scene")]
    pub shape: Option<String>,
    /// An equirectangular .hdr or .exr, or studio, softboxes, window, gallery, sky, white or none [default: studio]
    #[arg(long, value_name = "FILE|NAME", help_heading = "Scene")]
    pub env: Option<PathBuf>,
    /// Turns the environment about +Y
    #[arg(long, value_name = "DEG", default_value_t = 0.0, allow_hyphen_values = true, value_parser = |text: &str| within(text, -720.0, 720.0), help_heading = "Scene")]
    pub env_rotation: f32,
    /// Plain split-sum: leaves the environment's brightest parts in the prefiltered map
    #[arg(long, help_heading = "Scene")]
    pub split_sum: bool,
    /// Adds a directional light lying toward X,Y,Z, of irradiance E (default 1); up to 8 times
    #[arg(long, value_name = "X,Y,Z[,E]", allow_hyphen_values = true, value_parser = sun, help_heading = "Scene")]
    pub sun: Vec<Sun>,
    /// Adds a lamp by the keys of a material file's light, as in `kind='point', position=[1,2,3]`; up to 16 times
    #[arg(long, value_name = "KEYS", help_heading = "Scene")]
    pub light: Vec<Lamp>,
    /// Whether a glTF's own lamps shine [default: none; file in the window]
    #[arg(long, value_name = "file|none", ignore_case = true, hide_possible_values = true, help_heading = "Scene")]
    pub lamps: Option<Lamps>,

    /// The size in pixels [default: 1280x720]
    #[arg(long, value_name = "WxH", value_parser = size, help_heading = "Camera")]
    pub size: Option<[u32; 2]>,
    /// Where the camera is; by default it frames the mesh
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = point, help_heading = "Camera")]
    pub eye: Option<DVec3>,
    /// What it looks at; by default the mesh's centre
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = point, help_heading = "Camera")]
    pub target: Option<DVec3>,
    /// The vertical field of view
    #[arg(long, value_name = "DEG", default_value_t = 35.0, allow_hyphen_values = true, value_parser = |text: &str| within(text, 0.01, 179.0), help_heading = "Camera")]
    pub fov: f32,
    /// An orthographic camera that sees this many units vertically
    #[arg(long, value_name = "HEIGHT", allow_hyphen_values = true, value_parser = |text: &str| within(text, 1e-12, 1e18), help_heading = "Camera")]
    pub ortho: Option<f32>,
    /// Turns the camera anticlockwise about its line of sight
    #[arg(long, value_name = "DEG", default_value_t = 0.0, allow_hyphen_values = true, value_parser = |text: &str| within(text, -360.0, 360.0), help_heading = "Camera")]
    pub roll: f32,
    /// Looks through one of a glTF's cameras, which `celadon info` lists; they count from 0
    #[arg(long, value_name = "NAME|N", conflicts_with_all = ["eye", "target", "ortho"], help_heading = "Camera")]
    pub camera: Option<String>,
    /// In stops [default: 0, or what suits a glTF's own lamps]
    #[arg(long, value_name = "EV", allow_hyphen_values = true, value_parser = |text: &str| within(text, -40.0, 40.0), help_heading = "Camera")]
    pub exposure: Option<f32>,
    /// How radiance becomes a displayed colour
    #[arg(long, value_name = "NAME", default_value = "neutral", ignore_case = true, help_heading = "Camera", value_parser = choice::<ToneMap>())]
    pub tone_map: ToneMap,
    /// Blurs the background, 0 to 1
    #[arg(long, value_name = "X", default_value_t = 0.0, value_parser = |text: &str| within(text, 0.0, 1.0), help_heading = "Camera")]
    pub blur: f32,
    /// Turns multisampling off
    #[arg(long, help_heading = "Camera")]
    pub no_msaa: bool,

    #[command(flatten)]
    pub gpu: GpuChoice,

    /// Which of these came from a saved scene, and not from the command line.
    #[arg(skip)]
    pub saved: Vec<String>,
}

impl Options {
    pub fn overrides(&self) -> Overrides {
        let Self { ior, alpha, albedo, transmittance, scattering, .. } = *self;
        let alpha = alpha.or(self.roughness.map(|roughness| roughness * roughness));
        Overrides { ior, alpha, albedo, transmittance: transmittance.or(self.tint), scattering }
    }

    pub fn picture_size(&self) -> [u32; 2] {
        self.size.unwrap_or([1280, 720])
    }

    pub fn viewpoint(&self) -> Viewpoint {
        Viewpoint {
            eye: self.eye,
            target: self.target,
            fov: self.fov,
            ortho: self.ortho,
            roll: self.roll,
            camera: self.camera.clone(),
        }
    }

    pub fn camera(&self, mesh: &Mesh, bounds: [Vec3; 2]) -> Result<Camera, Usage> {
        let [width, height] = self.picture_size();
        Camera::placed(self.viewpoint().placement(mesh, bounds)?, bounds, width as f32 / height as f32)
            .ok_or_else(|| Usage("--eye is at the target; move one of them".into()))
    }

    /// `samples` is the command's own default for the reference.
    pub fn view(&self, samples: u32) -> Result<View, Usage> {
        if self.sun.len() > MOST_SUNS {
            return Err(Usage(format!("--sun is given {} times; use at most {MOST_SUNS}", self.sun.len())));
        }
        if self.light.len() > limits::LAMPS {
            return Err(Usage(format!("--light is given {} times; use at most {}", self.light.len(), limits::LAMPS)));
        }
        let (model, ground) = (self.model.unwrap_or(Model::Celadon), self.ground.unwrap_or(Ground::None));
        let other = self.compare.or(self.compare_lighting.map(|_| model));
        Ok(View {
            model,
            other: other.unwrap_or(Model::Reference),
            lighting: self.lighting.unwrap_or(if ground == Ground::None {
                Lighting::Local
            } else {
                Lighting::Realtime
            }),
            other_lighting: self.compare_lighting,
            reflections: self.reflections,
            refines: false,
            denoise: self.denoise,
            clamp: self.clamp,
            ground,
            background: self.background,
            compare: match (self.error_map, other) {
                (true, _) => Compare::Error,
                (false, Some(_)) => Compare::Split,
                (false, None) => Compare::Off,
            },
            divider: self.divider,
            samples: self.samples.unwrap_or(samples),
            alpha_bases: if self.bases == "2" { 2 } else { 4 },
            paper_lobe: self.paper_lobe,
            match_color: if self.match_color { MatchColor::Always } else { MatchColor::Never },
            route: self.route,
            show: self.show,
            shown_coat: 0,
            suns: self.sun.clone(),
            lamps: self.light.clone(),
            rotation: self.env_rotation,
            blur: self.blur,
            exposure: self.exposure.unwrap_or(0.0),
            tone_map: self.tone_map,
            msaa: !self.no_msaa,
        })
    }
}
