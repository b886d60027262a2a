"""A library's failure is reported as what it is, and `solve` goes on to another plan."""

import os
import signal
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest
from scipy import sparse
from scipy.sparse import linalg

from support.problems import relative_residual
from tribench import baselines
from tribench.generators import generate
from tribench.solvers import Prepared, Status, solve
from tribench.solvers._preconditioners import superlu

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc, or needs glibc")

A = sparse.csr_array(generate("poisson-dirichlet", 2500) - 0.01 * sparse.eye_array(2500))
SHUFFLE = np.random.default_rng(0).permutation(2500)
A, B = A[SHUFFLE][:, SHUFFLE] + 1e-3 * sparse.eye_array(2500, k=700), np.cos(np.arange(2500.0))
# As SciPy words them.
NO_MEMORY = [
    RuntimeError("SUPERLU_MALLOC fails for buf in intCalloc() at line 173 in file memory.c"),
    RuntimeError("Malloc fails for local work[]. at line 133 in file dgstrs.c"),
    MemoryError(),
]


def fail_with(monkeypatch, error):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(linalg, "splu", fail)
    monkeypatch.setattr(linalg, "spilu", fail)


@pytest.mark.parametrize("error", NO_MEMORY, ids=repr)
def test_want_of_memory_is_not_taken_for_a_singular_matrix(monkeypatch, error):
    fail_with(monkeypatch, error)
    with pytest.raises(MemoryError, match=r"SuperLU could not allocate .* order 2,500"):
        baselines.superlu(A, B)
    with pytest.raises(MemoryError, match="SuperLU could not allocate"):
        baselines.gmres(A, B, preconditioner="ilu")


@pytest.mark.parametrize("preconditioner", [None, "ilu"])
@pytest.mark.parametrize("error", [*NO_MEMORY, SystemError("gstrf was called with invalid")])
def test_solve_goes_on_without_superlu(monkeypatch, error, preconditioner):
    fail_with(monkeypatch, error)
    result = solve(A, B, preconditioner=preconditioner)
    assert result.status == Status.SOLVED
    assert relative_residual(A, B, result.x) <= 1e-10
    assert result.message.startswith("SuperLU")
    assert "went on without" in result.message


def test_too_many_entries_for_32_bits_are_named(monkeypatch):
    monkeypatch.setattr(superlu, "_MOST_ENTRIES", 1000)
    fail_with(monkeypatch, MemoryError())
    with pytest.raises(RuntimeError, match="32-bit"):
        baselines.superlu(A, B)
    result = solve(A, B)
    assert (result.status, "32-bit" in result.message) == (Status.SOLVED, True)


def in_new_process(program):
    command = [sys.executable, "-c", textwrap.dedent(program)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@on_linux
def test_an_allocation_that_really_fails():
    ended = in_new_process("""
        import resource, numpy as np, psutil
        from scipy import sparse
        from tribench.baselines import superlu
        A = sparse.diags_array([2.0, 1.0], offsets=[0, 1], shape=(500_000, 500_000), format="csr")
        superlu(A[:9, :9], np.ones(9))
        resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 2**27, -1))
        superlu(A, np.ones(500_000))
    """)
    assert "MemoryError: SuperLU could not allocate" in ended.stderr


@on_linux
def test_sigterm_while_metis_orders_ends_the_process():
    ended = in_new_process("""
        import os, subprocess, numpy as np
        from tribench.generators import generate
        from tribench.solvers._factors.orderings import nested_dissection
        from tribench.solvers._kernels.csr import make_csr
        from tribench.solvers._kernels.graph import graph_of
        graph = graph_of(make_csr(generate("poisson-dirichlet", 90_000)))
        # METIS has no other sign of being at work than that it catches signal 15.
        subprocess.Popen(["sh", "-c", '''
            until [ $((0x$(awk '/SigCgt/ {print substr($2, 9)}' /proc/$PPID/status) & 16384)) != 0 ]
            do :; done; kill $PPID'''])
        while True:
            nested_dissection(graph)
    """)
    assert (ended.returncode, ended.stderr) == (-signal.SIGTERM, "")


@on_linux
def test_factors_made_in_one_thread_are_freed_in_another():
    matrix = generate("mvmmcd", 10_000)
    shuffle, process = np.random.default_rng(0).permutation(10_000), psutil.Process(os.getpid())
    matrix, reserved = matrix[shuffle][:, shuffle], []
    with ThreadPoolExecutor(1) as pool:
        for _ in range(12):
            prepared = Prepared(matrix)
            assert "sparse LU" in pool.submit(prepared.solve, np.ones((10_000, 9))).result().route
            del prepared
            reserved.append(process.memory_info().vms)
    assert reserved[-1] - reserved[3] < 100e6  # SuperLU reserves 35 MB for each
