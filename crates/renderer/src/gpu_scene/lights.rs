//! What a scene keeps of its light: the cache, the shadow maps and the emitters. The camera matters only to the
//! cache, and only when it enters or leaves a room.

use std::sync::Arc;
use std::time::Duration;

use glam::Vec3;

use super::GpuScene;
use crate::cache::Request;
use crate::cache::rays::cosine_directions;
use crate::emitters::{Emitters, mean_emissions};
use crate::gpu::Timer;
use crate::lamps::{Lamp, Stage};
use crate::passes::shadow::Casters;
use crate::pipeline::Bindings;
use crate::shot::Shot;
use crate::{Framing, Gpu, Lighting, Renderer, View};

/// Rays each way, up and down, that decide whether the camera is in a room. Windows may let one in eight out.
const PROBES: usize = 16;

impl GpuScene {
    /// In the window it is not, until the cache has built the BVH.
    fn is_indoors(&self, eye: Vec3) -> bool {
        let (space, bvh) =
            (self.mesh.space(), if self.interactive.is_some() { self.mesh.built_bvh() } else { Some(self.mesh.bvh()) });
        let eye = space.unit_from_world(eye);
        let directions = [Vec3::Y, Vec3::NEG_Y].into_iter().flat_map(|up| cosine_directions(up, PROBES, 0));
        bvh.filter(|_| eye == eye.clamp(space.whole[0], space.whole[1])).is_some_and(|bvh| {
            4 * directions.filter(|&own| bvh.is_clear([eye, own], f32::INFINITY, |_, _| true)).count() <= PROBES
        })
    }

    fn cache_request(&self, shot: &Shot) -> Request {
        Request {
            mesh: self.mesh.clone(),
            environment: self.environment.clone(),
            surfaces: self.surfaces.clone(),
            lamps: [Lamp::sources(&self.environment, shot), self.lamps(shot)].concat(),
            is_indoors: self.is_indoors(shot.framing.camera.eye),
            rotation: shot.rotation,
            ground: shot.ground.albedo(),
        }
    }

    fn realtime_shot(&self, view: &View, framing: Framing) -> Option<Shot> {
        Shot::all(&self.possible(view), framing).into_iter().find(|shot| shot.lighting == Lighting::Realtime)
    }

    /// Solves the light cache for a view, and returns how long that took if it was not solved already. A scene that is
    /// not interactive does this by itself.
    pub fn settle_cache(&mut self, renderer: &Renderer, view: &View, framing: Framing) -> Option<Duration> {
        let request = self.cache_request(&self.realtime_shot(view, framing)?);
        self.lights.cache.settle(&renderer.gpu, request)
    }

    /// Has the light cache follow a view in the background, and takes on its newest state. If there is one, the scene
    /// has changed, and this returns how long the CPU took over it.
    pub fn follow_cache(&mut self, renderer: &Renderer, view: &View, framing: Framing) -> Option<Duration> {
        let request = self.cache_request(&self.realtime_shot(view, framing)?);
        self.lights.cache.follow(&renderer.gpu, self.interactive?, request).inspect(|_| self.revisions.cache += 1)
    }

    /// Whether the light cache has been solved for the mesh as it now stands, however roughly.
    pub fn has_cache(&self) -> bool {
        self.lights.cache.volume(&self.mesh).is_some()
    }

    /// Whether [`Self::follow_cache`] has no more to bring for this view.
    pub fn is_cache_settled(&self, view: &View) -> bool {
        !self.possible(view).uses(Lighting::Realtime) || self.lights.cache.is_settled()
    }

    /// Whether light can pass through any of the materials.
    pub(crate) fn has_openings(&self) -> bool {
        self.surfaces.materials().any(scene::Material::is_see_through)
    }

    /// Whether the tracer needs more than suns: for near lamps, or to aim at emitters.
    pub(crate) fn traces_lamps(&self, shot: &Shot) -> bool {
        self.light_count(shot).has_near_lamps() || mean_emissions(&self.surfaces).iter().any(|&mean| mean > 0.0)
    }

    /// What the tracer aims at, with its list on the GPU.
    pub(crate) fn emitters(&mut self, gpu: &Gpu) -> (Arc<Emitters>, wgpu::Buffer) {
        let key = (self.revisions.geometry, mean_emissions(&self.surfaces));
        self.lights.emitters.take_if(|(known, ..)| *known != key);
        let (_, emitters, list) = self.lights.emitters.get_or_insert_with(|| {
            let emitters = Emitters::new(self.mesh.bvh(), &key.1, f32::INFINITY);
            let list = gpu.buffer("emitters", wgpu::BufferUsages::STORAGE, &emitters.list);
            (key, Arc::new(emitters), list)
        });
        (emitters.clone(), list.clone())
    }

    /// The sources, the shadow maps and the cache. For local light, and until the cache has a first state, nothing in
    /// the cache is occluded.
    pub(crate) fn bind_lights(&mut self, renderer: &Renderer, timer: &mut Timer, shot: &Shot) -> Bindings {
        let (gpu, is_realtime) = (&renderer.gpu, shot.lighting == Lighting::Realtime);
        if is_realtime && self.interactive.is_none() {
            self.lights.cache.settle(gpu, self.cache_request(shot));
        }
        let sources = Lamp::sources(&self.environment, shot);
        let volume = self.lights.cache.volume(&self.mesh).filter(|_| is_realtime).unwrap_or(&renderer.unoccluded);
        let stage = Stage::new(self.mesh.space(), &sources, volume.atlas, self.has_openings());
        let mut bindings = volume.bind(renderer.shadow.blank.clone().uniform(gpu, "stage", stage));
        let lamps = sources.into_iter().chain(self.lamps(shot));
        let mapped: Vec<Lamp> = lamps.filter(|lamp| is_realtime && lamp.is_narrow()).collect();
        if !mapped.is_empty() {
            let places = mapped.iter().map(|lamp| (lamp.position, lamp.is_near)).collect();
            let key = (self.revisions.geometry, self.has_openings().then_some(self.revisions.materials), places);
            let materials = self.bind_materials(renderer, shot);
            let stale = self.lights.shadow_maps.take_if(|(known, _)| *known != key).map(|(_, maps)| maps);
            let casters =
                Casters { mesh: &self.mesh, surfaces: &self.surfaces, materials: &materials, stage: &bindings };
            let (_, maps) = self
                .lights
                .shadow_maps
                .get_or_insert_with(|| (key, renderer.shadow.draw(gpu, timer, &casters, &mapped, stale)));
            bindings = bindings.texture("shadow_maps", maps);
        }
        bindings
    }
}
