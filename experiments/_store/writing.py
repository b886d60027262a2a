"""Writing a run folder, so that a crash at any moment loses no finished row."""

import json
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from ..._common.files import replace_file
from ..._common.locks import LockedError, hold, holder
from .._config.model import Config, portable
from .._errors import RunError
from .histories import HISTORIES, read_histories
from .origins import Origins
from .outlook import OUTLOOK, Outlook
from .reading import ROWS, read_manifest
from .records import FORMAT, MANIFEST, Share, holds
from .row import Row
from .rows_csv import HEADER, format_rows, read_rows

# Finished rows that the current config does not plan, kept for a config that does.
SPARE_ROWS = "spare-rows.csv"
CONFLICTS = "conflicts.csv"  # the rows that a merge found at odds with those it kept
_LOCK = ".lock"
_WRITTEN_BY_A_RUN = (ROWS, HISTORIES, SPARE_ROWS, CONFLICTS, "index.html", "tables", "figures")


def stored_rows(folder: Path) -> list[Row]:
    """Spare rows, and then those in use. Refuses a folder that a run must not write to."""
    if not holds(folder, MANIFEST, _WRITTEN_BY_A_RUN):
        return []
    read_manifest(folder)
    return read_rows(folder / SPARE_ROWS) + read_rows(folder / ROWS)


def reusable(rows: Iterable[Row]) -> dict[str, Row]:
    """By key. Of two rows with one key, the later."""
    return {row.key: row for row in rows if _is_reusable(row)}


class RunFolder:
    """A locked run folder. runs.csv is itself the store: rows are appended as they finish."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.stored = stored_rows(path)
        self.finished = reusable(self.stored)
        self.rows: dict[int, Row] = {}
        self.origins = Origins(read_manifest(path) if self.finished else {})
        self._plan: dict[str, Any] = {}
        self._saved_origins: set[int | None] = set()

    def begin(
        self, config: Config, planned: int, share: Share | None = None, cautions: Sequence[str] = ()
    ) -> None:
        """Start runs.csv afresh for a config, once `origins` has the provenance of this run."""
        self._tidy_histories()
        if self.finished:
            self._replace(SPARE_ROWS, HEADER + format_rows(self.finished.values()))
        if (self.path / MANIFEST).exists():
            self._replace(ROWS, HEADER)
        self.tell(None)
        self._plan = {"format": FORMAT, "planned": planned, "config": _portable_config(config)}
        self._plan |= {"share": share._asdict()} if share else {}
        self._plan |= {"cautions": cautions} if cautions else {}
        self._save_manifest()
        self._replace(ROWS, HEADER)

    def add(self, rows: Sequence[Row], histories: Iterable[str] = ()) -> None:
        """Store rows durably. Origins and histories go first, so that no row lacks its own."""
        if not self._saved_origins >= {row.origin for row in rows}:
            self._save_manifest()
        self._append(HISTORIES, "".join(histories), sync=True)
        # Rows that the next run makes anew are not worth a wait for the disk.
        self._append(ROWS, format_rows(rows), sync=any(map(_is_reusable, rows)))
        self.rows.update((row.case, row) for row in rows)

    def add_conflicts(self, rows: Sequence[Row]) -> None:
        """Those of an earlier merge stay, since this folder may have held the only copy."""
        if rows:
            every = dict.fromkeys([*read_rows(self.path / CONFLICTS), *rows])
            self._replace(CONFLICTS, HEADER + format_rows(every))

    def tell(self, outlook: Outlook | None) -> None:
        if outlook:
            self._replace(OUTLOOK, outlook.model_dump_json(), sync=False)
        else:
            (self.path / OUTLOOK).unlink(missing_ok=True)

    def end(self) -> None:
        """Put runs.csv in plan order, and keep as spare only what it does not hold."""
        rows = self.rows
        self._replace(ROWS, HEADER + format_rows(rows[case] for case in sorted(rows)))
        current = {row.key: row for row in rows.values() if _is_reusable(row)}
        if spare := [row for key, row in self.finished.items() if key not in current]:
            self._replace(SPARE_ROWS, HEADER + format_rows(spare))
        else:
            (self.path / SPARE_ROWS).unlink(missing_ok=True)
        self.finished |= current
        self._tidy_histories()

    def _save_manifest(self) -> None:
        manifest = self._plan | self.origins.for_manifest()
        text = json.dumps(manifest, indent=1, ensure_ascii=False, default=str) + "\n"
        self._replace(MANIFEST, text)
        self._saved_origins = {None, *self.origins.records()}

    def _tidy_histories(self) -> None:
        if (self.path / HISTORIES).exists():
            lines = read_histories(self.path)
            self._replace(HISTORIES, "".join(lines[key] for key in lines if key in self.finished))

    def _append(self, name: str, text: str, sync: bool) -> None:
        if not text:
            return
        path = self.path / name
        size = path.stat().st_size if path.exists() else 0
        try:
            with path.open("ab") as file:
                file.write(text.encode())
                if sync:
                    file.flush()
                    os.fsync(file.fileno())
        except OSError:  # on a full disk, half a line must not stay to spoil the next
            os.truncate(path, size)
            raise

    def _replace(self, name: str, text: str, sync: bool = True) -> None:
        replace_file(self.path / name, text, sync=sync)


@contextmanager
def open_folder(path: Path) -> Iterator[RunFolder]:
    """Hold a run folder against other runs. A lock whose process has died is broken."""
    # Refuse a foreign folder before leaving even a lock in it.
    if holds(path, MANIFEST, _WRITTEN_BY_A_RUN):
        read_manifest(path)
    path.mkdir(parents=True, exist_ok=True)

    @cache  # once for each holder
    def tell_of_wait(name: str) -> None:
        print(f"{path / _LOCK} was taken by {name}; waiting to see if it lives", file=sys.stderr)

    with ExitStack() as held:
        try:
            held.enter_context(hold(path / _LOCK, wait=False, on_wait=tell_of_wait))
        except LockedError as error:
            raise RunError(
                f"another run is writing to {path} ({error.holder}); wait for it, or choose "
                "another folder with --out"
            ) from None
        yield RunFolder(path)


def writer_of(folder: Path) -> str | None:
    """The live process that is writing to a run folder, if any."""
    return holder(folder / _LOCK)


def _is_reusable(row: Row) -> bool:
    return bool(row.key) and row.status != "unavailable"


def _portable_config(config: Config) -> dict[str, Any]:
    def scrub(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: scrub(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [scrub(item) for item in value]
        return portable(value) if isinstance(value, str) else value

    stored = config.model_dump()
    for entry, problem in zip(stored["problems"], config.problems, strict=True):
        entry.update(scrub(problem.parameters | {key: entry[key] for key in ("file", "generator")}))
    for entry, solver in zip(stored["solvers"], config.solvers, strict=True):
        entry.update(scrub(solver.options), use=solver.method)
    return stored
