"""How fast this machine does what solvers spend their time on, measured in a second or two."""

import gzip
import io
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import sparse
from scipy.io import mmread, mmwrite
from threadpoolctl import threadpool_limits

# The lengths of x at which the rates are measured: from the innermost caches out to memory.
LENGTHS = (3_000, 30_000, 300_000, 3_000_000)
_ROW_LENGTH = 4
_MOST_SCATTERED_ROWS = 300_000
_DENSE_ORDER = 400
_READ_ROWS = 20_000


@dataclass(frozen=True)
class Rates:
    """Seconds for each unit of work. A tuple has one figure for each of `LENGTHS`.

    Attributes:
        call: A product with a tiny matrix, which is all overhead.
        local, scattered: A nonzero in SciPy's product, if its column is near its row, or anywhere.
        vector: An entry of y += a·x.
        flop: In a product of dense matrices.
        read: A line of a compressed Matrix Market file.
    """

    call: float
    local: tuple[float, ...]
    scattered: tuple[float, ...]
    vector: tuple[float, ...]
    flop: float
    read: float


# Where every machine must come to the same answer, or a rough one will do.
NOMINAL = Rates(
    call=4e-6,
    local=(0.8e-9, 0.8e-9, 0.9e-9, 1.2e-9),
    scattered=(0.8e-9, 1e-9, 2e-9, 5e-9),
    vector=(0.5e-9, 0.5e-9, 0.8e-9, 2e-9),
    flop=3e-11,
    read=3e-7,
)


@cache
def measure_rates() -> Rates:
    """With SciPy alone, since our own kernels may first have to be compiled."""
    with threadpool_limits(1):
        dense = np.ones((_DENSE_ORDER, _DENSE_ORDER))
        return Rates(
            call=_per_nonzero(1, 1, is_scattered=False) * _ROW_LENGTH,
            local=tuple(_per_nonzero(n, n, is_scattered=False) for n in LENGTHS),
            scattered=tuple(
                _per_nonzero(min(n, _MOST_SCATTERED_ROWS), n, is_scattered=True) for n in LENGTHS
            ),
            vector=tuple(map(_per_vector_entry, LENGTHS)),
            flop=_seconds(lambda: dense @ dense) / (2 * _DENSE_ORDER**3),
            read=_per_line_read(),
        )


def _matrix(rows: int, cols: int, is_scattered: bool) -> sparse.csr_array:
    nnz = rows * _ROW_LENGTH
    if is_scattered:
        columns = np.random.default_rng(0).integers(cols, size=nnz, dtype=np.int32)
    else:
        columns = np.arange(nnz, dtype=np.int32) // _ROW_LENGTH
    starts = np.arange(0, nnz + 1, _ROW_LENGTH, dtype=np.int32)
    return sparse.csr_array((np.ones(nnz), columns, starts), shape=(rows, cols))


def _per_nonzero(rows: int, cols: int, *, is_scattered: bool) -> float:
    A, x = _matrix(rows, cols, is_scattered), np.ones(cols)
    return float(_seconds(lambda: A @ x) / A.nnz)


def _per_vector_entry(length: int) -> float:
    x, y = np.ones(length), np.ones(length)
    return _seconds(lambda: np.add(y, 0.5 * x, out=y)) / length


def _per_line_read() -> float:
    A, text = _matrix(_READ_ROWS, _READ_ROWS, is_scattered=True), io.BytesIO()
    A.data = np.random.default_rng(0).standard_normal(A.nnz)
    mmwrite(text, A)
    packed = gzip.compress(text.getvalue(), compresslevel=1)
    seconds = _seconds(lambda: sparse.csr_array(mmread(io.BytesIO(gzip.decompress(packed)))))
    return float(seconds / A.nnz)


def _seconds(work: Callable[[], object]) -> float:
    """The quickest of several calls; or their mean CPU time, if a busy machine slowed them all."""
    times: list[float] = []
    cpu_began = time.process_time()
    while len(times) < 3 or sum(times) < 0.02:
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(min(times), (time.process_time() - cpu_began) / len(times) or math.inf)
