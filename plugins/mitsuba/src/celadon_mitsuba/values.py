"""Parsing one input of a material file: a number, a colour, or a texture with its channel, range and UV transform."""

import re
from collections.abc import Mapping
from typing import Any, TypeAlias

import mitsuba as mi
import numpy as np

from .arrays import Array
from .generated import COLORS, INPUTS, MAP_RANGES, VECTORS
from .material import Picture

#: Parsed TOML or JSON.
Table: TypeAlias = Mapping[str, Any]

_PATTERN_MEANS = {"crackle": 0.95, "speckle": 0.975, "streaks": 0.5, "mottle": 0.5, "ripple": 0.5}
_PATTERN_MEANS |= {"flakes": 0.5, "oil-spots": 0.24, "crystals": 0.22, "runs": 0.5, "fur": 0.3}
_MAP_KEYS = ("texture", "pattern", "seed", "channel", "range", "strength")
_PLACEMENT_KEYS = ("uv_set", "offset", "rotation", "scale", "wrap", "filter")


def check_keys(table: Table, known: tuple[str, ...]) -> None:
    for key in table:
        if key not in known:
            raise ValueError(f"unknown key `{key}`; use one of {', '.join(known)}")


def choice(key: str, value: object, choices: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value.lower() not in choices:
        raise ValueError(f"{key} is {value!r}; use one of {', '.join(choices)}")
    return value.lower()


def linear_from_srgb(encoded: Array) -> Array:
    return np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)


def _numbers(key: str, value: object, count: int) -> Array:
    """Parses ``count`` numbers. A single number is broadcast."""
    items: list[Any] = value if isinstance(value, list) else [value] * count
    if len(items) != count or not all(type(item) in (int, float) and np.isfinite(item) for item in items):
        raise ValueError(f"{key} is {value!r}; use {'a number' if count == 1 else f'one number or {count}'}")
    return np.array(items, dtype=float)


def _unbounded(name: str, value: object) -> Array:
    if name in COLORS and isinstance(value, str) and (code := re.fullmatch("#([0-9a-fA-F]{6})", value.strip())):
        return linear_from_srgb(np.array(list(bytes.fromhex(code[1]))) / 255)
    return _numbers(name, value, 3 if name in (*COLORS, *VECTORS) else 1)


def check_bounds(name: str, values: Array) -> Array:
    _, least, most = INPUTS[name]
    if not np.all((least <= values) & (values <= most)):
        raise ValueError(f"{name} is {', '.join(f'{value:g}' for value in values)}; use {least:g} to {most:g}")
    return values


def constant(name: str, value: object) -> Array:
    if name in VECTORS:
        raise ValueError(f'{name} is a plain value; use {{ texture = "FILE" }}')
    return check_bounds(name, _unbounded(name, value))


def _range(name: str, table: Table, is_float: bool) -> tuple[Array, Array]:
    strength = float(_numbers("strength", table.get("strength", 1), 1)[0])
    default = (
        [[-strength, -strength, -1], [strength, strength, 1]] if name in VECTORS else [*MAP_RANGES.get(name, (0, 1))]
    )
    # A float texture of indices or of thicknesses holds those themselves.
    ends = table.get("range", [0, 1] if is_float and name in ("ior", "film_thickness") else default)
    if not isinstance(ends, list) or len(ends) != 2:
        raise ValueError(f"the range of {name} is {ends!r}; use [low, high]")
    return _unbounded(name, ends[0]), _unbounded(name, ends[1])


def _texels(file: bytes, srgb: bool) -> tuple[Array, bool]:
    """RGBA, and whether it was stored as floats."""
    stream = mi.MemoryStream()
    stream.write(file)
    stream.seek(0)
    stored = np.atleast_3d(np.array(mi.Bitmap(stream)))
    is_float = bool(np.issubdtype(stored.dtype, np.floating))
    texels = np.nan_to_num(stored.astype(np.float32)) / (1 if is_float else np.iinfo(stored.dtype).max)
    colors = texels[..., [0, 1, 2] if texels.shape[2] > 2 else [0, 0, 0]]
    alpha = texels[..., -1:] if texels.shape[2] in (2, 4) else np.ones_like(texels[..., :1])
    return np.dstack([linear_from_srgb(colors) if srgb and not is_float else colors, alpha]), is_float


def _transform(table: Table) -> Array:
    """As in KHR_texture_transform."""
    scale, offset = _numbers("scale", table.get("scale", 1), 2), _numbers("offset", table.get("offset", 0), 2)
    turn = float(_numbers("rotation", table.get("rotation", 0), 1)[0])
    linear = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]]) * scale
    return np.vstack([np.column_stack([linear, offset]), [0, 0, 1]])


def pattern_mean(name: str, table: Table) -> Array:
    check_keys(table, _MAP_KEYS + _PLACEMENT_KEYS)
    low, high = _range(name, table, False)
    return check_bounds(
        name, low + (high - low) * _PATTERN_MEANS[choice("pattern", table["pattern"], (*_PATTERN_MEANS,))]
    )


def picture(name: str, table: Table, file: bytes, ignored: list[str]) -> Picture:
    """Adds to ``ignored`` what Mitsuba's textures cannot do."""
    check_keys(table, _MAP_KEYS + _PLACEMENT_KEYS)
    try:
        texels, is_float = _texels(file, name in COLORS)
    except RuntimeError as error:
        raise ValueError(f"Mitsuba cannot read the texture of {name}; use PNG, JPEG, TGA, BMP or EXR") from error
    low, high = _range(name, table, is_float)
    is_single = "channel" in table or len(low) == 1
    channels = ["rgba".index(choice("channel", table.get("channel", "r"), (*"rgba",)))] if is_single else [0, 1, 2]
    values, transform = low + (high - low) * texels[..., channels], _transform(table)
    if name == "normal":
        # A normal map's vectors rotate and mirror with its UV transform, and its y runs against v.
        axes = transform[:2, :2].T * [[1, -1], [-1, 1]]
        values[..., :2] = values[..., :2] @ (axes / np.maximum(np.linalg.norm(axes, axis=1, keepdims=True), 1e-15)).T
        values = 0.5 + 0.5 * values / np.maximum(np.linalg.norm(values, axis=2, keepdims=True), 1e-12)
    elif name in VECTORS:
        values = 0.5 + 0.5 * values
    else:
        values = np.clip(values, *INPUTS[name][1:])
    wraps = table.get("wrap", "repeat")
    wraps = [
        choice("wrap", wrap, ("repeat", "clamp", "mirror")) for wrap in (wraps if isinstance(wraps, list) else [wraps])
    ]
    if len(set(wraps)) > 1:
        ignored.append("a second kind of wrap")
    if table.get("uv_set", 0) != 0:
        ignored.append("a second set of texture coordinates")
    nearest = choice("filter", table.get("filter", "linear"), ("linear", "nearest")) == "nearest"
    ends = values if is_float else np.array([low, high])
    return Picture(values.astype(np.float32), transform, wraps[0], nearest, (float(ends.min()), float(ends.max())))
