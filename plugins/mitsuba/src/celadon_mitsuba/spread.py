"""What an input is over the whole surface, as far as Mitsuba's textures let that be known."""

from dataclasses import dataclass

import drjit as dr
import mitsuba as mi
import numpy as np

from .arrays import Array, Real
from .material import INPUTS
from .parameters import Textures
from .values import linear_from_srgb

_PLAIN_TEXTURES = ("UniformSpectrum", "SRGBReflectanceSpectrum")
#: These stay between the values that they hold. Any other texture may be anywhere within its input's bounds.
_OPEN_TEXTURES = ("BitmapTexture", "Checkerboard")
#: A texture's mean is over so many points each way.
_POINTS = 12


@dataclass
class Spread:
    """Each has three channels."""

    least: Array
    mean: Array
    most: Array
    varies: bool


def _read(layer: Textures, name: str, u: Real, v: Real) -> Array:
    """By channel and point."""
    hit = dr.zeros(mi.SurfaceInteraction3f)
    hit.uv = mi.Point2f(u, v)
    return np.array(mi.Color3f(layer.read(name, hit, True)), dtype=float).reshape(3, -1)


def _mean(layer: Textures, name: str) -> Array:
    us, vs = (np.indices((_POINTS, _POINTS)).reshape(2, -1) + 0.5) / _POINTS
    points = [(us, vs)] if dr.is_jit_v(mi.Float) else zip(us.tolist(), vs.tolist(), strict=True)
    return np.asarray(np.hstack([_read(layer, name, u, v) for u, v in points]).mean(1))


def _ends(held: Array) -> list[float]:
    """Bytes may be sRGB or not, which only their texture knows."""
    ends = np.array([held.min(), held.max()], dtype=float)
    return [*ends / 255, *linear_from_srgb(ends / 255)] if held.dtype == np.uint8 else [*ends]


def spread_of(layer: Textures, name: str) -> Spread:
    texture, (default, least, most) = layer.inputs.get(name), INPUTS[name]
    if texture is None or texture.class_name() in _PLAIN_TEXTURES:
        value = _read(layer, name, 0.0, 0.0)[:, 0]
        return Spread(value, value, value, False)
    is_open = texture.class_name().startswith(_OPEN_TEXTURES)
    held = [value for key, value in mi.traverse(texture) if is_open and key.endswith(("data", "value"))]
    if not held:
        return Spread(np.full(3, least), np.full(3, default), np.full(3, most), True)
    # With a file's own range, the table has the viewer's nodes.
    ends = np.clip([*layer.ends.get(name, ()), *(end for own in held for end in _ends(np.array(own)))], least, most)
    return Spread(np.full(3, ends.min()), _mean(layer, name), np.full(3, ends.max()), True)
