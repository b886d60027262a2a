"""From a solver's history to the few hundred points that are stored."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....solvers import History
from ..messages import CaseError, Trace

_POINTS = 300
# Recording is taken to be at most this share of the quicker steps, so that noise cannot erase them.
_MOST_RECORDING, _QUICK_STEP = 0.8, 0.1


def trace_of(history: Any, call_seconds: float, usual_seconds: float) -> Trace:
    """The points of a history, with their times as shares of the whole solve.

    Args:
        call_seconds: What the call took by the history's own clock, or 0 if it ends with the last
            point.
        usual_seconds: What a call takes that records nothing.
    """
    if not isinstance(history, History):
        raise CaseError("error", f"it is a {type(history).__name__}, not a History")
    residuals = _numbers(history, "residuals")
    products, seconds = (_abscissa(history, name) for name in ("products", "seconds"))
    if products is None and seconds is None:
        raise CaseError("error", "it needs products or seconds beside its residuals")
    kept = _thinned(np.flatnonzero(np.isfinite(residuals)))
    shares = None if seconds is None else _shares(seconds, call_seconds, usual_seconds)
    return Trace(
        [] if products is None else products[kept].astype(int).tolist(),
        [float(f"{value:.5g}") for value in residuals[kept]],
        [] if shares is None else shares[kept].tolist(),
    )


def _numbers(history: History, name: str) -> NDArray[np.float64]:
    given = getattr(history, name)
    try:
        return np.asarray(() if given is None else given, dtype=np.float64).ravel()
    except (TypeError, ValueError):
        raise CaseError("error", f"its {name} are not real numbers") from None


def _abscissa(history: History, name: str) -> NDArray[np.float64] | None:
    values, points = _numbers(history, name), len(_numbers(history, "residuals"))
    if not len(values):
        return None
    if len(values) != points:
        raise CaseError("error", f"it has {len(values):,} {name} for {points:,} residuals")
    if not (np.isfinite(values).all() and (np.diff(values, prepend=0) >= 0).all()):
        raise CaseError("error", f"its {name} must be totals since the start, which never fall")
    return values


def _thinned(places: NDArray[np.intp]) -> NDArray[np.intp]:
    """Spread to suit both a linear and a logarithmic axis."""
    if len(places) <= _POINTS:
        return places
    even = np.linspace(0, len(places) - 1, _POINTS * 3 // 4)
    early = np.geomspace(1, len(places) - 1, _POINTS // 4)
    return places.take(np.unique(np.concatenate([even, early]).round().astype(np.intp)))


def _shares(
    seconds: NDArray[np.float64], call_seconds: float, usual_seconds: float
) -> NDArray[np.float64] | None:
    """Recording slows each step alike and leaves the set-up alone, so it is taken off each step."""
    total, steps = max(seconds[-1], call_seconds), np.diff(seconds)
    if len(steps):
        most = _MOST_RECORDING * np.quantile(steps, _QUICK_STEP)
        excess = np.clip((total - usual_seconds) / len(steps), 0, most)
        recording = np.cumsum(np.minimum(np.r_[0, steps], excess))
        seconds, total = seconds - recording, total - recording[-1]
    return seconds / total if total > 0 else None
