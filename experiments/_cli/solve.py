"""`tribench solve` and `tribench feasible`: our solvers on the user's own files."""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..._common.errors import InputError
from .._store.statuses import ANSWERS
from .compiling import announce_compiling
from .facts import print_facts
from .options import NamedPath, NonNegative, json_option

if TYPE_CHECKING:
    from ...solvers import Result

_INPUT = NamedPath(exists=True)
_OUTPUT = NamedPath(dir_okay=False, writable=True)


def _shared_parameters(command: Callable[..., None]) -> Callable[..., None]:
    parameters = [
        click.argument("matrix", metavar="A.mtx", type=_INPUT),
        click.argument("rhs_file", metavar="[b.mtx]", type=_INPUT, required=False),
        click.option(
            "--rtol",
            type=NonNegative(),
            default=1e-10,
            show_default=True,
            help="Relative residual.",
        ),
        click.option(
            "--max-products",
            type=NonNegative(is_whole=True),
            metavar="COUNT",
            help="Most products with A or its transpose.  [default: 1e6, unless time is limited]",
        ),
        click.option(
            "--time-limit",
            type=NonNegative(may_be_infinite=True),
            metavar="SECONDS",
            help="Most time to spend.",
        ),
        click.option("--out", type=_OUTPUT, help="Write x here, as .mtx or .npy."),
        click.option("--certificate", type=_OUTPUT, help="Write the certificate's y here."),
        json_option,
    ]
    for parameter in reversed(parameters):
        command = parameter(command)
    return command


@click.command()
@_shared_parameters
@click.option("--min-norm", is_flag=True, help="Find the solution of least norm, with a proof.")
@click.option(
    "--rhs",
    type=click.Choice(["row-sum", "provided"]),
    help="Without b.mtx: the row sums of A (the default), or the b in A's own file.",
)
def solve(
    matrix: Path,
    rhs_file: Path | None,
    out: Path | None,
    certificate: Path | None,
    as_json: bool,
    min_norm: bool,
    rhs: str | None,
    **options: Any,
) -> None:
    """Solve Ax = b, in the least-squares sense if it has no solution.

    The exit status is 1 if the solver stops short of an answer.
    """
    from ... import solvers
    from ...datasets import read_system
    from ...generators._right_hand_sides import known_solution, right_hand_side

    if rhs and rhs_file:
        raise InputError("give either b.mtx or --rhs, not both")
    _check_outputs([out, certificate], [matrix, rhs_file])
    system = read_system(matrix)
    A = system.matrix
    known = None
    if rhs_file or rhs == "provided":
        b, origin = _given_rhs(matrix, rhs_file, system)
    else:
        b, origin = right_hand_side(A, "row-sum"), "row-sum"
        if A.shape[0] >= A.shape[1]:  # or else there are other solutions
            known = known_solution(A.shape[1], origin)
        hint = "" if system.b is None else "; --rhs provided takes the b in the file"
        click.echo(f"No b was given, so b is the row sums of A{hint}.", err=as_json)
    _check_numbers(matrix, A, origin, b)
    announce_compiling()
    result = solvers.solve(A, b, min_norm=min_norm, **options)
    _save(result, out, certificate)
    _report(result, A, b, origin, {}, as_json=as_json, known=known)
    if result.status not in ANSWERS:
        raise click.exceptions.Exit(1)


@click.command()
@_shared_parameters
@click.option("--lower", metavar="NUMBER|FILE", help="[default: the bounds in A's file, or 0]")
@click.option("--upper", metavar="NUMBER|FILE", help="[default: the bounds in A's file, or inf]")
def feasible(
    matrix: Path,
    rhs_file: Path | None,
    out: Path | None,
    certificate: Path | None,
    as_json: bool,
    lower: str | None,
    upper: str | None,
    **options: Any,
) -> None:
    """Find x with Ax = b and lower <= x <= upper, or prove that there is none.

    Without b.mtx, b comes from A's own file. The exit status is 0 for either answer, and 1 if
    the question stays open.
    """
    from ... import solvers
    from ...datasets import read_system

    _check_outputs([out, certificate], [matrix, rhs_file, lower, upper])
    system = read_system(matrix)
    A = system.matrix
    b, origin = _given_rhs(matrix, rhs_file, system)
    _check_numbers(matrix, A, origin, b)
    if "c" in (A.dtype.kind, b.dtype.kind):
        raise InputError("feasible needs a real A and b, since complex numbers have no order")
    bounds = {
        "lower": _bound("--lower", lower, system.lower, 0.0, A.shape[1]),
        "upper": _bound("--upper", upper, system.upper, math.inf, A.shape[1]),
    }
    _check_bounds(**bounds)
    announce_compiling()
    result = solvers.feasible(A, b, **bounds, **options)
    _save(result, out, certificate)
    _report(result, A, b, origin, bounds, as_json=as_json)
    if result.status not in (solvers.Status.SOLVED, solvers.Status.INFEASIBLE):
        raise click.exceptions.Exit(1)


