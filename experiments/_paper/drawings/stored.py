"""Computing a drawing's numbers, storing them, and drawing from what is stored."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from ...._common.errors import InputError
from ..._config.report_checks import common_figure_settings
from ..._report.model import Report
from ..._run.provenance import describe_machine
from ..._store.records import DRAWING, holds
from ..catalogue import DRAWINGS
from ..folders import WRITTEN, DrawingRecord, read_drawing, save
from . import dynamics, geometry

_COMPUTE = {"figure-dynamics": dynamics.compute, "figure-geometry": geometry.compute}
_DRAW = {"figure-dynamics": dynamics.section, "figure-geometry": geometry.section}


def run_drawing(name: str, folder: Path) -> None:
    """Solve, and store the numbers. That takes seconds, so nothing is resumed."""
    if holds(folder, DRAWING, WRITTEN) and (stored := read_drawing(folder).name) != name:
        raise InputError(f"{folder} holds {stored}; choose another folder with --out")
    record = DrawingRecord(name=name, numbers=_COMPUTE[name](), provenance=describe_machine())
    save(record, folder / DRAWING)


def load_drawing(folder: Path, settings: Sequence[str] = ()) -> Report:
    record, figures = read_drawing(folder), common_figure_settings(settings)
    try:
        section = _DRAW[record.name](record.numbers, figures)
        for figure in section.figures:  # only drawing shows whether the numbers are whole
            figure.draw()
    except InputError:
        raise
    except (LookupError, TypeError, ValueError) as error:
        raise InputError(f"{folder / DRAWING} is damaged: {error!r}") from None
    return Report(
        name=record.name,
        title=DRAWINGS[record.name],
        summary=(f"Computed by the solvers themselves. The numbers are in {DRAWING}.",),
        sections=(section,),
        provenance=record.provenance,
        rows=pd.DataFrame(),
    )
