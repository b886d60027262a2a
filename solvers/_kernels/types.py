"""Array types and constants of the arithmetic."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Vector: TypeAlias = NDArray[np.float64]
Table: TypeAlias = NDArray[np.float64]  # two-dimensional and C-ordered
Indices: TypeAlias = NDArray[np.integer[Any]]

EPS = float(np.finfo(np.float64).eps)
FULL = 0  # the order t that stands for a recurrence without restarts
UNLIMITED = 2**62  # a count that is never reached
