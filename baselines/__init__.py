"""The rivals, under the same options, product count and exit check as our solvers."""

from ._gmres import gmres
from ._highs import highs
from ._lsqminnorm import lsqminnorm
from ._petsc import petsc
from ._pyamg import pyamg
from ._scipy import scipy_bicgstab, scipy_cg, scipy_gmres, scipy_lsmr, scipy_lsqr, scipy_minres
from ._superlu import superlu

__all__ = [
    "gmres",
    "highs",
    "lsqminnorm",
    "petsc",
    "pyamg",
    "scipy_bicgstab",
    "scipy_cg",
    "scipy_gmres",
    "scipy_lsmr",
    "scipy_lsqr",
    "scipy_minres",
    "superlu",
]
