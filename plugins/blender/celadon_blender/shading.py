"""Building a glaze from stock nodes, so that the file renders with no add-on.

Cycles and EEVEE each get an output of their own. The first output keeps the plain Principled BSDF, which is what
Blender's glTF exporter reads.
"""

import math
from collections.abc import Mapping
from typing import Any

from .data import COSINES, Json
from .graph import MARK, Color, Graph, Number, Socket, apply, mix, power
from .indirect import TOON_SIZE, TOON_SMOOTH, indirect, toon_shares
from .inputs import Means, Nodes

_Inputs = dict[str | int, Any]
#: Where a mesh's own colours are, if `COLOR_0` only stands in for the glaze.
OWN_COLORS = "_CELADON_COLOR"


def plain_nodes(material: Any, kind: str) -> list[Any]:
    return [node for node in material.node_tree.nodes if node.type == kind and MARK not in node]


def clear(material: Any) -> None:
    for node in [node for node in material.node_tree.nodes if MARK in node]:
        material.node_tree.nodes.remove(node)


def _given(socket: Any) -> Any:
    """What a socket of the plain material has, as an input for another node."""
    if socket.is_linked:
        return socket.links[0].from_socket
    return socket.default_value if socket.type == "VALUE" else list(socket.default_value)[:3]


def _interface(read: Nodes, coat: Json, above: Number) -> _Inputs:
    """A Principled BSDF's inputs for the shape of this coat's highlight, which the index ``above`` widens."""
    alpha, anisotropy = read.alpha(coat), read.number(coat, "anisotropy", 0.0)
    inputs: _Inputs = {}
    if anisotropy != 0:
        along = mix(alpha, 1.0, anisotropy * anisotropy)
        inputs["Anisotropic"], alpha = (1.0 - alpha / along) / 0.9, power(alpha * along, 0.5)
        inputs["Anisotropic Rotation"] = read.number(coat, "anisotropyRotation", 0.0) / (2 * math.pi)
        inputs["Tangent"] = read.graph.node("Tangent", direction_type="UV_MAP").outputs[0]
    if "filmThickness" in coat:
        is_filmed = read.number(coat, "filmWeight", 1.0)
        inputs["Thin Film Thickness"] = read.number(coat, "filmThickness", 0.0) * apply("MINIMUM", 2.0 * is_filmed, 1.0)
        inputs["Thin Film IOR"] = read.number(coat, "filmIor", 1.3)
    return {**inputs, "Roughness": power(alpha * above, 0.5)}


def _highlights(read: Nodes, coats: list[Json], normal: Any) -> _Inputs:
    """The last coat is the specular layer, and the top one of several is the coat."""
    if not coats:
        return {"IOR": 1.0, "Roughness": math.sqrt(0.1), "Normal": normal}
    iors, last = read.iors(coats), coats[-1]
    above = mix(1.0, iors[-2], read.number(coats[-2], "weight", 1.0)) if len(coats) > 1 else 1.0
    inputs = _interface(read, last, above)
    inputs |= {"IOR": iors[-1], "Specular IOR Level": 0.5 * read.number(last, "weight", 1.0), "Normal": normal}
    if len(coats) > 1:
        top, weight = coats[0], read.number(coats[0], "weight", 1.0)
        crossings = 2.0 * read.number(top, "thickness", 1.0)
        inputs |= {
            "IOR": iors[-1] / above,
            "Coat Weight": weight,
            "Coat IOR": iors[0],
            "Coat Roughness": power(read.alpha(top), 0.5),
            "Coat Tint": [power(own, crossings) for own in read.color(top, "transmittance", 1.0)],
            "Coat Normal": read.normal(top),
        }
    return inputs


def _vertex_colors(read: Nodes, definition: Json) -> Color | None:
    if not definition.get("vertexColors"):
        return None
    if definition.get("bakedColors"):
        return read.texel({"attribute": OWN_COLORS})[:3]
    return read.graph.split(read.graph.node("VertexColor").outputs["Color"])


