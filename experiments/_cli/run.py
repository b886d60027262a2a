"""The commands `list`, `run` and `report`."""

from pathlib import Path

import click

from .._paper.catalogue import DRAWINGS
from .paper import draw, show_drawing, show_paper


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
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="The run folder.  [default: results/<name>]",
)
@click.option(
    "--jobs",
    type=click.IntRange(1, 1024),
    metavar="N",
    help="Run N cases at once, which disturbs their timing.  [default: 1]",
)
@click.option("--scheduler", metavar="ADDRESS", help="Run the cases on this Dask scheduler.")
@click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    help="Override a key of the config, as in limits.seconds=10. May be repeated.",
)
@click.option("--dry-run", is_flag=True, help="Show the cases and the download, and stop.")
@click.option("--force", is_flag=True, help="Run finished cases again.")
def run(
    config: str,
    out: Path | None,
    jobs: int | None,
    scheduler: str | None,
    settings: tuple[str, ...],
    dry_run: bool,
    force: bool,
) -> None:
    """Run an experiment, or resume it, and write its report."""
    from .._config.load import load_experiment
    from .._run.dry_run import describe_plan
    from .._run.runner import default_folder, run_experiment

    if config in DRAWINGS:
        draw(config, out or Path("results", config), settings, dry_run)
        return
    experiment = load_experiment(config, settings)
    out = out or default_folder(experiment)
    if dry_run:
        click.echo("\n".join(describe_plan(experiment, out, force)))
        return
    if jobs and scheduler:
        click.echo("--jobs has no effect here: the cluster's workers decide", err=True)
    _show(run_experiment(experiment, out, jobs=jobs or 1, scheduler=scheduler, force=force), out)


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
def report(folder: Path) -> None:
    """Make tables, figures and index.html again, from stored rows."""
    from .._paper.folders import DRAWING, PAPER
    from .._report import write_report

    if (folder / PAPER).exists():
        show_paper(folder)
    elif (folder / DRAWING).exists():
        show_drawing(folder)
    else:
        _show(write_report(folder), folder)


def _show(report_text: str, folder: Path) -> None:
    click.echo(report_text.rstrip())
    click.echo(f"\nRows:   {folder / 'runs.csv'}\nReport: {folder / 'index.html'}")
