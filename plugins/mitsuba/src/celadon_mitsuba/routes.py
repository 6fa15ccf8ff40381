"""Which way a material is shaded, by the viewer's rules, and what that way needs solved beforehand."""

from __future__ import annotations

from dataclasses import replace

import drjit as dr
import numpy as np

from .arrays import Color, Vector
from .coat import CoatLobes
from .collapsed import Collapsed, CollapsedLobes
from .material import COAT_INPUTS, plain_coat
from .parameters import Parameters, Textures
from .solver.mixture import coverings
from .solver.table import NUMBERS, Axis, Recipe
from .spread import Spread, spread_of
from .stack import StackLobes
from .surface import Lobes, Surface
from .tables import Tables
from .tabulated import Tabulated, TabulatedLobes, number_of

#: Metal of a varying colour is solved at no darker a colour than this, so that ratios to it are well defined.
_DARKEST_METAL = 0.3


def _axes(index: int, layer: Textures, spreads: dict[str, Spread]) -> list[tuple[Axis, bool]]:
    """An axis for each of a coat's numbers, and whether that number varies."""
    least, most = ({name: getattr(own, end) for name, own in spreads.items()} for end in ("least", "most"))
    least["thickness"], most["thickness"] = most["thickness"], least["thickness"]
    low, high = (plain_coat(values, layer.other_form, layer.relative) for values in (least, most))
    varying = {"transmittance" if name == "thickness" else name for name, own in spreads.items() if own.varies}
    return [
        (Axis(index, name, float(np.min(getattr(low, name))), float(np.max(getattr(high, name)))), name in varying)
        for name in NUMBERS
    ]


def _metal(parameters: Parameters) -> Color | None:
    if "metallic" not in parameters.base.inputs or len(parameters.coats) == 1:
        return None
    color = spread_of(parameters.base, "albedo")
    return tuple(np.maximum(color.mean, _DARKEST_METAL if color.varies or parameters.coloring else 0).tolist())


class Route:
    """For a material's values as they are now."""

    def __init__(self, parameters: Parameters, tables: Tables) -> None:
        layers, base = parameters.coats, parameters.base.inputs
        self.tables, self.solved = tables, dict[Recipe, Tabulated]()
        self.collapsed: Collapsed | None = None
        self.recipe: Recipe | None = None
        is_whole = not any({"weight", "normal"} & layer.inputs.keys() for layer in layers)
        self.is_one_coat = is_whole and len(layers) == 1
        if self.is_one_coat:
            return

        spreads = [{name: spread_of(layer, name) for name in COAT_INPUTS[:-1]} for layer in layers]
        coats = tuple(
            plain_coat({name: spread.mean for name, spread in own.items()}, layer.other_form, layer.relative)
            for layer, own in zip(layers, spreads, strict=True)
        )
        self.axes = [axis for index, layer in enumerate(layers) for axis in _axes(index, layer, spreads[index])]
        varying = tuple(axis for axis, varies in self.axes if varies)
        # Two indices act through their difference, which is no product; and below 1 an index moves a sharp edge.
        iors = [axis.low for axis in varying if axis.number == "ior"]
        if len(iors) > 1 or any(low < 1 for low in iors):
            return
        self.recipe = Recipe(coats, varying, parameters.multiple, _metal(parameters))
        if is_whole and not varying and base.keys() == {"albedo"}:
            self.collapsed = Collapsed(coverings(coats, parameters.multiple)[0][2])
        else:
            self.solved[self.recipe] = Tabulated(self.recipe)

    def lobes(self, surface: Surface, view: Vector) -> Lobes:
        if self.recipe is None:
            return (CoatLobes if self.is_one_coat else StackLobes)(surface, view, self.tables)
        if self.collapsed is not None:
            return CollapsedLobes(surface, view, self.collapsed)
        return TabulatedLobes(surface, view, self.tables, self.solved[self.recipe])

    def sloped_lobes(self, surface: Surface, view: Vector) -> Lobes | None:
        """The lobes to take gradients from, if ``lobes`` are solved for a number that has one.

        Their table has a short axis about each such number.
        """
        if self.recipe is None:
            return None
        axes = tuple(
            axis
            for axis, varies in self.axes
            if varies or dr.grad_enabled(number_of(surface.coats[axis.coat], axis.number))
        )
        if axes == self.recipe.axes:
            return None
        recipe = replace(self.recipe, axes=axes)
        if recipe not in self.solved:
            self.solved[recipe] = Tabulated(recipe)
        return TabulatedLobes(surface, view, self.tables, self.solved[recipe])
