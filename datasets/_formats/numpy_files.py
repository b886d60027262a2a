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
from .request import ReadRequest
from .variables import choose_variables, system_among


def read_npy(stream: IO[bytes], limit: MemoryLimit) -> dict[str, Any]:
    limit.require(_size_and_type(stream)[0], "the array")
    stream.seek(0)
    return {"A": np.load(stream, allow_pickle=False)}


def read_npz(path: Path, request: ReadRequest) -> dict[str, Any]:
    try:
        with zipfile.ZipFile(path) as archive:
            headers = {n.removesuffix(".npy"): _member(archive, n) for n in archive.namelist()}
        request.limit.require(sum(size for size, _ in headers.values()), "its content")
        if {"format", "shape", "data"} <= set(headers):
            return system_among({"A": sparse.load_npz(path)}, request.part)
        is_numeric = {name: dtype.kind in "biufc" for name, (_, dtype) in headers.items()}
        chosen = choose_variables(is_numeric, request.part)
        with np.load(path, allow_pickle=False) as arrays:
            return {role: arrays[name] for role, name in chosen.items()}
    except (AttributeError, KeyError, RuntimeError, TypeError) as error:
        raise MatrixFileError(f"this is not a usable .npz file ({error})") from error


def _member(archive: zipfile.ZipFile, name: str) -> tuple[int, np.dtype[Any]]:
    if not name.endswith(".npy"):
        raise MatrixFileError(f"this zip file holds {name!r}, so it is no .npz; unpack it first")
    with archive.open(name) as member:
        return _size_and_type(member)


def _size_and_type(stream: IO[bytes]) -> tuple[int, np.dtype[Any]]:
    is_first_version = npy.read_magic(stream) == (1, 0)
    read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    try:
        shape, _, dtype = read_header(stream)
    except (SyntaxError, TokenError, TypeError) as error:
        raise MatrixFileError(f"the array's header is damaged ({error})") from error
    return abs(math.prod(shape)) * dtype.itemsize, dtype
