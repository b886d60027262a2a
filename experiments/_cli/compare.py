"""The command `compare`."""

import sys
from pathlib import Path

import click

from .options import NamedPath


@click.command()
@click.argument("first", metavar="A", type=NamedPath())
@click.argument("second", metavar="B", type=NamedPath())
def compare(first: Path, second: Path) -> None:
    """Show where two runs, or two folders of `paper`, differ.

    The exit status is 1 if they differ by more than another machine's rounding explains.
    """
    from .._compare import compare_folders

    text, agree = compare_folders(first, second)
    click.echo(text)
    sys.exit(0 if agree else 1)
