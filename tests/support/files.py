"""Files that other programs wrote, and matrices in a form to compare."""

from pathlib import Path

import numpy as np
from scipy import sparse

WRITTEN = Path(__file__).parents[1] / "datasets" / "written"


def dense(matrix):
    return matrix.toarray() if sparse.issparse(matrix) else np.asarray(matrix)
