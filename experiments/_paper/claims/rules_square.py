"""Rules for the families of square matrices: one check for each size in the paper's tables."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from ..._report.studies.square import PRODUCTS_PER_ITERATION
from ..._report.tables import published
from ..._store.statuses import MATCHED
from .evidence import CTA, CTA_H_A, GMRES, Evidence
from .race import Contestant, contestant, is_cut_short, is_no_worse, race
from .verdicts import NO_ROWS, Check, Finding, Rule, best_of, conclude

RESIDUAL_SLACK = 10  # a published residual is met within this factor
ITERATION_SLACK = 1.25  # and a published count within this one
LITTLE_DIFFERENCE = 2  # in iterations
CONVERGED = 1e-6
PAPERS_RTOL = 1e-15


@cache
def _printed(family: str, metric: str) -> dict[tuple[str, int], float]:
    figures = published.figures(family, metric)[["solver", "size", "value"]].to_numpy()
    return {(solver, n): math.inf if x == "NC" else float(x) for solver, n, x in figures}


@dataclass(frozen=True)
class Size:
    """One column of the paper's tables, with our rows for it."""

    evidence: Evidence
    family: str
    series: str
    n: int

    def row(self, identity: str) -> Any:
        columns = {"series": self.series, "size": self.n, "rtol": PAPERS_RTOL}
        return self.evidence.row(f"table-{self.family}", identity, **columns)

    def printed(self, metric: str, solver: str) -> float:
        """The paper's figure, which is infinite for NC."""
        return _printed(self.family, metric)[solver, self.n]

    @property
    def need(self) -> float:
        """The products of the paper's longer run."""
        counts = (self.printed("iterations", solver) for solver in ("CTA", "GMRES"))
        return PRODUCTS_PER_ITERATION * max(counts)


# Given a size, the solver under test and GMRES(5), both with answers. None skips the size.
Test = Callable[[Size, Any, Any], Check | None]


def sizes(evidence: Evidence, family: str, series: str) -> list[Size]:
    printed = _printed(family, "iterations")
    return [Size(evidence, family, series, n) for solver, n in printed if solver == "CTA"]


def series_of(evidence: Evidence, family: str) -> list[str]:
    """Our series that stand for the family: several, where the paper leaves a choice open."""
    run = evidence.runs.get(f"table-{family}")
    beside = run.settings.published if run else {}
    return [series for series, name in beside.items() if name == family] or [family]


def checks(test: Test, columns: Sequence[Size], identity: str) -> Iterator[Check]:
    for size in columns:
        ours, gmres = size.row(identity), size.row(GMRES)
        check = NO_ROWS if ours is None or gmres is None else test(size, ours, gmres)
        if check is not None:
            yield check.at(f"n = {size.n}")


def at_each_size(family: str, test: Test, subject: str = CTA, only: Sequence[int] = ()) -> Rule:
    """The rule that `test` holds for `subject` at each of the paper's sizes."""

    def finding(evidence: Evidence, series: str) -> Finding:
        columns = [size for size in sizes(evidence, family, series) if not only or size.n in only]
        has_variant = subject == CTA and evidence.rows(f"table-{family}", CTA_H_A) is not None
        variant = checks(test, columns, CTA_H_A) if has_variant else ()
        return conclude(checks(test, columns, subject), variant)

    return lambda evidence: best_of({s: finding(evidence, s) for s in series_of(evidence, family)})


def in_families(families: Sequence[str], test: Test, subject: str = CTA) -> Rule:
    """The rule that `test` holds at each size of families that have one series each."""
    return lambda evidence: conclude(
        check.at(family)
        for family in families
        for check in checks(test, sizes(evidence, family, family), subject)
    )


def _name(size: Size, row: Any) -> str:
    return "GMRES" if row.key == size.row(GMRES).key else "CTA"


def accuracy(size: Size, ours: Any, _: Any) -> Check:
    printed = size.printed("quality", _name(size, ours))
    text = f"{ours.residual:.1e} after {ours.iterations:,.0f} iterations (paper: {printed:.1e})"
    if ours.residual <= RESIDUAL_SLACK * printed:
        return Check(True, text)
    return Check(None if is_cut_short(ours, size.need) else False, text)


