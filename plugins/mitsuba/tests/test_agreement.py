"""Against `celadon eval`. Run with -s to see the figures."""

import mitsuba as mi
import numpy as np
import pytest
from conftest import PACKAGE, STACK, angles, brdf, celadon, error, from_viewer, load, use

VARIANTS = ["scalar_rgb", "llvm_ad_rgb"]


def random_material(rng, coats, least_ior=1.2, base=None, changes=()):
    """`base`, and `changes` for each coat from the top, take the place of what is drawn."""

    def table(keys):
        return "".join(f"{key} = {value}\n" for key, value in keys.items() if value is not None)

    def coat(index):
        ior, alpha, tint = rng.uniform(least_ior, 2), rng.uniform(0.14, 0.7) ** 2, rng.uniform(0.5, 1, 3).tolist()
        own = changes[index] if index < len(changes) else {}
        return "[[coat]]\n" + table({"ior": ior, "alpha": alpha, "transmittance": tint} | own)

    scattering, albedo = rng.choice(["multiple", "multiple", "single"]), rng.uniform(0.1, 0.9, 3).tolist()
    text = f'scattering = "{scattering}"\n[base]\n' + table({"albedo": albedo} | (base or {}))
    return text + "".join(map(coat, range(coats)))


@pytest.fixture(autouse=True)
def picture(tmp_path):
    texels = np.random.default_rng(2).integers(60, 250, (4, 4, 3), dtype=np.uint8).repeat(4, 0).repeat(4, 1)
    mi.Bitmap(texels).write(str(tmp_path / "a.png"))


def textured(low, high, channel="r"):
    return f'{{ texture = "a.png", channel = "{channel}", range = [{low}, {high}] }}'


def compare(path, *options):
    rows = angles(200)
    return error(brdf(load(filename=path), rows), from_viewer(rows, "--material", path, *options))


def published(row):
    """The README's worst error for a kind of material, with a margin for rounding."""
    line = next(line for line in (PACKAGE / "README.md").read_text("utf-8").splitlines() if line.startswith(f"| {row}"))
    return 1.05 * float(line.split("|")[-2]) + 0.01


@pytest.mark.parametrize("variant", VARIANTS)
def test_one_coat_agrees(variant, write):
    use(variant)
    rng = np.random.default_rng(1)
    paths = [write(random_material(rng, 1, least_ior=0.4), f"{number}.toml") for number in range(8)]
    for route, limit in (("coat", 0.01), ("collapsed", published("One coat, against the fit"))):
        errors = [compare(path, "--route", route) for path in paths]
        print(f"one coat, {route}: mean {np.mean(errors):.2f}%, worst {max(errors):.2f}%")
        assert max(errors) < limit


@pytest.mark.parametrize(("variant", "coats"), [("scalar_rgb", 2), ("llvm_ad_rgb", 3), ("llvm_ad_rgb", 4)])
def test_plain_stacks_agree(variant, coats, write):
    use(variant)
    rng = np.random.default_rng(coats)
    errors = [compare(write(random_material(rng, coats))) for _ in range(8)]
    print(f"{coats} coats: mean {np.mean(errors):.2f}%, worst {max(errors):.2f}%")
    assert max(errors) < published("Two")


#: What each has in its base and in its coats.
TABULATED = {
    "one partial coat": ({}, [{"weight": 0.6}]),
    "a partial top coat": ({}, [{"weight": 0.6}, {}]),
    "a colour, and a partial relative coat": (
        {"albedo": None, "color": 0.3},
        [{}, {"weight": 0.8, "relative": "true"}],
    ),
    "metal under a coat": ({"metallic": 0.7}, [{}, {}]),
    "textured metal under a partial coat": ({"metallic": 1, "albedo": '{ texture = "a.png" }'}, [{"weight": 0.5}, {}]),
    "a textured index": ({}, [{}, {"ior": textured(1.3, 1.9)}]),
    "a textured weight, roughness and tint": (
        {},
        [{"weight": textured(0, 1)}, {"alpha": textured(0.02, 0.4, "g"), "transmittance": textured(0.4, 1, "b")}],
    ),
}


@pytest.mark.parametrize("kind", TABULATED)
def test_other_stacks_agree(kind, write):
    (base, changes), rng, errors = TABULATED[kind], np.random.default_rng(5), []
    for variant in [*VARIANTS, VARIANTS[1]]:
        use(variant)
        errors.append(compare(write(random_material(rng, len(changes), base=base, changes=changes))))
    print(f"{kind}: mean {np.mean(errors):.2f}%, worst {max(errors):.2f}%")
    assert max(errors) < published("Textured" if "textured" in kind else "Metal" if "metal" in kind else "Partial")


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_stack_that_no_table_holds_agrees(variant, write):
    use(variant)
    changes = [{"ior": textured(1.2, 1.5), "weight": 0.6}, {"ior": textured(1.5, 2, "g")}]
    assert compare(write(random_material(np.random.default_rng(6), 2, base={"metallic": 0.5}, changes=changes))) < 0.5


#: Each file, and its lower coat's index.
HARD = {
    "partial": (STACK.replace("ior = 1.45", "ior = 1.45\nweight = 0.6"), 1.9),
    "metal under a coat": (STACK.replace("[base]", "[base]\nmetallic = 0.7"), 1.9),
    "colour and relative index": (
        STACK.replace("albedo", "color").replace("ior = 1.9", "ior = 1.2\nrelative = true\nweight = 0.8"),
        1.2,
    ),
}


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("kind", HARD)
def test_coats_that_combine_at_each_point_agree_with_that_route(variant, kind, write):
    """Two textures of the index take it, even if they are flat."""
    use(variant)
    (text, lower), rows = HARD[kind], angles(200)
    ior, ior_2 = ({"type": "checkerboard", "color0": own, "color1": own} for own in (1.45, lower))
    ours = brdf(load(filename=write(text), ior=ior, ior_2=ior_2), rows)
    assert error(ours, from_viewer(rows, "--material", write(text), "--route", "stack")) < 0.1


