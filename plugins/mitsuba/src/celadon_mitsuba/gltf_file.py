"""The materials of a glTF that ``celadon convert`` wrote, in the terms of a material file."""

import base64
import json
import re
import struct
from collections.abc import Callable
from functools import partial
from itertools import chain, count
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from .values import Table

_EXTENSION = "CELADON_materials_coats"
_WRAPS = {33071: "clamp", 33648: "mirror"}
_NEAREST = 9728


def _snake_case(key: str) -> str:
    return re.sub("[A-Z]", lambda letter: f"_{letter[0].lower()}", key)


class GltfFile:
    def __init__(self, path: Path) -> None:
        self.folder, file = path.parent, path.read_bytes()
        self.binary = b""
        if file.startswith(b"glTF"):
            end = 20 + struct.unpack_from("<I", file, 12)[0]
            file, self.binary = file[20:end], file[end + 8 :]
        self.document = json.loads(file)

    def _bytes(self, part: Table) -> bytes:
        """The bytes of a buffer or of an image."""
        if "bufferView" in part:
            view = self.document["bufferViews"][part["bufferView"]]
            return self._bytes(self.document["buffers"][view["buffer"]])[view.get("byteOffset", 0) :][
                : view["byteLength"]
            ]
        if "uri" not in part:
            return self.binary
        if part["uri"].startswith("data:"):
            return base64.b64decode(part["uri"].partition(",")[2])
        return (self.folder / unquote(part["uri"])).read_bytes()

    def _input(self, value: object) -> object:
        if not isinstance(value, dict) or not {"index", "attribute"} & value.keys():
            return value
        if "attribute" in value:
            # The mesh's vertex attributes are not read, so the middle of the range stands in for them.
            return {"pattern": "mottle", "range": value["range"]}
        texture = self.document["textures"][value["index"]]
        if "source" not in texture:
            raise ValueError("a texture is WebP or KTX2, which Mitsuba cannot read; use PNG or JPEG")
        sampler = self.document["samplers"][texture["sampler"]] if "sampler" in texture else {}
        placement = dict(value.get("extensions", {}).get("KHR_texture_transform", {}))
        return {
            "texture": self._bytes(self.document["images"][texture["source"]]),
            "uv_set": placement.pop("texCoord", value.get("texCoord", 0)),
            "wrap": [_WRAPS.get(sampler.get(axis, 0), "repeat") for axis in ("wrapS", "wrapT")],
            "filter": "nearest" if sampler.get("magFilter") == _NEAREST else "linear",
            **{key: value[key] for key in ("channel", "range") if key in value},
            **placement,
        }

    def _material(self, material: Table) -> dict[str, Any]:
        extension = material["extensions"][_EXTENSION]
        if extension.get("version", 1) > 2:
            raise ValueError(f"its {_EXTENSION} is newer than this package reads; update celadon_mitsuba")
        layers = extension.get("baked", extension)
        base, *coats = (
            {_snake_case(key): self._input(value) for key, value in layer.items()}
            for layer in (layers["base"], *layers["coats"])
        )
        return {
            "base": base,
            "coat": coats,
            "scattering": extension.get("scattering", "multiple"),
            "vertex_colors": extension.get("vertexColors", False),
            "blend": material.get("alphaMode", "OPAQUE"),
        }

    def materials(self) -> dict[str, Callable[[], Table]]:
        """A function for each material's name that reads that material. A duplicate name gets a number, as in the
        viewer."""
        everything: dict[str, Table] = {}
        for at, material in enumerate(self.document.get("materials", [])):
            given = material.get("name") or f"material {at}"
            names = chain([given], (f"{given} ({number})" for number in count(2)))
            everything[next(name for name in names if name not in everything)] = material
        ours = {name: own for name, own in everything.items() if _EXTENSION in own.get("extensions", {})}
        # A material with zones is worn only through its regions, which are materials of their own.
        ours = {name: own for name, own in ours.items() if "zones" not in own["extensions"][_EXTENSION]}
        if not ours:
            raise ValueError(f"no material has {_EXTENSION}; write the file with `celadon convert`")
        return {name: partial(self._material, material) for name, material in ours.items()}
