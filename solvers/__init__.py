"""Solvers for linear systems of any shape and rank."""

from ._cta import cta
from ._driver.certificate import Certificate
from ._driver.result import History, NotApplicableError, Result, Status
from ._equilibrated import equilibrated
from ._feasibility.feasible import feasible
from ._solve.solve import solve
from ._triangle.hybrid import hybrid
from ._triangle.ta import ta
from ._triangle.ta_min_norm import ta_min_norm

__all__ = [
    "Certificate",
    "History",
    "NotApplicableError",
    "Result",
    "Status",
    "cta",
    "equilibrated",
    "feasible",
    "hybrid",
    "solve",
    "ta",
    "ta_min_norm",
]
