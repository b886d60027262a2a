"""The STREAM triad in the guise of a solver, so that the harness times it like one."""

import math
from typing import Any

import numpy as np

from ..solvers import Result, Status
from ..solvers._toolkit import ThreadPool, Vector, elementwise, workspace


@elementwise
def _triad(a: Vector, b: Vector, c: Vector) -> None:
    for i in range(len(a)):
        a[i] = b[i] + 3.0 * c[i]


def triad(A: Any, b: Vector, *, max_products: int, threads: int = 1) -> Result:
    """Make one pass of a = b + 3c for each product in the budget, and solve nothing.

    Each vector has one entry per nonzero of A, so that the three take about as much memory as a
    solver does.
    """
    vectors = workspace(A.nnz, A.nnz, A.nnz)
    for vector in vectors:
        vector.fill(1.0)  # untouched pages would all be read from one page of zeros
    with ThreadPool(threads):
        for _ in range(max_products):
            _triad(*vectors)
    return Result(
        x=np.zeros(A.shape[1]),
        status=Status.ITERATION_LIMIT,
        residual=1.0,
        normal_residual=math.nan,
        iterations=max_products,
        products=max_products,
    )
