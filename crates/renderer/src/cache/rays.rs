//! The cache's rays: what stops them, and how they are spread.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};
use scene::{Blend, Input, Material, Slot};

use crate::bvh::{Bvh, Site};
use crate::surfaces::Surfaces;

/// How a material lets light through.
#[derive(Clone, PartialEq)]
pub struct Openings {
    blend: Blend,
    opacity: Input,
    cutoff: f32,
    vertex_colors: bool,
    /// Its transmission, metallic and albedo inputs, if it has glass.
    glass: Option<[Input; 3]>,
}

impl Openings {
    /// Returns `None` for an opaque material.
    pub fn of(material: &Material) -> Option<Self> {
        let Material { blend, cutoff, vertex_colors, ref base, .. } = *material;
        material.is_see_through().then(|| {
            let glass = (!base.transmission.is(0.0))
                .then(|| [&base.transmission, &base.metallic, &base.albedo].map(Input::clone));
            Self { blend, opacity: base.opacity.clone(), cutoff, vertex_colors, glass }
        })
    }

    /// The share of light that it stops, as in `passes/shadow.wesl`.
    fn coverage(&self, site: &Site) -> f32 {
        let read = |input: &Input, slot| input.value_at(slot, site.uvs);
        let opacity = read(&self.opacity, Slot::Opacity).x * if self.vertex_colors { site.color.w } else { 1.0 };
        let clarity = self.glass.as_ref().map_or(0.0, |[transmission, metallic, color]| {
            let glass = read(transmission, Slot::Transmission).x * (1.0 - read(metallic, Slot::Metallic).x);
            glass * read(color, Slot::Albedo).element_sum() / 3.0
        });
        let coverage = match self.blend {
            Blend::Opaque => 1.0,
            Blend::Mask => f32::from(opacity >= self.cutoff),
            Blend::Blend => opacity,
        };
        coverage * (1.0 - clarity)
    }
}

/// The mesh as an occluder of rays, with the holes and the glass of its materials.
pub struct Obstacles<'a> {
    pub bvh: &'a Bvh,
    surfaces: &'a Surfaces,
    /// One entry for each surface, or empty if all are opaque.
    openings: Vec<Option<Openings>>,
}

impl<'a> Obstacles<'a> {
    pub fn new(bvh: &'a Bvh, surfaces: &'a Surfaces) -> Self {
        let openings: Vec<_> = surfaces.materials().map(Openings::of).collect();
        Self { bvh, surfaces, openings: if openings.iter().any(Option::is_some) { openings } else { Vec::new() } }
    }

    /// A see-through surface stops its share of rays, by a number that follows from the point.
    fn stops(&self, triangle: usize, point: Vec3) -> bool {
        if self.openings.is_empty() {
            return true;
        }
        let site = self.bvh.site(triangle, point);
        let seed = point.to_array().iter().fold(0, |seed: u64, x| seed.rotate_left(21) ^ u64::from(x.to_bits()));
        let chance = fastrand::Rng::with_seed(seed).f32();
        self.openings[self.surfaces.near(&site, false)]
            .as_ref()
            .is_none_or(|openings| chance < openings.coverage(&site))
    }

    /// The triangle that stops a ray within `reach`, and the distance to it.
    pub fn cast(&self, ray: [Vec3; 2], reach: f32) -> Option<(usize, f32)> {
        self.bvh.cast(ray, reach, |triangle, point| self.stops(triangle, point))
    }

    pub fn is_clear(&self, ray: [Vec3; 2], reach: f32) -> bool {
        self.bvh.is_clear(ray, reach, |triangle, point| self.stops(triangle, point))
    }
}

/// This many points, spread evenly over the unit disc (Vogel 1979). Each surfel turns and shifts the spiral its own
/// way, so that the errors of neighbours do not line up.
pub fn disc_points(count: usize, surfel: usize) -> impl Iterator<Item = Vec2> {
    let mut rng = fastrand::Rng::with_seed(surfel as u64);
    let (turn, shift) = (rng.f32(), rng.f32());
    let golden = Vec2::from_angle(2.399_963);
    let spokes = std::iter::successors(Some(Vec2::from_angle(TAU * turn)), move |spoke| Some(golden.rotate(*spoke)));
    (0..count).zip(spokes).map(move |(index, spoke)| spoke * ((index as f32 + shift) / count as f32).sqrt())
}

/// The same over the unit square, as a Fibonacci lattice.
pub fn square_points(count: usize, surfel: usize) -> impl Iterator<Item = Vec2> {
    let mut rng = fastrand::Rng::with_seed(surfel as u64);
    let (along, across) = (rng.f32(), rng.f32());
    (0..count)
        .map(move |index| Vec2::new((index as f32 + along) / count as f32, (index as f32 * 0.618_034 + across).fract()))
}

/// Cosine-distributed directions about a normal.
pub fn cosine_directions(normal: Vec3, count: usize, surfel: usize) -> impl Iterator<Item = Vec3> {
    let (across, along) = normal.any_orthonormal_pair();
    disc_points(count, surfel)
        .map(move |at| at.x * across + at.y * along + (1.0 - at.length_squared()).max(1e-6).sqrt() * normal)
}
