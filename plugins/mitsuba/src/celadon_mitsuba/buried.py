"""The shape of an interface's reflection under other coats, as ``shaders/brdf/buried.wesl`` has it."""

from dataclasses import dataclass

import drjit as dr
import mitsuba as mi

from .arrays import Real, Vector
from .optics import TINY, Angles, Highlight, saturate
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
        blur = dr.sqrt(widen_squared(self.blur, coat.mean_alpha() * dr.abs(step)) + TINY * TINY)
        return Overburden(dr.lerp(self.cover, 1.0, coat.weight), self.excess + step, blur)


class BuriedShape:
    """GGX between the refracted directions, widened by the rough refractions on the way."""

    def __init__(self, above: Overburden, own: Highlight) -> None:
        cover = dr.maximum(above.cover, TINY)
        self.own, self.ior = own, 1.0 + above.excess / cover
        self.blur = 0.82 * above.blur * (self.ior + 1.0) / cover

    def _width(self, cos_light: Real, cos_view: Real | None = None) -> tuple[Real, Real]:
        """The mean n cos θ of the light and the view inside, and the square of the lobe's width across the normal."""
        cosines = (cos_light, self.own.cos_view if cos_view is None else cos_view)
        along = 0.5 * sum(dr.sqrt(dr.maximum(self.ior * self.ior - 1.0 + own * own, 0.01)) for own in cosines)
        blur = self.blur / (along + 0.5 * sum(cosines))
        return along, dr.minimum(widen_squared(dr.sqrt(self.own.alpha_squared) * along, blur), along * along)

    def lobe(self, angles: Angles) -> Real:
        """The lobe's value in 1/sr. Its integral is near 1."""
        along, width_squared = self._width(angles.cos_light)
        across_squared, gain = self.own.squeeze(angles, width_squared / (along * along))
        peak = (1.0 + angles.across_squared / (along * along)) / (width_squared + across_squared)
        return 0.25 / dr.pi * gain * width_squared * peak * peak

    def cos_half(self, angles: Angles) -> Real:
        """The cosine, inside, between the view and the half vector."""
        return dr.sqrt(
            saturate((dr.square(self._width(angles.cos_light)[0]) + angles.across_squared) / dr.square(self.ior))
        )

    def band_factor(self, light: Vector) -> Real:
        """The factor on the light that is trapped over anisotropic metal, as ``shaders/brdf/band.wesl`` has it."""
        own = self.own
        if own.stretch is None:
            return mi.Float(1.0)
        along, width_squared = self._width(mi.Float(0.7), mi.Float(0.7))
        ratio = dr.sqrt(width_squared / (width_squared + dr.squared_norm(own.stretch) * along * along + TINY))
        sharpness = dr.square((1.0 - ratio * ratio) / (4.0 * dr.sqrt(width_squared) + 0.5 * ratio + TINY))
        across = dr.cross(own.normal, own.stretch)
        across = across * dr.rsqrt(dr.squared_norm(across) + TINY)
        first, second = dr.dot(across, light), dr.dot(across, own.view)
        profile = dr.rsqrt(1.0 + dr.square(first + second) * sharpness)
        chord_squared = 1.02 - 0.5 * (first * first + second * second)
        return profile * profile * profile * dr.sqrt(1.0 + dr.pi * dr.pi / 16.0 * sharpness / chord_squared)

    def outside(self) -> Highlight:
        """The GGX lobe that is most like it, which is α cos wide across one axis and α across the other."""
        own = self.own
        along, width_squared = self._width(own.cos_view)
        stretch = None if own.stretch is None else own.stretch * along / dr.maximum(own.cos_view, 0.2)
        return Highlight(own.normal, own.view, width_squared / dr.maximum(own.cos_view, 0.1), stretch)
