"""NumPy's .npy and .npz, and the .npz of `scipy.sparse.save_npz`. Pickles are never loaded."""

import math
import zipfile
from pathlib import Path
from tokenize import TokenError
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from scipy import sparse

from .._errors import MatrixFileError
from .memory import MemoryLimit
from .variables import choose_variables


def read_npy(stream: IO[bytes], limit: MemoryLimit) -> dict[str, Any]:
    limit.require(_declared_bytes(stream), "the array")
    stream.seek(0)
    return {"A": np.load(stream, allow_pickle=False)}


def read_npz(path: Path, limit: MemoryLimit) -> dict[str, Any]:
    try:
        with zipfile.ZipFile(path) as archive:
            limit.require(sum(_member_bytes(archive, n) for n in archive.namelist()), "its content")
        with np.load(path, allow_pickle=False) as arrays:
            if {"format", "shape", "data"} <= set(arrays):
                return {"A": sparse.load_npz(path)}
            return {part: arrays[name] for part, name in choose_variables(arrays).items()}
    except (AttributeError, KeyError, RuntimeError, TypeError) as error:
        raise MatrixFileError(f"this is not a usable .npz file ({error})") from error


def _member_bytes(archive: zipfile.ZipFile, name: str) -> int:
    if not name.endswith(".npy"):
        raise MatrixFileError(f"this zip file holds {name!r}, so it is no .npz; unpack it first")
    with archive.open(name) as member:
        return _declared_bytes(member)


def _declared_bytes(stream: IO[bytes]) -> int:
    is_first_version = npy.read_magic(stream) == (1, 0)
    read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    try:
        shape, _, dtype = read_header(stream)
    except (SyntaxError, TokenError, TypeError) as error:
        raise MatrixFileError(f"the array's header is damaged ({error})") from error
    return abs(math.prod(shape)) * dtype.itemsize
