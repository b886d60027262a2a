"""The estimate of a case's memory, against what cases are measured to take."""

import tracemalloc
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest
from scipy import sparse
from threadpoolctl import threadpool_limits

from support.mirror import Mirror, archive_bytes, mtx_bytes
from support.study import Study
from tribench.datasets._collections import is_cached
from tribench.experiments._run import memory_need
from tribench.experiments._run.memory_need import needed_bytes
from tribench.experiments._run.messages import Call
from tribench.experiments._run.plan import plan
from tribench.experiments._run.worker.worker import Worker
from tribench.generators import generate

NNZ = 100_000
BUFFERS = 150_000  # bytes that do not grow with A, once blocks of text are small


def random(rows, columns, nnz=NNZ):
    """Badly scaled, so that `solve` makes its scaled copy."""
    A = generate("random-sparse", columns, rows=rows, nnz=nnz)
    return sparse.csr_array(A * np.geomspace(1, 100, columns))


def mirrored(A, sign=1):
    return A + sign * A.conj().T


MATRICES = {
    "long rows": lambda: random(2000, 2000),
    "symmetric": lambda: mirrored(random(2000, 2000, NNZ // 2)),
    "band": lambda: generate("poisson-dirichlet", NNZ // 5),
    "short rows": lambda: random(NNZ // 4, NNZ // 4),
    "complex": lambda: random(1000, 1000, NNZ // 4) * (1 + 2j),
}


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    mirror = Mirror(tmp_path / "mirror")
    for name in ("TRIBENCH_SUITESPARSE_URL", "TRIBENCH_CACHE"):
        monkeypatch.setenv(name, mirror.environment(tmp_path)[name])
    return mirror


@pytest.fixture
def in_miniature(monkeypatch):
    """Without what is the same at any size, and without compiling a loop for each storage."""
    monkeypatch.setattr(memory_need, "_ANY_CASE", 0)
    monkeypatch.setattr("tribench.datasets._formats.text.BLOCK_BYTES", 1 << 14)
    monkeypatch.setattr("tribench.solvers._kernels.operator.is_alone", lambda: False)
    with threadpool_limits(1):  # which puts back what a worker changes
        yield


def only_case(folder, solver="cta", problem=""):
    config = f"problems: [{{suitesparse: {{}}, {problem}}}]\nsolvers: [{{use: {solver}}}]"
    study = Study(folder, f"{config}\nrhs: random-solution\nrepeats: 1\nhistory: false")
    (problem,) = plan(study.load())
    return study, problem.recipe, *problem.solvers.values()


def peak_of(request, recipe, *arguments):
    """The most that a new worker allocates for a request, once its kernels are loaded."""
    recipe = replace(recipe, digest=recipe.source.fetch(lambda *_: None))
    workers = [Worker(Mock(compile_seconds=0.0)) for _ in range(2)]
    if request == "solve":
        workers[0].solve(recipe, *arguments)
    tracemalloc.start()
    try:
        getattr(workers[1], request)(recipe, *arguments)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.usefixtures("in_miniature")
@pytest.mark.parametrize(
    ("field", "symmetry", "per_row", "problem"),
    [
        ("real", "general", 30, "transpose: true"),
        ("pattern", "symmetric", 30, ""),
        ("real", "symmetric", 2, ""),
        ("real", "skew-symmetric", 30, ""),
        ("complex", "hermitian", 30, ""),
    ],
)
def test_reading_takes_what_is_estimated(tmp_path, mirror, field, symmetry, per_row, problem):
    n = NNZ // per_row
    A = random(n, n) * (1 + 2j if field == "complex" else 1)
    if symmetry == "skew-symmetric":
        A = A - A.T
    elif symmetry != "general":
        A = A + (A.conj() if symmetry == "hermitian" else A).T + sparse.eye_array(n)
    mirror.add("Toy/A", A, present=False)
    text = mtx_bytes(A, field=field, symmetry=symmetry)
    mirror.write("MM/Toy/A.tar.gz", archive_bytes({"A/A.mtx": text}))
    _, recipe, _ = only_case(tmp_path, problem=problem)
    needed = needed_bytes(recipe.source)
    # The reader's own check, of the header, must not refuse what this one has let through.
    peak = peak_of("load", replace(recipe, max_bytes=needed), 60)
    assert peak - BUFFERS < needed < 1.3 * peak


@pytest.mark.usefixtures("in_miniature")
@pytest.mark.parametrize("symmetric", [False, True])
def test_listed_zeros_count_towards_reading(tmp_path, mirror, symmetric):
    A = mirrored(random(2000, 2000, NNZ // 2))
    A.data[A.data < 1] = 0.0
    mirror.add("Toy/A", A, symmetric=symmetric)
    _, recipe, _ = only_case(tmp_path)
    needed = needed_bytes(recipe.source)
    assert peak_of("load", replace(recipe, max_bytes=needed), 60) - BUFFERS < needed


@pytest.mark.usefixtures("in_miniature")
@pytest.mark.parametrize(
    ("solver", "matrix", "is_large", "most"),
    [
        ("cta", "long rows", False, 1.15),
        ("cta", "short rows", True, 1.6),  # it may have been a band, which is copied
        ("cta", "complex", True, 1.15),
        ("cta, h: a, order: full", "band", True, 1.3),
        ("cta, equilibrate: true", "symmetric", True, 1.15),
        ("gmres, restart: 20", "band", True, 1.3),
        ("solve, preconditioner: none", "long rows", True, 1.15),
        ("scipy-lsqr", "short rows", True, 1.3),
        ("scipy-lsqr", "complex", True, 1.15),
        ("scipy-bicgstab, equilibrate: true", "short rows", True, 1.3),
    ],
)
def test_a_case_takes_what_is_estimated(
    tmp_path, monkeypatch, mirror, solver, matrix, is_large, most
):
    if is_large:
        monkeypatch.setattr("tribench.solvers._problem.storages._LARGE", 0)
    mirror.add("Toy/A", MATRICES[matrix]())
    _, recipe, solver = only_case(tmp_path, solver)
    peak = peak_of("solve", recipe, solver, Call(rtol=1e-6, products=30, seconds=60, judge=True))
    assert peak - BUFFERS < needed_bytes(recipe.source, solver) < most * peak


def test_a_symmetric_file_is_either_refused_beforehand_or_solved(tmp_path, mirror):
    A = mirrored(generate("random-sparse", 200_000, nnz=2_100_000, width=5000))
    A.data[:] = 1.0
    mirror.add("Toy/A", A, symmetric=True)
    study, recipe, solver = only_case(tmp_path)
    gigabytes = needed_bytes(recipe.source, solver) / 1e9

    (refused,) = study.run(f"limits.memory_gb={0.999 * gigabytes}").itertuples()
    assert refused.status == "unavailable"
    assert refused.message.endswith("raise limits.memory_gb")
    assert not is_cached(recipe.source.entry)

    rows = study.run(f"limits.memory_gb={1.001 * gigabytes}", "limits.products=10")
    assert list(rows.status) == ["iteration_limit"]
