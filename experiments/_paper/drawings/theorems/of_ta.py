"""Trials of the paper's statements about TA and minimum-norm solutions."""

import math
from collections.abc import Iterable, Iterator

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import brentq

from .....solvers import ta, ta_min_norm
from .....solvers._toolkit import true_residuals
from .trials import ROUNDING, Array, Drawn, TrialCount, norm, systems, tally

_EPSILON = 1e-8
_GAP = 1e-3  # bisection crawls at a much smaller one
_INSIDE, _OUTSIDE = (0.1, 0.5, 0.9), (2, 10, 100)  # radii, as multiples of ‖x*‖


def _solvable() -> Iterator[Drawn]:
    return systems(8, 12, 6)


def _unsolvable() -> Iterator[Drawn]:
    return systems(12, 8, 6, is_consistent=False)


def _ends(drawn: Iterable[Drawn], radii: Iterable[float]) -> list[tuple[Drawn, float, Array]]:
    """Each system and radius, with the residual at which Algorithm 2 ends."""
    cases = [(one, share * norm(one.shortest)) for one in drawn for share in radii]
    return [
        (one, rho, true_residuals(one.A, one.b)(ta(one.A, one.b, radius=rho).x))
        for one, rho in cases
    ]


def _bound(one: Drawn, r: Array) -> float:
    return float(one.b @ r / norm(one.A.T @ r))


def gap_and_error() -> Iterator[TrialCount]:
    def solutions() -> Iterator[tuple[float, float, float]]:
        """For exact solutions that are ε longer than x*: the error, ε and ‖x*‖."""
        for A, _, shortest in _solvable():
            for gap in (1e-2, 1e-4, 1e-6):
                least = norm(shortest)
                x = shortest + math.sqrt((least + gap) ** 2 - least**2) * null_space(A)[:, 0]
                yield norm(x - shortest), norm(x) - least, least

    yield tally(
        "‖x − x*‖ for a solution ε longer than x*, against ε", (one[:2] for one in solutions())
    )
    yield tally(
        "‖x − x*‖ for the same, against √(2ε‖x‖)",
        ((error, math.sqrt(2 * gap * (least + gap))) for error, gap, least in solutions()),
        is_amended=True,
    )


def duality() -> Iterator[TrialCount]:
    witness = "ρ‖c‖ at the end of Algorithm 2 {}, against bᵀr"
    for words, ends in (
        ("with ρ < ‖x*‖", _ends(_solvable(), _INSIDE)),
        ("on unsolvable systems", _ends(_unsolvable(), _OUTSIDE)),
    ):
        pairs = ((rho * norm(one.A.T @ r), float(one.b @ r)) for one, rho, r in ends)
        yield tally(witness.format(words), pairs)
    yield tally(
        "the relative residual at the end of Algorithm 2 with ρ > ‖x*‖",
        ((norm(r) / norm(one.b), _EPSILON) for one, _, r in _ends(_solvable(), _OUTSIDE)),
    )


def witness_bound() -> Iterator[TrialCount]:
    for words, ends in (
        ("solvable", _ends(_solvable(), _INSIDE)),
        ("unsolvable", _ends(_unsolvable(), (*_INSIDE, *_OUTSIDE))),
    ):
        yield tally(
            f"bᵀr/‖Aᵀr‖ at a witness on {words} systems, against ‖x*‖",
            ((_bound(one, r), norm(one.shortest)) for one, _, r in ends),
        )


def witness_distance() -> Iterator[TrialCount]:
    ends = [(one, _distance(one, rho), r) for one, rho, r in _ends(_solvable(), _INSIDE)]
    yield tally(
        "the distance δ from b to the ellipsoid, against ‖r‖ at the end of Algorithm 2",
        ((delta, (1 + ROUNDING) * norm(r)) for _, delta, r in ends),
    )
    yield tally(
        "‖r‖ at the end of Algorithm 2, against 2δ", ((norm(r), 2 * delta) for _, delta, r in ends)
    )


def _distance(one: Drawn, radius: float) -> float:
    """From b to the ellipsoid, whose nearest point comes from a damped least-squares problem."""

    def damped(damping: float) -> Array:
        normal = one.A.T @ one.A + damping * np.eye(len(one.shortest))
        return np.linalg.solve(normal, one.A.T @ one.b).astype(float)

    damping = brentq(lambda damping: norm(damped(damping)) - radius, 1e-6, 1e6)
    return norm(true_residuals(one.A, one.b)(damped(damping)))


def growing_radius() -> Iterator[TrialCount]:
    yield tally(
        "‖Aᵀr‖/‖Aᵀb‖ at the end of Algorithm 3, on solvable and unsolvable systems",
        (
            (norm(A.T @ true_residuals(A, b)(ta(A, b).x)) / norm(A.T @ b), _EPSILON)
            for A, b, _ in (*_solvable(), *_unsolvable())
        ),
    )


def bisection() -> Iterator[TrialCount]:
    def gaps() -> Iterator[tuple[float, float]]:
        for A, b, shortest in _solvable():
            start = shortest + 10 * null_space(A)[:, 0]
            x = ta_min_norm(A, b, start, dual_bound=False, gap_rtol=_GAP).x
            yield abs(1 - norm(shortest) / norm(x)) + norm(true_residuals(A, b)(x)) / norm(b), _GAP

    yield tally("the relative gap to ‖x*‖, plus the residual, at the end of Algorithm 4", gaps())


def nonnegative_pivot() -> Iterator[TrialCount]:
    def misfits() -> Iterator[tuple[float, float]]:
        for A, _, shortest in _solvable():
            b = A @ (1 + abs(shortest))
            x = ta(A, b, nonnegative=True).x.clip(0)
            yield norm(true_residuals(A, b)(x)) / norm(b), _EPSILON

    yield tally("the relative residual of TA's x ≥ 0, where a positive solution exists", misfits())


STATEMENTS = {
    "Proposition 1": gap_and_error,
    "Theorems 4 to 6": duality,
    "Corollary 1": witness_bound,
    "Theorem 7": witness_distance,
    "Theorem 8": growing_radius,
    "Theorem 9": bisection,
    "Proposition 5": nonnegative_pivot,
}
