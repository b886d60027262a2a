"""Orders in which to eliminate the vertices of a graph, from SciPy, SuperLU and METIS."""

import math
import signal
import sys

import numpy as np
from scipy import sparse

from .._driver.result import LibraryError
from .._kernels.csr import Csr
from .._kernels.graph import Graph, places_in
from .._kernels.types import Indices
from .._preconditioners.superlu import superlu_factors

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
    """Liu's multiple minimum degree. On a large graph that is no mesh it can take minutes."""
    return _by_superlu(graph, "MMD_AT_PLUS_A", np.arange(len(graph.starts) - 1))


def approximate_minimum_degree(graph: Graph) -> Indices:
    """COLAMD, which is never slow, and on irregular graphs nearly as good.

    It takes each row for a clique. So an edge is put in the row of its end of lower degree, whose
    neighbours are likely to become a clique anyway, when it is eliminated.
    """
    return _by_superlu(graph, "COLAMD", places_in(np.argsort(np.diff(graph.starts), kind="stable")))


def _by_superlu(graph: Graph, method: str, ranks: Indices) -> Indices:
    """SciPy gives SuperLU's orderings only with a factorisation, so it is asked for a trivial one.

    That is an ILU of the identity, with a stored zero for each edge in the row of its lower rank.
    """
    n, degrees = len(graph.starts) - 1, np.diff(graph.starts)
    is_hub = degrees > _HUB * math.sqrt(n)  # each would cost the square of its degree, so goes last
    rows = graph.neighbours
    is_kept = ranks[rows] < np.repeat(np.where(is_hub, -1, ranks), degrees)
    if is_hub.any():
        is_kept &= ~is_hub[rows]
    ends = np.concatenate([[0], np.cumsum(is_kept)])[graph.starts]
    starts = (ends + np.arange(n + 1)).astype(np.int32)
    indices = np.insert(rows[is_kept], ends[1:], np.arange(n))
    values = np.zeros(len(indices))
    values[starts[1:] - 1] = 1.0
    factors = superlu_factors(
        sparse.csc_array((values, indices, starts), (n, n)),
        is_incomplete=True,
        drop_tol=1.0,
        fill_factor=1,
        permc_spec=method,
        diag_pivot_thresh=0.0,
        relax=1,
        panel_size=1,
        options={"SymmetricMode": True},
    )
    order = places_in(factors.perm_c)
    return order[np.argsort(is_hub[order], kind="stable")]


def nested_dissection(graph: Graph) -> Indices:
    """Several times slower than minimum degree, and far better on a large mesh in space."""
    import pymetis

    if not len(graph.neighbours):
        return np.arange(len(graph.starts) - 1)
    blocked = _blocked_signals()
    while True:
        try:
            return np.asarray(pymetis.nested_dissection(pymetis.CSRAdjacency(*graph))[0])
        except RuntimeError as error:
            # METIS traps SIGTERM, and raises SIGABRT when memory runs out. pymetis words both
            # alike, but Linux leaves the signal blocked. On macOS an allocation hardly ever fails.
            trapped = _blocked_signals() - blocked
            if trapped:
                signal.pthread_sigmask(signal.SIG_UNBLOCK, trapped)
            if signal.SIGABRT in trapped:
                raise MemoryError("METIS could not allocate its memory") from error
            if signal.SIGTERM not in trapped and sys.platform != "darwin":
                raise LibraryError(f"METIS failed ({error})") from error
        signal.raise_signal(signal.SIGTERM)  # which returns only if the caller has a handler


def _blocked_signals() -> set[int]:
    has_mask = hasattr(signal, "pthread_sigmask")
    return set(signal.pthread_sigmask(signal.SIG_BLOCK, ())) if has_mask else set()
