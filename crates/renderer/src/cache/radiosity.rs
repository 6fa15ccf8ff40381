//! Radiosity: bouncing light between surfels along their links. Every surface is treated as Lambertian, with the total
//! albedo that it has under even light.

use std::f32::consts::PI;

use glam::{Vec3, Vec3A, Vec4};
use rayon::prelude::*;
use scene::{Material, Slot};
use shading::Collapsed;

use super::links::{Link, Links, RAYS};
use super::surfels::Surfel;
use crate::Model;
use crate::bvh::Site;
use crate::lamps::Lamp;
use crate::material::{self, Coloring};
use crate::surfaces::Surfaces;

/// The light has converged once a bounce changes it by less than this fraction.
const SETTLED: f32 = 3e-4;
/// A limit is needed because a closed white room with a lamp in it never converges.
const MOST_BOUNCES: u32 = 100;

/// A material as the radiosity sees it, with its coats at their means.
pub struct Reflector<'a> {
    material: &'a Material,
    coats: &'a Collapsed,
    coloring: Option<Coloring>,
    direct_albedo: Vec3,
    cover: f32,
}

impl<'a> Reflector<'a> {
    /// `coats` must be the material's own, collapsed.
    pub fn new(material: &'a Material, coats: &'a Collapsed) -> Self {
        let whole = material::effective(material, Model::Celadon);
        let cover = whole.coats.iter().map(|coat| coat.weight.mean(Slot::Weight).x).fold(0.0, f32::max);
        Self {
            material,
            coats,
            coloring: Coloring::of_base(&whole, coats),
            direct_albedo: coats.direct_albedo().into(),
            cover,
        }
    }

    fn albedo(&self, site: &Site) -> Vec3 {
        let Material { base, vertex_colors, .. } = self.material;
        let given = base.albedo.value_at(Slot::Albedo, site.uvs)
            * if *vertex_colors { site.color.truncate() } else { Vec3::ONE };
        let albedo = self.coloring.map_or(given, |coloring| coloring.albedo(given));
        let coated = Vec3::from(self.coats.color(albedo.into())) + self.direct_albedo;
        let metallic = base.metallic.value_at(Slot::Metallic, site.uvs).x;
        given.lerp(coated, self.cover * (1.0 - metallic)).min(Vec3::ONE)
    }
}

/// All the light that falls on the surfels, in the units that the environment is stored in.
pub struct Sources<'a> {
    /// The radiance of each sky bin.
    pub sky: Vec<Vec3>,
    pub lamps: &'a [Lamp],
    /// For each lamp, the fraction of it that each surfel sees.
    pub visibility: &'a [Vec<f32>],
    /// The mean radiance at each surfel from the emitters that rays were aimed at, and whether each of the mesh's
    /// materials is one of those.
    pub glow: &'a [Vec3],
    pub is_aimed_at: &'a [bool],
    /// Whether each of the floor's cells lies just outside the camera's room, where rays from inside may still find it.
    pub is_doorstep: &'a [bool],
    pub surfaces: &'a Surfaces,
    /// One for each of those.
    pub reflectors: Vec<Reflector<'a>>,
    pub emission_scale: f32,
    /// The albedo of matte ground, if there is any.
    pub ground: Option<Vec3>,
}

/// The part of a surfel's state that stays the same from one bounce to the next.
struct Patch {
    albedo: Vec3A,
    /// The radiance that it emits, plus what it reflects directly from the sky and the lamps.
    first_radiance: Vec3A,
    /// The mean radiance that it gets from emitters, apart from its links.
    glow: Vec3A,
    /// The fraction of the sky's light that reaches it, and the mean radiance of the part that is blocked.
    sky_share: f32,
    hidden_sky: Vec3A,
}

pub struct Radiosity {
    patches: Vec<Patch>,
    /// For each surfel, the mean incident radiance from the others.
    bounced: Vec<Vec3A>,
    has_ground: bool,
    bounces: u32,
    change: f32,
}

impl Sources<'_> {
    fn patch(&self, number: usize, surfel: &Surfel, links: &Links) -> Patch {
        let (albedo, emitted) = match &surfel.site {
            _ if self.is_doorstep.get(number) == Some(&true) => (Vec3::ZERO, Vec3::ZERO),
            Some(site) => {
                let reflector = &self.reflectors[self.surfaces.near(site, surfel.back)];
                let emitted = reflector.material.base.emission.value_at(Slot::Emission, site.uvs);
                (reflector.albedo(site), emitted * f32::from(!self.is_aimed_at[site.material]))
            }
            None => (self.ground.unwrap_or_default(), Vec3::ZERO),
        };
        let sky = |links: &[Link]| links.iter().map(|link| self.sky[link.bin()] + 1e-20).sum::<Vec3>() / RAYS as f32;
        let (blocked, open) = links.split(self.ground.is_some());
        let (hidden_sky, sky) = (sky(blocked), sky(open));
        let lamp =
            |(lamp, seen): (&Lamp, &Vec<f32>)| lamp.irradiance(surfel.position, surfel.normal) * (seen[number] / PI);
        let glow = self.glow[number] * self.emission_scale;
        let incident = sky + glow + self.lamps.iter().zip(self.visibility).map(lamp).sum::<Vec3>();
        Patch {
            albedo: albedo.into(),
            first_radiance: (emitted * self.emission_scale + albedo * incident).into(),
            glow: glow.into(),
            sky_share: sky.element_sum() / (sky + hidden_sky).element_sum(),
            hidden_sky: hidden_sky.into(),
        }
    }
}

impl Radiosity {
    /// Starts from an earlier result for the same surfels, or without one as if every surface were as bright as the
    /// sky.
    pub fn new(surfels: &[Surfel], links: &[Links], sources: &Sources, earlier: Option<Self>) -> Self {
        let patch = |(number, (surfel, links))| sources.patch(number, surfel, links);
        let patches: Vec<Patch> = surfels.par_iter().zip(links).enumerate().map(patch).collect();
        let guess = || patches.iter().map(|patch| patch.hidden_sky * patch.albedo).collect();
        let bounced = earlier.map_or_else(guess, |earlier| earlier.bounced);
        Self { patches, bounced, has_ground: sources.ground.is_some(), bounces: 0, change: f32::INFINITY }
    }

    pub fn is_settled(&self) -> bool {
        self.change < SETTLED || self.bounces >= MOST_BOUNCES
    }

    /// Adds one bounce, which is one step of Jacobi's method.
    pub fn bounce(&mut self, links: &[Links]) {
        let leaving = |(patch, bounced): (&Patch, &Vec3A)| patch.first_radiance + patch.albedo * bounced;
        let radiance: Vec<Vec3A> = self.patches.iter().zip(&self.bounced).map(leaving).collect();
        let gather = |links: &Links| {
            links.split(self.has_ground).0.iter().map(|link| radiance[link.surfel()]).sum::<Vec3A>() / RAYS as f32
        };
        let bounced: Vec<Vec3A> = links.par_iter().with_min_len(1024).map(gather).collect();
        let changed: f32 = bounced.iter().zip(&self.bounced).map(|(new, old)| (new - old).abs().element_sum()).sum();
        self.change = changed / (bounced.iter().sum::<Vec3A>().element_sum() + 1e-30);
        (self.bounced, self.bounces) = (bounced, self.bounces + 1);
    }

    /// A surfel's bounced light, and in w its share of the sky's.
    pub fn light(&self, surfel: usize) -> Vec4 {
        (self.bounced[surfel] + self.patches[surfel].glow).extend(self.patches[surfel].sky_share)
    }
}
