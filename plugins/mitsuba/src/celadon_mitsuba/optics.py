"""Closed forms, as ``shaders/brdf/optics.wesl`` has them. Directions point away from the surface."""

from dataclasses import dataclass

import drjit as dr

from .arrays import Real, Spectrum, Vector

#: Keeps a mirror's peak finite.
MIN_ALPHA = 0.002
#: Keeps divisions by a cosine finite at the silhouette.
MIN_COS = 1e-4
#: Keeps a logarithm or a reciprocal finite, and is too small to see.
TINY = 1e-12


def saturate(value: Real) -> Real:
    return dr.clip(value, 0.0, 1.0)


def fresnel(cos_squared: Real, ior: Real) -> Real:
    """Unpolarised reflectance of a smooth dielectric; 1 beyond the critical angle."""
    contrast = ior * ior - 1.0
    within = dr.maximum(cos_squared, -contrast)
    product_squared = within * (within + contrast)
    total = (contrast + 2.0) * (within + dr.safe_sqrt(product_squared)) + contrast
    return contrast * contrast * (dr.square(1.0 - within) + product_squared) / (total * total + TINY * MIN_COS)


def normal_part(cosine: Real, ior: Real) -> Real:
    """n cos θ inside a medium of index n, for light that has this cosine outside. 0 if it cannot enter."""
    return dr.safe_sqrt(ior * ior - 1.0 + cosine * cosine)


def refract_inward(direction: Vector, normal: Vector, ior: Real) -> Vector:
    """The direction, inside a medium, that leaves it as ``direction``."""
    cosine = dr.dot(direction, normal)
    return dr.normalize(direction + (dr.maximum(normal_part(cosine, ior), MIN_COS) - cosine) * normal)


def disc_lobe_within(cosine: Real, width_squared: Real, radius_squared: Real) -> Real:
    """The share of a lobe on the projected disc, about the mirror direction, that lies within a circle."""
    excess = width_squared + 1.0 - cosine * cosine - radius_squared
    return 0.5 - 0.5 * excess * dr.rsqrt(excess * excess + 4.0 * width_squared * radius_squared + TINY)


@dataclass
class Angles:
    """A light's angles to a highlight, from the components of (light + view) / 2 along and across the normal."""

    cos_light: Real
    along: Real
    across_squared: Real
    #: The squared cosine between the view and the half vector.
    length_squared: Real


class Highlight:
    """A GGX lobe for one view, with separable Smith shadowing (Walter et al. 2007)."""

    def __init__(self, normal: Vector, view: Vector, alpha_squared: Real) -> None:
        self.normal, self.view = normal, view
        self.cos_view = dr.clip(dr.dot(normal, view), MIN_COS, 1.0)
        self.alpha_squared = dr.clip(alpha_squared, MIN_ALPHA * MIN_ALPHA, 1.0)

    def _shadowing(self, cosine: Real) -> Real:
        """2 cos / G1."""
        return cosine + dr.sqrt(self.alpha_squared + (1.0 - self.alpha_squared) * cosine * cosine)

    def angles(self, light: Vector) -> Angles:
        halfway = 0.5 * (light + self.view)
        along = dr.dot(halfway, self.normal)
        across_squared = dr.squared_norm(halfway - along * self.normal) + TINY
        return Angles(saturate(dr.dot(light, self.normal)), along, across_squared, along * along + across_squared)

    def pdf(self, angles: Angles) -> Real:
        """The pdf over light directions of reflecting the view in a visible normal."""
        stretch = angles.length_squared / (angles.across_squared + angles.along * angles.along * self.alpha_squared)
        density = self.alpha_squared * stretch * stretch / (2.0 * dr.pi * self._shadowing(self.cos_view))
        return dr.select(angles.along > 0.0, density, 0.0)

    def mirror(self, angles: Angles) -> Real:
        """One microfacet bounce off a perfect mirror, times the light's cosine."""
        return self.pdf(angles) * 2.0 * angles.cos_light / self._shadowing(angles.cos_light)

    def dielectric(self, angles: Angles, ior: Real) -> Real:
        return self.mirror(angles) * fresnel(angles.length_squared, ior)

    def conductor(self, angles: Angles, color: Spectrum) -> Spectrum:
        """One microfacet bounce off a conductor with Schlick's (1994) Fresnel, times the light's cosine."""
        rest = 1.0 - dr.sqrt(angles.length_squared)
        return self.mirror(angles) * dr.lerp(color, 1.0, dr.square(dr.square(rest)) * rest)
