"""A walk over the tagged elements of a MATLAB file, before SciPy reads it.

SciPy allocates whatever a tag declares, and crashes the process on a tag of the wrong type.
"""

import struct
import zlib
from pathlib import Path
from typing import BinaryIO

from .._errors import MatrixFileError
from .memory import MemoryLimit

_HEADER_BYTES, _TAG_BYTES, _CHUNK_BYTES = 128, 8, 1 << 14
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CONTAINER_CLASSES, _SPARSE_CLASS, _COMPLEX_FLAG = {1, 2, 3, 16, 17}, 5, 0x800
# Octave declares 4 bytes too many for a char array of several rows and 3 or 4 characters.
_CHAR_CLASS, _OCTAVE_EXCESS = 4, 4


def check_elements(path: Path, limit: MemoryLimit) -> dict[int, bytes]:
    """Returns the right tag, by its place, for each variable whose size Octave has overstated."""
    total, file_size, corrections = 0, path.stat().st_size, {}
    with path.open("rb") as file:
        pair = struct.Struct("<II" if file.read(_HEADER_BYTES).endswith(b"IM") else ">II")
        while (place := file.tell()) < file_size:
            kind, size = _unpack(pair, file.read(_TAG_BYTES))
            end = file.tell() + size
            _require(kind in (_MATRIX, _COMPRESSED) and size > 0)
            if kind == _COMPRESSED:
                _require(end <= file_size)
                start = zlib.decompressobj().decompress(file.read(_CHUNK_BYTES), _TAG_BYTES)
                total += (declared := _unpack(pair, start)[1])
                limit.require(total, "its content")
                file.seek(end - size)
                _verify_checksum(file, end, _TAG_BYTES + declared)
            else:
                if excess := _check_matrix(file, end, pair):
                    corrections[place] = pair.pack(kind, size - excess)
                _require((end := end - excess) <= file_size)
                limit.require(total := total + size, "its content")
            file.seek(end)
    return corrections


def _verify_checksum(file: BinaryIO, end: int, declared: int) -> None:
    inflater = zlib.decompressobj()
    while chunk := file.read(min(_CHUNK_BYTES, end - file.tell())):
        declared -= len(inflater.decompress(chunk))
        _require(declared >= 0)
    _require(declared == 0 or (inflater.eof and declared % _OCTAVE_EXCESS == 0))


def _check_matrix(file: BinaryIO, end: int, pair: struct.Struct) -> int:
    """A matrix is its flags, shape and name, and then either data or further matrices.

    Returns the bytes by which `end` is overstated.
    """
    file.seek(_TAG_BYTES, 1)
    flags, _ = _unpack(pair, file.read(_TAG_BYTES))
    is_container = flags & 0xFF in _CONTAINER_CLASSES
    parts = excess = 0
    while file.tell() < end - excess:
        if flags & 0xFF == _CHAR_CLASS and end - file.tell() == _OCTAVE_EXCESS:
            excess = _OCTAVE_EXCESS
            break
        kind, size = _unpack(pair, file.read(_TAG_BYTES))
        if kind >> 16:  # up to 4 bytes of data are kept in the tag itself
            kind, size = kind & 0xFFFF, 0
        following = file.tell() + size
        _require(following <= end and (kind in _DATA_TYPES or (kind == _MATRIX and is_container)))
        within = _check_matrix(file, following, pair) if kind == _MATRIX and size else 0
        file.seek(following - within + -(size - within) % 8)
        parts, excess = parts + 1, excess + within
    needed = 3 + 2 * (flags & 0xFF == _SPARSE_CLASS) + bool(flags & _COMPLEX_FLAG)
    _require(is_container or parts >= needed)
    return excess


def _unpack(pair: struct.Struct, data: bytes) -> tuple[int, ...]:
    _require(len(data) == pair.size)
    return pair.unpack(data)


def _require(condition: bool) -> None:
    if not condition:
        raise MatrixFileError("the MATLAB file is damaged or cut short")
