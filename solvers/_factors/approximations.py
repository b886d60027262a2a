"""The preconditioners that are worth a trial where exact factors are dear."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._kernels.csr import Csr
from .._kernels.permute import bandwidths
from .._preconditioners.amg import amg
from .._preconditioners.coarsening import block_size, is_like_diffusion
from .._preconditioners.ilu import ilu
from .._preconditioners.preconditioner import Preconditioner
from .._problem.stored import StoredMatrix
from .orderings import has_hubs
from .plan import Gives, Plan

_FEW_UNKNOWNS = 5000  # for which exact factors are never much dearer
_DOMINANT = 2.5  # a row's absolute sum over its diagonal entry, which is 2 for a Laplacian
_ROUNDING = 1e-12
_PLANE = 16  # a bound on bandwidth²/n for a grid in the plane
_OVERHEAD = 1e7  # of a few levels, whatever their size
_BYTES_PER_ENTRY = 150  # of A


def multigrid_plans(A: StoredMatrix, may_continue: Callable[[], bool]) -> list[Plan]:
    """For a matrix that looks like an elliptic operator's."""
    if A.shape[0] <= _FEW_UNKNOWNS or not isinstance(A.stored, Csr):
        return []
    diagonal, entries, size = A.diagonal, A.entries, _BYTES_PER_ENTRY * A.entries
    if not (diagonal.min() > 0 or diagonal.max() < 0) or has_hubs(A.stored):
        return []
    if A.stored.values.sum() / diagonal.sum() < -_ROUNDING:
        return []  # the vector of ones shows it to be indefinite, as Helmholtz's operator is
    sums = abs(A.plain) @ np.ones(len(diagonal))
    is_dominant = np.median(sums / abs(diagonal)) <= _DOMINANT
    if is_dominant and is_like_diffusion(A.plain if diagonal[0] > 0 else -A.plain):
        # Its coarse levels fill in on a mesh in space, and a wide band is a sign of one.
        width = max(bandwidths(A.stored, np.arange(len(diagonal), dtype=np.int32)))
        growth = 1.0 if width**2 <= _PLANE * len(diagonal) else 3.0
        work, each, applications = growth * 400 * entries, growth * 30 * entries, 12
    elif is_dominant or A.is_symmetric():
        # Without the unknowns of a node to go by, aggregation knows little of the slow modes.
        work, each = 200 * entries, 12 * entries
        applications = 50 if block_size(A.plain) > 1 else 150
    else:
        return []

    def make() -> Preconditioner | None:
        M = amg(A, may_continue, most_bytes=size)
        return M if M.is_definite or not A.is_symmetric() else None

    work, each = work + _OVERHEAD, each + _OVERHEAD / 20
    return [Plan(Gives.APPROXIMATION, work, each, size, make, applications)]


def incomplete_plans(
    A: StoredMatrix, may_continue: Callable[[], bool], run: Callable[[Callable[[], Any]], Any]
) -> list[Plan]:
    """ILU often fails, so it is costed as a slow success. With no diagonal it seldom does else."""
    if A.shape[0] <= _FEW_UNKNOWNS or not isinstance(A.stored, Csr) or not A.diagonal.any():
        return []
    size = _BYTES_PER_ENTRY * A.entries

    def make() -> Preconditioner:
        return ilu(A, may_continue, most_bytes=size, run=run)

    return [Plan(Gives.APPROXIMATION, 6000 * A.entries, 40 * A.entries, size, make, 300)]
