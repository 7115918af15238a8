"""Names for the array types in signatures."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# NumPy's stubs lose the element type in bincount, where and the like, so the names carry it.
Floats = NDArray[Any]
Ints = NDArray[Any]
Bools = NDArray[np.bool_]
Columns = dict[str, np.ndarray]
"""A tidy table."""

MARGIN = 48
"""Zeros on each side of a row that `sums.slide` runs along, so that its loops need no remainder."""
