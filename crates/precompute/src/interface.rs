//! Scattering at one rough dielectric interface.

use fastrand::Rng;
use glam::{Vec2, Vec3};

use crate::optics::{film_mean_reflectance, fresnel, sample_visible_normal, smith_g1, smith_lambda};

/// What becomes of light that one microfacet sends into another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Scattering {
    /// It is lost: one bounce with separable Smith shadowing (Walter et al. 2007).
    Single,
    /// It goes on until it leaves, so nothing is lost (Heitz et al. 2016).
    #[default]
    Multiple,
}

impl Scattering {
    /// Both kinds, in the order that the tables store them.
    pub const ALL: [Self; 2] = [Self::Single, Self::Multiple];
}

/// Light in flight.
#[derive(Clone, Copy, Debug)]
pub struct Ray {
    /// Where it travels.
    pub direction: Vec3,
    /// The share of the incident energy that it carries.
    pub weight: f32,
}

/// How one passage through the coats ends.
#[derive(Clone, Copy, Debug)]
pub struct Fate {
    /// Where the light travels: up if it left, down if it reached the base.
    pub direction: Vec3,
    /// What remains of it, per colour channel.
    pub weight: Vec3,
}

/// A GGX boundary between two dielectrics.
#[derive(Clone, Copy, Debug)]
pub struct Interface {
    /// The index below over the index above. At exactly 1 there is no boundary.
    pub ior: f32,
    /// GGX α, 0 to 1.
    pub alpha: f32,
    /// How the microsurface is modelled.
    pub scattering: Scattering,
}

/// An [`Interface`], which is released and cannot gain a field, with the film that it may bear.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Boundary {
    pub interface: Interface,
    /// The film's index over the index above. Only its mean reflectance over all thicknesses is modelled here, and the
    /// shaders add its colours.
    pub film: Option<f32>,
}

/// A GGX conductor with Schlick's Fresnel.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conductor {
    pub color: Vec3,
    pub alpha: f32,
    pub scattering: Scattering,
}

/// A ray among the microfacets, in a frame mirrored so that it is always above them.
#[derive(Clone, Copy)]
struct Walker {
    direction: Vec3,
    /// The share of the microsurface that is lower than the ray.
    height: f32,
    /// +1 above the interface, −1 below.
    side: f32,
}

/// Far more than any walk that carries measurable energy takes.
const MAX_BOUNCES: usize = 256;

impl Interface {
    /// Follows light travelling along `direction`, from either side, until it leaves.
    pub fn scatter(&self, direction: Vec3, rng: &mut Rng) -> Ray {
        if self.ior == 1.0 {
            return Ray { direction, weight: 1.0 };
        }
        let boundary = Boundary { interface: *self, film: None };
        let walker = boundary.enter(direction, rng);
        boundary.leave(boundary.bounce_at_random(walker, rng), rng)
    }

    /// Like [`Self::scatter`] with less noise: `facet` picks the first microfacet, and both the ray that it
    /// reflects and the ray that it refracts are followed.
    pub fn split(&self, direction: Vec3, facet: Vec2, rng: &mut Rng) -> [Ray; 2] {
        Boundary { interface: *self, film: None }.split(direction, facet, rng)
    }
}

impl Boundary {
    /// See [`Interface::split`].
    pub fn split(&self, direction: Vec3, facet: Vec2, rng: &mut Rng) -> [Ray; 2] {
        if self.interface.ior == 1.0 && self.film.is_none() {
            return [Ray { direction: -direction, weight: 0.0 }, Ray { direction, weight: 1.0 }];
        }
        let walker = self.enter(direction, rng);
        let (normal, reflectance) = self.facet(walker, facet);
        [(true, reflectance), (false, 1.0 - reflectance)].map(|(reflect, share)| {
            if share <= 0.0 {
                return Ray { direction, weight: 0.0 };
            }
            let ray = self.leave(self.bounce(walker, normal, reflect), rng);
            Ray { weight: ray.weight * share, ..ray }
        })
    }

