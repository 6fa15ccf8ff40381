//! A mesh, its lighting and its materials, with what each model has made of them.

use std::collections::HashMap;
use std::sync::Arc;

use scene::{Blend, Material};

use super::dress::{Dressed, Reads};
use super::frame::MOST_SOURCES;
use super::layer::FORMAT;
use super::pipelines::Raster;
use super::program::{Kind, ModelSource, PARAMETERS, Program};
use super::surface::{self, Solved, Traits};
use super::{GpuMesh, Lighting, Renderer, Shot};
use crate::model::{Model, Shading};

pub struct Stage {
    mesh: Arc<GpuMesh>,
    lighting: Arc<Lighting>,
    materials: Vec<Material>,
    /// Counts changes, so that a layer knows when its picture is stale.
    revision: u64,
    /// Whether pipelines must also serve the next environment, with any number of sources.
    interactive: bool,
    dressed: HashMap<(usize, Shading), Dressed>,
    solved: HashMap<usize, Solved>,
}

impl Stage {
    pub fn new(mesh: Arc<GpuMesh>, lighting: Arc<Lighting>, materials: Vec<Material>, interactive: bool) -> Self {
        Self { mesh, lighting, materials, revision: 0, interactive, dressed: HashMap::new(), solved: HashMap::new() }
    }

    pub fn mesh(&self) -> &GpuMesh {
        &self.mesh
    }

    pub fn lighting(&self) -> &Arc<Lighting> {
        &self.lighting
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub(super) fn most_coats(&self) -> usize {
        self.materials.iter().map(|material| material.coats.len()).fold(1, usize::max)
    }

    /// Takes on whatever differs, and keeps what it has made of the rest.
    pub fn set(&mut self, mesh: &Arc<GpuMesh>, lighting: &Arc<Lighting>, materials: &[Material]) {
        let same_lighting = Arc::ptr_eq(lighting, &self.lighting);
        if !same_lighting || !Arc::ptr_eq(mesh, &self.mesh) || self.materials != materials {
            self.dressed.retain(|(index, _), _| same_lighting && self.materials.get(*index) == materials.get(*index));
            (self.mesh, self.lighting, self.materials) = (mesh.clone(), lighting.clone(), materials.to_vec());
            self.revision += 1;
        }
    }

    fn specialise(&self, reads: &Reads, traits: Traits, blend: Blend, double_sided: bool, shot: &Shot) -> Program {
        let sources = if self.interactive { MOST_SOURCES } else { self.lighting.environment.sources.len() };
        let program = match shot.show.parameter() {
            Some(_) => reads.program(Kind::Mesh(PARAMETERS), traits),
            None => reads
                .program(Kind::Mesh(ModelSource::new(shot.shading, traits.route())), traits)
                .with_model(shot.shading),
        };
        program.for_mesh(traits, blend, double_sided, sources, shot.suns.len())
    }

    /// What one material is drawn with.
    pub fn program(&mut self, renderer: &Renderer, material: usize, shot: &Shot) -> (Program, Raster, wgpu::BindGroup) {
        let model = if shot.show.parameter().is_some() { Model::Celadon.into() } else { shot.shading };
        let dress = || {
            renderer.dress(&self.materials[material], model, &self.lighting, self.solved.entry(material).or_default())
        };
        self.dressed.entry((material, model)).or_insert_with(dress);
        let Dressed { group, reads, traits, blend, double_sided } = &self.dressed[&(material, model)];
        let raster = Raster {
            msaa: shot.multisampled(),
            blended: *blend == Blend::Blend,
            double_sided: *double_sided,
            mirrored: false,
        };
        (self.specialise(reads, *traits, *blend, *double_sided, shot), raster, group.clone())
    }

    /// A job that builds the pipelines which a slider of this material can lead to, so that dragging it builds none.
    pub fn anticipate(&self, renderer: &Renderer, material: usize, shot: &Shot) -> impl FnOnce(&Renderer) + use<> {
        let now = &self.materials[material];
        let edited = |edit: &dyn Fn(&mut Material)| {
            let mut material = now.clone();
            edit(&mut material);
            material
        };
        let mut reachable =
            vec![edited(&|next| next.base.emission.value = glam::Vec3::splat(f32::from(now.base.emission.is(0.0))))];
        for value in [0.0, 0.5, 1.0].map(glam::Vec3::splat) {
            reachable.push(edited(&|next| next.base.metallic.value = value));
            let ior = 2.0 * value;
            let map = now.coats[0].ior.map.clone().map(|map| scene::Map { range: [ior; 2], ..map });
            reachable.push(edited(&|next| next.coats[0].ior = scene::Input { value: ior, map: map.clone() }));
            reachable.extend((0..now.coats.len()).map(|coat| edited(&|next| next.coats[coat].weight.value = value)));
        }
        let raster = Raster {
            msaa: shot.multisampled(),
            blended: now.blend == Blend::Blend,
            double_sided: now.double_sided,
            mirrored: false,
        };
        let program = |next: &Material| {
            let next = renderer.packer.pack(&surface::shaded(next, shot.shading));
            self.specialise(&Reads::of(&next, false), Traits::of(&next), next.blend, next.double_sided, shot)
        };
        let programs: Vec<Program> = reachable.iter().map(program).collect();
        move |renderer| programs.into_iter().for_each(|program| drop(renderer.pipeline(program, FORMAT, raster)))
    }
}
