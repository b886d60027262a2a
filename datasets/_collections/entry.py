"""One matrix of a collection, as its index describes it."""

import re
from dataclasses import dataclass
from typing import Literal

Collection = Literal["suitesparse", "matrixmarket"]
Field = Literal["real", "complex", "binary"]

_PLAIN_NAME = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_.+-]{0,99}")
_COMPRESSED_BYTES_PER_NONZERO = {"binary": 3, "real": 8, "complex": 16}


@dataclass(frozen=True)
class Entry:
    """NIST's groups have two levels, as in Harwell-Boeing/lsq, and it lists no sizes: they come
    from each file's header, with `nnz` an estimate, and are 0 if the file cannot be had.
    """

    collection: Collection
    group: str
    name: str
    rows: int = 0
    cols: int = 0
    nnz: int = 0
    kind: str = ""
    field: Field = "real"
    symmetric: bool = False
    positive_definite: bool = False
    zeros: int = 0  # entries that its file lists, though they are 0

    def __post_init__(self) -> None:
        # Names become paths in the cache.
        groups = self.group.split("/", 1) if self.collection == "matrixmarket" else [self.group]
        for part in (*groups, self.name):
            if not _PLAIN_NAME.fullmatch(part):
                raise ValueError(f"{part!r} is not a safe name for a group or a matrix")

    @property
    def id(self) -> str:
        return f"{self.group}/{self.name}"

    @property
    def stored_entries(self) -> int:
        """Roughly how many its file holds: of a symmetric matrix, one triangle."""
        listed = self.nnz + self.zeros
        return (listed + min(self.rows, listed)) // 2 if self.symmetric else listed

    @property
    def download_bytes(self) -> int:
        """A rough estimate, since neither index gives the sizes of files."""
        return 1000 + self.stored_entries * _COMPRESSED_BYTES_PER_NONZERO[self.field]
