"""Reading matrices and vectors from files of any supported format, and writing vectors."""

import bz2
import gzip
import io
import lzma
import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.io import mmwrite

from ._errors import MatrixFileError
from ._formats.compression import DAMAGE
from ._formats.detect import read_parts
from ._formats.memory import MemoryLimit
from ._system import System, assemble

_COMPRESSORS = {".gz": gzip, ".bz2": bz2, ".xz": lzma}


def read_matrix(path: str | os.PathLike[str], *, max_bytes: float | None = None) -> Any:
    """Read the matrix in a file: a `csr_array` without stored zeros, or an array if it is dense.

    The format is told from the content: Matrix Market, Harwell-Boeing or Rutherford-Boeing (plain
    or compressed), a SuiteSparse archive or its unpacked folder, MATLAB, .npz or .npy.

    Raises:
        MatrixFileError: The file is malformed, or reading it would take more than `max_bytes`
            of memory, which defaults to all that the machine has.
        OSError: The file cannot be opened.
    """
    return _read(Path(path), MemoryLimit.of(max_bytes), with_vectors=False).matrix


def read_system(path: str | os.PathLike[str], *, max_bytes: float | None = None) -> System:
    """Read as `read_matrix` does, with any right-hand side and bounds that the file holds."""
    return _read(Path(path), MemoryLimit.of(max_bytes), with_vectors=True)


def read_vector(path: str | os.PathLike[str]) -> NDArray[Any]:
    """Read a file that holds one row or one column, as a flat array."""
    matrix = read_matrix(path)
    if 1 not in matrix.shape:
        m, n = matrix.shape
        raise MatrixFileError(f"{path}: expected one row or one column, found a {m} x {n} matrix")
    return np.ravel(matrix.toarray() if sparse.issparse(matrix) else matrix)


def write_vector(path: str | os.PathLike[str], x: ArrayLike) -> None:
    """Write `x` without loss: as .npy if the name ends so, or else as a Matrix Market column."""
    path, x = Path(path), np.asarray(x)
    if x.ndim not in (1, 2) or x.size != len(x):
        raise ValueError(f"x must be flat or one column, but it has shape {x.shape}")
    content = io.BytesIO()
    if path.suffix.lower() == ".npy":
        np.save(content, x.ravel(), allow_pickle=False)
    else:
        mmwrite(content, x.reshape(-1, 1).astype(np.result_type(x, float)), symmetry="general")
    codec = _COMPRESSORS.get(path.suffix.lower())
    try:
        path.write_bytes(codec.compress(content.getvalue()) if codec else content.getvalue())
    except OSError as error:
        error.filename = str(path)  # a full disk names no file
        raise


def _read(path: Path, limit: MemoryLimit, *, with_vectors: bool) -> System:
    try:
        parts = read_parts(path, limit, with_vectors=with_vectors)
        return assemble(parts if with_vectors else {"A": parts["A"]}, limit)
    except MatrixFileError as error:
        raise error._within(path) from error
    except (ValueError, OverflowError) as error:
        raise MatrixFileError(f"{path}: {error}") from error
    except DAMAGE as error:
        if isinstance(error, OSError) and error.filename is not None:
            raise
        raise MatrixFileError(f"{path}: the file is damaged or cut short ({error})") from error
