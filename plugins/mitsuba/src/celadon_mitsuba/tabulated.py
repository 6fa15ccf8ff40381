"""Coats that are textured, partial or over metal, as ``shaders/brdf/tabulated.wesl`` has them.

Energies come from a table, and shapes from each point's own numbers. An interface is *exposed* where every coat above
it is absent, and there it has its exact lobe. Elsewhere it is *buried*.
"""

from typing import Any

import drjit as dr
import mitsuba as mi
import numpy as np

from .arrays import Array, Real, Spectrum, Vector
from .buried import BuriedShape, Overburden
from .grids import Grid, packed
from .optics import TINY, Highlight, saturate
from .surface import Coat, Surface
from .tables import Interface, Tables

#: The rows of ``shaders/brdf/table.wesl`` that are read here. Each buried lobe has two: its energy and its weight.
PROFILE, WHITE, LEAVES, FIRST_LOBE = 0, 2, 3, 4


class Tabulated:
    """The solver's answer as grids that a kernel can read."""

    def __init__(self, answer: dict[str, Any], texels: Array, has_metal: bool) -> None:
        self.axes, self.exposed = answer["axes"], answer["exposed"]
        ends = np.cumsum([axis["nodes"] for axis in self.axes] or [1])
        blocks = np.split(texels.reshape(-1, ends[-1], *texels.shape[1:]), ends[:-1], axis=1)
        spans = [np.array([low, max(high - low, 1e-3)]) for low, high in (axis["range"] for axis in self.axes)]
        gains = np.array(answer["constants"]["gains"]).reshape(2, 3, 4)[: 2 * has_metal]
        groups = [[np.array([answer["leastIor"]])], spans, *gains, *(blocks if self.axes else [blocks[0][:, 0]])]
        grids = iter(packed(*(array for group in groups for array in group)))
        (self.least_ior,), self.spans, *rest = ([next(grids) for _ in group] for group in groups)
        #: The three terms of each of the metal's gains; and for each axis its rows, whose product is the table's.
        self.metal_gains, self.blocks = rest[: len(gains)], rest[len(gains) :]


def number_of(coat: Coat, number: str) -> Real | Spectrum:
    return dr.exp2(-coat.density) if number == "transmittance" else getattr(coat, number)


def _along(axis: dict[str, Any], span: Grid, coats: list[Coat]) -> Real | Spectrum:
    """A point's position along an axis, from 0 at its first node to 1 at its last."""
    value, (start, length) = number_of(coats[axis["coat"]], axis["key"]), span.read().xy
    return ((dr.safe_sqrt(value) if axis["root"] else value) - start) / length


class _Exposed:
    """An interface's lobe where no coat covers it, times the chance of that."""

    def __init__(self, coat: Coat, highlight: Highlight, chance: Real, tables: Tables) -> None:
        self.highlight, self.chance, self.interface = highlight, chance, Interface(tables, coat.ior, coat.alpha)
        self.to_view = self.interface.directional(highlight.cos_view)
        self.added_scale = self.to_view.added_scale(self.interface.diffuse(0.0).added)

    def evaluate(self, light: Vector) -> Real:
        angles = self.highlight.angles(light)
        added = self.added_scale * self.interface.directional(angles.cos_light).added() * angles.cos_light
        return self.chance * (self.highlight.dielectric(angles, self.interface.ior) + added)


