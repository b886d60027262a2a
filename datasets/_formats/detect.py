"""Choosing a reader by what a file holds, whatever it is called."""

import zipfile
from pathlib import Path
from typing import Any

from .._errors import MatrixFileError
from .archive import read_archive
from .compression import expanded_size, open_decompressed
from .foreign import refuse_foreign_binary, refuse_foreign_zip
from .matlab import is_mat_4, read_mat, read_mat_4
from .matlab_hdf5 import read_mat_hdf5
from .numpy_files import read_npy, read_npz
from .petsc import is_petsc, read_petsc
from .request import ReadRequest
from .tables.workbook import read_workbook
from .text_formats import read_any_text
from .variables import system_among


def read_arrays(path: Path, request: ReadRequest) -> dict[str, Any]:
    """The file's arrays by role: "A", and any of "b", "lo" and "hi"."""
    if path.is_dir():
        return read_archive(path, request)
    if path.exists() and not path.is_file():
        raise MatrixFileError("this is a pipe or a device; save the matrix in a file first")
    with open_decompressed(path) as stream:
        start = stream.read(4096)
        stream.seek(0)
        if start[257:263] in (b"ustar\0", b"ustar "):
            return read_archive(path, request)
        if start.startswith(b"\x93NUMPY"):
            return system_among(read_npy(stream, request.limit), request.part)
        if start.startswith(b"PK\x03\x04"):
            return _read_zip(path, request)
        if start.startswith(b"MATLAB") and start[512:516] == b"\x89HDF":
            return read_mat_hdf5(path, request)
        if start[124:128] in (b"\0\1IM", b"\1\0MI"):
            return read_mat(path, request)
        if is_mat_4(start):
            return read_mat_4(stream, expanded_size(path), request)
        if is_petsc(start):
            return read_petsc(stream, expanded_size(path), request)
        refuse_foreign_binary(start)
        return read_any_text(stream, path, request)


def _read_zip(path: Path, request: ReadRequest) -> dict[str, Any]:
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.namelist()
    except NotImplementedError as error:  # a version of zip that does not exist
        raise zipfile.BadZipFile(error) from error
    if "xl/workbook.xml" in members:
        return read_workbook(path, request)
    refuse_foreign_zip(members)
    return read_npz(path, request)
