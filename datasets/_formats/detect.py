"""Choosing a reader by what a file holds, whatever it is called."""

from pathlib import Path
from typing import Any

from .._errors import MatrixFileError
from .archive import read_archive
from .compression import open_decompressed
from .matlab import read_mat
from .matlab_hdf5 import read_mat_hdf5
from .numpy_files import read_npy, read_npz
from .request import Request
from .text_formats import read_text
from .variables import system_among


def read_arrays(path: Path, request: Request) -> dict[str, Any]:
    """The file's arrays by role: "A", and any of "b", "lo" and "hi"."""
    if path.is_dir():
        return read_archive(path, request)
    if path.exists() and not path.is_file():
        raise MatrixFileError("this is a pipe or a device; save the matrix in a file first")
    with open_decompressed(path) as stream:
        start = stream.read(520)
        stream.seek(0)
        if start[257:263] in (b"ustar\0", b"ustar "):
            return read_archive(path, request)
        if start.startswith(b"\x93NUMPY"):
            return system_among(read_npy(stream, request.limit), request.part)
        if start.startswith(b"PK\x03\x04"):
            return read_npz(path, request)
        if start.startswith(b"MATLAB") and start[512:516] == b"\x89HDF":
            return read_mat_hdf5(path, request)
        if start[124:128] in (b"\0\1IM", b"\1\0MI"):
            return read_mat(path, request)
        return system_among(read_text(stream, request.limit), request.part)
