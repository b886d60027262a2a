"""A real matrix of moderate scale, whatever form it came in."""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from .._kernels import survey
from .._kernels.banded import as_banded
from .._kernels.csr import make_csr, read_only, transpose
from .._kernels.dense import DenseColumns, DenseRows
from .._kernels.meter import Meter, dials
from .._kernels.operator import Implicit, Operator, Storage
from .._kernels.sliced import as_sliced
from .._kernels.types import Vector
from .._kernels.vectors import aligned_zeros
from .inputs import norm, scaling_exponent, times_power_of_two

_NOT_FINITE = "A contains NaN or inf, where every entry must be finite"


class Matrix(ABC):
    """The caller's matrix divided by 2^exponent, whose products are counted on `meter`.

    `times` and `transposed_times` use the caller's own arithmetic and not our kernels, so that a
    residual we verify is the one the caller will recompute.
    """

    exponent: int
    norm: float  # an estimate of the 2-norm from below

    def __init__(self, shape: tuple[int, int], entries: int, meter: Meter) -> None:
        self.shape, self.meter = shape, meter
        self.entries = entries  # the numbers read in a product, as far as we know

    @property
    def has_transpose(self) -> bool:
        return True

    def times(self, v: Vector) -> Vector:
        dials(self.meter).products += 1
        return self.apply(v)

    def transposed_times(self, u: Vector) -> Vector:
        dials(self.meter).products += 1
        return self.apply_transposed(u)

    def operator(self, *, transposed: bool = True) -> Operator:
        """The matrix for the loops. Without `transposed`, Aᵀ is not laid out, and not to be used."""
        return Operator(*self._layout(transposed), self.norm, self.meter)

    @abstractmethod
    def is_symmetric(self) -> bool:
        """Whether A = Aᵀ to rounding."""

    @abstractmethod
    def spread_of(self, x: Vector) -> float:
        """The size of the terms that Ax adds up, which sets its rounding error."""

    @abstractmethod
    def apply(self, v: Vector) -> Vector:
        """Av, for a caller that does its own counting."""

    @abstractmethod
    def apply_transposed(self, u: Vector) -> Vector:
        """Aᵀu, likewise."""

    @abstractmethod
    def _layout(self, transposed: bool) -> tuple[Storage, Storage]: ...


class StoredMatrix(Matrix):
    """A matrix whose entries can be read."""

    plain: Any  # an array or a CSR matrix

    def _scale(self, values: Any) -> Any:
        largest = survey.largest_magnitude(read_only(values.reshape(-1)))
        if math.isnan(largest):
            raise ValueError(_NOT_FINITE)
        self.exponent = scaling_exponent(largest)
        return times_power_of_two(values, -self.exponent)

    def _measure(self, add_squares: Any, entries: Any) -> None:
        rows, columns = self.shape
        squares = np.zeros(rows + columns)
        self.row_squares, self.column_squares = squares[:rows], squares[rows:]
        image_of_ones = add_squares(entries, self.row_squares, self.column_squares)
        self.norm = math.sqrt(squares.max(initial=image_of_ones / max(columns, 1)))

    @cached_property
    def _plain_transposed(self) -> Any:
        return self.plain.T

    def spread_of(self, x: Vector) -> float:
        return norm(np.sqrt(self.column_squares) * x)

    def apply(self, v: Vector) -> Vector:
        product: Vector = self.plain @ v
        return product

    def apply_transposed(self, u: Vector) -> Vector:
        product: Vector = self._plain_transposed @ u
        return product


class DenseMatrix(StoredMatrix):
    def __init__(self, array: Any, meter: Meter) -> None:
        super().__init__(array.shape, array.size, meter)
        self.plain = read_only(self._scale(np.ascontiguousarray(array, dtype=np.float64)))
        self._measure(survey.dense_squares, self.plain)

    def is_symmetric(self) -> bool:
        rows, columns = self.shape
        return rows == columns and survey.is_dense_symmetric(self.plain, self.row_squares)

    def _layout(self, transposed: bool) -> tuple[Storage, Storage]:
        return DenseRows(self.plain, aligned_zeros(self.shape[1])), DenseColumns(self.plain)


