"""What the baselines, unlike CTA, ask of a matrix."""

from ..solvers import NotApplicableError
from ..solvers._toolkit import ScaledSystem, StoredMatrix


def require_square(method: str, system: ScaledSystem) -> None:
    rows, columns = system.given_shape
    if rows != columns:
        raise NotApplicableError(f"{method} needs a square A, not {rows} × {columns}")


def require_symmetric(method: str, system: ScaledSystem) -> None:
    if not system.A.is_symmetric():
        raise NotApplicableError(f"{method} needs a symmetric A, and this A is not")


def require_entries(method: str, system: ScaledSystem) -> StoredMatrix:
    if not isinstance(system.A, StoredMatrix):
        raise TypeError(f"{method} needs the entries of A, which a LinearOperator does not give")
    return system.A
