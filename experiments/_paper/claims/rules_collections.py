"""Rules for the studies of collection matrices: square, rectangular and LP."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ..._config.registry import HYBRID, LSQMINNORM, TA, Group
from ..._report.studies.lp import grades
from ..._report.studies.rectangular import finished
from ..._report.tables.size_classes import size_classes
from ..._report.view import RunView
from ..._store.row import DISTURBED
from ..._store.statuses import MATCHED, OUT_OF_BUDGET
from .evidence import CTA, GMRES, Evidence
from .race import LEAST_SPREAD, ROUNDING, Contestant, doubt_about, is_no_worse, race
from .rules_square import CONVERGED, RESIDUAL_SLACK
from .verdicts import NO_ROWS, Check, Finding, Rule, Verdict, conclude

PAPERS_SQUARE, PAPERS_LPS = 3629, 138  # how many matrices the paper reports
GMRES_FAILS, SHARE_SLACK = 0.405, 0.1
COMPARABLE = 3  # the paper's own LP times are 1.9 to 2.7 times its hybrids'
NEARLY_ALL = 0.9
CLASSES = (100, 1000, 10000)

# Given the rows of two solvers on the same problems, in the same order.
PairTest = Callable[[pd.DataFrame, pd.DataFrame], Check]


def _covered(finding: Finding, run: RunView, count: int, population: int) -> Finding:
    """An average over a small or unfinished part of the paper's matrices decides nothing."""
    sample = f"{count:,} matrices, where the paper has {population:,}"
    if 2 * count >= population and len(run.rows) >= run.planned:
        return replace(finding, summary=f"{finding.summary} ({sample})")
    why = "too few" if 2 * count < population else "an unfinished run"
    summary = f"{why}: {sample}. On these alone, {finding.verdict}: {finding.summary}"
    return Finding(Verdict.UNDECIDED, summary, finding.evidence)


