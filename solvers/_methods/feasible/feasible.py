"""Is there an x within the bounds that solves Ax = b?"""

import math
from typing import Unpack

from numpy.typing import ArrayLike

from ..._certificates.farkas import FARKAS_PRODUCTS
from ..._driver.driver import Driver
from ..._driver.options import Options, check_options
from ..._driver.result import Result
from ..._problem.bounds import required_bounds
from ..._problem.inputs import MatrixLike
from ..._problem.system import ScaledSystem
from .turns import Turns


def feasible(
    A: MatrixLike,
    b: ArrayLike,
    lower: ArrayLike | None = 0.0,
    upper: ArrayLike | None = math.inf,
    *,
    x0: ArrayLike | None = None,
    **options: Unpack[Options],
) -> Result:
    """Find lower ≤ x ≤ upper with Ax = b, or prove that there is none.

    It has two methods, and `route` names the last that it used. "descent" is accelerated projected
    gradient with full-order CTA, by matrix products alone. "interior point" factorises A·D·Aᵀ, and
    takes over for a stored A when it is predicted to be cheaper. One iteration is one step of any
    of these. This solver is ours, not the paper's.

    It ends `solved` when ‖b − Ax‖ ≤ max(atol, rtol·max(‖b‖, ‖b − A·clip(0)‖)), and `infeasible`
    with a Farkas vector, `certificate.y`. For a stored A it tries to meet the tolerance in each row
    too. Any other status leaves the question open. In every case x is within the bounds.

    Args:
        A: A real array, sparse matrix or LinearOperator, of any shape and rank.
        b: The right-hand side.
        lower, upper: One number, or one for each column. Either may be infinite.
        x0: The start, by default 0, which is first clipped to the bounds. Only the descent
            goes on from it.
        options: As for `cta`.

    Examples:
        >>> result = feasible([[1, 1]], [3], upper=[1, 2])
        >>> print(result.status, result.x.round(6))
        solved [1. 2.]
        >>> print(feasible([[1, 1]], [3], upper=1).status)
        infeasible

    References:
        A. Beck and M. Teboulle, A fast iterative shrinkage-thresholding algorithm for linear
            inverse problems, SIAM J. Imaging Sci. 2(1), 2009.
        B. O'Donoghue and E. Candès, Adaptive restart for accelerated gradient schemes, Found.
            Comput. Math. 15(3), 2015.
        S. Mehrotra, On the implementation of a primal-dual interior point method, SIAM J. Optim.
            2(4), 1992.
    """
    settings = check_options(options)
    system = ScaledSystem(A, b, x0, settings.rtol)
    bounds = required_bounds(system, lower, upper)
    with Driver(system, settings, bounds, reserve=FARKAS_PRODUCTS) as driver:
        turns = Turns(driver, bounds)
        certificate = turns.run()
        return driver.finish(
            certificate=certificate, route=turns.route, advice="try highs", cause=turns.failure
        )
