"""A stored run as the studies see it, and what its statuses mean to them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from .._config.model import ProblemEntry
from .._config.registry import OWN_CHOICE, Group
from .._config.report_settings import ReportSettings
from .._store.histories import StoredHistory
from .._store.origins import machine_of
from .._store.reading import StoredRun
from .._store.records import Share
from .._store.statuses import ANSWERS, NO_X
from .cells import tolerance
from .style import Style, style_of

CASE = ["problem", "rhs", "rtol"]  # the columns that tell one system to solve from another
_CONSISTENT = ("row-sum", "random-solution")
RHS_IN_WORDS = {
    "row-sum": "b the row sums of A",
    "random-solution": "b from a random solution",
    "inconsistent": "b outside the range of A",
    "provided": "b as provided",
}


@dataclass(frozen=True, kw_only=True, eq=False)
class RunView:
    """All that a study may use.

    Attributes:
        rows: The rows stored so far, unavailable problems included, each with its `machine`.
        styles: The style of each label, in the config's order.
        planned: How many rows the finished run has.
        share: Its part of the plan, if it is a shard.
        history: What was recorded for a row's key, if anything.
        time_limit: The most seconds for one solve in a series.
        match: The label whose final residual the second timed run had to reach.
        distance_from: The label from whose x the `distance` column is measured.
    """

    name: str
    settings: ReportSettings
    rows: pd.DataFrame
    styles: Mapping[str, Style]
    planned: int
    share: Share | None
    history: Callable[[str], StoredHistory | None]
    time_limit: Callable[[str], float]
    full: bool = False
    match: str | None = None
    distance_from: str | None = None

    @cached_property
    def available(self) -> pd.DataFrame:
        """The rows of the problems that could be had, with any solver that could not."""
        problems = self.rows["problem"]
        return self.rows[problems.isin(problems[self.rows["status"] != "unavailable"])]

    @property
    def is_own_study(self) -> bool:
        """Whether it is a user's, and so says nothing of the paper."""
        return self.settings.study in ("general", "square") and not self.settings.published

    def heading(self, label: str) -> str:
        """What a solver stands under in a table."""
        return "" if self.is_own_study else self.styles[label].group.value

    def solvers(self, rows: pd.DataFrame) -> list[str]:
        """The labels that occur in `rows`: in the config's order, under each heading."""
        present, headings = set(rows["solver"].unique()), ["", *Group]
        labels = filter(present.__contains__, self.styles)
        return sorted(labels, key=lambda label: headings.index(self.heading(label)))

    @cached_property
    def preconditioners(self) -> dict[str, str]:
        """What is set up and applied, for each solver whose products are not all of its work."""
        # Rows without this count are from a release in which nothing had a preconditioner.
        most = self.rows.groupby("solver")["applications"].max().dropna()
        return {
            label: style.preconditioner or OWN_CHOICE
            for label, style in self.styles.items()
            if label in most and (style.preconditioner or most[label] > 0)
        }

    def by_products(self, rows: pd.DataFrame) -> tuple[pd.DataFrame, str]:
        """The rows whose products may be compared, and a note on the solvers that this leaves out.

        They are those without a preconditioner, or all if every solver has the same named one.
        """
        solvers = self.solvers(rows)
        kinds = {self.preconditioners.get(label) for label in solvers}
        apart = [label for label in solvers if label in self.preconditioners]
        if not apart or (len(kinds) == 1 and OWN_CHOICE not in kinds):
            return rows, ""
        note = f"Left out, since a preconditioner or factors may do their work: {'; '.join(apart)}."
        return rows[~rows["solver"].isin(apart)], note

    def label_of(self, identity: str) -> str | None:
        return next((k for k, style in self.styles.items() if style.identity == identity), None)