def _given_rhs(matrix: Path, rhs_file: Path | None, system: Any) -> tuple[Any, str]:
    from ...datasets import read_vector

    if rhs_file is None:
        if system.b is None:
            raise InputError(f"{matrix} holds no right-hand side; name a file for b after it")
        return system.b, "provided"
    b, rows = read_vector(rhs_file), system.matrix.shape[0]
    if len(b) != rows:
        raise InputError(f"b in {rhs_file} has {len(b)} entries, but A in {matrix} has {rows} rows")
    return b, str(rhs_file)


def _bound(option: str, given: str | None, provided: Any, default: float, columns: int) -> Any:
    import numpy as np

    from ...datasets import read_vector
    from ...datasets._system import as_bounds

    if given is None:
        return np.full(columns, default) if provided is None else provided
    try:
        values = np.full(columns, float(given))
    except ValueError:
        if not Path(given).is_file():
            raise InputError(f"{option}: {given!r} is neither a number nor a file") from None
        values = read_vector(given)
    try:
        return as_bounds(values, columns)
    except InputError as error:
        raise InputError(f"{option} {given}: {error}") from None


def _check_numbers(matrix: Path, A: Any, origin: str, b: Any) -> None:
    import numpy as np
    from scipy import sparse

    if not np.isfinite(A.data if sparse.issparse(A) else A).all():
        raise InputError(f"A in {matrix} contains NaN or inf")
    if not np.isfinite(b).all():
        raise InputError(f"b ({origin}) contains NaN or inf")


def _check_bounds(lower: Any, upper: Any) -> None:
    for fault, holds in (
        ("lower is NaN or +inf", ~(lower < math.inf)),
        ("upper is NaN or -inf", ~(upper > -math.inf)),
        ("lower exceeds upper", lower > upper),
    ):
        if holds.any():
            raise InputError(f"{fault} at index {holds.argmax()}")


def _check_outputs(outputs: list[Path | None], inputs: list[Path | str | None]) -> None:
    """Before the solve, so that neither its result nor an input is lost."""
    taken = [os.path.realpath(path) for path in inputs if path]
    for path in filter(None, outputs):
        if os.path.realpath(path) in taken:
            raise InputError(f"{path} is already an input or an output; choose another name")
        with suppress(FileNotFoundError):
            path.stat()  # raises for a name that is too long, or a loop of links
        if not (
            path.parent.is_dir() and os.access(path if path.exists() else path.parent, os.W_OK)
        ):
            raise InputError(f"cannot write {path}: its folder is missing or read-only")
        taken.append(os.path.realpath(path))


def _save(result: Result, out: Path | None, certificate: Path | None) -> None:
    from ...datasets import write_vector

    if out:
        write_vector(out, result.x)
    if certificate and result.certificate:
        write_vector(certificate, result.certificate.y)
    elif certificate:
        click.echo(f"There is no certificate, so {certificate} was not written.", err=True)


def _error(result: Result, known: Any) -> dict[str, float]:
    from scipy import linalg

    if known is None or not len(known):
        return {}
    return {"error": float(linalg.norm(result.x - known) / linalg.norm(known))}


def _report(
    result: Result,
    A: Any,
    b: Any,
    origin: str,
    bounds: dict[str, Any],
    *,
    as_json: bool,
    known: Any = None,
) -> None:
    proof = result.certificate
    setup = {"applications": result.applications, "setup_seconds": round(result.setup_seconds, 6)}
    facts = {
        "status": result.status.value,
        "message": result.message,
        "residual": result.residual,
        "normal_residual": result.normal_residual,
        **_error(result, known),
        "iterations": result.iterations,
        "products": result.products,
        **(setup if any(setup.values()) else {}),
        "route": result.route,
        "rows": A.shape[0],
        "cols": A.shape[1],
        "rhs": origin,
        "certificate": proof
        and {
            "kind": proof.kind,
            "radius": proof.radius,
            "valid": bool(proof.check(A, b, **bounds)),
        },
    }
    print_facts(facts, as_json=as_json)
