"""PETSc's binary files: matrices and vectors end to end, in big-endian numbers.

A file does not say how wide its integers are, or of what type its scalars are. Its first word shows
the one, and each object's length and bits the other.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._errors import MatrixFileError
from .precision import are_quadruples, evidence_of_complex_singles
from .request import ReadRequest
from .variables import choose_variables

_MATRIX, _VECTOR, _INDEX_SET = 1211216, 1211214, 1211218
_DENSE = -1  # in place of the number of entries
_WIDTHS = {4: "single", 8: "double", 16: "complex double", 32: "complex quadruple"}
_SCALARS = {8: np.dtype(">f8"), 16: np.dtype(">c16")}
_DAMAGED = "the PETSc file is damaged or cut short"
_SUSPICIOUS_BITS, _DECISIVE_BITS = 8, 20
_MOST_OBJECTS = 100_000


@dataclass(frozen=True)
class _Object:
    kind: int
    shape: tuple[int, int]
    entries: int
    start: int  # of what follows its header
    scalar: np.dtype[Any]


def is_petsc(start: bytes) -> bool:
    return _integer_type(start) is not None


def read_petsc(stream: IO[bytes], size: int, request: ReadRequest) -> dict[str, Any]:
    """The first matrix is A and the first vector b. Each is also named by its place, from 1."""
    integer = _integer_type(stream.read(8))
    assert integer is not None
    objects = _objects(stream, size, integer)
    named = {}
    for place, one in enumerate(objects, 1):
        named[str(place)] = one
        if one.kind != _INDEX_SET:
            named.setdefault("A" if one.kind == _MATRIX else "b", one)
    is_numeric = {name: one.kind != _INDEX_SET for name, one in named.items()}
    part = request.part or ("b" if len(objects) == 1 and "b" in named else None)
    chosen = choose_variables(is_numeric, part, "object")
    arrays = {role: _read(stream, named[name], integer, request) for role, name in chosen.items()}
    _require_doubles(arrays.values(), request)
    if "b" in arrays and named["b"] is objects[-1] and arrays["b"].dtype < arrays["A"].dtype:
        request.notices.append("taking b as real, though A is complex; the file may be cut short")
    return arrays


def _integer_type(start: bytes) -> np.dtype[Any] | None:
    for width in 4, 8:
        if int.from_bytes(start[:width]) in (_MATRIX, _VECTOR, _INDEX_SET):
            return np.dtype(f">i{width}")
    return None


def _objects(stream: IO[bytes], size: int, integer: np.dtype[Any]) -> list[_Object]:
    """Each has the narrowest scalars that put the next header, or the file's end, after it."""
    objects: list[_Object] = []
    end, word, width = 0, integer.itemsize, 8
    while end < size:
        header = _header(stream, end, integer)
        if header is None or len(objects) == _MOST_OBJECTS:
            raise MatrixFileError(_DAMAGED)
        kind, m, n, entries = header
        start = end + (4 if kind == _MATRIX else 2) * word
        count = m * n if entries == _DENSE else entries
        first = start if entries == _DENSE else start + (m + entries) * word
        widths = [word] if kind == _INDEX_SET else _WIDTHS if count else [width]
        for own in widths:
            end = first + count * own
            if end == size or (end < size and _header(stream, end, integer)):
                break
        else:
            raise MatrixFileError(_DAMAGED)
        if kind != _INDEX_SET and (width := own) not in _SCALARS:
            raise _other_precision(f"{_WIDTHS[width]} precision, unless the file is cut short")
        objects.append(_Object(kind, (m, n), entries, start, _SCALARS[width]))
    return objects


def _header(stream: IO[bytes], at: int, integer: np.dtype[Any]) -> tuple[int, ...] | None:
    """The kind, the rows, the columns and the entries, if an object begins here."""
    stream.seek(at)
    length = 4 * integer.itemsize
    kind, m, n, entries = np.frombuffer(stream.read(length).ljust(length), integer).tolist()
    if kind in (_VECTOR, _INDEX_SET):
        n, entries = 1, _DENSE
    is_sound = kind in (_MATRIX, _VECTOR, _INDEX_SET) and min(m, n) >= 0 and entries >= _DENSE
    return (kind, m, n, entries) if is_sound else None


def _require_doubles(arrays: Iterable[Any], request: ReadRequest) -> None:
    """A complex single is as wide as a double, and a quadruple as a complex double."""
    evidence = 0.0
    for array in arrays:
        values = array.data if sparse.issparse(array) else array.ravel()
        if values.dtype.kind == "f":
            evidence += max(evidence_of_complex_singles(values), 0)
        elif are_quadruples(values):
            raise _other_precision("quadruple precision, to judge by their bits")
    if evidence >= _DECISIVE_BITS:
        raise _other_precision("complex single precision, to judge by their bits")
    if evidence >= _SUSPICIOUS_BITS:
        request.notices.append(
            "taking its numbers as doubles, though they could be complex singles"
        )


def _other_precision(which: str) -> MatrixFileError:
    return MatrixFileError(
        f"PETSc wrote these numbers in {which}; write them from a build in double precision, "
        "or load them with PETSc's PetscBinaryIO.py, and save them with SciPy"
    )


def _read(stream: IO[bytes], one: _Object, integer: np.dtype[Any], request: ReadRequest) -> Any:
    def numbers(count: int, dtype: np.dtype[Any]) -> NDArray[Any]:
        return np.frombuffer(stream.read(count * dtype.itemsize), dtype).astype(dtype.type)

    (m, n), scalar = one.shape, one.scalar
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
