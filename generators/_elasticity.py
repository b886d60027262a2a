"""Linear elasticity, by bilinear or trilinear (Q1) finite elements."""

from collections import defaultdict
from itertools import product
from typing import Any

import numpy as np
from scipy import sparse

from ._axes import Dimension, kronecker, side
from ._banded import tridiagonal


def elasticity(n: int, *, dim: Dimension = 2, nu: float = 0.3) -> sparse.csr_array:
    """The stiffness matrix of a block that is clamped at x = 0 and free elsewhere.

    Young's modulus is 1, `nu` is Poisson's ratio, and the 2D case is plane strain. The elements
    are unit squares or cubes, and the `dim` displacements of each node stand together.
    """
    k = max(side(n / dim, dim), 2)
    lame, shear = nu / ((1 + nu) * (1 - 2 * nu)), 1 / (2 * (1 + nu))
    # Terms with the same factor along x are summed first, while they are only one layer large.
    layers: defaultdict[tuple[bool, bool], Any] = defaultdict(int)
    for a, b in product(range(dim), repeat=2):
        # The form is λ div u div v + μ ∇u : (∇v + ∇vᵀ), of which these terms differentiate v
        # along axis a, and u along axis b.
        coupling = shear * np.eye(dim) * (a == b)
        coupling[a, b] += lame
        coupling[b, a] += shear
        lines = [_line_integrals(k, axis == a, axis == b) for axis in range(1, dim)]
        layers[a == 0, b == 0] += kronecker([*lines, sparse.csr_array(coupling)])
    return sum(
        kronecker([_line_integrals(k, *derived, is_clamped=True), layer])
        for derived, layer in layers.items()
    )


def _line_integrals(
    k: int, derive_i: bool, derive_j: bool, *, is_clamped: bool = False
) -> sparse.csr_array:
    """The integrals of φᵢφⱼ along a line of k free nodes, either factor perhaps differentiated."""
    if derive_i and derive_j:
        element = np.array([[1.0, -1.0], [-1.0, 1.0]])
    elif derive_i or derive_j:
        element = np.array([[-0.5, -0.5], [0.5, 0.5]])
        element = element if derive_i else element.T
    else:
        element = np.array([[2.0, 1.0], [1.0, 2.0]]) / 6
    diagonal = np.full(k, element.trace())
    diagonal[-1] = element[1, 1]
    if not is_clamped:  # or else one more element joins the first node to the wall
        diagonal[0] = element[0, 0]
    return tridiagonal(k, element[1, 0], diagonal, element[0, 1])
