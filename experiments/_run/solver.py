"""A solver as the plan describes it. Only a worker imports its function."""

from dataclasses import dataclass
from typing import Any

from .._config.registry import BUILT_IN, BuiltIn
from .._config.user_code import UserCode
from .._store.keys import digest_of
from . import digests
from .user_digest import user_digest


@dataclass(frozen=True)
class Solver:
    label: str
    method: str
    code: UserCode | None  # None for a built-in solver
    source_digest: str
    options: dict[str, Any]
    equilibrate: bool
    threads: int
    digest: str  # of everything above that can change a result

    @property
    def is_ours(self) -> bool:
        """Whether our code takes the call: it checks its own result."""
        return self.code is None or self.equilibrate

    @property
    def built_in(self) -> BuiltIn | None:
        return None if self.code else BUILT_IN[self.method]

    @property
    def is_direct(self) -> bool:
        return self.built_in is not None and self.built_in.is_direct

    @property
    def has_setup(self) -> bool:
        """Whether it is built in, and does work on A that no budget of products would cut short."""
        return self.is_direct or bool(self.built_in and self.built_in.preconditioner(self.options))

    @property
    def libraries(self) -> tuple[str, ...]:
        return self.built_in.libraries_with(self.options) if self.built_in else ()


def source_digest(method: str, code: UserCode | None) -> str:
    """A digest of a solver's code, and of ours that runs and judges it."""
    judge = digests.of_source(*digests.JUDGE)
    if code is None:
        return digest_of(method, digests.of_source("baselines"), judge)
    return digest_of(user_digest(code), judge)
