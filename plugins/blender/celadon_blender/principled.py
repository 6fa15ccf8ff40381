"""The Coat Tint and the Coat IOR of a Principled BSDF, which Blender's exporter drops."""

import copy
from typing import Any

from .data import Json
from .shading import plain_nodes

COAT = "KHR_materials_coat"


def coat(material: Any, written: Any) -> Json | None:
    """``KHR_materials_coat`` for a material that has been ``written`` with a clearcoat, if that says too little."""
    clearcoat = (written.extensions or {}).get("KHR_materials_clearcoat")
    nodes = (
        [node for node in plain_nodes(material, "BSDF_PRINCIPLED") if node.outputs[0].is_linked] if clearcoat else []
    )
    if not clearcoat or not nodes or COAT in written.extensions:
        return None
    tint, ior = (nodes[0].inputs[name] for name in ("Coat Tint", "Coat IOR"))
    color = [1.0] * 3 if tint.is_linked else [min(own, 1.0) for own in tint.default_value[:3]]
    index = 1.5 if ior.is_linked else max(ior.default_value, 1.0)
    if color == [1.0] * 3 and index == 1.5:
        return None
    own = {key.replace("clearcoat", "coat"): copy.copy(value) for key, value in clearcoat.extension.items()}
    # Cycles's coat does not darken the base.
    return {**own, "coatColorFactor": color, "coatIor": index, "coatDarkeningFactor": 0}
