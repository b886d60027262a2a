"""Where each row was made. Its `origin` is the number of a record of provenance in run.json."""

from collections.abc import Iterator, Mapping
from typing import Any

Record = dict[str, Any]


class Origins:
    """The provenance of the latest run into a folder, and of earlier ones.

    A run on a cluster lists under `workers` the machines that differ from its own.
    """

    def __init__(self, manifest: Mapping[str, Any]) -> None:
        latest = manifest.get("provenance")
        self._runs: list[Record] = [*manifest.get("earlier_provenance", [])]
        self._runs += [] if latest is None else [latest]

    def for_manifest(self) -> dict[str, Any]:
        return {"provenance": self._runs[-1], "earlier_provenance": self._runs[:-1]}

    def begin_run(self, provenance: Record) -> int:
        """Make this the latest run, under the number that it had if it was met before."""
        known = next((run for run in self._runs if _is_numbered_copy(run, provenance)), None)
        latest = known or {"origin": self._next_number(), **provenance}
        self._runs = [*(run for run in self._runs if run is not known), latest]
        return int(latest["origin"])

    def number_for(self, worker: Record) -> int:
        """The origin of a row that the latest run had made on a machine, by default its own."""
        latest = self._runs[-1]
        wanted = _content(latest) | worker
        for record in _with_workers(latest):
            if _is_numbered_copy(record, wanted):
                return int(record["origin"])
        number = self._next_number()
        latest.setdefault("workers", []).append({"origin": number, **worker})
        return number

    def records(self) -> dict[int | None, Record]:
        """By origin. Rows from before there were origins have None, which stands for any record."""
        every = [record for run in self._runs for record in _with_workers(run)]
        records = {record.get("origin"): _content(record) for record in every}
        unnumbered = {machine_of(record) for record in every if "origin" not in record}
        if len(unnumbered) > 1:
            records[None] |= {"cpu": " or ".join(sorted(unnumbered)), "cores": None, "system": None}
        return records

    def _next_number(self) -> int:
        return 1 + max(filter(None, self.records()), default=0)


def machine_of(record: Record) -> str:
    """The kind of machine. Times compare only within one kind."""
    cores = record.get("cores") and f"{record['cores']} cores"
    parts = filter(None, (record.get("cpu"), cores, record.get("system")))
    return ", ".join(map(str, parts)) or "an unknown machine"


def _with_workers(run: Record) -> Iterator[Record]:
    yield run
    yield from (run | worker for worker in run.get("workers", ()))


def _content(record: Record) -> Record:
    return {key: value for key, value in record.items() if key not in ("origin", "workers")}


def _is_numbered_copy(record: Record, content: Record) -> bool:
    return "origin" in record and _content(record) == content
