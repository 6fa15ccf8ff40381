//! A mesh, its environment and its materials, with what each model has made of them.

use std::collections::HashMap;
use std::sync::Arc;

use glam::Vec3;
use scene::Material;

use crate::material::binding::GpuMaterial;
use crate::material::{self, Solved};
use crate::passes::mesh;
use crate::shot::Shot;
use crate::{Framing, GpuEnvironment, GpuMesh, Model, Program, Renderer, Shading, View};

/// How often each part of a scene has changed. What is made from a part is stale once that part's count differs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Revisions {
    /// Of the mesh.
    pub geometry: u64,
    /// Of the environment.
    pub light: u64,
    /// Of any material.
    pub materials: u64,
}

/// A scene on the GPU.
pub struct GpuScene {
    mesh: Arc<GpuMesh>,
    environment: Arc<GpuEnvironment>,
    materials: Vec<Material>,
    revisions: Revisions,
    interactive: bool,
    bound: HashMap<(usize, Shading), Arc<GpuMaterial>>,
    solved: HashMap<usize, Solved>,
}

impl GpuScene {
    /// `materials` has one for each of the mesh's.
    pub fn new(mesh: Arc<GpuMesh>, environment: Arc<GpuEnvironment>, materials: Vec<Material>) -> Self {
        let (revisions, bound, solved) = Default::default();
        Self { mesh, environment, materials, revisions, interactive: false, bound, solved }
    }

    /// Makes its pipelines serve any environment at any rotation, so that changing those builds none.
    pub fn interactive(self) -> Self {
        Self { interactive: true, ..self }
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
            self.bound.retain(|(index, _), _| self.materials.get(*index) == materials.get(*index));
            self.materials = materials.to_vec();
            self.revisions.materials += 1;
        }
    }

    /// The number of sources that pipelines are specialised to, if they are.
    pub(crate) fn fixed_sources(&self) -> Option<usize> {
        (!self.interactive).then_some(self.environment.prefiltered.sources.len())
    }

    /// Every material, as a model shades it.
    pub(crate) fn bind_materials(&mut self, renderer: &Renderer, shading: Shading) -> Vec<Arc<GpuMaterial>> {
        let bind = |(index, own): (usize, &Material)| {
            let bound = self.bound.entry((index, shading)).or_insert_with(|| {
                let whole = material::effective(own, Model::Celadon);
                let collapsed = material::solve(self.solved.entry(index).or_default(), &whole);
                Arc::new(renderer.materials.bind(own, shading, collapsed, &self.environment))
            });
            bound.clone()
        };
        self.materials.iter().enumerate().map(bind).collect()
    }

    /// The program that the view's model draws a material with.
    pub fn program(&mut self, renderer: &Renderer, material: usize, view: &View, framing: Framing) -> Program {
        let shot = Shot::new(view, view.model, framing);
        mesh::program(self.bind_materials(renderer, shot.shading)[material].traits, &shot, self.fixed_sources())
    }

    /// A job that builds the pipelines which a slider of this material can lead to, so that dragging it builds none.
    pub fn anticipate(&self, material: usize, view: &View, framing: Framing) -> impl FnOnce(&Renderer) + use<> {
        let (reachable, sources) = (within_a_slider(&self.materials[material]), self.fixed_sources());
        let shot = Shot::new(view, view.model, framing);
        move |renderer| {
            for next in reachable {
                let traits = renderer.materials.traits(&next, shot.shading);
                renderer.mesh.pipeline(&renderer.gpu, traits, &shot, sources, false);
            }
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
    for value in [0.0, 0.5, 1.0].map(Vec3::splat) {
        reachable.push(edited(&|next| next.base.metallic.value = value));
        let ior = 2.0 * value;
        let map = now.coats[0].ior.map.clone().map(|map| scene::Map { range: [ior; 2], ..map });
        reachable.push(edited(&|next| next.coats[0].ior = scene::Input { value: ior, map: map.clone() }));
        reachable.extend((0..now.coats.len()).map(|coat| edited(&|next| next.coats[coat].weight.value = value)));
    }
    reachable
}
