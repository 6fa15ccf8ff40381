"""Importance sampling: visible normals for each glossy lobe, and a cosine lobe that is partly confined to a cone."""

import drjit as dr
import mitsuba as mi

from .arrays import Mask, Real, Spectrum, Vector
from .optics import TINY, Highlight
from .surface import Lobes

#: How much of the indirect lobe is drawn inside the cone. The rest covers what roughness lets in beyond that.
_CONE_SHARE = 0.7
#: The whole hemisphere always keeps this weight, so that no direction has a pdf of 0.
_LEAST_CHANCE = 0.01


def _brightest(albedo: Spectrum) -> Real:
    return dr.detach(dr.maximum(dr.max(mi.UnpolarizedSpectrum(albedo), axis=0), 0.0))


def _direction_at(cosine: Real, turn: Real) -> Vector:
    sine, (along_y, along_x) = dr.safe_sqrt(1.0 - cosine * cosine), dr.sincos(2.0 * dr.pi * turn)
    return mi.Vector3f(sine * along_x, sine * along_y, cosine)


def _reflect_in_visible_normal(lobe: Highlight, random: Vector) -> Vector:
    """Samples a GGX lobe's visible normals (Dupuy and Benyoub 2023)."""
    frame, alpha = mi.Frame3f(lobe.normal), dr.sqrt(lobe.alpha_squared)

    def times_alphas(vector: Vector) -> Vector:
        scaled = vector * mi.Vector3f(alpha, alpha, 1.0)
        if lobe.stretch is None:
            return scaled
        stretch = frame.to_local(lobe.stretch)
        return scaled + stretch * dr.dot(stretch, vector) / (
            dr.sqrt(lobe.alpha_squared + dr.squared_norm(stretch)) + alpha
        )

    stretched = dr.normalize(times_alphas(frame.to_local(lobe.view)))
    on_cap = _direction_at((1.0 - random.x) * (1.0 + stretched.z) - stretched.z, random.y)
    facet = frame.to_world(dr.normalize(times_alphas(on_cap + stretched) + mi.Vector3f(0.0, 0.0, TINY)))
    return 2.0 * dr.dot(lobe.view, facet) * facet - lobe.view


class Mixture:
    """``direct`` and ``indirect`` say which lobes are wanted."""

    def __init__(self, lobes: Lobes, direct: bool, indirect: bool) -> None:
        glossy = [(lobe, _brightest(albedo)) for lobe, albedo in lobes.glossy if direct]
        diffuse = _brightest(lobes.indirect_albedo) * float(indirect)
        whole = (1.0 - _CONE_SHARE) * diffuse + dr.detach(lobes.added) * float(direct) + _LEAST_CHANCE
        total = sum(weight for _, weight in glossy) + _CONE_SHARE * diffuse + whole
        self.indirect = indirect
        self.glossy = [(lobe, weight / total) for lobe, weight in glossy]
        self.cone, self.whole = _CONE_SHARE * diffuse / total, whole / total
        #: The cone's squared sine.
        self.reach = dr.detach(dr.minimum(dr.square(lobes.least_ior), 1.0))

    def sample(self, choice: Real, random: Vector) -> tuple[Vector, Mask]:
        """Samples a light direction, and says whether it came from the direct component."""
        reach = dr.select(choice < self.cone, self.reach, 1.0)
        light, start = _direction_at(dr.safe_sqrt(1.0 - reach * random.x), random.y), self.cone + self.whole
        # With the indirect lobe disabled, the cosine lobe is drawn only for the direct lobe's later bounces.
        is_glossy = ((choice >= start) & bool(self.glossy)) | (not self.indirect)
        for lobe, chance in self.glossy:
            light, start = dr.select(choice >= start, _reflect_in_visible_normal(lobe, random), light), start + chance
        return dr.detach(light), is_glossy

    def pdf(self, light: Vector) -> Real:
        """The pdf in 1/sr, for a direction above the horizon."""
        cone = dr.select(1.0 - light.z * light.z <= self.reach, self.cone / self.reach, 0.0)
        glossy = sum(chance * lobe.pdf(lobe.angles(light)) for lobe, chance in self.glossy)
        return dr.detach(glossy + (cone + self.whole) * light.z / dr.pi)
