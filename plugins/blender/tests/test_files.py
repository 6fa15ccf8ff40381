"""What survives Blender's import and export, the panel, and opening the viewer."""

import json
import sys
import time
from pathlib import Path

import bpy
import numpy as np
import pytest
from conftest import EXTENSION, MODULE, celadon, empty, error, export, in_viewer, load, save_picture, write

DIPPED = """[base]
albedo = [0.5, 0.3, 0.2]
[[zone]]
material = "cobalt"
height = [0.4, 1]
drips = 0.5
[[zone]]
material = { base = { albedo = { texture = "mark.png", projection = "planar", under = 0.8 } } }
height = [0.8, 1]"""
MAPPED = """[base]
albedo = { texture = "mark.png", scale = [2, 3], rotation = 0.5, wrap = "mirror" }
[[coat]]
transmittance = [0.6, 0.9, 0.7]
roughness = { texture = "mark.png", channel = "g" }"""


@pytest.mark.parametrize(
    "words",
    [
        "--shape sphere --material mapped.toml",
        "--shape sphere --material oxblood --bake-size 64 --bake-format webp",
        "--shape sphere --material dipped.toml --bake-size 64",
        "painted.obj --coat amber-varnish",
    ],
)
def test_a_glaze_comes_back_from_a_saved_file_as_it_went(words, tmp_path):
    save_picture("mark.png", np.random.default_rng(1).random((4, 4, 3)))
    write("dipped.toml", DIPPED)
    write("mapped.toml", MAPPED)
    write("painted.obj", "v -1 -1 0 1 0.3 0.3\nv 1 -1 0 0.3 1 0.3\nv 0 1 0 0.3 0.3 1\nf 1 2 3")
    celadon(f"convert {words} -o piece.glb")
    load("piece.glb")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "saved.blend"))
    document = export()
    assert EXTENSION in document["extensionsUsed"] and EXTENSION not in document.get("extensionsRequired", [])
    assert error(in_viewer("exported.glb"), in_viewer("piece.glb")) < 0.1
    assert json.loads(celadon("info exported.glb --json"))["warnings"] == []


def test_the_sliders_edit_the_glaze_and_its_plain_material():
    celadon("convert --shape sphere --material oxblood --bake-size 64 -o piece.glb")
    material = load("piece.glb")
    count, settings = len(material.node_tree.nodes), material.celadon
    settings.ior, settings.alpha, settings.albedo, settings.transmittance = 1.75, 0.25, (0.5, 0.5, 0.5), (0.25, 1, 0.5)
    assert (settings.ior, settings.alpha, settings.albedo[0], settings.transmittance[0]) == (1.75, 0.25, 0.5, 0.25)
    assert len(material.node_tree.nodes) <= count
    written = export()["materials"][0]
    red, green, _, _ = written["pbrMetallicRoughness"]["baseColorFactor"]
    assert green > 3 * red and written["pbrMetallicRoughness"]["roughnessFactor"] == 0.5
    edited = "--shape sphere --material oxblood --ior 1.75 --alpha 0.25 --albedo 0.5 --transmittance 0.25,1,0.5"
    assert error(in_viewer("exported.glb"), in_viewer(edited)) < 0.1


def test_every_preset_builds_and_is_exported_as_the_viewers_own():
    bpy.ops.mesh.primitive_uv_sphere_add()
    for name in sys.modules[f"{MODULE}.data"].PRESETS:
        bpy.ops.celadon.preset(name=name)
        assert bpy.context.object.active_material.node_tree.get_output_node("CYCLES").target == "CYCLES", name
    bpy.ops.celadon.preset(name="guan-crackle")
    export()
    assert error(in_viewer("exported.glb"), in_viewer("exported.glb --material guan-crackle")) < 0.01
    bpy.ops.celadon.preset(name="none")
    assert EXTENSION not in export().get("extensionsUsed", [])


@pytest.mark.parametrize("damage", [{"version": 9}, {"coats": [{"ior": "high"}]}, {"base": {"albedo": {"index": 7}}}])
def test_a_damaged_extension_leaves_the_plain_material(damage, capfd):
    celadon("convert --shape tile --material cobalt --bake-size 16 -o piece.gltf")
    document = json.loads(Path("piece.gltf").read_text())
    extension = document["materials"][0]["extensions"][EXTENSION]
    extension.pop("baked", None)
    extension.update(damage)
    empty()
    material = load(write("piece.gltf", json.dumps(document)))
    assert not material.celadon.definition and material.node_tree.get_output_node("CYCLES").target == "ALL"
    assert "piece.gltf" in "".join(capfd.readouterr())


def test_opening_in_celadon_starts_the_program_on_the_selection(tmp_path, monkeypatch):
    program = tmp_path / "a $(program)"
    program.write_text(f'#!/bin/sh\ncp "$1" "{tmp_path}/copy" && mv "{tmp_path}/copy" "{tmp_path}/opened.glb"')
    program.chmod(0o755)
    bpy.ops.mesh.primitive_cube_add()
    bpy.ops.mesh.primitive_plane_add()
    bpy.ops.celadon.preset(name="cobalt")
    monkeypatch.setenv("CELADON", "nowhere")
    with pytest.raises(RuntimeError, match="no program 'nowhere'"):
        bpy.ops.celadon.open()
    monkeypatch.setenv("CELADON", str(program))
    bpy.ops.celadon.open()
    for _ in range(600):
        time.sleep(0 if Path("opened.glb").exists() else 0.1)
    assert json.loads(celadon("info opened.glb --json"))["triangles"] == 2
