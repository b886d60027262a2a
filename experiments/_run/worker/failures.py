"""From an exception to the status and the message of a case."""

import traceback
from operator import attrgetter
from pathlib import Path
from typing import Any

from ....datasets import MatrixFileError, UnavailableError
from ....solvers import NotApplicableError
from ..messages import CaseError, storable
from ..solver import Solver
from ..sources import Recipe


def as_failure(error: BaseException, arguments: tuple[Any, ...]) -> CaseError:
    recipes = [item for item in arguments if isinstance(item, Recipe)]
    # A request with a solver in it blames that, and any other blames the generator.
    authors = [
        *(item for item in arguments if isinstance(item, Solver)),
        *(one.source for one in recipes),
    ]
    code = getattr(authors[0], "code", None) if authors else None
    status, message = "error", f"{type(error).__name__}: {error}".removesuffix(": ")
    if isinstance(error, CaseError):
        status, message = error.status, error.message
    elif isinstance(error, NotApplicableError):
        status, message = "not_applicable", str(error)
    elif isinstance(error, ImportError | UnavailableError):
        status, message = "unavailable", str(error)
    elif isinstance(error, MatrixFileError):
        message = str(error)
    elif isinstance(error, MemoryError):
        status, message = "killed", f"out of memory ({message})"
    elif code:
        frames = traceback.extract_tb(error.__traceback__)
        place = attrgetter("name" if code.held else "filename")  # a pickled function has no file
        if lines := [frame.lineno for frame in frames if place(frame) == str(code.path)]:
            message = f"{code.path.name}, line {lines[-1]}: {message}"
    files = [file for one in recipes for file in (one.source, one.b_file)]
    paths = [getattr(file, "path", None) for file in files]
    folders = [path.parent for path in (*paths, code and code.path) if isinstance(path, Path)]
    return CaseError(status, storable(message, *folders))
