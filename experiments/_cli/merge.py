"""The command `merge`."""

import sys
from pathlib import Path

import click

from .options import NamedPath, no_report_option
from .report import draw_run, show_run


@click.command()
@click.argument("folders", metavar="DIR...", nargs=-1, required=True, type=NamedPath())
@click.option("--out", type=NamedPath(), metavar="DIR", required=True, help="The merged folder.")
@no_report_option
def merge(folders: tuple[Path, ...], out: Path, no_report: bool) -> None:
    """Join shards, runs from other machines, or further solvers into one run folder.

    Of several rows for one case, the first with a result is kept. The exit status is 1 if rows
    conflict; the folder is written all the same.
    """
    from .._merge.folders import merge_folders
    from .._report.formats.layout import printable

    merged = merge_folders(folders, out, None if no_report else draw_run)
    show_run(out, merged.report)
    click.echo("\n".join(map(printable, merged.notices)), err=True)
    sys.exit(1 if merged.conflicts else 0)
