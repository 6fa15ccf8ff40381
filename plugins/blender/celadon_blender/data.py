"""The tables and the presets that ``cargo xtask generate`` writes."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

#: An object of a glTF document.
Json = dict[str, Any]
Array = NDArray[np.float64]

EXTENSION = "CELADON_materials_coats"

_DATA = json.loads(Path(__file__).with_name("generated.json").read_text(encoding="utf-8"))
#: Each one as our glTF extension.
PRESETS: dict[str, Json] = dict(_DATA["presets"])
COSINES: Array = np.array(_DATA["tables"]["cosines"])
TRANSMITTANCES: list[float] = _DATA["tables"]["transmittances"]
_TABLES: dict[str, Array] = {name: np.array(_DATA["tables"][name]) for name in ("directional", "diffuse")}


def read_table(name: str, ior: float, alpha: float) -> Array:
    """For an interface, the two rows of ``directional`` or of ``diffuse``. An η below 1 counts as 1."""
    table = _TABLES[name]
    for axis, value in (("iors", ior), ("alphas", alpha)):
        nodes = _DATA["tables"][axis]
        weights = [np.interp(value, nodes, one) for one in np.eye(len(nodes))]
        table = np.tensordot(weights, table, 1)
    return np.transpose(table)
