"""MATLAB files up to version 7: the collection's `Problem` struct, or plain variables."""

import struct
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat
from scipy.io.matlab import MatReadError

from .._errors import MatrixFileError
from .memory import MemoryLimit
from .variables import choose_variables

_HEADER_BYTES = 128
_COMPRESSED_ELEMENT = 15


def read_mat(path: Path, limit: MemoryLimit) -> dict[str, Any]:
    limit.require(_declared_bytes(path), "its content")
    try:
        with path.open("rb") as file:
            loaded = loadmat(file, spmatrix=False)
    except (IndexError, MatReadError, MemoryError, TypeError, UnboundLocalError) as error:
        raise MatrixFileError(f"the MATLAB file is damaged ({error})") from error
    variables = {name: value for name, value in loaded.items() if not name.startswith("__")}
    if problem := _fields(variables.get("Problem")):
        variables = _fields(problem.get("aux")) | problem
    return {part: variables[name] for part, name in choose_variables(variables).items()}


def _fields(value: Any) -> dict[str, Any]:
    """The fields of a single struct; none for anything else."""
    if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
        return {name: value[name].item() for name in value.dtype.names}
    return {}


def _declared_bytes(path: Path) -> int:
    """The size of all variables once decompressed, from the tag that begins each."""
    total = 0
    with path.open("rb") as file:
        tag = struct.Struct("<II" if file.read(_HEADER_BYTES).endswith(b"IM") else ">II")
        while len(start := file.read(tag.size)) == tag.size:
            kind, size = tag.unpack(start)
            end = file.tell() + size
            if kind == _COMPRESSED_ELEMENT:
                inner = zlib.decompressobj().decompress(file.read(min(size, 4096)), tag.size)
                _, size = tag.unpack(inner.ljust(tag.size, b"\0"))
            elif size == 0:
                raise MatrixFileError("the MATLAB file is damaged (it has an empty element)")
            total += size
            file.seek(end)
    return total
