"""The one form in which every method gets a preconditioner."""

from collections.abc import Callable
from typing import NamedTuple

from .._driver.budget import Budget
from .._kernels.types import Vector

Map = Callable[[Vector], Vector]


class Preconditioner(NamedTuple):
    """An M that approximates the inverse of a system's A, or its pseudoinverse.

    Its maps return a new vector, and leave their argument as it was.
    """

    name: str
    shape: tuple[int, int]
    apply: Map
    apply_transposed: Map
    is_definite: bool = False  # known to be symmetric and positive definite

    def transposed(self) -> "Preconditioner":
        return self._replace(
            shape=self.shape[::-1], apply=self.apply_transposed, apply_transposed=self.apply
        )

    def counted_on(self, budget: Budget) -> "Preconditioner":
        def counted(apply: Map) -> Map:
            def run(vector: Vector) -> Vector:
                budget.applications += 1
                return apply(vector)

            return run

        return self._replace(
            apply=counted(self.apply), apply_transposed=counted(self.apply_transposed)
        )
