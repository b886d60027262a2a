"""SuperLU in an order that is chosen first, so that its work and memory are known beforehand."""

import math
from collections.abc import Callable
from contextvars import ContextVar
from enum import Enum
from typing import Any

import numpy as np
from scipy import sparse

from .._kernels.csr import Csr, transpose
from .._kernels.graph import Fill, Graph, fill_of
from .._kernels.permute import permuted
from .._kernels.types import Indices, Vector
from .._preconditioners.preconditioner import Map, Preconditioner
from .._preconditioners.superlu import PlainFactors, superlu_factors
from .orderings import (
    approximate_minimum_degree,
    has_even_degrees,
    minimum_degree,
    nested_dissection,
)
from .plan import Analysis, Gives, Plan, Prospect

# An entry of L and its twin in U take 20 bytes, and SuperLU grows its arrays by copying them.
_BYTES_PER_ENTRY, _BYTES_PER_UNKNOWN = 30, 300
_PER_MULTIPLICATION = 0.45
_MOST_ENTRIES = 2**30  # SuperLU counts in 32 bits
_DISSECTION_GAIN = 3  # in the work of the factors, at best
_FEW_EDGES = 10_000  # too few for minimum degree to take long
_WIDE_COLUMNS = 100  # entries in a typical column, from which panels pay

FACTORS_OUTLIVE_CALL = ContextVar("factors_outlive_call", default=False)
"""Whether another thread may be the one to drop them."""


class Pivoting(Enum):
    """The share of the largest entry in its column, below which a pivot is given up.

    Each that is adds fill that the graph of A + Aᵀ does not foresee. The iteration that follows
    makes up for the digits that small pivots lose.
    """

    NEVER = 0.0
    SELDOM = 1e-6
    PARTIAL = 0.1


def ordering_analysis(
    graph: Graph,
    gives: Gives,
    factorise: Callable[[Fill], Preconditioner | None],
    most_bytes: float,
    is_mesh: Callable[[], bool] = lambda: False,
) -> Analysis:
    """Order by minimum degree, and then by dissection if those factors would be dear."""
    n, edges = len(graph.starts) - 1, len(graph.neighbours)
    most_entries = int(min(most_bytes / _BYTES_PER_ENTRY, _MOST_ENTRIES))

    def plans_in(order: Indices) -> list[Plan]:
        fill = fill_of(graph, order, most_entries)
        if fill is None:
            return []
        work = _work(n, fill.entries) + _PER_MULTIPLICATION * fill.multiplications
        size = _BYTES_PER_ENTRY * fill.entries + _BYTES_PER_UNKNOWN * n
        return [Plan(gives, work, 40 * n + 3 * fill.entries, size, lambda: factorise(fill))]

    def by_degree(order: Callable[[Graph], Indices]) -> list[Prospect]:
        plans = plans_in(order(graph))
        hope = (plans[0].work if plans else _work(n, most_entries)) / _DISSECTION_GAIN
        work = 6000 * n + 450 * edges
        return [*plans, Analysis(gives, work, hope, lambda: [*plans_in(nested_dissection(graph))])]

    if edges <= _FEW_EDGES or (has_even_degrees(graph) and is_mesh()):
        work, order = 3e5 + 500 * n + 80 * edges, minimum_degree
    else:
        work, order = 1500 * n + 300 * edges, approximate_minimum_degree
    return Analysis(gives, work, _work(n, n + edges), lambda: by_degree(order))


def least_work(n: int, entries: int) -> float:
    """Of ordering and factorising a matrix of this size that does not fill in."""
    return 300 * n + 50 * entries + _work(n, entries)


def mesh_work(n: int, entries: int) -> float:
    """Likewise on a mesh in the plane, by George's counts for nested dissection."""
    density = entries / (5 * n)  # beside a five-point stencil's
    fill = 0.4 * entries * math.log2(n)
    return (
        least_work(n, entries) + 60 * fill + _PER_MULTIPLICATION * 10 * math.pow(density * n, 1.5)
    )


def separator_work(bandwidth: float) -> float:
    """Of the last dense block alone, on a mesh whose narrowed band is as wide as a separator."""
    return _PER_MULTIPLICATION * bandwidth**3 / 3


def worst_bytes(n: int) -> float:
    """Of factors that fill in completely."""
    return n * (_BYTES_PER_ENTRY * n / 2 + _BYTES_PER_UNKNOWN)


def _work(n: int, entries: int) -> float:
    return 2e5 + 300 * n + 60 * entries


def lu_solves(
    A: Csr, pivot_rows: Indices, fill: Fill | None, pivoting: Pivoting
) -> tuple[Map, Map] | None:
    """Solves with A and with Aᵀ, on the pivots (pivot_rows[j], j). None if A is exactly singular.

    Without a `fill`, SuperLU finds an order itself.
    """
    columns = np.arange(A.rows) if fill is None else fill.order
    rows = pivot_rows[columns]
    is_wide = fill is not None and fill.multiplications > _WIDE_COLUMNS * fill.entries
    own_order = "COLAMD" if pivoting is Pivoting.PARTIAL else "MMD_AT_PLUS_A"
    by_columns = transpose(permuted(A, rows, columns))
    lu = superlu_factors(
        sparse.csc_array((by_columns.values, by_columns.indices, by_columns.starts), A[3:]),
        permc_spec=own_order if fill is None else "NATURAL",
        diag_pivot_thresh=pivoting.value,
        relax=1,
        panel_size=8 if is_wide else 1,
        options={"SymmetricMode": pivoting is not Pivoting.PARTIAL},
    )
    if lu is None:
        return None
    if FACTORS_OUTLIVE_CALL.get():
        lu = PlainFactors.of(lu)

    def solve(r: Vector, given: Indices, wanted: Indices, trans: str) -> Any:
        x = np.empty(r.shape)
        x[..., wanted] = lu.solve(r.take(given, axis=-1).T, trans).T
        return x

    return lambda r: solve(r, rows, columns, "N"), lambda v: solve(v, columns, rows, "T")
