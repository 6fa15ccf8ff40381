import drjit as dr
import mitsuba as mi
import numpy as np
import pytest
from conftest import angles, brdf, directions, error, hit_at, load, use
from mitsuba import chi2

CHECKER = {"type": "checkerboard", "color0": 0.2, "color1": 0.3}
MATERIALS = {
    "one coat": {"alpha": 0.25, "transmittance": 0.7},
    "thin coat": {"ior": 0.7, "alpha": 0.3},
    "part metal": {"alpha": 0.3, "metallic": 0.5},
    "plain stack": {"alpha": 0.2, "ior_2": 2.2, "alpha_2": 0.3},
    "textured stack": {"alpha": CHECKER, "weight": 0.7, "ior_2": 2.2, "alpha_2": 0.3, "metallic": 0.3},
    "two textured indices": {
        "ior": CHECKER | {"color0": 1.3, "color1": 1.4},
        "ior_2": CHECKER | {"color0": 2.2},
        "alpha": 0.2,
        "alpha_2": 0.3,
    },
}


@pytest.mark.parametrize("name", MATERIALS)
def test_directions_are_drawn_by_the_pdf(name):
    sample, pdf = chi2.BSDFAdapter("celadon", {"type": "celadon", **MATERIALS[name]}, wi=[0.6, 0, 0.8])
    test = chi2.ChiSquareTest(chi2.SphericalDomain(), sample, pdf, sample_dim=3, sample_count=300_000, res=51, ires=32)
    assert test.run(test_count=len(MATERIALS), quiet=True), test.messages


@pytest.mark.parametrize("name", MATERIALS)
def test_a_sample_weighs_its_value_over_its_pdf(name):
    use("scalar_rgb")
    bsdf, context, hit, kinds = load(**MATERIALS[name]), mi.BSDFContext(), hit_at([0.6, 0, 0.8]), set()
    for choice in (0.02, 0.3, 0.999):
        drawn, weight = bsdf.sample(context, hit, choice, mi.Point2f(0.3, 0.6))
        value, pdf = bsdf.eval_pdf(context, hit, drawn.wo)
        assert dr.all(pdf > 0)
        assert dr.allclose(weight * drawn.pdf, value)
        assert dr.allclose(pdf, bsdf.pdf(context, hit, drawn.wo))
        kinds.add(int(np.ravel(drawn.sampled_component)[0]))
    assert kinds == {0, 1}


def furnace(size, samples, **properties):
    """The pixels of a sphere that fills the picture, under white light."""
    scene = {
        "type": "scene",
        "integrator": {"type": "path", "max_depth": 2, "hide_emitters": True},
        "sensor": {
            "type": "orthographic",
            "to_world": mi.ScalarTransform4f().look_at([0, 0, 4], [0, 0, 0], [0, 1, 0]).scale(0.7),
            "film": {"type": "hdrfilm", "width": size, "height": size, "rfilter": {"type": "box"}},
        },
        "sky": {"type": "constant"},
        "ball": {"type": "sphere", "bsdf": {"type": "celadon", **properties}},
    }
    return np.array(mi.render(mi.load_dict(scene, parallel=False), spp=samples))


@pytest.mark.parametrize(
    ("properties", "limit"),
    [
        ({"alpha": 0.02}, 0.01),
        ({"alpha": 0.6, "ior": 2.0}, 0.01),
        ({"alpha": 0.2, "ior": 0.7}, 0.01),
        ({"alpha": 0.1, "ior_2": 2.0, "alpha_2": 0.3}, 0.01),
    ],
)
def test_a_white_base_under_clear_coats_vanishes_in_the_furnace(properties, limit):
    assert np.abs(furnace(4, 30_000, albedo=1.0, **properties) - 1).max() < limit


def test_a_textured_and_partial_stack_keeps_its_energy():
    bsdf, rng = load(albedo=1.0, alpha=CHECKER, weight=0.5, ior_2=2.0, alpha_2=0.3), np.random.default_rng(0)
    cosines, (choice, *random) = np.repeat([0.3, 0.6, 1.0], 50_000), rng.random((3, 150_000))
    view = np.array([np.sqrt(1 - cosines**2), 0 * cosines, cosines])
    _, weight = bsdf.sample(mi.BSDFContext(), hit_at(view), mi.Float(choice), mi.Point2f(np.array(random)))
    assert np.abs(np.array(weight.y).reshape(3, -1).mean(1) - 1).max() < 0.01


@pytest.mark.parametrize("variant", ["scalar_rgb", "llvm_ad_mono", "llvm_ad_spectral"])
def test_other_variants_render_the_same_grey(variant):
    glaze = {"albedo": 0.8, "transmittance": 0.8}
    truth = furnace(2, 4096, **glaze).mean()
    use(variant)
    assert furnace(2, 512 if variant == "scalar_rgb" else 4096, **glaze).mean() == pytest.approx(truth, rel=0.03)


@pytest.mark.parametrize("name", ["one coat", "thin coat", "plain stack", "textured stack"])
def test_it_is_reciprocal_and_its_components_add_up(name):
    # The gain of bare metal's later bounces follows the view alone.
    bsdf, rows = load(**{key: value for key, value in MATERIALS[name].items() if key != "metallic"}), angles(100)
    assert error(brdf(bsdf, rows[:, [1, 0, 2]]), brdf(bsdf, rows)) < 0.01
    parts = [brdf(bsdf, rows, context=mi.BSDFContext(mi.TransportMode.Radiance, +mi.BSDFFlags.All, k)) for k in (0, 1)]
    assert min(part.mean() for part in parts) > 1e-3
    assert error(sum(parts), brdf(bsdf, rows)) < 0.01


