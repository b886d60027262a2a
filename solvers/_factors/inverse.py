"""The ways to factorise a square matrix."""

import dataclasses
import functools
import math
from collections.abc import Callable

import numpy as np
from scipy import sparse

from .._kernels.csr import Csr, make_csr, scale_entries
from .._kernels.graph import Fill, Graph, graph_of, places_in
from .._kernels.norms import largest_magnitude
from .._kernels.permute import bandwidths, permuted
from .._kernels.types import Indices, Vector
from .._kernels.weighted_matching import Matching, large_diagonal
from .._preconditioners.preconditioner import Preconditioner
from .._problem.stored import StoredMatrix
from .lapack import band_plans, band_work, dense_plans
from .orderings import cuthill_mckee, has_hubs
from .plan import Analysis, Gives, Plan, Prospect
from .sparse_lu import (
    Pivoting,
    least_work,
    lu_solves,
    mesh_work,
    ordering_analysis,
    separator_work,
    worst_bytes,
)

_MESH = 100  # a bound on bandwidth²/n, which is about 1 for a mesh in the plane and n^⅓ in space
_FEW_ENTRIES = 30_000  # whose factors cost little more than an analysis, and a second at worst
_FEW_ROWS = 2000  # among which even a full one costs little
_USUAL_FILL = 2  # their work, over that of factors without fill
_ALIKE, _MOST = 0.99, 0.9  # a modulus beside the pivots' 1, and a share of the entries
_MOST_GROWTH = 30  # of the entries, from A to AᵀA
_ROUNDED_ONE = 1 + 1e-8


def inverse_prospects(
    A: StoredMatrix, most_bytes: float, may_continue: Callable[[], bool], multigrid: list[Plan]
) -> list[Prospect]:
    """A matrix that suits multigrid is expected to fill in as a mesh does."""
    prospects: list[Prospect] = [*dense_plans(A)]
    if not isinstance(A.stored, Csr):
        return prospects
    n, entries = A.shape[0], A.entries
    pattern = _Pattern(A, A.stored, most_bytes, may_continue)
    least = mesh_work(n, entries) if multigrid else least_work(n, entries)
    multigrid_work = sum(plan.work_of_solve for plan in multigrid)
    as_given = np.arange(n, dtype=np.int32)
    return [
        *prospects,
        Analysis(
            Gives.INVERSE,
            5e4 + 2 * entries,
            band_work(A, entries / n / 2),
            lambda: [*band_plans(A, as_given)],
        ),
        Analysis(
            Gives.INVERSE,
            4e5 + 80 * n + 25 * entries,
            band_work(A, 0.7 * math.sqrt(n)),
            pattern.narrowed_band,
        ),
        Analysis(
            Gives.INVERSE, 4e5 + 30 * entries, least, lambda: pattern.sparse_factors(multigrid_work)
        ),
    ]


class _Pattern:
    """The analyses of a sparse matrix, which share its graph."""

    def __init__(
        self, A: StoredMatrix, csr: Csr, most_bytes: float, may_continue: Callable[[], bool]
    ) -> None:
        self._A, self._csr, self._most_bytes, self._may_continue = A, csr, most_bytes, may_continue

    def narrowed_band(self) -> list[Prospect]:
        return [] if self._band_places is None else [*band_plans(self._A, self._band_places)]

    def sparse_factors(self, multigrid_work: float) -> list[Prospect]:
        """For a structurally singular A, a plan that breaks down at once."""
        csr, n, entries = self._csr, self._A.shape[0], self._A.entries
        matching = self._unit_diagonal() or large_diagonal(csr, self._may_continue)
        if matching is None:
            return [Plan(Gives.INVERSE, 0.0, 0.0, 0.0, lambda: None)]
        pivot_rows = places_in(matching.column_of_row)
        B = _scaled(csr, matching.row_scale, matching.column_scale)
        is_moved = not np.array_equal(pivot_rows, identity := np.arange(n))
        # Where all entries are alike, as in a graph, the matching is arbitrary and pivots cancel.
        must_pivot = is_moved and float(np.mean(abs(B.values) > _ALIKE)) > _MOST
        factorise = functools.partial(_factorise, B, matching, pivot_rows, must_pivot)
        is_few = entries <= (_FEW_ENTRIES // 6 if must_pivot else _FEW_ENTRIES)
        if is_few and worst_bytes(n) <= self._most_bytes and (n <= _FEW_ROWS or not has_hubs(csr)):
            work = 5e5 + _USUAL_FILL * least_work(n, entries)
            return [Plan(Gives.INVERSE, work, 40 * n + 6 * entries, worst_bytes(n), factorise)]
        if must_pivot and (graph := _column_graph(csr)) is not None:
            return [ordering_analysis(graph, Gives.INVERSE, factorise, self._most_bytes)]
        factorise = functools.partial(_factorise, B, matching, pivot_rows, False)
        graph = graph_of(permuted(csr, pivot_rows, identity)) if is_moved else self._graph
        ordering = ordering_analysis(
            graph, Gives.INVERSE, factorise, self._most_bytes, self._is_mesh
        )
        if multigrid_work and self._is_mesh():
            # In space even the ordering is dear. But a tree has a wide band and no fill, so this
            # guess may only put multigrid first.
            hope = min(separator_work(self._bandwidth), multigrid_work)
            return [dataclasses.replace(ordering, least_after=max(ordering.least_after, hope))]
        return [ordering]

    @functools.cached_property
    def _graph(self) -> Graph:
        return graph_of(self._csr)

    @functools.cached_property
    def _band_places(self) -> Indices | None:
        order = cuthill_mckee(self._graph)
        return None if order is None else places_in(order)

    @functools.cached_property
    def _bandwidth(self) -> float:
        places = self._band_places
        return math.inf if places is None else float(max(bandwidths(self._csr, places)))

    def _is_mesh(self) -> bool:
        return self._bandwidth**2 <= _MESH * self._A.shape[0]

    def _unit_diagonal(self) -> Matching | None:
        """The best matching of a definite matrix is its diagonal, which saves the search."""
        if not self._A.sign_if_definite:
            return None
        scale = abs(self._A.diagonal) ** -0.5
        is_best = largest_magnitude(_scaled(self._csr, scale, scale).values) <= _ROUNDED_ONE
        return Matching(np.arange(len(scale)), scale, scale) if is_best else None


def _column_graph(A: Csr) -> Graph | None:
    """That of AᵀA, whose fill bounds that of any exchanges of rows, unless it is far larger."""
    lengths = np.diff(A.starts).astype(np.float64)
    if lengths @ lengths > _MOST_GROWTH * len(A.values):
        return None
    pattern = sparse.csr_array((np.ones(len(A.values)), A.indices, A.starts), (A.rows, A.rows))
    return graph_of(make_csr((pattern.T @ pattern).tocsr()))


def _factorise(
    B: Csr, matching: Matching, pivot_rows: Indices, must_pivot: bool, fill: Fill | None = None
) -> Preconditioner | None:
    _, row_scale, column_scale = matching
    solves = lu_solves(B, pivot_rows, fill, Pivoting.PARTIAL if must_pivot else Pivoting.SELDOM)
    if solves is None:
        return None
    solve, solve_transposed = solves
    return Preconditioner(
        "sparse LU",
        (B.rows, B.rows),
        lambda r: column_scale * solve(row_scale * r),
        lambda v: row_scale * solve_transposed(column_scale * v),
    )


def _scaled(A: Csr, row_scale: Vector, column_scale: Vector) -> Csr:
    values = np.empty(len(A.values))
    scale_entries(A, row_scale, column_scale, values)
    return A._replace(values=values)
