"""A BSDF's inputs as Mitsuba textures, from its properties and its file, and reading them at a point."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

import drjit as dr
import mitsuba as mi
import numpy as np

from .arrays import Array, Mask, Real, Spectrum, Vector
from .film import Film
from .generated import BASE_INPUTS, COAT_INPUTS, COLORS, CONSTANTS, INPUTS, MOST_COATS, OTHER_KEYS, VECTORS
from .gltf_color import diffuse_share
from .material import Layer, Material, Picture
from .material_file import read_material
from .surface import Coat, Surface, base_gain
from .tables import optical_density
from .values import check_bounds, choice

#: These inputs always get a texture, so that they can be optimised even if they were not given.
_ESSENTIAL = ("albedo", "ior", "alpha", "transmittance")


def _load(description: dict[str, object]) -> mi.Texture:
    """Loads a texture on the calling thread, which may itself be one of Mitsuba's loader threads."""
    return mi.load_dict(description, parallel=False)


def _texture(value: Array | Picture, is_color: bool) -> mi.Texture:
    if not isinstance(value, Picture):
        if is_color and np.max(value) > 1:
            return _load({"type": "srgb", "color": np.broadcast_to(value, 3).tolist(), "unbounded": True})
        if is_color:
            return _load({"type": "srgb", "color": np.broadcast_to(value, 3).tolist()})
        return _load({"type": "uniform", "value": float(value[0])})
    # Mitsuba needs a bitmap to have at least two texels along each side.
    texels = np.tile(value.texels, [2 if side == 1 else 1 for side in value.texels.shape[:2]] + [1])
    return _load({
        "type": "bitmap",
        "bitmap": mi.Bitmap(np.ascontiguousarray(texels)),
        "raw": not is_color,
        "to_uv": mi.ScalarTransform3f(value.transform.tolist()),
        "wrap_mode": value.wrap,
        "filter_type": "nearest" if value.nearest else "bilinear",
    })  # fmt: skip


def _spectrum(properties: mi.Properties, key: str, name: str) -> mi.Texture:
    """A ``<spectrum>``. Mitsuba itself turns a measured one into a colour in the RGB and mono variants."""
    given = properties[key]
    values = check_bounds(name, np.array(given.values, dtype=float))
    if np.ptp(values) == 0 and (len(values) == 1 or name not in COLORS):
        return _load({"type": "uniform", "value": float(values[0])})
    if name not in COLORS:
        raise ValueError(f"{key} changes with the wavelength; use one number, or a texture")
    return properties.get_texture(key)


def _property(properties: mi.Properties, key: str, name: str) -> mi.Texture:
    given = properties[key]
    if isinstance(given, mi.Object) or name in VECTORS:
        texture = properties.get_unbounded_texture(key)
        if name in CONSTANTS and texture.is_spatially_varying():
            raise ValueError(f"{key} is a texture; use one number")
        return texture
    if properties.type(key) == mi.Properties.Type.Spectrum:
        return _spectrum(properties, key, name)
    values = check_bounds(name, np.ravel(np.array(given, dtype=float)))
    if len(values) > 1 and name not in COLORS and np.ptp(values) > 0:
        raise ValueError(f"{key} is a colour; use one number, or a texture")
    return _texture(values, name in COLORS)


def _key(name: str, number: int) -> str:
    """An input's property name. It ends in its coat's number, except for the top coat where the base has no such
    key."""
    return f"{name}_{number}" if number > 1 or (number == 1 and name in BASE_INPUTS) else name


