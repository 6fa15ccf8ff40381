"""The shape of an interface's reflection under other coats, as ``shaders/brdf/buried.wesl`` has it."""

from dataclasses import dataclass

import drjit as dr

from .arrays import Real
from .optics import TINY, Angles, Highlight
from .surface import Coat


def widen_squared(first: Real, second: Real) -> Real:
    """GGX lobes have heavy tails, so under convolution their widths add by a power of about 1.4."""
    return first * first + second * second + 0.69 * first * second


@dataclass
class Overburden:
    """What lies above an interface, summed over the ways in which partial coats can lie."""

    #: The probability that any coat lies above it.
    cover: Real = 0.0
    #: The mean index next to the interface, less 1.
    excess: Real = 0.0
    #: The combined blur of the refractions above it, each of which is its α times its step in the index.
    blur: Real = 0.0

    def under(self, coat: Coat) -> "Overburden":
        step = coat.weight * (coat.ior * (1.0 + self.excess if coat.relative else 1.0) - 1.0 - self.excess)
        blur = dr.sqrt(widen_squared(self.blur, coat.alpha * dr.abs(step)) + TINY * TINY)
        return Overburden(dr.lerp(self.cover, 1.0, coat.weight), self.excess + step, blur)


class BuriedShape:
    """GGX between the refracted directions, widened by the rough refractions on the way."""

    def __init__(self, above: Overburden, own: Highlight) -> None:
        cover = dr.maximum(above.cover, TINY)
        self.own, self.ior = own, 1.0 + above.excess / cover
        self.blur = 0.82 * above.blur * (self.ior + 1.0) / cover

    def _width(self, cos_light: Real) -> tuple[Real, Real]:
        """The mean n cos θ of the light and the view inside, and the square of the lobe's width across the normal."""
        cosines = (cos_light, self.own.cos_view)
        along = 0.5 * sum(dr.sqrt(dr.maximum(self.ior * self.ior - 1.0 + own * own, 0.01)) for own in cosines)
        blur = self.blur / (along + 0.5 * sum(cosines))
        return along, dr.minimum(widen_squared(dr.sqrt(self.own.alpha_squared) * along, blur), along * along)

    def lobe(self, angles: Angles) -> Real:
        """The lobe's value in 1/sr. Its integral is near 1."""
        along, width_squared = self._width(angles.cos_light)
        stretch = (1.0 + angles.across_squared / (along * along)) / (width_squared + angles.across_squared)
        return 0.25 / dr.pi * width_squared * stretch * stretch

    def outside(self) -> Highlight:
        """The GGX lobe that is most like it, which is α cos wide across one axis and α across the other."""
        own = self.own
        return Highlight(own.normal, own.view, self._width(own.cos_view)[1] / dr.maximum(own.cos_view, 0.1))
