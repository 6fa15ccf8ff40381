"""Coats that are textured, partial or over metal, as ``shaders/brdf/tabulated.wesl`` has them.

Energies come from a table, and shapes from each point's own numbers. An interface is *exposed* where every coat above
it is absent, and there it has its exact lobe. Elsewhere it is *buried*. A haze adds lobes to the indirect light.
"""

from typing import Any

import drjit as dr
import mitsuba as mi
import numpy as np

from .arrays import Array, Real, Spectrum, Vector
from .buried import BuriedShape, Overburden
from .film import facet_cos
from .finishes import FilmedInterface, mean_passes, passes_through, recycled
from .generated import COLORS, DEPTH_KNEE
from .grids import Grid, as_spectrum, packed
from .optics import TINY, Highlight, saturate
from .surface import Coat, Surface
from .tables import Interface, Tables

#: The rows of ``shaders/brdf/table.wesl`` that are read here. Each buried lobe has two: its energy and its weight.
PROFILE, WHITE, LEAVES, FIRST_LOBE = 0, 2, 3, 4


class Tabulated:
    """The solver's answer as grids that a kernel can read."""

    def __init__(self, answer: dict[str, Any], texels: Array, has_metal: bool) -> None:
        self.axes, self.exposed = answer["axes"], answer["exposed"]
        self.is_hazy = answer["finishes"][0] != 0
        ends = np.cumsum([axis["nodes"] for axis in self.axes] or [1])
        blocks = np.split(texels.reshape(-1, ends[-1], *texels.shape[1:]), ends[:-1], axis=1)
        spans = [np.array([axis["range"][0], axis["span"]]) for axis in self.axes]
        gains = np.array(answer["constants"]["gains"]).reshape(3, 3, 4)[: 3 * has_metal]
        groups = [[np.array([answer["leastIor"]])], spans, *gains, *(blocks if self.axes else [blocks[0][:, 0]])]
        grids = iter(packed(*(array for group in groups for array in group)))
        (self.least_ior,), self.spans, *rest = ([next(grids) for _ in group] for group in groups)
        #: The three terms of each of the metal's gains; and for each axis its rows, whose product is the table's.
        self.metal_gains, self.blocks = rest[: len(gains)], rest[len(gains) :]


def number_of(coat: Coat, number: str) -> Real | Spectrum:
    """What an axis is read by. A thickness is measured by the depth that it gives to the haziest channel."""
    if number == "thickness":
        return dr.max(mi.UnpolarizedSpectrum(coat.haze), axis=0)
    if number == "alpha":
        return coat.mean_alpha()
    return dr.exp2(-coat.density) if number == "transmittance" else getattr(coat, number)


def _along(axis: dict[str, Any], span: Grid, coats: list[Coat]) -> Real | Spectrum:
    """A point's position along an axis, from 0 at its first node to 1 at its last."""
    value, (start, length) = number_of(coats[axis["coat"]], axis["key"]), span.read().xy
    if axis["warp"] == "depth":
        value = value / (value + DEPTH_KNEE)
    return ((value if axis["warp"] == "linear" else dr.safe_sqrt(value)) - start) / length


class _Exposed:
    """An interface's lobe where no coat covers it, times the chance of that."""

    def __init__(self, coat: Coat, highlight: Highlight, chance: Real, tables: Tables) -> None:
        self.highlight, self.chance, self.interface = highlight, chance, Interface(tables, coat.ior, coat.mean_alpha())
        self.film = coat.film
        self.to_view = self.interface.directional(highlight.cos_view)
        self.added_scale = self.to_view.added_scale(self.interface.diffuse(0.0).added)

    def evaluate(self, light: Vector) -> Real | Spectrum:
        angles = self.highlight.angles(light)
        added = self.added_scale * self.interface.directional(angles.cos_light).added() * angles.cos_light
        if self.film is None:
            return self.chance * (self.highlight.dielectric(angles, self.interface.ior) + added)
        reflectance = self.film.dielectric(dr.sqrt(angles.length_squared), self.interface.ior)
        return self.chance * (self.highlight.mirror(angles) * reflectance + added)

    def albedo(self, alpha: Real) -> Real | Spectrum:
        """Roughly that of one bounce, for sampling."""
        once = self.to_view.reflected_once
        if self.film is not None:
            once = dr.maximum(once, self.film.dielectric(facet_cos(self.highlight.cos_view, alpha), self.interface.ior))
        return self.chance * once


