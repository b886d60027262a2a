"""What the baselines ask of their options, their matrix and their preconditioner."""

from collections.abc import Collection

from ..solvers import NotApplicableError
from ..solvers._toolkit import (
    Choice,
    Driver,
    Preconditioner,
    ScaledSystem,
    StoredMatrix,
    make_definite,
    make_preconditioner,
)


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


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


def make_for(method: str, choice: Choice, driver: Driver, *, is_definite: bool) -> Preconditioner:
    """The preconditioner, for a method that applies it on the right, or as its inner product."""
    M = (
        make_definite(choice, driver, method)
        if is_definite
        else make_preconditioner(choice, driver)
    )
    if M.shape[0] != driver.system.A.shape[1]:
        raise NotApplicableError(
            f"{method} applies a preconditioner on the right, and this one fits only on the left"
        )
    return M
