"""Small test problems, named by their properties."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

STORAGES = {"dense": np.array, "sparse": sparse.csr_array, "operator": aslinearoperator}


def orthogonal(rng, n):
    return np.linalg.qr(rng.standard_normal((n, n)))[0]


def of_rank(rng, rows, columns, rank, condition=5.0):
    values = np.geomspace(1, 1 / condition, rank)
    return orthogonal(rng, rows)[:, :rank] * values @ orthogonal(rng, columns)[:rank]


def with_eigenvalues(rng, values):
    basis = orthogonal(rng, len(values))
    return basis * values @ basis.T


def laplacian(n):
    return sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(n, n), format="csr")


def badly_scaled(rng, A, rows=0, columns=0):
    """A with its rows and columns spread over the given numbers of decades."""
    left = 10 ** rng.uniform(-rows / 2, rows / 2, A.shape[0])
    return left[:, None] * A * 10 ** rng.uniform(-columns / 2, columns / 2, A.shape[1])


def relative_residual(A, b, x):
    return np.linalg.norm(b - A @ x) / np.linalg.norm(b)


def distance(x, expected):
    return np.linalg.norm(x - expected) / np.linalg.norm(expected)


class Counting(LinearOperator):
    def __init__(self, A):
        super().__init__(A.dtype, A.shape)
        self.A, self.calls = A, 0

    def _matvec(self, v):
        self.calls += 1
        return self.A @ v

    def _rmatvec(self, u):
        self.calls += 1
        return self.A.T @ u
