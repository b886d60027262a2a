"""From one level of algebraic multigrid to the next, by PyAMG's splittings and aggregates.

Matrices are CSR arrays with 32-bit indices, and a diagonal that is mostly positive.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

_MOSTLY_NEGATIVE = 0.25  # the positive entries off the diagonal, by mass, over the negative ones
_STRONG = 0.25  # the share of a row's largest entry, as in Ruge and Stüben
_SHORT_ROWS = 40  # entries, as on the coarse levels of a grid in the plane
_BLOCK_SIZES = (2, 3, 6)  # of bodies in the plane and in space, and of shells
_FAR_FEWER = 0.85
_SAMPLED_ROWS = 600
_DAMPING = 4 / 3


class Transfer(NamedTuple):
    restriction: Any
    prolongation: Any


Coarsening = Callable[[Any], Transfer]


def choose_coarsening(A: Any, is_symmetric: bool) -> Coarsening:
    if is_like_diffusion(A):
        return _classical
    size = block_size(A)
    return lambda level: _by_aggregation(level, size, is_symmetric)


def is_like_diffusion(A: Any) -> bool:
    """Whether A is nearly an M-matrix, for which classical coarsening is made."""
    if A.dtype.kind == "c":
        return False
    diagonal, total = A.diagonal(), A.data.sum()
    positive = np.maximum(A.data, 0).sum()
    return bool(positive - np.maximum(diagonal, 0).sum() <= _MOSTLY_NEGATIVE * (positive - total))


def _classical(A: Any) -> Transfer:
    from pyamg.classical.interpolate import direct_interpolation
    from pyamg.classical.split import RS
    from pyamg.strength import classical_strength_of_connection

    strong = classical_strength_of_connection(A, _STRONG)
    # The second pass is what makes it robust, but on long rows it fills the coarse levels.
    splitting = RS(strong, second_pass=A.nnz <= _SHORT_ROWS * A.shape[0])
    prolongation = direct_interpolation(A, strong, splitting)
    return Transfer(prolongation.T.tocsr(), prolongation)


def block_size(A: Any) -> int:
    """The unknowns at a node, if they stand together, as the pattern of the middle rows shows.

    A row of a node then meets fewer blocks than it has entries. In a scalar problem each neighbour
    of a row lies in a block of its own, or nearly.
    """
    n = A.shape[0]
    first = max(n // 2 - _SAMPLED_ROWS, 0) // _BLOCK_SIZES[-1] * _BLOCK_SIZES[-1]
    rows = A[first : first + _SAMPLED_ROWS]
    best, fewest = 1, rows.nnz
    for size in _BLOCK_SIZES:
        if n % size == 0:
            met = size * len(rows.tobsr((size, size)).indices)
            best, fewest = (size, met) if met < _FAR_FEWER * fewest else (best, fewest)
    return best


def _by_aggregation(A: Any, size: int, is_symmetric: bool) -> Transfer:
    """Smoothed aggregation, in which each unknown of a node is constant over an aggregate."""
    from pyamg.aggregation.aggregate import standard_aggregation

    blocks = A.tobsr((size, size)) if size > 1 else A
    nodes = A.shape[0] // size
    graph = sparse.csr_array(
        (np.ones(len(blocks.indices)), blocks.indices, blocks.indptr), (nodes, nodes)
    )
    aggregates, _ = standard_aggregation(graph)
    tentative = sparse.kron(aggregates, sparse.eye_array(size), format="csr")
    prolongation = _smoothed(A, tentative)
    left = prolongation if is_symmetric else _smoothed(A.conj().T.tocsr(), tentative)
    return Transfer(left.conj().T.tocsr(), prolongation)


def _smoothed(A: Any, tentative: Any) -> Any:
    """A step of Jacobi. Gershgorin's weights stand in for a spectral radius."""
    sums = abs(A) @ np.ones(A.shape[0])
    weights = _DAMPING * np.sign(A.diagonal()).conj() / np.where(sums > 0, sums, 1.0)
    return (tentative - sparse.diags_array(weights) @ (A @ tentative)).tocsr()
