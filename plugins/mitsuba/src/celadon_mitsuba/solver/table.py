"""The table of coats that are textured, partial or over metal, as ``crates/renderer/src/material/tabulated.rs`` has it.

Its rows are functions of the cosine. Each number that varies has an axis, along which the others stay at a pivot, and a
row is its value at the pivot times one ratio for each axis.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Array, Color
from .disc import SAMPLES, mean
from .mixture import PartialCoat, over_base, over_metal

#: The numbers that can vary. Each has the power of it that its nodes are even in, the bounds of that power, the step
#: that a slope is taken over, and how many nodes a long axis has.
NUMBERS = {
    "weight": (0.5, 0.0, 1.0, 0.05, 13),
    "ior": (1.0, 0.25, 4.0, 0.05, 13),
    "alpha": (0.5, 0.0, 1.0, 0.025, 13),
    "transmittance": (1.0, 0.0, 1.0, 0.02, 33),
}
#: The rows: the indirect lobe's profile; the colour of a white base and 1 − R̄10, or where a τ varies T̄01 T̄10 and R̄10,
#: which are products over the coats; then the energy and the weight of each lower interface, and of metal's two lobes.
PROFILE, WHITE, LEAVES, FIRST_LOBE = range(4)
#: Less than this is black. Ratios between nodes need a τ that lets something through.
_DARKEST = 1e-3


@dataclass(frozen=True)
class Axis:
    coat: int
    number: str
    #: The least and the most that the number is.
    low: float
    high: float

    def nodes(self) -> Array:
        """In the number's power. A short axis reaches a step each way, so that even one value has a slope."""
        power, least, most, step, count = NUMBERS[self.number]
        low, high = self.low**power, self.high**power
        if (margin := step - 0.5 * (high - low)) > 0:
            return np.array([max(low - margin, least), min(high + margin, most)])
        return np.linspace(low, high, count)

    def at(self, coats: Sequence[PartialCoat], value: float | Color) -> list[PartialCoat]:
        if self.number == "transmittance":
            value = tuple(np.maximum(np.broadcast_to(value, 3), _DARKEST).tolist())
        changed: dict[str, Any] = {self.number: value}
        return [replace(coat, **changed) if index == self.coat else coat for index, coat in enumerate(coats)]

    def pivot(self, coats: Sequence[PartialCoat]) -> list[PartialCoat]:
        """Off any value at which a lobe vanishes: no cover, full cover, black, or an index equal to another.

        A τ goes most of the way to its clearest, where an error in R̄10 shows most.
        """
        own, (low, high) = coats[self.coat], self.nodes()[[0, -1]].tolist()
        match self.number:
            case "weight":
                margin = 0.1 * (high * high - low * low)
                return self.at(coats, min(max(own.weight, low * low + margin), high * high - margin))
            case "ior":
                others = [1.0, *(coat.ior for k, coat in enumerate(coats) if k != self.coat and not own.relative)]
                contrasts = {ior: min(0.05, *np.abs(np.log(np.divide(ior, others)))) for ior in (own.ior, high, low)}
                return self.at(coats, max(contrasts, key=contrasts.__getitem__))
            case "transmittance":
                return self.at(coats, tuple(0.25 * tau + 0.75 * self.high for tau in own.transmittance))
        return list(coats)


@dataclass(frozen=True)
class Recipe:
    """All that a table depends on."""

    #: With each texture at its mean.
    coats: tuple[PartialCoat, ...]
    axes: tuple[Axis, ...]
    multiple: bool
    #: The colour of metal under the coats.
    metal: Color | None

    def absorbs(self) -> bool:
        return any(axis.number == "transmittance" for axis in self.axes)

    def _rows(self, coats: Sequence[PartialCoat]) -> Array:
        base = over_base(coats, self.multiple)
        colors = (base.white * base.leaves, 1 - base.leaves) if self.absorbs() else (base.white, base.leaves)
        lobes = base.buried + (over_metal(coats, self.multiple, self.metal) if self.metal else [])
        rows = [base.profile, *(np.broadcast_to(color, (SAMPLES, 3)) for color in colors)]
        return np.array(rows + [row for lobe in lobes for row in (lobe.energy, lobe.weight)]) + 1e-7

    def _metal_gains(self, coats: Sequence[PartialCoat]) -> Array:
        """How the metal's lobe, and the square root of its broad part, follow its colour x: the three numbers of
        (constant + slope · x) / (1 − pole · x), which is 1 at the colour that was solved."""
        solved = [over_metal(coats, self.multiple, (grey,) * 3) for grey in (0.0, 0.5, 1.0)]
        black, grey, white = np.array([[mean(lobe.energy), np.sqrt(mean(broad.energy))] for lobe, broad in solved])
        pole = np.clip((black + white - 2 * grey) / np.maximum(white - grey, 1e-12), -1, 0.99)
        slope, unit = white * (1 - pole) - black, np.array(self.metal)
        scale = (1 - pole * unit) / np.maximum(black + slope * unit, 1e-12)
        return np.stack([black * scale, slope * scale, pole], 1)

    def solve(self) -> tuple[Array, list[Array], Array]:
        """The rows at the pivot; for each axis their ratios, by row, node and cosine; and any metal's gains."""
        pivot: Sequence[PartialCoat] = self.coats
        for axis in self.axes:
            pivot = axis.pivot(pivot)
        centre, ratios = self._rows(pivot), list[Array]()
        for axis in self.axes:
            values = (axis.nodes() ** (1 / NUMBERS[axis.number][0])).tolist()
            ratios.append(np.stack([self._rows(axis.at(pivot, value)) / centre for value in values], 1))
        return centre, ratios, self._metal_gains(pivot) if self.metal else np.zeros((0, 3, 3))
