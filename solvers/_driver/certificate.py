"""What all certificates have in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

from numpy.typing import ArrayLike, NDArray

from .._problem.inputs import MatrixLike
from .exit_check import ExitCheck, Point
from .status import Status


@dataclass(frozen=True, eq=False)
class Certificate(ABC):
    """A proof that anyone can check with plain matrix products.

    Attributes:
        kind: "outside_radius", "min_norm" or "infeasible".
        y: The vector that carries the proof, with one entry for each row of A.
        radius: No solution has a smaller norm than this.
    """

    kind: ClassVar[str]
    y: NDArray[Any]
    radius: float

    @abstractmethod
    def check(
        self,
        A: MatrixLike,
        b: ArrayLike,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
    ) -> bool:
        """Whether the proof holds for this system, within the caller's bounds if there are any."""

    @abstractmethod
    def _amend(self, status: Status | None, check: ExitCheck, point: Point) -> Status | None:
        """The status at the exit, given the one that `point` earns by its residuals alone."""
