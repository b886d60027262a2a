"""Trying again with back-off, without spending it on every file when a host is down."""

import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from tenacity import Retrying, retry_if_exception_type, stop_after_attempt, wait_exponential

from .._errors import UnavailableError

T = TypeVar("T")

ATTEMPTS = 5
FIRST_WAIT_SECONDS = 0.25
_FAILURES_BEFORE_DOWN = 3
_REST_SECONDS = 60


class TransientError(UnavailableError):
    """Another attempt may succeed."""


class UnreachableError(TransientError):
    """No connection could be made."""


class SilenceError(UnreachableError):
    """The host let a timeout pass, so that even one attempt for each file is costly."""


@dataclass
class _Health:
    failures_in_a_row: int = 0
    resting_until: float = 0.0
    silence: str = ""  # names what timed out, which may be where the host redirects to


_hosts: defaultdict[str, _Health] = defaultdict(_Health)


def with_retries(host: str, attempt: Callable[[], T]) -> T:
    """A host that seems down gets one attempt for each file, and a silent one one a minute."""
    health = _hosts[host]
    if time.monotonic() < health.resting_until:
        raise UnavailableError(f"less than {_REST_SECONDS} s ago, {health.silence}")
    is_down = health.failures_in_a_row >= _FAILURES_BEFORE_DOWN
    retrying = Retrying(
        retry=retry_if_exception_type(TransientError),
        stop=stop_after_attempt(1 if is_down else ATTEMPTS),
        wait=wait_exponential(multiplier=FIRST_WAIT_SECONDS),
        reraise=True,
    )
    failures = 0  # any definite answer, even "not found", shows that the host is up
    try:
        return retrying(attempt)
    except TransientError as error:
        is_unreachable = isinstance(error, UnreachableError)
        failures = _FAILURES_BEFORE_DOWN if is_unreachable else health.failures_in_a_row + 1
        if isinstance(error, SilenceError):
            health.resting_until, health.silence = time.monotonic() + _REST_SECONDS, str(error)
        raise
    finally:
        health.failures_in_a_row = failures
