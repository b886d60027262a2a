"""Rows of `i j value`, and telling them from a dense matrix of three columns."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ...._common.amounts import counted
from ..._errors import MatrixFileError
from ..request import ReadRequest
from .hints import ANY_STORAGE, ANY_TRIPLETS, Hint, Hints, doubt
from .margins import Margins, triplet_columns

_LARGEST_INDEX = 2**53  # past which a float is no exact count
_FEWEST_CERTAIN = 5  # fewer rows of whole numbers can fill a matrix by chance


def is_triplets(table: NDArray[Any], margins: Margins, hints: Hints, request: ReadRequest) -> bool:
    """Raises where both readings are plausible."""
    if hints & ANY_STORAGE:
        return bool(hints & ANY_TRIPLETS)
    count, width = table.shape
    if width not in (3, 4):
        return False
    if triplet_columns(margins.names):
        return True
    if count in (1, request.length) or not _is_index(table[:, :2]).all():
        return False
    is_full = _is_full_pattern(table[:, :2].real.astype(np.int64))
    if width == 4:
        if is_full and count >= _FEWEST_CERTAIN:
            raise _doubt(table, "complex triplets")
        return False
    if _has_size_line(table):
        raise MatrixFileError(
            "the first row looks like the size line of a Matrix Market file, but there is no "
            "%%MatrixMarket banner to say if it is symmetric. Add one, or after the file's name "
            "add :triplets if every entry is listed, or :dense if the rows are a matrix's own"
        )
    has_fractions = not _is_index(abs(table[:, 2].real)).all()
    if count == 3:
        # The commonest small example is a 3 x 3 matrix of small whole numbers.
        if np.array_equal(table, table.T) or not (has_fractions or (is_full and table[:, 2].all())):
            return False
    elif is_full and count + has_fractions >= _FEWEST_CERTAIN:
        return True
    elif count == 2 and not (is_full or has_fractions):
        return False
    raise _doubt(table, "triplets of row, column and value")


def sparse_from(
    table: NDArray[Any], margins: Margins, hints: Hints, request: ReadRequest
) -> tuple[sparse.coo_array, str]:
    """The matrix, and how it was read.

    As in MATLAB's spconvert, a fourth column is the imaginary part, and a 0 can set the size.
    """
    if order := triplet_columns(margins.names):
        table = table[:, order]
    if table.shape[1] not in (3, 4):
        raise MatrixFileError(f"triplets have 3 columns, but this table has {table.shape[1]}")
    if not (is_index := _is_index(table[:, :2])).all():
        at, column = np.argwhere(~is_index)[0]
        raise MatrixFileError(
            f"triplet {at + 1} has the index {table[at, column]:g}, not a whole number from 0 up"
        )
    sizes, table = (table[0, :2].real, table[1:]) if _has_size_line(table) else (0, table)
    indices = table[:, :2].real.astype(np.int64)
    indices -= (base := _base(int(indices.min()), hints))
    m, n = map(int, np.maximum(indices.max(axis=0) + 1, sizes))
    if request.symmetry not in (None, "general"):
        m = n = max(m, n)  # a saddle point's triangle ends in empty rows or columns
    values = table[:, 2] if table.shape[1] == 3 else table[:, 2] + 1j * table[:, 3]
    request.limit.require_sparse((m, n), len(values), values.itemsize)
    rows, columns = indices.T.astype(sparse.get_index_dtype(maxval=max(m, n)), order="C")
    above, below = (((rows - columns) * sign > 0)[values != 0].any() for sign in (-1, 1))
    if above != below and min(m, n) > 1 and not (request.symmetry or request.is_vector):
        request.notices.append(
            f"taken as {'upper' if above else 'lower'} triangular, but many programs store only "
            "one triangle of a symmetric matrix. After the file's name, add :symmetric for its "
            "mirror image too, or :general if it is whole"
        )
    reading = f"{counted(len(values), 'triplet')} with indices from {base}, {m} x {n}"
    return sparse.coo_array((values.copy(), (rows, columns)), shape=(m, n)), reading


def _doubt(table: NDArray[Any], triplets: str) -> MatrixFileError:
    return doubt(
        "this could be a dense {} x {} matrix, or {}".format(*table.shape, triplets),
        {Hint.DENSE: "for the first", Hint.TRIPLETS: "for the second"},
    )


def _base(least: int, hints: Hints) -> int:
    if Hint.TRIPLETS_FROM_1 in hints:
        if least == 0:
            raise MatrixFileError("there is an index 0, so these triplets do not count from 1")
        return 1
    if Hint.TRIPLETS_FROM_0 in hints:
        return 0
    if least > 1:
        raise doubt(
            "no index is 0 or 1, so nothing shows where these triplets count from",
            {Hint.TRIPLETS_FROM_0: "as in Python", Hint.TRIPLETS_FROM_1: "as in MATLAB"},
        )
    return least


def _is_index(values: NDArray[Any]) -> NDArray[np.bool_]:
    is_whole: NDArray[np.bool_] = values == np.floor(values.real)
    return is_whole & (values.real >= 0) & (values.real < _LARGEST_INDEX)


def _has_size_line(table: NDArray[Any]) -> bool:
    """Whether the first row bounds the others' indices, and counts them."""
    is_count = len(table) > 1 and table[0, 2] == len(table) - 1
    return bool(is_count and (table[1:, :2].real <= table[0, :2].real).all())


def _is_full_pattern(indices: NDArray[np.int64]) -> bool:
    """Whether no place comes twice, and the rows and columns are several and none is empty."""
    rows, columns = (indices - min(indices.min(), 1)).T
    for side in rows, columns:
        if not (0 < side.max() < len(side) and np.bincount(side).all()):
            return False
    places = np.sort(rows * (columns.max() + 1) + columns)
    return bool(np.diff(places).all())
