import csv
import io
import os
import subprocess
from pathlib import Path

import drjit as dr
import mitsuba as mi
import numpy as np
import pytest

import celadon_mitsuba

PACKAGE = Path(__file__).parents[1]
STACK = """
[base]
albedo = [0.7, 0.6, 0.85]
[[coat]]
ior = 1.45
alpha = 0.08
[[coat]]
ior = 1.9
roughness = 0.5
transmittance = [0.9, 0.7, 0.5]
"""


def use(variant):
    mi.set_variant(variant)
    celadon_mitsuba.register()


@pytest.fixture(autouse=True)
def llvm():
    use("llvm_ad_rgb")


def celadon(*words, stdin=None):
    """What the viewer prints. `cargo xtask test` builds it."""
    binary = os.environ.get("CELADON", PACKAGE.parents[1] / "target/debug/celadon")
    done = subprocess.run([binary, *map(str, words)], input=stdin, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def load(**properties):
    return mi.load_dict({"type": "celadon", **properties})


def angles(count, seed=0):
    """Rows of cos_in, cos_out and phi."""
    return np.random.default_rng(seed).uniform([0.1, 0.1, 0], [1, 1, 180], (count, 3))


def from_viewer(rows, *options):
    # As in `directions`, the view lies along the tangent.
    lines = (f"{cos_in},{cos_out},{-phi},{phi}\n" for cos_in, cos_out, phi in rows)
    text = "cos_in,cos_out,phi,phi_in\n" + "".join(lines)
    lobes = np.array(list(csv.reader(io.StringIO(celadon("eval", "-", *options, stdin=text))))[1:], dtype=float)
    return lobes[:, :3] + lobes[:, 3:]


def directions(rows):
    cos_in, cos_out, phi = rows.T
    sine, turn = np.sqrt(1 - cos_in**2), np.radians(phi)
    view = np.array([np.sqrt(1 - cos_out**2), 0 * phi, cos_out])
    return view, np.array([sine * np.cos(turn), sine * np.sin(turn), cos_in])


def hit_at(view, uv=(0.5, 0.5)):
    hit = dr.zeros(mi.SurfaceInteraction3f)
    hit.wi, hit.uv = mi.Vector3f(view), mi.Point2f(*uv)
    dr.make_opaque(hit.uv)
    return hit


def brdf(bsdf, rows, uv=(0.5, 0.5), context=None):
    views, lights = directions(rows)
    context = context or mi.BSDFContext()
    if mi.variant().startswith("scalar"):
        pairs = zip(views.T.tolist(), lights.T.tolist(), strict=True)
        values = np.array([bsdf.eval(context, hit_at(view, uv), mi.Vector3f(light)) for view, light in pairs])
    else:
        values = np.array(bsdf.eval(context, hit_at(views, uv), mi.Vector3f(lights))).T
    return values / rows[:, :1]


def error(ours, truth):
    """In percent: the mean of each value's relative error."""
    return 100 * np.mean(np.abs(ours - truth) / (truth + 1e-3))


@pytest.fixture
def write(tmp_path):
    def write(text, name="material.toml"):
        (tmp_path / name).write_bytes(text.encode() if isinstance(text, str) else text)
        return str(tmp_path / name)

    return write
