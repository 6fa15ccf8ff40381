"""What Mitsuba's own BSDFs do, and its users expect of any."""

import json

import drjit as dr
import mitsuba as mi
import numpy as np
import pytest
from conftest import STACK, angles, brdf, directions, error, from_viewer, hit_at, load, use

WORN_METAL = STACK.replace("[base]", "[base]\nmetallic = 0.7").replace("ior = 1.45", "ior = 1.45\nweight = 0.6")


def from_xml(body):
    return mi.load_string(f'<bsdf version="3.0.0" type="celadon">{body}</bsdf>')


def at_wavelengths(bsdf, rows, wavelengths):
    views, lights = directions(rows)
    hit = hit_at(views)
    hit.wavelengths = mi.UnpolarizedSpectrum(*wavelengths)
    return np.array(bsdf.eval(mi.BSDFContext(), hit, mi.Vector3f(lights))).T / rows[:, :1]


def test_a_flat_spectrum_is_that_number():
    given = from_xml('<spectrum name="albedo" value="0.7"/><spectrum name="ior" value="1.8"/>')
    assert error(brdf(given, angles(20)), brdf(load(albedo=0.7, ior=1.8), angles(20))) < 1e-3


def test_a_measured_spectrum_has_the_colour_that_mitsuba_gives_it():
    red = '<spectrum name="{}" value="360:0.1, 560:0.1, 600:0.9, 830:0.9"/>'
    matte = mi.load_string(f'<bsdf version="3.0.0" type="diffuse">{red.format("reflectance")}</bsdf>')
    ours = from_xml(red.format("albedo") + '<float name="ior" value="1"/>')
    assert error(brdf(ours, angles(20)), brdf(matte, angles(20))) < 0.5
    with pytest.raises(RuntimeError, match="ior changes with the wavelength"):
        from_xml('<spectrum name="ior" value="400:1.5, 700:1.4"/>')


def test_materials_of_one_name_are_numbered(write):
    def material(albedo):
        coats = {"base": {"albedo": [albedo] * 3}, "coats": [{}]}
        return {"name": "glaze", "extensions": {"CELADON_materials_coats": coats}}

    path = write(json.dumps({"materials": [material(0.2), material(0.7)]}), "twins.gltf")
    for name, albedo in (("glaze", 0.2), ("glaze (2)", 0.7)):
        assert error(brdf(load(filename=path, material=name), angles(5)), brdf(load(albedo=albedo), angles(5))) < 1e-3


def test_the_diffuse_reflectance_of_metal_is_its_colour():
    gold = load(albedo={"type": "rgb", "value": [0.9, 0.7, 0.3]}, metallic=1.0)
    assert np.ravel(gold.eval_diffuse_reflectance(hit_at([0, 0, 1]))) == pytest.approx([0.9, 0.7, 0.3], abs=1e-4)


@pytest.mark.parametrize("component", [0, 1])
def test_only_an_enabled_component_is_sampled(component):
    bsdf, context = load(albedo=0.8, alpha=0.7), mi.BSDFContext()
    context.component = component
    choices = dr.linspace(mi.Float, 0, 1, 200, endpoint=False)
    drawn, _ = bsdf.sample(context, hit_at([0, 0.6, 0.8]), choices, mi.Point2f(0.3, 0.6))
    assert set(np.array(drawn.sampled_component)) == {component}
    assert np.all(np.array(drawn.sampled_type) & bsdf.flags(component) == np.array(drawn.sampled_type))


@pytest.mark.parametrize("text", [STACK, WORN_METAL], ids=["plain", "worn metal"])
def test_a_spectral_stack_is_the_viewers_at_each_wavelength(text, write):
    """Each spectrum has the file's red at 650 nm, its green at 550 and its blue at 450."""
    use("llvm_ad_spectral")

    def spectrum(red, green, blue):
        return {"type": "spectrum", "value": [(360, blue), (450, blue), (550, green), (650, red), (830, red)]}

    bsdf = load(filename=write(text), albedo=spectrum(0.7, 0.6, 0.85), transmittance_2=spectrum(0.9, 0.7, 0.5))
    rows = angles(200)
    ours = at_wavelengths(bsdf, rows, [650, 550, 450, 450])[:, :3]
    off = error(ours, from_viewer(rows, "--material", write(text)))
    print(f"spectral: {off:.2f}%")
    assert off < 1


def test_a_mono_stack_is_the_viewers(write):
    use("llvm_ad_mono")
    path, rows = write(WORN_METAL.replace("[0.7, 0.6, 0.85]", "0.7").replace("[0.9, 0.7, 0.5]", "0.7")), angles(200)
    assert error(brdf(load(filename=path), rows), from_viewer(rows, "--material", path)[:, :1]) < 0.5
