"""Coats that combine at each point, as ``shaders/brdf/stack.wesl`` has them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import drjit as dr
import mitsuba as mi

from .arrays import Real, Spectrum, Vector
from .optics import MIN_ALPHA, MIN_COS, TINY, Highlight, disc_lobe_within, normal_part, refract_inward, saturate
from .surface import Coat, Surface, base_gain
from .tables import Conductor, Directional, Interface, Tables

_Result = TypeVar("_Result")

#: Gauss's three-point rule for the weight μ.
_QUADRATURE = ((0.2123405, 0.1396540), (0.5905331, 0.4584822), (0.9114120, 0.4018638))


@dataclass
class _Layer:
    coat: Coat
    #: The index above it, and its own over that.
    above: Real
    ratio: Real
    mean_added: Real


@dataclass
class _Meeting:
    """Light on its way down, as it meets one interface."""

    cosine: Real
    #: The throughput so far, and the light's squared width on the projected disc.
    through: Spectrum
    width_squared: Real
    crossing: Directional
    #: Of what the interface reflects, the shares that get out and that come back down.
    escapes: Spectrum
    returns: Spectrum


@dataclass
class _Light:
    """The throughput so far, with and without absorption, and the light's squared width on the projected disc."""

    through: Spectrum
    clear: Real
    width_squared: Real


def _called(function: Callable[..., _Result], *arguments: object) -> _Result:
    """Calls a function as a subroutine of the kernel. If it were inlined, LLVM would take minutes to compile a
    stack."""
    result: _Result = (
        dr.switch(dr.opaque(mi.UInt32, 0), [function], *arguments) if dr.is_jit_v(mi.Float) else function(*arguments)
    )
    return result


def _echoes(reflected: Spectrum, returns: Spectrum) -> Spectrum:
    """The geometric series of the interreflections between an interface of this reflectance and the coats above."""
    return 1.0 / dr.maximum(1.0 - reflected * returns, 1e-4)


def _escape_share(cosine: Real, width_squared: Real, ior: Real) -> Real:
    """The fraction of a lobe, reflected inside a medium of this index, that lies within the escape cone."""
    in_cone = disc_lobe_within(cosine, width_squared, 1.0) + 1e-6
    return saturate(in_cone / (disc_lobe_within(cosine, width_squared, ior * ior) + 1e-6))


def _cross(
    tables: Tables, light: _Light, density: Spectrum, cosine: Real, above: Real, ratio: Real, alpha: Real, weight: Real
) -> tuple[_Meeting, _Light]:
    """What one coat does to light on its way down."""
    steepness = dr.maximum(normal_part(cosine, above), MIN_COS)
    # To light that is already spread, an interface looks rougher.
    seen = dr.safe_sqrt(alpha * alpha + tables.multiple * light.width_squared / dr.square(steepness))
    crossing = Interface(tables, ratio, seen).directional(dr.minimum(steepness / above, 1.0))
    # The part of the reflection that lies outside the escape cone is trapped, and comes back.
    reflection = 2.0 * dr.maximum(alpha, MIN_ALPHA) * steepness
    free = _escape_share(cosine, 2.0 * light.width_squared + reflection * reflection, above)
    returns_clear = dr.maximum(1.0 - light.clear * free, 0.0)
    returns = returns_clear * dr.square(light.through / dr.maximum(light.clear, TINY))

    passes = crossing.reaches_base(density) * _echoes(crossing.reflected, returns)
    passes_clear = crossing.transmitted * _echoes(crossing.reflected, returns_clear)
    bend = alpha * (normal_part(cosine, above * ratio) - steepness)
    below = _Light(
        light.through * dr.lerp(1.0, dr.minimum(passes, 1.0), weight),
        light.clear * dr.lerp(1.0, dr.minimum(passes_clear, 1.0), weight),
        light.width_squared + weight * bend * bend,
    )
    return _Meeting(cosine, light.through, light.width_squared, crossing, light.through * free, returns), below


