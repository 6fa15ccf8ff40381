"""The reflectance of an interface under a clear, thin film, as ``shaders/brdf/film.wesl`` has it.

The spectral variants evaluate Airy's sum at each wavelength, and the mono variants take its luminance.
"""

from dataclasses import dataclass, replace

import drjit as dr
import mitsuba as mi

from .arrays import Real, Spectrum
from .optics import TINY, fresnel, saturate, schlick_edge

#: The spectral weights of red, green and blue as four Gaussians in wavenumber: each one's centre, its damping, and its
#: share of each channel.
_GAUSSIANS = (
    (10.354, 0.1564, (1.2915, -0.2742, 0.0167)),
    (11.151, 0.3406, (1.3033, 0.1818, -0.1173)),
    (11.5693, 0.4455, (-1.6844, 1.2087, -0.0338)),
    (13.8688, 0.3136, (0.0896, -0.1163, 1.1344)),
)


def facet_cos(cosine: Real, alpha: Real) -> Real:
    """The typical cosine between a direction and the facets that it sees."""
    return dr.safe_sqrt(dr.lerp(cosine * cosine, 0.6, 0.8 * alpha))


def passes_over(reflectance: Spectrum, assumed: Spectrum) -> Spectrum:
    """What an interface lets through, over what it would if it reflected ``assumed``. Both can be 0 together."""
    return (1.001 - reflectance) / (1.001 - assumed)


def _spectral_mean(path: Real) -> Spectrum:
    """The mean over each channel of the cosine of the phase that this optical path difference gives."""
    color = sum(
        mi.Color3f(*shares) * (dr.exp2(-damping * path * path) * dr.cos(centre * path))
        for centre, damping, shares in _GAUSSIANS
    )
    return color if mi.is_rgb else mi.UnpolarizedSpectrum(mi.luminance(color))


@dataclass
class Film:
    """A film as it is seen from one medium."""

    #: Its index over the medium's, and its thickness in micrometres times the medium's index.
    ior: Real
    thickness: Real
    weight: Real
    #: In nanometres, in a spectral variant.
    wavelengths: Spectrum

    def seen_from(self, ior: Real) -> "Film":
        """The same film from a medium that is this many times as dense."""
        return replace(self, ior=self.ior / ior, thickness=self.thickness * ior)

    def _series(self, path: Real, ratio: Spectrum) -> Spectrum:
        """The Fourier series of the interference, whose mean over all thicknesses is 1."""
        if mi.is_spectral:
            cosine = dr.cos(2e3 * dr.pi * path / mi.UnpolarizedSpectrum(self.wavelengths))
            return (1.0 - ratio * ratio) / (1.0 + ratio * (ratio - 2.0 * cosine) + TINY)
        first, second = _spectral_mean(path), _spectral_mean(2.0 * path)
        return 1.0 + 2.0 * ratio * (first + ratio * second / dr.maximum(1.0 - ratio * first, 1e-4))

    def reflectance(self, cosine: Real, ior: Spectrum, coherent: bool = True) -> Spectrum:
        """Over a medium of index ``ior``. Unless it is ``coherent``, it is the mean over all thicknesses."""
        ior, sin_squared = mi.UnpolarizedSpectrum(ior), 1.0 - cosine * cosine
        inside, far = dr.safe_sqrt(self.ior * self.ior - sin_squared), dr.safe_sqrt(ior * ior - sin_squared)
        transmitted = 0.0
        for middle, last in ((inside, far), (inside / (self.ior * self.ior), far / (ior * ior))):
            upper, lower = (cosine - middle) / (cosine + middle + TINY), (middle - last) / (middle + last + TINY)
            series = self._series(2.0 * self.thickness * inside, -upper * lower) if coherent else 1.0
            transmitted += (
                (1.0 - upper * upper) * (1.0 - lower * lower) * series / (1.0 - dr.square(upper * lower) + TINY)
            )
        return saturate(1.0 - 0.5 * transmitted)

    def dielectric(self, cosine: Real, ior: Real) -> Spectrum:
        # Beyond its own critical angle a film reflects totally, unless it is thin enough for green light to tunnel.
        decay = dr.safe_sqrt(1.0 - cosine * cosine - self.ior * self.ior)
        blocks = dr.select(decay > 0.0, 1.0 - dr.exp(-22.8 * decay * self.thickness), 1.0)
        return dr.lerp(fresnel(cosine * cosine, ior), self.reflectance(cosine, ior), self.weight * blocks)

    def metal(self, cosine: Real, color: Spectrum) -> Spectrum:
        """Under a film a conductor has the real index that reflects its colour, as in KHR_materials_iridescence."""
        amplitude = dr.safe_sqrt(dr.minimum(color, 0.9999))
        filmed = self.reflectance(cosine, (1.0 + amplitude) / (1.0 - amplitude))
        return dr.lerp(
            dr.lerp(color, 1.0, schlick_edge(cosine)), filmed, self.weight * saturate(100.0 * self.thickness)
        )

    def metal_color(self, cosine: Real, color: Spectrum) -> Spectrum:
        """The colour at which Schlick's Fresnel gives that reflectance at this cosine."""
        edge = dr.minimum(schlick_edge(cosine), 0.999)
        return saturate((self.metal(cosine, color) - edge) / (1.0 - edge))
