"""Where two runs differ by more than another machine's rounding explains."""

import math
import statistics
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .._common.errors import InputError
from ._paper.catalogue import READINGS, experiments
from ._paper.claims.verdicts import Verdict
from ._paper.contents import Contents
from ._paper.folders import read_drawing, read_paper
from ._paper.readings.outcomes import Outcome, every_outcome
from ._report.formats.layout import printable
from ._store.keys import changed_parts, system_difference
from ._store.origins import machine_of
from ._store.reading import StoredRun, read_run
from ._store.records import DRAWING, MANIFEST, PAPER, record_in
from ._store.row import Row
from ._store.statuses import ANSWERS, NO_X

ROUNDING = 1e-12  # residuals below this are all alike
DIGITS, SHARE_OF_DIGITS = 0.5, 0.2  # others may differ by these, plus a share of those gained
NEAR_MISS = 10  # a run that ends within this factor of rtol may as well have got there
COUNT_FACTOR, COUNT_FACTOR_AT_ROUNDING, COUNT_SLACK = 1.5, 3, 20
MEAN_FACTOR, ENOUGH_FOR_A_MEAN = 1.15, 10  # for a solver's products over many problems
OUTLIERS = 0.05  # of a solver's rows: restarted methods and BiCGSTAB are chaotic
MOST_SHOWN = 20

_QUICK_AND_FULL = "a quick run and a full run do not compare"
_LEFT_OUT = {"unavailable": "unavailable", "time_limit": "ended by the clock", "killed": "killed"}


@dataclass
class Comparison:
    compared: int = 0
    differences: list[str] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)
    remarks: list[str] = field(default_factory=list)

    def lines(self, name: str) -> Iterator[str]:
        count = len(self.differences)
        outcome = f"{count:,} difference{'s' * (count > 1)}" if count else "no differences"
        left_out = ", ".join(f"{number:,} {why}" for why, number in self.left_out.items())
        outcome += f"; left out: {left_out}" if left_out else ""
        yield f"{name}: {self.compared:,} compared, {outcome}"
        yield from (f"  DIFFERS {line}" for line in self.differences[:MOST_SHOWN])
        if count > MOST_SHOWN:
            yield f"  and {count - MOST_SHOWN:,} more"
        yield from (f"  {line}" for line in self.remarks)


def compare_folders(first: Path, second: Path) -> tuple[str, bool]:
    """The text to print, and whether the two agree. With nothing to compare, they do not."""
    kinds = _kind(first), _kind(second)
    if kinds[0] != kinds[1]:
        raise InputError(f"{first} has a {kinds[0]} and {second} a {kinds[1]}: they do not compare")
    if kinds[0] == PAPER:
        results = dict(_compare_papers(first, second))
        results["verdicts"] = _compare_verdicts(first, second)
    else:
        results = {first.resolve().name: _compare_one(first, second)}
    lines = [line for name, result in results.items() for line in result.lines(name)]
    compared = sum(result.compared for result in results.values())
    differences = sum(len(result.differences) for result in results.values())
    if differences:
        lines.append(f"The runs differ: {differences:,} beyond the tolerances.")
    else:
        lines.append("The runs agree." if compared else "The runs have nothing to compare.")
    return "\n".join(map(printable, lines)), bool(compared) and not differences


def _kind(folder: Path) -> str:
    if record := record_in(folder):
        return record
    raise InputError(f"{folder} holds no run: it has no {MANIFEST}, {PAPER} or {DRAWING}")


def _compare_papers(first: Path, second: Path) -> Iterator[tuple[str, Comparison]]:
    records = {folder: read_paper(folder) for folder in (first, second)}
    if records[first].quick != records[second].quick:
        raise InputError(_QUICK_AND_FULL)
    for name in experiments():
        lacking = [folder for folder in (first, second) if not record_in(folder / name)]
        if not lacking:
            yield name, _compare_one(first / name, second / name)
        elif any(name in records[folder].unreachable for folder in lacking):
            yield name, Comparison(remarks=["left out: its collection could not be reached"])
        elif len(lacking) == 1:
            yield name, Comparison(differences=[f"it is missing from {lacking[0]}"])


def _compare_verdicts(first: Path, second: Path) -> Comparison:
    """Both are judged afresh, by today's rules."""
    result, (a, b) = Comparison(), (Contents(folder).judge() for folder in (first, second))
    for name in a:
        verdicts = {a[name].verdict, b[name].verdict}
        line = f"{name}: {a[name].verdict} against {b[name].verdict}"
        if Verdict.UNDECIDED in verdicts:
            result.left_out["undecided"] += 1
            result.remarks += [f"left out: {line}"] * (len(verdicts) > 1)
        elif Verdict.NOT_TESTABLE not in verdicts:
            result.compared += 1
            result.differences += [line] * (len(verdicts) > 1)
    return result


