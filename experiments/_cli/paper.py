"""The command `paper`."""

from pathlib import Path

import click

from .options import NamedPath, force_option, jobs_option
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
@jobs_option
@click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    help="Override a key of every config, as in full=true. May be repeated.",
)
@force_option
def paper(
    out: Path | None,
    only: tuple[str, ...],
    quick: bool,
    jobs: int | None,
    settings: tuple[str, ...],
    force: bool,
) -> None:
    """Run or resume all the paper's experiments, and judge its claims."""
    from .._paper.run import run_paper

    def say(line: str) -> None:
        click.echo(line, err=True)

    out = out or Path("results/quick" if quick else "results")
    failed = run_paper(
        out, only=only, settings=settings, quick=quick, jobs=jobs or 1, force=force, say=say
    )
    say("Drawing the tables and figures")
    show_paper(out, failed)
