"""The command `report`, and how each kind of folder is written and shown."""

from collections.abc import Sequence
from pathlib import Path

import click

from ..._common.errors import InputError
from .._api.functions import load
from .._api.results import Results
from .._store.records import MANIFEST, PAPER, record_in
from .options import NamedPath


@click.command()
@click.argument("folder", metavar="DIR", type=NamedPath())
@click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    help="Override a key under `report`, as in report.figures.width=3.3. May be repeated.",
)
def report(folder: Path, settings: tuple[str, ...]) -> None:
    """Make tables, figures and index.html again, from stored rows.

    DIR is the folder of one run or of `paper`, or a folder of such folders.
    """
    if record_in(folder):
        _show(folder, settings)
        return
    runs = sorted(filter(record_in, folder.iterdir())) if folder.is_dir() else []
    if not runs:
        raise InputError(f"{folder} is not a run folder, and holds none: there is no {MANIFEST}")
    failures = []
    for run in runs:
        try:
            _show(run, settings)
        except (InputError, click.ClickException) as error:  # must not cost the other folders
            failures.append(str(error))
        click.echo()
    if failures:
        raise click.ClickException("\n".join(dict.fromkeys(failures)))


def _show(folder: Path, settings: Sequence[str]) -> None:
    if record_in(folder) != PAPER:
        results = load(folder, set=settings)
        results.write_report()
        show(results)
    else:
        show_paper(folder, settings=settings)


def show(results: Results, *, no_report: bool = False) -> None:
    """The tables, if they were written, and where the files are."""
    folder, page = results.folder, results.folder / "index.html"
    if not no_report:
        click.echo(f"{results}\n")
    if record_in(folder) == MANIFEST:
        click.echo(f"Rows:   {folder / 'runs.csv'}")
    elif not no_report:
        click.echo(f"Figures: {folder / 'figures'}")
    if not no_report:
        click.echo(f"Report: {page}")
    elif page.exists():
        click.echo(f"Report: {page} may be of earlier rows; `tribench report` writes it again")


def show_paper(folder: Path, failed: Sequence[str] = (), settings: Sequence[str] = ()) -> None:
    from .._paper.page import write_paper
    from .._report.progress import showing_progress

    with showing_progress():
        text, unreadable = write_paper(folder, settings)
    click.echo(text)
    if broken := dict.fromkeys([*failed, *unreadable]):
        raise click.ClickException(f"{', '.join(broken)} failed; the rest is in the report")
