"""A generated stand-in for SuiteSparse, with the real collection's spread of sizes and kinds.

    python -m support.stand_in DIR [--count N] [--max-nnz 5e7] [--seed S]

DIR is laid out as the site is. Name it in TRIBENCH_SUITESPARSE_URL, or give it to `mirror.serve`.
The same arguments give the same bytes.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import click
import numpy as np
from scipy import sparse

from .mirror import Mirror

# From the index of 31 October 2023: the share of its 2,904 matrices with at most so many nonzeros.
_NONZEROS = {
    0.0: 50, 0.05: 420, 0.1: 1544, 0.2: 4661, 0.3: 11_224, 0.4: 24_929, 0.5: 57_162, 0.6: 145_019,
    0.7: 394_808, 0.8: 1_100_592, 0.9: 4_817_870, 0.95: 19_235_140, 0.99: 225_422_112,
    1.0: 11_588_725_964,
}  # fmt: skip
# Quantiles of the nonzeros in a row, among the matrices below each number of nonzeros.
_ROW_QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
_PER_ROW = {
    1e4: (1.7, 3.6, 4.8, 8.0, 16.6),
    1e6: (3.4, 5.9, 9.3, 20.1, 79.1),
    math.inf: (3.0, 7.0, 25.1, 57.5, 351.7),
}
_FEWEST_NONZEROS = 200  # leaves every family room for its pattern
_SIZE_TRIES = 6


def _mesh_edges(n, edges):
    """The upper triangle of a mesh in the plane, whose stencil is as wide as `edges` asks."""
    width, reach = max(math.isqrt(n), 2), math.isqrt(edges // n) + 2
    steps = [(i, j) for i in range(reach + 1) for j in range(-reach, reach + 1) if (i, j) > (0, 0)]
    steps.sort(key=lambda step: math.hypot(*step))
    offsets = dict.fromkeys(i * width + j for i, j in steps if 0 < i * width + j < n)
    rows, cols = [], []
    for offset in offsets:
        rows.append(np.arange(min(n - offset, edges), dtype=np.int32))
        cols.append(rows[-1] + offset)
        if not (edges := edges - len(rows[-1])):
            break
    return np.concatenate(rows), np.concatenate(cols)


def _scattered(rng, shape, count):
    """Distinct places, in rows whose lengths follow a power law, and in any columns."""
    m, n = shape
    order, keys = rng.permutation(m), np.empty(0, np.int64)
    for _ in range(_SIZE_TRIES):
        if missing := count - len(keys):
            rows = order[(m * rng.random(missing) ** 2.5).astype(np.int64)]
            keys = np.concatenate([keys, rows * n + rng.integers(n, size=missing)])
            keys.sort()
            keys = keys[np.append(True, keys[1:] != keys[:-1])]
    return (keys // n).astype(np.int32), (keys % n).astype(np.int32)


def _graph_edges(rng, n, edges):
    """An upper triangle whose hubs are strewn over the rows."""
    rows, cols = _scattered(rng, (n, (n - 1) // 2), edges)
    cols = (rows + cols + 1) % n  # under half way round, so that no edge comes twice
    return np.minimum(rows, cols), np.maximum(rows, cols)


def _weights(rng, count):
    """Over four decades, in few digits, so that the files are about as small as real ones."""
    return rng.integers(1, 100, count) * 10.0 ** rng.integers(0, 3, count)


def _square(n, rows, cols, values):
    return sparse.csr_array((values, (rows, cols)), shape=(n, n))


def _laplacian(rng, n, edges, backward):
    """Its symmetric part is barely definite, so that GMRES(5) crawls, but does not stagnate."""
    upper = _square(n, *edges, _weights(rng, len(edges[0])))
    degrees = (upper.sum(axis=0) + upper.sum(axis=1)) * (1 + backward) / 2
    diagonal = np.maximum(degrees, 1)
    diagonal[0] += 1
    return sparse.diags_array(diagonal, format="csr") - upper - backward * upper.T


def _mesh(rng, n, nnz):
    return _laplacian(rng, n, _mesh_edges(n, (nnz - n) // 2), backward=1)


def _convection(rng, n, nnz):
    return _laplacian(rng, n, _mesh_edges(n, (nnz - n) // 2), backward=1.5)


def _circuit(rng, n, nnz):
    return _laplacian(rng, n, _graph_edges(rng, n, (nnz - n) // 2), backward=1.5)


def _waves(rng, n, nnz):
    return _convection(rng, n, nnz) - (500 + 1j) * sparse.eye_array(n, format="csr")


def _indefinite(rng, n, nnz):
    rows, cols = _graph_edges(rng, n, (nnz - n) // 2)
    upper = _square(n, rows, cols, _weights(rng, len(rows)))
    return upper + upper.T + sparse.diags_array(_weights(rng, n) * (-1) ** np.arange(n))


def _graph(rng, n, nnz):
    rows, cols = _graph_edges(rng, n, nnz // 2)
    upper = _square(n, rows, cols, np.ones(len(rows)))
    return upper + upper.T


def _links(rng, n, nnz):
    rows, cols = _scattered(rng, (n, n), nnz)
    return _square(n, rows, cols, np.ones(len(rows)))


def _easy(rng, n, nnz):
    A = _circuit(rng, n, nnz)
    return A + sparse.eye_array(n) * 2 * abs(A).sum(axis=1).max()


def _wide(rng, n, nnz):
    rows, cols = _scattered(rng, (n, 2 * n), nnz)
    return sparse.csr_array((_weights(rng, len(rows)), (rows, cols)), shape=(n, 2 * n))


def _tall(rng, n, nnz):
    return _wide(rng, n // 2, nnz).T.tocsr()


@dataclass(frozen=True)
class _Family:
    group: str
    share: float  # of the real index's matrices with this shape, symmetry and field
    kind: str
    make: Callable
    symmetric: bool = False
    positive_definite: bool = False


# The largest matrices take the families in this order, so the very largest is irregular and square.
_FAMILIES = (
    _Family("Circuit", 0.140, "circuit simulation problem", _circuit),
    _Family("Mesh", 0.082, "structural problem", _mesh, symmetric=True, positive_definite=True),
    _Family("Graph", 0.146, "undirected graph", _graph, symmetric=True),
    _Family("Flow", 0.116, "computational fluid dynamics problem", _convection),
    _Family("Wide", 0.172, "linear programming problem", _wide),
    _Family("Saddle", 0.183, "optimization problem", _indefinite, symmetric=True),
    _Family("Waves", 0.017, "electromagnetics problem", _waves),
    _Family("Links", 0.033, "directed graph", _links),
    _Family("Tall", 0.062, "least squares problem", _tall),
    _Family("Easy", 0.050, "economic problem", _easy),
)


def _sizes(count, max_nnz):
    """Evenly spaced quantiles of the real sizes up to `max_nnz`, largest first."""
    shares, logs = list(_NONZEROS), np.log(list(_NONZEROS.values()))
    top = np.interp(math.log(max_nnz), logs, shares)
    sizes = np.exp(np.interp(top * np.arange(count, 0, -1) / count, shares, logs))
    return np.clip(np.rint(sizes), _FEWEST_NONZEROS, max_nnz).astype(int).tolist()


def _families(count):
    """Each family once, and then always the one furthest below its share."""
    chosen = list(_FAMILIES[:count])
    while len(chosen) < count:
        chosen.append(min(_FAMILIES, key=lambda family: chosen.count(family) / family.share))
    return chosen


def _order(rng, nnz):
    quantiles = next(row for limit, row in _PER_ROW.items() if nnz < limit)
    per_row = math.exp(np.interp(rng.random(), _ROW_QUANTILES, np.log(quantiles)))
    # A mesh needs three entries a row, and no matrix here is over a tenth full.
    n = max(int(nnz / max(per_row, 3)), math.isqrt(10 * nnz))
    return n + (nnz - n) % 2  # the entries off the diagonal come in pairs


def write(folder, count=40, max_nnz=5e7, seed=0):
    """Write the collection, and return its names as Group/Name, largest first."""
    mirror, names = Mirror(folder), []
    for place, (nnz, family) in enumerate(
        zip(_sizes(count, max_nnz), _families(count), strict=True)
    ):
        rng = np.random.default_rng([seed, place])
        names.append(f"{family.group}/{family.group.lower()}{place + 1}")
        mirror.add(
            names[-1],
            family.make(rng, _order(rng, nnz), nnz),
            kind=family.kind,
            positive_definite=family.positive_definite,
            symmetric=family.symmetric,
        )
    return names


@click.command(help=__doc__.splitlines()[0])
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.option("--count", type=click.IntRange(1), default=40, show_default=True)
@click.option(
    "--max-nnz", type=click.FloatRange(_FEWEST_NONZEROS, 1e9), default=5e7, show_default=True
)
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True)
def main(folder, count, max_nnz, seed):
    if folder.exists() and any(folder.iterdir()):
        raise click.UsageError(f"{folder} is not empty")
    click.echo(f"{len(write(folder, count, max_nnz, seed))} matrices in {folder}")


if __name__ == "__main__":
    main()
