"""What a Blender material keeps of its glaze.

That is its *definition*: our glTF extension, in which a texture has the key of a ``picture`` and its own ``sampler`` in
the place of an index. ``regionOf`` holds the whole material.
"""

import json
from collections.abc import Callable
from typing import Any

import bpy

from . import shading
from .data import Json


class Picture(bpy.types.PropertyGroup):
    """Its name is its key in the definition."""

    image: bpy.props.PointerProperty(type=bpy.types.Image)


def map_textures(part: Any, marker: str, change: Callable[[Json, str], Json], key: str = "") -> Any:
    """A copy in which each object that has ``marker`` is changed. ``change`` is also told which input it is."""
    if isinstance(part, list):
        return [map_textures(own, marker, change, key) for own in part]
    if not isinstance(part, dict):
        return part
    # What lies under a decal is the same input.
    copy = {name: map_textures(own, marker, change, key if name == "under" else name) for name, own in part.items()}
    return change(copy, key) if marker in copy else copy


def definition_of(material: Any) -> Json | None:
    text = material.celadon.definition if material else ""
    return json.loads(text) if text else None


def images_of(material: Any) -> dict[str, Any]:
    return {picture.name: picture.image for picture in material.celadon.pictures}


def give(material: Any, definition: Json) -> None:
    shading.build(material, definition, images_of(material))
    material.celadon.definition = json.dumps(definition)


def take_off(material: Any) -> None:
    """Leaves the plain material."""
    shading.clear(material)
    material.celadon.definition = ""
    material.celadon.pictures.clear()


def edit(material: Any, change: Callable[[Json], None]) -> None:
    """Makes one change to the layers of both the exact and the baked form."""
    definition = definition_of(material) or {"version": 1, "coats": []}
    # A region that differs from its zone is a material of its own.
    definition.pop("regionOf", None)
    for layers in (definition, *filter(None, [definition.get("baked")])):
        layers.setdefault("base", {})
        layers["coats"] = layers["coats"] or [{}]
        change(layers)
    shading.flatten_plain(material, definition)
    give(material, definition)