def test_a_table_follows_a_texture_that_changes():
    def alphas(value):
        return mi.TensorXf(np.full((2, 2, 1), value, dtype=np.float32))

    bsdf, rows = load(ior_2=2.0, alpha_2={"type": "bitmap", "data": alphas(0.05), "raw": True}), angles(50)
    parameters = mi.traverse(bsdf)
    parameters["alpha_2.data"] = alphas(0.5)
    parameters.update()
    assert error(brdf(bsdf, rows), brdf(load(ior_2=2.0, alpha_2=0.5, weight_2=0.9999), rows)) < 0.3


@pytest.mark.parametrize(
    "text",
    [
        "[base]\nmetallic = 0.5\nalbedo = '#d08040'\n[[coat]]\nroughness = 0.5",
        "[base]\ncolor = [0.5, 0.3, 0.1]\n[[coat]]\ntransmittance = 0.8\nthickness = 2",
        "[base]\ncolor = 0.4\ncolor_under = [{ ior = 1.3, weight = 0.5 }, { ior = 1.6 }]\n[coat]\ntransmittance = 0.8",
        "[[coat]]\nmuted = true\nior = 3\n[[coat]]\nweight = 0\n[[coat]]\nalpha = 0.3",
        "[base]\ncolor = 0.4\ngltf_color = true\n[[coat]]\nroughness = 0.5",
        "[base]\ncolor = 0.4\ngltf_color = true\ncolor_under = [{ ior = 1.6 }]\n[coat]\ntransmittance = 0.8",
        "[[coat]]\nmuted = true",
    ],
)
def test_every_form_of_a_file_agrees(text, write):
    assert compare(write(text), "--route", "coat") < 0.1


def test_textures_are_read_as_the_viewer_reads_them(write):
    placed = 'texture = "a.png", offset = [0.1, -0.2], rotation = 0.4, scale = [1.3, 0.8]'
    text = f"""[base]\nalbedo = {{ {placed} }}\n[[coat]]\nior = {{ {placed}, channel = "g" }}
        roughness = {{ {placed}, channel = "b", range = [0.2, 0.6] }}
        transmittance = {{ {placed}, range = [0.5, [1, 0.9, 0.8]] }}"""
    assert compare(write(text)) < 0.5


def test_properties_say_what_a_file_does_and_take_its_place(write):
    rows, tint = angles(50), {"type": "rgb", "value": [0.9, 0.7, 0.5]}
    inline = load(albedo=[0.7, 0.6, 0.85], ior=1.45, alpha=0.08, ior_2=1.9, roughness_2=0.5, transmittance_2=tint)
    assert error(brdf(inline, rows), brdf(load(filename=write(STACK)), rows)) < 1e-3
    changed = brdf(load(filename=write(STACK), roughness=0.6, albedo=0.2, scattering="single"), rows)
    options = ("--alpha", 0.36, "--albedo", 0.2, "--scattering", "single")
    assert error(changed, from_viewer(rows, "--material", write(STACK), *options)) < 1


def test_a_converted_file_gives_its_baked_glaze(write, tmp_path):
    text = '[base]\nalbedo = { pattern = "mottle", range = [0.1, 0.9], scale = 0.1 }\n[[coat]]\ntransmittance = 0.7'
    celadon("convert", "--shape", "tile", "--material", write(text), "-o", tmp_path / "a.glb")
    view = ("--shape", "tile", "--ortho", 2, "--eye", "0,0,5", "--target", "0,0,0", "--size", "72x72", "--env", "none")
    celadon("render", *view, "--material", write(text), "--sun", "0.6,0,0.8", "-o", tmp_path / "a.exr")
    truth = np.array(mi.Bitmap(str(tmp_path / "a.exr")))[4::9, 4::9, :3]
    bsdf, row = load(filename=str(tmp_path / "a.glb")), np.array([[0.8, 1.0, 0.0]])
    ours = [[0.8 * brdf(bsdf, row, ((x + 0.5) / 8, (y + 0.5) / 8))[0] for x in range(8)] for y in range(8)]
    assert np.ptp(truth) > 0.1 * truth.mean()
    assert error(np.array(ours), truth) < 1


#: The same, by the README's rows.
FINISHED = {
    "Haze": ({"albedo": None, "color": 0.4}, [{"haze": [1, 2, 4], "haze_g": 0.6, "thickness": textured(0.1, 2)}]),
    "Haze over": ({"metallic": 0.6}, [{"haze": textured(0, 3), "haze_g": 0.3}, {}]),
    "Anisotropy": (
        {"metallic": 0.5},
        [{"anisotropy": 0.4, "weight": 0.7}, {"anisotropy": 0.7, "anisotropy_rotation": 1}],
    ),
    "Films": (
        {"metallic": 0.5},
        [{"film_thickness": textured(200, 500), "film_ior": 2}, {"film_thickness": 300, "film_ior": 2.6}],
    ),
}


@pytest.mark.parametrize("kind", FINISHED)
def test_finishes_agree(kind, write):
    (base, changes), rng, errors = FINISHED[kind], np.random.default_rng(7), []
    for variant in VARIANTS:
        use(variant)
        errors.append(compare(write(random_material(rng, len(changes), base=base, changes=changes))))
    print(f"{kind}: mean {np.mean(errors):.2f}%, worst {max(errors):.2f}%")
    assert max(errors) < published(kind)