def _compare_one(first: Path, second: Path) -> Comparison:
    if not (first / DRAWING).exists():
        return _compare_runs(first, second)
    records = read_drawing(first), read_drawing(second)
    a, b = (record.numbers for record in records)
    if {record.name for record in records} == {READINGS}:
        if a.get("sizes") != b.get("sizes"):
            raise InputError(_QUICK_AND_FULL)
        try:
            return _compare_readings(a, b)
        except (LookupError, TypeError, ValueError) as error:
            raise InputError(f"{DRAWING} is damaged in {first} or {second}: {error!r}") from None
    differing = [key for key in a | b if not _same_numbers(a.get(key), b.get(key))]
    return Comparison(len(a | b), [f"the numbers under {key!r}" for key in differing])


def _compare_readings(first: dict[str, Any], second: dict[str, Any]) -> Comparison:
    result = Comparison()
    for a, b in zip(every_outcome(first), every_outcome(second), strict=True):
        shared = [name for name in a if name in b]
        if lone := len(a) + len(b) - 2 * len(shared):  # rounding may choose other leaders
            result.left_out["tried in one run only"] += lone
        drifts = [f"{name}: {how}" for name in shared if (how := _outcome_drift(a[name], b[name]))]
        result.compared += len(shared)
        if len(drifts) > OUTLIERS * len(shared):
            result.differences += drifts
        elif drifts:
            result.remarks.append(f"tolerated: {len(drifts):,}, such as {drifts[0]}")
    return result


def _outcome_drift(a: Outcome, b: Outcome) -> str:
    if a.needed and b.needed and _is_far(a.needed, b.needed, COUNT_FACTOR_AT_ROUNDING):
        return f"iterations {a.needed:,} against {b.needed:,}"
    x, y = (sys.float_info.max if one.residual is None else one.residual for one in (a, b))
    return "" if _is_close(x, y, ROUNDING) else f"residual {x:.1e} against {y:.1e}"


def _is_far(x: float, y: float, factor: float) -> bool:
    return max(x, y) > factor * min(x, y) + COUNT_SLACK


def _same_numbers(a: object, b: object) -> bool:
    if isinstance(a, dict) and isinstance(b, dict):
        return all(_same_numbers(a.get(key), b.get(key)) for key in a | b)
    if isinstance(a, list) and isinstance(b, list):
        return len(a) == len(b) and all(map(_same_numbers, a, b))
    if isinstance(a, int | float) and isinstance(b, int | float):
        is_count = isinstance(a, int) and isinstance(b, int)
        return abs(a - b) <= (1 if is_count else 1e-6)
    return a == b


def _compare_runs(first: Path, second: Path) -> Comparison:
    result, by_solver = Comparison(), defaultdict(list)
    runs = read_run(first), read_run(second)
    (rows_a, records_a), (rows_b, records_b) = map(_rows, runs)
    for key in rows_a | rows_b:
        a, b = rows_a.get(key), rows_b.get(key)
        statuses = {row.status for row in (a, b) if row is not None}
        if why := next((_LEFT_OUT[status] for status in _LEFT_OUT if status in statuses), None):
            result.left_out[why] += 1
        elif a is None or b is None:
            result.differences.append(f"{_name(a or b)}: missing from {second if a else first}")
        elif cause := _other_system(runs, (records_a[key], records_b[key])):
            result.compared += 1
            result.differences.append(f"{_name(a)}: {cause}")
        else:
            by_solver[a.solver].append((a, b))
    times = []
    for solver, pairs in by_solver.items():
        _compare_solver(solver, pairs, result)
        if ratios := _ratios(pairs, "seconds"):
            times.append(f"{solver} {statistics.geometric_mean(ratios):.2f}")
    if times:
        result.remarks.append(f"time, B over A (not judged): {'; '.join(times)}")
    return result


def _rows(run: StoredRun) -> tuple[dict[object, Any], dict[object, Row]]:
    """By case: the rows with NaN for a blank, and as they are stored."""
    cases = [(row.problem, row.rhs, row.rtol, row.solver) for row in run.records]
    return (
        dict(zip(cases, run.rows.itertuples(), strict=True)),
        dict(zip(cases, run.records, strict=True)),
    )