def test_nothing_is_reflected_from_behind_or_below():
    bsdf, context = load(), mi.BSDFContext()
    for view, light in (([0.6, 0, -0.8], [0, 0, 1]), ([0, 0, 1], [0.6, 0, -0.8]), ([0, 0, 1], [0, 0, -1])):
        value, pdf = bsdf.eval_pdf(context, hit_at(view), mi.Vector3f(light))
        assert not np.array(value).any()
        assert not np.array(pdf).any()


def test_a_normal_map_turns_the_lobes():
    normal, frame = {"type": "rgb", "value": [0.8, 0.5, 0.9]}, mi.Frame3f(mi.Vector3f(0.6, 0, 0.8))
    view, light, context = mi.Vector3f(0, 0.6, 0.8), mi.Vector3f(0.8, -0.36, 0.48), mi.BSDFContext()
    turned = load(alpha=0.3).eval(context, hit_at(frame.to_local(view)), frame.to_local(light))
    assert dr.allclose(load(alpha=0.3, normal=normal).eval(context, hit_at(view), light), turned, rtol=1e-3)


def total(bsdf, rows):
    views, lights = directions(rows)
    return dr.mean(bsdf.eval(mi.BSDFContext(), hit_at(views, (0.25, 0.25)), mi.Vector3f(lights)).y)


def gradients(bsdf, values, rows):
    """Along each of these parameters, once they have these values."""
    parameters, numbers = mi.traverse(bsdf), {key: dr.opaque(mi.Float, value) for key, value in values.items()}
    dr.enable_grad(numbers)
    for key, number in numbers.items():
        parameters[f"{key}.value"] = type(parameters[f"{key}.value"])(number)
    parameters.update()
    dr.backward(total(bsdf, rows))
    dr.eval(dr.grad(numbers))
    return {key: dr.grad(number)[0] for key, number in numbers.items()}


GRADIENTS = {
    "one coat": ({"albedo": 0.6, "ior": 1.52, "alpha": 0.26, "transmittance": 0.7, "metallic": 0.3}, 0.004, 0.03),
    "thin coat": ({"albedo": 0.6, "ior": 0.71, "alpha": 0.3, "transmittance": 0.7, "metallic": 0.3}, 0.0001, 0.05),
    # A stack's interfaces are sampled, so a shorter step would measure that noise.
    "partial stack": ({"weight": 0.7, "alpha": 0.2, "ior_2": 2.2, "transmittance_2": 0.8}, 0.03, 0.05),
    "plain stack": ({"albedo": 0.6, "ior_2": 2.2, "transmittance": 0.8}, 0.05, 0.05),
    "coated metal": ({"albedo": 0.6, "metallic": 0.8, "alpha_2": 0.3}, 0.03, 0.05),
}


@pytest.mark.parametrize("name", GRADIENTS)
def test_gradients_are_the_slopes_of_the_values(name):
    (values, step, limit), rows = GRADIENTS[name], angles(100)
    found = gradients(load(**values), values, rows)
    use("scalar_rgb")
    for key, value in values.items():
        low, high = (brdf(load(**values | {key: value + side}), rows)[:, 1] @ rows[:, 0] for side in (-step, step))
        slope = (high - low) / (2 * step * len(rows))
        assert abs(slope) > 1e-3
        assert found[key] == pytest.approx(slope, rel=limit), key


@pytest.mark.parametrize("more", [{}, {"ior_2": 1.0, "alpha_2": 0.0}])
def test_gradients_are_finite_at_the_bounds(more):
    rows = np.vstack([angles(50), [[1, 1, 0], [0.5, 0.5, 180], [1e-6, 1e-6, 180]]])
    usual = {"albedo": 1.0, "ior": 1.5, "alpha": 0.1, "transmittance": 1.0} | more
    bsdf = load(**usual)
    for extreme in ({"alpha": 0.0}, {"ior": 1.0}, {"transmittance": 0.0}, {"ior": 0.25, "alpha": 1.0}):
        found = gradients(bsdf, usual | extreme, rows)
        assert np.all(np.isfinite(list(found.values()))), (extreme, found)


@pytest.mark.parametrize("more", [{}, {"ior_2": 2.0, "alpha_2": CHECKER}])
def test_path_replay_reaches_every_parameter(more):
    scene = mi.cornell_box()
    scene["sensor"]["film"].update(width=8, height=8)
    scene["white"], scene["integrator"] = {"type": "celadon", **more}, {"type": "prb", "max_depth": 3}
    scene = mi.load_dict(scene, parallel=False)
    parameters = mi.traverse(scene)
    parameters.keep(r"white\..*value")
    dr.enable_grad([value for _, value in parameters])
    parameters.update()
    dr.backward(dr.mean(mi.render(scene, parameters, spp=16), axis=None))
    assert len(parameters) == (8 if more else 4)
    for name, value in parameters:
        gradient = np.array(dr.grad(value))
        assert np.isfinite(gradient).all() and gradient.any(), name
