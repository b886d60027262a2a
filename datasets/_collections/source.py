"""Where a collection's files come from: its site, or a mirror at a URL or in a folder."""

import hashlib
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, Self
from urllib.parse import unquote, urlsplit

from ..._common.errors import InputError
from .._errors import AbsentError, UnavailableError
from .entry import Collection
from .progress import Progress, blocks, unheard

_SITES = {"suitesparse": "https://sparse.tamu.edu", "matrixmarket": "https://math.nist.gov"}


@dataclass(frozen=True)
class Source:
    collection: Collection
    location: str | Path

    @classmethod
    def of(cls, collection: Collection) -> Self:
        variable = f"TRIBENCH_{collection.upper()}_URL"
        given = os.environ.get(variable, "").strip() or _SITES[collection]
        if "://" not in given:
            return cls(collection, Path(given).expanduser().resolve())
        try:
            url = urlsplit(given)
        except ValueError as error:
            raise InputError(f"{variable} is not a URL: {error}") from None
        if url.scheme == "file":
            return cls(collection, Path(unquote(url.path)).resolve())
        if url.scheme not in ("http", "https") or not url.hostname:
            raise InputError(f"{variable} must be a folder, or an http, https or file URL")
        return cls(collection, given.rstrip("/"))

    @property
    def key(self) -> str:
        """A folder name that keeps this source's files apart from every other's."""
        return f"{self.collection}-{hashlib.sha256(os.fsencode(self.location)).hexdigest()[:12]}"

    def download(
        self,
        name: str,
        target: Path,
        *,
        check: Callable[[Path], object],
        max_bytes: int,
        progress: Progress = unheard,
    ) -> None:
        """Complete `target`, until `check` raises no ValueError, or raise UnavailableError."""
        if isinstance(self.location, str):
            from . import http  # a run on a folder or on the cache need not import a client

            http.download(f"{self.location}/{name}", target, check, max_bytes, progress)
            return
        with self._open_local(self.location, name) as file, target.open("wb") as copy:
            copy.writelines(blocks(file, progress))
        try:
            check(target)
        except ValueError as error:
            target.unlink()
            raise UnavailableError(f"the mirror's {name} is unusable: {error}") from error

    def read_start(self, name: str, size: int) -> bytes:
        if isinstance(self.location, str):
            from . import http

            return http.read_start(f"{self.location}/{name}", size)
        with self._open_local(self.location, name) as file:
            return file.read(size)

    @staticmethod
    @contextmanager
    def _open_local(folder: Path, name: str) -> Iterator[BinaryIO]:
        if not folder.is_dir():
            raise UnavailableError(f"the mirror {folder} is not a folder")
        try:
            file = (folder / name).open("rb")
        except FileNotFoundError:
            raise AbsentError(f"{name} was not found in the mirror") from None
        except OSError as error:
            raise UnavailableError(f"the mirror's {name}: {error.strerror}") from error
        with file:
            yield file
