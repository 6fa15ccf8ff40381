import re
import subprocess
import sys
import warnings

import mitsuba as mi
import numpy as np
import pytest
from conftest import PACKAGE, STACK, angles, brdf, load


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("[base\n", "line 1"),
        ("version = 99", "update"),
        ("[base]\nalbdo = 1", "albdo"),
        ("[base]\nalbedo = 2", "use 0 to 1"),
        ("[base]\nalbedo = [1, 1]", "one number or 3"),
        ("[base]\nalbedo = 1\ncolor = 1", "keep one"),
        ("[[coat]]\nior = nan", "a number"),
        ("[[coat]]\n" * 5, "at most four"),
        ("[[zone]]\ncoat = 'honey'", "celadon convert"),
        ("[base]\nalbedo = { texture = 'a.png', projection = 'planar' }", "celadon convert"),
        ("base = 3", "not laid out"),
        ("[base]\nalbedo = { texture = 'material.toml' }", "cannot read the texture"),
        ("[materials.a.base]\n[materials.b.base]", "set `material`"),
    ],
)
def test_a_bad_file_is_refused_by_name_and_cause(text, cause, write):
    with pytest.raises(RuntimeError, match=f"(?s)material.toml.*{re.escape(cause)}"):
        load(filename=write(text))


@pytest.mark.parametrize(
    ("properties", "cause"),
    [
        ({"ior": 9.0}, "0.25 to 4"),
        ({"scattering": "double"}, "single, multiple"),
        ({"alpha": 0.1, "roughness": 0.1}, "keep one"),
        ({"filename": "nowhere.toml"}, "nowhere.toml: cannot be read"),
        ({"tint": 0.5}, "tint"),
    ],
)
def test_a_bad_property_is_refused_by_cause(properties, cause):
    with pytest.raises(RuntimeError, match=cause):
        load(**properties)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_reads_alike_however_it_was_saved(encoding, write):
    saved = write(("# céladon" + STACK).replace("\n", "\r\n").encode(encoding), "saved.toml")
    assert np.array_equal(brdf(load(filename=saved), angles(5)), brdf(load(filename=write(STACK)), angles(5)))


def test_a_name_chooses_among_materials(write):
    path = write("[base]\nalbedo = 0.1\n[materials.rim.base]\nalbedo = 0.9")
    for name, albedo in (("rim", 0.9), ("body", 0.1)):
        assert np.allclose(brdf(load(filename=path, material=name), angles(5)), brdf(load(albedo=albedo), angles(5)))


def test_a_scenes_lamps_are_passed_over(write):
    path = write("[base]\nalbedo = 0.1\n[[light]]\nkind = 'point'\nposition = [0, 1, 0]")
    assert np.allclose(brdf(load(filename=path), angles(5)), brdf(load(albedo=0.1), angles(5)))


def test_every_preset_loads_and_says_what_it_leaves_out():
    presets = sorted((PACKAGE.parents[1] / "assets/presets").glob("*.toml"))
    assert len(presets) > 20
    for preset in presets:
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            assert brdf(load(filename=str(preset)), angles(5)).min() > 0
        assert bool(said) == bool(re.search("(?m)^pooling|pattern =", preset.read_text())), preset.name


def test_the_command_renders_a_scene_file_with_a_material_beside_it(write, tmp_path):
    write("[base]\nalbedo = [0.9, 0.1, 0.1]")
    scene = """<scene version="3.0.0"><integrator type="path"/><emitter type="constant"/>
        <sensor type="perspective"><float name="fov" value="10"/><film type="hdrfilm">
        <integer name="width" value="4"/><integer name="height" value="4"/></film></sensor>
        <shape type="sphere"><point name="center" value="0, 0, 4"/>
        <bsdf type="celadon"><string name="filename" value="$glaze"/></bsdf></shape></scene>"""
    command = [sys.executable, "-m", "celadon_mitsuba", write(scene, "scene.xml"), "-D"]
    subprocess.run([*command, "glaze=material.toml"], check=True)
    red, green, _ = np.array(mi.Bitmap(str(tmp_path / "scene.exr"))).mean((0, 1))
    assert red > 4 * green > 0
    failed = subprocess.run([*command, "glaze=lost.toml"], capture_output=True, text=True, check=False)
    assert failed.returncode == 1
    assert "lost.toml: cannot be read" in failed.stderr