class TabulatedLobes:
    def __init__(self, surface: Surface, view: Vector, tables: Tables, table: Tabulated) -> None:
        self.surface, self.table, coats = surface, table, surface.coats
        self.positions = [_along(axis, span, coats) for axis, span in zip(table.axes, table.spans, strict=True)]
        highlights = [coat.highlight(view) for coat in coats]
        self.top, self.last, above = highlights[0], highlights[-1], [Overburden()]
        for coat in coats[:-1]:
            above.append(above[-1].under(coat))
        self.shares = [1.0] * (len(coats) - 1) + [surface.dielectric()]
        self.films = [
            FilmedInterface(coat, coat.film, above[k], k < table.exposed, k > 0) if coat.film else None
            for k, coat in enumerate(coats)
        ]
        self.exposed = [
            _Exposed(coats[k], highlights[k], (1.0 - above[k].cover) * coats[k].weight * self.shares[k], tables)
            for k in range(table.exposed)
        ]
        #: The shape of each lower interface's lobe. Two rows follow for metal under the coats, and then the haze's.
        self.buried = [BuriedShape(above[k], highlights[k]) for k in range(1, len(coats))]
        self.has_buried_metal = bool(table.metal_gains) and len(coats) > 1
        self.metal_row = FIRST_LOBE + 2 * len(self.buried)
        self.haze_row = self.metal_row + 4 * self.has_buried_metal

        cos_view = self.top.cos_view
        self.glossy = [
            (own.highlight, own.albedo(coat.mean_alpha())) for own, coat in zip(self.exposed, coats, strict=False)
        ]
        self.added = sum(own.chance * own.to_view.added() for own in self.exposed)
        for k, shape in enumerate(self.buried, 1):
            self.glossy.append((shape.outside(), self.shares[k] * self._row(FIRST_LOBE + 2 * k - 2, cos_view)))
        if self.has_buried_metal:
            energy = self._metal_gain(0, surface.albedo) * self._row(self.metal_row, cos_view)
            self.glossy.append((self.buried[-1].outside(), energy))
            # Trapped light meets the metal at every angle.
            self.broad_gain = self._metal_gain(1, self._metal_color(mi.Float(0.7)))
            self.added = self.added + dr.max(self.broad_gain * self._row(self.metal_row + 2, cos_view), axis=0)
        #: The factor on the lobe of metal that no coat covers.
        self.bare_metal: Spectrum | None = None
        if surface.metallic is not None and table.exposed == len(coats):
            last, chance = coats[-1], (1.0 - above[-1].cover) * surface.metallic
            facing = facet_cos(self.last.cos_view, last.mean_alpha())
            color = surface.albedo if last.film is None else last.film.metal_color(facing, surface.albedo)
            metal = tables.conductor(color, Highlight(last.normal, view, dr.square(last.mean_alpha())))
            self.bare_metal = chance * metal.gain
            self.glossy.append((self.last, chance * metal.albedo))
        self._prepare_indirect()
        self.least_ior = table.least_ior.read().x

    def _prepare_indirect(self) -> None:
        surface, cos_view, color = self.surface, self.top.cos_view, self._color()
        self.base_albedo = self._row(PROFILE, cos_view) * color * surface.dielectric()
        #: The row, the directional albedo and the lean of the haze's lobe over the base, and over metal.
        self.hazes: list[tuple[int, Spectrum, Real]] = []
        if self.table.is_hazy:
            gains = [surface.dielectric(), *([self._metal_gain(2, surface.albedo)] if self.has_buried_metal else [])]
            for row, gain in zip((self.haze_row, self.haze_row + 2), gains, strict=False):
                self.hazes.append((row, gain * self._row(row, cos_view), self._number(row, cos_view) - 2.0))
        self.indirect_albedo = sum((albedo for _, albedo, _ in self.hazes), self.base_albedo)
        #: The factor that films put on the indirect lobe, but for the one toward the light.
        self.film_gain: Spectrum = 1.0
        if any(self.films):
            beneath = self._row(PROFILE, 0.6667) * color + (self._row(self.haze_row, 0.6667) if self.hazes else 0.0)
            entering = 1.0 - surface.coats[0].weight * self._number(PROFILE, 0.6667)
            entering = entering - sum(self._row(FIRST_LOBE + 2 * k, 0.6667) for k in range(len(self.buried)))
            mean = mean_passes(self.films)
            self.film_gain = passes_through(self.films, cos_view) * recycled(mean, beneath / dr.maximum(entering, 1e-3))
            self.indirect_albedo = self.indirect_albedo * self.film_gain * mean

    def _metal_color(self, facing: Real) -> Spectrum:
        film = self.films[-1]
        return self.surface.albedo if film is None else film.buried.metal_color(facing, self.surface.albedo)

    def _metal_gain(self, which: int, color: Spectrum) -> Spectrum:
        """The factor on buried metal's lobe, on its broad lobe, or on the haze over it."""
        base, slope, pole = (term.color() for term in self.table.metal_gains[which])
        gain = (base + slope * color) / (1.0 - pole * color)
        return self.surface.metallic * (gain * gain if which == 1 else gain)

    def _texel(self, row: int, cosine: Real) -> tuple[Spectrum, Real]:
        """A row's colour, and the number in its fourth channel."""
        if not self.table.axes:
            texel = self.table.blocks[0][row].read(cosine)
            return as_spectrum(texel), texel.w
        color, number = mi.UnpolarizedSpectrum(1.0), mi.Float(1.0)
        for axis, grids, position in zip(self.table.axes, self.table.blocks, self.positions, strict=True):
            if axis["key"] in COLORS:
                position = mi.UnpolarizedSpectrum(position)
                texels = [grids[row].read(position[c], cosine) for c in range(dr.size_v(mi.UnpolarizedSpectrum))]
                color = color * mi.UnpolarizedSpectrum(*(own[c if mi.is_rgb else 0] for c, own in enumerate(texels)))
            else:
                texels = [grids[row].read(position, cosine)]
                color = color * as_spectrum(texels[0])
            number = number * texels[0].w
        return color, number

    def _row(self, row: int, cosine: Real) -> Spectrum:
        return self._texel(row, cosine)[0]

    def _number(self, row: int, cosine: Real) -> Real:
        return self._texel(row, cosine)[1]

    def _color(self) -> Spectrum:
        """What the base adds to the colour under even light."""
        albedo, white, leaves, haze = self.surface.albedo, self._row(WHITE, 1.0), self._row(LEAVES, 1.0), 0.0
        if self.table.is_hazy:
            leaves = dr.minimum(leaves, 1.0)
            haze = self._row(self.haze_row, 1.0) / (self._row(self.haze_row + 1, 1.0) + TINY)
        elif any(axis["key"] == "transmittance" for axis in self.table.axes):
            leaves = dr.maximum(1.0 - leaves, white + TINY)
            white = white / leaves
        if self.surface.apparent:
            return dr.clip(albedo - haze, 0.0, white)
        return white * albedo * leaves / (1.0 - albedo + albedo * leaves + TINY)

    def _weights(self, row: int, cos_top: Real, films: int, albedo: Spectrum | None = None) -> Spectrum:
        """A lobe's reciprocal weights for the light and the view, under so many interfaces' films.

        A lobe that has an ``albedo`` reflects again what those films keep from leaving.
        """
        weights = mi.UnpolarizedSpectrum(1.0)
        for cosine in (cos_top, self.top.cos_view):
            weights = weights * self._row(row + 1, cosine)
            if any(self.films[:films]):
                passes = passes_through(self.films[:films], cosine)
                weights = weights * (passes if albedo is None else passes * dr.sqrt(recycled(passes, albedo)))
        return weights

    def _lower(self, k: int, toward: Vector, cos_top: Real, cos_base: Real) -> Spectrum:
        """Lower interface k where it is buried, with any metal that takes its place."""
        shape, film = self.buried[k - 1], self.films[k]
        angles = shape.own.angles(toward)
        tint = 1.0 if film is None else film.tint(shape.cos_half(angles))
        lobe = shape.lobe(angles) * angles.cos_light
        light = self.shares[k] * tint * self._weights(FIRST_LOBE + 2 * k - 2, cos_top, k) * lobe
        if self.has_buried_metal and k == len(self.buried):
            albedo = self.surface.albedo * dr.exp2(-2.0 * self.surface.coats[0].density)
            gain = self._metal_gain(0, self._metal_color(shape.cos_half(angles)))
            light = light + gain * self._weights(self.metal_row, cos_top, k, albedo) * lobe
            broad = self.broad_gain * self._weights(self.metal_row + 2, cos_top, k, albedo)
            light = light + broad * shape.band_factor(toward) * cos_base
        return light

    def evaluate(self, light: Vector) -> tuple[Spectrum, Spectrum]:
        cos_top, cos_base = (saturate(dr.dot(light, normal)) for normal in (self.top.normal, self.surface.normal))
        direct = mi.UnpolarizedSpectrum(sum(own.evaluate(light) for own in self.exposed))
        for k in range(1, len(self.buried) + 1):
            direct = direct + self._lower(k, light, cos_top, cos_base)
        if self.bare_metal is not None:
            angles, film = self.last.angles(light), self.surface.coats[-1].film
            if film is None:
                reflection = self.last.conductor(angles, self.surface.albedo)
            else:
                reflection = self.last.mirror(angles) * film.metal(dr.sqrt(angles.length_squared), self.surface.albedo)
            direct = direct + self.bare_metal * reflection
        indirect = self.base_albedo * self._row(PROFILE, cos_top) * cos_base
        across = dr.dot(light, self.top.view) - cos_top * self.top.cos_view
        for row, albedo, lean in self.hazes:
            indirect = indirect + albedo * self._row(row + 1, cos_top) * dr.maximum(1.0 - lean * across, 0.0) * cos_top
        return direct, indirect * self.film_gain * passes_through(self.films, cos_top) / dr.pi
