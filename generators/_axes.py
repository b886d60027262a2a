"""Operators on a square or cubic grid, as Kronecker products of one factor for each axis.

The axes are x, y and z, and the last runs fastest through the unknowns.
"""

import math
from collections.abc import Iterable, Mapping
from functools import partial, reduce
from typing import Literal

from scipy import sparse

Dimension = Literal[2, 3]


def side(n: float, dim: int = 2) -> int:
    """The points along each axis of a grid that has about n."""
    return round(math.pow(n, 1 / dim))


def kronecker(factors: Iterable[sparse.csr_array]) -> sparse.csr_array:
    return reduce(partial(sparse.kron, format="csr"), factors)


def along(
    factors: Mapping[int, sparse.csr_array], dim: int, rest: sparse.csr_array
) -> sparse.csr_array:
    """The operator that acts by `factors` along their axes, and by `rest` along each other."""
    return kronecker(factors.get(axis, rest) for axis in range(dim))
