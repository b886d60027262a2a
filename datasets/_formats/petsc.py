"""PETSc's binary files: matrices and vectors end to end, in big-endian numbers.

A file does not say how wide its integers are, or whether its scalars are complex. Its first word
shows the one, and its length the other.
"""

from dataclasses import dataclass
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._errors import MatrixFileError
from .request import ReadRequest
from .variables import choose_variables

_MATRIX, _VECTOR, _INDEX_SET = 1211216, 1211214, 1211218
_DENSE = -1  # in place of the number of entries
_SCALARS = (np.dtype(">f8"), np.dtype(">c16"))
_MOST_OBJECTS = 100_000


@dataclass(frozen=True)
class _Object:
    kind: int
    shape: tuple[int, int]
    entries: int
    start: int  # of what follows its header


def is_petsc(start: bytes) -> bool:
    return _integer_type(start) is not None


def read_petsc(stream: IO[bytes], size: int, request: ReadRequest) -> dict[str, Any]:
    """The first matrix is A and the first vector b. Each is also named by its place, from 1."""
    integer = _integer_type(stream.read(8))
    assert integer is not None
    for scalar in _SCALARS:
        objects, end = _objects(stream, size, integer, scalar)
        if end == size or len(objects) > 1:  # a second header is where these scalars put it
            break
    if end != size:
        raise MatrixFileError(
            "the PETSc file is damaged or cut short, or its numbers are not in double precision"
        )
    named = {}
    for place, one in enumerate(objects, 1):
        named[str(place)] = one
        if one.kind != _INDEX_SET:
            named.setdefault("A" if one.kind == _MATRIX else "b", one)
    is_numeric = {name: one.kind != _INDEX_SET for name, one in named.items()}
    part = request.part or ("b" if len(objects) == 1 and "b" in named else None)
    chosen = choose_variables(is_numeric, part, "object")
    return {
        role: _read(stream, named[name], integer, scalar, request) for role, name in chosen.items()
    }


def _integer_type(start: bytes) -> np.dtype[Any] | None:
    for width in 4, 8:
        if int.from_bytes(start[:width]) in (_MATRIX, _VECTOR, _INDEX_SET):
            return np.dtype(f">i{width}")
    return None


def _objects(
    stream: IO[bytes], size: int, integer: np.dtype[Any], scalar: np.dtype[Any]
) -> tuple[list[_Object], int]:
    """As many as follow each other, and where the last of them ends."""
    objects: list[_Object] = []
    end, word = 0, integer.itemsize
    while end < size and len(objects) < _MOST_OBJECTS:
        stream.seek(end)
        kind, m, n, entries = np.frombuffer(stream.read(4 * word).ljust(4 * word), integer).tolist()
        if kind in (_VECTOR, _INDEX_SET):
            n, entries, start = 1, _DENSE, end + 2 * word
        elif kind == _MATRIX:
            start = end + 4 * word
        else:
            break
        if min(m, n) < 0 or entries < _DENSE:
            break
        if entries == _DENSE:
            end = start + m * n * (word if kind == _INDEX_SET else scalar.itemsize)
        else:
            end = start + (m + entries) * word + entries * scalar.itemsize
        objects.append(_Object(kind, (m, n), entries, start))
    return objects, end


def _read(
    stream: IO[bytes],
    one: _Object,
    integer: np.dtype[Any],
    scalar: np.dtype[Any],
    request: ReadRequest,
) -> Any:
    def numbers(count: int, dtype: np.dtype[Any]) -> NDArray[Any]:
        return np.frombuffer(stream.read(count * dtype.itemsize), dtype).astype(dtype.type)

    m, n = one.shape
    stream.seek(one.start)
    if one.entries == _DENSE:
        request.limit.require(2 * m * n * scalar.itemsize, f"a dense {m} x {n} matrix")
        return numbers(m * n, scalar).reshape(m, n)
    request.limit.require_sparse(one.shape, one.entries, scalar.itemsize)
    starts = np.concatenate([[0], np.cumsum(numbers(m, integer), dtype=np.int64)])
    if starts[-1] != one.entries:
        raise MatrixFileError(f"the rows have {starts[-1]} entries, but the header {one.entries}")
    columns = numbers(one.entries, integer)
    return sparse.csr_array(
        (numbers(one.entries, scalar), columns, starts.astype(columns.dtype)), shape=one.shape
    )
