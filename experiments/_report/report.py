"""From a run folder to its report, as data."""

import importlib
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import replace

from .._config.report_checks import with_report_settings
from .._store.reading import StoredRun
from .figures.canvas import font_caution
from .model import ALL_TABLES, Report, Section
from .tables.outcomes import failure_table, sampling, summary
from .view import RunView, view


def report_of(stored: StoredRun, settings: Iterable[str] = ()) -> Report:
    """Every table and figure of a stored run. Nothing is written, and nothing is yet drawn.

    Args:
        settings: Each `KEY=VALUE`, for `title` or a key under `report`. They are not stored.
    """
    stored = replace(stored, config=with_report_settings(stored.config, settings))
    run = view(stored)
    study, notes = run.settings.study, run.settings.notes
    sections = _sections(study, run)
    if not sections and (sections := _sections("general", run)):
        notes += (f"The {study} study has nothing to show here, so this is the general one.",)
    if failures := failure_table(run):
        sections.append(Section("Failures", (failures,)))
    return Report(
        name=run.name,
        title=stored.config.title or run.name,
        summary=(
            *stored.cautions,
            *notes,
            summary(run),
            *filter(None, [sampling(run), font_caution(run.settings.figures)]),
        ),
        sections=tuple(_with_file_names(sections)),
        provenance=stored.provenance,
        rows=run.rows,
    )


def _sections(study: str, run: RunView) -> list[Section]:
    """What a study makes of a run, without the tables and sections that stayed empty."""
    if run.available.empty:
        return []
    filled = (
        replace(section, tables=tuple(t for t in section.tables if t.lines and t.columns))
        for section in importlib.import_module(f".studies.{study}", __package__).sections(run)
    )
    return [section for section in filled if section.tables or section.figures]


def _with_file_names(sections: Iterable[Section]) -> Iterator[Section]:
    taken = {ALL_TABLES}

    def file_name(name: str) -> str:
        letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        stem = candidate = "-".join(re.findall("[a-z0-9]+", letters.lower()))[:80]
        number = 1
        while candidate in taken:
            number += 1
            candidate = f"{stem}-{number}"
        taken.add(candidate)
        return candidate

    for section in sections:
        yield Section(
            section.title,
            tuple(replace(table, name=file_name(table.name)) for table in section.tables),
            tuple(replace(figure, name=file_name(figure.name)) for figure in section.figures),
        )
