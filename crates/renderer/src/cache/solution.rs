//! The cache's stages, each of which is done again only when what it depends on changes.

use std::sync::Arc;

use glam::{Vec3, Vec4};

use super::grid::FLOOR_CELLS;
use super::links::Links;
use super::radiosity::{Radiosity, Reflector, Sources};
use super::rays::{Obstacles, Openings};
use super::spread::{Spread, floor_neighbours, smooth_floor};
use super::surfels::{Surfel, Surfels};
use super::visibility;
use super::volume::{self, Volume};
use crate::emitters::{Emitters, mean_emissions};
use crate::environment::sky;
use crate::lamps::Lamp;
use crate::material::collapsed;
use crate::stepping::pause;
use crate::surfaces::{Surface, Surfaces};
use crate::{Gpu, GpuEnvironment, GpuMesh};

/// Bounces in a hurried solution: in the first for a request, which a slider waits for, and in each later one.
const FIRST_BOUNCES: usize = 3;
const LATER_BOUNCES: usize = 24;
/// An emitter with more area than this, over the square of the floor map's reach, is found by enough links. No ray is
/// aimed at it.
const LARGEST_AIMED: f32 = 4.0 / 3.0;
/// The brightest light in the volume is stored as this, which keeps all of it within half floats.
const BRIGHTEST_STORED: f32 = 16_384.0;

/// All the inputs of the light cache.
#[derive(Clone)]
pub struct Request {
    pub mesh: Arc<GpuMesh>,
    pub environment: Arc<GpuEnvironment>,
    pub surfaces: Arc<Surfaces>,
    /// The environment's sources, and then the shot's lamps.
    pub lamps: Vec<Lamp>,
    /// Whether the camera is shut in by the mesh.
    pub is_indoors: bool,
    pub rotation: f32,
    /// The albedo of matte ground, if there is any.
    pub ground: Option<Vec3>,
}

impl Request {
    /// Whether the inside of a solid can be lit or seen.
    fn needs_insides(&self) -> bool {
        self.is_indoors || self.surfaces.materials().any(|material| !material.base.emission.is(0.0))
    }

    fn has_same_obstacles(&self, other: &Self) -> bool {
        let openings = |request: &Self| {
            let each = |own: &Surface| Some((own.owner, Openings::of(&own.material)?, own.zoned.clone()));
            request.surfaces.all.iter().filter_map(each).collect::<Vec<_>>()
        };
        Arc::ptr_eq(&self.mesh, &other.mesh)
            && (self.is_indoors, self.needs_insides()) == (other.is_indoors, other.needs_insides())
            && openings(self) == openings(other)
    }

    fn has_same_shadows(&self, other: &Self) -> bool {
        let emissions = |own: &Self| own.surfaces.materials().map(|own| own.base.emission.clone()).collect::<Vec<_>>();
        self.has_same_obstacles(other)
            && self.ground.is_some() == other.ground.is_some()
            && self.lamps.iter().map(Lamp::shape).eq(other.lamps.iter().map(Lamp::shape))
            && emissions(self) == emissions(other)
    }
}

impl PartialEq for Request {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.mesh, &other.mesh)
            && Arc::ptr_eq(&self.environment, &other.environment)
            && (&self.surfaces, &self.lamps) == (&other.surfaces, &other.lamps)
            && (self.rotation, self.ground, self.is_indoors) == (other.rotation, other.ground, other.is_indoors)
    }
}

/// The stage that depends only on the occluders.
struct Network {
    surfels: Surfels,
    links: Vec<Links>,
    spread: Spread,
    is_doorstep: Vec<bool>,
}

/// The stage that also depends on where the lamps are, on the emitters and on the ground.
struct Shadows {
    visibility: Vec<Vec<f32>>,
    glow: Vec<Vec3>,
    is_aimed_at: Vec<bool>,
    /// How many of the lamps are wide rectangles.
    rectangles: usize,
    fine: bool,
    texture: wgpu::TextureView,
}

pub struct CachedLight {
    pub request: Request,
    network: Network,
    shadows: Shadows,
    /// Keeps each material's collapsed coats alive in their cache.
    coats: Vec<Arc<shading::Collapsed>>,
    radiosity: Radiosity,
    pub volume: Volume,
}

impl Network {
    async fn new(obstacles: &Obstacles<'_>, request: &Request) -> Self {
        let space = request.mesh.space();
        let surfels = Surfels::new(obstacles, space, request.needs_insides());
        pause().await;
        let links = Links::of_all(obstacles, &surfels, space.ground()).await;
        let is_shut_out = |surfel: usize| request.is_indoors && links[surfel].is_outdoors();
        let is_doorstep = |cell: usize| is_shut_out(cell) && !floor_neighbours(cell).all(is_shut_out);
        let (spread, is_doorstep) =
            (Spread::new(obstacles, &surfels, is_shut_out), (0..FLOOR_CELLS).map(is_doorstep).collect());
        Self { spread, is_doorstep, surfels, links }
    }

