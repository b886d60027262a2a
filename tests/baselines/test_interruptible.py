"""A factorisation that could outlast the time limit is made in a process that can be killed."""

import os
import signal
import sys
import threading

import numpy as np
import psutil
import pytest
from numpy.testing import assert_array_equal

from support.problems import laplacian
from tribench.baselines import _lsqminnorm, _superlu, lsqminnorm, superlu
from tribench.solvers import Status
from tribench.solvers._driver import interruptible

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks"),
    pytest.mark.parametrize(
        ("method", "module", "factorise"),
        [(superlu, _superlu, "_factorise"), (lsqminnorm, _lsqminnorm, "_solve_dense")],
    ),
]
A, B = laplacian(30).toarray(), np.cos(np.arange(30))


@pytest.fixture(autouse=True)
def _as_if_the_matrix_were_huge(monkeypatch):
    monkeypatch.setattr(interruptible, "_FLOPS_PER_SECOND", 1.0)
    children = psutil.Process().children()
    yield
    assert psutil.Process().children() == children


def test_the_answer_is_the_same(method, module, factorise):
    assert_array_equal(method(A, B, time_limit=600).x, method(A, B).x)


def test_one_that_never_ends_is_left_at_the_limit(method, module, factorise, monkeypatch):
    monkeypatch.setattr(module, factorise, lambda *_: threading.Event().wait())
    result = method(A, B, time_limit=0.2)
    assert (result.status, result.residual) == (Status.TIME_LIMIT, 1)
    assert "raise time_limit" in result.message


@pytest.mark.parametrize(
    ("failure", "error", "words"),
    [
        (lambda *_: 1 / 0, ZeroDivisionError, "division"),
        (lambda *_: os._exit(9), RuntimeError, "exited with status 9"),
        (lambda *_: signal.raise_signal(signal.SIGKILL), MemoryError, "killed"),
        (lambda *_: signal.raise_signal(signal.SIGUSR2), RuntimeError, "died of signal"),
    ],
)
def test_a_failure_comes_back(method, module, factorise, failure, error, words, monkeypatch):
    monkeypatch.setattr(module, factorise, failure)
    with pytest.raises(error, match=words):
        method(A, B, time_limit=600)
