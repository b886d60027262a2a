"""Writing a run folder, so that a crash at any moment loses no finished row."""

import json
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from .._config.model import Config, portable
from .._errors import RunError
from .reading import HISTORIES, ROWS, read_histories, read_manifest
from .records import FORMAT, MANIFEST, holds
from .row import Row
from .rows_csv import HEADER, format_rows, read_rows

# Finished rows that the current config does not plan, kept for a config that does.
SPARE_ROWS = "spare-rows.csv"
_WRITTEN_BY_A_RUN = (ROWS, HISTORIES, SPARE_ROWS, "index.html", "tables", "figures")


def finished_rows(folder: Path) -> dict[str, Row]:
    """The reusable rows in a folder, by key. Refuses a folder that a run must not write to."""
    if not holds(folder, MANIFEST, _WRITTEN_BY_A_RUN):
        return {}
    read_manifest(folder)
    rows = read_rows(folder / SPARE_ROWS) + read_rows(folder / ROWS)
    return {row.key: row for row in rows if _is_reusable(row)}


class RunFolder:
    """A locked run folder. runs.csv is itself the store: rows are appended as they finish."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.finished = finished_rows(path)
        self.rows: dict[int, Row] = {}
        self._manifest = read_manifest(path) if (path / MANIFEST).exists() else {}

    def begin(self, config: Config, planned: int, provenance: dict[str, Any] | None) -> None:
        """Start runs.csv afresh for a config. Without a new provenance the stored one stays."""
        if self.finished:
            self._replace(SPARE_ROWS, HEADER + format_rows(self.finished.values()))
        if self._manifest:
            self._replace(ROWS, HEADER)
        self._tidy_histories()
        self._write_manifest(config, planned, provenance)
        self._replace(ROWS, HEADER)

    def add(self, rows: Sequence[Row], histories: Iterable[str] = ()) -> None:
        """Store rows durably. Histories go first, so that no stored row lacks its own."""
        self._append(HISTORIES, "".join(histories), sync=True)
        # Rows that the next run makes anew are not worth a wait for the disk.
        self._append(ROWS, format_rows(rows), sync=any(map(_is_reusable, rows)))
        self.rows.update((row.case, row) for row in rows)

    def end(self, cluster_machines: list[dict[str, Any]]) -> None:
        """Put runs.csv in plan order, and keep as spare only what it does not hold."""
        if cluster_machines:
            self._manifest["provenance"]["workers"] = cluster_machines
            self._save_manifest()
        rows = self.rows
        self._replace(ROWS, HEADER + format_rows(rows[case] for case in sorted(rows)))
        current = {row.key: row for row in rows.values() if _is_reusable(row)}
        if spare := [row for key, row in self.finished.items() if key not in current]:
            self._replace(SPARE_ROWS, HEADER + format_rows(spare))
        else:
            (self.path / SPARE_ROWS).unlink(missing_ok=True)
        self.finished |= current
        self._tidy_histories()

    def _write_manifest(
        self, config: Config, planned: int, provenance: dict[str, Any] | None
    ) -> None:
        stored = self._manifest.get("provenance", {})
        provenance = dict(provenance or stored)
        earlier = [*self._manifest.get("earlier_provenance", []), stored] if self.finished else []
        self._manifest = {
            "format": FORMAT,
            "planned": planned,
            "config": _portable_config(config),
            "provenance": provenance,
            "earlier_provenance": [
                record
                for place, record in enumerate(earlier)
                if record != provenance and record not in earlier[:place]
            ],
        }
        self._save_manifest()

    def _save_manifest(self) -> None:
        text = json.dumps(self._manifest, indent=1, ensure_ascii=False, default=str)
        self._replace(MANIFEST, text + "\n")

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
            _write(path, "ab", text, sync)
        except OSError:  # on a full disk, half a line must not stay to spoil the next
            os.truncate(path, size)
            raise

    def _replace(self, name: str, text: str) -> None:
        draft = self.path / f".{name}.draft"
        _write(draft, "wb", text, sync=True)
        draft.replace(self.path / name)


@contextmanager
def open_folder(path: Path) -> Iterator[RunFolder]:
    """Hold a run folder against other runs. The system frees the lock if the process dies."""
    # Refuse a foreign folder before leaving even a lock in it.
    if holds(path, MANIFEST, _WRITTEN_BY_A_RUN):
        read_manifest(path)
    path.mkdir(parents=True, exist_ok=True)
    lock = FileLock(path / ".lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise RunError(
            f"another run is writing to {path}; wait for it, or choose another folder with --out"
        ) from None
    try:
        yield RunFolder(path)
    finally:
        lock.release()


def _is_reusable(row: Row) -> bool:
    return bool(row.key) and row.status != "unavailable"


def _write(path: Path, mode: str, text: str, sync: bool) -> None:
    with path.open(mode) as file:
        file.write(text.encode())
        if sync:
            file.flush()
            os.fsync(file.fileno())


def _portable_config(config: Config) -> dict[str, Any]:
    def scrub(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: scrub(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [scrub(item) for item in value]
        return portable(value) if isinstance(value, str) else value

    stored = config.model_dump()
    for entry in stored["problems"]:
        entry["file"] = scrub(entry["file"])
    for entry, solver in zip(stored["solvers"], config.solvers, strict=True):
        entry.update(scrub(solver.options), use=solver.method)
    return stored
