"""The `tribench` command. Commands import what they need when they run, so that --help is quick."""

import errno
import io
import os
import sys
from typing import Any

import click

from ..._common.errors import InputError
from . import compare, feasible, fetch, info, merge, paper, report, run, solve, status

# What the system says of a path that the user chose badly.
_BAD_PATH = (
    errno.ENOENT, errno.EEXIST, errno.EISDIR, errno.ENOTDIR, errno.EACCES, errno.EPERM,
    errno.EROFS, errno.ELOOP, errno.ENAMETOOLONG,
)  # fmt: skip


class _InputMistake(click.ClickException):
    exit_code = 2


class _Commands(click.Group):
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
            is_bad_path = isinstance(error, OSError) and error.errno in _BAD_PATH
            is_mistake = is_bad_path or isinstance(error, InputError)
            failure = _InputMistake if is_mistake else click.ClickException
            raise failure(_describe(error)) from None


def _describe(error: Exception) -> str:
    if isinstance(error, FileExistsError):  # only making a folder raises it
        return f"{error.filename} is a file, not a folder"
    if isinstance(error, OSError) and error.filename is not None:
        return f"{error.filename}: {error.strerror}"
    if isinstance(error, MemoryError):
        return f"out of memory: {error}".removesuffix(": ")
    if isinstance(error, InputError | OSError | ImportError | RuntimeError):
        return str(error)
    return f"{type(error).__name__}: {error} (set TRIBENCH_DEBUG=1 to see the traceback)"


def _reopen_closed_streams() -> None:
    """After `2>&-`, the next file opened would receive whatever a solver prints."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            descriptor = os.open(os.devnull, os.O_RDWR)
            os.set_inheritable(descriptor, True)
            setattr(sys, name, os.fdopen(descriptor, mode, errors="replace"))


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="tribench")
def main() -> None:
    """Solve linear systems by the Triangle Algorithms, and compare them with their rivals."""
    _reopen_closed_streams()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a legacy locale lacks the tables' symbols


for _command in (
    run.list_experiments,
    run.run,
    status.status,
    merge.merge,
    report.report,
    paper.paper,
    compare.compare,
    solve.solve,
    feasible.feasible,
    info.info,
    fetch.fetch,
):
    main.add_command(_command)
