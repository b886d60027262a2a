"""histories.jsonl: a line for each row whose convergence was recorded."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

HISTORIES = "histories.jsonl"


class StoredHistory(NamedTuple):
    """The relative residual at each point. Products or seconds that are unknown are all NaN."""

    products: NDArray[np.float64]
    seconds: NDArray[np.float64]
    residuals: NDArray[np.float64]


def read_histories(folder: Path) -> dict[str, str]:
    """The last whole line for each key."""
    path = folder / HISTORIES
    lines = {}
    for line in path.read_bytes().splitlines() if path.exists() else []:
        try:
            lines[json.loads(line)["key"]] = line.decode() + "\n"
        except (KeyError, TypeError, ValueError):
            continue  # cut short by a crash, before its row was written
    return lines


def history_line(
    key: str, products: Sequence[int], residuals: Sequence[float], seconds: Sequence[float] = ()
) -> str:
    record = {"key": key, "products": products, "residuals": residuals, "seconds": seconds}
    return json.dumps(record, separators=(",", ":")) + "\n"


def parse_history(line: str) -> StoredHistory:
    record = json.loads(line)
    unknown = [np.nan] * len(record["residuals"])
    columns = (record.get(name) or unknown for name in StoredHistory._fields)
    return StoredHistory(*(np.array(column, np.float64) for column in columns))