class TabulatedLobes:
    def __init__(self, surface: Surface, view: Vector, tables: Tables, table: Tabulated) -> None:
        self.surface, self.table, coats = surface, table, surface.coats
        self.positions = [_along(axis, span, coats) for axis, span in zip(table.axes, table.spans, strict=True)]
        highlights = [Highlight(coat.normal, view, coat.alpha * coat.alpha) for coat in coats]
        self.top, self.last, above = highlights[0], highlights[-1], [Overburden()]
        for coat in coats[:-1]:
            above.append(above[-1].under(coat))
        shares = [1.0] * (len(coats) - 1) + [surface.dielectric()]

        self.exposed = [
            _Exposed(coats[k], highlights[k], (1.0 - above[k].cover) * coats[k].weight * shares[k], tables)
            for k in range(table.exposed)
        ]
        #: Each lobe under a coat: its shape, or none if it is flat, and its factor. They are in the table's order.
        self.buried: list[tuple[BuriedShape | None, Spectrum]] = [
            (BuriedShape(above[k], highlights[k]), shares[k]) for k in range(1, len(coats))
        ]
        if table.metal_gains and len(coats) > 1:
            color, gains = surface.albedo, ([term.color() for term in gain] for gain in table.metal_gains)
            lobe, root = ((base + slope * color) / (1.0 - pole * color) for base, slope, pole in gains)
            self.buried += [(self.buried[-1][0], surface.metallic * lobe), (None, surface.metallic * root * root)]

        cos_view = self.top.cos_view
        self.glossy = [(own.highlight, own.chance * own.to_view.reflected_once) for own in self.exposed]
        self.added = sum(own.chance * own.to_view.added() for own in self.exposed)
        for index, (shape, factor) in enumerate(self.buried):
            energy = factor * self._row(FIRST_LOBE + 2 * index, cos_view)
            if shape is None:
                self.added = self.added + dr.max(energy, axis=0)
            else:
                self.glossy.append((shape.outside(), energy))
        #: The factor on the lobe of metal that no coat covers.
        self.bare_metal: Spectrum | None = None
        if surface.metallic is not None and table.exposed == len(coats):
            metal, chance = tables.conductor(surface.albedo, self.last), (1.0 - above[-1].cover) * surface.metallic
            self.bare_metal = chance * metal.gain
            self.glossy.append((self.last, chance * metal.albedo))
        self.indirect_albedo = self._row(PROFILE, cos_view) * self._color() * surface.dielectric()
        self.least_ior = table.least_ior.read().x

    def _row(self, row: int, cosine: Real) -> Spectrum:
        if not self.table.axes:
            return self.table.blocks[0][row].color(cosine)
        value = mi.UnpolarizedSpectrum(1.0)
        for axis, grids, position in zip(self.table.axes, self.table.blocks, self.positions, strict=True):
            if axis["key"] == "transmittance":
                channels = range(dr.size_v(mi.UnpolarizedSpectrum))
                ratios = (grids[row].read(position[c], cosine)[c if mi.is_rgb else 0] for c in channels)
                value = value * mi.UnpolarizedSpectrum(*ratios)
            else:
                value = value * grids[row].color(position, cosine)
        return value

    def _color(self) -> Spectrum:
        """The base's colour under even light."""
        albedo, white, leaves = self.surface.albedo, self._row(WHITE, 1.0), self._row(LEAVES, 1.0)
        if any(axis["key"] == "transmittance" for axis in self.table.axes):
            leaves = dr.maximum(1.0 - leaves, white + TINY)
            white = white / leaves
        if self.surface.apparent:
            return dr.minimum(albedo, white)
        return white * albedo * leaves / (1.0 - albedo + albedo * leaves + TINY)

    def evaluate(self, light: Vector) -> tuple[Spectrum, Spectrum]:
        cos_top, cos_base = (saturate(dr.dot(light, normal)) for normal in (self.top.normal, self.surface.normal))
        direct = mi.UnpolarizedSpectrum(sum(own.evaluate(light) for own in self.exposed))
        for index, (shape, factor) in enumerate(self.buried):
            row = FIRST_LOBE + 2 * index + 1
            weights = factor * self._row(row, cos_top) * self._row(row, self.top.cos_view)
            if shape is None:
                direct = direct + weights * cos_base
            else:
                angles = shape.own.angles(light)
                direct = direct + weights * shape.lobe(angles) * angles.cos_light
        if self.bare_metal is not None:
            direct = direct + self.bare_metal * self.last.conductor(self.last.angles(light), self.surface.albedo)
        return direct, self.indirect_albedo * self._row(PROFILE, cos_top) * cos_base / dr.pi
