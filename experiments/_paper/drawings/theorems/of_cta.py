"""Trials of the paper's statements about CTA."""

import math
from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import Any, Literal

import numpy as np

from .....generators import generate
from .....solvers import cta
from .....solvers._toolkit import true_residuals
from .trials import (
    ROUNDING,
    Array,
    TrialCount,
    generators,
    norm,
    orthogonal,
    systems,
    tally,
    tally_of_truths,
)

H = Literal["aat", "a"]

_EPSILON = 1e-8
_EIGENVALUES = np.array([1.0, 2.0, 5.0, 11.0, 30.0])
_SWEEP, _CYCLE = 5, 8  # F₁ to F₅ are the first iterations of each cycle of orders


def _f(t: int, A: Array, r: Array, h: H = "a") -> Array:
    """F_t(r)."""
    residual: Array = true_residuals(A, r)(cta(A, r, order=t, h=h, maxiter=1, rtol=0).x)
    return residual


def _definite() -> Iterator[tuple[Array, Array, Array]]:
    """H = UΛUᵀ, U, and a random r."""
    for rng in generators():
        U = orthogonal(rng, len(_EIGENVALUES))
        H = U * _EIGENVALUES @ U.T
        yield (H + H.T) / 2, U, rng.standard_normal(len(U))


def convergence() -> Iterator[TrialCount]:
    def counts() -> Iterator[tuple[float, float]]:
        for A, b, _ in systems(30, 40, 30, condition=10):
            for t in (1, 3, 5):
                iterations = cta(A, b, order=t, rtol=_EPSILON).iterations
                yield iterations, math.ceil(np.linalg.cond(A) ** 2 / t * math.log(1 / _EPSILON))

    yield tally("iterations to ε = 1e-8, against (κ/t)·ln(1/ε) with the κ of H", counts())
    yield tally(
        "‖Aᵀr‖/‖Aᵀb‖ at the end, on inconsistent systems",
        (
            (norm(A.T @ true_residuals(A, b)(cta(A, b).x)) / norm(A.T @ b), _EPSILON)
            for A, b, _ in systems(30, 20, 15, is_consistent=False)
        ),
    )
    yield tally(
        "the relative distance from the minimum-norm solution, with deficient rank",
        ((norm(cta(A, b).x - x) / norm(x), _EPSILON) for A, b, x in systems(20, 30, 15)),
    )


def orbit() -> Iterator[TrialCount]:
    rank = 4

    def orbits(is_consistent: bool) -> list[tuple[Array, list[Array]]]:
        """A, and F_t(b)/‖b‖ up to the degree s of b's minimal polynomial."""
        degree = rank + (not is_consistent)  # the null space adds the root 0
        return [
            (A, [_f(t, A, b, "aat") / norm(b) for t in range(1, degree + 1)])
            for A, b, _ in systems(8, 6, rank, is_consistent=is_consistent)
        ]

    def falls(points: list[Array]) -> bool:
        return all(norm(new) < (1 - ROUNDING) * norm(old) for old, new in pairwise(points))

    solvable, unsolvable = orbits(True), orbits(False)
    case = "whether ‖F_t‖ falls at each t up to {}, on {} systems"
    yield tally_of_truths(case.format("s", "solvable"), (falls(F) for _, F in solvable))
    yield tally("‖F_s‖ on solvable systems", ((norm(F[-1]), ROUNDING) for _, F in solvable))
    yield tally(
        "‖AᵀF_s‖ on unsolvable ones", ((norm(A.T @ F[-1]), ROUNDING) for A, F in unsolvable)
    )
    yield tally_of_truths(case.format("s", "unsolvable"), (falls(F) for _, F in unsolvable))
    amended = (falls(F[:-1]) for _, F in unsolvable)
    yield tally_of_truths(case.format("s − 1", "unsolvable"), amended, is_amended=True)


