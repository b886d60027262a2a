"""Many right-hand sides through one matrix's factors at once, for little more than the solves.

A column is settled here if it is solved, and a solve of its own would take it no further: its
residual is at rounding level, and no heavy row hides a light one. Any other is left to one.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._driver.exit_check import AT_NOISE
from ..._driver.options import Settings
from ..._driver.result import Result
from ..._driver.status import Status
from ..._kernels.types import EPS, Table, Vector
from ..._preconditioners.preconditioner import Preconditioner
from ..._problem.inputs import times_power_of_two
from ..._problem.stored import StoredMatrix
from ..._problem.system import ScaledSystem
from .strategy import AS_GOOD_AS_IT_GETS

MOST_STEPS = 5
_MODERATE = 1e100  # a norm of b whose residual's squares neither overflow nor underflow


def solve_block(
    system: ScaledSystem, M: Preconditioner, columns: NDArray[Any], settings: Settings
) -> list[Result | None]:
    """`system` stands for A alone. In here, each right-hand side is a row."""
    A, b = system.A, np.ascontiguousarray(system.inward_y(columns).T)
    assert isinstance(A, StoredMatrix)
    with np.errstate(all="ignore"):
        sizes = _norms(b)
        tolerances = np.maximum(settings.atol, settings.rtol * sizes)
        x, r, residuals, noise, steps = _refined(A, M, b, sizes, tolerances)
        level = max(settings.rtol, AS_GOOD_AS_IT_GETS)
        is_settled = (
            (abs(np.log(sizes)) < np.log(_MODERATE))
            & (residuals <= tolerances)
            & (residuals <= AT_NOISE * noise)
            & (_norms(r * A.unit_row_scale) <= level * _norms(b * A.unit_row_scale))
        )
        normals = _norms(A.apply_transposed(r.T).T) / np.where(residuals > 0, residuals, 1.0)
    outward = times_power_of_two(x, -A.exponent)
    return [
        Result(
            x=system.outward_y(outward[j]),
            status=Status.SOLVED,
            residual=float(residuals[j] / sizes[j]),
            normal_residual=float(normals[j] / max(normals[j], A.norm)),
            iterations=steps,
            products=steps + 1,
            applications=steps,
            claimed=True,
            route=M.name,
            stage_products={M.name: steps + 1},
        )
        if is_settled[j]
        else None
        for j in range(len(b))
    ]


def _refined(
    A: StoredMatrix, M: Preconditioner, b: Table, sizes: Vector, tolerances: Vector
) -> tuple[Table, Table, Vector, Vector, int]:
    """x, r, the norms of r, their rounding errors, and the steps that were taken."""
    x, residuals, steps = M.apply(b), sizes, 1
    while True:
        # As x will be in the caller's terms, where it may overflow or underflow.
        x = times_power_of_two(times_power_of_two(x, -A.exponent), A.exponent)
        r = A.residuals(b, x, tolerances)
        last, residuals = residuals, _norms(r)
        noise = EPS * (_norms(x * A.column_norms) + sizes)
        is_short = np.minimum(AT_NOISE * noise, tolerances) < residuals
        if steps == MOST_STEPS or not (is_short & (residuals < 0.1 * last)).any():
            return x, r, residuals, noise, steps
        x, steps = x + M.apply(r), steps + 1


def _norms(rows: Table) -> Vector:
    norms: Vector = np.sqrt(np.einsum("ij,ij->i", rows, rows))
    return norms
