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


def schlick_edge(cosine: Real) -> Real:
    """The weight of white in Schlick's (1994) Fresnel."""
    return dr.square(dr.square(1.0 - cosine)) * (1.0 - cosine)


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
    #: The parts of that half vector and of the light along the lobe's stretch.
    stretched: Real = 0.0
    light_stretched: Real = 0.0


class Highlight:
    """A GGX lobe for one view, with separable Smith shadowing (Walter et al. 2007).

    An anisotropic one has a ``stretch``: its tangent, with a length whose square is what α² has more along that.
    """

    def __init__(self, normal: Vector, view: Vector, alpha_squared: Real, stretch: Vector | None = None) -> None:
        self.normal, self.view, self.stretch = normal, view, stretch
        self.cos_view = dr.clip(dr.dot(normal, view), MIN_COS, 1.0)
        self.alpha_squared = dr.clip(alpha_squared, MIN_ALPHA * MIN_ALPHA, 1.0)

    def _along_stretch(self, vector: Vector) -> Real:
        return 0.0 if self.stretch is None else dr.dot(self.stretch, vector)

    def _shadowing(self, cosine: Real, stretched: Real) -> Real:
        """2 cos / G1."""
        return cosine + dr.sqrt(
            self.alpha_squared + (1.0 - self.alpha_squared) * cosine * cosine + stretched * stretched
        )

    def angles(self, light: Vector) -> Angles:
        halfway = 0.5 * (light + self.view)
        along = dr.dot(halfway, self.normal)
        across_squared = dr.squared_norm(halfway - along * self.normal) + TINY
        stretched = map(self._along_stretch, (halfway, light))
        return Angles(
            saturate(dr.dot(light, self.normal)), along, across_squared, along * along + across_squared, *stretched
        )

    def squeeze(self, angles: Angles, alpha_squared: Real) -> tuple[Real, Real]:
        """The ``across_squared`` at which the isotropic D of this α² is the anisotropic one, and the factor on that."""
        if self.stretch is None:
            return angles.across_squared, 1.0
        wide_squared = alpha_squared + dr.squared_norm(self.stretch)
        across_squared = dr.maximum(angles.across_squared - dr.square(angles.stretched) / wide_squared, TINY)
        return across_squared, dr.sqrt(alpha_squared / wide_squared)

    def pdf(self, angles: Angles) -> Real:
        """The pdf over light directions of reflecting the view in a visible normal."""
        across_squared, gain = self.squeeze(angles, self.alpha_squared)
        peak = angles.length_squared / (across_squared + angles.along * angles.along * self.alpha_squared)
        masking = self._shadowing(self.cos_view, self._along_stretch(self.view))
        return dr.select(angles.along > 0.0, gain * self.alpha_squared * peak * peak / (2.0 * dr.pi * masking), 0.0)

    def mirror(self, angles: Angles) -> Real:
        """One microfacet bounce off a perfect mirror, times the light's cosine."""
        return self.pdf(angles) * 2.0 * angles.cos_light / self._shadowing(angles.cos_light, angles.light_stretched)

    def dielectric(self, angles: Angles, ior: Real) -> Real:
        return self.mirror(angles) * fresnel(angles.length_squared, ior)

    def conductor(self, angles: Angles, color: Spectrum) -> Spectrum:
        """One microfacet bounce off a conductor with Schlick's Fresnel, times the light's cosine."""
        return self.mirror(angles) * dr.lerp(color, 1.0, schlick_edge(dr.sqrt(angles.length_squared)))
