"""Calling a user's generator, and checking what it returns."""

from typing import Any

import numpy as np
from scipy import sparse

from ....datasets import MatrixFileError, System, UnavailableError
from ....datasets._formats.memory import MemoryLimit
from ....datasets._system import as_columns, assemble
from ..messages import CaseError
from ..sources import OwnGenerated
from ..user_digest import user_digest
from .importing import user_function


def generate_own(source: OwnGenerated, max_bytes: int) -> System:
    name = source.code.function
    if user_digest(source.code) != source.code_digest:
        raise UnavailableError(f"the source of {name} has changed since the run started")
    returned = user_function(source.code)(*source.arguments, **source.parameters)
    is_system = isinstance(returned, System) or (isinstance(returned, tuple) and len(returned) == 2)
    given = System(*returned) if is_system else System(returned)
    limit = MemoryLimit.of(max_bytes)
    try:
        parts = {"A": given.matrix, "lo": given.lower, "hi": given.upper}
        system = assemble(
            {k: _array(v) for k, v in parts.items() if v is not None or k == "A"}, limit
        )
        rows = system.matrix.shape[0]
        b = None if given.b is None else as_columns(_array(given.b), rows, limit, all_columns=True)
    except (MatrixFileError, ValueError) as error:
        raise CaseError("error", f"{name} must return A or (A, b), with entries: {error}") from None
    if b is not None and b.shape != (rows,):
        raise CaseError("error", f"{name} returned a b of shape {b.shape} for {rows:,} rows")
    entries = system.matrix.data if sparse.issparse(system.matrix) else system.matrix
    if not (np.isfinite(entries).all() and (b is None or np.isfinite(b).all())):
        raise CaseError("error", f"{name} returned NaN or inf, where every entry must be finite")
    return system._replace(b=b)


def _array(values: Any) -> Any:
    """A copy of a sparse matrix, which is about to be tidied in place and may be a cached one."""
    if sparse.issparse(values):
        return sparse.csr_array(values, copy=True)
    return (
        np.asarray(values) if isinstance(values, list) or hasattr(values, "__array__") else values
    )
