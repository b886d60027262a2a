"""Matrices whose entries can be read: dense arrays and sparse matrices."""

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from .._kernels import norms, structure
from .._kernels.csr import Csr, make_csr, scale_entries, transpose, transposed_product
from .._kernels.dense import DenseColumns, DenseRows
from .._kernels.matching import structural_rank
from .._kernels.operator import Storage
from .._kernels.residual import (
    LANES,
    MOST_PARTS,
    dense_residual,
    exact_residual,
    sparse_residual,
    split_residuals,
)
from .._kernels.state import LoopState
from .._kernels.types import Table, Vector
from .._kernels.vectors import aligned_zeros, norm
from .matrix import Matrix
from .storages import SparseStorages

_TINY = 1e-140  # a magnitude whose square is about to underflow
_FEW_ENTRIES = 10_000  # to read in the time of one call of NumPy
_MAGNIFIER = 2.0**600
_SMALLEST_NORM = 1e-305  # whose reciprocal is finite
_DOUBT = 1e-6  # the share of ‖r‖ that its error may be
_BLOCK_DOUBT = 1e-4  # likewise, for a bound over n
_FEW_COLUMNS = 8  # too few to pay for splitting A


class StoredMatrix(Matrix):
    """A matrix whose entries can be read."""

    plain: Any  # an array or a CSR matrix
    stored: Csr | Table  # the same, as the set-up kernels read it

    def __init__(
        self, shape: tuple[int, int], entries: int, exponent: int, state: LoopState
    ) -> None:
        super().__init__(shape, entries, state)
        self.exponent = exponent
        self.row_squares, self.column_squares = np.empty(shape[0]), np.zeros(shape[1])
        add_squares: Any = (
            norms.sparse_squares if isinstance(self.stored, Csr) else norms.dense_squares
        )
        self.norm = add_squares(self.stored, self.row_squares, self.column_squares)

    @cached_property
    def row_norms(self) -> Vector:
        return self._norms(self.row_squares, axis=1)

    @cached_property
    def column_norms(self) -> Vector:
        return self._norms(self.column_squares, axis=0)

    @cached_property
    def unit_column_scale(self) -> Vector:
        return _reciprocals(self.column_norms)

    @cached_property
    def unit_row_scale(self) -> Vector:
        return _reciprocals(self.row_norms)

    @cached_property
    def row_norms_in_unit_columns(self) -> Vector:
        return self.with_unit_columns().row_norms

    @cached_property
    def diagonal(self) -> Vector:
        entries: Vector = self.plain.diagonal()
        return entries

    @cached_property
    def sign_if_definite(self) -> float:
        """For a symmetric A whose diagonal has one sign, that sign. Otherwise 0."""
        if not self.is_symmetric():
            return 0.0
        return 1.0 if self.diagonal.min() > 0 else -1.0 if self.diagonal.max() < 0 else 0.0

    def is_symmetric(self) -> bool:
        return self._is_symmetric

    @cached_property
    def _is_symmetric(self) -> bool:
        if self.shape[0] != self.shape[1]:
            return False
        if isinstance(stored := self.stored, Csr):
            return structure.is_sparse_symmetric(stored, self.row_squares, stored.starts.copy())
        return structure.is_dense_symmetric(stored, self.row_squares)

    def with_unit_columns(self) -> "StoredMatrix":
        return self.scaled(np.ones(self.shape[0]), self.unit_column_scale)

    def _may_underflow(self, squares: Vector) -> bool:
        values = self.stored.values if isinstance(self.stored, Csr) else self.stored.ravel()
        # The entries are read only if they are few, or some row or column looks empty.
        is_suspect = self.entries < _FEW_ENTRIES or squares.min() < _TINY**2
        return bool(is_suspect and norms.has_nonzero_below(values, _TINY))

    def _norms(self, squares: Vector, axis: int) -> Vector:
        roots: Vector = np.sqrt(squares)
        if self._may_underflow(squares):
            tiny = np.flatnonzero(squares < _TINY**2)
            magnified = _MAGNIFIER * (self.plain[tiny] if axis else self.plain[:, tiny])
            squared = magnified.power(2) if sparse.issparse(magnified) else magnified**2
            roots[tiny] = np.sqrt(np.ravel(squared.sum(axis))) / _MAGNIFIER
        return roots

    def spread_of(self, x: Vector) -> float:
        # The exit check is the peak of a solve's memory, so it makes no vector that it can spare.
        if self._are_column_squares_whole:
            squares = norms.weighted_squares(self.column_squares, np.ascontiguousarray(x))
            if _TINY < squares < math.inf:
                return math.sqrt(squares)
        return norm(self.column_norms * x) if x.any() else 0.0

    @cached_property
    def _are_column_squares_whole(self) -> bool:
        return not self._may_underflow(self.column_squares)

    def residual(self, b: Vector, x: Vector, tolerance: float) -> tuple[Vector, float]:
        """As in exact arithmetic: ‖r‖ has six digits at least, and is on the right side."""
        self.fields.products += 1
        b, x, r = _for_kernel(b), _for_kernel(x), np.empty(self.shape[0])
        if isinstance(stored := self.stored, Csr):
            doubt = sparse_residual(stored, b, x, r)
        else:
            doubt = dense_residual(stored, b, x, r, np.empty((3, LANES)))
        length = norm(r)
        if length < math.inf and doubt > min(_DOUBT * length, abs(length - tolerance)):
            csr = stored if isinstance(stored, Csr) else make_csr(sparse.csr_array(stored))
            exact_residual(csr, b, x, r, np.empty(MOST_PARTS))
            length = norm(r)
        return r, length

    def residuals(self, b: Table, x: Table, tolerances: Vector) -> Table:
        """The r of `residual`, for each row of b and x."""
        return np.array([self.residual(*row)[0] for row in zip(b, x, tolerances, strict=True)])

    def apply(self, v: Vector) -> Vector:
        product: Vector = self.plain @ v
        return product

    @cached_property
    def _plain_transposed(self) -> Any:
        return self.plain.T

    def apply_transposed(self, u: Vector) -> Vector:
        product: Vector = self._plain_transposed @ u
        return product

    def has_full_structural_rank(self, may_continue: Callable[[], bool]) -> bool:
        """Whether some permutation leaves no zero on the diagonal. False if time runs out."""
        if self.diagonal.all():
            return True
        return structural_rank(make_csr(sparse.csr_array(self.plain)), may_continue) == min(
            self.shape
        )

    @abstractmethod
    def scaled(self, row_scale: Vector, column_scale: Vector) -> "StoredMatrix":
        """diag(row_scale)·A·diag(column_scale), counted on the same state."""


