//! From the command line's names to a mesh, an environment and materials.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use glam::{DVec3, Vec3};
use renderer::material::{hold_albedo, lay_coats, unshown_finishes};
use renderer::{Choice, Model};
use scene::files::{self, Kind};
use scene::{Environment, Finish, Material, MaterialFile, Mesh, Origin, Overrides, Up, builtin};

use crate::cli::{Options, Usage};
use crate::terminal;

/// A file, or something built in.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Named {
    File(PathBuf),
    Builtin(String),
}

impl Named {
    /// A word with no extension and no folder is the name of something built in.
    pub fn new(path: &Path) -> Self {
        if files::is_bare(path) { Self::Builtin(files::name(path)) } else { Self::File(path.to_owned()) }
    }

    pub fn label(&self) -> String {
        match self {
            Self::File(path) => files::name(path),
            Self::Builtin(name) => name.clone(),
        }
    }

    pub fn path(&self) -> Option<&Path> {
        if let Self::File(path) = self { Some(path) } else { None }
    }
}

/// What the command line names.
#[derive(Clone)]
pub struct Inputs {
    /// With none, the opening scene.
    pub mesh: Option<Named>,
    pub environment: Named,
    pub material: Option<Named>,
    pub changes: Changes,
}

/// What options do to whatever materials the mesh then has.
#[derive(Clone, Default, PartialEq)]
pub struct Changes {
    coat: Option<Named>,
    overrides: Overrides,
    /// Whether the base keeps its ρ through the overrides, as it does in the window.
    holds_albedo: bool,
}

impl Changes {
    /// To materials of these names.
    pub fn apply<'a>(&self, materials: impl IntoIterator<Item = (&'a str, &'a mut Material)>) -> Result<()> {
        let coats = material(self.coat.as_ref())?;
        for (name, material) in materials {
            coat(material, name, &coats)?;
            if self.holds_albedo {
                hold_albedo(material);
            }
            if self.overrides != Overrides::default() {
                self.overrides.apply(material);
                material.check().map_err(|cause| Usage(format!("with --ior, {cause}")))?;
            }
        }
        Ok(())
    }
}

impl Inputs {
    pub fn new(options: &Options) -> Result<Self> {
        let mut mesh = options.shape.clone().map(Named::Builtin);
        let mut environment = options.env.as_deref().map(Named::new);
        let mut material = options.material.as_deref().map(Named::new);
        for path in &options.files {
            let (slot, what) = match Kind::of(path).map_err(|error| Usage(error.to_string()))? {
                Kind::Mesh => (&mut mesh, "mesh"),
                Kind::Environment => (&mut environment, "environment"),
                Kind::Material => (&mut material, "material"),
                Kind::Texture => {
                    bail!(Usage(format!("{}: a texture needs a slot; name it in a material file", path.display())))
                }
            };
            if let Some(other) = slot.replace(Named::File(path.clone())) {
                bail!(Usage(format!("both {} and {} give the {what}; keep one", other.label(), path.display())));
            }
        }
        let environment = environment.unwrap_or(Named::Builtin("studio".into()));
        let changes = Changes {
            coat: options.coat.as_deref().map(Named::new),
            overrides: options.overrides(),
            holds_albedo: options.tint.is_some() || options.roughness.is_some(),
        };
        Ok(Self { mesh, environment, material, changes })
    }

    /// Fails if a built-in name is unknown, without reading any file.
    pub fn check_names(&self) -> Result<()> {
        if matches!(&self.environment, Named::Builtin(name) if !builtin::ENVIRONMENTS.contains(&name.as_str())) {
            environment(&self.environment)?;
        }
        let mut presets = self.material.iter().chain(&self.changes.coat).filter(|named| named.path().is_none());
        presets.try_for_each(|preset| material(Some(preset)).map(drop))
    }

    /// The files that are named, and the pictures that the material files among them name.
    pub fn files(&self) -> Vec<PathBuf> {
        let materials = || self.material.iter().chain(&self.changes.coat).filter_map(Named::path);
        let named = self.mesh.iter().chain([&self.environment]).filter_map(Named::path).chain(materials());
        named.map(Path::to_owned).chain(materials().flat_map(MaterialFile::pictures_named)).collect()
    }

    /// Gives a mesh its materials for a command, with its warnings on stderr.
    pub fn assign_materials(&self, mut mesh: Mesh) -> Result<(Mesh, Vec<Material>)> {
        let file = material(self.material.as_ref())?;
        report(self.mesh.as_ref(), &mesh.warnings);
        report(self.material.as_ref(), &file.unused(&mesh));
        let assigned = apply(&mesh, &file, &self.changes)?;
        mesh.add_tangents(&assigned);
        Ok((mesh, assigned))
    }
}

