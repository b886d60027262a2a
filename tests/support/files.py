"""Files that other programs wrote, and matrices in a form to compare."""

import resource
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from scipy import sparse

WRITTEN = Path(__file__).parents[1] / "datasets" / "written"


def dense(matrix):
    return matrix.toarray() if sparse.issparse(matrix) else np.asarray(matrix)


@contextmanager
def full_disk():
    """No file can grow past 100 bytes."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
