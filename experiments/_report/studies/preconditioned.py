"""Does CTA's standing against GMRES(5) change when both get the same preconditioner?"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from ..._config.registry import CTA, GMRES, NO_PRECONDITIONER, PRECONDITIONER
from .. import cells
from ..doubts import timing_note
from ..figures.profiles import profile_figures
from ..model import Figure, Line, Section, Table
from ..style import identity_of
from ..tables.error import WHERE_DETERMINED, error_measures, with_determined_errors
from ..tables.grid import Column, Measure, median, successes
from ..tables.outcomes import claims_table, coverage, sampling, status_table
from ..tables.pairs import Figures, Pair, figures_table, total
from ..view import Part, RunView, parts, succeeded, tried

_FORMS: dict[str, dict[str, Any]] = {
    "CTA": {},
    "CTA with H = A": {"h": "a"},
    "Full-order CTA": {"order": "full"},
}
_COSTS = {
    "Products": "products",
    "Applications": "applications",
    "Time": "seconds",
    "Time without set-up": "iterating",
}
_CONDITIONS = {
    NO_PRECONDITIONER: "without a preconditioner",
    "jacobi": "with the Jacobi preconditioner",
    "ic": "with incomplete Cholesky",
    "ilu": "with incomplete LU",
    "amg": "with algebraic multigrid",
}
_METHOD = (
    "Each column has the matrices to which both methods and its preconditioner apply. Every "
    "outcome but a verified success counts as unsolved. Ratios are CTA's cost over that of "
    "GMRES(5), so one below 1 favours CTA, and their means are geometric. Within a column a "
    "product brings the same preconditioner with it, and between columns products do not compare."
)


def sections(run: RunView) -> Iterator[Section]:
    rows = with_determined_errors(run.available)
    rows = rows.assign(
        iterating=rows["seconds"] - rows["setup_seconds"].fillna(0),
        preconditioner=[run.styles[s].preconditioner or NO_PRECONDITIONER for s in rows["solver"]],
    )
    for part in parts(rows, ("rhs", "rtol")):
        if standings := tuple(_standings(run, part)):
            yield Section(part.title("CTA against GMRES(5)"), standings)
            tables = (_all_methods(run, part), claims_table(run, part), status_table(run, part))
            yield Section(part.title("All methods"), tables, tuple(_profiles(run, part)))


def _standings(run: RunView, part: Part) -> Iterator[Table]:
    for form, options in _FORMS.items():
        if not (pairs := _pairs(run, part.rows, options)):
            continue
        yield _standing(run, part, form, pairs)
        # Only on these matrices do all the columns compare with each other.
        common = set.intersection(*(set(pair.ours["problem"]) for pair in pairs.values()))
        if not options and 0 < len(common) < max(map(len, pairs.values())):
            alike = {k: pair.where(pair.ours["problem"].isin(common)) for k, pair in pairs.items()}
            words = ", ".join(filter(None, ["where every preconditioner applies", part.words]))
            yield _standing(run, replace(part, words=words), form, alike)


def _pairs(run: RunView, rows: pd.DataFrame, form: dict[str, Any]) -> dict[str, Pair]:
    """By preconditioner, a form of CTA beside GMRES(5)."""
    pairs = {}
    for name in rows["preconditioner"].unique():
        given = {} if name == NO_PRECONDITIONER else {PRECONDITIONER: name}
        identities = identity_of(CTA.name, **form, **given), identity_of(GMRES.name, **given)
        cta, gmres = (rows[rows["solver"] == run.label_of(one)] for one in identities)
        if pair := Pair.of(cta, gmres):
            pairs[name] = pair
    return pairs


def _standing(run: RunView, part: Part, form: str, pairs: dict[str, Pair]) -> Table:
    return figures_table(
        pairs,
        _figures,
        name=part.name(f"standing {form}"),
        title=part.title(f"{form} against GMRES(5), by preconditioner"),
        method=_METHOD,
        notes=[_answer(form, pairs), *_notes(run, part)],
    )


def _figures(pair: Pair) -> Figures:
    cta, gmres, both = succeeded(pair.ours), succeeded(pair.theirs), pair.both_solved
    ratios = {}
    for name, column in _COSTS.items():
        ratios[f"{name}, mean"] = cells.significant(both.mean_ratio(column))
        ratios[f"{name}, worst"] = cells.significant(both.ratios(column).max())
    return {
        "Matrices": {
            "Tried": cells.count(len(pair)),
            "Solved by CTA": successes(pair.ours),
            "Solved by GMRES(5)": successes(pair.theirs),
            "Only by CTA": cells.count((cta & ~gmres).sum()),
            "Only by GMRES(5)": cells.count((~cta & gmres).sum()),
            "By both": cells.count(len(both)),
            "By neither": cells.count((~cta & ~gmres).sum()),
        },
        "CTA / GMRES(5), where both solve": ratios,
        "Where both solve": {
            "Total seconds of CTA": total(both.ours["seconds"]),
            "Total seconds of GMRES(5)": total(both.theirs["seconds"]),
            "Of which set-up, for CTA": total(both.ours["setup_seconds"]),
            "Of which set-up, for GMRES(5)": total(both.theirs["setup_seconds"]),
            "Median error of CTA": cells.scientific(median(both.ours["error"])),
            "Median error of GMRES(5)": cells.scientific(median(both.theirs["error"])),
        },
    }


def _answer(form: str, pairs: dict[str, Pair]) -> str:
    """The table's answer in words, a sentence for each preconditioner."""
    sentences = []
    for name, pair in pairs.items():
        lead = int(succeeded(pair.ours).sum() - succeeded(pair.theirs).sum())
        count = f"{abs(lead):,} {'more' if lead > 0 else 'fewer'} than" if lead else "as many as"
        sentence = f"With {name}, it solves {count} GMRES(5)"
        if (ratio := pair.both_solved.mean_ratio("seconds")) > 0:
            sentence += f", and takes {cells.significant(ratio)} times as long where both do"
        sentences.append(f"{sentence}.")
    return " ".join([f"The standing of {form}:", *sentences])


