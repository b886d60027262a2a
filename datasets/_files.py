"""Reading matrices and vectors from files of any supported format."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ._errors import MatrixFileError, UnknownPartError
from ._formats.compression import DAMAGE
from ._formats.detect import read_arrays
from ._formats.memory import MemoryLimit
from ._formats.request import ReadRequest
from ._formats.triangles import SYMMETRIES
from ._paths import split_part
from ._system import System, as_columns, assemble, mirrored

_readings: ContextVar[list[str]] = ContextVar("readings")


def read_matrix(path: str | os.PathLike[str], *, max_bytes: float | None = None) -> Any:
    """Read the matrix in a file: a `csr_array` without stored zeros, or an array if it is dense.

    The format is told from the content: Matrix Market, Harwell-Boeing or Rutherford-Boeing, a
    SuiteSparse archive or its unpacked folder, delimited text, .xlsx, MATLAB, Octave's text,
    PETSc's binary, MPS, .npz or .npy.

    Args:
        path: The file. What follows a colon picks a variable or a sheet, as in `sys.mat:K`, or
            settles how to read a table, as in `A.txt:triplets`. `:symmetric`, `:hermitian` or
            `:skew-symmetric` adds the mirror image of a stored triangle.
        max_bytes: The most memory that reading may take. By default, all that the machine has.

    Raises:
        MatrixFileError: The file is malformed, or reading it would take more than `max_bytes`.
        OSError: The file cannot be opened.
    """
    limit = MemoryLimit.of(max_bytes)
    with _reading(path, ReadRequest(limit)) as arrays:
        return assemble({"A": arrays["A"]}, limit).matrix


def read_system(
    path: str | os.PathLike[str], *, max_bytes: float | None = None, all_columns: bool = False
) -> System:
    """Read as `read_matrix` does, with any right-hand side and bounds that the file holds.

    Args:
        path, max_bytes: As for `read_matrix`.
        all_columns: If the file has several right-hand sides, give b a column for each.
            Otherwise b is the first.
    """
    limit = MemoryLimit.of(max_bytes)
    with _reading(path, ReadRequest(limit, with_vectors=True, all_columns=all_columns)) as arrays:
        return assemble(arrays, limit, all_columns=all_columns)


def read_vector(path: str | os.PathLike[str]) -> NDArray[Any]:
    """Read a file that holds one row or one column, as a flat array."""
    return read_vector_of(path, None)


def read_vector_of(path: str | os.PathLike[str], length: int | None) -> NDArray[Any]:
    """`length` only settles what the file leaves in doubt, such as whether a 0 is a header."""
    limit = MemoryLimit.of(None)
    with _reading(path, ReadRequest(limit, is_vector=True, length=length)) as arrays:
        matrix = assemble({"A": arrays["A"]}, limit).matrix
        if 1 not in matrix.shape:
            m, n = matrix.shape
            raise MatrixFileError(f"expected one row or one column, found a {m} x {n} matrix")
    return np.ravel(matrix.toarray() if sparse.issparse(matrix) else matrix)


def read_right_hand_sides(
    path: str | os.PathLike[str], rows: int, *, max_bytes: float | None = None
) -> NDArray[Any]:
    """Read a file that is given as b: flat if it is one row or one column, and else as columns.

    From a file that holds a whole system, its b is taken. `rows` is as for `read_vector_of`,
    so the caller must still check the length.
    """
    limit = MemoryLimit.of(max_bytes)
    request = ReadRequest(
        limit, with_vectors=not split_part(path)[1], all_columns=True, is_vector=True, length=rows
    )
    with _reading(path, request) as arrays:
        values = arrays.get("b", arrays["A"]) if request.with_vectors else arrays["A"]
        # A single row is one b even if A has one row, where `1,5` may well have meant 1.5.
        return as_columns(values, max(rows, 2), limit, all_columns=True)


@contextmanager
def recording_reads() -> Iterator[list[str]]:
    """Gives lines for the user: how each file in the block was read, and then every warning."""
    lines: list[str] = []
    token = _readings.set(lines)
    try:
        with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
            yield lines
    finally:
        _readings.reset(token)
    lines += [f"Note: {warning.message}." for warning in caught]


@contextmanager
def _reading(path: str | os.PathLike[str], request: ReadRequest) -> Iterator[dict[str, Any]]:
    """Gives the file's arrays, and names the file in whatever is said of them."""
    try:
        yield _arrays(*split_part(path), request)
    except MatrixFileError as error:
        raise error._within(path) from error
    except (ValueError, OverflowError) as error:
        raise MatrixFileError(f"{path}: {error}") from error
    except DAMAGE as error:
        if isinstance(error, OSError) and error.filename is not None:
            raise
        raise MatrixFileError(f"{path}: the file is damaged or cut short ({error})") from error
    if request.readings:
        _readings.get([]).append(f"Read {path} as {'; '.join(request.readings)}.")
    for notice in request.notices:
        warnings.warn(f"{path}: {notice}", stacklevel=4)


def _arrays(file: Path, part: str | None, request: ReadRequest) -> dict[str, Any]:
    """Whatever the format, one of the words after the file's name may be a symmetry."""
    words = part.split(":") if part else []
    if not (symmetries := [word for word in words if word in SYMMETRIES]):
        return read_arrays(file, replace(request, part=part))
    if words[0] in SYMMETRIES:
        with suppress(UnknownPartError):  # a variable or a sheet may have such a name
            return read_arrays(file, replace(request, part=part))
    words.remove(symmetry := symmetries[-1])
    arrays = read_arrays(file, replace(request, part=":".join(words) or None, symmetry=symmetry))
    if symmetry == "general":
        return arrays
    if request.readings:
        request.readings.append(f"mirrored, to make it {symmetry}")
    return arrays | {"A": mirrored(arrays["A"], symmetry, request.limit)}
