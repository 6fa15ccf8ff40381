"""The light that meets the base, by the formulas of ``docs/model.md`` for one coat.

Several coats count as one, which has the top one's α, the last one's η and the product of their τ. The tables are read
at the means of η and α.
"""

import math
from dataclasses import dataclass

import numpy as np

from .data import COSINES, TRANSMITTANCES, Array, Json, read_table
from .graph import Color, Number, apply, clamp, mix, power
from .inputs import Means

_DARKEST = 1e-6
#: Where the toon closure starts to fall and how far it takes, as shares of a right angle.
TOON_SIZE, TOON_SMOOTH = 0.2, 0.65


def _survival(transmittance: Number, known: Array) -> Number:
    """What is left under τ of a quantity that is ``known`` at each of the tables' three. The mean length of its paths
    is taken to be a + b / (1 + density), which falls as absorption weeds out the long ones."""
    if known[0] < _DARKEST:
        return 0.0
    densities = -np.log(TRANSMITTANCES[1:])
    lengths = -np.log(np.maximum(known[1:], _DARKEST) / known[0]) / densities
    slope = float((lengths[0] - lengths[1]) / (1 / (1 + densities[0]) - 1 / (1 + densities[1])))
    least = float(lengths[0] - slope / (1 + densities[0]))
    density = 0.0 - apply("LOGARITHM", transmittance, math.e)
    return float(known[0]) * power(transmittance, least + slope / (1.0 + density))


def _under_haze(albedo: Number, transmittance: Number, depth: Number) -> Number:
    """The albedo of a base with a layer on it that scatters and absorbs (Kubelka 1948)."""
    scattered = apply("MAXIMUM", 0.75 * depth, 1e-4)
    a = 1.0001 - 2.0 * apply("LOGARITHM", transmittance, math.e) / scattered
    b = power(a * a - 1.0, 0.5)
    cotangent = b / apply("TANH", b * scattered)
    return (1.0 - albedo * (a - cotangent)) / (a + cotangent - albedo)


@dataclass
class Indirect:
    """Toward a view, the albedo is ``cover`` · T01(view) · ``gain`` + ``bare``."""

    #: T01 under a clear coat, and the exponent of τ, at each of the tables' cosines.
    directional: Array
    transmittance: Color
    gain: Color
    #: What the base gives where no coat covers it.
    bare: Color
    #: The albedo under even light.
    color: Color
    albedo: Color

    def toward(self, passes: Number, exponent: Number) -> Color:
        channels = zip(self.transmittance, self.gain, self.bare, strict=True)
        return [passes * power(tau, exponent) * gain + bare for tau, gain, bare in channels]


def indirect(read: Means, definition: Json, tint: Color | None = None) -> Indirect:
    """``tint`` multiplies the base's colour."""
    base, coats = definition.get("base", {}), definition["coats"] or [{"ior": 1, "alpha": 0}]
    ior, alpha = max(np.array(Means().iors(coats), float)[-1], 1.0), np.array(Means().alpha(coats[0]), float).item()
    directional, (returned, escaped) = (read_table(name, ior, alpha) for name in ("directional", "diffuse"))
    taus: Color = [1.0] * 3
    depths: Color = [0.0] * 3
    open_share: Number = 1.0
    for coat in coats:
        thickness, weight = read.number(coat, "thickness", 1.0), read.number(coat, "weight", 1.0)
        crossing = (power(apply("MAXIMUM", own, _DARKEST), thickness) for own in read.color(coat, "transmittance", 1.0))
        share = weight if len(coats) > 1 else 1.0
        taus = [tau * mix(1.0, own, share) for tau, own in zip(taus, crossing, strict=True)]
        scattering = thickness * share * (1.0 - read.number(coat, "hazeG", 0.0))
        depths = [depth + own * scattering for depth, own in zip(depths, read.color(coat, "haze", 0.0), strict=True)]
        open_share = open_share * (1.0 - weight)

    is_apparent, is_hazy = "color" in base, any(depth != 0 for depth in depths)
    given = read.color(base, "color" if is_apparent else "albedo", 0.5)
    # Of glTF's base colour, only the share appears that the highlight leaves.
    shown = float(escaped[0] * ior * ior) if base.get("gltfColor") else 1.0
    own = Indirect(directional, [], [], [], [], [])
    for channel, (value, tau) in enumerate(zip(given, taus, strict=True)):
        albedo = value * shown * (tint[channel] if tint else 1.0)
        if "coloring" in base:
            held = {key: base["coloring"].get(key, [0] * 3)[channel] for key in ("roundTrip", "returned", "haze")}
            albedo = apply("MAXIMUM", albedo - held["haze"], 0.0)
            albedo = albedo / (held["roundTrip"] + albedo * held["returned"])
        crossed = 1.0 if is_hazy else tau
        returns, escapes = _survival(crossed, returned), _survival(crossed, escaped)
        round_trip = escapes * escapes * float(ior * ior)
        is_solved = is_apparent and "coloring" not in base
        if is_solved:
            albedo = albedo / (mix(round_trip, 1.0, open_share) + albedo * returns * (1.0 - open_share))
        albedo = clamp(albedo, 0.0, 1.0)
        seen = _under_haze(albedo, tau, depths[channel]) if is_hazy and not is_solved else albedo
        bounced = (1.0 - open_share) * seen / (1.0 - seen * returns)
        own.transmittance.append(crossed)
        own.gain.append(bounced * escapes)
        own.bare.append(albedo * open_share)
        own.color.append(bounced * round_trip + own.bare[-1])
        own.albedo.append(albedo)
    return own


def toon_shares(mean: Indirect) -> tuple[list[float], float]:
    """The base gathers light by T01(μ) μ, which is narrower than a cosine. For each channel, this gives the share of it
    that is best left to Cycles's diffuse toon closure; and that closure's albedo."""
    angles = (np.arange(90) + 0.5) * np.pi / 180
    sizes, cosines = np.sin(angles), np.cos(angles)
    toon = np.clip(1 - (angles / (np.pi / 2) - TOON_SIZE) / TOON_SMOOTH, 0, 1)
    passes, exponent = (np.interp(cosines, COSINES, row) for row in mean.directional)

    def normalised(kernel: Array) -> Array:
        return kernel / max(float(kernel @ sizes), _DARKEST)

    def share(transmittance: Number) -> float:
        wanted = normalised(passes * np.array(transmittance, float) ** exponent * cosines) - normalised(cosines)
        step = normalised(toon) - normalised(cosines)
        return float(np.clip((wanted * step) @ sizes / (step * step @ sizes), 0, 1))

    return [share(own) for own in mean.transmittance], float(toon @ sizes / sizes[toon > 0].sum())
