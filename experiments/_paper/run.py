"""Running every experiment of the paper, each into a folder of its own."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from ..._common.amounts import counted
from ..._common.errors import InputError
from ..._common.spelling import suggestion
from ...datasets import UnavailableError
from .._config.load import Experiment, load_experiment, on_the_reference_set
from .._run.cost import describe_cost, describe_left_out, is_long
from .._run.messages import storable
from .._run.plan import plan
from .._run.progress import say
from .._run.runner import run_experiment
from .._run.schedule import Pending, Schedule
from .._run.scope import Scope
from .._run.supervisor import require_posix
from .._store.records import PAPER, holds
from .._store.writing import reusable, stored_rows
from .catalogue import DRAWINGS, experiments
from .drawings.stored import run_drawing
from .folders import WRITTEN, PaperRecord, read_paper, save
from .quick import shrink

# By name, in the paper's order. A drawing has no config.
Chosen = dict[str, Experiment | None]


def load_paper(
    only: Sequence[str], settings: Sequence[str], *, quick: bool, takes_all: bool
) -> Chosen:
    """The experiments named, or all. Unless it takes all matrices, it takes the reference set."""
    known = experiments()
    for name in only:
        if name not in known:
            raise InputError(f"the paper has no experiment {name!r}{suggestion(name, known)}")

    def load(name: str) -> Experiment:
        experiment = load_experiment(name, settings)
        experiment = experiment if takes_all else on_the_reference_set(experiment)
        return shrink(experiment) if quick else experiment

    names = [name for name in known if not only or name in only]
    return {name: None if name in DRAWINGS else load(name) for name in names}


def describe_paper(chosen: Chosen, out: Path, scope: Scope, jobs: int) -> Iterator[str]:
    """A line for each experiment that has cases, and the cost of them all."""
    schedules = _schedules(chosen, out, scope)
    for name, schedule in schedules.items():
        if isinstance(schedule, Exception):
            yield f"{name}: {schedule}"
        else:
            yield f"{name}: {counted(schedule.cases, 'case')}, {len(schedule.pending):,} to run"
    planned = [one for one in schedules.values() if isinstance(one, Schedule)]
    yield from describe_left_out(problem for one in planned for problem in one.wanted)
    yield from describe_cost(_pending(schedules), out, jobs)


def run_paper(chosen: Chosen, out: Path, scope: Scope, *, quick: bool, jobs: int) -> list[str]:
    """Bring the experiments up to date, and return the names of any that failed.

    Writes no report. An experiment whose collection cannot be reached is left out, not failed.
    """
    require_posix()
    record = _open(out, quick)
    if is_long(pending := _pending(_schedules(chosen, out, scope))):
        say(f"In all: {counted(len(pending), 'case')} to run")
        say("\n".join(describe_cost(pending, out, jobs)))
    for number, (name, experiment) in enumerate(chosen.items(), 1):
        say(f"[{number}/{len(chosen)}] {name}")
        record.failed.pop(name, None)
        record.unreachable.pop(name, None)
        try:
            if experiment is None:
                run_drawing(name, out / name, quick=quick)
            else:
                run_experiment(experiment, out / name, scope, jobs=jobs)
        except UnavailableError as error:
            say(f"{name} is left out: {error}")
            record.unreachable[name] = without_paths(error)
        except Exception as error:  # whatever it is, it must not cost the other experiments
            say(f"{name} failed: {error}")
            record.failed[name] = without_paths(error)
        save(record, out / PAPER)
    return [name for name in chosen if name in record.failed]


def without_paths(error: Exception) -> str:
    return storable(str(error) or type(error).__name__)


def _schedules(chosen: Chosen, out: Path, scope: Scope) -> dict[str, Schedule | Exception]:
    schedules: dict[str, Schedule | Exception] = {}
    for name, experiment in chosen.items():
        try:
            if experiment:
                schedules[name] = Schedule(
                    plan(experiment), reusable(stored_rows(out / name)), scope
                )
        except (InputError, UnavailableError, OSError) as error:
            schedules[name] = error
    return schedules


def _pending(schedules: dict[str, Schedule | Exception]) -> list[Pending]:
    planned = (one for one in schedules.values() if isinstance(one, Schedule))
    return [case for schedule in planned for case in schedule.pending.values()]


def _open(out: Path, quick: bool) -> PaperRecord:
    record = read_paper(out) if holds(out, PAPER, WRITTEN) else PaperRecord(quick=quick)
    if record.quick != quick:
        kind = "a quick run" if record.quick else "a full run"
        raise InputError(f"{out} holds {kind}, and the two do not mix; choose another with --out")
    save(record, out / PAPER)
    return record
