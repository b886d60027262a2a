"""How a download tells of its progress."""

from collections.abc import Callable

Progress = Callable[[int, int | None], None]
"""Called with the bytes so far, and the total if it is known."""
