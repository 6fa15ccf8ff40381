"""Names for what the variant decides: in a scalar one a ``Real`` is a float, and in the others a Dr.Jit array."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Real: TypeAlias = Any
Mask: TypeAlias = Any
Vector: TypeAlias = Any
#: A value for each colour channel, or for each wavelength.
Spectrum: TypeAlias = Any
#: What is worked out once, outside the renderer.
Array: TypeAlias = NDArray[np.floating[Any]]
#: Red, green and blue that can key a cache.
Color: TypeAlias = tuple[float, ...]
