"""The commands `list` and `run`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from .._paper.catalogue import DRAWINGS
from .options import (
    NamedPath,
    Shard,
    dry_run_option,
    force_option,
    jobs_option,
    no_report_option,
    retime_option,
    retry_option,
)
from .report import draw_run, show_drawing, show_run


@click.command("list")
def list_experiments() -> None:
    """List the shipped experiments."""
    from .._config.document import Mistakes, read_document
    from .._config.shipped import shipped_configs

    titles = dict(DRAWINGS)
    for name, path in shipped_configs().items():
        keys = read_document(path, Mistakes()).value
        titles[name] = str(
            keys["title"].value if isinstance(keys, dict) and "title" in keys else ""
        )
    width = max(map(len, titles))
    for name, title in sorted(titles.items()):
        click.echo(f"{name:{width}}  {title}".rstrip())


@click.command()
@click.argument("config", metavar="NAME|FILE.yaml")
@click.option(
    "--out",
    type=NamedPath(),
    metavar="DIR",
    help="The run folder.  [default: results/<name>]",
)
@jobs_option
@click.option("--scheduler", metavar="ADDRESS", help="Run the cases on this Dask scheduler.")
@click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    help="Override a key of the config, as in limits.seconds=10. May be repeated.",
)
@click.option(
    "--series",
    multiple=True,
    metavar="NAME",
    help="Run only this series of problems, and keep the others' rows. May be repeated.",
)
@click.option(
    "--shard",
    type=Shard(),
    metavar="I/N",
    help="Run only part I, from 1, of N parts of like cost, into results/<name>-shard-I-of-N.",
)
@dry_run_option
@force_option
@retry_option
@retime_option
@no_report_option
def run(
    config: str,
    out: Path | None,
    jobs: int | None,
    scheduler: str | None,
    settings: tuple[str, ...],
    dry_run: bool,
    no_report: bool,
    **which: Any,
) -> None:
    """Run an experiment, or resume it, and write its report."""
    from .._config.load import load_experiment
    from .._run.dry_run import describe_plan
    from .._run.runner import default_folder, run_experiment
    from .._run.scope import Scope

    scope = Scope(**which)
    if config in DRAWINGS:
        if scope.series or scope.shard:
            raise click.UsageError(f"{config} has no config, and so no series or shards")
        _draw(config, out or Path("results", config), settings, dry_run, no_report)
        return
    experiment = load_experiment(config, settings)
    out = out or default_folder(experiment, scope)
    if dry_run:
        workers = None if scheduler else jobs or 1
        click.echo("\n".join(describe_plan(experiment, out, scope, workers)))
        return
    if jobs and scheduler:
        click.echo("--jobs has no effect here: the cluster's workers decide", err=True)
    report = None if no_report else draw_run
    text = run_experiment(
        experiment, out, scope, jobs=jobs or 1, scheduler=scheduler, report=report
    )
    show_run(out, text)


def _draw(name: str, out: Path, settings: Sequence[str], dry_run: bool, no_report: bool) -> None:
    from .._paper.drawings.stored import run_drawing

    if settings:
        raise click.UsageError(f"{name} has no config, so there is nothing to --set")
    if dry_run:
        click.echo(f"{name}: small systems in the plane, solved in seconds\nDownload: nothing")
        return
    run_drawing(name, out)
    if not no_report:
        show_drawing(out)
