"""Describing a material to the solver, and shading it by the route that the solver chooses."""

from __future__ import annotations

from typing import Any

import drjit as dr

from .arrays import Vector
from .coat import CoatLobes
from .collapsed import Collapsed, CollapsedLobes
from .generated import AXES, VECTORS
from .parameters import Parameters, Textures
from .solver import solve
from .spread import spread_of
from .stack import StackLobes
from .surface import Lobes, Surface
from .tables import Tables
from .tabulated import Tabulated, TabulatedLobes, number_of

_VARYING = {"range": [0, 1]}
_NEEDS_SOLVING = {"weight", "normal", "haze", "anisotropy", "film_thickness"}


def _coat(layer: Textures) -> dict[str, Any]:
    spreads = {name: _VARYING if name in VECTORS else spread_of(layer, name) for name in layer.inputs}
    # A solution depends only on whether there is a film. An optimiser may move one off 0, so it always counts.
    spreads |= {name: {"mean": [1]} for name in ("film_thickness", "film_weight") if name in spreads}
    return {**spreads, "relative": layer.relative, "perceptual": layer.other_form}


def _describe(parameters: Parameters) -> dict[str, Any]:
    """Of the base's values, only the colour of metal goes into a solution."""
    base: dict[str, Any] = {name: _VARYING for name in parameters.base.inputs if name != "albedo"}
    if "metallic" in base:
        base["albedo"] = spread_of(parameters.base, "albedo") | {"differentiated": True}
        base["albedo"] |= _VARYING if parameters.coloring else {}
    scattering = "multiple" if parameters.multiple else "single"
    return {"base": base, "coats": [_coat(layer) for layer in parameters.coats], "scattering": scattering}


class Route:
    """The solution for a material's values as they are now."""

    def __init__(self, parameters: Parameters, tables: Tables) -> None:
        self.tables, self.name = tables, "coat"
        self.description: dict[str, Any] | None = None
        #: The tables that have been solved, by their axes.
        self.tabulated: dict[str, Tabulated] = {}
        # One whole coat is read from the baked tables, which gives it exact gradients and needs no solution.
        if len(parameters.coats) == 1 and not _NEEDS_SOLVING & parameters.coats[0].inputs.keys():
            return
        self.description = _describe(parameters)
        self.plan = solve(self.description, "plan")[0]
        self.name = self.plan["route"]
        if self.name == "tabulated":
            self._table(self.description, self.plan)
        elif self.name == "collapsed" and len(parameters.coats) > 1:
            self.collapsed = Collapsed(*solve(self.description, "all"))
        elif self.name == "collapsed":
            self.name = "coat"

    def _table(self, description: dict[str, Any], plan: dict[str, Any]) -> Tabulated:
        if (key := str(plan["axes"])) not in self.tabulated:
            self.tabulated[key] = Tabulated(*solve(description, "all"), "albedo" in description["base"])
        return self.tabulated[key]

    def lobes(self, surface: Surface, view: Vector) -> Lobes:
        if self.name == "collapsed":
            return CollapsedLobes(surface, view, self.collapsed)
        if self.name == "tabulated":
            return TabulatedLobes(surface, view, self.tables, self.tabulated[str(self.plan["axes"])])
        return (CoatLobes if self.name == "coat" else StackLobes)(surface, view, self.tables)

    def sloped_lobes(self, surface: Surface, view: Vector) -> Lobes | None:
        """The lobes to take gradients from, if ``lobes`` were solved at one value of a parameter that needs a gradient.

        Their table has a short axis around that value, whose slope is the gradient.
        """
        # A thickness has no axis of its own here: it moves τ and the haze.
        axes = [key for key in AXES if key != "thickness"]
        wanted = [[key for key in axes if dr.grad_enabled(number_of(coat, key))] for coat in surface.coats]
        if self.description is None or not any(wanted):
            return None
        coats = [
            coat | {key: coat[key] | {"differentiated": True} for key in keys if key in coat}
            for coat, keys in zip(self.description["coats"], wanted, strict=True)
        ]
        description = self.description | {"coats": coats}
        plan = solve(description, "plan")[0]
        if plan["route"] != "tabulated" or plan["axes"] == self.plan["axes"]:
            return None
        return TabulatedLobes(surface, view, self.tables, self._table(description, plan))
