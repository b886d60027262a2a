"""Why the harness counts a run as no success, and what to try."""

from ....solvers import Status
from ..messages import Call

_DIVERGED = 2.0  # a residual that is clearly worse than that of x = 0
_NEAR_MISS = 100.0  # times rtol: the drift of a recurred residual from the true one can explain it
_MORE = {Status.ITERATION_LIMIT: "raise limits.products", Status.TIME_LIMIT: "raise limits.seconds"}

OUT_OF_BOUNDS = "x is outside its bounds; keep it between lower and upper"


def overrun(status: Status, call: Call, products: int | None, seconds: float) -> str:
    """For a solver that went past a limit."""
    if status is Status.TIME_LIMIT:
        fault = f"returned after {seconds:.3g} s, over the limit of {call.seconds:g} s"
        return f"{fault}; stop at time_limit, or {_MORE[status]}"
    fault = f"made {products:,} products, over the budget of {call.products:,}"
    return f"{fault}; stop at max_products, or {_MORE[status]}"


def shortfall(status: Status, residual: float, rtol: float) -> str:
    """For a solver that kept within its limits, but whose x is not an answer."""
    figures = f"a residual of {residual:.1e}, for rtol {rtol:g}"
    if not residual < _DIVERGED:
        return (
            f"diverged, to a residual of {residual:.1e}, which is worse than x = 0; "
            "check that the method suits this matrix"
        )
    if residual <= rtol:
        fault, remedy = "met rtol, but its certificate proves too little", "mend it, or return none"
    elif residual <= _NEAR_MISS * rtol:
        fault, remedy = f"a near miss: {figures}", "stop on the true residual, or loosen rtol"
    else:
        fault, remedy = f"stopped at {figures}", "check its stopping test, or try equilibrate: true"
    return f"{fault}; {_MORE.get(status, remedy)}"
