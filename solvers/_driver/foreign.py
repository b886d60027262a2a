"""What other people's solvers return, as a Result."""

import numbers
from typing import Any

import numpy as np

from .result import Result
from .status import Status


def as_result(returned: Any) -> Result:
    """From a Result, a plain x, SciPy's (x, info), or any longer tuple that starts with x.

    Nothing is checked. The status is the solver's own word, or None if it gave none.
    """
    if isinstance(returned, Result):
        return returned
    if not (isinstance(returned, tuple) and len(returned) > 1 and _is_vector(returned[0])):
        return Result(x=returned)
    x, info = returned[:2]
    if len(returned) > 2 or not isinstance(info, numbers.Integral | np.bool_):
        return Result(x=x)
    if isinstance(info, bool | np.bool_):  # whether it converged, so the reverse of an info
        return Result(x=x, status=Status.SOLVED if info else Status.STAGNATED)
    if info == 0:
        return Result(x=x, status=Status.SOLVED)
    if int(info) > 0:
        message = f"returned info = {info}, SciPy's sign that maxiter is spent; set a larger one"
        return Result(x=x, status=Status.ITERATION_LIMIT, message=message)
    message = f"returned info = {info}, SciPy's sign of a breakdown; try another method"
    return Result(x=x, status=Status.STAGNATED, message=message)


def _is_vector(item: Any) -> bool:
    """And so not the first entry of an x that is itself a tuple."""
    return isinstance(item, list) or getattr(item, "ndim", 0) > 0
