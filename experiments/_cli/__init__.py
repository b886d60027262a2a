"""The `tribench` command. Commands import what they need when they run, so that --help is quick."""

import io
import os
import sys
from typing import Any

import click

from . import compare, fetch, info, paper, run, solve

_INPUT_ERRORS = (
    ValueError,
    FileNotFoundError,
    FileExistsError,
    IsADirectoryError,
    NotADirectoryError,
    PermissionError,
)


class _InputMistake(click.ClickException):
    exit_code = 2


class _Group(click.Group):
    """Turns every failure into a message, with status 2 for a mistake in the input, else 1."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except KeyboardInterrupt as interrupt:
            click.echo(f"\n{str(interrupt) or 'Interrupted.'}", err=True)
            sys.exit(1)
        except Exception as error:
            if os.environ.get("TRIBENCH_DEBUG"):
                raise
            failure = _InputMistake if isinstance(error, _INPUT_ERRORS) else click.ClickException
            raise failure(_describe(error)) from None


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename is not None:
        return f"{error.filename}: {error.strerror}"
    if isinstance(error, MemoryError):
        return f"out of memory: {error}".removesuffix(": ")
    if isinstance(error, ValueError | OSError | ImportError | RuntimeError):
        return str(error)
    return f"{type(error).__name__}: {error} (set TRIBENCH_DEBUG=1 to see the traceback)"


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="tribench")
def main() -> None:
    """Solve linear systems by the Triangle Algorithms, and compare them with their rivals."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a legacy locale lacks the tables' symbols


for _command in (
    run.list_experiments,
    run.run,
    run.report,
    paper.paper,
    compare.compare,
    solve.solve,
    solve.feasible,
    info.info,
    fetch.fetch,
):
    main.add_command(_command)
