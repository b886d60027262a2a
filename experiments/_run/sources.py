"""Where a matrix comes from. Each source tells its size and its digest, and a worker loads it."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, get_type_hints

from scipy import sparse

from ...datasets import System, UnavailableError, read_system
from ...datasets import _collections as collections
from ...datasets._collections.cache import sha256
from ...datasets._collections.progress import Progress
from ...datasets._errors import AbsentError
from ...generators import generate
from ...generators._registry import FAMILIES
from .._config.model import RightHandSide
from .._config.user_code import UserCode
from .._store.keys import digest_of
from . import digests
from .messages import CaseError
from .right_hand_sides import BFile

RANDOM_RIGHT_HAND_SIDES = ("random-solution", "inconsistent")
_ENTRIES_PER_ROW = 5
_BYTES_PER_ENTRY = 20
# No index says how far a matrix's columns lie from its rows, but its kind gives a hint.
_SCATTERED_KINDS = ("graph", "random", "combinatorial", "network")
_USUAL_SCATTER = 0.25


class MatrixSize(NamedTuple):
    """What is known of a matrix before it is loaded. Outside a collection, these are guesses."""

    rows: int
    cols: int
    nnz: int
    lines: int = 0  # of its file
    scatter: float = _USUAL_SCATTER  # the share of entries whose columns are far from their rows
    is_complex: bool = False


def _scatter(kind: str) -> float:
    return 1.0 if any(word in kind.split() for word in _SCATTERED_KINDS) else _USUAL_SCATTER


@dataclass(frozen=True)
class Generated:
    name: str
    n: int
    parameters: tuple[tuple[str, Any], ...]

    @cached_property
    def size(self) -> MatrixSize:
        given: dict[str, Any] = dict(self.parameters)
        rows = given.get("rows") or self.n
        is_sparse = get_type_hints(FAMILIES[self.name])["return"] is sparse.csr_array
        nnz = given.get("nnz") or rows * (_ENTRIES_PER_ROW if is_sparse else self.n)
        return MatrixSize(rows, self.n, nnz, scatter=_scatter(self.name.replace("-", " ")))

    def digest(self) -> str:
        return digest_of(digests.of_source("generators"), self.name, self.n, self.parameters)

    def load(self) -> System:
        return System(generate(self.name, self.n, **dict(self.parameters)))


@dataclass(frozen=True)
class OwnGenerated:
    """By a user's function, which only a worker may call."""

    code: UserCode
    code_digest: str
    n: int | None
    arguments: tuple[int, ...]  # n, unless the function takes it by name
    parameters: dict[str, Any] = field(hash=False)

    @property
    def size(self) -> MatrixSize:
        n = self.n or 0
        return MatrixSize(n, n, n * _ENTRIES_PER_ROW)

    def digest(self) -> str:
        return digest_of(self.code_digest, self.arguments, self.parameters)


@dataclass(frozen=True)
class MatrixFile:
    path: Path

    @cached_property
    def size(self) -> MatrixSize:
        nnz = sum(file.stat().st_size for file in digests.files_of(self.path)) // _BYTES_PER_ENTRY
        return MatrixSize(nnz // _ENTRIES_PER_ROW, nnz // _ENTRIES_PER_ROW, nnz, lines=nnz)

    def digest(self) -> str:
        return digests.of_matrix_file(self.path)

    def load(self, digest: str, max_bytes: int, needs_b: bool) -> System:
        system = read_system(self.path, max_bytes=max_bytes, all_columns=needs_b)
        if self.digest() != digest:
            raise UnavailableError(f"{self.path.name} has changed since the run started")
        return system


@dataclass(frozen=True)
class Collected:
    entry: collections.Entry

    @cached_property
    def size(self) -> MatrixSize:
        entry = self.entry
        lines, is_complex = entry.stored_entries, entry.field == "complex"
        return MatrixSize(
            entry.rows, entry.cols, entry.nnz, lines, _scatter(entry.kind), is_complex
        )

    def digest(self) -> str | None:
        """None until the matrix has been downloaded."""
        return collections.cached_digest(self.entry)

    def fetch(self, progress: Progress) -> str:
        try:
            path = collections.fetch(self.entry, progress)
        except AbsentError:  # the row names the matrix already
            raise CaseError("unavailable", "no file to download") from None
        return self.digest() or sha256(path)

    def load(self, digest: str, max_bytes: int, progress: Progress, needs_b: bool) -> System:
        system = collections.load(
            self.entry, max_bytes=max_bytes, progress=progress, all_columns=needs_b, needs_b=needs_b
        )
        if self.digest() not in (digest, None):
            raise UnavailableError(f"{self.entry.id} has changed since it was first downloaded")
        return system


MatrixSource = Generated | OwnGenerated | MatrixFile | Collected


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """How a worker makes a problem's system."""

    source: MatrixSource
    transpose: bool
    bounds: str | None
    rhs: RightHandSide
    seed: int
    max_bytes: int
    b_file: BFile | None = None  # in place of the b that the source provides
    column: int = 0  # of a provided b
    is_rhs_chosen: bool = field(default=True, compare=False)  # and not merely the default
    digest: str = ""  # of the source, once it is known

    @property
    def needs_b(self) -> bool:
        """Otherwise the source's own b is not worth a download, or the memory of many columns."""
        return self.rhs == "provided" and self.b_file is None

    def listed_shape(self) -> dict[str, int]:
        """What an index says of the matrix, for rows whose matrix was never loaded."""
        if not (isinstance(self.source, Collected) and self.source.entry.rows):
            return {}
        entry = self.source.entry
        rows, cols = (entry.cols, entry.rows) if self.transpose else (entry.rows, entry.cols)
        return {"rows": rows, "cols": cols, "nnz": entry.nnz}
