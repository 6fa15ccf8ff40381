"""Random walks on one rough interface (Heitz et al. 2016), for many rays at once. Rays arrive travelling down."""

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array

#: Far more than any walk that carries measurable energy takes.
_MOST_BOUNCES = 64


def _normalised(vectors: Array) -> Array:
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-30))


def _fresnel(cosine: Array, ior: Array) -> Array:
    inside = np.sqrt(np.maximum(ior * ior - 1 + cosine * cosine, 0))
    perpendicular = (cosine - inside) / (cosine + inside + 1e-30)
    parallel = (ior * ior * cosine - inside) / (ior * ior * cosine + inside + 1e-30)
    return np.where(inside > 0, 0.5 * (perpendicular**2 + parallel**2), 1.0)


def _smith_lambda(cosine: Array, alpha: float) -> Array:
    """Below the horizon it is −1 − Λ(−cos)."""
    root, size = np.sqrt(cosine**2 + alpha**2 * np.maximum(1 - cosine**2, 0)), np.maximum(np.abs(cosine), 1e-12)
    return np.where(cosine > 0, np.maximum(0.5 * (root / size - 1), 1e-30), -0.5 * (root / size + 1))


class _Walkers:
    """Rays among the microfacets, each in a frame that is mirrored so that it is above them."""

    def __init__(self, ior: float, alpha: float, direction: Array, rng: np.random.Generator) -> None:
        self.ior, self.alpha, self.rng, self.direction = ior, alpha, rng, direction.copy()
        #: The share of the microsurface that is lower than the ray.
        self.height = np.ones(len(direction))
        self.through = np.zeros(len(direction), dtype=bool)

    def advance(self, which: NDArray[np.intp]) -> NDArray[np.intp]:
        """Moves these rays on to the microsurface, and returns those that do not escape instead."""
        cosine, free_path = self.direction[which, 2], self.rng.exponential(size=len(which)) + 1e-7
        rise = np.exp(np.minimum(free_path / _smith_lambda(cosine, self.alpha), 700))
        self.height[which] = np.minimum(np.maximum(self.height[which], 1e-300) * rise, 1)
        return np.compress((cosine <= 0) | (self.height[which] < 1), which)

    def _ior_ahead(self, which: NDArray[np.intp]) -> Array:
        return np.where(self.through[which], 1 / self.ior, self.ior)

    def facet(self, which: NDArray[np.intp], random: Array) -> tuple[Array, Array]:
        """A normal that each ray sees (Dupuy and Benyoub 2023), and its cosine with the ray."""
        stretch = np.array([self.alpha, self.alpha, 1])
        stretched = _normalised(-self.direction[which] * stretch)
        height, turn = (1 - random[:, 0]) * (1 + stretched[:, 2]) - stretched[:, 2], 2 * np.pi * random[:, 1]
        radius = np.sqrt(np.maximum(1 - height**2, 0))
        on_cap = np.column_stack([radius * np.cos(turn), radius * np.sin(turn), height])
        normal = _normalised((on_cap + stretched) * stretch + [0, 0, 1e-15])
        return normal, np.maximum(-(self.direction[which] * normal).sum(1), 0)

    def reflectance(self, which: NDArray[np.intp], cosine: Array) -> Array:
        return _fresnel(cosine, self._ior_ahead(which))

    def unshadowed(self) -> Array:
        """The share of each ray that meets no other microfacet."""
        cosine = self.direction[:, 2]
        return np.where(cosine > 0, 1 / (1 + _smith_lambda(np.abs(cosine), self.alpha)), 0)

    def bounce(self, which: NDArray[np.intp], normal: Array, crosses: NDArray[np.bool_]) -> None:
        direction, ratio = self.direction[which], 1 / self._ior_ahead(which)[:, np.newaxis]
        cosine = -(direction * normal).sum(1, keepdims=True)
        inside = np.sqrt(np.maximum(1 - ratio**2 * (1 - cosine**2), 0))
        refracted = _normalised(ratio * direction + (ratio * cosine - inside) * normal) * [1, 1, -1]
        self.direction[which] = np.where(crosses[:, np.newaxis], refracted, direction + 2 * cosine * normal)
        self.height[which] = np.where(crosses, 1 - self.height[which], self.height[which])
        self.through[which] ^= crosses


def scatter(
    ior: float, alpha: float, multiple: bool, direction: Array, facets: Array
) -> tuple[Array, NDArray[np.bool_], Array]:
    """Each ray's squared sine as it leaves, whether it went through, and its weight.

    ``facets`` pick the first microfacets. There every ray is both reflected and refracted, so each result holds all
    the reflections and then all the refractions.
    """
    count, rng = len(direction), np.random.default_rng(1)
    walkers, which = _Walkers(ior, alpha, np.tile(direction, (2, 1)), rng), np.arange(2 * count)
    if multiple:
        walkers.advance(which)
    normal, cosine = walkers.facet(which, np.tile(facets, (2, 1)))
    reflectance = walkers.reflectance(which, cosine)
    weight = np.where(which < count, reflectance, 1 - reflectance)
    walkers.bounce(which, normal, which >= count)
    if multiple:
        which = which[weight > 0]
        for _ in range(_MOST_BOUNCES):
            if len(which := walkers.advance(which)) == 0:
                break
            normal, cosine = walkers.facet(which, rng.random((len(which), 2)))
            walkers.bounce(which, normal, rng.random(len(which)) >= walkers.reflectance(which, cosine))
        weight[which] = 0
    else:
        weight *= walkers.unshadowed()
    return (walkers.direction[:, :2] ** 2).sum(1), walkers.through, weight


def reflect(color: Array, alpha: float, multiple: bool, direction: Array, facets: Array) -> tuple[Array, Array]:
    """Each ray's squared sine as it leaves a conductor with Schlick's Fresnel, and its weight in each channel."""
    count, rng = len(direction), np.random.default_rng(1)
    walkers, which, weight = _Walkers(1.0, alpha, direction, rng), np.arange(count), np.ones((count, 3))
    if multiple:
        walkers.advance(which)
    for _ in range(_MOST_BOUNCES):
        normal, cosine = walkers.facet(which, facets)
        weight[which] *= color + (1 - color) * (1 - cosine[:, np.newaxis]) ** 5
        walkers.bounce(which, normal, np.zeros(len(which), dtype=bool))
        if not multiple or len(which := walkers.advance(which)) == 0:
            break
        facets = rng.random((len(which), 2))
    if multiple:
        weight[which] = 0
    else:
        weight *= walkers.unshadowed()[:, np.newaxis]
    return (walkers.direction[:, :2] ** 2).sum(1), weight
