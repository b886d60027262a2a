"""A real matrix of moderate scale, whatever form it came in."""

from abc import ABC, abstractmethod

from .._kernels.operator import Operator, Storage
from .._kernels.state import LoopState, fields
from .._kernels.types import EPS, Vector


class Matrix(ABC):
    """The caller's matrix divided by 2^exponent, whose products are counted on `state`.

    Its methods read the matrix as it was given, and not the storage of the loops, so that a fault
    in that could not pass the exit check.
    """

    exponent: int
    eps = EPS  # the precision of its products
    norm: float  # an estimate of the 2-norm from below

    def __init__(self, shape: tuple[int, int], entries: int, state: LoopState) -> None:
        self.shape, self.state, self.fields = shape, state, fields(state)
        self.entries = entries  # the numbers read in a product, as far as we know

    @property
    def has_transpose(self) -> bool:
        return True

    def times(self, v: Vector) -> Vector:
        self.fields.products += 1
        return self.apply(v)

    def transposed_times(self, u: Vector, divisor: float = 1.0) -> Vector:
        """Aᵀ(u/divisor)."""
        self.fields.products += 1
        return self.apply_transposed(u / divisor)

    def operator(self, *, transposed: bool = True) -> Operator:
        """The matrix for the loops. Without `transposed`, its Aᵀ is not to be used."""
        return Operator(*self._layout(transposed), self.norm, self.state)

    @abstractmethod
    def residual(self, b: Vector, x: Vector, tolerance: float) -> tuple[Vector, float]:
        """r = b − Ax and ‖r‖, of which it matters most whether that is within the tolerance."""

    @abstractmethod
    def is_symmetric(self) -> bool:
        """Whether A = Aᵀ to rounding."""

    @abstractmethod
    def transposed(self) -> "Matrix":
        """Aᵀ, counted on the same state."""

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


def storage_name(operator: Operator) -> str:
    """One of banded, sliced, tiled, csr, dense and implicit."""
    return type(operator.forward).__name__.lower().removesuffix("rows")