def stated_iterations(size: Size, ours: Any, _: Any) -> Check:
    name = _name(size, ours)
    residual, count = size.printed("quality", name), size.printed("iterations", name)
    target, allowed = RESIDUAL_SLACK * residual, ITERATION_SLACK * count
    paper = f"(paper: {residual:.1e} in {count:,.0f})"
    text = f"{ours.residual:.1e} after {ours.iterations:,.0f} iterations {paper}"
    if ours.residual > target:
        is_open = is_cut_short(ours, size.need) and ours.iterations < allowed
        return Check(None if is_open else False, text)
    if ours.iterations <= allowed:
        return Check(True, text)
    # The run went on past the target, so only its history says when it got there.
    if (history := size.evidence.history(f"table-{size.family}", ours)) is None:
        return Check(None, f"{text}, with no history")
    needed = history.products[history.residuals <= target].min(initial=ours.products)
    iterations = needed * ours.iterations / ours.products
    text = f"{target:.1e} in about {iterations:,.0f} iterations {paper}"
    return Check(bool(iterations <= allowed), text)


def fewer_iterations(size: Size, ours: Any, gmres: Any) -> Check | None:
    if size.printed("iterations", "CTA") >= size.printed("iterations", "GMRES"):
        return None
    if is_cut_short(gmres, size.need):
        return _short(size, gmres)
    if ours.match_status not in MATCHED:
        text = f"ends at {ours.residual:.1e}, short of GMRES's {gmres.residual:.1e}"
        return Check(None if contestant(ours, size.need).is_cut_short else False, text)
    theirs = gmres.match_iterations if gmres.match_status in MATCHED else gmres.iterations
    text = f"{ours.match_iterations:,.0f} against {theirs:,.0f}, to reach {ours.match_target:.1e}"
    return Check(bool(ours.match_iterations < theirs), text)


def faster(margins: Mapping[int, float] | None = None) -> Test:
    """With no margins, at every size where the paper's table has CTA ahead."""

    def test(size: Size, ours: Any, gmres: Any) -> Check | None:
        if size.printed("seconds", "CTA") >= size.printed("seconds", "GMRES"):
            return None
        if is_cut_short(gmres, size.need):
            return _short(size, gmres)
        margin = margins[size.n] if margins else 0.0
        check = race(contestant(ours, size.need), _time_to_beat(size, gmres), margin)
        return check.at(f"target {max(gmres.residual, PAPERS_RTOL):.1e}")

    return test


def quality(size: Size, ours: Any, gmres: Any) -> Check:
    holds = is_no_worse(ours.residual, gmres.residual)
    is_open = is_cut_short(gmres if holds else ours, size.need)
    return Check(None if is_open else holds, f"{ours.residual:.1e} against {gmres.residual:.1e}")


def does_not_converge(size: Size, gmres: Any, _: Any) -> Check:
    text = f"GMRES(5) ends at {gmres.residual:.1e} after {gmres.iterations:,.0f} cycles"
    if gmres.residual <= CONVERGED:
        return Check(False, text)
    return Check(None if is_cut_short(gmres, size.need) else True, text)


def rescues(size: Size, ours: Any, gmres: Any) -> Check:
    """GMRES fails, and CTA is accurate, and passes GMRES's residual before GMRES gives up."""
    parts = (
        does_not_converge(size, gmres, gmres),
        accuracy(size, ours, gmres).at("CTA"),
        race(contestant(ours, size.need), _time_to_beat(size, gmres)),
    )
    outcomes = {part.holds for part in parts}
    holds = False if False in outcomes else None if None in outcomes else True
    return Check(holds, "; ".join(part.text for part in parts))


def little_difference(size: Size, ours: Any, _: Any) -> Check:
    if (variant := size.row(CTA_H_A)) is None:
        return NO_ROWS
    pair = (ours, variant)
    text = " against ".join(f"{r.residual:.1e} in {r.iterations:,.0f} iterations" for r in pair)
    if any(is_cut_short(row, size.need) for row in pair):
        return Check(None, text)
    low, high = sorted(max(row.residual, PAPERS_RTOL) for row in pair)
    fewer, more = sorted(row.iterations for row in pair)
    return Check(bool(high <= RESIDUAL_SLACK * low and more <= LITTLE_DIFFERENCE * fewer), text)


def gmres_is_faster(size: Size, rival: Any, gmres: Any) -> Check:
    if is_cut_short(gmres, size.need):
        return _short(size, gmres)
    check = race(contestant(gmres, size.need), contestant(rival, size.need))
    return check.at(f"target {max(gmres.residual, PAPERS_RTOL):.1e}")


def _time_to_beat(size: Size, gmres: Any) -> Contestant:
    """Where GMRES does not converge, the paper counts its time until it gives up."""
    if gmres.residual <= CONVERGED:
        return contestant(gmres, size.need)
    return replace(contestant(gmres, size.need, prefix=""), reached=True)


def _short(size: Size, row: Any) -> Check:
    if row.status == "time_limit":
        return Check(None, f"the clock ended {row.solver}")
    return Check(None, f"the budget is {row.budget:,.0f} products, of {size.need:,.0f} needed")
