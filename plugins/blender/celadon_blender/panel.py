"""The Celadon panel in the material's properties."""

import copy
from collections.abc import Callable
from typing import Any

import bpy

from . import glaze, shading
from .data import PRESETS, Json
from .indirect import indirect
from .inputs import Means


def _layers(settings: Any) -> Json:
    definition = glaze.definition_of(settings.id_data) or {"coats": []}
    layers: Json = definition.get("baked", definition)
    return layers


def _top(settings: Any) -> Json:
    return next(iter(_layers(settings)["coats"]), {})


def _setter(part: Callable[[Json], Json], key: str, replaced: tuple[str, ...] = ()) -> Callable[[Any, Any], None]:
    """It sets one input to a constant, and removes the keys that are other ways of giving that."""

    def change(layers: Json, value: Any) -> None:
        for name in replaced:
            part(layers).pop(name, None)
        part(layers)[key] = value if isinstance(value, float) else list(value)

    return lambda settings, value: glaze.edit(settings.id_data, lambda layers: change(layers, value))


class Settings(bpy.types.PropertyGroup):
    """The sliders are views of the definition. One that stands for a map shows its mean."""

    definition: bpy.props.StringProperty(options={"HIDDEN"})
    pictures: bpy.props.CollectionProperty(type=glaze.Picture)
    ior: bpy.props.FloatProperty(
        name="Index η",
        description="The top coat's index of refraction",
        min=1,
        max=4,
        soft_max=2.5,
        options=set(),
        get=lambda own: Means().number(_top(own), "ior", 1.5),
        set=_setter(lambda layers: layers["coats"][0], "ior"),
    )
    alpha: bpy.props.FloatProperty(
        name="Roughness α",
        description="The top coat's GGX α, which is the square of Blender's roughness",
        min=0,
        max=1,
        precision=3,
        subtype="FACTOR",
        options=set(),
        get=lambda own: Means().alpha(_top(own)),
        set=_setter(lambda layers: layers["coats"][0], "alpha", ("roughness",)),
    )
    albedo: bpy.props.FloatVectorProperty(
        name="Clay ρ",
        description="The albedo of the base under the coats",
        min=0,
        max=1,
        subtype="COLOR",
        options=set(),
        get=lambda own: indirect(Means(), _layers(own)).albedo,
        set=_setter(lambda layers: layers["base"], "albedo", ("color", "colorUnder", "coloring", "gltfColor")),
    )
    transmittance: bpy.props.FloatVectorProperty(
        name="Glaze tint τ",
        description="What one crossing of the top coat lets through",
        min=0,
        max=1,
        subtype="COLOR",
        options=set(),
        get=lambda own: Means().color(_top(own), "transmittance", 1.0),
        set=_setter(lambda layers: layers["coats"][0], "transmittance"),
    )


class SetPreset(bpy.types.Operator):
    """Give the active material one of Celadon's presets"""

    bl_idname = "celadon.preset"
    bl_label = "Preset"
    bl_options = {"REGISTER", "UNDO"}  # noqa: RUF012

    name: bpy.props.EnumProperty(
        items=[("none", "No glaze", "Leave the plain material")]
        + [(name, name.replace("-", " ").capitalize(), "") for name in PRESETS],
        default=next(iter(PRESETS)),
    )

    @classmethod
    def poll(cls, context: Any) -> bool:
        return hasattr(getattr(context.object, "data", None), "materials")

    def execute(self, context: Any) -> set[str]:
        material = context.object.active_material
        if material is None:
            material = context.object.active_material = bpy.data.materials.new(self.name)
        if material.node_tree is None:
            material.use_nodes = True
        glaze.take_off(material)
        if self.name in PRESETS:
            shading.flatten_plain(material, PRESETS[self.name])
            glaze.give(material, copy.deepcopy(PRESETS[self.name]))
        return {"FINISHED"}


class Panel(bpy.types.Panel):
    bl_idname = "CELADON_PT_glaze"
    bl_label = "Celadon"
    bl_space_type = "PROPERTIES"
    bl_region_type = "WINDOW"
    bl_context = "material"

    def draw(self, context: Any) -> None:
        layout, material = self.layout, context.material
        layout.use_property_split = True
        layout.operator_menu_enum(SetPreset.bl_idname, "name")
        if material and material.celadon.definition:
            for name in ("ior", "alpha", "albedo", "transmittance"):
                layout.prop(material.celadon, name)
        layout.operator("celadon.open", icon="WINDOW")
