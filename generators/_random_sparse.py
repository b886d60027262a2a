"""Random sparse matrices of any shape."""

import numpy as np
from scipy import sparse

_DEFAULT_NONZEROS_PER_COLUMN = 5


def random_sparse(
    n: int, *, rows: int | None = None, nnz: int | None = None, seed: int = 0
) -> sparse.csr_array:
    """`nnz` standard normal entries in distinct random places; square unless `rows` is given."""
    m = n if rows is None else rows
    if nnz is None:
        nnz = min(_DEFAULT_NONZEROS_PER_COLUMN, m) * n
    rng = np.random.default_rng(seed)
    places = np.sort(rng.choice(m * n, nnz, replace=False, shuffle=False))
    index = sparse.get_index_dtype(maxval=max(m, n, nnz))
    starts = np.searchsorted(places, np.arange(m + 1) * n).astype(index)
    return sparse.csr_array(
        (rng.standard_normal(nnz), (places % n).astype(index), starts), shape=(m, n)
    )
