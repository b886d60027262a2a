"""The experiment's numbers, laid out as docs/readings.md describes."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from threadpoolctl import threadpool_limits

from ....baselines import gmres
from ....solvers import Result, cta
from ..._report.tables import published
from ..._run.progress import say
from . import bound
from .choices import (
    ALIKE,
    AS_PUBLISHED,
    ITERATIONS,
    OTHER_MATRICES,
    SEMIDEFINITE,
    GmresReading,
    MatrixReading,
    cta_readings,
    gmres_readings,
)
from .outcomes import Outcome, Printed, Reading, Survey
from .systems import CellSystem
from .trials import outcome, rounded, try_readings

SMALL, LARGE = (500, 1000), (5000, 10000)
LONG_RUN, QUICK_LONG_RUN = 1_000_000, 10_000  # iterations


def survey_readings(*, quick: bool) -> dict[str, Any]:
    """A quick run has one size, and only the readings of CTA that are cheap."""
    small, large = (SMALL[:1], ()) if quick else (SMALL, LARGE)
    numbers: dict[str, Any] = {
        "families": ALIKE,
        "sizes": small,
        "larger_sizes": large,
        "long_run_limit": QUICK_LONG_RUN if quick else LONG_RUN,
    }
    cheap = AS_PUBLISHED.coefficients, AS_PUBLISHED.iteration
    readings: dict[str, Sequence[Reading]] = {
        "CTA": [r for r in cta_readings() if not quick or (r.coefficients, r.iteration) == cheap],
        "GMRES": list(gmres_readings()),
    }
    with threadpool_limits(1):
        for solver, own in readings.items():
            _survey(numbers, solver, own, {} if quick else OTHER_MATRICES)
        numbers["bounds"] = _bounds((*small, *large))
    return numbers


def _printed(solver: str, family: str, n: int) -> Printed:
    counts, qualities = (published.printed(family, one) for one in ("iterations", "quality"))
    return Printed(int(counts[solver, n]), qualities[solver, n])


def _system(family: str, n: int) -> CellSystem:
    return CellSystem(MatrixReading(family, family), n)


def _survey(
    numbers: dict[str, Any],
    solver: str,
    readings: Sequence[Reading],
    others: dict[str, MatrixReading],
) -> None:
    paper = {str(n): [_printed(solver, family, n) for family in ALIKE] for n in (*SMALL, *LARGE)}
    outcomes: dict[str, dict[str, Any]] = {one.key: {} for one in readings}
    numbers[solver] = {
        "paper": paper,
        "outcomes": outcomes,
        "other_matrices": {},
        "long_run": [_long_run(solver, f, SMALL[0], numbers["long_run_limit"]) for f in ALIKE],
    }

    def try_at(n: int, chosen: Sequence[Reading]) -> None:
        say(f"Readings of {solver} at n = {n}: {len(chosen)}")
        for family, printed in zip(ALIKE, paper[str(n)], strict=True):
            for one, found in try_readings(_system(family, n), printed, chosen).items():
                outcomes[one.key].setdefault(str(n), []).append(found)

    for n in numbers["sizes"]:
        try_at(n, readings)
    leaders = list(Survey(numbers, solver).leaders())
    for n in numbers["larger_sizes"]:
        try_at(n, [one for one in leaders if _is_affordable(one, n)])
    n = SMALL[0]
    for name, matrix in others.items():
        tried = try_readings(CellSystem(matrix, n), _printed(solver, matrix.family, n), leaders)
        numbers[solver]["other_matrices"][name] = {one.key: tried[one] for one in leaders}


def _is_affordable(reading: Reading, n: int) -> bool:
    if isinstance(reading, GmresReading):
        return reading.form != "unrestarted"
    is_sweep = ITERATIONS[reading.iteration].maps > 1
    return n == LARGE[0] or not is_sweep or reading.coefficients == "recurrence"


def _long_run(solver: str, family: str, n: int, limit: int) -> Outcome:
    """The solver of our other tables, left to reach the paper's quality."""
    system, goal = _system(family, n), _printed(solver, family, n).quality
    method: Callable[..., Result] = cta if solver == "CTA" else gmres
    result = method(system.A, system.b, rtol=goal, normal_rtol=0.0, maxiter=limit)
    return outcome(result.residual <= goal, result.iterations, result.residual, result.residual)


def _bounds(sizes: Iterable[int]) -> dict[str, Any]:
    def pair(h: str, family: str, n: int) -> list[float | None] | None:
        if h == "a" and family not in SEMIDEFINITE:
            return None
        system, count = _system(family, n), _printed("CTA", family, n).iterations
        least, reached = bound.lower_bound(system, h, count), bound.residual_after(system, h, count)
        return [rounded(least), rounded(reached)]

    pairs = {
        h: {str(n): [pair(h, family, n) for family in ALIKE] for n in sizes} for h in ("aat", "a")
    }
    return {"order": bound.ORDER, "shorter": bound.SHORTER, "residuals": pairs}
