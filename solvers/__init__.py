"""Solvers for linear systems of any shape and rank."""

from ._driver.certificate import Certificate
from ._driver.result import History, NotApplicableError, Result
from ._driver.status import Status
from ._methods.cta.cta import cta
from ._methods.equilibrated import equilibrated
from ._methods.feasible.feasible import feasible
from ._methods.solve.prepared import Prepared
from ._methods.solve.solve import solve
from ._methods.triangle.hybrid import hybrid
from ._methods.triangle.ta import ta
from ._methods.triangle.ta_min_norm import ta_min_norm

__all__ = [
    "Certificate",
    "History",
    "NotApplicableError",
    "Prepared",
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