class StackLobes:
    def __init__(self, surface: Surface, view: Vector, tables: Tables) -> None:
        self.surface, self.view, self.tables = surface, view, tables
        self.layers: list[_Layer] = []
        # For diffuse light going up through the coats so far: the fractions that escape and that come back.
        ior, escaped, returned = 1.0, 1.0, 0.0
        # The thinnest coat that mostly covers has the narrowest cone, so it steers the quadrature.
        thinnest, guide_ior, guide_alpha = 1e9, 1.0, 0.0
        for coat in surface.coats:
            ratio = dr.clip(coat.ior if coat.relative else coat.ior / ior, 0.25, 4.0)
            own = Interface(tables, ratio, coat.alpha).diffuse(coat.density)
            self.layers.append(_Layer(coat, ior, ratio, own.added))
            upward = own.escaped * _echoes(saturate(1.0 - own.escaped_clear * ratio * ratio), returned)
            escaped = dr.lerp(escaped, upward * escaped, coat.weight)
            returned = dr.lerp(returned, own.returned + upward * returned * own.escaped * ratio * ratio, coat.weight)
            steers = (coat.weight > 0.5) & (ior * ratio < thinnest)
            thinnest = dr.select(steers, ior * ratio, thinnest)
            guide_ior = dr.select(steers, dr.clip(thinnest, 0.25, 4.0), guide_ior)
            guide_alpha = dr.select(steers, coat.alpha, guide_alpha)
            ior = ior * dr.rsqrt(dr.lerp(1.0, 1.0 / (ratio * ratio), coat.weight))
        self.entered = self._entered(Interface(tables, guide_ior, guide_alpha))

        # Reciprocity gives T̄10, and conservation R̄10.
        absorbed = dr.maximum(1.0 - escaped - returned, 0.0)
        escaped = dr.minimum(self.entered / (ior * ior), 1.0 - absorbed)
        gain = base_gain(surface.albedo, surface.apparent, self.entered * escaped, 1.0 - escaped - absorbed)
        self.to_view, transmitted = self._descend(self._cosines(view))

        self.glossy = [self._mirrored(index) for index in range(len(self.layers))]
        self.added = self.to_view[0].crossing.added()
        self.indirect_albedo = transmitted * escaped * gain * surface.dielectric()
        self.least_ior = guide_ior

    def _entered(self, guide: Interface) -> Spectrum:
        """T̄01: the quadrature, corrected by its own error on the guide, whose mean is in the table."""
        total, guide_total = 0.0, TINY
        for node, weight in _QUADRATURE:
            cosine = dr.lerp(guide.critical, 1.0, node)
            total = total + weight * self._descend([cosine] * len(self.layers))[1]
            guide_total = guide_total + weight * guide.directional(cosine).transmitted
        return dr.maximum(total * guide.diffuse(0.0).escaped_clear * guide.ior * guide.ior / guide_total, TINY)

    def _cosines(self, direction: Vector) -> list[Real]:
        return [dr.clip(dr.dot(direction, layer.coat.normal), MIN_COS, 1.0) for layer in self.layers]

    def _descend(self, cosines: list[Real]) -> tuple[list[_Meeting], Spectrum]:
        """Each interface's meeting, and T01. ``cosines`` are those with each coat's own normal."""
        meetings, light = [], _Light(mi.UnpolarizedSpectrum(1.0), mi.Float(1.0), mi.Float(0.0))
        for layer, cosine in zip(self.layers, cosines, strict=True):
            coat = layer.coat
            numbers = (mi.Float(own) for own in (cosine, layer.above, layer.ratio, coat.alpha, coat.weight))
            meeting, light = _called(partial(_cross, self.tables), light, coat.density, *numbers)
            meetings.append(meeting)
        return meetings, light.through

    def _inner_lobe(self, index: int, down: _Meeting) -> tuple[Highlight, Conductor | None]:
        """An interface's GGX lobe between the refracted directions, and its metal if it has any."""
        layer, up = self.layers[index], self.to_view[index]
        steepness = normal_part(down.cosine, layer.above) + normal_part(up.cosine, layer.above)
        blur = (down.width_squared + up.width_squared) / dr.maximum(steepness * steepness, TINY)
        view = refract_inward(self.view, layer.coat.normal, layer.above)
        lobe = Highlight(layer.coat.normal, view, layer.coat.alpha * layer.coat.alpha + blur)
        is_metal = self.surface.metallic is not None and index + 1 == len(self.layers)
        return lobe, self.tables.conductor(self.surface.albedo, lobe) if is_metal else None

    def _mirrored(self, index: int) -> tuple[Highlight, Spectrum]:
        """An interface's lobe outside, and its directional albedo."""
        layer, up = self.layers[index], self.to_view[index]
        lobe, metal = self._inner_lobe(index, up)
        albedo = layer.coat.weight * up.crossing.reflected * _echoes(up.crossing.reflected, up.returns)
        if metal is not None:
            albedo = dr.lerp(albedo, metal.albedo * _echoes(metal.albedo, up.returns), self.surface.metallic)
        # Refraction on the way out widens the lobe by n across the plane of incidence, and by more along it.
        widening = layer.above * dr.maximum(normal_part(up.cosine, layer.above), MIN_COS) / up.cosine
        return Highlight(lobe.normal, self.view, lobe.alpha_squared * widening), up.through * albedo * up.escapes

    def _reflection(self, index: int, down: _Meeting, light: Vector) -> Spectrum:
        """One interface's part of the direct lobes, times the light's cosine."""
        layer, up = self.layers[index], self.to_view[index]
        lobe, metal = self._inner_lobe(index, down)
        angles = lobe.angles(refract_inward(light, lobe.normal, layer.above))
        per_cosine = 1.0 / dr.maximum(angles.cos_light, MIN_COS)
        # Under a rough coat an interface looks rougher, and its later bounces add far more than its own mean.
        least_mean = 0.5 * (up.crossing.added() + down.crossing.added()) if index > 0 else 0.0
        added = up.crossing.added_scale(dr.maximum(layer.mean_added, least_mean)) * down.crossing.added()
        gain = dr.sqrt(_echoes(down.crossing.reflected, down.returns) * _echoes(up.crossing.reflected, up.returns))
        brdf = layer.coat.weight * gain * (lobe.dielectric(angles, layer.ratio) * per_cosine + added)
        if metal is not None:
            gain = metal.gain * dr.sqrt(_echoes(metal.albedo, down.returns) * _echoes(metal.albedo, up.returns))
            brdf = dr.lerp(brdf, gain * lobe.conductor(angles, self.surface.albedo) * per_cosine, self.surface.metallic)
        return down.through * up.through * brdf * saturate(dr.dot(light, lobe.normal)) / (layer.above * layer.above)

    def evaluate(self, light: Vector) -> tuple[Spectrum, Spectrum]:
        from_light, transmitted = self._descend(self._cosines(light))
        direct = sum(self._reflection(index, down, light) for index, down in enumerate(from_light))
        cosine = saturate(dr.dot(light, self.surface.normal))
        return direct, self.indirect_albedo * transmitted * cosine / (dr.pi * self.entered)
