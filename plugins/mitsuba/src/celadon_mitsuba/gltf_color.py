"""The share of glTF's base colour that appears, as ``shaders/material/gltf_color.wesl`` has it."""

from collections.abc import Sequence

import drjit as dr

from .arrays import Real
from .optics import fresnel
from .surface import Coat

_CLEARCOAT_REFLECTS = 0.0857
#: For each of the four means, its cubic in the roughness from the constant up.
_CUBICS = (
    (0.9351, 0.3577, -1.1816, 0.2798),
    (0.0495, -0.0187, -0.1332, 0.1075),
    (0.068, 0.0224, -0.0338, -0.0138),
    (0.0177, -0.0202, -0.0212, 0.0253),
)


def diffuse_share(coats: Sequence[Coat]) -> Real:
    """What the highlights of metallic-roughness leave, under even light."""
    above = ratio = 1.0
    for coat in coats:
        ratio = dr.clip(coat.ior if coat.relative else coat.ior / above, 0.25, 4.0)
        above *= dr.rsqrt(dr.lerp(1.0, 1.0 / (ratio * ratio), coat.weight))
    reflectance, roughness = fresnel(1.0, ratio), dr.safe_sqrt(coats[-1].alpha)
    weight = dr.select(reflectance < 1e-6, 0.0, coats[-1].weight)
    scale, bias, coated_scale, coated_bias = (
        weight * (a + roughness * (b + roughness * (c + roughness * d))) for a, b, c, d in _CUBICS
    )
    cover = coats[0].weight if len(coats) > 1 else 0.0
    return 1.0 - reflectance * scale - bias - cover * (_CLEARCOAT_REFLECTS - reflectance * coated_scale - coated_bias)
