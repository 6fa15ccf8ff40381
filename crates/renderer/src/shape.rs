//! One object's mesh in its own coordinates, with all that is derived from it. None of that changes when the object
//! moves, and its copies share it.

pub mod bands;
pub mod buffers;
mod depths;
mod sides;

use std::sync::{Arc, OnceLock};

use glam::{Affine3A, Vec3};
use scene::{Image, Material, Mesh, Part, Projection};

use self::bands::Bands;
use self::buffers::Buffers;
use crate::bvh::tree::{self, Forest};
use crate::bvh::{Bvh, Object};
use crate::caches::Recent;
use crate::space::Space;
use crate::{Gpu, curvature};

/// What materials need of a mesh's vertices beyond what its file gave. For each, that is the UV set that it needs
/// tangents along, and whether it needs the sides.
pub struct Needs(Vec<(Option<usize>, bool)>);

impl Needs {
    /// What these materials need.
    pub fn of(materials: &[Material]) -> Self {
        Self(materials.iter().map(|own| (own.normal_uv_set(), own.needs_sides())).collect())
    }

    /// Whether it has all that another asks for. More than that does no harm.
    pub fn covers(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(own, needed)| (needed.0.is_none() || own.0 == needed.0) && own.1 >= needed.1)
    }
}

pub struct Shape {
    /// As the mesh has them, to know it again.
    given: Vec<Part>,
    has: Needs,
    /// With tangents and sides.
    pub parts: Arc<[Part]>,
    pub bounds: [Vec3; 2],
    /// How many triangles its trees hold, and how many copies of those there are.
    pub census: [u64; 2],
    /// The rest is built when it is first needed.
    space: OnceLock<Space>,
    focus: OnceLock<Option<Space>>,
    forest: OnceLock<Arc<Forest>>,
    curvature: OnceLock<wgpu::TextureView>,
    rays: OnceLock<Bvh>,
    buffers: OnceLock<Buffers>,
    bands: OnceLock<Bands>,
    depths: Recent<Projection, Arc<Image>, { 2 * scene::limits::DECALS }>,
}

impl Shape {
    /// Readies a mesh for these materials. It takes over what it can from an `earlier` shape of the same mesh.
    pub fn new(mesh: &Mesh, materials: &[Material], earlier: Option<&Self>) -> Self {
        let mut own = Mesh { parts: mesh.parts.clone(), ..Mesh::default() };
        own.add_tangents(materials);
        let (space, focus, forest, curvature) = earlier
            .map(|own| (own.space.clone(), own.focus.clone(), own.forest.clone(), own.curvature.clone()))
            .unwrap_or_default();
        let (rays, buffers, bands, depths) = Default::default();
        // The sides are found for all of its parts or for none.
        let (mut has, has_sides) = (Needs::of(materials), materials.iter().any(Material::needs_sides));
        has.0.iter_mut().for_each(|own| own.1 = has_sides);
        let shape = Self {
            given: mesh.parts.clone(),
            has,
            bounds: earlier.map_or_else(|| mesh.bounds(), |own| own.bounds),
            census: tree::census(&own.parts),
            parts: own.parts.into(),
            space,
            focus,
            forest,
            curvature,
            rays,
            buffers,
            bands,
            depths,
        };
        if !has_sides {
            return shape;
        }
        Self {
            parts: sides::with_sides(&shape.parts, shape.space(), shape.rays()).into(),
            rays: OnceLock::new(),
            ..shape
        }
    }

    /// Whether it was made from this very mesh.
    pub fn is_of(&self, mesh: &Mesh) -> bool {
        let is_same = |(a, b): (&Part, &Part)| {
            Arc::ptr_eq(&a.geometry, &b.geometry) && a.material == b.material && a.instances == b.instances
        };
        self.given.len() == mesh.parts.len() && self.given.iter().zip(&mesh.parts).all(is_same)
    }

    /// Whether it is that mesh, with all that these materials need.
    pub fn serves(&self, mesh: &Mesh, materials: &[Material]) -> bool {
        self.is_of(mesh) && self.has.covers(&Needs::of(materials))
    }

    pub fn space(&self) -> &Space {
        self.space.get_or_init(|| Space::new(&self.parts, self.bounds))
    }

    /// The space to light it in when it is alone, if that is not its own.
    pub fn focus(&self) -> Option<Space> {
        *self.focus.get_or_init(|| self.space().focused(&self.parts, self.bounds))
    }

    /// It as one object of a BVH.
    pub fn object(&self, unit_from_own: Affine3A, first_material: usize) -> Object {
        let forest = self.forest.get_or_init(|| Arc::new(Forest::new(&self.parts, self.space()))).clone();
        Object { forest, parts: self.parts.clone(), unit_from_own, height: self.space().height(), first_material }
    }

    /// A BVH of it alone, in its own unit space.
    fn rays(&self) -> &Bvh {
        self.rays.get_or_init(|| Bvh::new(vec![self.object(Affine3A::IDENTITY, 0)], tree::is_instanced(&self.parts)))
    }

    /// What coats pool by. The first call works it out on the CPU, and tells `progress` the share that is done.
    pub fn try_curvature<E>(
        &self,
        gpu: &Gpu,
        progress: impl Fn(f32) -> Result<(), E>,
    ) -> Result<&wgpu::TextureView, E> {
        if let Some(known) = self.curvature.get() {
            return Ok(known);
        }
        let volume = curvature::volume(gpu, &self.parts, self.space(), progress)?;
        Ok(self.curvature.get_or_init(|| volume))
    }

    pub fn curvature(&self, gpu: &Gpu) -> &wgpu::TextureView {
        let Ok(volume) = self.try_curvature::<std::convert::Infallible>(gpu, |_| Ok(()));
        volume
    }

    /// How far toward a projection the first surface lies.
    pub fn depths(&self, projection: Projection) -> Arc<Image> {
        self.depths.get(&projection, || depths::trace(self.rays(), self.space(), projection))
    }

    pub fn buffers(&self, gpu: &Gpu) -> &Buffers {
        self.buffers.get_or_init(|| Buffers::new(gpu, &self.parts))
    }

    pub fn bands(&self, gpu: &Gpu) -> &Bands {
        self.bands.get_or_init(|| Bands::new(gpu, &self.parts, self.space(), self.buffers(gpu)))
    }
}
