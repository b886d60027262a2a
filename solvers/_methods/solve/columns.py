"""Several right-hand sides in one call: sharing out its limits, and joining their results."""

import dataclasses
import math
from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._driver.options import Settings
from ..._driver.result import Result
from ..._driver.status import Status

_BEST_TO_WORST = (
    Status.SOLVED,
    Status.LEAST_SQUARES,
    Status.STAGNATED,
    Status.ITERATION_LIMIT,
    Status.TIME_LIMIT,
)


def starts_of(b: NDArray[Any], x0: NDArray[Any] | None) -> list[NDArray[Any] | None]:
    """One for each right-hand side."""
    count = 1 if b.ndim == 1 else b.shape[1]
    if x0 is None or x0.ndim == 1:
        return [x0] * count
    if x0.shape[1] != count:
        raise ValueError(f"x0 has {x0.shape[1]} columns, but b has {count}")
    return list(x0.T)


class Tally:
    """The results so far, by column, and what they have left of the call's limits."""

    def __init__(self, count: int) -> None:
        self.results: dict[int, Result] = {}
        self._count, self._products, self._iterations = count, 0, 0

    @property
    def to_come(self) -> int:
        return self._count - len(self.results)

    def add(self, column: int, result: Result | None) -> None:
        if result is not None:
            self.results[column] = result
            self._products += result.products or 0
            self._iterations += result.iterations

    def share_of(self, settings: Settings) -> Settings:
        """An equal share of the products and iterations that are left. Time runs on."""

        def share(limit: int | None, spent: int) -> int | None:
            return None if limit is None else max(limit - spent, 0) // self.to_come

        return dataclasses.replace(
            settings,
            max_products=share(settings.max_products, self._products),
            maxiter=share(settings.maxiter, self._iterations),
        )


def unstarted(b: NDArray[Any], x: NDArray[Any], settings: Settings) -> Result | None:
    """For x = 0 once time is up, which takes no product. None if that x may be a solution."""
    if settings.rtol >= 1 or abs(b).max(initial=0) <= settings.atol:
        return None
    return Result(
        x=x,
        status=Status.TIME_LIMIT,
        residual=1.0,
        normal_residual=math.nan,
        iterations=0,
        products=0,
        message=f"Not begun within time_limit={settings.time_limit:g}: raise time_limit.",
    )


def joined(results: list[Result], unknowns: int) -> Result:
    stage_products: Counter[str] = Counter()
    for one in results:
        stage_products.update(one.stage_products)
    status = max((one.status for one in results), key=_BEST_TO_WORST.index, default=Status.SOLVED)
    messages = [(one.status is not status, j) for j, one in enumerate(results) if one.message]
    told = min(messages)[1] if messages else None
    return Result(
        x=np.array([one.x for one in results]).reshape(len(results), unknowns).T,
        status=status,
        residual=max((one.residual for one in results), default=0.0),
        normal_residual=float(np.max([one.normal_residual for one in results], initial=0.0)),
        iterations=sum(one.iterations for one in results),
        products=sum(one.products or 0 for one in results),
        applications=sum(one.applications for one in results),
        setup_seconds=sum(one.setup_seconds for one in results),
        claimed=all(one.claimed for one in results),
        route="; ".join(stage_products),
        stage_products=dict(stage_products),
        message="" if told is None else f"b[:, {told}]: {results[told].message}",
        columns=tuple(results),
    )
