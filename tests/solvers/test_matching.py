import numpy as np
import pytest
from scipy import sparse

from support.problems import relative_residual
from support.shared import MIRROR, needs_mirror
from tribench.baselines import superlu
from tribench.datasets import read_matrix
from tribench.solvers import Status, solve
from tribench.solvers._kernels.csr import make_csr
from tribench.solvers._kernels.matching import structural_rank


@pytest.mark.parametrize("seed", range(40))
def test_the_structural_rank_is_the_rank_of_generic_values(seed):
    rng = np.random.default_rng(seed)
    shape = rng.integers(1, 40, 2)
    A = sparse.random_array(shape, density=min(3 / max(shape), 1), rng=rng, format="csr")
    A.data = rng.uniform(1, 2, A.nnz) * (rng.random(A.nnz) < 0.8)  # some stored zeros
    assert structural_rank(make_csr(A), lambda: True) == np.linalg.matrix_rank(A.toarray())


def test_a_layered_graph_with_exponentially_many_dead_ends():
    layers = sparse.kron(sparse.eye_array(200) + sparse.eye_array(200, k=1), np.ones((2, 2)))
    A = sparse.vstack([layers, sparse.eye_array(1, 400)])
    A = sparse.hstack([A, sparse.csr_array((401, 1))], format="csr")
    assert structural_rank(make_csr(A), lambda: True) == 400
    assert superlu(A, np.ones(401)).status == Status.STAGNATED


def test_the_search_stops_when_it_is_told_to():
    assert structural_rank(make_csr(sparse.eye_array(3, format="csr")), lambda: False) == 0


@needs_mirror
def test_hamrle2_gets_an_answer():
    A = read_matrix(MIRROR / "MM/Hamrle/Hamrle2.tar.gz")
    b = A @ np.ones(A.shape[1])
    assert relative_residual(A, b, superlu(A, b).x) <= 1e-10
    assert solve(A, b, max_products=6000).residual < 1