    fn enter(&self, direction: Vec3, rng: &mut Rng) -> Walker {
        let side = -direction.z.signum();
        let mut walker = Walker { direction: direction.with_z(direction.z * side), height: 1.0, side };
        if self.interface.scattering == Scattering::Multiple {
            walker.height = self.next_height(walker, rng);
        }
        walker
    }

    /// Where the ray next meets the microsurface; 1 or more if it escapes (Heitz et al. 2016, algorithm 1).
    fn next_height(&self, walker: Walker, rng: &mut Rng) -> f32 {
        let free_path = -(1.0 - rng.f32()).ln() + f32::EPSILON;
        walker.height.max(f32::MIN_POSITIVE)
            * (free_path / smith_lambda(walker.direction.z, self.interface.alpha)).exp()
    }

    fn ior_ahead(&self, walker: Walker) -> f32 {
        if walker.side > 0.0 { self.interface.ior } else { self.interface.ior.recip() }
    }

    fn facet(&self, walker: Walker, random: Vec2) -> (Vec3, f32) {
        let normal = sample_visible_normal(-walker.direction, self.interface.alpha, random);
        let (cos, ahead) = ((-walker.direction.dot(normal)).max(0.0), self.ior_ahead(walker));
        let film = self.film.map(|film| if walker.side > 0.0 { film } else { film * ahead });
        (normal, film.map_or_else(|| fresnel(cos, ahead), |film| film_mean_reflectance(cos, film, ahead)))
    }

    fn bounce(&self, walker: Walker, normal: Vec3, reflect: bool) -> Walker {
        if reflect {
            return Walker { direction: walker.direction.reflect(normal), ..walker };
        }
        let refracted = walker.direction.refract(normal, self.ior_ahead(walker).recip());
        let direction = refracted.with_z(-refracted.z).normalize_or(Vec3::X);
        Walker { direction, height: 1.0 - walker.height, side: -walker.side }
    }

    fn bounce_at_random(&self, walker: Walker, rng: &mut Rng) -> Walker {
        let (normal, reflectance) = self.facet(walker, Vec2::new(rng.f32(), rng.f32()));
        self.bounce(walker, normal, rng.f32() < reflectance)
    }

    fn leave(&self, mut walker: Walker, rng: &mut Rng) -> Ray {
        let ray = |walker: Walker, weight| Ray {
            direction: walker.direction.with_z(walker.direction.z * walker.side),
            weight,
        };
        if self.interface.scattering == Scattering::Single {
            let cos = walker.direction.z;
            return ray(walker, if cos > 0.0 { smith_g1(cos, self.interface.alpha) } else { 0.0 });
        }
        for _ in 0..MAX_BOUNCES {
            walker.height = self.next_height(walker, rng);
            if walker.direction.z > 0.0 && walker.height >= 1.0 {
                return ray(walker, 1.0);
            }
            walker = self.bounce_at_random(walker, rng);
        }
        ray(walker, 0.0)
    }
}

impl Conductor {
    /// Follows light that travels down along `direction` until it leaves. `facet` picks the first microfacet.
    pub fn reflect(&self, direction: Vec3, mut facet: Vec2, rng: &mut Rng) -> Fate {
        let interface = Interface { ior: 1.0, alpha: self.alpha, scattering: self.scattering };
        let surface = Boundary { interface, film: None };
        let (mut walker, mut weight) = (surface.enter(direction, rng), Vec3::ONE);
        for _ in 0..MAX_BOUNCES {
            let normal = sample_visible_normal(-walker.direction, self.alpha, facet);
            weight *= self.color.lerp(Vec3::ONE, (1.0 + walker.direction.dot(normal)).clamp(0.0, 1.0).powi(5));
            walker = surface.bounce(walker, normal, true);
            if self.scattering == Scattering::Single {
                return Fate { direction: walker.direction, weight: weight * surface.leave(walker, rng).weight };
            }
            walker.height = surface.next_height(walker, rng);
            if walker.direction.z > 0.0 && walker.height >= 1.0 {
                return Fate { direction: walker.direction, weight };
            }
            facet = Vec2::new(rng.f32(), rng.f32());
        }
        Fate { direction: walker.direction, weight: Vec3::ZERO }
    }
}
