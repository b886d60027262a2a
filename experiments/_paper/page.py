"""The paper's folder as one page, with the verdicts as CSV and Markdown, from stored numbers."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from .._config.report_checks import common_figure_settings
from .._report.formats import as_text
from .._report.formats.as_html import environment
from .._report.formats.as_terminal import paragraph
from .._report.model import Cell, Line, Report, Table
from .._report.progress import working_on
from .._report.report import report_of
from .._report.view import RunView, view
from .._report.writer import write
from .._store.reading import read_run
from .._store.records import DRAWING, MANIFEST
from .catalogue import experiments
from .claims.evidence import Evidence
from .claims.statements import HEADLINE, claims
from .claims.statements_square import KINDS, TOPICS
from .claims.verdicts import Finding, PaperClaim, Verdict
from .drawings.stored import load_drawing
from .folders import PaperRecord, read_drawing, read_paper
from .run import without_paths

Judged = list[tuple[PaperClaim, Finding]]

_FAIRNESS = (
    "Each verdict is computed from the stored rows, by the rule beside it. We have neither the "
    "authors' code nor MATLAB: “not reproduced” means that the method as the paper describes it "
    "did not do this here. Whether a method is faster, and by how much, are separate claims."
)
_QUICK = (
    "This is a quick run: only the smallest problems, with small budgets. Its verdicts show that "
    "the machinery works, and are not findings about the paper."
)


@dataclass
class _Contents:
    reports: dict[str, Report] = field(default_factory=dict)
    runs: dict[str, RunView] = field(default_factory=dict)
    drawings: dict[str, dict[str, Any]] = field(default_factory=dict)
    unreadable: dict[str, str] = field(default_factory=dict)

    def redraw(self, folder: Path, settings: Sequence[str]) -> None:
        name = folder.name
        if (folder / DRAWING).exists():
            report = load_drawing(folder, settings)
            self.drawings[name] = read_drawing(folder).numbers
        elif (folder / MANIFEST).exists():
            working_on(f"reading {name}")
            stored = read_run(folder)
            report, self.runs[name] = report_of(stored, settings), view(stored)
        else:
            return
        self.reports[name] = report
        if name in self.runs and self.runs[name].settings.study == "square":
            # These histories are not the paper's, and would be most of the folder's size.
            plain = tuple(replace(section, figures=()) for section in report.sections)
            self.reports[name] = replace(report, sections=plain)
        has_own_figures = any(folder.glob("figures/*.*"))
        write(report if has_own_figures else self.reports[name], folder)


def write_paper(folder: Path, settings: Sequence[str] = ()) -> tuple[str, list[str]]:
    """Redraw everything. Returns the text to print, and the experiments that were unreadable."""
    common_figure_settings(settings)  # a mistake must not pass for unreadable experiments
    record, contents = read_paper(folder), _Contents()
    for name in experiments():
        try:
            contents.redraw(folder / name, settings)
        except Exception as error:  # whatever it is, it must not cost the other experiments
            contents.unreadable[name] = without_paths(error)
    evidence = Evidence(contents.runs, contents.drawings)
    judged = [(claim, claim.decide(evidence)) for claim in claims()]
    title = ("Quick run: " if record.quick else "") + "Lau and Kalantari's claims, replicated"
    notes = [*[_QUICK] * record.quick, *_coverage(contents.runs), *_gaps(record, contents)]
    mark = " (quick run)" if record.quick else ""
    counts = Counter(finding.verdict for _, finding in judged)
    tally = ", ".join(f"{counts[verdict]} {verdict}" for verdict in Verdict)
    tally = f"Of {len(judged)} claims{mark}: {tally}."

    table = _verdict_table(judged, title, mark, (tally, *notes))
    (folder / "verdicts.md").write_text(as_text.markdown(table), "utf-8")
    (folder / "verdicts.csv").write_text(as_text.csv_text(_records(judged, mark)), "utf-8")
    page = _template().render(
        title=title,
        paragraphs=[_FAIRNESS, tally],
        notes=notes,
        mark=mark,
        judged=judged,
        headline=HEADLINE,
        families=TOPICS,
        kinds=KINDS,
        reports=contents.reports,
        rows=_all_rows(contents.runs),
    )
    (folder / "index.html").write_text(page, "utf-8")

    lines = [f"{c.statement} {f.verdict.upper()}{mark}" for c, f in judged if c.topic == HEADLINE]
    paragraphs = ["\n".join(map(paragraph, part)) for part in (lines, [tally], notes)]
    files = f"Verdicts: {folder / 'verdicts.md'}\nReport:   {folder / 'index.html'}"
    return "\n\n".join([title, *paragraphs, files]), list(contents.unreadable)


def _coverage(runs: dict[str, RunView]) -> Iterator[str]:
    """How many collection matrices each study ran. A transpose is no further matrix."""

    def matrices(rows: pd.DataFrame) -> set[str]:
        names = rows["problem"][rows["size"].isna()].unique()
        return {name.removesuffix(" (transposed)") for name in names}

    counts = {name: (matrices(run.available), matrices(run.rows)) for name, run in runs.items()}
    ran, selected = ({m for pair in counts.values() for m in pair[i]} for i in (0, 1))
    each = [f"{name} {len(a):,} of {len(b):,}" for name, (a, b) in counts.items() if b]
    yield (
        f"Collection matrices: {len(ran):,} were run, of {len(selected):,} selected"
        + (f" ({'; '.join(each)})." if each else ".")
        + (" The others were unavailable, and are in no table." if ran != selected else "")
        + " The whole SuiteSparse collection had 2,904 in October 2023."
    )


def _gaps(record: PaperRecord, contents: _Contents) -> Iterator[str]:
    absent = []
    for name in experiments():
        run = contents.runs.get(name)
        earlier = " What is shown was stored earlier." if name in contents.reports else ""
        if name in record.unreachable:
            cause = record.unreachable[name].rstrip(".")
            yield f"{name} was left out, as its collection could not be reached: {cause}.{earlier}"
        elif cause := record.failed.get(name) or contents.unreadable.get(name, ""):
            yield f"{name} failed: {cause.rstrip('.')}.{earlier}"
        elif name not in contents.reports:
            absent.append(name)
        elif run and len(run.rows) < run.planned:
            yield f"{name} is unfinished: {len(run.rows):,} of {run.planned:,} cases are stored."
    if absent:
        yield f"Not run yet: {', '.join(absent)}."


def _verdict_table(judged: Judged, title: str, mark: str, notes: tuple[str, ...]) -> Table:
    def line(claim: PaperClaim, finding: Finding) -> Line:
        texts = (claim.place, finding.verdict + mark, finding.summary)
        return Line(claim.statement, tuple(map(Cell, texts)), claim.topic)

    return Table(
        name="verdicts",
        title=title,
        method=_FAIRNESS.replace("beside it", "in verdicts.csv"),
        stub="Claim",
        columns=("Where", "Verdict", "Evidence"),
        lines=tuple(line(*pair) for pair in judged),
        notes=notes,
        prose=True,
    )


def _records(judged: Judged, mark: str) -> Iterator[tuple[str, ...]]:
    yield "claim", "topic", "place", "statement", "verdict", "summary", "rule", "evidence"
    for claim, finding in judged:
        yield (
            *(claim.name, claim.topic, claim.place, claim.statement, finding.verdict + mark),
            *(finding.summary, claim.rule, " | ".join(finding.evidence)),
        )


def _all_rows(runs: dict[str, RunView]) -> pd.DataFrame:
    """The runs that were made. Those of unavailable matrices stay in each runs.csv."""
    frames = [run.available.assign(experiment=name) for name, run in runs.items()]
    return pd.concat([f for f in frames if len(f)] or [pd.DataFrame()], ignore_index=True)


def _template() -> jinja2.Template:
    shared = environment()
    loaders = [jinja2.FileSystemLoader(Path(__file__).with_name("templates")), shared.loader]
    loader = jinja2.ChoiceLoader([loader for loader in loaders if loader])
    return shared.overlay(loader=loader).get_template("paper.html")
