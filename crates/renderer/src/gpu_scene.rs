//! A mesh, its environment and its materials, with what each model has made of them.

mod lights;

use std::collections::HashMap;
use std::sync::Arc;

use glam::Vec3;
use rayon::prelude::*;
use scene::Material;

use self::lights::Lights;
use crate::lamps::SourceCount;
use crate::material;
use crate::material::binding::GpuMaterial;
use crate::material::solution::Solution;
use crate::passes::{mesh, trace};
use crate::pipeline::Bindings;
use crate::shot::Shot;
use crate::stepping::Driver;
use crate::{Framing, GpuEnvironment, GpuMesh, Lighting, Model, Program, Renderer, Shading, View};

/// How often each part of a scene has changed. What is made from a part is stale once that part's count differs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Revisions {
    /// Of the mesh.
    pub geometry: u64,
    /// Of the environment.
    pub light: u64,
    /// Of any material.
    pub materials: u64,
    /// Of the light cache, while it settles in the background.
    pub cache: u64,
}

impl Revisions {
    /// Those that a shot depends on.
    pub(crate) fn of(self, shot: &Shot) -> Self {
        Self { cache: if shot.lighting == Lighting::Realtime { self.cache } else { 0 }, ..self }
    }
}

/// A scene on the GPU.
pub struct GpuScene {
    mesh: Arc<GpuMesh>,
    environment: Arc<GpuEnvironment>,
    materials: Vec<Material>,
    revisions: Revisions,
    /// What steps the light cache, if that is left to the background.
    interactive: Option<Driver>,
    /// By a material's number, its model, and whether its irradiance lacks the sources.
    bound: HashMap<(usize, Shading, bool), Arc<GpuMaterial>>,
    /// Each material's last, which it so keeps.
    solved: HashMap<usize, Arc<Solution>>,
    /// The tracer's material for matte ground of this albedo.
    ground: Option<(Vec3, Arc<GpuMaterial>)>,
    lights: Lights,
}

