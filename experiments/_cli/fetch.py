"""`tribench fetch`: fill the cache, so that later runs need no network."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from .._paper.catalogue import DRAWINGS

if TYPE_CHECKING:
    from ...datasets._collections import Entry


@click.command()
@click.argument("names", nargs=-1, required=True, metavar="Group/Name ... | FILE.yaml")
@click.option("--dry-run", is_flag=True, help="List the matrices and estimate the download.")
def fetch(names: tuple[str, ...], dry_run: bool) -> None:
    """Download matrices into the cache, and print where they are.

    Give names, patterns such as 'LPnetlib/lpi_*', configs or shipped experiments. The exit
    status is 1 if any matrix is unavailable.
    """
    from ...datasets import UnavailableError
    from ...datasets._collections import is_cached

    entries = list(dict.fromkeys(entry for name in names for entry in _entries(name)))
    if dry_run:
        for entry in entries:
            click.echo(entry.id)
        missing = [entry.download_bytes for entry in entries if not is_cached(entry)]
        click.echo(f"{len(missing)} to download, about {sum(missing) / 1e6:,.1f} MB", err=True)
        return
    unavailable = 0
    for entry in entries:
        try:
            click.echo(f"{entry.id}  {_download(entry)}")
        except UnavailableError as error:
            unavailable += 1
            click.echo(f"{entry.id}  unavailable: {error}", err=True)
    fetched = len(entries) - unavailable
    click.echo(f"{len(entries)} selected, {fetched} fetched, {unavailable} unavailable", err=True)
    if unavailable:
        raise click.exceptions.Exit(1)


def _entries(name: str) -> list[Entry]:
    from ...datasets._collections import select_named
    from .._config.load import load_experiment
    from .._config.shipped import shipped_configs
    from .._run.matrices import collection_entries

    if name in DRAWINGS:
        return []
    if Path(name).suffix.lower() not in (".yaml", ".yml") and name not in shipped_configs():
        return select_named(name)
    return collection_entries(load_experiment(name))


def _download(entry: Entry) -> Path:
    from tqdm import tqdm

    from ...datasets import UnavailableError, _collections

    with tqdm(
        desc=entry.id, unit="B", unit_scale=True, leave=False, delay=0.5, miniters=0, disable=None
    ) as bar:

        def show(done: int, total: int | None) -> None:
            if bar.disable:
                return
            if done < bar.n:  # another pass over the file
                is_whole = bar.n == bar.total
                bar.set_description_str(f"{entry.id}, checking" if is_whole else entry.id, False)
                bar.n = bar.last_print_n = 0
            bar.total = total
            bar.update(done - bar.n)

        was_cached = _collections.is_cached(entry)  # and so asks nothing of the network
        path = _collections.fetch(entry, show)
        try:
            if not was_cached:
                _collections.fetch_b(entry, show)
        except UnavailableError as error:
            click.echo(f"{entry.id}  has been fetched without its b: {error}", err=True)
        return path
