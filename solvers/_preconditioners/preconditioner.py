"""The one form in which every method gets a preconditioner."""

from collections.abc import Callable
from typing import Any, NamedTuple

from numpy.typing import NDArray
from scipy import sparse

from .._driver.budget import Budget
from .._kernels.types import Vector
from .._problem.matrix import Matrix
from .._problem.real_form import complex_matrix, complex_vector, real_vector
from .._problem.stored import StoredMatrix

Map = Callable[[Vector], Vector]
Solve = Callable[[NDArray[Any]], NDArray[Any]]  # in the system's own arithmetic, real or complex


class Preconditioner(NamedTuple):
    """An M that approximates the inverse of a system's A, or its pseudoinverse, up to a factor.

    Its maps return a new vector, and leave their argument as it was.
    """

    name: str
    shape: tuple[int, int]
    apply: Map
    apply_transposed: Map
    is_definite: bool = False  # known to be symmetric and positive definite
    has_transpose: Callable[[], bool] = lambda: True  # a LinearOperator tells only when tried
    dual: Map | None = None  # from r to a w with Aᵀw ≈ Mr, if Mr is in the row space

    def transposed(self) -> "Preconditioner":
        return self._replace(
            shape=self.shape[::-1],
            apply=self.apply_transposed,
            apply_transposed=self.apply,
            dual=None,
        )

    def for_weighted_rows(self, weights: Vector) -> "Preconditioner":
        """The inverse of diag(weights)·A, as this is of A."""
        return self._replace(
            apply=lambda r: self.apply(r / weights),
            apply_transposed=lambda v: self.apply_transposed(v) / weights,
            is_definite=False,
            dual=None,
        )

    def counted_on(self, budget: Budget) -> "Preconditioner":
        def counted(apply: Map) -> Map:
            def run(vector: Vector) -> Vector:
                budget.applications += 1
                return apply(vector)

            return run

        return self._replace(
            apply=counted(self.apply),
            apply_transposed=counted(self.apply_transposed),
            dual=self.dual and counted(self.dual),
        )


def entries_of(A: StoredMatrix, is_complex: bool) -> Any:
    """A, or the complex matrix whose real form it is, as a CSR array that is not to be changed."""
    return sparse.csr_array(complex_matrix(A.plain) if is_complex else A.plain)


def from_solves(
    name: str,
    A: Matrix,
    solve: Solve,
    solve_adjoint: Solve,
    *,
    is_complex: bool,
    is_definite: bool = False,
) -> Preconditioner:
    """From approximate solves with A, or with the complex matrix whose real form it is."""

    def on_real_form(apply: Solve) -> Map:
        return (lambda v: real_vector(apply(complex_vector(v)))) if is_complex else apply

    maps = on_real_form(solve), on_real_form(solve_adjoint)
    return Preconditioner(name, A.shape[::-1], *maps, is_definite)
