"""Arrays that a kernel reads by linear interpolation. Reads are differentiable in their coordinates."""

from dataclasses import dataclass

import drjit as dr
import mitsuba as mi
import numpy as np

from .arrays import Array, Real, Spectrum, Vector
from .optics import saturate


@dataclass
class Grid:
    #: A buffer of RGBA texels, in which this grid's start at ``first``. A scalar variant keeps it in NumPy.
    texels: Array | Real
    first: int
    #: The number of texels along each axis. With no axes, the grid is one texel.
    sides: tuple[int, ...]

    def _fetch(self, index: Real) -> Vector:
        if isinstance(self.texels, np.ndarray):
            return mi.Vector4f(self.texels[self.first + index])
        return dr.gather(mi.Vector4f, self.texels, self.first + index)

    def read(self, *position: Real) -> Vector:
        """Each coordinate runs from 0 at its axis's first texel to 1 at its last."""
        corners = [(mi.UInt32(0), 1.0)]
        for side, coordinate in zip(self.sides, position, strict=True):
            at = saturate(coordinate) * (side - 1.0)
            below = dr.minimum(mi.UInt32(dr.floor(at)), side - 2)
            ends = ((below, 1.0 - (at - mi.Float(below))), (below + 1, at - mi.Float(below)))
            corners = [(index * side + own, weight * share) for index, weight in corners for own, share in ends]
        return sum(self._fetch(index) * weight for index, weight in corners)

    def color(self, *position: Real) -> Spectrum:
        return as_spectrum(self.read(*position))


def as_spectrum(texel: Vector) -> Spectrum:
    """A texel's RGB. The mono and spectral variants solve grey tables, so red stands for every wavelength there."""
    return mi.Color3f(texel.xyz) if mi.is_rgb else mi.UnpolarizedSpectrum(texel.x)


def packed(*arrays: Array) -> list[Grid]:
    """A grid for each array, whose last axis has up to four channels.

    They share one buffer and have no literal, so that others of the same sizes need no new kernel. With several
    buffers, Dr.Jit's order for them would change from one trace to the next.
    """
    rows = [np.pad(array.reshape(-1, array.shape[-1]), ((0, 0), (0, 4 - array.shape[-1]))) for array in arrays]
    joined, firsts = np.concatenate(rows).astype(np.float32), np.cumsum([0, *map(len, rows[:-1])]).tolist()
    texels = mi.Float(joined.ravel()) if dr.is_jit_v(mi.Float) else joined
    return [Grid(texels, first, array.shape[:-1]) for first, array in zip(firsts, arrays, strict=True)]