def _notes(run: RunView, part: Part) -> tuple[str, ...]:
    about_rows = (timing_note(part.rows), _conditions(part.rows), WHERE_DETERMINED)
    return (*about_rows, coverage(run), sampling(run))


def _conditions(rows: pd.DataFrame) -> str:
    largest = rows.groupby("budget")["nnz"].max().dropna().sort_values()
    if largest.empty:
        return ""
    budgets = (
        f"{most:,.0f} products for up to {nnz:,.0f} nonzeros" for most, nnz in largest.items()
    )
    return (
        f"Success is a true residual of {cells.tolerance(rows['rtol'].iloc[0])}, within "
        f"{' and '.join(budgets)}."
    )


def _all_methods(run: RunView, part: Part) -> Table:
    def of_successes(column: str) -> Measure:
        return lambda own: cells.count(median(own[column][succeeded(own)]))

    measures: dict[str, Measure] = {
        "tried": lambda own: cells.count(len(own)),
        "solved": successes,
        "median products": of_successes("products"),
        "median applications": of_successes("applications"),
        "total seconds": lambda own: total(own["seconds"]),
        "of which set-up": lambda own: total(own["setup_seconds"]),
        "worst seconds": lambda own: cells.significant(own["seconds"].max()),
        **error_measures(part.rows),
    }
    lines = [
        Line(
            label, tuple(Column("", rows, m).cell(label) for m in measures.values()), f"With {name}"
        )
        for name, rows in tried(part.rows).groupby("preconditioner", sort=False)
        for label in run.solvers(rows)
    ]
    return Table(
        name=part.name("solved"),
        title=part.title("Every method, by preconditioner"),
        method=(
            "A method is tried on the matrices that it and its preconditioner apply to. Medians "
            "are over its own successes, and times over every run that returned an x."
        ),
        columns=tuple(measures),
        lines=tuple(lines),
        notes=_notes(run, part),
    )


def _profiles(run: RunView, part: Part) -> Iterator[Figure]:
    """For each preconditioner, of the methods that apply wherever it does."""
    for name, rows in tried(part.rows).groupby("preconditioner", sort=False):
        counts = rows.groupby("solver")["problem"].transform("size")
        words = ", ".join(filter(None, [f"with {name}", part.words]))
        alike = Part(words, part.series, rows[counts == counts.max()])
        yield from profile_figures(run, alike, _CONDITIONS.get(str(name), f"with {name}"))
