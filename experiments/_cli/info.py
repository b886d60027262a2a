"""`tribench info`: the size, norm and symmetry of a matrix."""

from typing import Any

import click

from .facts import print_facts
from .options import json_option
from .system_inputs import load_system


@click.command()
@click.argument("matrix", metavar="FILE|Group/Name")
@json_option
def info(matrix: str, as_json: bool) -> None:
    """Describe a matrix in a file or in a collection."""
    import numpy as np
    from scipy import linalg, sparse

    system = load_system(matrix)
    A = system.matrix
    values = A.data if sparse.issparse(A) else A.ravel()
    facts = {
        "rows": A.shape[0],
        "cols": A.shape[1],
        "nnz": int(np.count_nonzero(values)),
        "frobenius_norm": float(linalg.norm(values, check_finite=False)),
        "symmetry": _symmetry(A),
        "field": "complex" if A.dtype.kind == "c" else "real",
        "has_b": system.b is not None,
        "has_bounds": system.lower is not None or system.upper is not None,
    }
    print_facts(facts, as_json=as_json)


def _symmetry(A: Any) -> str:
    """Found from the entries, exactly, whatever the file declares."""

    def equals(B: Any) -> bool:
        return not (A != B).sum()

    if A.shape[0] != A.shape[1]:
        return "general"
    if equals(A.T):
        return "symmetric"
    if A.dtype.kind == "c" and equals(A.T.conj()):
        return "hermitian"
    return "skew-symmetric" if equals(-A.T) else "general"
