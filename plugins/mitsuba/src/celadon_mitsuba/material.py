"""A material as plain data. ``docs/materials.md`` explains its keys."""

from dataclasses import dataclass, field

import numpy as np

from .arrays import Array
from .generated import COAT_INPUTS, INPUTS, VECTORS
from .gltf_color import diffuse_share
from .solver import solve
from .surface import Coat


@dataclass
class Picture:
    """An input's values as an image, by row, column and channel. A normal's are encoded from 0 to 1."""

    texels: Array
    #: The transform from the mesh's UVs to the image's.
    transform: Array
    wrap: str
    nearest: bool
    #: The least and greatest value that its range in the file allows.
    ends: tuple[float, float]


@dataclass
class Layer:
    """The base, or one coat. An input that is absent has its default."""

    inputs: dict[str, Array | Picture] = field(default_factory=dict)
    #: Whether ``albedo`` is the colour to appear, or ``alpha`` the square root of α.
    other_form: bool = False
    relative: bool = False

    def mean(self, name: str) -> Array:
        """An input's mean in three channels. A number is repeated in all three."""
        value = self.inputs.get(name, np.array(INPUTS[name][0]))
        return np.broadcast_to(value.texels.mean((0, 1)) if isinstance(value, Picture) else value, 3).astype(float)

    def described(self) -> dict[str, object]:
        """This coat as the solver takes it, with its textures at their means."""
        means = {name: {"mean": self.mean(name).tolist()} for name in COAT_INPUTS if name not in VECTORS}
        return {**means, "relative": self.relative, "perceptual": self.other_form}

    def interface(self) -> Coat:
        """This coat's interface alone, with its textures at their means."""
        ior, alpha, weight = (float(self.mean(name)[0]) for name in ("ior", "alpha", "weight"))
        return Coat(ior, self.relative, alpha * alpha if self.other_form else alpha, 0.0, weight, None)


@dataclass
class Material:
    base: Layer = field(default_factory=Layer)
    coats: list[Layer] = field(default_factory=lambda: [Layer()])
    multiple: bool = True
    #: T̄01 T̄10, R̄10 and the haze's colour of the coats that its colour appears under, if those are not its own.
    coloring: Array | None = None
    #: Whether its colour is glTF's base colour. A ``coloring`` allows for that already.
    gltf_color: bool = False


def coloring_under(coats: list[Layer], multiple: bool, gltf_color: bool) -> Array:
    """T̄01 T̄10, R̄10 and the haze's colour of these coats. A partial coat counts by its weight."""
    description = {"coats": [coat.described() for coat in coats], "scattering": "multiple" if multiple else "single"}
    round_trip, returned, haze = np.array(solve(description, "means")[0]["coloring"])
    share = float(diffuse_share([coat.interface() for coat in coats])) if gltf_color else 1.0
    return np.array([round_trip / share, returned, haze / share])
