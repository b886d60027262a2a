"""What a folder holds, read at one moment."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ..._common.errors import InputError
from .._config.report_checks import with_report_settings
from .._store.reading import StoredRun, read_run
from .._store.records import DRAWING, MANIFEST, record_in

if TYPE_CHECKING:
    from .._report.model import Report

_MOST_LISTED = 5


class Stored(NamedTuple):
    run: StoredRun | None  # None for a drawing, which has no rows
    report: Callable[[Sequence[str]], "Report"]  # under further settings


def open_stored(folder: Path, settings: Sequence[str]) -> Stored:
    if (record := record_in(folder)) == DRAWING:
        path = folder.absolute()
        return Stored(None, lambda more: _drawing(path, [*settings, *more]))
    if record != MANIFEST and folder.is_dir():
        inside = [str(one) for one in sorted(folder.iterdir()) if record_in(one)][:_MOST_LISTED]
        if inside:
            raise InputError(f"{folder} is a folder of runs; load one, such as {', '.join(inside)}")
    run = read_run(folder)
    run = replace(run, folder=folder.absolute(), config=with_report_settings(run.config, settings))
    return Stored(run, partial(_report, run))


def _report(run: StoredRun, settings: Sequence[str]) -> "Report":
    from .._report.report import report_of  # pandas and Matplotlib are slow to load

    return report_of(run, settings)


def _drawing(folder: Path, settings: Sequence[str]) -> "Report":
    from .._paper.drawings.stored import load_drawing

    return load_drawing(folder, settings)
