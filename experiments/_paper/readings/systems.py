"""The system behind a published cell, and the ways to measure an iterate's quality on it."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ....generators import generate, right_hand_side
from ....generators._right_hand_sides import Kind, known_solution
from ....solvers._toolkit import Vector, true_residuals
from .choices import SEMIDEFINITE, MatrixReading


class CellSystem:
    """Ax = b as in the family's own table, or with another matrix in its place."""

    def __init__(self, matrix: MatrixReading, n: int) -> None:
        A = generate(matrix.generator, n, **matrix.parameters)
        self.A: Any = A.T.tocsr() if matrix.is_transposed else A
        self.transpose: Any = self.A.T.tocsr() if sparse.issparse(A) else self.A.T
        self.is_semidefinite = matrix.family in SEMIDEFINITE
        self._is_neumann = matrix.family == "poisson-neumann"  # whose row sums are 0
        self._kind: Kind = "random-solution" if self._is_neumann else "row-sum"
        self.b: Vector = right_hand_side(self.A, self._kind)
        self._b_norm, self._residual_of = _length(self.b), true_residuals(self.A, self.b)

    def h(self, wanted: str) -> str:
        """The paper allows H = A only for a semidefinite A."""
        return wanted if self.is_semidefinite else "aat"

    def quality(self, measure: str, h: str, x: Vector, r: Vector) -> float:
        """One of `MEASURES`, for x and its recurred residual r.

        It stands for the stopping test of the paper's own code, and so is in plain float64.
        """
        match measure:
            case "true":
                return _length(self.b - self.A @ x) / self._b_norm
            case "recurred":
                return _length(r) / self._b_norm
            case "absolute":
                return _length(r)
            case "stop":
                return min(_length(r), self._energy(h, r))
            case "squared":
                return float(r @ r) / self._b_norm**2
            case "energy":
                return self._energy(h, r) / self._first_energy[h]
            case "normal":
                squares = self._energy("aat", self.b - self.A @ x)
                return math.sqrt(squares / self._first_energy["aat"])
            case "backward":
                return _length(self.b - self.A @ x) / (self._norm * _length(x) + self._b_norm)
            case "error":
                return _length(x - self._shortest) / _length(self._shortest)
        raise ValueError(f"there is no measure {measure!r}")

    def residual(self, x: Vector) -> float:
        """The relative residual that we report, as the exit check finds it."""
        return _length(self._residual_of(x)) / self._b_norm

    def _energy(self, h: str, r: Vector) -> float:
        """rᵀHr."""
        image = self.transpose @ r
        return abs(float(image @ (r if h == "a" else image)))

    @cached_property
    def _first_energy(self) -> dict[str, float]:
        return {h: self._energy(h, self.b) for h in ("aat", "a")}

    @cached_property
    def _norm(self) -> float:
        """√(‖A‖₁‖A‖∞), which bounds ‖A‖₂."""
        sizes = abs(self.A)
        return math.sqrt(sizes.sum(axis=0).max() * sizes.sum(axis=1).max())

    @cached_property
    def _shortest(self) -> Vector:
        """The minimum-norm solution. The null space is the constants, or lies along an axis."""
        x = known_solution(len(self.b), self._kind)
        assert x is not None
        is_seen = abs(self.A).sum(axis=0) > 0
        return np.where(is_seen, x - x.mean() if self._is_neumann else x, 0.0)


def _length(v: Vector) -> float:
    return math.sqrt(np.dot(v, v))
