"""The graph of A + Aᵀ, and the fill that eliminating its vertices in a given order makes."""

from typing import NamedTuple

import numpy as np

from .csr import Csr, transpose
from .jit import kernel
from .types import Indices

_ROOT = -1


class Graph(NamedTuple):
    """Vertex i has neighbours[starts[i]:starts[i + 1]], in order, and is not among them."""

    starts: Indices
    neighbours: Indices


class Fill(NamedTuple):
    """The Cholesky factor of a graph, which bounds L and U if the pivots are on the diagonal."""

    order: Indices  # of elimination, with each subtree in one piece, so that supernodes form
    entries: int
    multiplications: float  # of an LU factorisation, which is twice that of Cholesky's


@kernel
def _merge(A: Csr, mirrored: Csr, graph: Graph) -> None:
    count = 0
    for i in range(A.rows):
        p, q = A.starts[i], mirrored.starts[i]
        while True:
            j = A.indices[p] if p < A.starts[i + 1] else A.rows
            k = mirrored.indices[q] if q < mirrored.starts[i + 1] else A.rows
            if j == k == A.rows:
                break
            p, q = p + (j <= k), q + (k <= j)
            graph.neighbours[count] = min(j, k)
            count += min(j, k) != i
        graph.starts[i + 1] = count


def graph_of(A: Csr) -> Graph:
    graph = Graph(np.zeros(A.rows + 1, np.int32), np.empty(2 * len(A.indices) + 1, np.int32))
    _merge(A, transpose(A), graph)
    return Graph(graph.starts, graph.neighbours[: graph.starts[-1]])


@kernel
def _count_columns(
    graph: Graph,
    order: Indices,
    places: Indices,
    parents: Indices,
    counts: Indices,
    seen: Indices,
    most: int,
) -> int:
    """Row i of the factor is the union of the paths from its neighbours up the elimination tree."""
    entries = 0
    for i in range(len(order)):
        parents[i], counts[i], seen[i] = _ROOT, 1, i
        for k in range(graph.starts[order[i]], graph.starts[order[i] + 1]):
            j = places[graph.neighbours[k]]
            while j < i and seen[j] != i:
                parents[j] = i if parents[j] == _ROOT else parents[j]
                counts[j], seen[j] = counts[j] + 1, i
                entries += 1
                j = parents[j]
        if entries > most:
            break
    return entries + len(order)


@kernel
def _postorder(
    order: Indices, parents: Indices, sizes: Indices, ends: Indices, out: Indices
) -> None:
    n = free = len(order)
    for j in range(n):
        sizes[j] = 1
    for j in range(n):
        if parents[j] != _ROOT:
            sizes[parents[j]] += sizes[j]
    for j in range(n - 1, -1, -1):  # each subtree takes the last free places under its parent
        if parents[j] == _ROOT:
            ends[j], free = free - 1, free - sizes[j]
        else:
            ends[j] = ends[parents[j]] - 1
            ends[parents[j]] -= sizes[j]
        out[ends[j]] = order[j]


def places_in(order: Indices) -> Indices:
    """The inverse permutation."""
    places = np.empty(len(order), np.int32)
    places[order] = np.arange(len(order), dtype=np.int32)
    return places


def fill_of(graph: Graph, order: Indices, most: int) -> Fill | None:
    """None, and no more work, once the factor has over `most` entries."""
    order = np.ascontiguousarray(order, np.int32)
    parents, counts, seen, ends, postorder = np.empty((5, len(order)), np.int32)
    entries = _count_columns(graph, order, places_in(order), parents, counts, seen, most)
    if entries > most:
        return None
    _postorder(order, parents, seen, ends, postorder)
    heights = counts.astype(np.float64)
    return Fill(postorder, entries, float(heights @ heights))
