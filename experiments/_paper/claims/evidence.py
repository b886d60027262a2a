"""The stored numbers that rules may use."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..._config import registry
from ..._report.style import identity_of
from ..._report.view import RunView
from ..._store.histories import StoredHistory

# Identities, which no label can change.
CTA, GMRES = registry.CTA.name, registry.GMRES.name
CTA_H_A = identity_of(CTA, h="a")


@dataclass(frozen=True)
class Evidence:
    """By experiment: the runs, and the numbers of the drawings. Any may be missing."""

    runs: Mapping[str, RunView] = field(default_factory=dict)
    drawings: Mapping[str, dict[str, Any]] = field(default_factory=dict)
    _answers: dict[tuple[str, str], list[Any]] = field(default_factory=dict, init=False)

    def rows(self, experiment: str, identity: str) -> pd.DataFrame | None:
        """One solver's rows for the problems that could be had, if it has any."""
        if (run := self.runs.get(experiment)) is None:
            return None
        rows = run.rows[run.rows["solver"] == run.label_of(identity)]
        rows = rows[rows["status"] != "unavailable"]
        return rows if len(rows) else None

    def row(self, experiment: str, identity: str, **columns: object) -> Any:
        """The first row with these values that has an answer, or None."""
        if (experiment, identity) not in self._answers:
            rows = self.rows(experiment, identity)
            answers = [] if rows is None else rows[rows["residual"].notna()].itertuples()
            self._answers[experiment, identity] = list(answers)
        for row in self._answers[experiment, identity]:
            if all(getattr(row, name) == value for name, value in columns.items()):
                return row
        return None

    def history(self, experiment: str, row: Any) -> StoredHistory | None:
        return None if row is None else self.runs[experiment].history(row.key)
