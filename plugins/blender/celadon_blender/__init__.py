"""Celadon's glazes in Blender. Blender's own glTF importer and exporter look these names up here."""

from typing import Any

import bpy

from . import glaze, launch, panel
from .exporting import ExportHooks as glTF2ExportUserExtension
from .exporting import prepare as glTF2_pre_export_callback
from .importing import ImportHooks as glTF2ImportUserExtension

__all__ = ["glTF2ExportUserExtension", "glTF2ImportUserExtension", "glTF2_pre_export_callback"]

# For when the folder is installed as a plain add-on. An extension has its manifest instead.
bl_info = {"name": "Celadon", "blender": (4, 2, 0), "category": "Import-Export"}

_CLASSES = (glaze.Picture, panel.Settings, panel.SetPreset, panel.Panel, launch.Preferences, launch.OpenInCeladon)


def draw(_context: Any, _layout: Any) -> None:
    """The glTF dialogs call this for options, and there are none."""


def register() -> None:
    for own in _CLASSES:
        bpy.utils.register_class(own)
    bpy.types.Material.celadon = bpy.props.PointerProperty(type=panel.Settings)


def unregister() -> None:
    del bpy.types.Material.celadon
    for own in reversed(_CLASSES):
        bpy.utils.unregister_class(own)
