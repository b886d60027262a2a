"""The command `report`, and how each kind of folder is written and shown."""

from collections.abc import Sequence
from pathlib import Path

import click

from ..._common.errors import InputError
from .._store.records import DRAWING, MANIFEST, PAPER, record_in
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
        raise click.ClickException("\n".join(failures))


def _show(folder: Path, settings: Sequence[str]) -> None:
    record = record_in(folder)
    if settings and record != MANIFEST:
        raise InputError(f"{folder} has no config, so there is nothing to --set")
    if record == PAPER:
        show_paper(folder)
    elif record == DRAWING:
        show_drawing(folder)
    else:
        show_run(folder, draw_run(folder, settings))


def draw_run(folder: Path, settings: Sequence[str] = ()) -> str:
    from .._report.progress import showing_progress
    from .._report.writer import write_report

    with showing_progress():
        return write_report(folder, settings)


def show_run(folder: Path, report_text: str) -> None:
    rows, page = f"Rows:   {folder / 'runs.csv'}", folder / "index.html"
    if report_text:
        click.echo(f"{report_text.rstrip()}\n\n{rows}\nReport: {page}")
    else:
        stale = f"\nReport: {page} is of earlier rows; `tribench report` writes it again"
        click.echo(rows + stale * page.exists())


def show_paper(folder: Path, failed: Sequence[str] = ()) -> None:
    from .._paper.page import write_paper
    from .._report.progress import showing_progress

    with showing_progress():
        text, unreadable = write_paper(folder)
    click.echo(text)
    if broken := dict.fromkeys([*failed, *unreadable]):
        raise click.ClickException(f"{', '.join(broken)} failed; the rest is in the report")


def show_drawing(folder: Path) -> None:
    from .._paper.drawings.stored import load_drawing
    from .._report.writer import write

    click.echo(write(load_drawing(folder), folder))
    click.echo(f"\nFigures: {folder / 'figures'}\nReport:  {folder / 'index.html'}")
