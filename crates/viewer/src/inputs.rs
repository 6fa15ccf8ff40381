//! From the command line's names to a mesh, an environment and materials.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use glam::{DVec3, Vec3};
use renderer::material::{hold_albedo, lay_coats, tint_for, unshown_finishes};
use renderer::{Choice, Model};
pub use scene::Named;
use scene::files::Kind;
use scene::{
    Coat, Environment, Finish, Material, MaterialFile, Member, Mesh, Object, Origin, Overrides, Up, builtin, library,
    limits,
};

use crate::cli::{Options, Usage};
use crate::terminal;

/// What the command line names.
#[derive(Clone)]
pub struct Inputs {
    /// With none, the opening scene.
    pub mesh: Option<Named>,
    /// Further meshes, which stand beside that one.
    pub beside: Vec<Named>,
    pub environment: Named,
    pub material: Option<Named>,
    /// Whether that only lends its materials, as with `--material`.
    pub is_borrowed: bool,
    pub changes: Changes,
}

/// What options do to whatever materials the mesh then has.
#[derive(Clone, Default, PartialEq)]
pub struct Changes {
    coat: Option<Named>,
    overrides: Overrides,
    /// Whether the base keeps its ρ through the overrides, as it does in the window.
    holds_albedo: bool,
    /// The colour to solve the top coat's τ for.
    appear: Option<Vec3>,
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
            self.appear.into_iter().for_each(|wanted| appear(material, name, wanted));
        }
        Ok(())
    }
}

/// Solves the top coat's τ for a colour, and warns if that is out of reach. A bare base gets a coat.
fn appear(material: &mut Material, name: &str, wanted: Vec3) {
    hold_albedo(material);
    let top = material.coats.iter().position(|coat| !coat.muted).unwrap_or_else(|| {
        material.coats.truncate(limits::COATS - 1);
        material.coats.insert(0, Coat::default());
        0
    });
    let (tint, reached) = tint_for(material, top, wanted);
    material.coats[top].transmittance = tint.into();
    if !reached.abs_diff_eq(wanted, 0.005) {
        let [r, g, b] = reached.to_array();
        let remedy = "a tint can only darken the base, so change its albedo";
        terminal::warning(&format!("--appear: the nearest that \"{name}\" comes is {r:.3},{g:.3},{b:.3}; {remedy}"));
    }
}

