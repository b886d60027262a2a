"""Running every experiment of the paper, each into a folder of its own."""

from collections.abc import Callable, Sequence
from pathlib import Path

from ..._common.errors import InputError
from ..._common.spelling import suggestion
from ...datasets import UnavailableError
from .._config.load import Experiment, load_experiment
from .._run.messages import storable
from .._run.runner import run_experiment
from .._store.records import PAPER, holds
from .catalogue import DRAWINGS, experiments
from .drawings.stored import run_drawing
from .folders import WRITTEN, PaperRecord, read_paper, save
from .quick import shrink


def run_paper(
    out: Path,
    *,
    only: Sequence[str] = (),
    settings: Sequence[str] = (),
    quick: bool = False,
    jobs: int = 1,
    force: bool = False,
    say: Callable[[str], None],
) -> list[str]:
    """Bring the experiments up to date, and return the names of any that failed.

    Writes no report. An experiment whose collection cannot be reached is left out, not failed.
    """
    known = experiments()
    for name in only:
        if name not in known:
            raise InputError(f"the paper has no experiment {name!r}{suggestion(name, known)}")
    names = [name for name in known if not only or name in only]
    loaded = {name: _load(name, settings, quick) for name in names if name not in DRAWINGS}
    record = _open(out, quick)
    for number, name in enumerate(names, 1):
        say(f"[{number}/{len(names)}] {name}")
        record.failed.pop(name, None)
        record.unreachable.pop(name, None)
        try:
            if name in DRAWINGS:
                run_drawing(name, out / name)
            else:
                run_experiment(loaded[name], out / name, jobs=jobs, force=force)
        except UnavailableError as error:
            say(f"{name} is left out: {error}")
            record.unreachable[name] = without_paths(error)
        except Exception as error:  # whatever it is, it must not cost the other experiments
            say(f"{name} failed: {error}")
            record.failed[name] = without_paths(error)
        save(record, out / PAPER)
    return [name for name in names if name in record.failed]


def without_paths(error: Exception) -> str:
    return storable(str(error) or type(error).__name__)


def _load(name: str, settings: Sequence[str], quick: bool) -> Experiment:
    experiment = load_experiment(name, settings)
    return shrink(experiment) if quick else experiment


def _open(out: Path, quick: bool) -> PaperRecord:
    record = read_paper(out) if holds(out, PAPER, WRITTEN) else PaperRecord(quick=quick)
    if record.quick != quick:
        kind = "a quick run" if record.quick else "a full run"
        raise InputError(f"{out} holds {kind}, and the two do not mix; choose another with --out")
    save(record, out / PAPER)
    return record
