"""A real matrix of moderate scale, whatever form it came in."""

import contextlib
import copy
import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from .._kernels import survey
from .._kernels.banded import as_banded
from .._kernels.csr import Csr, make_csr, read_only, scale_entries, transpose, transposed_product
from .._kernels.dense import DenseColumns, DenseRows
from .._kernels.meter import Meter, dials
from .._kernels.operator import Implicit, Operator, Storage
from .._kernels.sliced import as_sliced
from .._kernels.types import Table, Vector
from .._kernels.vectors import aligned_zeros
from .inputs import norm, scaling_exponent, times_power_of_two

_NOT_FINITE = "{} contains NaN or inf, where every entry must be finite"


class Matrix(ABC):
    """The caller's matrix divided by 2^exponent, whose products are counted on `meter`.

    `times` and `transposed_times` use the caller's own arithmetic and not our kernels, so that a
    residual we verify is the one the caller will recompute.
    """

    exponent: int
    norm: float  # an estimate of the 2-norm from below

    def __init__(self, shape: tuple[int, int], entries: int, meter: Meter) -> None:
        self.shape, self.meter, self.dials = shape, meter, dials(meter)
        self.entries = entries  # the numbers read in a product, as far as we know

    @property
    def has_transpose(self) -> bool:
        return True

    def times(self, v: Vector) -> Vector:
        self.dials.products += 1
        return self.apply(v)

    def transposed_times(self, u: Vector) -> Vector:
        self.dials.products += 1
        return self.apply_transposed(u)

    def operator(self, *, transposed: bool = True) -> Operator:
        """The matrix for the loops. Without `transposed`, its Aᵀ is not to be used."""
        return Operator(*self._layout(transposed), self.norm, self.meter)

    @abstractmethod
    def is_symmetric(self) -> bool:
        """Whether A = Aᵀ to rounding."""

    @abstractmethod
    def transposed(self) -> "Matrix":
        """Aᵀ, counted on the same meter."""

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
    stored: Csr | Table  # the same, as the set-up kernels read it

    def __init__(self, shape: tuple[int, int], entries: int, exponent: int, meter: Meter) -> None:
        super().__init__(shape, entries, meter)
        self.exponent = exponent
        self.row_squares, self.column_squares = np.empty(shape[0]), np.zeros(shape[1])
        add_squares: Any = (
            survey.sparse_squares if isinstance(self.stored, Csr) else survey.dense_squares
        )
        self.norm = add_squares(self.stored, self.row_squares, self.column_squares)

    def spread_of(self, x: Vector) -> float:
        return norm(np.sqrt(self.column_squares) * x)

    def apply(self, v: Vector) -> Vector:
        product: Vector = self.plain @ v
        return product

    @cached_property
    def _plain_transposed(self) -> Any:
        return self.plain.T

    def apply_transposed(self, u: Vector) -> Vector:
        product: Vector = self._plain_transposed @ u
        return product

    @abstractmethod
    def scaled(self, row_scale: Vector, column_scale: Vector) -> "StoredMatrix":
        """diag(row_scale)·A·diag(column_scale), counted on the same meter."""


class DenseMatrix(StoredMatrix):
    def __init__(self, array: Table, exponent: int, meter: Meter) -> None:
        self.plain = self.stored = read_only(array)
        super().__init__((len(array), array.shape[1]), array.size, exponent, meter)

    def is_symmetric(self) -> bool:
        rows, columns = self.shape
        return rows == columns and survey.is_dense_symmetric(self.plain, self.row_squares)

    def transposed(self) -> Matrix:
        return DenseMatrix(np.ascontiguousarray(self.plain.T), 0, self.meter)

    def scaled(self, row_scale: Vector, column_scale: Vector) -> StoredMatrix:
        array = np.multiply.outer(row_scale, column_scale)
        array *= self.plain
        return DenseMatrix(array, 0, self.meter)

    def _layout(self, transposed: bool) -> tuple[Storage, Storage]:
        return DenseRows(self.plain, aligned_zeros(self.shape[1])), DenseColumns(self.plain)


