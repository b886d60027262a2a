"""What can go wrong on the way to a matrix."""

from .._common.errors import InputError


class MatrixFileError(InputError):
    """A file is damaged, malformed, or too large for the memory limit."""


class UnavailableError(OSError):
    """A collection's index or matrix is neither in the cache nor to be had from its source."""


class AbsentError(UnavailableError):
    """The source answered that it has no such file."""
