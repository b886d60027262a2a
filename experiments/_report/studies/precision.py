"""Runtime against the precision asked for, beside the paper's points."""

from collections.abc import Iterator

import pandas as pd

from ..._config.registry import BUILT_IN
from .. import cells
from ..doubts import timing_note
from ..figures.plot import Curve, Plot, plot_figure
from ..figures.scales import Axis
from ..figures.subjects import by_solver, one_problem, shown, subject, why_absent
from ..model import Figure, Line, Section, Table
from ..tables import published
from ..tables.grid import quantity_table
from ..tables.quantities import quantities
from ..view import Part, RunView, answered, parts, succeeded, tried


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
    measured = quantities(
        run,
        part.rows,
        lambda row: "" if row["status"] == "solved" else f"ended at {row['residual']:.1e}",
    )
    del measured["iterations"], measured["quality"]
    for name, quantity in measured.items():
        lines = paper_lines if name == "runtime" else []
        notes = [
            "A run that missed its tolerance shows the residual it ended at.",
            published.caution(lines),
            run.settings.series_notes.get(part.series, ""),
        ]
        yield quantity_table(run, part, name, quantity, cases, notes=notes, more_lines=lines)


def _figure(run: RunView, part: Part, paper: pd.DataFrame) -> Iterator[Figure]:
    rows = shown(run, part.rows[part.rows["rtol"] > 0])
    if answered(rows).empty:
        return
    curves = [_curve(label, own) for label, own in by_solver(run, rows)]
    for solver, own in paper.groupby("solver", sort=False):
        look = BUILT_IN[str(solver).lower()].look
        x, y = own["tolerance"].to_numpy(), own["value"].to_numpy(dtype=float)
        curves.append(
            Curve(f"{solver} (paper)", x, y, look=look and look._replace(dashes=(1, 1.5)))
        )
    plot = Plot(
        subject(run, rows, one_problem(answered(rows).iloc[0])),
        curves,
        Axis(
            "tolerance asked for",
            "log",
            ticks=sorted({*rows["rtol"], *paper["tolerance"]}),
            heading="rtol",
        ),
        Axis("seconds", "log", is_time=True),
    )
    method = [
        "A crossed-out point missed its tolerance, so its time is only what the attempt cost.",
        "Dotted lines are the paper's, from MATLAB on unnamed hardware: compare slopes and gaps, "
        "never heights." * (not paper.empty),
        timing_note(rows),
    ]
    name = part.name("precision")
    yield plot_figure(run, plot, name=name, kind="Runtime against precision", method=method)


def _curve(label: str, runs: pd.DataFrame) -> Curve:
    own = answered(runs)
    if own.empty:
        return Curve(label, remark=why_absent(runs))
    x, y, missed = own["rtol"].to_numpy(), own["seconds"].to_numpy(), ~succeeded(own).to_numpy()
    lost = len(tried(runs)) - len(own)
    return Curve(label, x, y, remark=f"{lost} more failed" if lost else "", crossed=missed)
