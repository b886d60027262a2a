"""The b that comes from a file, of which each column is a problem."""

import warnings
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from ...datasets import MatrixFileError, UnavailableError, read_matrix, read_system
from ...datasets._files import read_right_hand_sides
from .digests import of_matrix_file


@dataclass(frozen=True)
class BFile:
    """The file that an entry names as `b`."""

    path: Path
    digest: str

    def load(self, rows: int, max_bytes: int) -> NDArray[Any]:
        b = read_right_hand_sides(self.path, rows, max_bytes=max_bytes)
        if of_matrix_file(self.path) != self.digest:
            raise UnavailableError(f"{self.path.name} has changed since the run started")
        if len(b) != rows:
            raise MatrixFileError(f"{self.path.name} has {len(b):,} rows, and A has {rows:,}")
        return b


def count_columns(matrix: Path, b_file: BFile | None, transpose: bool, max_bytes: int) -> int:
    """How many right-hand sides there are. One, if a file is faulty: its rows will say how."""
    try:
        with warnings.catch_warnings(action="ignore"):
            if b_file is None:
                b = read_system(matrix, max_bytes=max_bytes, all_columns=True).b
            elif _is_plainly_one(b_file, max_bytes):
                return 1
            else:
                b = b_file.load(
                    read_matrix(matrix, max_bytes=max_bytes).shape[transpose], max_bytes
                )
    except (ImportError, MemoryError, OSError, UnavailableError, ValueError):
        return 1
    return 1 if b is None or b.ndim == 1 else int(b.shape[1])


@lru_cache(maxsize=1)  # for the next matrix with this b, whose digest changes with an edit
def _is_plainly_one(b_file: BFile, max_bytes: int) -> bool:
    """Which spares reading A, whose height otherwise settles what b's file leaves in doubt."""
    try:
        return 1 in read_matrix(b_file.path, max_bytes=max_bytes).shape
    except MatrixFileError:
        return False
