"""Random sparse matrices of any shape."""

import numpy as np
from scipy import sparse

_DEFAULT_NONZEROS_PER_COLUMN = 5


def random_sparse(
    n: int,
    *,
    rows: int | None = None,
    nnz: int | None = None,
    width: int | None = None,
    seed: int = 0,
) -> sparse.csr_array:
    """`nnz` standard normal entries in distinct random places; square unless `rows` is given.

    With a `width`, each row keeps to that many adjacent columns, along the diagonal.
    """
    m, width = n if rows is None else rows, min(width or n, n)
    if nnz is None:
        nnz = min(_DEFAULT_NONZEROS_PER_COLUMN * n, m * width)
    rng = np.random.default_rng(seed)
    places = rng.choice(m * width, nnz, replace=False, shuffle=False)
    places.sort()
    index = sparse.get_index_dtype(maxval=max(m, n, nnz))
    starts = np.searchsorted(places, np.arange(m + 1) * width).astype(index)
    columns = np.remainder(places, width, out=places).astype(index)
    del places
    if width < n:
        first_columns = np.arange(m) * (n - width) // max(m - 1, 1)
        columns += np.repeat(first_columns.astype(index), np.diff(starts))
    return sparse.csr_array((rng.standard_normal(nnz), columns, starts), shape=(m, n))
