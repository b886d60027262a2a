"""The options that every method takes, each with one meaning throughout."""

import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from ..._common.spelling import did_you_mean
from .._kernels.jit import solving_clock

DEFAULT_PRODUCTS = 1_000_000
DEFAULT_NORMAL_RTOL = 1e-12


class Options(TypedDict, total=False):
    """Keywords shared by all methods.

    Attributes:
        rtol, atol: Stop when ‖b − Ax‖ ≤ max(atol, rtol·‖b‖). Defaults 1e-10 and 0.
        normal_rtol: Stop on an inconsistent system when ‖Aᵀr‖ ≤ normal_rtol·‖A‖‖r‖. Default 1e-12.
        maxiter: The most iterations.
        max_products: The most products with A or Aᵀ, those of the exit check included. With
            no limit of any kind, it is 1,000,000.
        time_limit: The most seconds, which is checked every few tens of milliseconds.
        history: Whether to record the residual after each iteration, or each step of a long one.
        callback: Called after each iteration with a copy of x.
        threads: The most threads for the products and vector passes. Default 1.
    """

    rtol: float
    atol: float
    normal_rtol: float
    maxiter: int | None
    max_products: int | None
    time_limit: float | None
    history: bool
    callback: Callable[[NDArray[Any]], object] | None
    threads: int


@dataclass(frozen=True, slots=True)
class Settings:
    """`Options`, checked and with their defaults."""

    rtol: float = 1e-10
    atol: float = 0.0
    normal_rtol: float = DEFAULT_NORMAL_RTOL
    maxiter: int | None = None
    max_products: int | None = None
    time_limit: float | None = None
    history: bool = False
    callback: Callable[[NDArray[Any]], object] | None = None
    threads: int = 1
    called_at: float = field(default_factory=solving_clock)  # from which `time_limit` runs

    @property
    def deadline(self) -> float:
        return self.called_at + (math.inf if self.time_limit is None else self.time_limit)

    def has_time_left(self) -> bool:
        return solving_clock() < self.deadline


def _is_real(value: Any) -> bool:
    # The built-in types go first, since the test for an abstract one is slow beside a small solve.
    return isinstance(value, (float, int, numbers.Real)) and not isinstance(value, bool)


def check_number(name: str, value: Any, *, finite: bool = True) -> float:
    """A real number that is not negative."""
    if not _is_real(value):
        raise TypeError(f"{name} must be a number, not {value!r}")
    number = float(value)
    if not number >= 0 or (finite and math.isinf(number)):
        raise ValueError(f"{name} must be {'finite and ' * finite}at least 0, not {value!r}")
    return number


def check_count(name: str, value: Any, least: int = 0) -> int:
    """A whole number, which may be written as 1e4."""
    if not _is_real(value):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if not (least <= float(value) < math.inf and float(value).is_integer()):
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value) if isinstance(value, (int, numbers.Integral)) else int(float(value))


def check_flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def _check_callable(name: str, value: Any) -> Any:
    if not callable(value):
        raise TypeError(f"{name} must be callable, not {value!r}")
    return value


_CHECKS: dict[str, Callable[[str, Any], Any]] = {
    "rtol": check_number,
    "atol": check_number,
    "normal_rtol": check_number,
    "maxiter": check_count,
    "max_products": check_count,
    "time_limit": lambda name, value: check_number(name, value, finite=False),
    "history": check_flag,
    "callback": _check_callable,
    "threads": lambda name, value: check_count(name, value, least=1),
}
_LIMITS = ("maxiter", "max_products", "time_limit")


def has_limit(options: Mapping[str, Any]) -> bool:
    return any(options.get(name) is not None for name in _LIMITS)


def check_options(options: Mapping[str, Any]) -> Settings:
    checked = {}
    for name, value in options.items():
        if name not in _CHECKS:
            raise TypeError(f"unknown option {name!r}{did_you_mean(name, _CHECKS)}")
        if value is not None or name not in (*_LIMITS, "callback"):
            checked[name] = _CHECKS[name](name, value)
    if not has_limit(checked):
        checked["max_products"] = DEFAULT_PRODUCTS
    return Settings(**checked)
