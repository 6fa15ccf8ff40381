"""The hooks of Blender's glTF exporter."""

import importlib
import json
from pathlib import Path
from typing import Any

import bpy

from . import glaze, principled, shading
from .data import EXTENSION, Json

_WEBP = "EXT_texture_webp"


def _exporter(name: str) -> Any:
    """One of the exporter's modules. Before Blender 4.3 some had longer names."""
    try:
        return importlib.import_module(f"io_scene_gltf2.io.{name}")
    except ModuleNotFoundError:
        return importlib.import_module(f"io_scene_gltf2.io.{name.replace('.', '.gltf2_io_')}")


def _extension(name: str, value: Json, is_required: bool = False) -> Any:
    return _exporter("com.gltf2_io_extensions").Extension(name, value, is_required)


def prepare(settings: dict[str, Any]) -> None:
    for material in bpy.data.materials:
        if material.celadon.definition:
            shading.activate_plain(material)
            # The exporter leaves a mesh's own attributes out unless it is asked.
            text = material.celadon.definition
            settings["gltf_attributes"] |= '"attribute"' in text or '"vertexColors"' in text


class ExportHooks:
    def __init__(self) -> None:
        #: The textures and the zoned materials that have been made, so that each is written once.
        self.made: dict[str, Any] = {}

    def _texture(self, image: Any, sampler: Json) -> Any:
        """The image keeps its bytes."""
        gltf = _exporter("com.gltf2_io")
        if image.name not in self.made:
            data = image.packed_file.data if image.packed_file else Path(image.filepath_from_user()).read_bytes()
            kind = "png" if data.startswith(b"\x89PNG") else "webp" if data.startswith(b"RIFF") else "jpeg"
            source = gltf.Image.from_dict({"name": image.name.split(" (Celadon)")[0], "mimeType": f"image/{kind}"})
            source.buffer_view = _exporter("exp.binary_data").BinaryData(data)
            self.made[image.name] = source
        key, source = json.dumps([image.name, sampler]), self.made[image.name]
        if key not in self.made:
            texture = self.made[key] = gltf.Texture.from_dict({})
            texture.sampler = gltf.Sampler.from_dict(sampler)
            if source.mime_type == "image/webp":
                texture.extensions = {_WEBP: _extension(_WEBP, {"source": source}, True)}
            else:
                texture.source = source
        return self.made[key]

    def _written(self, definition: Json, images: dict[str, Any]) -> Any:
        def put(reference: Json, _name: str) -> Json:
            own = {name: value for name, value in reference.items() if name not in ("picture", "sampler", "mean")}
            own["extensions"] = {name: _extension(name, value) for name, value in own.get("extensions", {}).items()}
            return {**own, "index": self._texture(images[reference["picture"]], reference["sampler"])}

        whole = definition.get("regionOf")
        written = glaze.map_textures({**definition, "regionOf": None}, "picture", put)
        if whole:
            key = json.dumps(
                glaze.map_textures(whole, "picture", lambda own, _: {"": images[own["picture"]].name, **own})
            )
            if key not in self.made:
                self.made[key] = _exporter("com.gltf2_io").Material.from_dict(whole["core"])
                self.made[key].extensions = {EXTENSION: self._written(whole["definition"], images)}
            written["regionOf"] = self.made[key]
        return _extension(EXTENSION, written)

    def gather_material_hook(self, written: Any, material: Any, settings: dict[str, Any]) -> None:
        definition, images = glaze.definition_of(material.original), glaze.images_of(material.original)
        if definition and not all(images.values()):
            cause = "one of its images has been deleted; import it again"
            settings["log"].warning(f"{material.name!r} is exported with no glaze, because {cause}")
        elif definition:
            written.extensions = {**(written.extensions or {}), EXTENSION: self._written(definition, images)}
        elif coat := principled.coat(material, written):
            written.extensions[principled.COAT] = _extension(principled.COAT, coat)
