"""MATLAB files of versions 5 to 7: the collection's `Problem` struct, or plain variables."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat
from scipy.io.matlab import MatReadError

from .._errors import MatrixFileError
from .matlab_elements import check_elements
from .request import Request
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


def read_mat(path: Path, request: Request) -> dict[str, Any]:
    try:
        check_elements(path, request.limit)
        with path.open("rb") as file:
            loaded = loadmat(file, spmatrix=False)
    except _SYMPTOMS_OF_DAMAGE as error:
        raise MatrixFileError(f"the MATLAB file is damaged ({error})") from error
    variables = {name: _unpacked(value) for name, value in loaded.items() if name[:2] != "__"}
    return system_among(variables, request.part)


def _unpacked(value: Any) -> Any:
    """A single struct as a mapping of its fields."""
    if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
        return {name: _unpacked(value[name].item()) for name in value.dtype.names}
    return value
