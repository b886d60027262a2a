"""What the baselines, unlike CTA, ask of a matrix."""

from ..solvers._core.result import NotApplicableError
from ..solvers._core.stored import StoredMatrix
from ..solvers._core.system import System


def require_square(method: str, system: System) -> None:
    rows, columns = (size // (2 if system.is_complex else 1) for size in system.A.shape)
    if rows != columns:
        raise NotApplicableError(f"{method} needs a square A, not {rows} × {columns}")


def require_symmetric(method: str, system: System) -> None:
    if not system.A.is_symmetric():
        raise NotApplicableError(f"{method} needs a symmetric A, and this A is not")


def require_entries(method: str, system: System) -> StoredMatrix:
    if not isinstance(system.A, StoredMatrix):
        raise TypeError(f"{method} needs the entries of A, which a LinearOperator does not give")
    return system.A
