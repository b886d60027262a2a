"""What a solve may still spend: products, iterations and time."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from .._kernels.jit import solving_clock
from .._kernels.state import StateFields
from .._kernels.types import UNLIMITED
from .options import Settings

_EXIT_PRODUCTS = 2  # Ax and Aᵀr


class Budget:
    """The limits of `settings`, less the products of the exit check and a further `reserve`."""

    def __init__(self, state: StateFields, settings: Settings, reserve: int) -> None:
        self._state = state
        self._max_products = math.inf if settings.max_products is None else settings.max_products
        self._deadline = settings.deadline
        self._called_at, self._observing_seconds = settings.called_at, 0.0
        self.timed_out = False
        self.applications, self.setup_seconds = 0, 0.0  # of preconditioners; neither has a limit
        if settings.max_products is not None:
            self._state.budget = min(settings.max_products, UNLIMITED) - _EXIT_PRODUCTS - reserve
        if settings.maxiter is not None:
            self._state.maxiter = min(settings.maxiter, UNLIMITED)

    @property
    def products(self) -> int:
        return self._state.products

    @property
    def iterations(self) -> int:
        return self._state.iterations

    @property
    def products_left(self) -> int:
        return self._state.budget - self._state.products

    @property
    def iterations_left(self) -> int:
        return self._state.maxiter - self._state.iterations

    def seconds_spent(self) -> float:
        """Since the call, less what went into a history or a callback."""
        return solving_clock() - self._called_at - self._observing_seconds

    def seconds_left(self) -> float:
        return max(self._deadline - solving_clock(), 0.0)

    def look_at_clock(self) -> float:
        """The time. Past the deadline nothing is affordable, so a running loop ends."""
        now = solving_clock()
        if now >= self._deadline:
            self.declare_spent(timed_out=True)
        return now

    def affords(self, products: int) -> bool:
        """Whether there is time left, and room for this many products."""
        self.look_at_clock()
        return products <= self.products_left and not self.timed_out

    def allows_iteration(self, products: int) -> bool:
        """Whether the limits leave room for an iteration that needs this many products."""
        return self.affords(products) and self.iterations_left > 0

    def affords_at_exit(self, products: int) -> bool:
        """Whether there is room for this many products, with those that were held back."""
        return self.products + products <= self._max_products

    def declare_spent(self, *, timed_out: bool = False) -> None:
        """End the solve at its limit, even if a cheaper step than the method's own would fit."""
        self._state.budget = 0
        self.timed_out |= timed_out

    def charge(self, products: int = 0, iterations: int = 0) -> None:
        """Count work that was done outside our loops."""
        self._state.products += products
        self._state.iterations += iterations

    @contextmanager
    def setting_up(self) -> Iterator[None]:
        """Count the time of this block as set-up."""
        before, began = self.setup_seconds, solving_clock()
        try:
            yield
        finally:
            self.setup_seconds = before + solving_clock() - began

    @contextmanager
    def observing(self) -> Iterator[None]:
        """Leave out this block's applications and time, which serve a history or a callback."""
        applications, observed, began = self.applications, self._observing_seconds, solving_clock()
        try:
            yield
        finally:
            self.applications = applications
            self._observing_seconds = observed + solving_clock() - began

    @contextmanager
    def at_most(self, products: int) -> Iterator[None]:
        budget = self._state.budget
        self._state.budget = min(budget, self.products + products)
        try:
            yield
        finally:
            self._state.budget = 0 if self.timed_out else budget

    @contextmanager
    def without_counting_iterations(self) -> Iterator[None]:
        state = self._state
        iterations, maxiter, state.maxiter = state.iterations, state.maxiter, UNLIMITED
        try:
            yield
        finally:
            state.iterations, state.maxiter = iterations, maxiter
