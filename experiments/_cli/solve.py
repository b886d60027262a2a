"""`tribench solve`: one system from the user's files or a collection, by any method."""

from pathlib import Path
from typing import Any

import click

from ..._common.errors import InputError
from .._store.statuses import ANSWERS
from .answers import check_outputs, describe, save
from .compiling import announce_compiling
from .facts import print_facts
from .system_inputs import check_numbers, given_rhs, load_system
from .system_options import system_parameters


@click.command()
@system_parameters
@click.option(
    "--method",
    "method_name",
    default="solve",
    show_default=True,
    metavar="NAME",
    help="A built-in solver, such as cta, gmres or superlu, or your own as mine.py:function.",
)
@click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="OPTION=VALUE",
    help="Set an option of the method, as in restart=20. May be repeated.",
)
@click.option(
    "--min-norm", is_flag=True, default=None, help="Find the solution of least norm, with a proof."
)
@click.option(
    "--rhs",
    type=click.Choice(["row-sum", "provided"]),
    help="Without b: the row sums of A (the default), or the b in A's own file.",
)
def solve(
    matrix: str,
    rhs_file: str | None,
    out: Path | None,
    certificate: Path | None,
    as_json: bool,
    method_name: str,
    settings: tuple[str, ...],
    rhs: str | None,
    **flags: Any,
) -> None:
    """Solve Ax = b, in the least-squares sense if it has no solution.

    A is a file, or Group/Name in a collection. FILE:NAME picks a variable or a sheet, and
    FILE:symmetric mirrors a stored triangle. Every column of b is solved for. The exit status is 1
    if the solver stops short of an answer.
    """
    from ...generators._right_hand_sides import known_solution, right_hand_side
    from .method import choose_method

    if rhs and rhs_file:
        raise InputError("give either a file for b or --rhs, not both")
    check_outputs([out, certificate], [matrix, rhs_file])
    given = {name: value for name, value in flags.items() if value is not None}
    method = choose_method(method_name, settings, given)
    system = load_system(matrix, needs_b=rhs == "provided")
    A = system.matrix
    known = None
    if rhs_file or rhs == "provided":
        b, origin = given_rhs(matrix, rhs_file, system)
    else:
        b, origin = right_hand_side(A, "row-sum"), "row-sum"
        if A.shape[0] >= A.shape[1]:  # or else there are other solutions
            known = known_solution(A.shape[1], origin)
        hint = "" if system.b is None else "; --rhs provided takes the b in the file"
        click.echo(f"No b was given, so b is the row sums of A{hint}.", err=as_json)
    check_numbers(matrix, A, origin, b)
    announce_compiling()
    results = method.solve(A, b)
    save(results, out, certificate)
    print_facts(describe(results, A, b, origin, method.bounds, known), as_json=as_json)
    if any(result.status not in ANSWERS for result in results):
        raise click.exceptions.Exit(1)
