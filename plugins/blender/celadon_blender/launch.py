"""Opening the selection in Celadon's own window."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import bpy


class Preferences(bpy.types.AddonPreferences):
    bl_idname = __package__

    binary: bpy.props.StringProperty(
        name="Celadon",
        description="The program. If this is empty, the variable CELADON names it, or else it is on the PATH",
        subtype="FILE_PATH",
    )

    def draw(self, _context: Any) -> None:
        self.layout.prop(self, "binary")


class OpenInCeladon(bpy.types.Operator):
    """Open the selected objects in Celadon, or all that are visible if none is selected"""

    bl_idname = "celadon.open"
    bl_label = "Open in Celadon"

    def execute(self, context: Any) -> set[str]:
        preferred = bpy.path.abspath(context.preferences.addons[__package__].preferences.binary)
        name = preferred or os.environ.get("CELADON") or "celadon"
        binary = shutil.which(name)
        if binary is None:
            self.report({"ERROR"}, f"There is no program {name!r}; choose it in the Celadon add-on's preferences")
            return {"CANCELLED"}
        # Blender's own temporary folder goes when it quits, and a material that is saved in Celadon names this file.
        path = Path(tempfile.mkdtemp(prefix="celadon-")) / f"{Path(bpy.data.filepath).stem or 'untitled'}.glb"
        options = {"use_selection": bool(context.selected_objects), "use_visible": True, "export_apply": True}
        bpy.ops.export_scene.gltf(filepath=str(path), **options)
        try:
            subprocess.Popen([binary, path], stdin=subprocess.DEVNULL, start_new_session=True)
        except OSError as cause:
            self.report({"ERROR"}, f"{binary} does not start ({cause}); choose another in the add-on's preferences")
            return {"CANCELLED"}
        return {"FINISHED"}
