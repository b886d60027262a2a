"""`tribench feasible`: whether a system has a solution within bounds."""

from pathlib import Path
from typing import Any

import click

from ..._common.errors import InputError
from .answers import check_outputs, columns_of, describe, save
from .compiling import announce_compiling
from .facts import print_facts
from .system_inputs import check_numbers, given_bounds, given_rhs, load_system
from .system_options import system_parameters


@click.command()
@system_parameters
@click.option("--lower", metavar="NUMBER|FILE", help="[default: the bounds in A's file, or 0]")
@click.option("--upper", metavar="NUMBER|FILE", help="[default: the bounds in A's file, or inf]")
def feasible(
    matrix: str,
    rhs_file: str | None,
    out: Path | None,
    certificate: Path | None,
    as_json: bool,
    lower: str | None,
    upper: str | None,
    **options: Any,
) -> None:
    """Find x with Ax = b and lower <= x <= upper, or prove that there is none.

    A is a file, or Group/Name in a collection. Without a file for b, it comes from A's own. The
    exit status is 0 for either answer, and 1 if the question stays open.
    """
    from ... import solvers

    check_outputs([out, certificate], [matrix, rhs_file, lower, upper])
    system = load_system(matrix, needs_b=rhs_file is None)
    A = system.matrix
    b, origin = given_rhs(matrix, rhs_file, system)
    check_numbers(matrix, A, origin, b)
    if "c" in (A.dtype.kind, b.dtype.kind):
        raise InputError("feasible needs a real A and b, since complex numbers have no order")
    bounds = given_bounds(lower, upper, system)
    announce_compiling()
    results = [solvers.feasible(A, column, **bounds, **options) for column in columns_of(b)]
    save(results, out, certificate)
    print_facts(describe(results, A, b, origin, bounds), as_json=as_json)
    if {one.status for one in results} - {solvers.Status.SOLVED, solvers.Status.INFEASIBLE}:
        raise click.exceptions.Exit(1)
