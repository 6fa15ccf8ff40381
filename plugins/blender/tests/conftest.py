"""Blender with the packed extension installed in a folder of its own, and the viewer to compare it with."""

import json
import os
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest

_HOME = tempfile.TemporaryDirectory()
os.environ["BLENDER_USER_RESOURCES"] = _HOME.name

import bpy  # noqa: E402

PLUGIN = Path(__file__).parents[1]
BINARY = os.environ.get("CELADON", str(PLUGIN.parents[1] / "target/debug/celadon"))
MODULE = "bl_ext.user_default.celadon_blender"
EXTENSION = "CELADON_materials_coats"
SIZE = 64


@pytest.fixture(scope="session", autouse=True)
def _installed():
    packed = subprocess.run(
        [sys.executable, PLUGIN / "pack.py", _HOME.name], check=True, capture_output=True, text=True
    )
    bpy.ops.extensions.package_install_files(
        filepath=packed.stdout.strip(), repo="user_default", enable_on_install=True
    )
    assert MODULE in bpy.context.preferences.addons


@pytest.fixture(autouse=True)
def _scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    empty()


def empty():
    bpy.ops.wm.read_homefile(use_empty=True)


def celadon(words):
    return subprocess.run([BINARY, *words.split()], check=True, capture_output=True, text=True).stdout


def write(name, text):
    Path(name).write_text(text)
    return name


def load(name):
    bpy.ops.import_scene.gltf(filepath=str(Path(name).resolve()))
    return bpy.context.selected_objects[0].active_material


def export(name="exported.glb"):
    """Returns the document."""
    bpy.ops.export_scene.gltf(filepath=str(Path(name).resolve()))
    data = Path(name).read_bytes()
    return json.loads(data[20 : 20 + struct.unpack_from("<I", data, 12)[0]])


def save_picture(name, pixels):
    """From RGB rows, the lowest first."""
    image = bpy.data.images.new(
        name, pixels.shape[1], pixels.shape[0], float_buffer=name.endswith(".exr"), is_data=True
    )
    image.pixels = np.dstack([pixels, np.ones(pixels.shape[:2])]).ravel()
    image.file_format = "OPEN_EXR" if name.endswith(".exr") else "PNG"
    image.save(filepath=str(Path(name).resolve()))
    return name


def pixels_of(name):
    image = bpy.data.images.load(str(Path(name).resolve()))
    return np.array(image.pixels[:]).reshape(image.size[1], image.size[0], 4)


def room():
    """A dim room with a broad, warm window to one side."""
    up, turn = np.meshgrid((np.arange(64) + 0.5) * np.pi / 64, (np.arange(128) + 0.5) * np.pi / 64, indexing="ij")
    toward = -0.6 * np.sin(up) * np.cos(turn) - 0.55 * np.cos(up) - 0.58 * np.sin(up) * np.sin(turn)
    return save_picture("room.exr", 0.15 + np.clip(10 * toward - 8, 0, 1)[..., None] * [8, 7.5, 6.5])


def in_viewer(words, sun=False):
    light = "--env none --sun 1,1,1,3" if sun else f"--env {room()}"
    view = f"{light} --eye 0,0,4 --target 0,0,0 --size {SIZE}x{SIZE} --background transparent"
    celadon(f"render {words} {view} -o viewer.exr")
    return pixels_of("viewer.exr")


def in_blender(engine="CYCLES", sun=False):
    """The scene as `in_viewer` sees and lights it."""
    scene = bpy.context.scene
    scene.world = bpy.data.worlds.new("room")
    scene.world.use_nodes = True
    nodes = scene.world.node_tree.nodes
    picture = nodes.new("ShaderNodeTexEnvironment")
    picture.image = bpy.data.images.load(str(Path(room()).resolve()))
    scene.world.node_tree.links.new(picture.outputs[0], nodes["Background"].inputs[0])
    if sun:
        nodes["Background"].inputs["Strength"].default_value = 0
        bpy.ops.object.light_add(type="SUN", rotation=(np.arccos(3**-0.5), 0, np.pi / 4))
        lamp = bpy.context.object.data
        lamp.energy, lamp.angle, lamp.use_shadow = 3, 0, False
    bpy.ops.object.camera_add(location=(0, -4, 0), rotation=(np.pi / 2, 0, 0))
    scene.camera = bpy.context.object
    scene.camera.data.angle = np.radians(35)
    scene.render.engine, scene.render.film_transparent = engine, True
    scene.render.resolution_x = scene.render.resolution_y = SIZE
    scene.cycles.samples, scene.cycles.use_denoising, scene.cycles.use_adaptive_sampling = 256, False, False
    scene.cycles.pixel_filter_type, scene.eevee.taa_render_samples = "BOX", 8
    scene.render.image_settings.file_format, scene.render.filepath = "OPEN_EXR", str(Path("blender.exr").resolve())
    bpy.ops.render.render(write_still=True)
    return pixels_of("blender.exr")


def error(ours, truth):
    """In percent: the summed absolute difference over the truth's sum, between means of 4 × 4 that both cover."""
    ours, truth = (own.reshape(SIZE // 4, 4, SIZE // 4, 4, 4).mean(axis=(1, 3)) for own in (ours, truth))
    covered = np.minimum(ours[..., 3], truth[..., 3]) > 0.999
    assert covered.sum() > 10
    return 100 * np.abs(ours - truth)[covered][:, :3].sum() / truth[covered][:, :3].sum()
