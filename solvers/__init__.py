"""Solvers for linear systems of any shape and rank."""

from ._core.certificate import Certificate
from ._core.result import History, NotApplicableError, Result, Status
from ._cta import cta

__all__ = [
    "Certificate",
    "History",
    "NotApplicableError",
    "Result",
    "Status",
    "cta",
]