def dynamics() -> Iterator[TrialCount]:
    def near_eigenvectors() -> Iterator[tuple[float, float]]:
        kappa = _EIGENVALUES[-1] / _EIGENVALUES[0]
        for H, U, noise in _definite():
            for u, value in zip(U.T, _EIGENVALUES, strict=True):
                r = (u + 1e-5 * noise) / norm(u + 1e-5 * noise)
                yield norm(_f(1, H, r)), 2 * math.sqrt(kappa * norm(H @ r - value * r) / value)

    def critical_lines() -> Iterator[tuple[Array, Array, Array, float]]:
        """H, r⁺, r⁻ and ρ."""
        for H, U, _ in _definite():
            for (low, u), (high, v) in combinations(zip(_EIGENVALUES, U.T, strict=True), 2):
                u, v = math.sqrt(high / (low + high)) * u, math.sqrt(low / (low + high)) * v
                yield H, u + v, u - v, (high - low) / (high + low)

    yield tally(
        "‖F₁(−3r) + 3F₁(r)‖",
        ((norm(_f(1, H, -3 * r) + 3 * _f(1, H, r)), ROUNDING) for H, _, r in _definite()),
    )
    yield tally(
        "the difference between F₁ for H and for its eigenvalues",
        (
            (norm(U.T @ _f(1, H, r) - _f(1, np.diag(_EIGENVALUES), U.T @ r)), ROUNDING)
            for H, U, r in _definite()
        ),
    )
    yield tally("‖F₁(r)‖ near an eigenvector, against 2√(κε/λ)", near_eigenvectors())
    yield tally(
        "‖F₁(r⁺) − ρr⁻‖ on a critical line",
        ((norm(_f(1, H, r) - rho * other), ROUNDING) for H, r, other, rho in critical_lines()),
    )
    yield tally(
        "‖F₁‖ at the convex combination with α = ρ/(1 + ρ)",
        (
            (norm(_f(1, H, (rho * r + _f(1, H, r)) / (1 + rho))), ROUNDING)
            for H, r, _, rho in critical_lines()
        ),
    )


def minimised_combination() -> Iterator[TrialCount]:
    def gains() -> Iterator[bool]:
        for H, _, r in _definite():
            first = _f(1, H, r)
            second = _f(1, H, first)
            least = min(norm(a * first + (1 - a) * second) for a in np.linspace(0, 1, 101))
            yield least < (1 - ROUNDING) * norm(second)

    yield tally_of_truths("whether any α gives a smaller norm than α = 0", gains())


def sweep_bound() -> Iterator[TrialCount]:
    for family, name, count in (
        ("pd", "positive definite", 460),
        ("poisson-dirichlet", "Poisson", 452),
    ):
        A = generate(family, 500)
        kappa = np.linalg.cond(A.toarray())
        for start, h, k, whose in (
            ("", "aat", kappa, "A"),
            ("", "aat", kappa**2, "H"),
            ("with H = A, ", "a", kappa, "A"),
        ):
            yield tally(
                f"{start}{name}, n = 500: ‖r₅‖/‖r₀‖ a sweep, against the bound for κ({whose})",
                ((fall, ((k - 1) / (k + 1)) ** 15) for fall in _falls(A, h, count)),
                is_amended=(h, whose) != ("aat", "A"),
            )


def _falls(A: Any, h: Any, iterations: int) -> Array:
    """Over each sweep, well before rounding takes over."""
    b = A @ np.ones(A.shape[1])
    history = cta(A, b, h=h, rtol=_EPSILON, maxiter=iterations, history=True).history
    assert history is not None
    return history.residuals[_SWEEP::_CYCLE] / history.residuals[:-_SWEEP:_CYCLE]


STATEMENTS = {
    "Theorem 1": convergence,
    "Theorem 2": orbit,
    "Theorem 3": dynamics,
    "Remark 2": minimised_combination,
    "The bound in §5.1": sweep_bound,
}
