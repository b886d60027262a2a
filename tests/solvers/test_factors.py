"""The factorisations behind `solve`, and the analyses that predict their cost."""

import numpy as np
import pytest
from scipy import sparse

from support.problems import distance, of_rank
from tribench.generators import generate
from tribench.solvers._factors import orderings
from tribench.solvers._factors.inverse import inverse_prospects
from tribench.solvers._factors.plan import Analysis, Gives
from tribench.solvers._factors.pseudoinverse import pseudoinverse_prospects
from tribench.solvers._kernels.csr import make_csr
from tribench.solvers._kernels.graph import fill_of, graph_of
from tribench.solvers._problem.scaling import Scales
from tribench.solvers._problem.system import ScaledSystem

ORDERINGS = [
    orderings.cuthill_mckee,
    orderings.minimum_degree,
    orderings.approximate_minimum_degree,
    orderings.nested_dissection,
]


def stored(A):
    return ScaledSystem(A, np.zeros(A.shape[0])).A


def every_plan(prospects):
    for one in prospects:
        yield from every_plan(one.run()) if isinstance(one, Analysis) else [one]


def scattered(n, density, seed):
    return sparse.random_array((n, n), density=density, rng=seed, format="csr")


def shuffled(A, seed):
    order = np.random.default_rng(seed).permutation(A.shape[0])
    return A[order][:, order]


def column_counts(A, order):
    """By elimination on the dense pattern."""
    pattern = ((A + A.T).toarray() != 0)[order][:, order]
    for j in range(len(order)):
        below = j + 1 + np.flatnonzero(pattern[j + 1 :, j])
        pattern[np.ix_(below, below)] = True
    return 1 + np.tril(pattern, -1).sum(axis=0)


@pytest.mark.parametrize("ordering", ORDERINGS)
@pytest.mark.parametrize("density", [0, 0.01, 0.05])
def test_the_predicted_fill_is_that_of_elimination(ordering, density):
    A = scattered(80, density, 0)
    graph = graph_of(make_csr(A))
    order = ordering(graph)
    fill, counts = fill_of(graph, order, 10**6), column_counts(A, order)
    assert sorted(order) == sorted(fill.order) == list(range(80))
    assert (fill.entries, fill.multiplications) == (counts.sum(), counts @ counts)
    assert column_counts(A, fill.order).sum() == fill.entries
    assert fill_of(graph, order, fill.entries - 1) is None


@pytest.mark.parametrize("ordering", ORDERINGS[1:])
def test_an_arrow_does_not_fill_in(ordering):
    A = sparse.lil_array(sparse.eye_array(500))
    A[0, :] = 1
    graph = graph_of(make_csr(A.tocsr()))
    assert fill_of(graph, ordering(graph), 10**6).entries == 999


SQUARE = {
    "definite": shuffled(generate("poisson-dirichlet", 100), 0),
    "negative definite": -generate("poisson-dirichlet", 100),
    "indefinite": generate("poisson-dirichlet", 100) - 1.5 * sparse.eye_array(100),
    "no diagonal": (scattered(100, 0.04, 1) + 3 * sparse.eye_array(100)).tocsr()[::-1],
    "badly scaled": sparse.diags_array(np.geomspace(1e-9, 1e9, 100)) @ generate("mvmmcd", 100),
    "graph": sparse.diags_array([1.0, 1.0], offsets=[-1, 1], shape=(100, 100)),
}


@pytest.mark.parametrize("most_bytes", [1e9, 1e5], ids=["ordered by SuperLU", "ordered first"])
@pytest.mark.parametrize("name", SQUARE)
def test_every_factorisation_solves_with_A_and_its_transpose(name, most_bytes):
    A, made = sparse.csr_array(SQUARE[name]), set()
    x = np.random.default_rng(2).standard_normal((3, 100))
    y = x / abs(A).sum(axis=1)
    for plan in every_plan(inverse_prospects(stored(A), most_bytes, lambda: True, [])):
        M = plan.make()
        if M is None:
            assert (name, plan.gives) == ("indefinite", Gives.DEFINITE_INVERSE)
            continue
        made.add(M.name)
        assert distance(M.apply(A @ x[0]), x[0]) < 1e-10
        assert distance(M.apply(x @ A.T), x) < 1e-10
        assert distance(M.apply_transposed(A.T @ y[0]), y[0]) < 1e-10
    cholesky = {"dense Cholesky", "band Cholesky"} if name.split()[-1] == "definite" else set()
    assert made == {"dense LU", "band LU", "sparse LU"} | cholesky


@pytest.mark.parametrize("shape", [(30, 20, 20), (30, 20, 12), (20, 30, 20), (25, 25, 15)], ids=str)
def test_every_pseudoinverse_is_near_numpys(shape):
    rng = np.random.default_rng(3)
    A, rows = of_rank(rng, *shape), rng.uniform(0.1, 10, shape[0])
    b = A @ rng.standard_normal(shape[1])
    prospects = pseudoinverse_prospects(stored(sparse.csr_array(A)), Scales(rows, None), 1e9)
    made = [plan.make() for plan in every_plan(prospects)]
    assert {M.name for M in made} == {"SVD", "quasi-definite LU"}
    for M in made:
        assert distance(A @ M.apply(b), b) < 1e-2
        assert distance(A.T @ M.dual(b), np.linalg.pinv(A) @ b) < 1e-2