def view(stored: StoredRun) -> RunView:
    config = stored.config

    def time_limit(series: str) -> float:
        entries = [entry for entry in config.problems if entry.series == series]
        return max(config.limits_of(entry)[1] for entry in entries or [ProblemEntry()])

    machines = {origin: machine_of(record) for origin, record in stored.origins.items()}
    unknown = machine_of({})
    return RunView(
        name=config.name,
        settings=config.report,
        rows=stored.rows.assign(
            problem=pd.Series(_named_by_system(stored), dtype=str),
            machine=[machines.get(row.origin, unknown) for row in stored.records],
        ),
        styles={
            entry.label: style_of(entry.method, entry.options, equilibrated=entry.equilibrate)
            for entry in config.solvers
        },
        planned=stored.planned,
        share=stored.share,
        history=stored.history,
        time_limit=time_limit,
        full=config.full,
        match=config.match,
        distance_from=config.distance_from,
    )


def _named_by_system(stored: StoredRun) -> list[str]:
    """Each row's problem, numbered where one name stands for several systems."""
    numbers: dict[object, dict[str, int]] = {}
    names = []
    for row in stored.records:
        seen = numbers.setdefault((row.problem, row.rhs, row.rtol), {})
        number = seen.setdefault(row.system, len(seen) + 1) if row.system else 1
        names.append(row.problem if number == 1 else f"{row.problem} (system {number})")
    return names


@dataclass(frozen=True, eq=False)
class Part:
    """Rows that share their tables, and the words that tell them from the other parts."""

    words: str
    series: str
    rows: pd.DataFrame

    def name(self, stem: str) -> str:
        return f"{stem} {self.words}"

    def title(self, stem: str) -> str:
        if not self.words:
            return stem
        rhs = self.rows["rhs"].iloc[0] if len(self.rows) else ""
        words = (
            RHS_IN_WORDS.get(one, one) if one == rhs else one for one in self.words.split(", ")
        )
        return f"{stem} ({', '.join(words)})"


def parts(rows: pd.DataFrame, by: Sequence[str] = ("series", "rhs", "rtol")) -> Iterator[Part]:
    """Split `rows`, in order of appearance, naming only the columns that make a difference."""
    telling: list[str] = []
    found = 1
    for column in by:
        distinct = len(rows[[*telling, column]].drop_duplicates())
        if distinct > found:
            telling.append(column)
            found = distinct
    for _, part in rows.groupby(list(by), sort=False, dropna=False):
        first = part.iloc[0]
        words = [_words(column, first[column]) for column in telling]
        yield Part(", ".join(filter(None, words)), first["series"], part)


def _words(column: str, value: Any) -> str:
    if column == "rtol":
        return "" if pd.isna(value) else f"rtol {tolerance(value)}"
    if column == "size":
        return "" if pd.isna(value) else f"n = {value:.0f}"
    return str(value)


def without_seeds(rows: pd.DataFrame) -> "pd.Series[str]":
    """The name of each row's problem, less its seed."""
    names = [
        name if pd.isna(seed) else "".join(name.rsplit(f", seed {seed:.0f}", 1))
        for name, seed in zip(rows["problem"], rows["seed"], strict=True)
    ]
    return pd.Series(names, rows.index)


def tried(rows: pd.DataFrame) -> pd.DataFrame:
    """The cases that a solver had a chance at, whatever came of it."""
    return rows[~rows["status"].isin(("unavailable", "not_applicable"))]


def answered(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[~rows["status"].isin(NO_X)]


def succeeded(rows: pd.DataFrame) -> "pd.Series[bool]":
    """Verified answers. Stopping at `least_squares` fails a system built to be consistent."""
    is_premature = (rows["status"] == "least_squares") & rows["rhs"].isin(_CONSISTENT)
    return rows["status"].isin(ANSWERS) & ~is_premature


def overspent(rows: Any) -> Any:
    """Whether a row, or each of several, made more products than its budget allows."""
    return rows["products"] > rows["budget"]


def claimed(rows: pd.DataFrame) -> "pd.Series[bool]":
    return rows["claimed"].isin([True])
