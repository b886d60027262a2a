"""What can go wrong on the way to a matrix."""

from typing import Self

from .._common.errors import InputError


class MatrixFileError(InputError):
    """A file is damaged, malformed, or too large for the memory limit."""

    def _within(self, place: object) -> Self:
        return type(self)(f"{place}: {self}")


class OversizeError(MatrixFileError):
    """Reading a file, which may be intact, would pass the memory limit."""


class UnknownPartError(MatrixFileError):
    """What follows the colon in a path names nothing in the file."""


class UnavailableError(OSError):
    """A collection's index or matrix is neither in the cache nor to be had from its source."""


class AbsentError(UnavailableError):
    """The source answered that it has no such file."""
