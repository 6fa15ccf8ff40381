"""Coats that may each cover only a part. Each way that they can lie is a plain stack, and counts by its chance."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Color, Real
from .adding import Metal, PlainCoat
from .disc import INNER, OUTER, RINGS, SAMPLES, balanced, lobe_shares, mean, pairs
from .response import Response, off_metal, response


@dataclass(frozen=True)
class PartialCoat(PlainCoat):
    #: The share that it covers.
    weight: float = 1.0
    #: Whether its index is over that of whatever lies above it.
    relative: bool = False


def coverings(coats: Sequence[PartialCoat], multiple: bool) -> list[tuple[float, list[int], Response]]:
    """Each way that the coats can lie: its chance, which of them are there, and what those do."""
    ways: list[tuple[float, list[int], tuple[PlainCoat, ...]]] = [(1.0, [], ())]
    for index, coat in enumerate(coats):
        before, ways = ways, []
        for chance, present, stack in before:
            above = stack[-1].ior if stack else 1.0
            # It is rounded so that two equal indices stay equal.
            ior = round(above * min(max(coat.ior if coat.relative else coat.ior / above, 0.25), 4.0), 6)
            covered = (*stack, PlainCoat(ior, coat.alpha, coat.transmittance))
            ways += [(chance * coat.weight, [*present, index], covered), (chance * (1 - coat.weight), present, stack)]
    return [(chance, present, response(stack, multiple)) for chance, present, stack in ways if chance > 0]


def widen_squared(first: Real, second: Real) -> Real:
    """GGX lobes have heavy tails, so under convolution their widths add by a power of about 1.4."""
    return first * first + second * second + 0.69 * first * second


def _buried_shares(coats: Sequence[PartialCoat]) -> Array:
    """``buried.py``'s lobe for the last of these coats' interfaces, from each ring into each."""
    cover, excess, blur = 0.0, 0.0, 0.0
    for coat in coats[:-1]:
        step = coat.weight * (coat.ior * (1 + excess if coat.relative else 1) - 1 - excess)
        cover, excess = cover + coat.weight * (1 - cover), excess + step
        blur = float(np.sqrt(widen_squared(blur, coat.alpha * abs(step))))
    ior = 1 + excess / max(cover, 1e-12)
    blur *= 0.82 * (ior + 1) / max(cover, 1e-12)
    along = pairs(np.sqrt(np.maximum(ior * ior - 1 + RINGS**2, 0.01)))
    widened = widen_squared(max(coats[-1].alpha, 0.002) * along, blur / (along + pairs(RINGS)))
    width_squared, radii = np.minimum(widened, along**2), np.sqrt(1 - RINGS**2)
    # With a = w² / along², GGX is the disc's lobe times (1 − a + a (1 + across² / w²))². The first term of that square
    # may be narrow, and is integrated exactly. The others are smooth, and so are averaged over azimuth.
    share = width_squared / along**2
    near, far = (width_squared + 0.25 * (radii[:, np.newaxis] + side * radii) ** 2 for side in (-1, 1))
    tails = 0.25 * (OUTER - INNER) * share * (2 * (1 - share) / np.sqrt(near * far) + 1 / along**2)
    return np.asarray((1 - share) ** 2 * lobe_shares(4 * width_squared) + tails)


@dataclass
class Lobe:
    """Its directional albedo, and the w for which w(in) · w(out) · its shape is reciprocal and has that."""

    energy: Array
    weight: Array


@dataclass
class OverBase:
    """Under even light, ρ appears as ρ · ``white`` · ``leaves`` / (1 − ρ + ρ · ``leaves``)."""

    #: The indirect lobe's dependence on either angle, with a mean of 1.
    profile: Array
    white: Array
    #: 1 − R̄10.
    leaves: Array
    #: For each interface but the first, times the chance that it is under a coat.
    buried: list[Lobe]


def over_base(coats: Sequence[PartialCoat], multiple: bool) -> OverBase:
    """The plain stacks' indirect lobes become one, which is exact for a white base and in energy for a grey one."""
    profile, grey, energies = np.zeros((SAMPLES, 3)), np.zeros(3), np.zeros((len(coats), SAMPLES, 3))
    for chance, present, own in coverings(coats, multiple):
        profile += chance * own.transmitted * own.escaped / np.maximum(1 - own.returned, 1e-12)
        grey += chance * own.entered * own.escaped / (2 - own.returned)
        for index, energy in zip(present[1:], own.lowers, strict=True):
            energies[index] += chance * energy
    white = mean(profile)
    leaves = np.minimum(np.maximum(grey, 1e-20) / np.maximum(white - grey, 1e-20), 1)
    buried = [Lobe(energies[k], balanced(energies[k], _buried_shares(coats[: k + 1]))) for k in range(1, len(coats))]
    return OverBase(profile / np.maximum(white, 1e-20), white, leaves, buried)


def over_metal(coats: Sequence[PartialCoat], multiple: bool, color: Color) -> list[Lobe]:
    """Of a conductor in the last interface's place, where it is under a coat: its lobe, and a flat one for the light
    that the coats trapped (Kulla and Conty 2017)."""
    energies = np.zeros((2, SAMPLES, 3))
    for chance, present, own in coverings(coats[:-1], multiple):
        if present:
            energies += chance * off_metal(own.coats, multiple, Metal(color, coats[-1].alpha))
    lobe, broad = energies
    flat = broad / np.sqrt(np.pi * np.maximum(mean(broad), 1e-9))
    return [Lobe(lobe, balanced(lobe, _buried_shares(coats))), Lobe(broad, flat)]
