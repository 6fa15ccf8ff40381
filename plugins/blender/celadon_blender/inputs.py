"""Reading the extension's inputs as nodes, or as their means."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .data import Json
from .graph import Color, Graph, Number, Socket, apply, clamp

_EXTENSIONS = {10497: "REPEAT", 33071: "EXTEND", 33648: "MIRROR"}
_NEAREST = 9728
#: The keys whose textures are sRGB.
COLORS = ("albedo", "color", "transmittance", "haze", "emission")


def _triple(value: Any) -> list[float]:
    return [float(own) for own in np.broadcast_to(value, 3)]


def uv_map(reference: Json) -> str:
    """The name that Blender's importer gives to a texture's set of UVs."""
    transform = reference.get("extensions", {}).get("KHR_texture_transform", {})
    number = transform.get("texCoord", reference.get("texCoord", 0))
    return f"UVMap.{number:03}" if number else "UVMap"


class Means:
    """Reads a map as the mean that was noted for it, or else as the middle of its range."""

    def texel(self, reference: Json) -> Color:
        return list(reference.get("mean", [0.5] * 4))

    def color(self, layer: Json, key: str, default: float) -> Color:
        value = layer.get(key, default)
        if not isinstance(value, dict):
            return list(_triple(value))
        texel, (low, high) = self.texel(value), map(_triple, value.get("range", [0, 1]))
        channels = ["rgba".index(value["channel"])] * 3 if "channel" in value else [0, 1, 2]
        read = {own: own[0] + (own[1] - own[0]) * texel[own[2]] for own in set(zip(low, high, channels, strict=True))}
        return [read[own] for own in zip(low, high, channels, strict=True)]

    def number(self, layer: Json, key: str, default: float) -> Number:
        return self.color(layer, key, default)[0]

    def alpha(self, coat: Json) -> Number:
        if "roughness" not in coat:
            return self.number(coat, "alpha", 0.1)
        roughness = self.number(coat, "roughness", 0.0)
        return roughness * roughness

    def iors(self, coats: list[Json]) -> list[Number]:
        """Each coat's η over the outside."""
        iors: list[Number] = [1.0]
        for coat in coats:
            iors.append(self.number(coat, "ior", 1.5) * (iors[-1] if coat.get("relative") else 1.0))
        return iors[1:]


class Nodes(Means):
    """Reads a map from its picture or its attribute."""

    def __init__(self, graph: Graph, images: Mapping[str, Any]) -> None:
        self.graph, self.images = graph, images
        self.texels: dict[str, Color] = {}

    def _uv(self, reference: Json) -> Any:
        transform = reference.get("extensions", {}).get("KHR_texture_transform")
        uv = self.graph.node("UVMap", uv_map=uv_map(reference)).outputs[0]
        if not transform:
            return uv
        # glTF's v runs down, and Blender's up.
        (x, y), (wide, high) = transform.get("offset", (0, 0)), transform.get("scale", (1, 1))
        turn = float(transform.get("rotation", 0))
        place = [float(x + high * np.sin(turn)), float(1 - y - high * np.cos(turn)), 0.0]
        inputs = [uv, place, [0.0, 0.0, turn], [wide, high, 1.0]]
        return self.graph.node("Mapping", dict(enumerate(inputs))).outputs[0]

    def _sample(self, reference: Json) -> Any:
        sampler = reference["sampler"]
        wraps = [_EXTENSIONS.get(sampler.get(axis), "REPEAT") for axis in ("wrapS", "wrapT")]
        uv = self._uv(reference)
        if wraps[0] != wraps[1]:
            # The node has one mode for both axes, so it repeats, and the other modes are worked out.
            folded = (
                apply("PINGPONG", own, 1.0)
                if wrap == "MIRROR"
                else clamp(own, 0.0, 0.9999)
                if wrap == "EXTEND"
                else own
                for own, wrap in zip(self.graph.split(uv), wraps, strict=False)
            )
            uv, wraps[0] = [*folded, 0.0], "REPEAT"
        interpolation = "Closest" if sampler.get("magFilter") == _NEAREST else "Linear"
        image = self.images[reference["picture"]]
        return self.graph.node("TexImage", {0: uv}, image=image, extension=wraps[0], interpolation=interpolation)

    def texel(self, reference: Json) -> Color:
        key = str({name: own for name, own in reference.items() if name not in ("range", "channel")})
        if key not in self.texels:
            if "attribute" in reference:
                node = self.graph.node("Attribute", attribute_name=reference["attribute"])
            elif self.images.get(reference.get("picture", "")):
                node = self._sample(reference)
            else:
                return super().texel(reference)
            self.texels[key] = [*self.graph.split(node.outputs["Color"]), Socket(self.graph, node.outputs["Alpha"])]
        return self.texels[key]

    def normal(self, layer: Json) -> Any:
        """The output of its normal map, or None if it has none."""
        reference = layer.get("normal")
        if not isinstance(reference, dict) or "picture" not in reference:
            return None
        local = self.color({"normal": {"range": [-1, 1], **reference}}, "normal", 0.0)
        stored = [0.5 + 0.5 * own for own in local]
        return self.graph.node("NormalMap", {"Color": stored}, uv_map=uv_map(reference)).outputs[0]
