"""Aliases for types that depend on the variant: a ``Real`` is a float in a scalar one, and a Dr.Jit array otherwise."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Real: TypeAlias = Any
Mask: TypeAlias = Any
Vector: TypeAlias = Any
#: A value for each colour channel, or for each wavelength.
Spectrum: TypeAlias = Any
#: Data that is computed once, outside the render kernel.
Array: TypeAlias = NDArray[np.floating[Any]]
