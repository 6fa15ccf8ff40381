"""Coats that are textured, partial or over metal, as ``shaders/models/celadon_tabulated.wesl`` has them.

Energies come from a table, and shapes from each point's own numbers. An interface is *exposed* where every coat above
it is absent, and there it has its exact lobe. Elsewhere it is *buried*.
"""

from collections.abc import Iterable

import drjit as dr
import mitsuba as mi
import numpy as np

from .arrays import Array, Real, Spectrum, Vector
from .buried import BuriedShape, Overburden
from .grids import Grid, packed
from .optics import TINY, Highlight, saturate
from .solver.table import FIRST_LOBE, LEAVES, NUMBERS, PROFILE, WHITE, Axis, Recipe
from .surface import Coat, Surface
from .tables import Interface, Tables


class Tabulated:
    """A table as the renderer reads it."""

    def __init__(self, recipe: Recipe) -> None:
        centre, ratios, gains = recipe.solve()
        spans = [np.array([axis.nodes()[0], np.ptp(axis.nodes())]) for axis in recipe.axes]
        least_ior = np.array([min(coat.ior for coat in recipe.coats)])
        groups: list[Iterable[Array]] = [[least_ior], centre, spans, *gains, *ratios]
        grids = iter(packed(*(array for group in groups for array in group)))
        (self.least_ior,), self.centre, self.spans, *rest = ([next(grids) for _ in group] for group in groups)
        #: The three terms of each of the metal's gains, and each axis's ratios by row.
        self.metal_gains, self.ratios = rest[: len(gains)], rest[len(gains) :]
        self.recipe = recipe
        partial = {axis.coat for axis in recipe.axes if axis.number == "weight"}
        whole = [index for index, coat in enumerate(recipe.coats) if coat.weight == 1 and index not in partial]
        #: How many interfaces from the top down are exposed anywhere.
        self.exposed = whole[0] + 1 if whole else len(recipe.coats)


def number_of(coat: Coat, number: str) -> Real | Spectrum:
    return dr.exp2(-coat.density) if number == "transmittance" else getattr(coat, number)


def _along(axis: Axis, span: Grid, coats: list[Coat]) -> Real | Spectrum:
    """From 0 at its first node to 1 at its last."""
    value, (start, length) = number_of(coats[axis.coat], axis.number), span.read().xy
    return ((value if NUMBERS[axis.number][0] == 1 else dr.safe_sqrt(value)) - start) / length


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
        self.positions = [_along(axis, span, coats) for axis, span in zip(table.recipe.axes, table.spans, strict=True)]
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
        if table.metal_gains:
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
        value = self.table.centre[row].color(cosine)
        for axis, grids, position in zip(self.table.recipe.axes, self.table.ratios, self.positions, strict=True):
            if axis.number == "transmittance":
                channels = range(dr.size_v(mi.UnpolarizedSpectrum))
                ratios = (grids[row].read(position[c], cosine)[c if mi.is_rgb else 0] for c in channels)
                value = value * mi.UnpolarizedSpectrum(*ratios)
            else:
                value = value * grids[row].color(position, cosine)
        return value

    def _color(self) -> Spectrum:
        """The base's colour under even light."""
        albedo, white, leaves = self.surface.albedo, self._row(WHITE, 1.0), self._row(LEAVES, 1.0)
        if self.table.recipe.absorbs():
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