def _paired(ours: pd.DataFrame, theirs: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    indexed = [rows.drop_duplicates("problem").set_index("problem") for rows in (ours, theirs)]
    return indexed[0].align(indexed[1], join="inner", axis=0)


def _median(rows: pd.DataFrame) -> float:
    """The median residual, with a run that gave no answer as the worst."""
    return float(rows["residual"].fillna(math.inf).median())


def on_square_matrices(test: PairTest) -> Rule:
    def rule(evidence: Evidence) -> Finding:
        cta, gmres = (evidence.rows("table-suitesparse", name) for name in (CTA, GMRES))
        if cta is None or gmres is None:
            return conclude([])
        cta, gmres = _paired(*(rows[rows["rhs"] == "row-sum"] for rows in (cta, gmres)))
        finding = conclude([test(cta, gmres)] if len(cta) else [])
        return _covered(finding, evidence.runs["table-suitesparse"], len(cta), PAPERS_SQUARE)

    return rule


def takes_any_matrix(cta: pd.DataFrame, _: pd.DataFrame) -> Check:
    refused = int(cta["status"].isin(("error", "not_applicable")).sum())
    return Check(refused == 0, f"CTA refused or broke down on {refused:,} of {len(cta):,}")


def share_of_failures(_: pd.DataFrame, gmres: pd.DataFrame) -> Check:
    share = 1 - float((gmres["residual"] <= CONVERGED).mean())
    return Check(abs(share - GMRES_FAILS) <= SHARE_SLACK, f"GMRES(5) fails on {share:.1%}")


def reaches_1e6(where_gmres_converges: bool) -> PairTest:
    def test(cta: pd.DataFrame, gmres: pd.DataFrame) -> Check:
        own = cta[(gmres["residual"] <= CONVERGED) == where_gmres_converges]
        if own.empty:
            return NO_ROWS
        median, good = _median(own), (own["residual"] <= CONVERGED).sum()
        text = f"CTA's median residual is {median:.1e}; it converges on {good:,} of {len(own):,}"
        return Check(median <= RESIDUAL_SLACK * CONVERGED, text)

    return test


def costs_at_most(column: str, printed: float) -> PairTest:
    def test(cta: pd.DataFrame, gmres: pd.DataFrame) -> Check:
        both = (cta["status"] == "solved") & (gmres["status"] == "solved")
        both &= (cta[column] > 0) & (gmres[column] > 0)
        if not both.any():
            return NO_ROWS
        is_doubtful = (cta["timing"] == DISTURBED) | (gmres["timing"] == DISTURBED)
        is_doubtful |= cta["machine"] != gmres["machine"]
        used = both & ~is_doubtful if column == "seconds" else both
        doubt = f"{(both & ~used).sum():,} were timed on a busy machine or on different ones"
        if used.sum() < NEARLY_ALL * both.sum():
            return Check(None, f"of the {both.sum():,} that both solve, {doubt}")
        ratio = math.exp(np.log(cta[column][used] / gmres[column][used]).mean())
        text = f"CTA takes {ratio:.2f} times the {column}, on the {used.sum():,} that both solve"
        text += f"; a further {doubt}" if used.sum() < both.sum() else ""
        return Check(ratio <= printed * (1 + LEAST_SPREAD), text)

    return test


def _published_rows(run: RunView, method: str) -> Iterator[pd.DataFrame]:
    rows = run.available[run.available["method"] == method]
    for label, own in rows.groupby("solver", sort=False):
        if run.styles[str(label)].group is Group.PUBLISHED:
            yield own


def _by_class(
    test: PairTest, ours: pd.DataFrame, theirs: pd.DataFrame, series: str, classes: tuple[int, ...]
) -> Iterator[Check]:
    found = size_classes(ours[ours["series"] == series])
    for size in classes:
        heading, rows = found.get(size, (f"m ≈ {size}", ours[:0]))
        mine, other = _paired(rows, theirs[theirs["seconds"].notna()])
        yield (test(mine, other) if len(mine) else NO_ROWS).at(heading)


def _over_lpnetlib(run: RunView, checks: Iterator[Check]) -> Finding:
    rows = run.available[run.available["series"].isin(("feasible", "infeasible"))]
    return _covered(conclude(checks), run, rows["problem"].nunique(), PAPERS_LPS)


def against_lsqminnorm(test: PairTest, series: str, classes: tuple[int, ...] = CLASSES) -> Rule:
    """The rule that `test` holds for each hybrid as published, in each size class."""

    def rule(evidence: Evidence) -> Finding:
        if (direct := evidence.rows("table-rectangular", LSQMINNORM.name)) is None:
            return conclude([])
        run = evidence.runs["table-rectangular"]
        checks = (
            check
            for hybrid in _published_rows(run, HYBRID.name)
            for check in _by_class(test, hybrid, direct, series, classes)
        )
        return _over_lpnetlib(run, checks)

    return rule


def _mean_contestant(rows: pd.DataFrame, seconds: "pd.Series[float]", reached: bool) -> Contestant:
    mean = float(seconds.mean())
    return Contestant(
        name=rows["solver"].iloc[0],
        reached=reached,
        residual=_median(rows),
        seconds=mean,
        least=mean,
        is_disturbed=bool((rows["timing"] == DISTURBED).any()),
        machines=frozenset(rows["machine"][rows["seconds"].notna()]),
    )


def _doubt(*solvers: pd.DataFrame) -> str:
    """One long timing can make a mean, so a single doubtful one leaves the mean in doubt."""
    return doubt_about(*(_mean_contestant(rows, rows["seconds"], True) for rows in solvers))


def _could_yet_win(hybrid: pd.DataFrame, direct: pd.DataFrame) -> bool:
    """Only the budget left the hybrid behind in the residual, before it had used its rival's time.

    The paper stops at the residual, so time spent after that on the minimum norm is not counted.
    """
    behind = ~(hybrid["residual"] <= np.maximum(direct["residual"], ROUNDING))
    is_stopped = hybrid["status"][behind].isin(OUT_OF_BUDGET).all()
    had_less_time = hybrid["seconds"][behind].sum() < direct["seconds"].sum()
    return bool(is_stopped and (had_less_time or _doubt(hybrid, direct)))


def hybrid_is_faster(margin: float = 0.0) -> PairTest:
    def test(hybrid: pd.DataFrame, direct: pd.DataFrame) -> Check:
        matched = hybrid["match_status"].isin(MATCHED)
        spent = hybrid["match_seconds"].where(matched, hybrid["seconds"])
        ours = _mean_contestant(hybrid, spent, bool(matched.all()))
        ours = replace(ours, is_cut_short=_could_yet_win(hybrid, direct))
        check = race(ours, _mean_contestant(direct, direct["seconds"], True), margin)
        text = f"{check.text} ({matched.sum()} of {len(matched)} matched)"
        if check.holds and (direct["route"] == "dense").any():
            return Check(None, f"{text}, but lsqminnorm ran dense, without the spqr extra")
        return Check(check.holds, text)

    return test


def hybrid_is_no_worse(hybrid: pd.DataFrame, direct: pd.DataFrame) -> Check:
    ours, theirs = _median(hybrid), _median(direct)
    text = f"{hybrid['solver'].iloc[0]} {ours:.1e}, lsqminnorm {theirs:.1e}"
    if is_no_worse(ours, theirs):
        return Check(True, text)
    return Check(None if _could_yet_win(hybrid, direct) else False, text)


def lp_is_comparable(series: str) -> Rule:
    def test(ta: pd.DataFrame, hybrid: pd.DataFrame) -> Check:
        decided, done = ta["grade"] != "undecided", finished(hybrid, CONVERGED)
        ratio = ta["seconds"].mean() / hybrid["seconds"].mean()
        text = (
            f"TA takes {ratio:.3g} times as long as {hybrid['solver'].iloc[0]}; of {len(ta)} "
            f"problems TA decided {decided.sum()} and the hybrid finished {done.sum()}"
        )
        if doubt := _doubt(ta, hybrid):
            return Check(None, f"{text}: {doubt}")
        # A method that did not finish would have taken longer still.
        if ratio <= COMPARABLE:
            return Check(True if decided.mean() >= NEARLY_ALL else None, text)
        return Check(False if done.mean() >= NEARLY_ALL else None, text)

    def rule(evidence: Evidence) -> Finding:
        run, rectangular = map(evidence.runs.get, ("table-lp", "table-rectangular"))
        if run is None or rectangular is None:
            return conclude([])
        checks = (
            check
            for ta in _graded_ta(run)
            for hybrid in _published_rows(rectangular, HYBRID.name)
            for check in _by_class(test, ta, hybrid, series, CLASSES)
        )
        return _over_lpnetlib(run, checks)

    return rule


def lp_is_decided(series: str) -> Rule:
    def check(ta: pd.DataFrame) -> Check:
        if ta.empty:
            return NO_ROWS
        undecided, wrong = ta["grade"] == "undecided", (ta["grade"] == "wrong").sum()
        given_up = undecided & ~ta["status"].isin(OUT_OF_BUDGET)
        text = f"TA decided {(~undecided).sum()} of {len(ta)}, {wrong} wrongly"
        if wrong or (~given_up).mean() < NEARLY_ALL:
            return Check(False, f"{text}, and gave up on {given_up.sum()}")
        return Check(True if (~undecided).mean() >= NEARLY_ALL else None, text)

    def rule(evidence: Evidence) -> Finding:
        if (run := evidence.runs.get("table-lp")) is None:
            return conclude([])
        return _over_lpnetlib(run, (check(ta[ta["series"] == series]) for ta in _graded_ta(run)))

    return rule


def _graded_ta(run: RunView) -> Iterator[pd.DataFrame]:
    return (rows.assign(grade=grades(run.available)) for rows in _published_rows(run, TA.name))