def build(material: Any, definition: Json, images: Mapping[str, Any]) -> None:
    """Replaces the nodes that were built before. Glass is left to the plain material."""
    clear(material)
    layers = definition.get("baked", definition)
    base, coats = layers.get("base", {}), layers["coats"]
    if base.get("transmission"):
        return
    graph = Graph(material.node_tree)
    read = Nodes(graph, images)
    normal = (read.normal(coats[-1]) if coats else None) or read.normal(base)
    top_normal = read.normal(coats[0]) if len(coats) > 1 else normal
    tint = _vertex_colors(read, definition)
    own = indirect(read, layers, tint)

    facing = Socket(graph, graph.node("LayerWeight", {"Blend": 0.5, "Normal": top_normal}).outputs["Facing"])
    albedo = own.toward(*graph.ramp(1.0 - facing, list(zip(COSINES, *own.directional, strict=True))))
    shares, toon_albedo = toon_shares(indirect(Means(), layers))

    def join(kind: str, *shaders: Any) -> Any:
        return graph.node(kind, dict(enumerate(shaders))).outputs[0]

    def diffuse(kind: str, weights: list[float], inputs: _Inputs) -> Any:
        color = [weight * channel for weight, channel in zip(weights, albedo, strict=True)]
        return graph.node(kind, {"Color": color, "Normal": top_normal, **inputs}).outputs[0]

    toon = diffuse("BsdfToon", [own / toon_albedo for own in shares], {"Size": TOON_SIZE, "Smooth": TOON_SMOOTH})
    bases = {
        "CYCLES": join("AddShader", diffuse("BsdfDiffuse", [1 - own for own in shares], {}), toon),
        # EEVEE has no toon closure.
        "EEVEE": diffuse("BsdfDiffuse", [1.0] * 3, {}),
    }
    plain = next(iter(plain_nodes(material, "BSDF_PRINCIPLED")), None)
    kept = {key: _given(plain.inputs[key]) for key in ("Emission Color", "Emission Strength", "Alpha")} if plain else {}
    opacity = kept.pop("Alpha", 1.0)
    highlights = _highlights(read, coats, normal) | kept
    glossy = graph.node("BsdfPrincipled", {**highlights, "Base Color": [0.0] * 3}).outputs[0]
    metallic: Number = read.number(base, "metallic", 0.0)
    metal = None
    if metallic != 0:
        color = read.color(base, "color" if "color" in base else "albedo", 0.5)
        color = [channel * factor for channel, factor in zip(color, tint or [1.0] * 3, strict=True)]
        metal = graph.node("BsdfPrincipled", {**highlights, "Base Color": color, "Metallic": 1.0}).outputs[0]
    for engine, lit in bases.items():
        shader = join("AddShader", glossy, lit)
        if metal:
            shader = join("MixShader", metallic, shader, metal)
        if opacity != 1.0:
            shader = join("MixShader", opacity, graph.node("BsdfTransparent").outputs[0], shader)
        graph.node("OutputMaterial", {"Surface": shader}, target=engine, label=f"Celadon in {engine}")
    activate_plain(material)


def activate_plain(material: Any) -> None:
    """Blender's exporter reads the active output, while each engine still renders its own."""
    for output in plain_nodes(material, "OUTPUT_MATERIAL")[:1]:
        output.is_active_output = True


def flatten_plain(material: Any, definition: Json) -> None:
    """Gives the plain material the glaze's mean values, in the place of maps that no longer fit."""
    layers, read = definition.get("baked", definition), Means()
    base, coats = layers.get("base", {}), layers["coats"] or [{"ior": 1, "alpha": 1}]
    metallic, iors = read.number(base, "metallic", 0.0), read.iors(coats)
    glazed = indirect(read, layers)
    # The plain highlight takes its share of the base colour, as it does of the glaze's.
    left = indirect(read, {"base": {"color": 1, "gltfColor": True}, "coats": [{"ior": iors[0]}]}).color[0]
    color = [
        mix(apply("MINIMUM", own / left, 1.0), rho, metallic)
        for own, rho in zip(glazed.color, glazed.albedo, strict=True)
    ]
    values = {
        "Base Color": [*color, 1.0],
        "Metallic": metallic,
        "Roughness": power(read.alpha(coats[-1]), 0.5),
        "IOR": iors[-1] / (iors[-2] if len(coats) > 1 else 1.0),
        "Specular IOR Level": 0.5,
        "Specular Tint": [1.0] * 4,
        "Coat Weight": read.number(coats[0], "weight", 1.0) if len(coats) > 1 else 0.0,
        "Coat Roughness": power(read.alpha(coats[0]), 0.5),
    }
    material.diffuse_color = values["Base Color"]
    for node in plain_nodes(material, "BSDF_PRINCIPLED")[:1]:
        for name, value in values.items():
            for link in node.inputs[name].links:
                material.node_tree.links.remove(link)
            node.inputs[name].default_value = value
