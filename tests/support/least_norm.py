"""Systems with a known minimum-norm solution, and the checks of a proof, in plain NumPy."""

import itertools
from typing import NamedTuple

import numpy as np
from numpy.linalg import norm
from scipy.sparse.linalg import LinearOperator

PATH_LAPLACIAN = np.array([[1.0, -1, 0], [-1, 2, -1], [0, -1, 1]])


class Case(NamedTuple):
    rows: int
    columns: int
    rank: int
    consistent: bool

    def __str__(self):
        return (
            f"{self.rows}x{self.columns}-rank{self.rank}-{'in' * (not self.consistent)}consistent"
        )

    @property
    def status(self):
        return "solved" if self.consistent else "least_squares"

    def build(self, seed=0, condition=5.0):
        """A, b and A⁺b."""
        random = np.random.default_rng(seed)
        U = np.linalg.qr(random.standard_normal((self.rows, self.rows)))[0]
        V = np.linalg.qr(random.standard_normal((self.columns, self.rank)))[0]
        A = U[:, : self.rank] * np.geomspace(1, 1 / condition, self.rank) @ V.T
        b = A @ random.standard_normal(self.columns)
        if not self.consistent:
            b += U[:, self.rank :] @ random.standard_normal(self.rows - self.rank)
        return A, b, np.linalg.pinv(A, rtol=1e-10) @ b


CASES = [
    Case(rows, columns, rank, consistent)
    for rows, columns in [(12, 30), (30, 12), (12, 12)]
    for rank, consistent in itertools.product([12, 7], [True, False])
    if consistent or rank < rows
]
WIDE = Case(12, 30, 12, True)
SINGULAR = Case(12, 30, 7, False)


def null_vector(A, length, seed=1):
    """A vector of this length in the null space of A, or 0 if that is all there is."""
    v = np.random.default_rng(seed).standard_normal(A.shape[1])
    v -= np.linalg.pinv(A, rtol=1e-10) @ (A @ v)
    return v * (length / norm(v) if norm(v) > 1e-8 else 0.0)


def gap(A, b, result):
    """1 − (the certificate's lower bound)/‖x‖."""
    y = result.certificate.y
    target = b if result.status == "solved" else A @ result.x
    return 1 - target @ y / norm(A.T @ y) / norm(result.x)


class Counted(LinearOperator):
    """A matrix that counts its own products."""

    def __init__(self, matrix):
        super().__init__(np.float64, matrix.shape)
        self.matrix, self.products = matrix, 0

    def _matvec(self, v):
        self.products += 1
        return self.matrix @ v

    def _rmatvec(self, u):
        self.products += 1
        return self.matrix.T @ u
