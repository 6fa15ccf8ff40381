"""Functions of the cosine, and lobes on the projected disc, where area is cosine-weighted solid angle."""

import numpy as np

from ..arrays import Array

SAMPLES = 256
COSINES = np.linspace(0, 1, SAMPLES)
#: A ring of the disc stands for so many samples.
STRIDE = 5
#: Each ring's cosine, and the squares of its inner and outer radius.
RINGS = COSINES[::STRIDE]
INNER, OUTER = (1 - np.clip(RINGS + side * RINGS[1], 0, 1) ** 2 for side in (0.5, -0.5))


def mean(values: Array) -> Array:
    """The cosine-weighted mean over the hemisphere."""
    areas = np.pad(COSINES, 1, mode="edge") ** 2
    return np.asarray(0.5 * (areas[2:] - areas[:-2]) @ values)


def between(texels: Array, position: float | Array) -> Array:
    """Interpolates along the first axis, which ``position`` crosses from 0 to 1."""
    at = np.clip(position, 0, 1) * (len(texels) - 1)
    below = np.minimum(at.astype(int), len(texels) - 2)
    blend = (at - below).reshape(np.shape(at) + (1,) * (texels.ndim - 1))
    return np.asarray(texels[below] * (1 - blend) + texels[below + 1] * blend)


def pairs(values: Array) -> Array:
    """The mean of each ring's value and each other's."""
    return 0.5 * (values[:, np.newaxis] + values)


def lobe_shares(width_squared: Array) -> Array:
    """The share of the lobe w² / (π (w² + d²)²), centred on each row's ring, that lies in each column's."""

    def within(radius_squared: Array) -> Array:
        excess = width_squared + 1 - RINGS[:, np.newaxis] ** 2 - radius_squared
        return np.asarray(0.5 - 0.5 * excess / np.sqrt(excess**2 + 4 * width_squared * radius_squared))

    return np.asarray(np.maximum(within(OUTER) - within(INNER), 0))


def balanced(energy: Array, shares: Array) -> Array:
    """The w for which w(in) · w(out) · lobe has this energy at each cosine: symmetric Sinkhorn scaling."""
    weights = np.ones((len(RINGS), 3))
    for _ in range(16):
        weights = np.sqrt(weights * energy[::STRIDE] / np.maximum(shares @ weights, 1e-9))
    return between(weights, COSINES)