@dataclass
class Textures:
    """The Mitsuba textures of the base or of one coat."""

    #: The coat's number, from 1 at the top, or 0 for the base.
    number: int
    other_form: bool
    relative: bool
    inputs: dict[str, mi.Texture] = field(default_factory=dict)
    #: The value ranges of the images that came from a file.
    ends: dict[str, tuple[float, float]] = field(default_factory=dict)

    def key(self, name: str) -> str:
        return _key(OTHER_KEYS.get(name, name) if self.other_form else name, self.number)

    def read(self, name: str, hit: mi.SurfaceInteraction3f, active: Mask) -> Real | Spectrum:
        default, least, most = INPUTS[name]
        if (texture := self.inputs.get(name)) is None:
            return mi.Float(default)
        value = texture.eval(hit, active) if name in COLORS else texture.eval_1(hit, active)
        # A constant is broadcast to the wavefront's width at once. Otherwise the backward pass launches a kernel for
        # each scalar operation.
        value = dr.select(active, value, default)
        # A value on a bound keeps its gradient, so that an optimiser can leave that bound.
        return dr.select(value < least, least, dr.select(value > most, most, value))

    def normal(self, hit: mi.SurfaceInteraction3f, active: Mask, otherwise: Vector) -> Vector:
        if (texture := self.inputs.get("normal")) is None:
            return otherwise
        normal = 2.0 * mi.Vector3f(texture.eval_3(hit, active)) - 1.0
        # A normal that faces away is tipped until it just faces the eye.
        return dr.normalize(normal + hit.wi * dr.maximum(1e-3 - dr.dot(normal, hit.wi), 0.0))

    def coat(self, hit: mi.SurfaceInteraction3f, active: Mask, normal: Vector) -> Coat:
        values = {name: self.read(name, hit, active) for name in COAT_INPUTS if name not in VECTORS}
        density = optical_density(values["transmittance"]) * values["thickness"]
        alpha = values["alpha"] * values["alpha"] if self.other_form else values["alpha"]
        coat = Coat(values["ior"], self.relative, alpha, density, values["weight"], self.normal(hit, active, normal))
        if "haze" in self.inputs:
            coat.haze = values["haze"] * values["thickness"]
        if "anisotropy" in self.inputs:
            coat.anisotropy, coat.tangent = (
                values["anisotropy"],
                self.tangent(hit, active, values["anisotropy_rotation"]),
            )
        if "film_thickness" in self.inputs:
            coat.film = Film(
                values["film_ior"], 1e-3 * values["film_thickness"], values["film_weight"], hit.wavelengths
            )
        return coat

    def tangent(self, hit: mi.SurfaceInteraction3f, active: Mask, rotation: Real) -> Vector:
        texture, (sin, cos) = self.inputs.get("anisotropy_direction"), dr.sincos(rotation)
        x, y, _ = (1.0, 0.0, 0.0) if texture is None else 2.0 * mi.Vector3f(texture.eval_3(hit, active)) - 1.0
        return mi.Vector3f(x * cos - y * sin, x * sin + y * cos, 0.0)


def _textures(layer: Layer, names: list[str], number: int, properties: mi.Properties) -> Textures:
    """A property takes the place of what the file says."""
    textures = Textures(number, layer.other_form, layer.relative)
    for name in names:
        keys = [key for key in dict.fromkeys((name, OTHER_KEYS.get(name, name))) if _key(key, number) in properties]
        if len(keys) > 1:
            raise ValueError(f"`{keys[0]}` and `{keys[1]}` say the same thing; keep one")
        if keys:
            textures.inputs[name] = _property(properties, _key(keys[0], number), name)
            textures.other_form = keys[0] != name if name in OTHER_KEYS else textures.other_form
        elif name in _ESSENTIAL and name not in layer.inputs:
            textures.inputs[name] = _texture(layer.mean(name), name in COLORS)
        elif name in layer.inputs:
            value = layer.inputs[name]
            if name in _ESSENTIAL or isinstance(value, Picture) or np.any(value != INPUTS[name][0]):
                textures.inputs[name] = _texture(value, name in COLORS)
            if isinstance(value, Picture):
                textures.ends[name] = value.ends
    return textures


class Parameters:
    def __init__(self, properties: mi.Properties) -> None:
        material = Material()
        if "filename" in properties:
            path = Path(str(mi.file_resolver().resolve(properties["filename"])))
            material = read_material(path, properties.get("material", None))
        default = "multiple" if material.multiple else "single"
        self.multiple = (
            choice("scattering", properties.get("scattering", default), ("single", "multiple")) == "multiple"
        )
        for number in range(len(material.coats) + 1, MOST_COATS + 1):
            if any(_key(name, number) in properties for name in (*COAT_INPUTS, "roughness")):
                material.coats += [Layer() for _ in range(number - len(material.coats))]
        self.base = _textures(material.base, BASE_INPUTS, 0, properties)
        self.coats = [_textures(coat, COAT_INPUTS, number, properties) for number, coat in enumerate(material.coats, 1)]
        self.coloring = []
        if material.coloring is not None and self.base.other_form:
            self.coloring = [_texture(color, True) for color in material.coloring]
        self.gltf_color = material.gltf_color and self.base.other_form and not self.coloring

    def textures(self) -> dict[str, mi.Texture]:
        layers = (self.base, *self.coats)
        return {layer.key(name): texture for layer in layers for name, texture in layer.inputs.items()}

    def surface(self, hit: mi.SurfaceInteraction3f, active: Mask) -> Surface:
        up = mi.Vector3f(0.0, 0.0, 1.0)
        albedo, normal = self.base.read("albedo", hit, active), self.base.normal(hit, active, up)
        metallic = self.base.read("metallic", hit, active) if "metallic" in self.base.inputs else None
        if self.coloring:
            round_trip, returned, haze = (texture.eval(hit, active) for texture in self.coloring)
            gain = base_gain(dr.maximum(albedo - haze, 0.0), True, round_trip, returned)
            albedo = dr.lerp(gain / (1.0 + gain * returned), albedo, 0.0 if metallic is None else metallic)
        coats = [coat.coat(hit, active, normal if coat is self.coats[-1] else up) for coat in self.coats]
        if self.gltf_color:
            albedo *= dr.lerp(diffuse_share(coats), 1.0, 0.0 if metallic is None else metallic)
        return Surface(albedo, self.base.other_form and not self.coloring, metallic, normal, coats)
