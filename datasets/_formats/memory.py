"""Refusing a matrix that would not fit, before anything is allocated for it."""

from dataclasses import dataclass
from typing import Self

import psutil

from .._errors import OversizeError


def sparse_bytes(
    shape: tuple[int, int], entries: int, value_bytes: int = 8, *, is_triangle: bool = False
) -> int:
    """The peak while a file's entries become a CSR matrix, with one x and one b.

    That is the triplets and CSR at once. Or it is a triangle, its mirror image and their sum.
    """
    whole = 2 * entries if is_triangle else entries
    index_bytes = 4 if max(*shape, whole) < 2**31 else 8
    as_csr = whole * (index_bytes + value_bytes)
    beside = as_csr if is_triangle else whole * (2 * index_bytes + value_bytes)
    return as_csr + beside + sum(shape) * value_bytes


@dataclass(frozen=True)
class MemoryLimit:
    max_bytes: float

    @classmethod
    def of(cls, max_bytes: float | None) -> Self:
        """The caller's limit, or else the machine's memory."""
        return cls(psutil.virtual_memory().total if max_bytes is None else max_bytes)

    def require(self, needed: int, what: str) -> None:
        if needed > self.max_bytes:
            raise OversizeError(
                f"{what} needs {needed / 1e9:.3g} GB, "
                f"which is over the memory limit of {self.max_bytes / 1e9:.3g} GB"
            )

    def require_sparse(
        self,
        shape: tuple[int, int],
        entries: int,
        value_bytes: int = 8,
        *,
        is_triangle: bool = False,
    ) -> None:
        self.require(
            sparse_bytes(shape, entries, value_bytes, is_triangle=is_triangle),
            f"a {shape[0]} x {shape[1]} matrix with {entries} entries",
        )
