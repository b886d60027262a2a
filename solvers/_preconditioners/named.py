"""From a method's `preconditioner` argument to a `Preconditioner`."""

import functools
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from ..._common.spelling import suggestion
from .._driver.driver import Driver
from .._driver.interruptible import within_time_limit
from .._driver.result import NotApplicableError
from .._problem.inputs import MatrixLike
from .._problem.stored import StoredMatrix
from .._problem.system import ScaledSystem
from .amg import amg
from .given import GIVEN, given, on_trust_as_definite
from .ic import ic
from .ilu import ilu
from .jacobi import jacobi
from .preconditioner import Preconditioner


class Kind(NamedTuple):
    make: Callable[..., Preconditioner]  # (A, may_continue, *, is_complex)
    needs_symmetry: bool = False
    keeps_symmetry: bool = True
    takes_run: bool = False  # an argument through which it makes calls that cannot be interrupted


KINDS = {
    "jacobi": Kind(jacobi),
    "ic": Kind(ic, needs_symmetry=True),
    "ilu": Kind(ilu, keeps_symmetry=False, takes_run=True),
    "amg": Kind(amg),
}
PRECONDITIONERS = ("none", *KINDS)

PreconditionerLike: TypeAlias = str | MatrixLike | None
"""One of `PRECONDITIONERS`, or a matrix or LinearOperator that approximates the inverse."""

Choice: TypeAlias = str | Preconditioner
"""The name of a kind that suits the system, or the caller's own."""


def check_preconditioner(value: PreconditionerLike, system: ScaledSystem) -> Choice | None:
    """What is asked for, if anything. Nothing is built yet."""
    if value is None or isinstance(value, Preconditioner):  # as `equilibrated` passes one on
        return value
    if not isinstance(value, str):
        return given(value, system)
    if value not in PRECONDITIONERS:
        raise ValueError(f"unknown preconditioner {value!r}{suggestion(value, PRECONDITIONERS)}")
    if value == "none":
        return None
    needs, (rows, columns) = f"the preconditioner {value!r} needs", system.given_shape
    if not isinstance(system.A, StoredMatrix):
        raise TypeError(f"{needs} the entries of A, which a LinearOperator does not give")
    if rows != columns:
        raise NotApplicableError(f"{needs} a square A, not {rows} × {columns}")
    if KINDS[value].needs_symmetry and not system.A.is_symmetric():
        raise NotApplicableError(f"{needs} a symmetric A, and this A is not: use 'ilu'")
    return value


def build(choice: Choice, driver: Driver) -> Preconditioner:
    """The preconditioner of the driver's system, with its set-up on record."""
    if not isinstance(choice, str):
        return choice
    system, budget = driver.system, driver.budget
    kind = KINDS[choice]
    own = {"run": functools.partial(within_time_limit, driver)} if kind.takes_run else {}
    with budget.setting_up():
        return kind.make(system.A, lambda: budget.affords(0), is_complex=system.is_complex, **own)


def make_preconditioner(choice: Choice, driver: Driver) -> Preconditioner:
    """As `build`, with its applications on record too."""
    M = build(choice, driver)
    # An unstable M may overflow, which is for the exit check to judge.
    quietly = np.errstate(all="ignore")
    M = M._replace(apply=quietly(M.apply), apply_transposed=quietly(M.apply_transposed))
    return M.counted_on(driver.budget)


def make_definite(choice: Choice, driver: Driver, method: str) -> Preconditioner:
    """As `make_preconditioner`, for a method whose inner product is that of M."""
    name = choice if isinstance(choice, str) else choice.name
    if name not in KINDS or KINDS[name].keeps_symmetry:
        M = make_preconditioner(choice, driver)
        M = on_trust_as_definite(M) if name == GIVEN else M
        if M.is_definite:
            return M
    what = "the given one" if name == GIVEN else f"{name!r} of this A"
    raise NotApplicableError(
        f"{method} needs a symmetric definite preconditioner, and {what} is not: use 'ic'"
    )


def route_under(M: Preconditioner) -> str:
    """For a `Result`. It names the kind that was made, which may be a fallback."""
    return f"preconditioner: {M.name}"
