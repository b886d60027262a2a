"""The marks of coordinate formats other than triplets, which must not pass for a dense matrix."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import MatrixFileError
from ..request import ReadRequest
from ..text import quoted
from .hints import Hint, Hints
from .margins import Margins, index_columns

_WIDEST = 11  # two indices and a 3 x 3 block
_MOST_DOFS = 40  # that Abaqus numbers at a node


def refuse_line_of_sizes(margins: Margins) -> None:
    """Triplets under such a line would otherwise be refused as rows of different lengths."""
    first, *others = margins.sample
    are_triplets = others and all(len(row) == 3 and "".join(row[:2]).isdecimal() for row in others)
    if not (are_triplets and len(first) != 3 and "".join(first).isdecimal()):
        return
    sizes, rows = list(map(float, first)), [float(row[0]) for row in others]
    if len(sizes) == 4 and sizes[0] <= min(rows) and max(rows) <= sizes[1] and sizes[2] <= sizes[3]:
        raise _hypre("matrix", ":header:triplets")
    if len(sizes) < 3 and max(rows) <= max(sizes):
        raise MatrixFileError(
            f"the first row, {quoted(' '.join(first).encode())}, is shorter than the others. If it "
            "gives the sizes of the triplets below it, add :header:triplets after the file's name"
        )


def refuse_foreign_table(table: NDArray[Any], margins: Margins, hints: Hints) -> None:
    count, width = table.shape
    if Hint.DENSE in hints or count < 2:
        return
    if width == 5 and _is_abaqus(table[:, :4]):
        raise MatrixFileError(
            "this is Abaqus's matrix input format, of node, dof, node, dof and value; write "
            "triplets with *MATRIX OUTPUT, FORMAT=COORDINATE. If the rows are a matrix's own, add "
            ":dense after the file's name"
        )
    if (
        width == 2
        and _is_hypre_vector(table)
        and (count > 3 or not margins.sample[1][1].isdecimal())
    ):
        raise _hypre("vector", ":header:index")


def notice_of_positions(table: NDArray[Any], margins: Margins, request: ReadRequest) -> str | None:
    """Such marks prove nothing, so the table is still taken as it stands."""
    count, width = table.shape
    if not (marked := _place_of_positions(table, margins, request)):
        return None
    return (
        f"taken as a dense {count} x {width} matrix, though {marked} could hold the positions "
        "of entries. If so, write rows of i, j and value, and add :triplets after the file's "
        "name; if not, add :dense"
    )


def _place_of_positions(table: NDArray[Any], margins: Margins, request: ReadRequest) -> str | None:
    count, width = table.shape
    if (named := index_columns(margins.names)) and _is_whole(table[:, named]):
        return f"columns {named[0] + 1} and {named[1] + 1}"
    if count < 3 or width < 2 or min(count, width) > _WIDEST or np.array_equal(table, table.T):
        return None
    for at in 0, min(1, width - 2), width - 2:  # first, after a counter, or last
        if width <= _WIDEST and _has_positions(table, at):
            return f"columns {at + 1} and {at + 2}"
    if count <= 4 < width and _has_positions(table.T, 0):
        return "rows 1 and 2"
    is_numbered = width == 2 and _is_whole(table[:, 0]) and not _is_whole(table)
    return "column 1" if request.is_vector and is_numbered else None


def _has_positions(table: NDArray[Any], at: int) -> bool:
    """Whether two columns, from `at` on, are like indices.

    A small example of small whole numbers is so by chance, and must show more.
    """
    (count, width), pairs = table.shape, table[:, at : at + 2]
    if not _is_whole(pairs) or not np.ptp(pairs.real, axis=0).all():
        return False
    rows, columns = pairs.real.T
    orders = rows + 1j * columns, columns + 1j * rows  # NumPy compares the real parts first
    is_sorted = any((places[1:] > places[:-1]).all() for places in orders)
    is_compact = pairs.real.min() >= 0 and pairs.real.max() <= count + 1
    distinct, has_fractions = len(np.unique(orders[0])), not _is_whole(table)
    if is_sorted and is_compact and (count > 3 or width <= 4):
        return True
    if (
        distinct == count
        and (has_fractions or count > max(width, 5))
        and _has_diagonal(rows, columns)
    ):
        return True
    is_long = count > max(width, 4 if has_fractions or width == 2 else 11)
    return is_long and 2 * distinct > count and (is_compact or has_fractions)


def _has_diagonal(rows: NDArray[Any], columns: NDArray[Any]) -> bool:
    """Whether there are several unknowns, and most have an entry on it."""
    unknowns = len(np.union1d(rows, columns))
    return unknowns > 1 and 2 * len(np.unique(rows[rows == columns])) > unknowns


def _is_abaqus(labels: NDArray[Any]) -> bool:
    """Internal nodes have negative numbers."""
    dofs = labels[:, 1::2].real
    if not (_is_whole(labels) and labels.all() and dofs.min() > 0 and dofs.max() <= _MOST_DOFS):
        return False
    rows, columns = (labels[:, ::2].real * _MOST_DOFS + dofs).T
    return _has_diagonal(rows, columns) and len(np.unique(rows + 1j * columns)) == len(rows)


def _is_hypre_vector(table: NDArray[Any]) -> bool:
    """The first and the last index, and then each index with its value."""
    indices = table[0, 0] + np.arange(len(table) - 1)
    return bool(indices[-1] == table[0, 1] and np.array_equal(table[1:, 0], indices))


def _is_whole(values: NDArray[Any]) -> bool:
    return bool((np.isfinite(values) & (values == np.floor(values.real))).all())


def _hypre(kind: str, suffix: str) -> MatrixFileError:
    return MatrixFileError(
        f"this is a {kind} in hypre's IJ format, whose first line gives one process's range of "
        f"indices. If one process wrote it all, add {suffix} after the file's name; if several "
        "did, first append the others' files to it, without their first lines"
    )
