"""The adding method (van de Hulst 1980) on a stack of rough coats, averaged over azimuth."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..arrays import Array, Color
from .walk import reflect, scatter

_OUTER_BINS, _TRAPPED_BINS = 14, 6
#: How many first microfacets each bin meets, for a dielectric and for a conductor. They are the viewer's own.
_FACETS, _CONDUCTOR_FACETS = 144, 377
#: Each is followed so many times, since the rest of a walk is random.
_WALKS = 4
#: Keeps the system regular when smooth, clear interfaces close a bin off entirely.
_LEAK = 1e-9


@dataclass(frozen=True)
class PlainCoat:
    #: Over the outside.
    ior: float
    alpha: float
    transmittance: Color


@dataclass(frozen=True)
class Metal:
    color: Color
    alpha: float


@dataclass(frozen=True)
class _Bins:
    """Directions by Snell's invariant (n sin θ)², with an edge at every medium's n², so at every critical angle."""

    edges: tuple[float, ...]

    @staticmethod
    def of(iors: Sequence[float]) -> "_Bins":
        edges = [0.0]
        for ior in sorted(set(iors)):
            steepest = math.sqrt(1 - edges[-1] / (ior * ior))
            count = max(math.ceil(steepest * (_OUTER_BINS if ior <= 1 else _TRAPPED_BINS)), 1)
            edges += [ior * ior * (1 - (steepest * k / count) ** 2) for k in reversed(range(count))]
        return _Bins(tuple(edges))

    def count(self, ior: float) -> int:
        return int(np.searchsorted(self.edges, ior * ior, side="right")) - 1

    def cosines(self, ior: float, fractions: Array) -> Array:
        """For each bin of a medium, the cosines that lie these fractions of the way through its flux."""
        edges = np.array(self.edges[: self.count(ior) + 1])[:, np.newaxis]
        invariants = edges[:-1] + fractions * np.diff(edges, axis=0)
        return np.asarray(np.sqrt(np.maximum(1 - invariants / (ior * ior), 1e-8)))

    def rays(self, ior: float, facets: int, from_above: bool) -> tuple[Array, Array]:
        """Directions that cover each of a medium's bins in turn, and the numbers that pick their first microfacets."""
        # Stratified along one axis, and a Kronecker sequence along the others.
        paths = np.tile(np.arange(facets), _WALKS)
        golden, root = ((0.5 + paths * step) % 1 for step in (0.5 * (math.sqrt(5) - 1), math.sqrt(2) - 1))
        cosine = self.cosines(ior, root).ravel()
        sine = np.sqrt(1 - cosine**2) * (-1 if from_above else 1)
        picks = np.tile(np.column_stack([(paths + 0.5) / facets, golden]), (self.count(ior), 1))
        return np.column_stack([sine, np.zeros_like(cosine), -cosine]), picks

    def matrix(self, near: float, far: float, sine_squared: Array, weight: Array) -> Array:
        """Where such rays from ``near`` end in ``far``, with a row for each bin that they began in."""
        rows, columns = self.count(near), self.count(far)
        paths = len(weight) // rows
        ends = np.searchsorted(self.edges[1:columns], sine_squared * far * far, side="right")
        cells = np.arange(len(weight)) // paths * columns + ends
        return np.asarray(np.bincount(cells, weight / paths, rows * columns).reshape(rows, columns), dtype=float)

    def attenuation(self, coat: PlainCoat) -> Array:
        """A diagonal matrix for each colour channel."""
        lengths = 1 / self.cosines(coat.ior, (np.arange(4) + 0.5) / 4)
        means = (np.reshape(coat.transmittance, (3, 1, 1)) ** lengths).mean(2) * (1 - _LEAK)
        return np.asarray(means[:, :, np.newaxis] * np.identity(len(lengths)))


