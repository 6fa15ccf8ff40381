"""The factors by which films change a table's lobes, as ``shaders/brdf/finishes.wesl`` has them."""

import drjit as dr
import mitsuba as mi

from .arrays import Real, Spectrum
from .buried import Overburden
from .film import Film, facet_cos, passes_over
from .optics import TINY, fresnel, normal_part, saturate
from .surface import Coat


class FilmedInterface:
    """A table has no film where this is exposed, and the film's mean reflectance where it is buried."""

    def __init__(
        self, coat: Coat, film: Film, overburden: Overburden, can_be_exposed: bool, can_be_buried: bool
    ) -> None:
        self.coat, self.film, self.cover = coat, film, overburden.cover
        self.can_be_exposed, self.can_be_buried = can_be_exposed, can_be_buried
        self.above = 1.0 + overburden.excess / dr.maximum(overburden.cover, TINY)
        self.ratio = dr.clip(coat.ior if coat.relative else coat.ior / self.above, 0.25, 4.0)
        self.buried = film.seen_from(self.above)

    def facing(self, cosine: Real) -> Real:
        """The typical cosine with the buried interface's facets, of light that has this cosine outside."""
        return facet_cos(normal_part(cosine, self.above) / self.above, self.coat.mean_alpha())

    def _reflectances(self, facing: Real) -> tuple[Spectrum, Spectrum]:
        """The buried interface's, and the one that the table has for it."""
        return self.buried.dielectric(facing, self.ratio), self.buried.reflectance(facing, self.ratio, coherent=False)

    def tint(self, facing: Real) -> Spectrum:
        """The factor on the buried interface's lobe."""
        own, solved = self._reflectances(facing)
        return (own + 1e-6) / (solved + 1e-6)

    def passes(self, cosine: Real) -> Spectrum:
        """The factor on the light that crosses the interface, for this cosine outside."""
        passes = mi.UnpolarizedSpectrum(1.0)
        if self.can_be_exposed:
            facing = facet_cos(cosine, self.coat.mean_alpha())
            passes = passes_over(self.film.dielectric(facing, self.coat.ior), fresnel(facing * facing, self.coat.ior))
        if self.can_be_buried:
            passes = dr.lerp(passes, passes_over(*self._reflectances(self.facing(cosine))), self.cover)
        return dr.lerp(1.0, passes, self.coat.weight)


def passes_through(interfaces: list[FilmedInterface | None], cosine: Real) -> Spectrum:
    passes = mi.UnpolarizedSpectrum(1.0)
    for interface in filter(None, interfaces):
        passes = passes * interface.passes(cosine)
    return passes


def mean_passes(interfaces: list[FilmedInterface | None]) -> Spectrum:
    """Gauss's three-point rule, weighted by what a coat of η 1.5 passes."""
    nodes = ((0.2123, 0.1045), (0.5905, 0.471), (0.9114, 0.4245))
    return sum(weight * passes_through(interfaces, mi.Float(cosine)) for cosine, weight in nodes)


def recycled(passes: Spectrum, albedo: Spectrum) -> Spectrum:
    """What films keep from leaving goes back down, where a share ``albedo`` of it is reflected again."""
    return 1.0 / (1.0 - saturate(albedo) * (1.0 - passes) + TINY)
