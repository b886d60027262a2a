"""The command `merge`."""

import sys
from pathlib import Path

import click

from .._api import functions
from .options import NamedPath, no_report_option
from .report import show


@click.command()
@click.argument("folders", metavar="DIR...", nargs=-1, required=True, type=NamedPath())
@click.option("--out", type=NamedPath(), metavar="DIR", required=True, help="The merged folder.")
@no_report_option
def merge(folders: tuple[Path, ...], out: Path, no_report: bool) -> None:
    """Join shards, runs from other machines, or further solvers into one run folder.

    Of several rows for one case, the first with a result is kept. The exit status is 1 if rows
    conflict; the folder is written all the same.
    """
    results = functions.merge(folders, out=out, no_report=no_report)
    show(results, no_report=no_report)
    sys.exit(1 if results.conflicts else 0)