@lru_cache(maxsize=256)
def _side(bins: _Bins, near: float, far: float, alpha: float, multiple: bool, from_above: bool) -> tuple[Array, Array]:
    """What an interface reflects and transmits of light from ``near``. Stacks that differ elsewhere share it."""
    if near == far:
        return np.zeros((bins.count(near),) * 2), np.identity(bins.count(near))
    sine_squared, through, weight = scatter(far / near, alpha, multiple, *bins.rays(near, _FACETS, from_above))

    def ending_in(ior: float, own: Array) -> Array:
        halves = zip(np.split(sine_squared, 2), np.split(own, 2), strict=True)
        return np.asarray(sum(bins.matrix(near, ior, *half) for half in halves))

    return ending_in(near, weight * ~through), ending_in(far, weight * through)


@lru_cache(maxsize=64)
def _metal_side(bins: _Bins, ior: float, metal: Metal, multiple: bool) -> Array:
    """What a conductor under a medium of this index reflects in each colour channel."""
    rays = bins.rays(ior, _CONDUCTOR_FACETS, True)
    sine_squared, weights = reflect(np.array(metal.color), metal.alpha, multiple, *rays)
    return np.array([bins.matrix(ior, ior, sine_squared, weight) for weight in weights.T])


def _echoes(reflected: Array, back: Array) -> Array:
    """The sum of the echoes between a reflector and the coats above it."""
    return np.linalg.inv(np.identity(back.shape[-1]) - reflected @ back)


class Solution:
    """Its curves are shares of the light that passes the top interface, by cosine and colour channel."""

    def __init__(self, coats: Sequence[PlainCoat], multiple: bool, cosines: Array) -> None:
        iors = [1.0, *(coat.ior for coat in coats)]
        bins = _Bins.of(iors)
        # Rows are where light comes from. All three describe the coats so far, seen from the bottom of the last.
        outer = bins.count(1.0)
        down, back, escape = np.identity(outer), np.zeros((3, outer, outer)), np.ones((3, outer, 1))
        reflected = []
        for above, coat in zip(iors, coats, strict=False):
            reflect_down, transmit_down = _side(bins, above, coat.ior, coat.alpha, multiple, True)
            reflect_up, transmit_up = _side(bins, coat.ior, above, coat.alpha, multiple, False)
            echoes, crossing = _echoes(reflect_down, back), bins.attenuation(coat)
            leaves, passes = echoes @ reflect_down @ escape, echoes @ transmit_down
            reflected.append(down @ leaves)
            down = down @ passes @ crossing
            escape = crossing @ transmit_up @ (escape + back @ leaves)
            back = crossing @ (reflect_up + transmit_up @ back @ passes) @ crossing
        self._bins, self._iors, self._multiple, self._cosines = bins, iors, multiple, cosines
        self._down, self._back, self._escape = down, back, escape
        self._entering = _side(bins, 1.0, iors[1], coats[0].alpha, multiple, True)[1].sum(1)

        self.transmitted = self._shares(down)
        #: For each interface but the first: what leaves with that one as its deepest.
        self.reflected = [self._shares(energy) for energy in reflected[1:]]
        edges = np.array(bins.edges[: bins.count(iors[-1]) + 1])
        #: Of diffuse light from the base, the share in each channel that neither returns nor escapes.
        self.absorbed: Array = np.maximum((1 - back.sum(2) - escape[..., 0]) @ (np.diff(edges) / edges[-1]), 0)

    def _shares(self, energy: Array) -> Array:
        is_open = self._entering > 1e-9
        middles = self._bins.cosines(1.0, np.array([0.5]))[is_open, 0]
        shares = energy.sum(2)[:, is_open] / self._entering[is_open]
        return np.column_stack([np.interp(-self._cosines, -middles, own) for own in shares])

    def off_metal(self, metal: Metal) -> Array:
        """What leaves after meeting a conductor under the coats: without being trapped on the way, and after that."""
        reflected = _metal_side(self._bins, self._iors[-1], metal, self._multiple)
        in_cone = np.arange(len(self._back[0])) < self._bins.count(min(self._iors))
        backs = (self._back * np.outer(in_cone, in_cone), self._back)
        free, whole = (self._down @ _echoes(reflected, back) @ reflected @ self._escape for back in backs)
        return np.array([self._shares(free), self._shares(np.maximum(whole - free, 0))])
