"""Where a matrix comes from. Each source can tell its size, its digest and, in a worker, load."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...datasets import MatrixFileError, System, UnavailableError, read_system
from ...datasets import _collections as collections
from ...datasets._collections.cache import sha256
from ...datasets._errors import AbsentError
from ...datasets._formats.memory import MemoryLimit
from ...generators import generate
from .._config.model import RightHandSide
from . import digests
from .messages import CaseError

_ENTRIES_PER_ROW = 5
_BYTES_PER_ENTRY = 20


@dataclass(frozen=True)
class Generated:
    name: str
    n: int
    parameters: tuple[tuple[str, Any], ...]

    @property
    def entries(self) -> int:
        """A guess at the number of nonzeros, by which to run small matrices first."""
        return self.n * _ENTRIES_PER_ROW

    def digest(self) -> str:
        return digests.of_values(
            digests.of_source("generators"), self.name, self.n, self.parameters
        )

    def load(self, digest: str, max_bytes: int) -> System:
        return System(generate(self.name, self.n, **dict(self.parameters)))


@dataclass(frozen=True)
class MatrixFile:
    path: Path

    @property
    def entries(self) -> int:
        return sum(file.stat().st_size for file in self._files()) // _BYTES_PER_ENTRY

    def digest(self) -> str:
        try:
            # In a folder, the end of a file's name tells its part.
            parts = [file.name.removeprefix(self.path.name) for file in self._files()]
            return digests.of_values(parts, [sha256(file) for file in self._files()])
        except OSError:
            return f"unreadable {self.path}"  # loading it will fail, and say why in the rows

    def load(self, digest: str, max_bytes: int) -> System:
        system = read_system(self.path, max_bytes=max_bytes)
        if self.digest() != digest:
            raise UnavailableError(f"{self.path.name} has changed since the run started")
        return system

    def _files(self) -> list[Path]:
        if self.path.is_dir():
            return sorted(filter(Path.is_file, self.path.iterdir()))
        return [self.path]


@dataclass(frozen=True)
class Collected:
    entry: collections.Entry

    @property
    def entries(self) -> int:
        return self.entry.nnz

    def digest(self) -> str | None:
        """None until the matrix has been downloaded."""
        return collections.cached_digest(self.entry)

    def refusal(self, max_bytes: int) -> CaseError | None:
        """Why the matrix is not worth downloading, if the index shows it to be too large."""
        entry = self.entry
        try:
            MemoryLimit.of(max_bytes).require_sparse((entry.rows, entry.cols), entry.nnz)
        except MatrixFileError as error:
            return CaseError("unavailable", str(error))
        return None

    def fetch(self, progress: Callable[[int, int | None], None]) -> str:
        try:
            path = collections.fetch(self.entry, progress)
        except AbsentError:  # the row names the matrix already
            raise CaseError("unavailable", "no file to download") from None
        return self.digest() or sha256(path)

    def load(self, digest: str, max_bytes: int) -> System:
        system = collections.load(self.entry, max_bytes=max_bytes)
        if self.digest() not in (digest, None):
            raise UnavailableError(f"{self.entry.id} has changed since it was first downloaded")
        return system


MatrixSource = Generated | MatrixFile | Collected


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """How a worker makes a problem's system."""

    source: MatrixSource
    transpose: bool
    bounds: str | None
    rhs: RightHandSide
    seed: int
    max_bytes: int
    digest: str = ""  # of the source, once it is known

    def listed_shape(self) -> dict[str, int]:
        """What an index says of the matrix, for rows whose matrix was never loaded."""
        if not (isinstance(self.source, Collected) and self.source.entry.rows):
            return {}
        entry = self.source.entry
        rows, cols = (entry.cols, entry.rows) if self.transpose else (entry.rows, entry.cols)
        return {"rows": rows, "cols": cols, "nnz": entry.nnz}
