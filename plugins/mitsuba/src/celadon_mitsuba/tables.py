"""Reading the baked tables, as ``shaders/brdf/tables.wesl`` does. Reads are differentiable in their coordinates."""

from __future__ import annotations

from dataclasses import dataclass

import drjit as dr
import numpy as np

from .arrays import Real, Spectrum
from .grids import packed
from .optics import TINY, Highlight
from .solver import table


def _signed_sqrt(value: Real) -> Real:
    return value * dr.rsqrt(dr.maximum(dr.abs(value), TINY))


def optical_density(transmittance: Spectrum) -> Spectrum:
    return -dr.log2(dr.maximum(transmittance, TINY))


@dataclass
class Directional:
    """What an interface does to light from outside at one angle."""

    #: R01, and T01 of a clear coat.
    reflected: Real
    transmitted: Real
    #: How many thicknesses that light travels to the base.
    path_length: Real
    #: The part of R01 that took one bounce.
    reflected_once: Real

    def reaches_base(self, density: Spectrum) -> Spectrum:
        return self.transmitted * dr.exp2(-density * self.path_length)

    def added(self) -> Real:
        """What later microfacet bounces add to R01."""
        return dr.maximum(self.reflected - self.reflected_once, 0.0)

    def added_scale(self, mean_added: Real) -> Real:
        """The view's factor in the reciprocal lobe of later bounces. Multiply it by ``added`` for the light."""
        return self.added() / (dr.pi * dr.maximum(mean_added, 1e-4))


@dataclass
class Diffuse:
    """What one coat does to diffuse light."""

    #: T̄10 and R̄10.
    escaped: Spectrum
    returned: Spectrum
    escaped_clear: Real
    #: The mean of what later bounces add to R01.
    added: Real


@dataclass
class Conductor:
    """Its directional albedo, and the factor by which later bounces raise that (Turquin 2019)."""

    albedo: Spectrum
    gain: Spectrum


class Tables:
    """For one kind of scattering, in the current variant."""

    def __init__(self, multiple: bool) -> None:
        self.multiple = float(multiple)
        directional, diffuse = np.split(table("directional"), 2)[multiple], table("diffuse")[2 * multiple :]
        grids = packed(directional, diffuse[0], diffuse[1], table("schlick")[0])
        self.directional, self.totals, self.fits, self.schlick = grids

    def conductor(self, color: Spectrum, lobe: Highlight) -> Conductor:
        _, _, scale, bias = self.schlick.read(dr.sqrt(dr.sqrt(lobe.alpha_squared)), lobe.cos_view)
        gain = 1.0 + self.multiple * color * (1.0 / (scale + bias) - 1.0)
        return Conductor((color * scale + bias) * gain, gain)


class Interface:
    """One interface's place in the tables."""

    def __init__(self, tables: Tables, ior: Real, alpha: Real) -> None:
        self.tables, self.ior = tables, ior
        self.along_ior = 0.5 + 0.5 * _signed_sqrt(0.5 * dr.log2(ior))
        self.along_alpha = dr.safe_sqrt(alpha)
        #: The cosine of the critical angle, about which the cosine's axis is warped.
        self.critical = dr.safe_sqrt(1.0 - ior * ior)

    def directional(self, cosine: Real) -> Directional:
        below = dr.safe_sqrt(self.critical)
        position = (_signed_sqrt(cosine - self.critical) + below) / (below + dr.sqrt(1.0 - self.critical))
        return Directional(*self.tables.directional.read(self.along_alpha, self.along_ior, position))

    def diffuse(self, density: Spectrum) -> Diffuse:
        through, lost, added, _ = self.tables.totals.read(self.along_alpha, self.along_ior)
        out_extra, out_spread, back_extra, back_spread = self.tables.fits.read(self.along_alpha, self.along_ior)
        # R̄10 is what neither escapes nor is lost, so a lossless coat passes the furnace by construction.
        escaped = through / dr.maximum(self.ior * self.ior, 1.0)
        returned = dr.maximum(1.0 - escaped - lost, 0.0)
        way_out = 1.0 + out_extra / (1.0 + out_spread * density)
        way_back = 2.0 + back_extra / (1.0 + back_spread * density)
        return Diffuse(escaped * dr.exp2(-density * way_out), returned * dr.exp2(-density * way_back), escaped, added)
