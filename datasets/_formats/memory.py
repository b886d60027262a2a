"""Refusing a matrix that would not fit, before anything is allocated for it."""

from dataclasses import dataclass
from typing import Self

import psutil

from .._errors import MatrixFileError


def sparse_bytes(shape: tuple[int, int], entries: int, value_bytes: int = 8) -> int:
    """The memory to hold the entries as triplets and as CSR at once, and one x and one b."""
    index_bytes = 4 if max(*shape, entries) < 2**31 else 8
    return entries * (3 * index_bytes + 2 * value_bytes) + sum(shape) * value_bytes


@dataclass(frozen=True)
class MemoryLimit:
    max_bytes: float

    @classmethod
    def of(cls, max_bytes: float | None) -> Self:
        """The caller's limit, or else the machine's memory."""
        return cls(psutil.virtual_memory().total if max_bytes is None else max_bytes)

    def require(self, needed: int, what: str) -> None:
        if needed > self.max_bytes:
            raise MatrixFileError(
                f"{what} needs {needed / 1e9:.3g} GB, "
                f"which is over the memory limit of {self.max_bytes / 1e9:.3g} GB"
            )

    def require_sparse(self, shape: tuple[int, int], entries: int, value_bytes: int = 8) -> None:
        self.require(
            sparse_bytes(shape, entries, value_bytes),
            f"a {shape[0]} x {shape[1]} matrix with {entries} entries",
        )
