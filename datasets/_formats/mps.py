"""The constraints of a linear program in MPS, read by HiGHS, as Ax = b with bounds on x."""

import re
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from .._errors import MatrixFileError
from .memory import MemoryLimit
from .text import Text, quoted

_ROWS_SECTION = re.compile(rb"^ROWS *\n(?:\*.*\n|\s)*+[NLGE]\s", re.MULTILINE | re.IGNORECASE)
# HiGHS keeps every name, and the matrix twice.
_MEMORY_PER_BYTE = 4
_OPTIONS = {
    "log_to_console": False,
    "small_matrix_value": 1e-12,  # the least that it allows; it drops entries up to this size
    "large_matrix_value": np.inf,
    "infinite_bound": 1e30,  # by the format's custom
    "infinite_cost": np.inf,
}
# With one of these in its log, HiGHS has carried on without part of the file.
_LOSS = re.compile(
    r"^(?:ERROR: +(.*)|WARNING: +(.*(?:ignored|same name|duplicate).*))", re.MULTILINE
)
_FIXED_FORMAT = "switching to fixed format"
_FIXED_FIELDS = (slice(24, 39), slice(49, None))
_FIXED_NUMBER = re.compile(
    rb"\s*([+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf(inity)?)\s*)?", re.IGNORECASE
)


def is_mps(start: bytes) -> bool:
    return _ROWS_SECTION.search(start) is not None


def read_mps(text: Text, size: int, limit: MemoryLimit) -> dict[str, Any]:
    limit.require(_MEMORY_PER_BYTE * size, "the linear program")
    # HiGHS reads only plain text, from a file whose name says MPS.
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "model.mps")
        with copy.open("wb") as file:
            file.writelines(text.remaining_blocks())
        lp = _read_with_highs(copy)
    return _with_slacks(lp)


def _read_with_highs(path: Path) -> Any:
    import highspy

    highs, log_file = highspy.Highs(), path.with_suffix(".log")  # type: ignore[no-untyped-call]
    for option, value in (_OPTIONS | {"log_file": str(log_file)}).items():
        highs.setOptionValue(option, value)
    status = highs.readModel(str(path))
    highs.setOptionValue("log_file", "")  # closes it
    log = log_file.read_text(errors="replace").replace(str(path), "the file")
    if loss := _LOSS.search(log):
        raise MatrixFileError(f"HiGHS cannot read all of this MPS file: {loss[1] or loss[2]}")
    if status == highspy.HighsStatus.kError:
        raise MatrixFileError("HiGHS cannot read this MPS file")
    if _FIXED_FORMAT in log:
        _check_fixed_numbers(path)
    lp = highs.getLp()
    kinds = set(lp.integrality_) - {highspy.HighsVarType.kContinuous}
    if kinds - {highspy.HighsVarType.kInteger}:
        raise MatrixFileError("it has semi-continuous variables, which bounds cannot express")
    if kinds:
        warnings.warn("taking the integer variables of an MPS file as continuous", stacklevel=2)
    return lp


def _check_fixed_numbers(path: Path) -> None:
    """In fixed format HiGHS takes the number that a field begins with: 2 for 2,5 or 2D1."""
    section = b""
    with path.open("rb") as file:
        for number, line in enumerate(file, 1):
            if line[:1].isalpha():
                section = line.split()[0].upper()
            elif section in (b"COLUMNS", b"RHS", b"RANGES", b"BOUNDS") and line[:1] != b"*":
                for field in (line[columns] for columns in _FIXED_FIELDS):
                    if b"'MARKER'" not in line and not _FIXED_NUMBER.fullmatch(field):
                        raise MatrixFileError(
                            f"line {number}: {quoted(field)} is not a number in fixed-format MPS"
                        )


def _with_slacks(lp: Any) -> dict[str, Any]:
    """Each inequality gets a slack s ≥ 0, and these come first, as in SuiteSparse's LPnetlib."""
    stored, m = lp.a_matrix_, lp.num_row_
    A = sparse.csc_array((stored.value_, stored.index_, stored.start_), shape=(m, lp.num_col_))
    lower, upper = np.array(lp.row_lower_), np.array(lp.row_upper_)
    has_upper, is_free = np.isfinite(upper), np.isinf(lower) & np.isinf(upper)
    (rows,) = np.nonzero(lower != upper)
    signs = np.where(has_upper, 1.0, -1.0)[rows]
    slacks = sparse.csc_array((signs, (rows, np.arange(len(rows)))), shape=(m, len(rows)))
    return {
        "A": sparse.hstack([slacks, A]),
        "b": np.select([has_upper, is_free], [upper, 0.0], lower),
        "lo": np.concatenate([np.where(is_free, -np.inf, 0.0)[rows], lp.col_lower_]),
        "hi": np.concatenate([(upper - lower)[rows], lp.col_upper_]),
    }