def _other_system(runs: tuple[StoredRun, StoredRun], rows: tuple[Row, Row]) -> str:
    """An unchanged generator of the user's may well round otherwise on another machine."""
    origins = (run.origins.get(row.origin, {}) for run, row in zip(runs, rows, strict=True))
    is_unchanged = not {"matrix", "problem"} & changed_parts(rows[0].key, rows[1].key).keys()
    may_be_rounding = is_unchanged and len(set(map(machine_of, origins))) > 1
    return "" if may_be_rounding else system_difference(*rows)


def _name(row: Any) -> str:
    return f"{row.solver} on {row.problem} ({row.rhs}, rtol {row.rtol:g})"


def _compare_solver(solver: str, pairs: list[tuple[Any, Any]], result: Comparison) -> None:
    result.compared += len(pairs)
    outliers = []
    for a, b in pairs:
        if conflict := _conflict(a, b):
            result.differences.append(f"{_name(a)}: {conflict}")
        elif drift := _drift(a, b):
            outliers.append(f"{_name(a)}: {drift}")
    if len(outliers) > OUTLIERS * len(pairs):
        result.differences += outliers
    else:
        result.remarks += [f"tolerated: {line}" for line in outliers]
    solved = [(a, b) for a, b in pairs if a.status == b.status == "solved" and a.rtol > ROUNDING]
    if len(ratios := _ratios(solved, "products")) >= ENOUGH_FOR_A_MEAN:
        mean = statistics.geometric_mean(ratios)
        if not 1 / MEAN_FACTOR <= mean <= MEAN_FACTOR:
            result.differences.append(f"{solver}: {mean:.2f} times the products, on average")


def _ratios(pairs: list[tuple[Any, Any]], column: str) -> list[float]:
    values = ((getattr(a, column), getattr(b, column)) for a, b in pairs)
    return [y / x for x, y in values if x > 0 and y > 0]


def _conflict(a: Any, b: Any) -> str:
    """What no rounding explains, even once."""
    for column in ("rows", "cols", "budget"):
        if abs(getattr(a, column) - getattr(b, column)) > 0:
            return f"{column} {getattr(a, column):,.0f} against {getattr(b, column):,.0f}"
    statuses = {a.status, b.status}
    if len(statuses) > 1 and (statuses & {*NO_X} or statuses == {"solved", "infeasible"}):
        return f"{a.status} against {b.status}"
    if (a.certificate == "invalid") != (b.certificate == "invalid"):
        return f"certificate {a.certificate or 'absent'} against {b.certificate or 'absent'}"
    return ""


def _drift(a: Any, b: Any) -> str:
    """What rounding explains only now and then."""
    if a.status != b.status and not _is_near_miss(a, b):
        return f"{a.status} at {a.residual:.1e} against {b.status} at {b.residual:.1e}"
    # The proof is the answer to an infeasible problem, wherever its x happened to be.
    if a.status != "infeasible" and not _is_close(a.residual, b.residual, max(a.rtol, ROUNDING)):
        return f"residual {a.residual:.1e} against {b.residual:.1e}"
    if a.status == b.status == "solved" and not _is_close(a.distance, b.distance, 1e-6):
        return f"distance {a.distance:.1e} against {b.distance:.1e}"
    if a.status == b.status and a.status in (*ANSWERS, "iteration_limit"):
        factor = COUNT_FACTOR if a.rtol > ROUNDING else COUNT_FACTOR_AT_ROUNDING
        for column in ("products", "iterations", "applications"):
            x, y = getattr(a, column), getattr(b, column)
            if _is_far(x, y, factor):
                return f"{column} {x:,.0f} against {y:,.0f}"
    return ""


def _is_near_miss(a: Any, b: Any) -> bool:
    """Whether two statuses part on which side of a threshold much the same x fell."""
    statuses = {a.status, b.status}
    if "solved" in statuses:
        return bool(max(a.residual, b.residual) <= max(NEAR_MISS * a.rtol, ROUNDING))
    if "least_squares" in statuses and a.rhs == "inconsistent":
        return _is_close(a.normal_residual, b.normal_residual, ROUNDING)
    return not statuses & {"infeasible", "outside_radius"}


def _is_close(x: float, y: float, floor: float) -> bool:
    if math.isnan(x) or math.isnan(y):
        return True
    worse, better = sorted(-math.log10(max(value, floor)) for value in (x, y))
    return worse == better or better - worse <= DIGITS + SHARE_OF_DIGITS * max(worse, 0)
