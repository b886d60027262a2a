"""The end of a message about an unknown name."""

import difflib
from collections.abc import Collection, Iterable


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """Names the nearest choice, whatever its case. Empty if none is near."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    return f"; did you mean {by_lower_case[nearest[0]]!r}?" if nearest else ""


def suggestion(word: str, choices: Collection[str]) -> str:
    """Names the nearest choice, or else all of them."""
    return did_you_mean(word, choices) or (f"; choose from {', '.join(choices)}" if choices else "")
