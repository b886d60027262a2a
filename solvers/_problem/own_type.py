"""A LinearOperator is given vectors of its own number type, and we see it in double precision."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._kernels.types import EPS
from .._kernels.vectors import norm

_Map = Callable[[NDArray[Any]], NDArray[Any]]

_ROUNDING = 100  # a multiple of an operator's own eps that its rounding errors stay within


def eps_of(operator: Any) -> float:
    dtype = np.dtype(operator.dtype)
    return max(float(np.finfo(dtype).eps), EPS) if dtype.kind in "fc" else EPS


def rounding_of(operator: Any) -> float:
    """The relative error to allow for in a product with this operator."""
    return _ROUNDING * eps_of(operator)


def needs_double(operator: Any, rtol: float) -> bool:
    """Whether the operator's own precision is too low for a residual of `rtol`."""
    return rounding_of(operator) > max(rtol, _ROUNDING * EPS)


def takes_double(operator: Any) -> bool:
    """Whether a single-precision operator also works in double, as a wrapped matrix does.

    This takes two products.
    """
    double = np.result_type(operator.dtype, np.float64)
    v = np.random.default_rng(0).standard_normal(operator.shape[1]).astype(operator.dtype)
    expected = np.array(operator.matvec(v.copy()), dtype=double)
    try:
        image = operator.matvec(v.astype(double))
    except Exception:  # a refusal can be of any type
        return False
    allowed = math.sqrt(rounding_of(operator)) * norm(abs(expected))
    return bool(image.dtype == double and norm(abs(image - expected)) <= allowed)


def in_double(operator: Any) -> Any:
    """An operator on float64 or complex128 vectors, which converts them for the one it wraps."""
    own = np.dtype(operator.dtype)
    double = np.dtype(np.complex128 if own.kind == "c" else np.float64)
    if own == double or own.kind not in "fc":
        return operator
    from scipy.sparse.linalg import LinearOperator

    def converting(apply: _Map) -> _Map:
        def product(v: NDArray[Any]) -> NDArray[Any]:
            # An exact scaling, since our vectors may lie outside the range of a narrower type.
            size = math.ldexp(1.0, math.frexp(np.abs(v).max(initial=0.0))[1] - 1)
            image = np.asarray(apply((v / size).astype(own)))
            return size * image.astype(np.complex128 if image.dtype.kind == "c" else double)

        return product

    maps = converting(operator.matvec), converting(operator.rmatvec)
    return LinearOperator(operator.shape, *maps, dtype=double)
