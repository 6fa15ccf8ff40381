"""A material's values at one point, and the interface that every route's lobes implement."""

from dataclasses import dataclass
from typing import Protocol

import drjit as dr

from .arrays import Real, Spectrum, Vector
from .film import Film
from .optics import TINY, Highlight


@dataclass
class Coat:
    #: η over the outside, or with ``relative`` over whatever lies above.
    ior: Real
    relative: bool
    alpha: Real
    #: −log2 τ.
    density: Spectrum
    weight: Real
    normal: Vector
    #: The scattering optical depth, after thickness.
    haze: Spectrum = 0.0
    anisotropy: Real = 0.0
    #: The direction of the anisotropy, or None if there is none.
    tangent: Vector | None = None
    film: Film | None = None

    def mean_alpha(self) -> Real:
        """The isotropic α that stands for it in every table."""
        return self.alpha + 0.5 * (1.0 - self.alpha) * self.anisotropy * self.anisotropy

    def highlight(self, view: Vector) -> Highlight:
        stretch = None
        if self.tangent is not None:
            excess, tangent = (
                2.0 * (self.mean_alpha() - self.alpha),
                self.tangent - self.normal * dr.dot(self.normal, self.tangent),
            )
            stretch = tangent * dr.safe_sqrt(excess * (excess + 2.0 * self.alpha) / (dr.squared_norm(tangent) + TINY))
        return Highlight(self.normal, view, self.alpha * self.alpha, stretch)


@dataclass
class Surface:
    #: ρ, or with ``apparent`` the colour to appear.
    albedo: Spectrum
    apparent: bool
    #: None where there can be no metal.
    metallic: Real | None
    normal: Vector
    #: From the top down.
    coats: list[Coat]

    def dielectric(self) -> Real:
        return 1.0 if self.metallic is None else 1.0 - self.metallic


def base_gain(albedo: Spectrum, apparent: bool, round_trip: Spectrum, returned: Spectrum) -> Spectrum:
    """ρ / (1 − ρ R̄10). ``round_trip`` is T̄01 T̄10. An apparent colour that would need ρ above 1 gets ρ = 1."""
    if apparent:
        return albedo / dr.maximum(dr.maximum(round_trip, albedo * (1.0 - returned)), TINY)
    # The millionth keeps it finite where nothing gets out.
    return albedo / (1.000001 - albedo * returned)


class Lobes(Protocol):
    """A surface as it is seen from one direction."""

    #: The GGX lobes that are most like its glossy ones, each with its directional albedo.
    glossy: list[tuple[Highlight, Spectrum]]
    #: The directional albedo of later microfacet bounces, which are broad.
    added: Real
    indirect_albedo: Spectrum
    #: The least index among the coats. Below 1, light enters only by a cone whose half angle has this sine.
    least_ior: Real

    def evaluate(self, light: Vector) -> tuple[Spectrum, Spectrum]:
        """The direct and the indirect lobe, times the light's cosine."""
