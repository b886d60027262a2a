"""The memory that a case needs beyond an idle worker's, told before its matrix is loaded."""

from ...datasets._formats.memory import sparse_bytes
from .messages import CaseError
from .solver import Solver
from .sources import Collected, MatrixSource

_ENTRIES_PER_ROW = 5  # where only the entries are known
_VECTORS = 16


def needed_bytes(source: MatrixSource, solver: Solver | None = None) -> int:
    """What loading the matrix and running the solver on it needs, or loading alone.

    For factorisations and users' code it is the part that is certain.
    """
    if isinstance(source, Collected):
        entry = source.entry
        shape, nnz, is_complex = (entry.rows, entry.cols), entry.nnz, entry.field == "complex"
    else:
        nnz, is_complex = source.entries, False
        shape = (nnz // _ENTRIES_PER_ROW,) * 2
    loading = sparse_bytes(shape, nnz, 16 if is_complex else 8)
    if solver is None:
        return loading
    copies = 3 if solver.built_in and not solver.method.startswith("scipy") else 1
    solving = 12 * nnz * (copies + solver.equilibrate) + 4 * _VECTORS * sum(shape)
    return max(loading, solving * (4 if is_complex else 1))


def refusal(source: MatrixSource, solver: Solver | None, max_bytes: int) -> CaseError | None:
    """Why a case is not worth a download, if the collection's index shows that it cannot fit."""
    if not isinstance(source, Collected) or (needed := needed_bytes(source, solver)) <= max_bytes:
        return None
    return CaseError(
        "unavailable",
        f"needs {needed / 1e9:.3g} GB, which is over the memory limit of {max_bytes / 1e9:.3g} GB: "
        "raise limits.memory_gb",
    )
