"""Choosing a reader by what a file holds, whatever it is called."""

from pathlib import Path
from typing import Any

from .._errors import MatrixFileError
from .archive import read_archive
from .compression import open_decompressed
from .matlab import read_mat
from .matlab_hdf5 import read_mat_hdf5
from .memory import MemoryLimit
from .numpy_files import read_npy, read_npz
from .text_formats import read_text


def read_parts(path: Path, limit: MemoryLimit, *, with_vectors: bool) -> dict[str, Any]:
    if path.is_dir():
        return read_archive(path, limit, with_vectors=with_vectors)
    if path.exists() and not path.is_file():
        raise MatrixFileError("this is a pipe or a device; save the matrix in a file first")
    with open_decompressed(path) as stream:
        start = stream.read(520)
        stream.seek(0)
        if start[257:263] in (b"ustar\0", b"ustar "):
            return read_archive(path, limit, with_vectors=with_vectors)
        if start.startswith(b"\x93NUMPY"):
            return read_npy(stream, limit)
        if start.startswith(b"PK\x03\x04"):
            return read_npz(path, limit)
        if start.startswith(b"MATLAB") and start[512:516] == b"\x89HDF":
            return read_mat_hdf5(path, limit)
        if start[124:128] in (b"\0\1IM", b"\1\0MI"):
            return read_mat(path, limit)
        return read_text(stream, limit)
