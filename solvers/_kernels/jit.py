"""The decorators that let one source run both compiled and uncompiled."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import config, njit
from numba.extending import overload, register_jitable

from .cache import cache_for

F = TypeVar("F", bound=Callable[..., Any])

IS_COMPILING = not cast(Any, config).DISABLE_JIT
"""False under NUMBA_DISABLE_JIT=1, where every kernel runs as Python, for debuggers and coverage."""

# Sums may be reordered and fused, but NaN and infinity keep their meaning.
# Loops never allocate, so they go without Numba's reference counting, which costs
# more than a whole product on a small matrix.
_OPTIONS: dict[str, Any] = {
    "fastmath": {"reassoc", "contract"},
    "error_model": "numpy",
    "_nrt": False,
}


def kernel(function: F) -> F:
    """Compile a loop that does not allocate, and cache it on disk."""
    if not IS_COMPILING:
        return function
    dispatcher = njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    dispatcher._cache = cache_for(function)
    return cast(F, dispatcher)


def uncompiled(function: F) -> F:
    """The Python function behind a kernel."""
    return cast(F, getattr(function, "py_func", function))


def jitable(function: F) -> F:
    """Leave a function as it is for Python, and compile it into any kernel that calls it."""
    return cast(F, register_jitable(**_OPTIONS)(function))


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