impl GpuScene {
    /// `materials` has one for each of the mesh's.
    pub fn new(mesh: Arc<GpuMesh>, environment: Arc<GpuEnvironment>, materials: Vec<Material>) -> Self {
        let (revisions, bound, solved, lights) = Default::default();
        Self { mesh, environment, materials, revisions, interactive: None, bound, solved, ground: None, lights }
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

    /// How often it has changed.
    pub fn revisions(&self) -> Revisions {
        self.revisions
    }

    /// Takes on whatever differs, and keeps what it has made of the rest.
    pub fn set(&mut self, mesh: &Arc<GpuMesh>, environment: &Arc<GpuEnvironment>, materials: &[Material]) {
        if !Arc::ptr_eq(mesh, &self.mesh) {
            self.mesh = mesh.clone();
            self.revisions.geometry += 1;
        }
        if !Arc::ptr_eq(environment, &self.environment) {
            // A material's bindings hold the environment under its own kernel.
            self.bound.clear();
            self.environment = environment.clone();
            self.revisions.light += 1;
        }
        if self.materials != materials {
            self.bound.retain(|(index, ..), _| self.materials.get(*index) == materials.get(*index));
            self.materials = materials.to_vec();
            self.revisions.materials += 1;
        }
    }

    pub(crate) fn source_count(&self) -> SourceCount {
        SourceCount::new(&self.environment, self.interactive.is_some())
    }

    /// The view, lit locally if the mesh is too large for anything else.
    pub fn possible(&self, view: &View) -> View {
        if self.mesh.check_tracing().is_ok() { view.clone() } else { view.clone().lit_locally() }
    }

    /// Whether any coat pools.
    pub fn pools(&self) -> bool {
        self.materials.iter().flat_map(|material| &material.coats).any(|coat| coat.pooling > 0.0)
    }

    pub(crate) fn has_glass(&self) -> bool {
        self.materials.iter().any(|material| !material.base.transmission.is(0.0))
    }

    /// A draw's group 0, for the draw of this number, which takes so many samples.
    pub(crate) fn bind_frame(&self, renderer: &Renderer, shot: &Shot, seed: u32, samples: u32) -> Bindings {
        let gpu = &renderer.gpu;
        let frame = renderer.tables.clone().uniform(gpu, "frame", shot.frame(self, seed, samples));
        let frame = self.environment.bind(gpu, frame, shot.is_stochastic());
        if self.pools() { frame.texture("curvature_map", self.mesh.curvature(gpu)) } else { frame }
    }

    pub(crate) fn most_coats(&self) -> u32 {
        self.materials.iter().map(|material| material.coats.len() as u32).fold(1, u32::max)
    }

    /// Every material, as a shot shades it.
    pub(crate) fn bind_materials(&mut self, renderer: &Renderer, shot: &Shot) -> Vec<Arc<GpuMaterial>> {
        let is_realtime = shot.lighting == Lighting::Realtime;
        let environment =
            if is_realtime { &self.environment.sky(&renderer.gpu).prefiltered } else { &self.environment.prefiltered };
        let key = |index: usize| (index, shot.shading, is_realtime);
        let binder = &renderer.materials;
        let unbound: Vec<usize> =
            (0..self.materials.len()).filter(|&index| !self.bound.contains_key(&key(index))).collect();
        let solutions: Vec<_> =
            unbound.par_iter().with_min_len(16).map(|&index| binder.solutions.of(&self.materials[index])).collect();
        for (index, solution) in unbound.into_iter().zip(solutions) {
            let bound = binder.bind(&self.materials[index], shot.shading, &solution, environment);
            self.bound.insert(key(index), Arc::new(bound));
            self.solved.insert(index, solution);
        }
        (0..self.materials.len()).map(|index| self.bound[&key(index)].clone()).collect()
    }

    /// The same, and then the ground's if that is matte, each with the program that shades its hits.
    pub(crate) fn traced_materials(&mut self, renderer: &Renderer, shot: &Shot) -> Vec<(Arc<GpuMaterial>, Program)> {
        let with_program = |bound: Arc<GpuMaterial>, shading: Shading, is_ground: bool| {
            let program = trace::shade_program(bound.traits, shading, is_ground);
            (bound, program)
        };
        let own = self.bind_materials(renderer, shot).into_iter().map(|bound| with_program(bound, shot.shading, false));
        let ground = shot.ground.albedo().map(|albedo| {
            self.ground.take_if(|(known, _)| *known != albedo);
            let (_, bound) = self.ground.get_or_insert_with(|| {
                let (matte, environment) = (material::matte(albedo), &self.environment.prefiltered);
                let solution = renderer.materials.solutions.of(&matte);
                (albedo, Arc::new(renderer.materials.bind(&matte, Model::Celadon.into(), &solution, environment)))
            });
            with_program(bound.clone(), Model::Celadon.into(), true)
        });
        own.chain(ground).collect()
    }

    /// The program that the view's model draws a material with.
    pub fn program(&mut self, renderer: &Renderer, material: usize, view: &View, framing: Framing) -> Program {
        let shot = Shot::new(&self.possible(view), framing);
        match shot.lighting {
            Lighting::Traced => self.traced_materials(renderer, &shot).swap_remove(material).1,
            _ => {
                let traits = self.bind_materials(renderer, &shot)[material].traits;
                mesh::program(traits, mesh::Layer::all(traits, false)[0], &shot, self.source_count())
            }
        }
    }

    /// A job that builds the pipelines which a slider of this material can lead to, so that dragging it builds none.
    pub fn anticipate(&self, material: usize, view: &View, framing: Framing) -> impl FnOnce(&Renderer) + use<> {
        let (reachable, sources) = (within_a_slider(&self.materials[material]), self.source_count());
        let shot = Shot::new(&self.possible(view), framing);
        move |renderer| {
            for traits in reachable.iter().map(|next| renderer.materials.traits(next, shot.shading)) {
                let gpu = &renderer.gpu;
                match shot.lighting {
                    Lighting::Traced => renderer.trace.prepare(
                        gpu,
                        shot.ground,
                        vec![trace::shade_program(traits, shot.shading, false)],
                    ),
                    _ => mesh::Layer::all(traits, true)
                        .iter()
                        .for_each(|&layer| drop(renderer.mesh.pipeline(gpu, (traits, layer, false), &shot, sources))),
                }
            }
        }
    }

    /// A job that builds all that tracing this view needs, so that its first slice is as short as any.
    pub fn prepare_tracing(
        &mut self,
        renderer: &Renderer,
        view: &View,
        framing: Framing,
    ) -> impl FnOnce(&Renderer) + use<> {
        let shots = Shot::all(view, framing);
        let materials = shots.iter().flat_map(|shot| self.traced_materials(renderer, &shot.traced()));
        let programs: Vec<Program> = materials.map(|(_, program)| program).collect();
        let (mesh, environment, ground) = (self.mesh.clone(), self.environment.clone(), view.ground);
        move |renderer| {
            mesh.tables(&renderer.gpu);
            environment.tables(&renderer.gpu);
            renderer.trace.prepare(&renderer.gpu, ground, programs);
            renderer.develop.prepare(&renderer.gpu);
        }
    }
}

/// The material after each move of one slider that changes its traits.
fn within_a_slider(now: &Material) -> Vec<Material> {
    let edited = |edit: &dyn Fn(&mut Material)| {
        let mut material = now.clone();
        edit(&mut material);
        material
    };
    let mut reachable =
        vec![edited(&|next| next.base.emission.value = Vec3::splat(f32::from(now.base.emission.is(0.0))))];
    reachable
        .push(edited(&|next| next.base.transmission.value = Vec3::splat(f32::from(now.base.transmission.is(0.0)))));
    for value in [0.0, 0.5, 1.0].map(Vec3::splat) {
        reachable.push(edited(&|next| next.base.metallic.value = value));
        reachable.push(edited(&|next| next.coats[0].pooling = value.x));
        let ior = 2.0 * value;
        let map = now.coats[0].ior.map.clone().map(|map| scene::Map { range: [ior; 2], ..map });
        reachable.push(edited(&|next| next.coats[0].ior = scene::Input { value: ior, map: map.clone() }));
        reachable.extend((0..now.coats.len()).map(|coat| edited(&|next| next.coats[coat].weight.value = value)));
    }
    // Moving a coat's slider holds the base's ρ first.
    reachable.push(edited(&material::hold_albedo));
    reachable
}
