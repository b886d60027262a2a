"""The command `status`."""

import json
import re
from pathlib import Path

import click

from ..._common.errors import InputError
from .._store.records import MANIFEST, record_in
from .options import NamedPath, json_option


@click.command()
@click.argument("folders", metavar="DIR", nargs=-1, required=True, type=NamedPath())
@json_option
def status(folders: tuple[Path, ...], as_json: bool) -> None:
    """Show a run's progress, its failures and the time left. Safe beside a live run.

    DIR is the folder of one run or of `paper`, or a folder of runs such as shards. There may be
    several.
    """
    from .._status import read_status

    runs = [run for folder in folders for run in _runs_in(folder)]
    if len(runs) == 1 and runs[0] in folders:
        data, text = read_status(runs[0])
        click.echo(data.model_dump_json(indent=1) if as_json else text)
        return
    statuses, failures = [], []
    for run in runs:
        try:
            statuses.append(read_status(run))
        except InputError as error:  # must not hide the other runs
            failures.append(str(error))
    if as_json:
        click.echo(json.dumps({"runs": [data.model_dump() for data, _ in statuses]}, indent=1))
    else:
        click.echo("\n\n".join(text for _, text in statuses))
    if failures:
        raise click.ClickException("\n".join(failures))


def _runs_in(folder: Path) -> list[Path]:
    if record_in(folder) == MANIFEST or not folder.is_dir():
        return [folder]
    inner = (one for one in folder.iterdir() if record_in(one) == MANIFEST)
    return sorted(inner, key=_naturally) or [folder]


def _naturally(folder: Path) -> str:
    """So that shard 10 follows shard 9."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(9), folder.name)
