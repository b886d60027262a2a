"""Runtime against the precision asked for, beside the paper's points."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from .. import cells
from ..doubts import timing_note
from ..figures.plot import Axis, Curve, plot_curves
from ..model import Figure, Line, Section, Table
from ..style import style_of
from ..tables import published
from ..tables.grid import quantity_table
from ..tables.quantities import quantities
from ..view import Part, RunView, answered, parts, succeeded


def sections(run: RunView) -> Iterator[Section]:
    for family in parts(run.available, ("series", "rhs")):
        tables: list[Table] = []
        figures: list[Figure] = []
        for _, rows in family.rows.groupby("problem", sort=False):
            first = rows.iloc[0]
            words = first["problem"]
            if run.available["rhs"][run.available["problem"] == words].nunique() > 1:
                words += f", {first['rhs']}"
            part = Part(words, family.series, rows.sort_values("rtol", kind="stable"))
            paper = published.figures(run.settings.published.get(part.series), "seconds")
            paper = paper[paper["size"] == first["size"]].sort_values("tolerance", kind="stable")
            tables += _tables(run, part, paper)
            figures += _figure(run, part, paper)
        yield Section(family.title("Runtime against precision"), tuple(tables), tuple(figures))


def _tables(run: RunView, part: Part, paper: pd.DataFrame) -> Iterator[Table]:
    by_rtol = {rows["rtol"].iloc[0]: rows for _, rows in part.rows.groupby("rtol")}
    paper_lines = []
    for solver, own in paper.groupby("solver", sort=False):
        printed = dict(zip(own["tolerance"], own["value"], strict=True))
        points = tuple(published.cell(printed.get(rtol)) for rtol in by_rtol)
        paper_lines.append(Line(f"{solver} (paper)", points, "The paper's own figures"))
    cases = {f"rtol {cells.tolerance(rtol)}": rows for rtol, rows in by_rtol.items()}
    shown = quantities(
        run,
        part.rows,
        lambda row: "" if row["status"] == "solved" else f"ended at {row['residual']:.1e}",
    )
    del shown["iterations"], shown["quality"]
    for name, quantity in shown.items():
        lines = paper_lines if name == "runtime" else []
        notes = [
            "A run that missed its tolerance shows the residual it ended at.",
            published.caution(lines),
            run.settings.series_notes.get(part.series, ""),
        ]
        yield quantity_table(run, part, name, quantity, cases, notes=notes, more_lines=lines)


def _figure(run: RunView, part: Part, paper: pd.DataFrame) -> Iterator[Figure]:
    rows = answered(part.rows[part.rows["rtol"] > 0])
    if rows.empty:
        return
    curves = []
    for label in run.solvers(rows):
        own = rows[rows["solver"] == label]
        x, y, missed = own["rtol"].to_numpy(), own["seconds"].to_numpy(), ~succeeded(own)
        curves.append(Curve(label, run.styles[label], x, y, missed.to_numpy()))
    for solver, own in paper.groupby("solver", sort=False):
        style = replace(style_of(str(solver).lower(), {}), dashes=(1, 1.5), hollow=True)
        x, y = own["tolerance"].to_numpy(), own["value"].to_numpy(dtype=float)
        curves.append(Curve(f"{solver} (paper)", style, x, y))
    yield plot_curves(
        curves,
        Axis("rtol", "log", ticks=sorted({*rows["rtol"], *paper["tolerance"]})),
        Axis("seconds", "log"),
        run.settings.figures,
        name=part.name("precision"),
        title=part.title("Runtime against precision"),
        subject=part.words,
        method=(
            "A crossed-out point missed its tolerance, so its time is only what the attempt cost. "
            "Dotted lines are the paper's, from MATLAB on unnamed hardware: compare slopes and "
            f"gaps, never heights. {timing_note(rows)}"
        ).rstrip(),
    )
