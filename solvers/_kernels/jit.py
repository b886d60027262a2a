"""The decorators that let one source run both compiled and uncompiled."""

import functools
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import config, njit
from numba.core import event
from numba.extending import overload, register_jitable

from .cache import cache_for

F = TypeVar("F", bound=Callable[..., Any])

IS_COMPILING = not cast(Any, config).DISABLE_JIT
"""False under NUMBA_DISABLE_JIT=1, where kernels run as Python, for debuggers and coverage."""

# Sums may be reordered and fused, but NaN and infinity keep their meaning.
# Loops never allocate, so they go without Numba's reference counting, which costs
# more than a whole product on a small matrix.
_OPTIONS: dict[str, Any] = {
    "fastmath": {"reassoc", "contract"},
    "error_model": "numpy",
    "_nrt": False,
}
_STRICT = _OPTIONS | {"fastmath": False}


class _CompileTimer(event.Listener):
    def __init__(self) -> None:
        self.seconds, self._depth, self._began = 0.0, 0, 0.0

    def on_start(self, _: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            self._began = time.monotonic()

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            self.seconds += time.monotonic() - self._began


_compile_timer = _CompileTimer()
event.register("numba:compiler_lock", _compile_timer)


def solving_clock() -> float:
    """Seconds on a clock that does not count the compiling or loading of kernels."""
    return time.perf_counter() - _compile_timer.seconds


def kernel(function: F, options: dict[str, Any] = _OPTIONS) -> F:
    """Compile a loop that does not allocate, and cache it on disk."""
    if not IS_COMPILING:
        return function
    dispatcher = njit(nogil=True, no_cfunc_wrapper=True, **options)(function)
    dispatcher._cache = cache_for(function)
    return cast(F, dispatcher)


def uncompiled(function: F) -> F:
    """The Python function behind a kernel."""
    return cast(F, getattr(function, "py_func", function))


def jitable(function: F) -> F:
    """Leave a function as it is for Python, and compile it into any kernel that calls it."""
    return cast(F, register_jitable(**_OPTIONS)(function))


def strict_kernel(function: F) -> F:
    """A kernel that rounds exactly as it is written. It may call only a `strict_jitable`."""
    return kernel(function, _STRICT)


def strict_jitable(function: F) -> F:
    return cast(F, register_jitable(**_STRICT)(function))


def compiled_as(choose: Callable[..., Callable[..., Any]]) -> Callable[[F], F]:
    """Give a Python function another body inside kernels.

    `choose` gets the Numba types of the arguments, and returns the body to compile for them.
    """

    def register(function: F) -> F:
        @functools.wraps(function)
        def typer(*types: Any) -> Callable[..., Any]:
            return uncompiled(choose(*types))

        overload(function, jit_options=_OPTIONS, strict=False)(typer)
        return function

    return register
