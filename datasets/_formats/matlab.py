"""MATLAB files of versions 5 to 7: the collection's `Problem` struct, or plain variables."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat
from scipy.io.matlab import MatReadError

from .._errors import MatrixFileError
from .matlab_elements import check_elements
from .memory import MemoryLimit
from .variables import choose_variables

_SYMPTOMS_OF_DAMAGE = (
    ArithmeticError,
    IndexError,
    MatReadError,
    MemoryError,
    RecursionError,
    TypeError,
    UnboundLocalError,
)


def read_mat(path: Path, limit: MemoryLimit) -> dict[str, Any]:
    try:
        check_elements(path, limit)
        with path.open("rb") as file:
            loaded = loadmat(file, spmatrix=False)
    except _SYMPTOMS_OF_DAMAGE as error:
        raise MatrixFileError(f"the MATLAB file is damaged ({error})") from error
    variables = {name: value for name, value in loaded.items() if not name.startswith("__")}
    if problem := _fields(variables.get("Problem")):
        variables = _fields(problem.get("aux")) | problem
    return {part: variables[name] for part, name in choose_variables(variables).items()}


def _fields(value: Any) -> dict[str, Any]:
    """The fields of a single struct; none for anything else."""
    if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
        return {name: value[name].item() for name in value.dtype.names}
    return {}
