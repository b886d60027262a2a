"""MATLAB files of versions 4 to 7: the collection's `Problem` struct, or plain variables."""

import io
import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
from scipy.io import loadmat
from scipy.io.matlab import MatReadError

from .._errors import MatrixFileError
from .matlab_elements import check_elements
from .request import ReadRequest
from .variables import system_among

_SYMPTOMS_OF_DAMAGE = (
    ArithmeticError,
    IndexError,
    MatReadError,
    MemoryError,
    RecursionError,
    TypeError,
    UnboundLocalError,
)
_HEADER_4 = "5i"  # type, rows, columns, whether complex, and the length of the name
_VALUE_BYTES_4 = (8, 4, 4, 2, 2, 1)  # by the tens of the type
_NAME_4 = re.compile(rb"[A-Za-z_][\w.]*\0")


def is_mat_4(start: bytes) -> bool:
    return _variable_bytes_4(start) is not None


def read_mat_4(stream: IO[bytes], size: int, request: ReadRequest) -> dict[str, Any]:
    end = 0
    while end < size:
        stream.seek(end)
        if (length := _variable_bytes_4(stream.read(1024))) is None:
            break
        end += length
    if end != size:
        raise MatrixFileError("the MATLAB file is damaged or cut short")
    request.limit.require(2 * size, "its content")
    stream.seek(0)
    with _blaming_the_file(), np.errstate(all="raise"):  # a sparse index may be any float
        return _load(stream, request)


def read_mat(path: Path, request: ReadRequest) -> dict[str, Any]:
    with _blaming_the_file():
        corrections = check_elements(path, request.limit)
        with path.open("rb") as file:
            if not corrections:
                return _load(file, request)
            corrected = io.BytesIO(file.read())
        for place, tag in corrections.items():
            corrected.seek(place)
            corrected.write(tag)
        return _load(corrected, request)


@contextmanager
def _blaming_the_file() -> Iterator[None]:
    try:
        yield
    except _SYMPTOMS_OF_DAMAGE as error:
        raise MatrixFileError(f"the MATLAB file is damaged ({error})") from error


def _load(file: IO[bytes], request: ReadRequest) -> dict[str, Any]:
    loaded = loadmat(file, spmatrix=False)
    variables = {name: _unpacked(value) for name, value in loaded.items() if name[:2] != "__"}
    return system_among(variables, request.part)


def _variable_bytes_4(start: bytes) -> int | None:
    """The length of the variable that begins so, if one does. Version 4 has no other signature."""
    size = struct.calcsize(_HEADER_4)
    for machine, order in enumerate("<>"):
        kind, m, n, is_complex, length = struct.unpack_from(order + _HEADER_4, start.ljust(size))
        precision, storage = divmod(kind - 1000 * machine, 10)
        is_plausible = (
            0 <= precision < 6 and storage < 3 and min(m, n) >= 0 and is_complex in (0, 1)
        )
        if is_plausible and _NAME_4.fullmatch(start[size : size + length]):
            return int(size + length + m * n * (1 + is_complex) * _VALUE_BYTES_4[precision])
    return None


def _unpacked(value: Any) -> Any:
    """A single struct as a mapping of its fields."""
    if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
        return {name: _unpacked(value[name].item()) for name in value.dtype.names}
    return value
