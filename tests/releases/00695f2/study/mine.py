import numpy as np


def dense(A, b, complex: bool):
    assert complex
    assert A.dtype == b.dtype == np.float64
    return np.linalg.lstsq(A.toarray(), b)[0]


def broken(A, b):
    raise ValueError("no")