/// The files of these materials' pictures.
pub fn picture_files<'a>(materials: impl IntoIterator<Item = &'a Material>) -> impl Iterator<Item = &'a Path> {
    materials.into_iter().flat_map(Material::textures).filter_map(|texture| match &texture.image.origin {
        Origin::File(path) => Some(path.as_path()),
        Origin::Embedded { .. } => None,
    })
}

/// The other files that a mesh was read from, with the pictures of its own materials and of those `assigned` to it.
pub fn files_behind<'a>(mesh: &'a Mesh, assigned: &'a [Material]) -> impl Iterator<Item = &'a Path> {
    let materials = mesh.materials.iter().map(|(_, own)| own).chain(assigned);
    mesh.files.iter().map(PathBuf::as_path).chain(picture_files(materials))
}

/// Lays the coats that a file has for the material of this name over it.
pub fn coat(material: &mut Material, name: &str, file: &MaterialFile) -> Result<()> {
    let Some(other) = file.named.get(name).or(file.whole.as_ref()) else { return Ok(()) };
    Ok(lay_coats(material, other).map_err(|cause| Usage(format!("with those coats over \"{name}\", {cause}")))?)
}

/// The mesh's materials, with the file's and then the options' changes.
pub fn apply(mesh: &Mesh, file: &MaterialFile, changes: &Changes) -> Result<Vec<Material>> {
    let mut materials = file.materials_for(mesh);
    changes.apply(mesh.materials.iter().map(|(name, _)| name.as_str()).zip(&mut materials))?;
    Ok(materials)
}

/// What a model shows in place of the finishes of these materials that it lacks, if there are any.
pub fn unshown<'a>(materials: impl IntoIterator<Item = &'a Material>, model: Model) -> Option<String> {
    let lost: Vec<Finish> = materials.into_iter().flat_map(|material| unshown_finishes(material, model)).collect();
    let stand_in = |finish| match finish {
        Finish::Haze => "its haze as a clear coat in the same colour",
        Finish::Anisotropy => "its anisotropy as a round highlight",
        Finish::Film => "its film as a bare interface",
    };
    let stand_ins: Vec<&str> = Finish::ALL.into_iter().filter(|finish| lost.contains(finish)).map(stand_in).collect();
    (!stand_ins.is_empty()).then(|| format!("this model shows {}", stand_ins.join(", and ")))
}

/// Warns of that.
pub fn report_unshown<'a>(materials: impl IntoIterator<Item = &'a Material>, model: Model) {
    unshown(materials, model).into_iter().for_each(|words| terminal::warning(&format!("{}: {words}", model.name())));
}

pub fn report(about: Option<&Named>, warnings: &[String]) {
    for warning in warnings {
        terminal::warning(&format!("{}: {warning}", about.map(Named::label).unwrap_or_default()));
    }
}

fn unknown<'a>(kind: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> anyhow::Error {
    let known = known.into_iter().collect::<Vec<_>>().join(", ");
    Usage(format!("there is no built-in {kind} `{name}`; name a file, or one of {known}")).into()
}

/// A point of a mesh's world, in the coordinates of its file.
pub fn in_file(point: Vec3, origin: DVec3) -> [f64; 3] {
    // The sum is rounded to 15 digits, which hides the error of adding the two.
    let sum = |axis: usize| origin[axis] + scene::decimal(point[axis]);
    [0, 1, 2].map(|axis| format!("{:.14e}", sum(axis)).parse().unwrap_or_default())
}

/// `up` and `variant` are those of a file. What is built in stands upright.
pub fn mesh(named: Option<&Named>, up: Up, variant: Option<&str>) -> Result<Mesh> {
    match named {
        None => Ok(builtin::opening_scene()),
        Some(Named::File(path)) => Ok(Mesh::open_variant(path, variant)?.turned(up, Up::Y)),
        Some(Named::Builtin(name)) => builtin::shape(name).ok_or_else(|| unknown("shape", name, builtin::SHAPES)),
    }
}

pub fn environment(named: &Named) -> Result<Environment> {
    match named {
        Named::File(path) => Ok(Environment::open(path)?),
        Named::Builtin(name) => {
            builtin::environment(name).ok_or_else(|| unknown("environment", name, builtin::ENVIRONMENTS))
        }
    }
}

pub fn material(named: Option<&Named>) -> Result<MaterialFile> {
    match named {
        None => Ok(MaterialFile::default()),
        Some(Named::File(path)) => Ok(MaterialFile::open(path)?),
        Some(Named::Builtin(name)) => {
            let preset =
                builtin::preset(name).ok_or_else(|| unknown("material", name, builtin::presets().map(|p| p.0)))?;
            Ok(MaterialFile { whole: Some(preset), ..MaterialFile::default() })
        }
    }
}
