"""What the cases that remain will cost, in words: download, disk, memory and time."""

import os
import shutil
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import psutil

from ..._common.amounts import counted, in_bytes, in_time
from ...datasets._collections import Entry, is_cached
from ...datasets._collections.cache import cache_root, size_cap
from .calibration import NOMINAL, Rates, measure_rates
from .duration import Durations
from .memory_need import needed_bytes
from .plan import Problem
from .schedule import Pending
from .sources import Collected

# A run that may take or fetch more than this says so before it starts.
_LONG_SECONDS, _LONG_DOWNLOAD = 300, 1e8
_IDLE_WORKER_BYTES = 2e8
_ROW_BYTES, _HISTORY_BYTES = 400, 5000


def seconds_by_case(pending: Sequence[Pending], rates: Rates) -> list[float]:
    """If each spends its budget. The first case of a matrix bears its loading."""
    durations, loaded, seconds = Durations(rates), set(), []
    for problem, label, *_ in pending:
        source = problem.recipe.source
        loading = 0.0 if source in loaded else durations.of_loading(problem)
        seconds.append(loading + durations.of_case(problem, label).seconds)
        loaded.add(source)
    return seconds


def is_long(pending: Sequence[Pending]) -> bool:
    download = sum(entry.download_bytes for entry in _downloads(pending))
    return download > _LONG_DOWNLOAD or sum(seconds_by_case(pending, NOMINAL)) > _LONG_SECONDS


def describe_cost(pending: Sequence[Pending], out: Path, jobs: int | None) -> Iterator[str]:
    """`jobs` is None on a cluster, whose machines and number of workers are not known."""
    downloads = _downloads(pending)
    if downloads:
        total = in_bytes(sum(entry.download_bytes for entry in downloads))
        yield f"Download: {counted(len(downloads), 'matrix', 'matrices')}, about {total}"
    else:
        yield "Download: nothing"
    if pending:
        yield _disk(pending, downloads, out)
        yield _memory(pending, jobs)
        yield from _time(pending, jobs)


def describe_left_out(problems: Iterable[Problem], most: int | None = None) -> Iterator[str]:
    """The matrices that are past the memory limit, for all solvers or some, the smallest first."""
    lines = {}
    for problem in sorted(problems, key=lambda problem: problem.recipe.source.size.nnz):
        if refused := problem.refusals:
            labels = "; ".join(refused) if len(refused) < len(problem.solvers) else "every solver"
            least = min(refused, key=lambda label: _needed(problem, label))
            lines[problem.name] = f"  {problem.name}, for {labels}: {refused[least].message}"
    if lines:
        yield f"Left out: {counted(len(lines), 'matrix', 'matrices')}, as too large for the memory"
        yield from list(lines.values())[:most]
    if most is not None and len(lines) > most:
        yield f"  and {len(lines) - most:,} more, which --dry-run lists"


def _downloads(pending: Iterable[Pending]) -> list[Entry]:
    sources = {case.problem.recipe.source for case in pending}
    return [one.entry for one in sources if isinstance(one, Collected) and not is_cached(one.entry)]


def _needed(problem: Problem, label: str) -> int:
    return needed_bytes(problem.recipe.source, problem.solvers[label])


def _disk(pending: Sequence[Pending], downloads: list[Entry], out: Path) -> str:
    rows = sum(_ROW_BYTES + _HISTORY_BYTES * case.problem.history for case in pending)
    line = f"Disk: about {in_bytes(rows)} of results{_shortage(rows, out, 'choose another --out')}"
    if not downloads:
        return line
    sizes = [entry.download_bytes for entry in downloads]
    # The cap is applied once a download is whole.
    cached = min(sum(sizes), size_cap() + max(sizes))
    advice = "set TRIBENCH_CACHE_GB to cap it"
    return f"{line}, and {in_bytes(cached)} in the cache{_shortage(cached, cache_root(), advice)}"


def _shortage(needed: float, folder: Path, advice: str) -> str:
    folder = folder.absolute()
    free = shutil.disk_usage(next(filter(os.path.exists, (folder, *folder.parents)))).free
    return f" (only {in_bytes(free)} are free: {advice})" if needed > free else ""


def _memory(pending: Sequence[Pending], jobs: int | None) -> str:
    needs: dict[str, float] = defaultdict(float)
    for problem, label, *_ in pending:
        need = min(_needed(problem, label), problem.recipe.max_bytes)
        needs[problem.name] = max(needs[problem.name], need + _IDLE_WORKER_BYTES)
    largest = sorted(needs, key=lambda name: -needs[name])
    line = f"Memory: about {in_bytes(needs[largest[0]])} for a worker on {largest[0]}"
    if unknown := [one.problem.memory_gb for one in pending if _is_unforeseeable(one)]:
        line += f"; factors or your own solvers may take up to the limit of {max(unknown):g} GB"
    together = sum(needs[name] for name in largest[: jobs or 0])
    if together > (installed := psutil.virtual_memory().total):
        line += (
            f". The run may need {in_bytes(together)}, and this machine has {in_bytes(installed)}:"
            f" lower limits.memory_gb{' or --jobs' * (jobs != 1)}"
        )
    return line


def _is_unforeseeable(case: Pending) -> bool:
    solver = case.problem.solvers[case.label]
    return solver.has_setup or solver.built_in is None


def _time(pending: Sequence[Pending], jobs: int | None) -> Iterator[str]:
    rates, by_problem = measure_rates(), defaultdict[int, float](float)
    for case, seconds in zip(pending, seconds_by_case(pending, rates), strict=True):
        by_problem[id(case.problem)] += seconds
    # The solvers of one problem run in turn, however many workers there are.
    total = max(sum(by_problem.values()) / (jobs or 1), *by_problem.values())
    where = (
        " for one worker like this machine" if jobs is None else f" with {jobs} jobs" * (jobs > 1)
    )
    durations = Durations(rates)
    cases = [(case, durations.of_case(case.problem, case.label)) for case in pending]
    beyond = sum(duration.beyond for _, duration in cases) / (jobs or 1)
    is_bounded = beyond < 0.1 * total
    yield (
        f"Time: {'at most ' * is_bounded}about {in_time(total)}{where}, if every run spends its "
        "budget of products"
    )
    if not is_bounded:
        yield (
            f"  At most {in_time(total + beyond)}, since only the time limit bounds factors, "
            "preconditioners and your own solvers"
        )
    if cut := {case.problem.name for case, duration in cases if duration.is_cut_short}:
        yield (
            f"  On {counted(len(cut), 'matrix', 'matrices')} the time limit is likely to end a run "
            "before its budget does; raise limits.seconds to let products decide"
        )
