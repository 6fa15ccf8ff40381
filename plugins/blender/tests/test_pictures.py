"""Blender's pictures against the viewer's. The figures are printed, and the README publishes them."""

import re

import bpy
import numpy as np
import pytest
from conftest import MODULE, PLUGIN, celadon, error, export, in_blender, in_viewer, load, save_picture, write

BASE = "[base]\nalbedo = [0.8, 0.75, 0.65]\n"
GREEN = "[[coat]]\nior = 1.55\nalpha = 0.08\ntransmittance = [0.7, 0.9, 0.8]\n"
MATERIALS = {
    "Bare clay": "coat = []\n" + BASE,
    "A green coat": BASE + GREEN,
    "A dark coat": BASE + "[[coat]]\nior = 1.6\nalpha = 0.05\ntransmittance = [0.35, 0.2, 0.1]",
    "A rough, clear coat": BASE + "[[coat]]\nalpha = 0.4",
    "A colour to appear, under η 2": "[base]\ncolor = [0.4, 0.1, 0.05]\n[[coat]]\nior = 2\nalpha = 0.15",
    "Maps for ρ, α and thickness": """[base]
        albedo = { texture = "waves.png", range = [0.2, 0.9], scale = [2, 1], rotation = 0.3, offset = [0.1, 0.2] }
        [[coat]]
        roughness = { texture = "waves.png", channel = "b", range = [0.3, 0.6], wrap = ["mirror", "clamp"], scale = 2 }
        transmittance = [0.7, 0.9, 0.8]
        thickness = { texture = "waves.png", range = [0.5, 2] }""",
    "Baked crackle, bumps and pooling": f"""[base]
        albedo = {{ pattern = "crackle", scale = 0.3, range = [0.1, 0.8] }}
        normal = {{ pattern = "ripple", scale = 0.3 }}
        {GREEN}pooling = 1""",
    "Two coats": BASE + "[[coat]]\nior = 1.4\nalpha = 0.05\n" + GREEN.replace("1.55", "1.8"),
    "Lacquered metal": BASE + "metallic = 1\n" + GREEN + "[[coat]]\nalpha = 0.2",
    "Haze": "[base]\nalbedo = [0.3, 0.1, 0.05]\n" + GREEN + "haze = [1.5, 2, 3]\nhaze_g = 0.3",
    "Brushed metal": BASE + "metallic = 1\n[[coat]]\nalpha = 0.15\nanisotropy = 0.6\nanisotropy_rotation = 0.5",
    "A film": "[base]\nalbedo = 0.1\n" + GREEN + "film_ior = 2.2\nfilm_thickness = 300",
}
TRUTH = "--model reference --lighting traced --samples 256"


def published(row):
    """With a margin for rounding, and for noise."""
    cells = re.search(
        rf"^\| {re.escape(row)} \|(.*)\|$", (PLUGIN / "README.md").read_text(encoding="utf-8"), re.MULTILINE
    )
    return 1.05 * float(cells[1]) + 0.2


def sphere(name):
    u, v = np.meshgrid(*[np.linspace(0, 2 * np.pi, 64, endpoint=False)] * 2)
    save_picture("waves.png", 0.5 + 0.5 * np.sin(np.dstack([u, v, u + 2 * v])))
    words = f"--shape sphere --material {write('glaze.toml', MATERIALS[name])}"
    celadon(f"convert {words} -o sphere.glb")
    load("sphere.glb")
    return words


@pytest.mark.parametrize("name", MATERIALS)
def test_cycles_is_as_near_to_the_reference_as_is_published(name):
    words = sphere(name)
    off = error(in_blender(), in_viewer(f"{words} {TRUTH}"))
    print(f"{name}: {off:.2f}%")
    assert off < published(name)


@pytest.mark.parametrize("row", ["A green coat, in EEVEE", "The same under a sun", "Bare clay in the room, in EEVEE"])
def test_eevee_is_as_near_as_is_published(row):
    words, sun = sphere("Bare clay" if "clay" in row else "A green coat"), "sun" in row
    engine = "BLENDER_EEVEE" if bpy.app.version >= (5, 0) else "BLENDER_EEVEE_NEXT"
    off = error(in_blender(engine, sun), in_viewer(f"{words} {TRUTH}", sun))
    print(f"{row}: {off:.2f}%")
    assert off < published(row)


def test_a_saved_file_renders_the_same_with_no_add_on(tmp_path):
    sphere("Maps for ρ, α and thickness")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    first = in_blender()
    (tmp_path / "sphere.glb").unlink()
    bpy.ops.preferences.addon_disable(module=MODULE)
    try:
        bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "saved.blend"))
        assert error(in_blender(), first) < 0.01
    finally:
        bpy.ops.preferences.addon_enable(module=MODULE)


@pytest.mark.parametrize(
    ("color", "tint", "ior"),
    [
        ((0.8, 0.8, 0.8), (0.5, 0.8, 0.6), 1.5),
        ((0.6, 0.5, 0.3), (0.8, 0.3, 0.1), 1.8),
        ((0.1, 0.1, 0.3), (1, 1, 1), 2.2),
    ],
)
def test_a_principled_coats_tint_and_index_look_in_the_viewer_as_in_cycles(color, tint, ior):
    bpy.ops.mesh.primitive_uv_sphere_add(segments=64, ring_count=32)
    bpy.ops.object.shade_smooth()
    material = bpy.context.object.active_material = bpy.data.materials.new("glaze")
    material.use_nodes = True
    values = {"Base Color": (*color, 1), "Coat Weight": 1, "Coat Tint": (*tint, 1), "Coat IOR": ior}
    for name, value in {**values, "Coat Roughness": 0.25}.items():
        material.node_tree.nodes["Principled BSDF"].inputs[name].default_value = value
    export()
    off = error(in_viewer("exported.glb"), in_blender())
    print(f"{tint} at {ior}: {off:.2f}%")
    assert off < 6
