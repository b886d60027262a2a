"""A study of many matrices: the paper's two cases, profiles, and what was solved where."""

from collections.abc import Iterator

import pandas as pd

from ..._config.registry import CTA, GMRES
from .. import cells
from ..doubts import timing_note
from ..figures.budgets import budget_figure
from ..figures.profiles import profile_figures
from ..model import Cell, Line, Section, Table
from ..shares import share_among
from ..tables.breakdowns import solved_by_budget, solved_by_kind, solved_by_size
from ..tables.error import error_summary
from ..tables.grid import Column, mean_ratio, median, solver_table, successes
from ..tables.outcomes import claims_table, coverage, sampling, status_table
from ..tables.setup import setup_summary
from ..view import Part, RunView, parts


def sections(run: RunView) -> Iterator[Section]:
    for part in parts(run.available, ("rhs", "rtol")):
        tables = (
            *_two_cases(run, part),
            _solved(run, part),
            *solved_by_budget(run, part),
            solved_by_size(run, part),
            solved_by_kind(run, part),
            *error_summary(run, part),
            *setup_summary(run, part),
            claims_table(run, part),
            status_table(run, part),
        )
        figures = (*budget_figure(run, part), *profile_figures(run, part))
        yield Section(part.title("Results"), tables, figures)


def _two_cases(run: RunView, part: Part) -> Iterator[Table]:
    """CTA as published against GMRES(5), where GMRES fails and where it converges."""
    square = part.rows[part.rows["rows"] == part.rows["cols"]].set_index("problem")
    square = square[square["status"] != "unavailable"]
    cta, gmres = (square[square["solver"] == run.label_of(one.name)] for one in (CTA, GMRES))
    cta, gmres = cta.align(gmres, join="inner", axis=0)
    if cta.empty:
        return
    limit = run.settings.converged
    cta_good, gmres_good = cta["residual"] <= limit, gmres["residual"] <= limit

    def comparison(group: str, among: "pd.Series[bool]", paper: dict[str, Cell]) -> Iterator[Line]:
        ours, theirs = cta[among], gmres[among]
        measured = {
            "Matrices": share_among(cta, among),
            "CTA converges": share_among(ours, cta_good[among]),
            "Time, CTA / GMRES": _mean_ratio(ours["seconds"], theirs["seconds"]),
            "Iterations, CTA / GMRES": _mean_ratio(ours["iterations"], theirs["iterations"]),
            "Products, CTA / GMRES": _mean_ratio(ours["products"], theirs["products"]),
            "Residual of CTA": cells.scientific(median(ours["residual"])),
            "Residual of GMRES": cells.scientific(median(theirs["residual"])),
        }
        for label, cell in measured.items():
            yield Line(label, (cell, paper.get(label, Cell(cells.MISSING))), group)

    about_1e6, fewer = Cell("about 1e-6", 1e-6), Cell("0.97", 0.97, "(3% fewer)")
    in_both_cases = {"Iterations, CTA / GMRES": fewer, "Residual of CTA": about_1e6}
    case_1 = in_both_cases | {
        "Matrices": cells.share(1468, 3629),
        "Time, CTA / GMRES": Cell("0.92", 0.92, "(8% faster)"),
    }
    case_2 = in_both_cases | {
        "Matrices": cells.share(2161, 3629),
        "Time, CTA / GMRES": Cell("1.02", 1.02, "(2% slower)"),
        "Residual of GMRES": about_1e6,
    }
    yield Table(
        name=part.name("two cases"),
        title=part.title("CTA as published against GMRES(5), in the paper's two cases"),
        method=(
            f"Over the square matrices that both were run on. To converge is to end "
            f"with a residual of at most {cells.tolerance(limit)}. Ratios are geometric means, "
            "over the matrices where both figures are positive; residuals are medians. Only where "
            "both converge do the ratios compare equal accuracy: a run that fails spends its "
            "budget or stagnates."
        ),
        stub="Quantity",
        columns=("This run", "The paper's own figures"),
        lines=(
            *comparison("Case 1: GMRES does not converge", ~gmres_good, case_1),
            *comparison("Case 2: GMRES converges", gmres_good, case_2),
            *comparison("Both converge (part of case 2)", gmres_good & cta_good, {}),
        ),
        notes=(timing_note(pd.concat([cta, gmres]).reset_index()), coverage(run), sampling(run)),
    )


def _mean_ratio(ours: "pd.Series[float]", theirs: "pd.Series[float]") -> Cell:
    return cells.significant(mean_ratio(ours, theirs)[0])


def _solved(run: RunView, part: Part) -> Table:
    rows = part.rows
    square, rectangular = rows["rows"] == rows["cols"], (rows["rows"] - rows["cols"]).abs() > 0
    subsets = {"all": rows}
    if square.any() and rectangular.any():
        subsets |= {"square": rows[square], "rectangular": rows[rectangular]}
    return solver_table(
        run,
        [Column(f"{k} ({v['problem'].nunique():,})", v, successes) for k, v in subsets.items()],
        name=part.name("solved"),
        title=part.title("Matrices solved"),
        method=(
            f"Verified to rtol {cells.tolerance(rows['rtol'].iloc[0])} on the system as given, "
            "equilibrated or not. Every other outcome counts as unsolved."
        ),
        notes=[coverage(run), sampling(run), _budgets(run, rows)],
    )


def _budgets(run: RunView, rows: pd.DataFrame) -> str:
    budgets = " or ".join(f"{budget:,.0f}" for budget in sorted(rows["budget"].dropna().unique()))
    free = "; ".join(label for label in run.solvers(rows) if label in run.preconditioners)
    caution = f" It does not limit the preconditioner or factors of: {free}." if free else ""
    return f"The budget is {budgets} products.{caution}" if budgets else ""
