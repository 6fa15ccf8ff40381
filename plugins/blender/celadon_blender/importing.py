"""The hooks of Blender's glTF importer."""

from typing import Any

import bpy
import numpy as np

from . import glaze
from .data import EXTENSION, Json
from .inputs import COLORS

_VERSION = 2


def _mean(image: Any, is_color: bool) -> list[float]:
    texels = np.empty(len(image.pixels), np.float32)
    image.pixels.foreach_get(texels)
    # An odd stride does not stay in the same columns.
    some = texels.reshape(-1, 4)[:: len(texels) >> 16 | 1]
    if is_color and not image.is_float:
        rgb = some[:, :3]
        some[:, :3] = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    return [round(float(own), 4) for own in some.mean(axis=0)] if len(some) else [0.5] * 4


class ImportHooks:
    def __init__(self) -> None:
        #: By their key in a definition, the images of the file that is being read, each with its mean.
        self.images: dict[str, tuple[Any, list[float]]] = {}

    def gather_import_gltf_before_hook(self, _gltf: Any) -> None:
        self.images = {}

    def _image(self, gltf: Any, source: int, is_color: bool) -> tuple[Any, list[float]]:
        """An image has one colour space, so the plain material's own will not always do."""
        from io_scene_gltf2.io.imp.gltf2_io_binary import BinaryData

        data = bytes(BinaryData.get_image_data(gltf, source))
        image = bpy.data.images.new(f"{gltf.data.images[source].name or 'Image'} (Celadon)", 1, 1)
        image.pack(data=data, data_len=len(data))
        image.source, image.alpha_mode = "FILE", "CHANNEL_PACKED"
        image.colorspace_settings.is_data = not is_color
        return image, _mean(image, is_color)

    def _definition(self, gltf: Any, extension: Json, material: Any) -> Json:
        def take(reference: Json, name: str) -> Json:
            texture, is_color = gltf.data.textures[reference.pop("index")], name in COLORS
            source = (texture.extensions or {}).get("EXT_texture_webp", {}).get("source", texture.source)
            key = f"{source} {'sRGB' if is_color else 'linear'}"
            if key not in self.images:
                self.images[key] = self._image(gltf, source, is_color)
            if key not in material.celadon.pictures:
                picture = material.celadon.pictures.add()
                picture.name, picture.image = key, self.images[key][0]
            given = {} if texture.sampler is None else gltf.data.samplers[texture.sampler].to_dict()
            sampler = {name: own for name, own in given.items() if isinstance(own, int)}
            return {**reference, "picture": key, "sampler": sampler, "mean": self.images[key][1]}

        definition: Json = glaze.map_textures(extension, "index", take)
        if "regionOf" in definition:
            whole = gltf.data.materials[definition["regionOf"]]
            own = {name: value for name, value in whole.extensions[EXTENSION].items() if name != "regionOf"}
            core = {"name": whole.name, "doubleSided": whole.double_sided}
            core |= {"alphaMode": whole.alpha_mode, "alphaCutoff": whole.alpha_cutoff}
            definition["regionOf"] = {"core": core, "definition": self._definition(gltf, own, material)}
        return definition

    def gather_import_material_after_hook(self, source: Any, _vertex_color: Any, material: Any, gltf: Any) -> None:
        extension = (source.extensions or {}).get(EXTENSION)
        if extension is None:
            return
        try:
            if extension.get("version", 1) > _VERSION:
                raise ValueError("it is newer than this add-on reads; update the add-on")
            glaze.give(material, self._definition(gltf, extension, material))
        except (AttributeError, LookupError, TypeError, ValueError, ArithmeticError) as cause:
            glaze.take_off(material)
            gltf.log.warning(
                f"{gltf.filename}: {material.name!r} is plain glTF, because its {EXTENSION} cannot be read "
                f"({cause!r}). Write it again with `celadon convert`."
            )