def _for_kernel(vector: Vector) -> Vector:
    """Writable and contiguous, so that one compilation serves."""
    return vector if vector.flags.carray else vector.copy()


def _reciprocals(lengths: Vector) -> Vector:
    """The factors that bring these norms to 1. One that is 0, or all but underflows, gets 1."""
    return 1 / np.where(lengths > _SMALLEST_NORM, lengths, 1.0)


class DenseMatrix(StoredMatrix):
    def __init__(self, array: Table, exponent: int, state: LoopState) -> None:
        # One compilation for a read-only view serves writable arrays too, without a copy.
        self.plain = self.stored = array.view()
        self.stored.setflags(write=False)
        super().__init__((len(array), array.shape[1]), array.size, exponent, state)

    def residuals(self, b: Table, x: Table, tolerances: Vector) -> Table:
        """By three products of BLAS, wherever they leave no doubt."""
        if len(b) < _FEW_COLUMNS:
            return super().residuals(b, x, tolerances)
        r, doubts = split_residuals(self.plain, b, x)
        lengths, n = np.linalg.norm(r, axis=1), self.shape[1]
        # The side of the tolerance is proved. Digits are kept far better than the bound says.
        is_sure = doubts < np.minimum(n * _BLOCK_DOUBT * lengths, abs(lengths - tolerances))
        for j in np.flatnonzero(~is_sure):
            r[j] = self.residual(b[j], x[j], tolerances[j])[0]
        return r

    def transposed(self) -> Matrix:
        return DenseMatrix(np.ascontiguousarray(self.plain.T), 0, self.state)

    def scaled(self, row_scale: Vector, column_scale: Vector) -> StoredMatrix:
        array = np.multiply.outer(row_scale, column_scale)
        array *= self.plain
        return DenseMatrix(array, 0, self.state)

    def _layout(self, transposed: bool) -> tuple[Storage, Storage]:
        return DenseRows(self.plain, aligned_zeros(self.shape[1])), DenseColumns(self.plain)


class SparseMatrix(StoredMatrix):
    def __init__(self, csr: Csr, exponent: int, state: LoopState) -> None:
        self.csr = self.stored = csr
        super().__init__((csr.rows, csr.columns), len(csr.values), exponent, state)

    @cached_property
    def plain(self) -> Any:
        return sparse.csr_array((self.csr.values, self.csr.indices, self.csr.starts), self.shape)

    def transposed_times(self, u: Vector, divisor: float = 1.0) -> Vector:
        # SciPy takes longer to make a transposed view than a small product takes.
        self.fields.products += 1
        product = np.zeros(self.shape[1])
        transposed_product(self.csr, np.ascontiguousarray(u), divisor, product)
        return product

    def transposed(self) -> Matrix:
        return SparseMatrix(transpose(self.csr), 0, self.state)

    def scaled(self, row_scale: Vector, column_scale: Vector) -> StoredMatrix:
        values = np.empty(self.entries)
        scale_entries(self.csr, row_scale, column_scale, values)
        csr = Csr(self.csr.starts, self.csr.indices, values, *self.shape)
        return SparseMatrix(csr, 0, self.state)

    @cached_property
    def _storages(self) -> SparseStorages:
        return SparseStorages(self.csr)

    def _layout(self, transposed: bool) -> tuple[Storage, Storage]:
        return self._storages.pair(transposed)
