//! A mesh, its environment and its materials, with what each model has made of them.

mod binding;
mod lights;

use std::collections::HashMap;
use std::sync::Arc;

use glam::Vec3;
use scene::Material;

use crate::cache::LightCache;
use crate::emitters::Emitters;
use crate::lamps::{Lamp, LightCount};
use crate::material::binding::GpuMaterial;
use crate::material::setting::Setting;
use crate::material::solved::GpuCoats;
use crate::shot::Shot;
use crate::stepping::Driver;
use crate::surfaces::Surfaces;
use crate::{GpuEnvironment, GpuMesh, Lighting, Shading, View};

/// Counts the changes to each part of a scene. Anything derived from a part is stale once that part's count has
/// changed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Revisions {
    /// Changes to the mesh.
    pub geometry: u64,
    /// Changes to the environment.
    pub light: u64,
    /// Changes to any material.
    pub materials: u64,
    /// Updates of the light cache, while it converges in the background.
    pub cache: u64,
}

impl Revisions {
    /// Keeps only the counts that a shot depends on.
    pub(crate) fn of(self, shot: &Shot) -> Self {
        Self { cache: if shot.lighting == Lighting::Realtime { self.cache } else { 0 }, ..self }
    }
}

/// A scene on the GPU.
pub struct GpuScene {
    mesh: Arc<GpuMesh>,
    environment: Arc<GpuEnvironment>,
    materials: Vec<Material>,
    surfaces: Arc<Surfaces>,
    revisions: Revisions,
    /// What drives the light cache, if it is solved in the background.
    interactive: Option<Driver>,
    /// By a surface's number, its model, and whether its irradiance lacks the sources.
    bound: HashMap<(usize, Shading, bool), Arc<GpuMaterial>>,
    /// Keeps each surface's latest collapsed coats alive in the cache.
    solved: HashMap<usize, Arc<GpuCoats>>,
    /// Whether objects have moved since those were told where they stand.
    has_moved: bool,
    /// The material that rays meet on matte ground, by whether its irradiance lacks the sources, with its albedo.
    ground: [Option<(Vec3, Arc<GpuMaterial>)>; 2],
    lights: Lights,
}

impl GpuScene {
    /// `materials` has one for each of the mesh's.
    pub fn new(mesh: Arc<GpuMesh>, environment: Arc<GpuEnvironment>, materials: Vec<Material>) -> Self {
        let (revisions, bound, solved, lights) = Default::default();
        let (surfaces, interactive, ground) = (Arc::new(Surfaces::new(&materials)), None, [None, None]);
        Self {
            mesh,
            environment,
            materials,
            surfaces,
            revisions,
            interactive,
            bound,
            solved,
            has_moved: false,
            ground,
            lights,
        }
    }

    /// Makes its pipelines serve any rotation of the environment, so that turning that builds none; and
    /// leaves its light cache to [`Self::follow_cache`], so that no picture waits for it.
    pub fn interactive(self, driver: Driver) -> Self {
        Self { interactive: Some(driver), ..self }
    }

    /// Its mesh.
    pub fn mesh(&self) -> &GpuMesh {
        &self.mesh
    }

    /// Its environment.
    pub fn environment(&self) -> &GpuEnvironment {
        &self.environment
    }

    /// How often each of its parts has changed.
    pub fn revisions(&self) -> Revisions {
        self.revisions
    }

    /// Takes on whatever differs, and keeps what it has made of the rest.
    pub fn set(&mut self, mesh: &Arc<GpuMesh>, environment: &Arc<GpuEnvironment>, materials: &[Material]) {
        if !Arc::ptr_eq(mesh, &self.mesh) {
            let (before, surfaces) = (std::mem::replace(&mut self.mesh, mesh.clone()), &self.surfaces);
            // A binding holds what was derived from its object's shape.
            let is_alike = |owner: usize| Arc::ptr_eq(&before.body(owner).shape, &mesh.body(owner).shape);
            self.bound
                .retain(|(index, ..), _| before.is_posed == mesh.is_posed && is_alike(surfaces.all[*index].owner));
            self.has_moved = mesh.is_posed;
            self.revisions.geometry += 1;
        }
        if !Arc::ptr_eq(environment, &self.environment) {
            // A material's bindings hold the environment under its own kernel.
            self.bound.clear();
            self.ground = [None, None];
            self.environment = environment.clone();
            self.revisions.light += 1;
        }
        self.set_materials(materials);
    }

    /// Its materials.
    pub fn materials(&self) -> &[Material] {
        &self.materials
    }

    /// Takes on those that differ. There must be one for each of the mesh's.
    pub fn set_materials(&mut self, materials: &[Material]) {
        if self.materials != materials {
            let before = std::mem::replace(&mut self.surfaces, Arc::new(Surfaces::new(materials)));
            self.bound.retain(|(index, ..), _| before.all.get(*index) == self.surfaces.all.get(*index));
            self.materials = materials.to_vec();
            self.revisions.materials += 1;
        }
    }

    pub(crate) fn surfaces(&self) -> &Surfaces {
        &self.surfaces
    }

    /// Where the surface of this number is worn.
    fn setting(&self, surface: usize) -> Setting<'_> {
        let own = &self.surfaces.all[surface];
        Setting {
            shape: Some(&self.mesh.body(own.owner).shape),
            is_posed: self.mesh.is_posed,
            zoned: own.zoned.as_ref(),
        }
    }

    /// A shot's lamps, in unit space.
    pub(crate) fn lamps(&self, shot: &Shot) -> Vec<Lamp> {
        Lamp::of_shot(&self.mesh, &self.environment, shot)
    }

    pub(crate) fn light_count(&self, shot: &Shot) -> LightCount {
        LightCount::new(&self.environment, &self.lamps(shot), self.interactive.is_some())
    }

    /// The view, lit locally if the mesh is too large for anything else.
    pub fn possible(&self, view: &View) -> View {
        if self.mesh.check_tracing().is_ok() { view.clone() } else { view.clone().lit_locally() }
    }

    /// Whether any coat pools.
    pub fn pools(&self) -> bool {
        self.surfaces.materials().flat_map(|material| &material.coats).any(|coat| coat.pools())
    }

    pub(crate) fn has_glass(&self) -> bool {
        self.surfaces.materials().any(|material| !material.base.transmission.is(0.0))
    }

    /// How many times as long as through clear coats the reference's longest walks are.
    pub(crate) fn longest_walk(&self) -> u32 {
        self.surfaces.materials().map(crate::material::walk_length).fold(1, u32::max)
    }

    pub(crate) fn most_coats(&self) -> u32 {
        self.surfaces.materials().map(|material| material.coats.len() as u32).fold(1, u32::max)
    }
}

/// The revisions of the geometry and of any materials that let light through, and where the lamps are.
type ShadowKey = (u64, Option<u64>, Vec<(Vec3, f32)>);
/// The revision of the geometry, and each material's mean emission.
type EmittersKey = (u64, Vec<f32>);

#[derive(Default)]
struct Lights {
    cache: LightCache,
    shadow_maps: Option<(ShadowKey, wgpu::TextureView)>,
    emitters: Option<(EmittersKey, Arc<Emitters>, wgpu::Buffer)>,
}