class SparseMatrix(StoredMatrix):
    def __init__(self, csr: Csr, exponent: int, meter: Meter) -> None:
        self.csr = self.stored = csr
        super().__init__((csr.rows, csr.columns), len(csr.values), exponent, meter)

    @cached_property
    def plain(self) -> Any:
        return sparse.csr_array((self.csr.values, self.csr.indices, self.csr.starts), self.shape)

    def transposed_times(self, u: Vector) -> Vector:
        # SciPy takes longer to make a transposed view than a small product takes.
        self.dials.products += 1
        product = np.zeros(self.shape[1])
        transposed_product(self.csr, np.ascontiguousarray(u), product)
        return product

    def transposed(self) -> Matrix:
        return SparseMatrix(transpose(self.csr), 0, self.meter)

    def scaled(self, row_scale: Vector, column_scale: Vector) -> StoredMatrix:
        values = np.empty(self.entries)
        scale_entries(self.csr, row_scale, column_scale, values)
        return SparseMatrix(self.csr._replace(values=read_only(values)), 0, self.meter)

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

    def __init__(self, operator: Any, meter: Meter, name: str) -> None:
        super().__init__(operator.shape, sum(operator.shape), meter)
        self._maps = (operator.matvec, operator.rmatvec)
        self._has_transpose: bool | None = None  # until it is tried
        self.exponent, self.norm, self._name = 0, 0.0, name
        self._random = np.random.default_rng(0)
        if not np.isfinite(self.times(self._random.standard_normal(self.shape[1]))).all():
            raise ValueError(_NOT_FINITE.format(name))
        self.exponent = scaling_exponent(self.norm)
        self.norm = float(times_power_of_two(self.norm, -self.exponent))

    @property
    def has_transpose(self) -> bool:
        """False once Aᵀ has proved to be missing."""
        return self._has_transpose is not False

    def try_transpose(self) -> bool:
        """Whether there is an Aᵀ, which may take a product to find out."""
        if self._has_transpose is None:
            with contextlib.suppress(TypeError):
                self.transposed_times(np.ones(self.shape[0]))
        return self.has_transpose

    def is_symmetric(self) -> bool:
        if self.shape[0] != self.shape[1]:
            return False
        u, v = self._random.standard_normal((2, self.shape[1]))
        return bool(abs(u @ self.times(v) - v @ self.times(u)) <= 1e-10 * self.norm * norm(u))

    def transposed(self) -> Matrix:
        flipped = copy.copy(self)
        flipped.shape, flipped._maps = self.shape[::-1], self._maps[::-1]
        return flipped

    def spread_of(self, x: Vector) -> float:
        return self.norm * norm(x)

    def apply(self, v: Vector) -> Vector:
        return self._stretch(self._maps[0], v)

    def apply_transposed(self, u: Vector) -> Vector:
        try:
            self._has_transpose = True
            return self._stretch(self._maps[1], u)
        except NotImplementedError:
            self._has_transpose = False
            self.dials.products -= 1
            raise TypeError(
                f"{self._name} is a LinearOperator without rmatvec, which is needed"
            ) from None

    def _stretch(self, apply: Any, v: Vector) -> Vector:
        # The copy protects our vectors from an operator that works in place.
        given = np.array(apply(v.copy()), dtype=np.float64).ravel()
        image: Vector = times_power_of_two(given, -self.exponent)
        length, stretched = norm(v), norm(image)
        if length > 0 and math.isfinite(stretched):
            self.norm = max(self.norm, stretched / length)
        return image

    def _layout(self, transposed: bool) -> tuple[Storage, Storage]:
        return Implicit(self.apply), Implicit(self.apply_transposed)


def storage_name(operator: Operator) -> str:
    """One of banded, sliced, dense and implicit."""
    return type(operator.forward).__name__.lower().removesuffix("rows")


def prepare(matrix: Any, meter: Meter, name: str = "A") -> Matrix:
    """Wrap a real array, sparse matrix or LinearOperator."""
    if isinstance(matrix, np.ndarray):
        return DenseMatrix(*_moderated(np.ascontiguousarray(matrix, dtype=np.float64), name), meter)
    if not sparse.issparse(matrix):
        return ImplicitMatrix(matrix, meter, name)
    plain = (matrix if matrix.dtype == np.float64 else matrix.astype(np.float64)).tocsr()
    csr = make_csr(plain.indptr, plain.indices, plain.data, plain.shape)
    if not survey.is_well_formed(csr):
        raise ValueError(f"{name} is not a valid sparse matrix: its indices do not fit its shape")
    if not plain.has_canonical_format:
        plain = plain.copy()
        plain.sum_duplicates()
        return prepare(plain, meter, name)
    values, exponent = _moderated(csr.values, name)
    if exponent:
        return SparseMatrix(csr._replace(values=read_only(values)), exponent, meter)
    prepared = SparseMatrix(csr, 0, meter)
    prepared.plain = plain
    return prepared


def _moderated(values: Vector, name: str) -> tuple[Vector, int]:
    largest = survey.largest_magnitude(read_only(values.reshape(-1)))
    if math.isnan(largest):
        raise ValueError(_NOT_FINITE.format(name))
    exponent = scaling_exponent(largest)
    return times_power_of_two(values, -exponent), exponent
