"""Keeps a user's file that starts a run from starting it again when a worker imports the file."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .messages import CaseError

_is_importing = ContextVar("is_importing", default=False)


@contextmanager
def importing_user_code() -> Iterator[None]:
    token = _is_importing.set(True)
    try:
        yield
    finally:
        _is_importing.reset(token)


def refuse_while_importing() -> None:
    if _is_importing.get():
        raise CaseError(
            "error",
            "its file starts a run on import; put that under `if __name__ == '__main__':`",
        )
