"""Which storages the loops get for a sparse matrix and its transpose.

A small matrix is copied as often as that speeds its products. A large one is copied once at most.
"""

from functools import cached_property

import numpy as np

from .._kernels.banded import as_banded
from .._kernels.csr import Csr, transpose
from .._kernels.in_place import CsrColumns, CsrRows, in_place
from .._kernels.operator import Storage
from .._kernels.sliced import as_sliced
from .._kernels.structure import is_scattered, is_sparse_symmetric
from .._kernels.threads import is_alone
from .._kernels.tiled import as_tiled

_LARGE = 4_000_000  # entries, whose copy of 50 MB is past the caches
# With fewer entries for each row and column, the vectors take as much memory as A does, and a
# copy gains little: there is not enough in a tile or a slice to use again.
_WORTH_A_COPY = 5.0
# Stored values per nonzero. Past the first, indices are cheaper than zeros, and past the second
# the diagonals are larger than any other copy.
_MOST_FILL, _MOST_FILL_IF_LARGE = 2.0, 1.5
_COPY_BYTES = 12.5  # for each entry: its value, its index, and the usual padding of slices


def storage_bytes(entries: int, *, transposed: bool, threads: int) -> float:
    """The most that making the storages takes, whatever the pattern."""
    if entries >= _LARGE:
        return entries * _COPY_BYTES * (2 if transposed and threads > 1 else 1)
    # The slices of Aᵀ are made from its CSR form.
    return entries * (3 * _COPY_BYTES if transposed else 8 * _MOST_FILL)


class SparseStorages:
    """Makes each storage when it is first asked for, and keeps it."""

    def __init__(self, A: Csr) -> None:
        self._A, self._is_large = A, len(A.values) >= _LARGE
        self._is_copied = len(A.values) >= _WORTH_A_COPY * (A.rows + A.columns)

    def pair(self, transposed: bool) -> tuple[Storage, Storage]:
        """A and Aᵀ, for the threads now at work. Without `transposed`, Aᵀ is not to be used."""
        if self._shared:
            return self._shared
        if not transposed or self._equals_transpose:
            return self._forward, self._forward
        if self._is_large and is_alone():
            return self._forward, CsrColumns(self._in_place)
        return self._forward, self._stored_transpose

    @cached_property
    def _shared(self) -> tuple[Storage, Storage] | None:
        """A copy that serves both, if one suits."""
        if not self._is_large:
            return as_banded(self._A, _MOST_FILL)
        if banded := as_banded(self._A, _MOST_FILL_IF_LARGE):
            return banded
        return as_tiled(self._A) if self._is_copied and is_scattered(self._A) else None

    @cached_property
    def _forward(self) -> Storage:
        return self._in_place if self._is_large and not self._is_copied else as_sliced(self._A)

    @cached_property
    def _in_place(self) -> CsrRows:
        return in_place(self._A)

    @cached_property
    def _stored_transpose(self) -> Storage:
        return (in_place if self._is_large else as_sliced)(transpose(self._A))

    @cached_property
    def _equals_transpose(self) -> bool:
        A = self._A
        # Rows that are said to have no size leave no allowance for rounding.
        return A.rows == A.columns and is_sparse_symmetric(A, np.zeros(A.rows), A.starts.copy())
