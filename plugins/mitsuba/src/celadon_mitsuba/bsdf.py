"""The BSDF itself. Mitsuba's ``wi`` is our view, and its ``wo`` our light."""

from __future__ import annotations

import textwrap

import drjit as dr
import mitsuba as mi

from .arrays import Mask, Real, Spectrum, Vector
from .optics import TINY
from .parameters import Parameters
from .routes import Route
from .sampling import Mixture
from .surface import Lobes
from .tables import Tables


class _Shading:
    """A material at one hit, with only the lobes that the context wants."""

    def __init__(
        self, parameters: Parameters, route: Route, context: mi.BSDFContext, hit: mi.SurfaceInteraction3f, active: Mask
    ) -> None:
        self.direct = context.is_enabled(mi.BSDFFlags.GlossyReflection, 0)
        self.indirect = context.is_enabled(mi.BSDFFlags.DiffuseReflection, 1)
        view = mi.Vector3f(hit.wi)
        self.active = active & (view.z > 0.0) & (self.direct or self.indirect)
        self.surface = surface = parameters.surface(hit, self.active)
        self.lobes, self.sloped = route.lobes(surface, view), route.sloped_lobes(surface, view)

    def _sum(self, lobes: Lobes, light: Vector) -> Spectrum:
        direct, indirect = lobes.evaluate(light)
        return mi.UnpolarizedSpectrum(direct * float(self.direct) + indirect * float(self.indirect))

    def value(self, light: Vector) -> Spectrum:
        value = self._sum(self.lobes, light)
        if self.sloped is not None:
            value = dr.replace_grad(value, self._sum(self.sloped, light))
        return dr.select(self.active & (light.z > 0.0), value, 0.0)

    def mixture(self) -> Mixture:
        return Mixture(self.lobes, self.direct, self.indirect)

    def pdf(self, light: Vector) -> Real:
        return dr.select(self.active & (light.z > 0.0), self.mixture().pdf(light), 0.0)


def bsdf_class() -> type:
    """Defines the BSDF's class, which must derive from the current variant's own base class."""

    class Celadon(mi.BSDF):  # type: ignore[misc]
        def __init__(self, properties: mi.Properties) -> None:
            super().__init__(properties)
            self.parameters = Parameters(properties)
            self.tables = Tables(self.parameters.multiple)
            shared = mi.BSDFFlags.FrontSide | mi.BSDFFlags.SpatiallyVarying
            # A normal map also needs the tangent, which Mitsuba computes only for an anisotropic BSDF.
            if any(key.startswith(("normal", "anisotropy")) for key in self.parameters.textures()):
                shared |= mi.BSDFFlags.Anisotropic
            self.m_components = [mi.BSDFFlags.GlossyReflection | shared, mi.BSDFFlags.DiffuseReflection | shared]
            self.m_flags = self.m_components[0] | self.m_components[1]
            self.parameters_changed()

        def traverse(self, callback: mi.TraversalCallback) -> None:
            for key, texture in self.parameters.textures().items():
                callback.put(key, texture, mi.ParamFlags.Differentiable)

        def parameters_changed(self, keys: list[str] | None = None) -> None:
            # The base's colour changes no solution, unless the base is metal.
            if keys and set(keys) <= {"albedo", "color"} and "metallic" not in self.parameters.base.inputs:
                return
            with dr.suspend_grad():
                self.route = Route(self.parameters, self.tables)

        def _at(self, context: mi.BSDFContext, hit: mi.SurfaceInteraction3f, active: Mask) -> _Shading:
            return _Shading(self.parameters, self.route, context, hit, active)

        def eval(self, ctx: mi.BSDFContext, si: mi.SurfaceInteraction3f, wo: Vector, active: Mask = True) -> Spectrum:
            return self._at(ctx, si, active).value(mi.Vector3f(wo))

        def pdf(self, ctx: mi.BSDFContext, si: mi.SurfaceInteraction3f, wo: Vector, active: Mask = True) -> Real:
            return self._at(ctx, si, active).pdf(mi.Vector3f(wo))

        def eval_pdf(
            self, ctx: mi.BSDFContext, si: mi.SurfaceInteraction3f, wo: Vector, active: Mask = True
        ) -> tuple[Spectrum, Real]:
            shading, light = self._at(ctx, si, active), mi.Vector3f(wo)
            return shading.value(light), shading.pdf(light)

        def sample(
            self, ctx: mi.BSDFContext, si: mi.SurfaceInteraction3f, sample1: Real, sample2: Vector, active: Mask = True
        ) -> tuple[mi.BSDFSample3f, Spectrum]:
            shading, drawn = self._at(ctx, si, active), dr.zeros(mi.BSDFSample3f)
            light, is_glossy = shading.mixture().sample(mi.Float(sample1), mi.Point2f(sample2))
            drawn.wo, drawn.pdf, drawn.eta = light, shading.pdf(light), 1.0
            kinds = (mi.BSDFFlags.GlossyReflection, mi.BSDFFlags.DiffuseReflection)
            kind = dr.select(is_glossy, *(mi.UInt32(+kind) for kind in kinds))
            drawn.sampled_type = dr.select(shading.active, kind, mi.UInt32(0))
            drawn.sampled_component = dr.select(is_glossy, mi.UInt32(0), mi.UInt32(1))
            return drawn, shading.value(light) / dr.maximum(drawn.pdf, TINY)

        def eval_diffuse_reflectance(self, si: mi.SurfaceInteraction3f, active: Mask = True) -> Spectrum:
            shading = self._at(mi.BSDFContext(), si, active)
            # Denoisers take this as the albedo, so metal counts by its colour, as in Mitsuba's `principled`.
            metal = shading.surface.albedo * (1.0 - shading.surface.dielectric())
            return dr.select(shading.active, mi.UnpolarizedSpectrum(shading.lobes.indirect_albedo + metal), 0.0)

        def to_string(self) -> str:
            lines = [f"{key} = {texture}" for key, texture in self.parameters.textures().items()]
            return "Celadon[\n" + textwrap.indent(",\n".join(lines), "  ") + "\n]"

    return Celadon
