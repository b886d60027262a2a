"""The tables of fits, of single cells and of bounds."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from ...._common.amounts import listed
from ..._report import cells
from ..._report.model import Cell, Line, Table
from .choices import (
    COEFFICIENTS,
    FACTOR,
    GMRES_FORMS,
    ITERATIONS,
    MEASURES,
    OTHER_MATRICES,
    CtaReading,
    H,
)
from .outcomes import Outcome, Printed, Reading, Survey

_STOPS = (
    f"Each run stops at the paper's quality for its cell, or else at {FACTOR} times the paper's "
    "iterations. The true residual is ‖b − Ax‖/‖b‖ where it stopped."
)
_MARKS = "* fits. NR: the quality was not reached."
_SPOILED = "A true residual of 1 means that rounding spoiled x, and the solver kept its start."
_MEASURES = (
    "r is the recurred residual, which Algorithm 1 never replaces, and min(‖r‖, rᵀHr) is its "
    "stopping test. The normal residual is ‖Aᵀ(b − Ax)‖/‖Aᵀb‖, the backward error is "
    "‖b − Ax‖/(‖A‖‖x‖ + ‖b‖), and the error in x is relative, from the shortest solution."
)


def overview(both: Sequence[Survey]) -> Table:
    sizes = [*both[0].sizes, *both[0].larger_sizes]

    def line(survey: Survey, reading: Reading, title: str) -> Line:
        scores = [survey.score(reading, n) if survey.outcomes(reading, n) else None for n in sizes]
        counts = (cells.count(_number(score)) for score in scores)
        worst = max((one.residual or 0.0 for one in survey.fitting(reading)), default=None)
        return Line(f"{title}: {reading.label}", (*counts, _scientific(worst)), survey.solver)

    return Table(
        name="overview",
        title=f"The leading readings: cells that fit, of {len(both[0].families)} at each size",
        method=(
            f"The leaders are chosen at {orders(both[0].sizes)}, so only larger sizes test "
            "them. The last column is the largest true residual in a fitting cell of those sizes."
        ),
        stub="Reading",
        columns=(*(f"n = {n}" for n in sizes), "True residual"),
        lines=tuple(line(one, *pair) for one in both for pair in one.leaders().items()),
        notes=(
            "For their cost, sweeps by the Hankel system are not run at the largest size, nor "
            "unrestarted GMRES at the larger ones." * bool(both[0].larger_sizes),
        ),
    )


def fits(survey: Survey) -> Table:
    rows = [list(row) for _, row in groupby(survey.readings, lambda one: one[:-1])]

    def line(row: list[Reading]) -> Line:
        first, scores = row[0], tuple(cells.count(survey.score(one)) for one in row)
        if not isinstance(first, CtaReading):
            return Line(GMRES_FORMS[first.form], scores)
        group = f"{H[first.h]}; {COEFFICIENTS[first.coefficients]}"
        return Line(ITERATIONS[first.iteration].label, scores, group)

    of_cta = (
        _MEASURES,
        "A map is one F_t. The orders repeat: 1…5…2 is 1, 2, 3, 4, 5, 4, 3, 2. The recurrence "
        "gives F_t to rounding; pinv and backslash solve the paper's Hankel system in float64. "
        "Where A is not semidefinite, H is always AAᵀ.",
    )
    total = len(survey.families) * len(survey.sizes)
    return Table(
        name=f"fits-{survey.solver.lower()}",
        title=f"Every reading of {survey.solver}: cells that fit, of {total}",
        method=f"At {orders(survey.sizes)}. Each column is a measure of quality.",
        stub="An iteration is" if survey.solver == "CTA" else "Reading",
        columns=tuple(MEASURES[one.measure] for one in rows[0]),
        lines=tuple(map(line, rows)),
        notes=of_cta if survey.solver == "CTA" else (),
    )


def by_cell(survey: Survey, n: int) -> Table:
    found = {one: survey.outcomes(one, n) for one in survey.leaders()}
    return Table(
        name=f"cells-{survey.solver.lower()}-{n}",
        title=f"{survey.solver} at n = {n}, cell by cell",
        method=_STOPS,
        stub="",
        columns=tuple(survey.families),
        lines=tuple(_lines(survey, found, survey.printed(n))),
        notes=(_MARKS, _SPOILED * any(one.residual == 1 for row in found.values() for one in row)),
    )


def other_matrices(survey: Survey) -> Iterator[Table]:
    n, found = survey.sizes[0], {one: survey.on_other_matrices(one) for one in survey.leaders()}
    if not (names := tuple(found[survey.own])):
        return
    printed = dict(zip(survey.families, survey.printed(n), strict=True))
    outcomes = {one: list(by_name.values()) for one, by_name in found.items()}
    yield Table(
        name=f"other-matrices-{survey.solver.lower()}",
        title=f"{survey.solver} on other matrices that the paper's words allow, at n = {n}",
        method=_STOPS,
        stub="",
        columns=names,
        lines=tuple(_lines(survey, outcomes, [printed[OTHER_MATRICES[m].family] for m in names])),
        notes=(_MARKS, "A random diagonal is one seeded draw, uniform over the paper's range."),
    )


def long_runs(both: Sequence[Survey], limit: int) -> Table:
    n = both[0].sizes[0]

    def lines(survey: Survey) -> Iterator[Line]:
        printed, runs = survey.printed(n), survey.long_run
        yield Line("The paper's iterations", _counts(printed), survey.solver)
        yield Line("Iterations needed", tuple(map(_needed, runs, printed)), survey.solver)
        yield Line("True residual", tuple(_scientific(one.residual) for one in runs), survey.solver)

    return Table(
        name="long-runs",
        title=f"CTA as published and GMRES(5), left to reach the paper's quality at n = {n}",
        method=(
            f"Each runs until it reaches that quality, stagnates or has made {limit:,} "
            "iterations. An iteration is one F_t, or one cycle of GMRES."
        ),
        stub="",
        columns=tuple(both[0].families),
        lines=tuple(line for survey in both for line in lines(survey)),
        notes=(_MARKS,),
    )


def bounds(stored: dict[str, Any], survey: Survey) -> Table:
    def lines(n: str) -> Iterator[Line]:
        group = f"n = {n}"
        for h, name in (("aat", "AAᵀ"), ("a", "A")):
            pairs = [pair or (None, None) for pair in stored["residuals"][h][n]]
            least, reached = zip(*pairs, strict=True)
            yield Line(f"H = {name}: at least", tuple(map(_scientific, least)), group)
            yield Line(f"H = {name}: reached", tuple(map(_scientific, reached)), group)
        yield Line("The paper's quality", _qualities(survey.printed(int(n))), group)

    return Table(
        name="bounds",
        title=f"The relative residual after the paper's iterations, with t = {stored['order']}",
        method=(
            "With a fixed order and a symmetric H, the ratio of successive residual norms never "
            f"falls. So the last ratio of a run 1/{stored['shorter']} as long bounds the residual "
            "from below, in exact arithmetic. The next line shows what the whole run reaches."
        ),
        stub="",
        columns=tuple(survey.families),
        lines=tuple(line for n in stored["residuals"]["aat"] for line in lines(n)),
        notes=(
            "The bound is 0 where the short run is already near rounding. It does not hold for a "
            "cycle of orders.",
        ),
    )


def _lines(
    survey: Survey, found: dict[Reading, list[Outcome]], printed: Sequence[Printed]
) -> Iterator[Line]:
    group, titles = "The paper's own figures", survey.leaders()
    yield Line("Iterations", _counts(printed), group)
    yield Line("Quality", _qualities(printed), group)
    for reading, outcomes in found.items():
        if not outcomes:
            continue
        group = f"{titles[reading]}: {reading.label}"
        yield Line("Iterations", tuple(map(_needed, outcomes, printed)), group)
        if reading.measure != "true":
            yield Line("Quality", tuple(_scientific(one.quality) for one in outcomes), group)
        yield Line("True residual", tuple(_scientific(one.residual) for one in outcomes), group)


def _needed(outcome: Outcome, printed: Printed) -> Cell:
    if outcome.needed is None:
        return Cell("NR")
    return cells.count(outcome.needed, "*" * outcome.fits(printed))


def _counts(printed: Sequence[Printed]) -> tuple[Cell, ...]:
    return tuple(cells.count(one.iterations) for one in printed)


def _qualities(printed: Sequence[Printed]) -> tuple[Cell, ...]:
    return tuple(cells.scientific(one.quality) for one in printed)


def _number(value: float | None) -> float:
    return math.nan if value is None else value


def _scientific(value: float | None) -> Cell:
    return cells.scientific(_number(value))


def orders(sizes: Sequence[int]) -> str:
    return f"n = {listed([str(n) for n in sizes])}"
