"""The command `paper`, and what `run` and `report` do with its folders."""

from collections.abc import Sequence
from pathlib import Path

import click


@click.command()
@click.option(
    "--out",
    type=click.Path(path_type=Path),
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
    "--jobs",
    type=click.IntRange(1, 1024),
    default=1,
    metavar="N",
    help="Run N cases at once, which disturbs their timing.  [default: 1]",
)
@click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    help="Override a key of every config, as in full=true. May be repeated.",
)
@click.option("--force", is_flag=True, help="Run finished cases again.")
def paper(
    out: Path | None,
    only: tuple[str, ...],
    quick: bool,
    jobs: int,
    settings: tuple[str, ...],
    force: bool,
) -> None:
    """Run or resume all the paper's experiments, and judge its claims."""
    from .._paper.run import run_paper

    def say(line: str) -> None:
        click.echo(line, err=True)

    out = out or Path("results/quick" if quick else "results")
    failed = run_paper(
        out, only=only, settings=settings, quick=quick, jobs=jobs, force=force, say=say
    )
    say("Drawing the tables and figures")
    show_paper(out, failed)


def show_paper(folder: Path, failed: Sequence[str] = ()) -> None:
    from .._paper.page import write_paper

    text, unreadable = write_paper(folder)
    click.echo(text)
    if broken := dict.fromkeys([*failed, *unreadable]):
        raise click.ClickException(f"{', '.join(broken)} failed; the rest is in the report")


def draw(name: str, out: Path, settings: Sequence[str], dry_run: bool) -> None:
    from .._paper.drawings import run_drawing

    if settings:
        raise click.UsageError(f"{name} has no config, so there is nothing to --set")
    if dry_run:
        click.echo(f"{name}: small systems in the plane, solved in seconds\nDownload: nothing")
        return
    run_drawing(name, out)
    show_drawing(out)


def show_drawing(folder: Path) -> None:
    from .._paper.drawings import load_drawing
    from .._report.writer import write

    click.echo(write(load_drawing(folder), folder))
    click.echo(f"\nFigures: {folder / 'figures'}\nReport:  {folder / 'index.html'}")
