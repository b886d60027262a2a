"""Saving and describing the results of `solve` and `feasible`, one for each column of b."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..._common.errors import InputError
from .._store.statuses import ALL
from .system_inputs import file_of

if TYPE_CHECKING:
    from ...solvers import Result


def columns_of(b: Any) -> list[Any]:
    return [b] if b.ndim == 1 else [column.copy() for column in b.T]


def check_outputs(outputs: list[Path | None], inputs: list[str | None]) -> None:
    """Before the solve, so that neither its result nor an input is lost."""
    from ...datasets._writing import writer_for

    taken = [os.path.realpath(file_of(name)) for name in inputs if name]
    for path in filter(None, outputs):
        if os.path.realpath(path) in taken:
            raise InputError(f"{path} is already an input or an output; choose another name")
        with suppress(FileNotFoundError):
            path.stat()  # raises for a name that is too long, or a loop of links
        if not (
            path.parent.is_dir() and os.access(path if path.exists() else path.parent, os.W_OK)
        ):
            raise InputError(f"cannot write {path}: its folder is missing or read-only")
        writer_for(path)  # raises for a format that is not written
        taken.append(os.path.realpath(path))


def save(results: Sequence[Result], out: Path | None, certificate: Path | None) -> None:
    """Among several, a right-hand side without a certificate has a y of zeros."""
    import numpy as np

    from ...datasets._writing import write_columns

    def joined(columns: list[Any]) -> Any:
        return columns[0] if len(columns) == 1 else np.column_stack(columns)

    if out:
        write_columns(out, joined([one.x for one in results]))
    if certificate and (proof := next(filter(None, (one.certificate for one in results)), None)):
        ys = [one.certificate.y if one.certificate else np.zeros_like(proof.y) for one in results]
        write_columns(certificate, joined(ys), "y")
    elif certificate:
        click.echo(f"There is no certificate, so {certificate} was not written.", err=True)


def describe(
    results: Sequence[Result],
    A: Any,
    b: Any,
    origin: str,
    bounds: Mapping[str, Any],
    known: Any = None,
) -> dict[str, Any]:
    """The status and residuals are the worst, and the counts are totals. `known` is an exact x."""
    import numpy as np

    def total(name: str) -> Any:
        counts = [getattr(one, name) for one in results]
        return None if any(count is None for count in counts) else np.sum(counts).item()

    worst = max(results, key=lambda one: (ALL.index(one.status), bool(one.message)))
    setup = {
        "applications": total("applications"),
        "setup_seconds": round(total("setup_seconds") or 0.0, 6),
    }
    each = [
        {"status": one.status.value, "residual": one.residual, **_proof(one, A, column, bounds)}
        for one, column in zip(results, columns_of(b), strict=True)
    ]
    return {
        "status": worst.status.value,
        "message": worst.message,
        "residual": max(one.residual for one in results),
        "normal_residual": float(np.max([one.normal_residual for one in results])),
        **_error(worst, known),
        "iterations": total("iterations"),
        "products": total("products"),
        **(setup if any(setup.values()) else {}),
        "route": "; ".join(dict.fromkeys(one.route for one in results if one.route)),
        "rows": A.shape[0],
        "cols": A.shape[1],
        "rhs": origin,
        "certificate": each[0]["certificate"] if len(each) == 1 else None,
        **({"columns": each} if len(each) > 1 else {}),
    }


def _error(result: Result, known: Any) -> dict[str, float]:
    from scipy import linalg

    if known is None or not len(known):
        return {}
    return {"error": float(linalg.norm(result.x - known) / linalg.norm(known))}


def _proof(result: Result, A: Any, b: Any, bounds: Mapping[str, Any]) -> dict[str, Any]:
    proof = result.certificate
    return {
        "certificate": proof
        and {"kind": proof.kind, "radius": proof.radius, "valid": bool(proof.check(A, b, **bounds))}
    }