class SparseMatrix(StoredMatrix):
    def __init__(self, matrix: Any, meter: Meter) -> None:
        super().__init__(matrix.shape, matrix.nnz, meter)
        plain = matrix.astype(np.float64, copy=False).tocsr()
        self.csr = make_csr(plain.indptr, plain.indices, plain.data, self.shape)
        if not survey.is_well_formed(self.csr):
            raise ValueError("A is not a valid sparse matrix: its indices do not fit its shape")
        if not plain.has_canonical_format:
            plain = plain.copy()
            plain.sum_duplicates()
        values = self._scale(np.ascontiguousarray(plain.data))
        if self.exponent:
            plain = sparse.csr_array((values, plain.indices, plain.indptr), shape=self.shape)
        self.plain, self.csr = plain, make_csr(plain.indptr, plain.indices, values, self.shape)
        self._measure(survey.sparse_squares, self.csr)

    def is_symmetric(self) -> bool:
        return self.csr.rows == self.csr.columns and survey.is_sparse_symmetric(
            self.csr, self.row_squares, self.csr.starts.copy()
        )

    @cached_property
    def _banded(self) -> tuple[Storage, Storage] | None:
        return as_banded(self.csr)

    @cached_property
    def _sliced(self) -> Storage:
        return as_sliced(self.csr)

    @cached_property
    def _sliced_transposed(self) -> Storage:
        return as_sliced(transpose(self.csr))

    def _layout(self, transposed: bool) -> tuple[Storage, Storage]:
        if self._banded:
            return self._banded
        return self._sliced, self._sliced_transposed if transposed else self._sliced


class ImplicitMatrix(Matrix):
    """A LinearOperator. Its norm is the largest stretch seen in any product so far."""

    def __init__(self, operator: Any, meter: Meter) -> None:
        super().__init__(operator.shape, sum(operator.shape), meter)
        self._given, self._has_transpose = operator, True
        self.exponent, self.norm = 0, 0.0
        self._random = np.random.default_rng(0)
        self._probe = self._random.standard_normal(self.shape[1])
        self._probe_image = self.times(self._probe)
        if not np.isfinite(self._probe_image).all():
            raise ValueError(_NOT_FINITE)
        self.exponent = scaling_exponent(self.norm)
        self.norm = float(times_power_of_two(self.norm, -self.exponent))
        self._probe_image = times_power_of_two(self._probe_image, -self.exponent)

    @property
    def has_transpose(self) -> bool:
        """False once Aᵀ has proved to be missing."""
        return self._has_transpose

    def is_symmetric(self) -> bool:
        if self.shape[0] != self.shape[1]:
            return False
        other = self._random.standard_normal(self.shape[1])
        gap = self._probe @ self.times(other) - other @ self._probe_image
        return bool(abs(gap) <= 1e-10 * self.norm * norm(other))

    def spread_of(self, x: Vector) -> float:
        return self.norm * norm(x)

    def apply(self, v: Vector) -> Vector:
        return self._stretch(self._given.matvec, v)

    def apply_transposed(self, u: Vector) -> Vector:
        try:
            return self._stretch(self._given.rmatvec, u)
        except NotImplementedError:
            self._has_transpose = False
            dials(self.meter).products -= 1
            raise TypeError("A is a LinearOperator without rmatvec, which is needed") from None

    def _stretch(self, apply: Any, v: Vector) -> Vector:
        # The copy protects our vectors from an operator that works in place.
        image = np.array(apply(v.copy()), dtype=np.float64).ravel()
        image = times_power_of_two(image, -self.exponent)
        length, stretched = norm(v), norm(image)
        if length > 0 and math.isfinite(stretched):
            self.norm = max(self.norm, stretched / length)
        return image

    def _layout(self, transposed: bool) -> tuple[Storage, Storage]:
        return Implicit(self.apply), Implicit(self.apply_transposed)


def prepare(matrix: Any, meter: Meter) -> Matrix:
    """Wrap a real array, sparse matrix or LinearOperator."""
    if isinstance(matrix, np.ndarray):
        return DenseMatrix(matrix, meter)
    return SparseMatrix(matrix, meter) if sparse.issparse(matrix) else ImplicitMatrix(matrix, meter)
