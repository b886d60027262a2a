"""The command `status`."""

import json
import re
from pathlib import Path

import click

from .._store.records import DRAWING, MANIFEST, record_in
from .options import NamedPath, json_option


@click.command()
@click.argument("folder", metavar="DIR", type=NamedPath())
@json_option
def status(folder: Path, as_json: bool) -> None:
    """Show a run's progress, its failures and the time left. Safe beside a live run.

    DIR is the folder of one run or of `paper`, or a folder of runs such as shards.
    """
    from .._status import read_status

    is_one_run = record_in(folder) in (MANIFEST, DRAWING) or not folder.is_dir()
    inner = [] if is_one_run else [one for one in folder.iterdir() if record_in(one) == MANIFEST]
    statuses = [read_status(one) for one in sorted(inner, key=_naturally) or [folder]]
    if as_json:
        runs = [data.model_dump() for data, _ in statuses]
        totals = {count: sum(run[count] for run in runs) for count in ("planned", "done")}
        click.echo(json.dumps(totals | {"runs": runs} if inner else runs[0], indent=1))
    else:
        click.echo("\n\n".join(text for _, text in statuses))


def _naturally(folder: Path) -> str:
    """So that shard 10 follows shard 9."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(9), folder.name)
