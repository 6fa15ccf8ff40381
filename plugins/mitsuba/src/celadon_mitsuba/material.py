"""A material as plain data, and what its keys may be. ``docs/materials.md`` explains them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from .arrays import Array
from .gltf_color import diffuse_share
from .solver.mixture import PartialCoat, coverings

MOST_COATS = 4
#: Each input's default, least and greatest value.
INPUTS = {
    "albedo": (0.5, 0.0, 1.0),
    "metallic": (0.0, 0.0, 1.0),
    "ior": (1.5, 0.25, 4.0),
    "alpha": (0.1, 0.0, 1.0),
    "transmittance": (1.0, 0.0, 1.0),
    "thickness": (1.0, 0.0, 100.0),
    "weight": (1.0, 0.0, 1.0),
}
BASE_INPUTS = ("albedo", "metallic", "normal")
COAT_INPUTS = ("ior", "alpha", "transmittance", "thickness", "weight", "normal")
COLORS = ("albedo", "transmittance")
#: The key that gives an input in its other form.
OTHER_KEYS = {"albedo": "color", "alpha": "roughness"}


def plain_coat(values: Mapping[str, Array], perceptual: bool, relative: bool) -> PartialCoat:
    """From three channels of each of a coat's inputs but its normal."""
    ior, alpha, weight = (float(values[name][0]) for name in ("ior", "alpha", "weight"))
    transmittance = tuple((values["transmittance"] ** values["thickness"]).tolist())
    return PartialCoat(ior, alpha * alpha if perceptual else alpha, transmittance, weight, relative)


@dataclass
class Picture:
    """An input's own values, by row, column and channel. A normal's run from 0 to 1."""

    texels: Array
    #: From the mesh's coordinates to the picture's.
    transform: Array
    wrap: str
    nearest: bool
    #: The least and the most that its file lets it be.
    ends: tuple[float, float]


@dataclass
class Layer:
    """The base, or one coat. An input that is absent has its default."""

    inputs: dict[str, Array | Picture] = field(default_factory=dict)
    #: Whether ``albedo`` is the colour to appear, or ``alpha`` the square root of α.
    other_form: bool = False
    relative: bool = False

    def mean(self, name: str) -> Array:
        """Three times over, for a number."""
        value = self.inputs.get(name, np.array(INPUTS[name][0]))
        return np.broadcast_to(value.texels.mean((0, 1)) if isinstance(value, Picture) else value, 3).astype(float)

    def plain(self) -> PartialCoat:
        """This coat with its textures at their means."""
        return plain_coat({name: self.mean(name) for name in COAT_INPUTS[:-1]}, self.other_form, self.relative)


@dataclass
class Material:
    base: Layer = field(default_factory=Layer)
    coats: list[Layer] = field(default_factory=lambda: [Layer()])
    multiple: bool = True
    #: T̄01 T̄10 and R̄10 of the coats that its colour appears under, if those are not its own.
    coloring: Array | None = None
    #: Whether its colour is glTF's base colour. A ``coloring`` allows for that already.
    gltf_color: bool = False


def coloring_under(coats: list[Layer], multiple: bool, gltf_color: bool) -> Array:
    """T̄01 T̄10 and R̄10 of these coats. One that covers a part counts by that part."""
    plain = [coat.plain() for coat in coats]
    share = float(diffuse_share(plain)) if gltf_color else 1.0
    ways = coverings(plain, multiple)
    return np.asarray(
        sum(chance * np.array([own.entered * own.escaped / share, own.returned]) for chance, _, own in ways)
    )
