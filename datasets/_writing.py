"""Writing vectors, without loss, in the format that a file's name says."""

import bz2
import errno
import gzip
import io
import lzma
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.io import mmwrite, savemat

from .._common.errors import InputError
from .._common.files import replace_file

_Writer = Callable[[IO[bytes], NDArray[Any], str], None]

_COMPRESSORS = {".gz": gzip, ".bz2": bz2, ".xz": lzma}
# Names that promise a format which we do not write.
_UNWRITTEN = (
    ".feather", ".h5", ".hb", ".hdf5", ".jld2", ".json", ".mps", ".ods", ".parquet", ".petsc",
    ".pkl", ".rb", ".rds", ".rua", ".tar", ".xls", ".zip",
)  # fmt: skip
_SHEET_SHAPE = (1 << 20, 1 << 14)


def write_vector(path: str | os.PathLike[str], x: ArrayLike) -> None:
    """Write `x` without loss, as a column.

    The name gives the format: .csv, .tsv, .txt, .xlsx, .mat, .npy or .npz, and otherwise Matrix
    Market. Text and .npy are compressed if the name goes on with .gz, .bz2 or .xz.
    """
    x = np.asarray(x)
    if x.ndim not in (1, 2) or x.size != len(x):
        raise ValueError(f"x must be flat or one column, but it has shape {x.shape}")
    write_columns(Path(path), x.ravel())


def write_columns(path: Path, x: NDArray[Any], name: str = "x") -> None:
    """`x` is flat or has several columns. `name` is for the formats that name their variables."""
    content = io.BytesIO()
    writer_for(path)(content, x, name)
    codec = _COMPRESSORS.get(path.suffix.lower())
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(path))
    replace_file(path, codec.compress(content.getvalue()) if codec else content.getvalue())


def writer_for(path: Path) -> _Writer:
    is_compressed = path.suffix.lower() in _COMPRESSORS
    suffix = (path.with_suffix("") if is_compressed else path).suffix.lower()
    if suffix in _UNWRITTEN or (is_compressed and suffix in (".mat", ".npz", ".xlsx")):
        raise InputError(f"cannot write {path} in that format; use one of {', '.join(_WRITERS)}")
    return _WRITERS.get(suffix, _write_mtx)


def _as_table(x: NDArray[Any]) -> NDArray[Any]:
    return (x[:, None] if x.ndim == 1 else x).astype(complex if np.iscomplexobj(x) else float)


def _written(value: float | complex) -> str:
    """The shortest digits that read back exactly, in a form that NumPy, MATLAB and Octave read."""
    return f"{value.real}{value.imag:+}j" if isinstance(value, complex) else str(value)


def _write_mtx(file: IO[bytes], x: NDArray[Any], _: str) -> None:
    mmwrite(file, _as_table(x), symmetry="general")


def _write_text(file: IO[bytes], x: NDArray[Any], _: str, *, delimiter: str) -> None:
    rows = _as_table(x).tolist()
    file.writelines(f"{delimiter.join(map(_written, row))}\n".encode() for row in rows)


def _write_workbook(file: IO[bytes], x: NDArray[Any], name: str) -> None:
    from openpyxl import Workbook

    table = _as_table(x)
    if np.greater(table.shape, _SHEET_SHAPE).any():
        raise InputError("a sheet cannot hold {} x {} numbers; write .csv".format(*table.shape))
    book = Workbook()
    book.active.title = name
    for (i, j), value in np.ndenumerate(table):
        cell = book.active.cell(i + 1, j + 1, _written(value.item()))
        if np.isrealobj(value) and np.isfinite(value):
            cell.data_type = "n"  # given a float, openpyxl would round it to 16 digits
    book.save(file)


_WRITERS: dict[str, _Writer] = {
    ".mtx": _write_mtx,
    ".csv": partial(_write_text, delimiter=","),
    ".tsv": partial(_write_text, delimiter="\t"),
    ".txt": partial(_write_text, delimiter=" "),
    ".xlsx": _write_workbook,
    ".mat": lambda file, x, name: savemat(file, {name: _as_table(x)}),
    ".npy": lambda file, x, _: np.save(file, x, allow_pickle=False),
    ".npz": lambda file, x, name: np.savez(file, **{name: x}),  # type: ignore[arg-type]
}