impl Inputs {
    pub fn new(options: &Options) -> Result<Self> {
        let mut mesh = options.shape.clone().map(Named::Builtin);
        let mut environment = options.env.as_deref().map(Named::new);
        let mut material = options.material.as_deref().map(Named::new);
        let mut beside = Vec::new();
        for path in &options.files {
            let (slot, what) = match Kind::of(path).map_err(|error| Usage(error.to_string()))? {
                Kind::Mesh if mesh.as_ref().is_some_and(|first| first.path().is_some()) => {
                    beside.push(Named::File(path.clone()));
                    continue;
                }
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
            appear: options.appear,
        };
        Ok(Self { mesh, beside, environment, material, is_borrowed: options.material.is_some(), changes })
    }

    /// Fails if a built-in name is unknown, without reading any file.
    pub fn check_names(&self) -> Result<()> {
        if matches!(&self.environment, Named::Builtin(name) if !builtin::ENVIRONMENTS.contains(&name.as_str())) {
            environment(&self.environment)?;
        }
        let mut presets = self.material.iter().chain(&self.changes.coat).filter(|named| named.path().is_none());
        presets.try_for_each(|preset| material(Some(preset)).map(drop))
    }

    /// The files that are named, and those that the material files among them name.
    pub fn files(&self) -> Vec<PathBuf> {
        let materials = || self.material.iter().chain(&self.changes.coat).filter_map(Named::path);
        let named =
            self.mesh.iter().chain(&self.beside).chain([&self.environment]).filter_map(Named::path).chain(materials());
        named.map(Path::to_owned).chain(materials().flat_map(MaterialFile::files_named)).collect()
    }

    /// Reads the mesh or the set and gives it its materials, with warnings on stderr. `stand_in` is the mesh if nothing
    /// names one.
    pub fn read(&self, options: &Options, stand_in: impl FnOnce() -> Mesh) -> Result<(Mesh, Vec<Material>)> {
        let file = material_file(self.material.as_ref(), !self.is_borrowed)?;
        let meshes = Meshes { first: self.mesh.clone(), beside: self.beside.clone(), objects: file.objects.clone() };
        let mesh = match self.mesh.is_none() && file.objects.is_empty() {
            true => stand_in(),
            false => meshes.read(options.up, options.variant.as_deref(), &[])?,
        };
        report(self.mesh.as_ref().filter(|_| !mesh.is_set()), &mesh.warnings);
        report(self.material.as_ref(), &file.unused(&mesh));
        let assigned = apply(&mesh, &file, &self.changes)?;
        let flat = assigned.iter().enumerate().filter(|(number, material)| mesh.lacks_uvs(*number, material));
        let warning = |(number, _): (usize, _)| {
            let remedy = "give it `projection = \"planar\"` or \"cylindrical\", or unwrap the mesh";
            format!(
                "\"{}\" has no UVs for a texture, which shows as one flat value; {remedy}",
                mesh.materials[number].0
            )
        };
        report(self.mesh.as_ref().filter(|_| !mesh.is_set()), &flat.map(warning).collect::<Vec<_>>());
        Ok((mesh, assigned))
    }
}

/// The meshes of one scene.
#[derive(Default)]
pub struct Meshes {
    /// It stands where its file has it.
    pub first: Option<Named>,
    /// These stand in a row to its right.
    pub beside: Vec<Named>,
    pub objects: Vec<Object>,
}

impl Meshes {
    /// One mesh, or a set if there are more. A mesh that one of the `known` objects has is not read again.
    pub fn read(&self, up: Up, variant: Option<&str>, known: &[Member]) -> Result<Mesh> {
        if self.beside.is_empty() && self.objects.is_empty() {
            return mesh(self.first.as_ref(), up, variant);
        }
        if self.objects.len() + self.first.iter().len() + self.beside.len() > limits::OBJECTS {
            bail!(Usage(format!("there are more than {} objects; use fewer", limits::OBJECTS)));
        }
        let mut members = Vec::new();
        let mut add = |name: String, source: &Named, place: &dyn Fn(&mut Member, &[Member])| {
            let source = Some(source.absolute());
            let mut member = match known.iter().chain(&members).find(|own| own.source == source) {
                Some(twin) => twin.clone(),
                None => Member::new(name.clone(), source.clone(), Arc::new(mesh(source.as_ref(), up, None)?)),
            };
            (member.name, member.pose) = (name, Default::default());
            place(&mut member, &members);
            members.push(member);
            anyhow::Ok(())
        };
        for Object { name, mesh, pose, .. } in &self.objects {
            add(name.clone(), mesh, &|member, _| member.pose = *pose)
                .with_context(|| format!("the object \"{name}\""))?;
        }
        self.first.iter().try_for_each(|source| add(source.stem(), source, &|_, _| {}))?;
        self.beside.iter().try_for_each(|source| add(source.stem(), source, &Member::stand_beside))?;
        Ok(Mesh::gather(members))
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
    let zones = assigned.iter().flat_map(Material::zones_within).filter_map(|zone| zone.glaze.source.as_ref()?.path());
    mesh.files.iter().map(PathBuf::as_path).chain(picture_files(materials)).chain(zones)
}

/// Lays the coats that a file has for the material of this name over it.
pub fn coat(material: &mut Material, name: &str, file: &MaterialFile) -> Result<()> {
    let Some(other) = file.named.get(name).or(file.whole.as_ref()) else { return Ok(()) };
    Ok(lay_coats(material, other).map_err(|cause| Usage(format!("with those coats over \"{name}\", {cause}")))?)
}

/// The mesh's materials, with the file's and then the options' changes.
pub fn apply(mesh: &Mesh, file: &MaterialFile, changes: &Changes) -> Result<Vec<Material>> {
    let mut materials = file.materials_for(mesh);
    for ((name, _), material) in mesh.materials.iter().zip(&materials).filter(|_| mesh.is_set()) {
        material.check().map_err(|cause| anyhow::anyhow!("with its object's coats over \"{name}\", {cause}"))?;
    }
    changes.apply(mesh.materials.iter().map(|(name, _)| name.as_str()).zip(&mut materials))?;
    Ok(materials)
}

/// What a model shows in place of the finishes of these materials that it lacks, if there are any.
pub fn unshown<'a>(materials: impl IntoIterator<Item = &'a Material>, model: Model) -> Option<String> {
    let lost: Vec<Finish> = materials
        .into_iter()
        .flat_map(Material::with_glazes)
        .flat_map(|material| unshown_finishes(material, model))
        .collect();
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
        terminal::warning(&about.map_or_else(|| warning.clone(), |about| format!("{}: {warning}", about.label())));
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

/// The materials alone of a file, a preset or a glaze in the user's library.
pub fn material(named: Option<&Named>) -> Result<MaterialFile> {
    material_file(named, false)
}

pub fn material_file(named: Option<&Named>, takes_objects: bool) -> Result<MaterialFile> {
    match named {
        None => Ok(MaterialFile::default()),
        Some(Named::File(path)) => Ok(MaterialFile::reread(path, None, takes_objects)?.file),
        Some(Named::Builtin(name)) => match (builtin::preset(name), library::find(name)) {
            (Some(preset), _) => Ok(MaterialFile { whole: Some(preset), ..MaterialFile::default() }),
            (None, Some(path)) => material(Some(&Named::File(path))),
            (None, None) => bail!(Usage(library::unknown(name))),
        },
    }
}
