"""Reading a run folder: runs.csv, run.json and histories.jsonl."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import ValidationError

from ..._common.errors import InputError
from .._config.model import Config
from .histories import StoredHistory, parse_history, read_histories
from .origins import Origins, Record
from .records import MANIFEST, Share, read_record
from .row import Row
from .rows_csv import COLUMN_TYPES, read_rows

if TYPE_CHECKING:
    import pandas as pd

ROWS = "runs.csv"


@dataclass(frozen=True, eq=False)
class StoredRun:
    """All that a report may know about a run.

    Attributes:
        records: The finished rows, in plan order.
        config: The resolved config.
        provenance: The seed, package versions, commit, CPU, BLAS and threads; and
            `earlier_runs`, if rows may come from runs for which these differed.
        planned: How many rows the complete run has.
        origins: The provenance for each value of a row's `origin`.
        share: Its part of the plan, if it is a shard.
        cautions: Why some of its rows do not compare.
    """

    folder: Path
    records: list[Row]
    config: Config
    provenance: dict[str, Any]
    planned: int
    origins: dict[int | None, Record]
    share: Share | None
    cautions: tuple[str, ...]

    @property
    def own_cases(self) -> int:
        """How many rows this folder is to have: those of its share, if it is a shard."""
        return self.share.cases if self.share else self.planned

    @cached_property
    def rows(self) -> pd.DataFrame:
        """With the columns of `Row`. Blank text is "", and any other blank is NaN."""
        return rows_frame(self.records)

    def history(self, key: str) -> StoredHistory | None:
        """What was recorded for the row with this key, if anything."""
        return parse_history(self._histories[key]) if key in self._histories else None

    @cached_property
    def _histories(self) -> dict[str, str]:
        return read_histories(self.folder)


def read_run(folder: Path | str) -> StoredRun:
    """Read a run, complete or not, without changing it."""
    folder = Path(folder)
    manifest = read_manifest(folder)
    try:
        config = Config.model_validate(manifest["config"])
        provenance, planned = dict(manifest["provenance"]), int(manifest["planned"])
        origins = Origins(manifest).records()
        share = Share(**manifest["share"]) if "share" in manifest else None
        cautions = tuple(map(str, manifest.get("cautions", ())))
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        cause = error.errors()[0]["msg"] if isinstance(error, ValidationError) else error
        raise InputError(f"{folder / MANIFEST} is damaged: {cause}") from None
    if earlier := manifest.get("earlier_provenance"):
        provenance["earlier_runs"] = earlier
    if not (folder / ROWS).exists():  # a report of nothing would replace the one that is there
        raise InputError(f"{folder / ROWS} is missing; restore it, or run the experiment again")
    rows = sorted(_one_for_each_case(folder / ROWS), key=lambda row: row.case)
    cautions = tuple(dict.fromkeys([*cautions, *_mixed_systems(rows)]))
    return StoredRun(folder, rows, config, provenance, planned, origins, share, cautions)


def _one_for_each_case(path: Path) -> list[Row]:
    """Of a row that stands twice the later counts, as it does on resuming."""
    rows: dict[object, Row] = {}
    for row in read_rows(path):
        case = (row.problem, row.rhs, row.rtol, row.solver)
        if rows.get(case, row).key != row.key:
            raise InputError(
                f"{path} has two different rows for {row.solver} on {row.problem}; delete one, or "
                "run the experiment again. To join runs, use tribench merge"
            )
        rows[case] = row
    return list(rows.values())


def _mixed_systems(rows: list[Row]) -> Iterator[str]:
    """As after a merge, or where a user's generator is unseeded, which no key can show."""
    firsts: dict[object, str] = {}
    mixed = dict.fromkeys(
        row.problem
        for row in rows
        if row.system
        and firsts.setdefault((row.problem, row.rhs, row.rtol), row.system) != row.system
    )
    if mixed:
        more = f" and {len(mixed) - 1:,} more" * (len(mixed) > 1)
        yield (
            f"On {next(iter(mixed))}{more}, the solvers were given different systems, and do not "
            "compare until they are run again together, with --force."
        )


def read_manifest(folder: Path) -> dict[str, Any]:
    if not (folder / MANIFEST).exists():
        raise InputError(f"{folder} is not a run folder: it has no {MANIFEST}")
    return read_record(folder / MANIFEST)


def rows_frame(rows: list[Row]) -> pd.DataFrame:
    import pandas as pd  # slow to load, and a run needs it only at its end

    columns = {}
    for name, kind in COLUMN_TYPES.items():
        values = [getattr(row, name) for row in rows]
        filled = [np.nan if value is None else value for value in values]
        dtype = object if kind is bool else float if None in values else kind
        columns[name] = pd.Series(filled, dtype=dtype)
    return pd.DataFrame(columns)
