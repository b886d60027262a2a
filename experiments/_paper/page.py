"""The paper's folder as linked pages, from stored numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from ..._common.files import replace_file
from .._config.report_checks import common_figure_settings
from .._report.formats.as_html import environment
from .._report.formats.as_terminal import paragraph
from .._report.model import Figure, Report
from .._report.report import report_of
from .._report.writer import write
from . import verdict_files
from .catalogue import READINGS
from .claims.families import NAMES
from .claims.race import TIMER_BAND
from .claims.statements import claims
from .claims.statements_abstract import ABSTRACT
from .claims.statements_square import KINDS
from .claims.verdicts import MEANINGS, Verdict, capitalised
from .contents import Contents
from .drawings.stored import load_drawing
from .findings import main_findings
from .verdict_files import Judged

_TITLE = "A replication of the Centering Triangle Algorithm"
_FAIRNESS = (
    "Each verdict is computed from stored runs, by a stated rule. We have neither the authors' "
    "code nor MATLAB: “not reproduced” means that the method as the paper describes it did not do "
    "this here."
)
_TIMING = (
    "The time to a residual is the median time of the whole run, times the share of its products "
    f"that it took to get there. Where a ratio of times is within a factor of {TIMER_BAND} of what "
    "is claimed, the clock could decide either way, so the ratio of products decides."
)
_QUICK = (
    "This is a quick run: only the smallest problems, with small budgets. Its verdicts show that "
    "the machinery works, and are not findings about the paper."
)
_SIGNS = dict(zip(Verdict, ("✓", "A", "→", "±", "✗", "?", "–"), strict=True))
_LEADING_FIGURE = ("figure-residuals", "history-pd-1000")


@dataclass(frozen=True)
class _Site(Judged):
    """What every page may show. `titles` has the experiments that have a page."""

    title: str
    titles: Mapping[str, str]


def write_paper(folder: Path, settings: Sequence[str] = ()) -> tuple[str, list[str]]:
    """Redraw everything. Returns the text to print, and the experiments that were unreadable."""
    common_figure_settings(settings)  # a mistake must not pass for unreadable experiments
    contents, reports = Contents(folder), {}
    for name in contents.readable():
        with contents.guarding(name):
            stored = contents.stored.get(name)
            report = (
                report_of(stored, settings) if stored else load_drawing(folder / name, settings)
            )
            reports[name] = report
    is_quick = contents.record.quick
    site = _Site(
        claims=claims(),
        findings=contents.judge(),
        mark=" (quick run)" * is_quick,
        title="Quick run: " * is_quick + _TITLE,
        titles={name: report.title for name, report in reports.items()},
    )
    for name, report in reports.items():
        with contents.guarding(name):
            write(report, folder / name, partial(_experiment_page, site, name))

    notes = contents.notes()
    readings = contents.evidence.drawings[READINGS] if READINGS in contents.readable() else None
    findings = list(main_findings(site.claims, site.findings, readings))
    figure = _leading_figure({name: reports[name] for name in contents.readable()})
    frames = [run.available.assign(experiment=name) for name, run in contents.evidence.runs.items()]
    rows = pd.concat([one for one in frames if len(one)] or [pd.DataFrame()], ignore_index=True)
    files = {
        "index.html": _overview(site, findings=findings, figure=figure, notes=notes),
        "verdicts.html": _render("verdicts.html", site, meanings=MEANINGS, timing=_TIMING),
        "runs.html": _render("runs.html", site, rows=rows),
        "verdicts.md": verdict_files.markdown(site, _FAIRNESS, [_QUICK] * is_quick + notes),
        "verdicts.csv": verdict_files.comma_separated(site),
    }
    for name, text in files.items():
        replace_file(folder / name, text, sync=False)

    answers = [f"{finding.question} {finding.answer}" for finding in findings]
    paragraphs = map(paragraph, [_QUICK] * is_quick + answers + notes)
    where = f"Verdicts: {folder / 'verdicts.md'}\nReport:   {folder / 'index.html'}"
    return "\n\n".join([site.title, *paragraphs, where]), list(contents.unreadable)


def _overview(site: _Site, **parts: Any) -> str:
    in_grid = {site.findings.get(f"{family}-{kind}") for family in NAMES for kind in KINDS}
    used = {finding.verdict for finding in in_grid if finding}
    key = [verdict for verdict in Verdict if verdict in used]
    return _render("overview.html", site, abstract=ABSTRACT, quick=_QUICK, in_grid=key, **parts)


def _experiment_page(site: _Site, name: str, report: Report) -> str:
    decided = [claim for claim in site.claims if name in claim.experiments]
    if name.removeprefix("table-").removesuffix("-variants") in NAMES:
        # One history shows a family. Its other figures stay in its folder.
        sections = (replace(one, figures=one.figures[:1]) for one in report.sections if one.tables)
        report = replace(report, sections=tuple(sections))
    return _render("experiment.html", site, report=report, claims=decided)


def _leading_figure(reports: Mapping[str, Report]) -> Figure | None:
    experiment, name = _LEADING_FIGURE
    sections = reports[experiment].sections if experiment in reports else ()
    return next((one for section in sections for one in section.figures if one.name == name), None)


def _render(template: str, site: _Site, **parts: Any) -> str:
    return _templates().get_template(template).render(site=site, fairness=_FAIRNESS, **parts)


@cache
def _templates() -> jinja2.Environment:
    shared = environment()
    loaders = [jinja2.FileSystemLoader(Path(__file__).with_name("templates")), shared.loader]
    templates = shared.overlay(loader=jinja2.ChoiceLoader([one for one in loaders if one]))
    templates.filters = {**shared.filters, "capitalised": capitalised}
    templates.globals = {**shared.globals, "signs": _SIGNS, "kinds": KINDS, "families": NAMES}
    return templates
