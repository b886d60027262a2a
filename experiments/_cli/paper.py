"""The command `paper`."""

from pathlib import Path
from typing import Any

import click

from .options import (
    NamedPath,
    dry_run_option,
    force_option,
    jobs_option,
    retime_option,
    retry_option,
)
from .report import show_paper


@click.command()
@click.option(
    "--out",
    type=NamedPath(),
    metavar="DIR",
    help="The folder for everything.  [default: results, or results/quick]",
)
@click.option(
    "--only",
    multiple=True,
    metavar="NAME",
    help="Run only this experiment; the page still shows all that are stored. May be repeated.",
)
@click.option("--quick", is_flag=True, help="Run only the smallest problems, as a trial.")
@click.option(
    "--all",
    "takes_all",
    is_flag=True,
    help="Take every matrix of the collection, not the reference set: tens of gigabytes, and days.",
)
@jobs_option
@click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    help="Override a key of every config, as in full=true. May be repeated.",
)
@dry_run_option
@force_option
@retry_option
@retime_option
def paper(
    out: Path | None,
    only: tuple[str, ...],
    quick: bool,
    takes_all: bool,
    jobs: int | None,
    settings: tuple[str, ...],
    dry_run: bool,
    **again: Any,
) -> None:
    """Run or resume all the paper's experiments, and judge its claims."""
    from .._paper.run import describe_paper, load_paper, run_paper
    from .._run.scope import Scope

    out = out or Path("results/quick" if quick else "results")
    chosen, scope = load_paper(only, settings, quick=quick, takes_all=takes_all), Scope(**again)
    if dry_run:
        click.echo("\n".join(describe_paper(chosen, out, scope, jobs or 1)))
        return
    show_paper(out, run_paper(chosen, out, scope, quick=quick, jobs=jobs or 1))
