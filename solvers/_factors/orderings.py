"""Orders in which to eliminate the vertices of a graph, from SciPy, SuperLU and METIS."""

import math

import numpy as np
from scipy import sparse

from .._kernels.csr import Csr
from .._kernels.graph import Graph, places_in
from .._kernels.types import Indices

# SciPy sorts each vertex's neighbours by insertion, and a band is at least half as wide as that.
_MOST_NEIGHBOURS_IN_BAND = 1000
_HUB = 10  # times √n neighbours, as in AMD


def has_hubs(A: Csr) -> bool:
    """Whether a row or a column is so long that minimum degree must be kept from it."""
    longest = max(np.diff(A.starts).max(), np.bincount(A.indices).max(initial=0))
    return bool(longest > _HUB * math.sqrt(A.rows))


def has_even_degrees(graph: Graph) -> bool:
    """Whether, hubs apart, they vary by less than their mean."""
    degrees = np.diff(graph.starts).astype(np.float64)
    degrees = degrees[degrees <= _HUB * math.sqrt(len(degrees))]
    return bool(len(degrees) * (degrees @ degrees) <= 2 * degrees.sum() ** 2)


def cuthill_mckee(graph: Graph) -> Indices | None:
    """For a narrow band. None where there cannot be one."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    if np.diff(graph.starts).max() > _MOST_NEIGHBOURS_IN_BAND:
        return None
    n, ones = len(graph.starts) - 1, np.ones(len(graph.neighbours), bool)
    pattern = sparse.csr_array((ones, graph.neighbours, graph.starts), (n, n))
    order: Indices = reverse_cuthill_mckee(pattern, symmetric_mode=True)
    return order


def minimum_degree(graph: Graph) -> Indices:
    """Liu's multiple minimum degree. On a large graph that is no mesh it can take minutes.

    SciPy gives SuperLU's ordering only with a factorisation, so it is asked for the incomplete one
    of a triangular matrix with this graph, all of which it drops.
    """
    from scipy.sparse.linalg import spilu

    n, degrees = len(graph.starts) - 1, np.diff(graph.starts)
    is_hub = degrees > _HUB * math.sqrt(n)  # each would cost the square of its degree, so goes last
    columns, rows = np.repeat(np.arange(n, dtype=np.int32), degrees), graph.neighbours
    is_kept = rows < columns
    if is_hub.any():
        is_kept &= ~(is_hub[rows] | is_hub[columns])
    ends = np.concatenate([[0], np.cumsum(is_kept)])[graph.starts]
    starts = (ends + np.arange(n + 1)).astype(np.int32)
    indices = np.insert(rows[is_kept], ends[1:], np.arange(n))
    values = np.zeros(len(indices))
    values[starts[1:] - 1] = 1.0
    factors = spilu(
        sparse.csc_array((values, indices, starts), (n, n)),
        drop_tol=1.0,
        fill_factor=1,
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0.0,
        relax=1,
        panel_size=1,
        options={"SymmetricMode": True},
    )
    order = places_in(factors.perm_c)
    return order[np.argsort(is_hub[order], kind="stable")]


def nested_dissection(graph: Graph) -> Indices:
    """Several times slower than minimum degree at its best, but never much slower than that."""
    import pymetis

    if not len(graph.neighbours):
        return np.arange(len(graph.starts) - 1)
    order, _ = pymetis.nested_dissection(pymetis.CSRAdjacency(*graph))
    return np.asarray(order)
