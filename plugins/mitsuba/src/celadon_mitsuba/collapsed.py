"""Several untextured coats whose response was solved beforehand, as ``shaders/brdf/collapsed.wesl`` has them."""

from typing import Any

import drjit as dr
import numpy as np

from .arrays import Array, Real, Spectrum, Vector
from .grids import as_spectrum, packed
from .optics import TINY, Highlight
from .surface import Surface, base_gain


class Collapsed:
    """The solver's answer as grids that a kernel can read."""

    def __init__(self, answer: dict[str, Any], texels: Array) -> None:
        entered, escaped, returned, _ = np.array(answer["constants"]["stack"])
        grids = packed(entered, escaped, returned, np.array([escaped[3], answer["leastIor"]]), *texels)
        #: T̄01, T̄10 and R̄10; the scale of what later bounces add, beside the least index; and the texture's rows.
        self.totals, self.rest, self.rows = grids[:3], grids[3], grids[4:]


class _Sample:
    """What the stack does to light from outside at one angle."""

    def __init__(self, collapsed: Collapsed, cosine: Real) -> None:
        view, light, lower_view, lower_light = (row.read(cosine) for row in collapsed.rows)
        self.transmitted, self.lower, self.lower_weight = map(as_spectrum, (view, lower_view, lower_light))
        self.reflected, self.added_weight, self.lower_width = view.w, light.w, lower_view.w


class CollapsedLobes:
    def __init__(self, surface: Surface, view: Vector, collapsed: Collapsed) -> None:
        top, self.collapsed = surface.coats[0], collapsed
        self.ior, self.highlight = top.ior, Highlight(top.normal, view, top.alpha * top.alpha)
        self.to_view = _Sample(collapsed, self.highlight.cos_view)
        self.entered, escaped, returned = (total.color() for total in collapsed.totals)
        added_scale, self.least_ior = collapsed.rest.read().xy
        self.added = self.to_view.added_weight * added_scale
        gain = base_gain(surface.albedo, surface.apparent, self.entered * escaped, returned)

        # A GGX lobe is 2 α cos wide across one axis of the projected disc, and 2 α across the other.
        lower = Highlight(top.normal, view, dr.square(0.5 * self.to_view.lower_width) / self.highlight.cos_view)
        self.glossy = [(self.highlight, self.to_view.reflected - self.added), (lower, self.to_view.lower)]
        self.indirect_albedo = self.to_view.transmitted * escaped * gain

    def evaluate(self, light: Vector) -> tuple[Spectrum, Spectrum]:
        angles, to_view = self.highlight.angles(light), self.to_view
        from_light = _Sample(self.collapsed, angles.cos_light)
        width_squared = dr.square(0.5 * (from_light.lower_width + to_view.lower_width))
        on_disc = width_squared / (dr.pi * dr.square(width_squared + 4.0 * angles.across_squared))
        broad = (
            from_light.added_weight * to_view.added_weight + from_light.lower_weight * to_view.lower_weight * on_disc
        )
        indirect = self.indirect_albedo * from_light.transmitted / (dr.pi * dr.maximum(self.entered, TINY))
        return self.highlight.dielectric(angles, self.ior) + broad * angles.cos_light, indirect * angles.cos_light
