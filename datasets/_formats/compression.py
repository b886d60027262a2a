"""Opening a file through whatever compression it has."""

import bz2
import gzip
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO

from .._errors import MatrixFileError

# What the standard library raises for a truncated or corrupt stream.
DAMAGE = (EOFError, OSError, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile, zlib.error)

_OPENERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
# Files of numbers shrink about 5 times, and very regular ones 30 times.
_LARGEST_RATIO = 200
_ALWAYS_ALLOWED_BYTES = 32 << 20


def open_decompressed(path: Path) -> BinaryIO:
    stream: BinaryIO = (_opener(path) or open)(path, "rb")
    return stream


def expanded_size(path: Path) -> int:
    """For a format with no header to bound its content. A bomb is refused as soon as it shows."""
    if not (opener := _opener(path)):
        return path.stat().st_size
    with path.open("rb") as file, opener(file, "rb") as stream:
        while stream.read(1 << 20):
            require_proportion(stream.tell(), file.tell())
        return int(stream.tell())


def require_proportion(expanded: int, packed: int) -> None:
    if expanded > _ALWAYS_ALLOWED_BYTES + _LARGEST_RATIO * packed:
        raise MatrixFileError(
            f"it expands to over {_LARGEST_RATIO} times its size, like a decompression bomb; "
            "if you trust it, unpack it first"
        )


def _opener(path: Path) -> Callable[..., Any] | None:
    with path.open("rb") as file:
        start = file.read(8)
    return next((opener for magic, opener in _OPENERS.items() if start.startswith(magic)), None)


class BoundedStream:
    """The decompressed content of a file, refused once it is out of proportion to the file."""

    def __init__(self, stream: BinaryIO, path: Path) -> None:
        self._stream = stream
        self._packed = path.stat().st_size

    def require(self, size: int) -> None:
        require_proportion(size, self._packed)

    def read(self, size: int) -> bytes:
        self.require(self._stream.tell())
        return self._stream.read(size)

    def finish(self) -> None:
        """Read to the end, which is where the checksum is verified."""
        while self.read(1 << 20):
            pass
