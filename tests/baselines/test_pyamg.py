import os
import signal
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyamg
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

from support.problems import distance, relative_residual
from tribench import baselines
from tribench.generators import generate
from tribench.solvers import NotApplicableError, Status

A, B = generate("poisson-dirichlet", 900), np.cos(np.arange(900)) + 1
METHODS = {"classical": pyamg.ruge_stuben_solver, "aggregation": pyamg.smoothed_aggregation_solver}


@pytest.mark.parametrize("method", METHODS)
def test_the_iterates_are_pyamgs_own(method):
    np.random.seed(0)  # noqa: NPY002
    own = METHODS[method](sparse.csr_array(A)).solve(B, accel="cg", maxiter=3, tol=1e-30)
    result = baselines.pyamg(A, B, method=method, maxiter=3)
    assert distance(result.x, own) < 1e-12
    assert (result.applications, result.setup_seconds > 0) == (3, True)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("matrix", [A, generate("mvmmcd", 900), A + 0.01j * sparse.eye_array(900)])
def test_it_solves_elliptic_problems_in_a_few_cycles(method, matrix):
    result = baselines.pyamg(matrix, B, method=method)
    assert relative_residual(matrix, B, result.x) <= 1e-10
    assert result.applications < 40


def test_it_neither_reads_nor_moves_the_global_random_numbers():
    solutions = []
    for seed in 1, 2:
        np.random.seed(seed)  # noqa: NPY002
        solutions.append(baselines.pyamg(A, B, method="aggregation").x)
        assert np.random.rand() == np.random.RandomState(seed).rand()  # noqa: NPY002
    assert_array_equal(*solutions)


def test_calls_in_threads_leave_the_process_as_it_was(capfd):
    def run(method):
        return baselines.pyamg(A, B, method=method).x

    alone = {method: run(method) for method in METHODS}
    np.random.seed(3)  # noqa: NPY002
    filters, draws = list(warnings.filters), []
    with ThreadPoolExecutor(4) as pool:
        calls = [(method, pool.submit(run, method)) for method in [*METHODS] * 8]
        for method, call in calls:
            draws.append(np.random.rand())  # noqa: NPY002
            os.write(1, b".")
            assert_array_equal(call.result(), alone[method])
    assert_array_equal(draws, np.random.RandomState(3).rand(16))
    assert (capfd.readouterr().out, warnings.filters) == ("." * 16, filters)


def test_a_matrix_that_does_not_coarsen_is_not_expanded():
    diagonal = np.arange(1.0, 200_001)
    assert baselines.pyamg(sparse.diags_array(diagonal), diagonal).status == Status.SOLVED


def test_its_complaints_are_not_printed(capfd):
    baselines.pyamg(sparse.eye_array(150, k=1), np.ones(150), max_products=10)
    os.write(1, b"still open")
    assert capfd.readouterr().out == "still open"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_with_hubs_the_set_up_is_held_to_the_time_limit(monkeypatch):
    arrow, b = sparse.lil_array(generate("poisson-dirichlet", 10_000)), np.ones(10_000)
    arrow[0, 1:100] = -0.01
    assert_array_equal(baselines.pyamg(arrow, b, time_limit=600).x, baselines.pyamg(arrow, b).x)
    monkeypatch.setattr(pyamg, "ruge_stuben_solver", lambda _: signal.pause())
    assert baselines.pyamg(arrow, b, time_limit=0.2).status == Status.TIME_LIMIT


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="method must be one of classical, aggregation"):
        baselines.pyamg(A, B, method="rs")
    with pytest.raises(NotApplicableError, match="square"):
        baselines.pyamg(np.ones((2, 3)), [1, 2])
