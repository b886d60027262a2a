"""The memory that a case needs beyond an idle worker's, told before its matrix is loaded.

An index does not show the pattern, so the estimate is for the one that takes the most. It leaves
out what only the values decide: factors, and the scaled copy of A on which a best fit is tested.
"""

from typing import NamedTuple

from ...datasets._formats.memory import sparse_bytes
from ...solvers._toolkit import storage_bytes
from .._config import registry
from .messages import CaseError
from .solver import Solver
from .sources import Collected, MatrixSize, MatrixSource

_ANY_CASE = 40e6  # the reader's buffers, late imports, and what the allocator keeps back
# In bytes for each complex entry: the peaks while the real form is stacked, and taken apart again.
_TO_REAL_FORM, _FROM_REAL_FORM = 124, 90
_JUDGING_VECTORS = 11


class _Footprint(NamedTuple):
    """What a method holds at its peak, beside A. Its vectors include b and a second round's."""

    vectors: float
    has_storage: bool = True  # it runs on our kernels
    transposed: bool = True
    entry_bytes: int = 0  # of further copies of A, or of its values


_FOOTPRINTS = {
    registry.CTA: _Footprint(16),
    registry.TA: _Footprint(19),
    registry.TA_MIN_NORM: _Footprint(20),
    registry.HYBRID: _Footprint(19),
    registry.SOLVE: _Footprint(26, entry_bytes=8),
    registry.FEASIBLE: _Footprint(44, entry_bytes=40),
    registry.GMRES: _Footprint(17, transposed=False),
    registry.SCIPY_GMRES: _Footprint(16, has_storage=False),
    registry.SCIPY_LSQR: _Footprint(19, has_storage=False),
    registry.SCIPY_LSMR: _Footprint(17, has_storage=False),
    registry.SCIPY_MINRES: _Footprint(21, has_storage=False),
    registry.SCIPY_CG: _Footprint(15, has_storage=False),
    registry.SCIPY_BICGSTAB: _Footprint(18, has_storage=False),
}
# Another library, like a user's solver, is sure only to get a copy of A.
_COPYING = _Footprint(4, has_storage=False, entry_bytes=12)
# What an option adds: vectors, and bytes for each entry.
_EQUILIBRATION, _PRECONDITIONER = (10, 8), (4, 0)
_OPTIONS = {
    ("h", "a"): (3, 0),
    ("enhanced", True): (5, 0),
    ("convex_combination", True): (8, 0),
    ("min_norm", True): (4, 13),
}


def needed_bytes(source: MatrixSource, solver: Solver | None = None) -> int:
    """What loading the matrix and running the solver on it needs, or loading alone.

    For factorisations and users' code it is the part that is certain.
    """
    size = source.size
    if size.nnz == size.rows * size.cols and not isinstance(source, Collected):
        return int(_ANY_CASE + 16 * size.nnz)  # an array, and a copy while it is made or scaled
    loading = _loading(size, isinstance(source, Collected) and source.entry.symmetric)
    return int(_ANY_CASE + max(loading, _solving(size, solver) if solver else 0))


def refusal(source: MatrixSource, solver: Solver | None, max_bytes: int) -> CaseError | None:
    """Why a case is not worth a download, if the collection's index shows that it cannot fit."""
    if not isinstance(source, Collected) or (needed := needed_bytes(source, solver)) <= max_bytes:
        return None
    return CaseError(
        "unavailable",
        f"needs {needed / 1e9:.3g} GB, which is over the memory limit of {max_bytes / 1e9:.3g} GB: "
        "raise limits.memory_gb",
    )


def _loading(size: MatrixSize, is_symmetric: bool) -> int:
    """No index says whether a file holds one triangle, as a skew-symmetric matrix's may too."""
    shape, value_bytes = (size.rows, size.cols), 16 if size.is_complex else 8
    whole = sparse_bytes(shape, max(size.nnz, size.lines), value_bytes)
    if size.rows != size.cols:
        return whole
    lines = size.lines if is_symmetric else (size.lines + min(size.rows, size.lines)) // 2
    return max(whole, sparse_bytes(shape, lines, value_bytes, is_triangle=True))


def _solving(size: MatrixSize, solver: Solver) -> float:
    twice = 2 if size.is_complex else 1  # as long each way, in real form
    rows, entries = twice * size.rows, twice**2 * size.nnz
    # A method has vectors of both lengths, but up to three in four may be of either.
    vector = twice * (6 * max(size.rows, size.cols) + 2 * min(size.rows, size.cols))
    index = 4 if entries < 2**31 else 8
    matrix = (8 + index) * entries + index * rows

    footprint = _footprint(solver)
    work = footprint.vectors * vector + footprint.entry_bytes * entries
    if footprint.has_storage:
        work += storage_bytes(entries, transposed=footprint.transposed, threads=solver.threads)
    work = max(work, _JUDGING_VECTORS * vector)
    if not size.is_complex:
        return matrix + work
    as_read = (16 + index) * size.nnz + index * size.rows
    takes_complex = solver.built_in is not None and solver.built_in.takes_complex
    if takes_complex and not footprint.has_storage:
        work += _FROM_REAL_FORM * size.nnz
    peak = max(matrix + work, _TO_REAL_FORM * size.nnz + _JUDGING_VECTORS * vector)
    # Equilibration hands such a method a complex matrix, whose real form is then made again.
    if takes_complex and solver.equilibrate:
        peak += _FROM_REAL_FORM * size.nnz
    return as_read + peak


def _footprint(solver: Solver) -> _Footprint:
    footprint, added = _COPYING, [_EQUILIBRATION] * solver.equilibrate
    if solver.built_in and solver.built_in in _FOOTPRINTS:
        footprint, options = _FOOTPRINTS[solver.built_in], solver.built_in.defaults | solver.options
        added += [more for (name, value), more in _OPTIONS.items() if options.get(name) == value]
        added += [_PRECONDITIONER] * solver.has_setup + [(options.get("restart", 0), 0)]
        if options.get("h") == "a":
            footprint = footprint._replace(transposed=False)
    return footprint._replace(
        vectors=footprint.vectors + sum(vectors for vectors, _ in added),
        entry_bytes=footprint.entry_bytes + sum(entry_bytes for _, entry_bytes in added),
    )
