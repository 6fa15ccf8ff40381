//! What a scene keeps for real-time light: its cache and its shadow maps. Neither depends on the camera.

use std::time::Duration;

use super::GpuScene;
use crate::cache::Request;
use crate::gpu::Timer;
use crate::lamps::{Lamp, Stage};
use crate::passes::shadow::Casters;
use crate::pipeline::Bindings;
use crate::shot::Shot;
use crate::{Framing, Lighting, Renderer, View};

impl GpuScene {
    fn cache_request(&self, shot: &Shot) -> Request {
        Request {
            mesh: self.mesh.clone(),
            environment: self.environment.clone(),
            surfaces: self.surfaces.clone(),
            lamps: Lamp::all(&self.environment, shot),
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

    /// The lamps, their shadow maps and the cache. For local light, and until the cache has a first state, nothing in
    /// the cache is occluded.
    pub(crate) fn bind_lights(&mut self, renderer: &Renderer, timer: &mut Timer, shot: &Shot) -> Bindings {
        let (gpu, is_realtime) = (&renderer.gpu, shot.lighting == Lighting::Realtime);
        if is_realtime && self.interactive.is_none() {
            self.lights.cache.settle(gpu, self.cache_request(shot));
        }
        let lamps = Lamp::all(&self.environment, shot);
        let volume = self.lights.cache.volume(&self.mesh).filter(|_| is_realtime).unwrap_or(&renderer.unoccluded);
        let stage = Stage::new(self.mesh.space(), &lamps, volume.atlas, self.has_openings());
        let mut bindings = volume.bind(renderer.shadow.blank.clone().uniform(gpu, "stage", stage));
        let mapped: Vec<Lamp> = lamps.into_iter().filter(|lamp| is_realtime && lamp.is_narrow()).collect();
        if !mapped.is_empty() {
            let directions = mapped.iter().map(|lamp| lamp.direction).collect();
            let key = (self.revisions.geometry, self.has_openings().then_some(self.revisions.materials), directions);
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
