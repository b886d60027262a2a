"""The rivals, under the same options, product count and exit check as our solvers."""

from ._gmres import gmres

__all__ = [
    "gmres",
]
