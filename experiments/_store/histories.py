"""histories.jsonl: a line for each row whose convergence was recorded."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._common.errors import InputError
from .records import read_text

HISTORIES = "histories.jsonl"
_NOT_BLANK = re.compile(r"\S")


class StoredHistory(NamedTuple):
    """The relative residual at each point. Products or seconds that are unknown are all NaN."""

    products: NDArray[np.float64]
    seconds: NDArray[np.float64]
    residuals: NDArray[np.float64]


def read_histories(folder: Path) -> dict[str, str]:
    """The last whole line for each key. An editor may have spread a record over several."""
    text, decoder = read_text(folder / HISTORIES), json.JSONDecoder()
    lines, end = {}, 0
    while start := _NOT_BLANK.search(text, end):
        try:
            record, end = decoder.raw_decode(text, start.start())
            if not isinstance(record["residuals"], list):
                raise TypeError
            lines[record["key"]] = text[start.start() : end].replace("\n", "") + "\n"
        except (KeyError, RecursionError, TypeError, ValueError):
            if "\n" not in (rest := text[start.start() :]) and rest.startswith(("{", "\0")):
                break  # cut short by a crash, before its row was written
            number = text.count("\n", 0, start.start()) + 1
            raise InputError(
                f"{folder / HISTORIES}: line {number} is not as tribench wrote it; restore the "
                "file, or delete the line to do without that history"
            ) from None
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
