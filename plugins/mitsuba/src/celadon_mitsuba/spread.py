"""Finding an input's mean and range over the whole surface, as far as Mitsuba's textures reveal them."""

from typing import Any

import drjit as dr
import mitsuba as mi
import numpy as np

from .arrays import Array, Real
from .generated import COLORS, INPUTS
from .parameters import Textures
from .values import linear_from_srgb

_PLAIN_TEXTURES = ("UniformSpectrum", "SRGBReflectanceSpectrum")
#: The range of these can be read from their data. Any other texture may take any value within its input's bounds.
_OPEN_TEXTURES = ("BitmapTexture", "Checkerboard")
#: A texture's mean is taken on a Fibonacci lattice. No two of its points share a row or a column, so stripes cannot
#: line up with it as they can with a grid.
_POINTS, _STRIDE = 2584, 1597
#: In nanometres, where a spectrum is read to find its bounds.
_WAVELENGTHS = np.linspace(360, 830, 96)


def _spread(mean: Array, ends: Array | None = None) -> dict[str, Any]:
    """The solver's form: three channels of the mean, and the least and greatest value if the input varies."""
    return {"mean": mean.tolist(), "range": None if ends is None else [float(ends.min()), float(ends.max())]}


def _read(layer: Textures, name: str, us: Array, vs: Array) -> Array:
    """Reads an input at these UVs, by channel and point. The mono and spectral variants repeat one value three
    times."""

    def at(u: Real, v: Real, wavelength: Real) -> Array:
        hit = dr.zeros(mi.SurfaceInteraction3f)
        hit.uv = mi.Point2f(u, v)
        if mi.is_spectral:
            hit.wavelengths = mi.UnpolarizedSpectrum(wavelength)
        value = mi.UnpolarizedSpectrum(layer.read(name, hit, True))
        return np.array(mi.Color3f(value if mi.is_rgb else value[0]), dtype=float).reshape(3, -1)

    columns = (us, vs, np.resize(_WAVELENGTHS, len(us)))
    if dr.is_jit_v(mi.Float):
        return at(*(mi.Float(column) for column in columns))
    return np.hstack([at(*point) for point in np.column_stack(columns).tolist()])


def _mean(layer: Textures, name: str) -> Array:
    steps = np.arange(_POINTS)
    return np.asarray(_read(layer, name, (steps + 0.5) / _POINTS, (steps * _STRIDE % _POINTS + 0.5) / _POINTS).mean(1))


def _spectral_spread(layer: Textures, name: str) -> dict[str, Any]:
    """A colour that changes with the wavelength is tabulated like one that changes over the surface."""
    if layer.inputs[name].is_spatially_varying():
        return _spread(_mean(layer, name), np.array(INPUTS[name][1:]))
    values = _read(layer, name, 0 * _WAVELENGTHS, 0 * _WAVELENGTHS)
    return _spread(values.mean(1), values if np.ptp(values) > 1e-4 else None)


def _ends(held: Array) -> list[float]:
    """The ends of a texture's data. Bytes may or may not be sRGB, so both readings are included."""
    ends = np.array([held.min(), held.max()], dtype=float)
    return [*ends / 255, *linear_from_srgb(ends / 255)] if held.dtype == np.uint8 else [*ends]


def spread_of(layer: Textures, name: str) -> dict[str, Any]:
    texture, (default, least, most) = layer.inputs.get(name), INPUTS[name]
    if texture is not None and mi.is_spectral and name in COLORS:
        return _spectral_spread(layer, name)
    if texture is None or texture.class_name() in _PLAIN_TEXTURES:
        return _spread(_read(layer, name, np.zeros(1), np.zeros(1))[:, 0])
    is_open = texture.class_name().startswith(_OPEN_TEXTURES)
    held = [value for key, value in mi.traverse(texture) if is_open and key.endswith(("data", "value"))]
    if not held:
        return _spread(np.full(3, default), np.array([least, most]))
    # With a file's own range, the table has the viewer's nodes.
    ends = np.clip([*layer.ends.get(name, ()), *(end for own in held for end in _ends(np.array(own)))], least, most)
    return _spread(_mean(layer, name), ends)
