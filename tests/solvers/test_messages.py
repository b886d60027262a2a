"""A result that is no success says why it stopped, and what to try."""

import re

import numpy as np
import pytest

from support.problems import laplacian
from tribench import baselines
from tribench.generators import generate
from tribench.solvers import Status, cta, feasible, hybrid, solve, ta

A, B = laplacian(400), np.arange(400) % 7
EASY = np.diag(np.linspace(1, 2, 30)), np.cos(np.arange(30))
LINE = [[1.7e9, 1], [1.7e9 + 3600, 1], [1.7e9 + 7200, 1]], [1, 2, 4]

FAILURES = {
    r"max_products=50 .* far from 1.0e-10: raise max_products": lambda: cta(A, B, max_products=50),
    r"maxiter=2 .*: raise maxiter, or try a larger restart": lambda: baselines.gmres(
        A, B, maxiter=2
    ),
    r"time_limit=0 .*: raise time_limit": lambda: solve(A, B, time_limit=0),
    r"just short of .* accept rtol=": lambda: baselines.scipy_cg(*EASY, maxiter=12),
    r"diverged to .* best point before": lambda: baselines.scipy_cg(
        np.diag([1, -1.001]), [1, 1], maxiter=1
    ),
    # ‖b‖ is 2, so that pᵀAp is exactly 0 however the products round.
    r"diverged until .* positive definite": lambda: baselines.scipy_cg(
        np.diag([1, -1, 1, -1]), np.ones(4)
    ),
    r"Rounding errors .*: raise rtol": lambda: solve(A, B, rtol=1e-17),
    r"x has grown so large .* singular": lambda: baselines.gmres(
        np.arange(1, 10).reshape(3, 3), [1, 0, 0]
    ),
    r"leave out min_norm": lambda: solve(*LINE, min_norm=True),
    r"Progress ceased": lambda: baselines.gmres(generate("clement", 500), np.ones(500)),
    r"badly scaled .* better fit may exist: try solve": lambda: ta(*LINE),
    r"inconsistent or ill-conditioned": lambda: cta(
        np.diag([1, 1e-7, 2e-7, 0]), np.ones(4), maxiter=1
    ),
    r"not proved to be the shortest": lambda: hybrid(
        *EASY, warm_start=False, rtol=1e-6, max_products=200
    ),
    r"A is singular.*: try solve": lambda: baselines.superlu(np.ones((2, 2)), [1, 2]),
    r"no Farkas vector.*certify=True": lambda: baselines.highs([[1, 1]], [-1], certify=False),
    r"try highs": lambda: feasible(A, B, max_products=50),
}


@pytest.mark.parametrize("expected", FAILURES)
def test_each_kind_of_failure_reads_differently(expected):
    message = FAILURES[expected]().message
    assert re.search(expected, message), message
    assert message.endswith(".")


def test_the_tolerance_that_is_suggested_can_be_met():
    rtol = float(re.search(r"rtol to (\S+)\.$", solve(A, B, rtol=1e-17).message)[1])
    result = solve(A, B, rtol=rtol)
    assert (result.status, result.message) == (Status.SOLVED, "")