    async fn shadows(&self, gpu: &Gpu, obstacles: &Obstacles<'_>, request: &Request, fine: bool) -> Shadows {
        let (Surfels { grid, all, .. }, has_ground) = (&self.surfels, request.ground.is_some());
        let ground = has_ground.then(|| request.mesh.space().ground());
        let visibility = visibility::trace(obstacles, all, &request.lamps, ground, fine).await;
        let rectangles = request.lamps.iter().filter(|lamp| !lamp.is_distant() && !lamp.is_narrow()).count();
        let sources = request.environment.prefiltered.sources.len();
        let seen = [&visibility[..sources], &visibility[visibility.len() - rectangles..]];
        let emitters =
            Emitters::new(obstacles.bvh, &mean_emissions(&request.surfaces), LARGEST_AIMED * grid.floor_reach.powi(2));
        let directions: Vec<Vec3> = (0..sky::BINS).map(sky::direction).collect();
        let fit = |(links, surfel): (&Links, &Surfel)| links.horizon(surfel.normal, has_ground, &directions);
        let fits: Vec<Vec4> = self.links.iter().zip(all).map(fit).collect();
        Shadows {
            texture: volume::visibility(gpu, grid, &self.spread, seen, &fits),
            fine: fine || (request.lamps.iter().all(Lamp::is_narrow) && emitters.is_empty()),
            glow: visibility::glow(obstacles, all, &request.surfaces, &emitters, fine),
            is_aimed_at: emitters.densities.iter().map(|&density| density > 0.0).collect(),
            rectangles,
            visibility,
        }
    }
}

impl CachedLight {
    /// Goes on from an earlier solution of any request. If it is `hurried` it stops at the first that is worth showing.
    /// It pauses between its stages, and after each bounce.
    pub async fn next(earlier: Option<Self>, gpu: Gpu, request: Request, hurried: bool) -> Self {
        let (gpu, request) = (&gpu, &request);
        let obstacles = Obstacles::new(request.mesh.bvh(), &request.surfaces);
        let is_same = earlier.as_ref().is_some_and(|earlier| earlier.request == *request);
        let fine = is_same || !hurried;
        let (network, shadows, mut coats, radiosity) = match earlier {
            Some(Self { request: before, network, shadows, coats, radiosity, .. })
                if before.has_same_obstacles(request) =>
            {
                let shadows = (before.has_same_shadows(request) && (shadows.fine || !fine)).then_some(shadows);
                let has_same_sky = Arc::ptr_eq(&before.environment, &request.environment);
                (network, shadows, coats, has_same_sky.then_some(radiosity))
            }
            _ => (Network::new(&obstacles, request).await, None, Default::default(), None),
        };
        let goes_on = is_same && shadows.is_some();
        let shadows = match shadows {
            Some(shadows) => shadows,
            None => network.shadows(gpu, &obstacles, request, fine).await,
        };
        pause().await;
        let mut radiosity = match radiosity {
            Some(radiosity) if goes_on => radiosity,
            earlier => {
                coats = request.surfaces.materials().map(collapsed).collect();
                let sources = Sources {
                    sky: request.environment.sky(gpu).turned(request.rotation),
                    lamps: &request.lamps,
                    visibility: &shadows.visibility,
                    glow: &shadows.glow,
                    is_aimed_at: &shadows.is_aimed_at,
                    is_doorstep: &network.is_doorstep,
                    surfaces: &request.surfaces,
                    reflectors: request
                        .surfaces
                        .materials()
                        .zip(&coats)
                        .map(|(own, coats)| Reflector::new(own, coats))
                        .collect(),
                    emission_scale: request.environment.prefiltered.scale,
                    ground: request.ground,
                };
                Radiosity::new(&network.surfels.all, &network.links, &sources, earlier)
            }
        };
        let bounces = match (hurried, is_same) {
            (false, _) => usize::MAX,
            (true, false) => FIRST_BOUNCES,
            (true, true) => LATER_BOUNCES,
        };
        for _ in 0..bounces {
            if radiosity.is_settled() {
                break;
            }
            radiosity.bounce(&network.links);
            pause().await;
        }
        let grid = &network.surfels.grid;
        let mut light: Vec<Vec4> = (0..network.links.len()).map(|surfel| radiosity.light(surfel)).collect();
        smooth_floor(&mut light);
        let scale = light.iter().map(|own| own.truncate().max_element()).fold(1e-20, f32::max) / BRIGHTEST_STORED;
        let stored = Vec3::splat(scale.recip()).extend(1.0);
        let volume = Volume {
            atlas: grid.atlas(shadows.rectangles, scale),
            light: volume::light(gpu, grid, &network.spread, |surfel| light[surfel] * stored),
            visibility: shadows.texture.clone(),
        };
        Self { request: request.clone(), network, shadows, coats, radiosity, volume }
    }

    pub fn is_settled(&self) -> bool {
        self.shadows.fine && self.radiosity.is_settled()
    }
}
