"""Errors that the command line reports without a traceback."""

import difflib
from collections.abc import Collection


class InputError(ValueError):
    """A mistake in a config, an argument or a run folder: exit status 2."""


class RunError(RuntimeError):
    """A failure of the surroundings, such as a lost scheduler: exit status 1."""


def suggestion(word: str, choices: Collection[str]) -> str:
    """The end of a message about an unknown name: the nearest valid one, or else all of them."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    if nearest := difflib.get_close_matches(word.lower(), by_lower_case, n=1):
        return f"; did you mean {by_lower_case[nearest[0]]!r}?"
    return f"; choose from {', '.join(choices)}" if choices else ""
