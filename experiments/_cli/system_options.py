"""The arguments and options that `solve` and `feasible` share."""

from collections.abc import Callable
from typing import Any

import click

from .options import NamedPath, NonNegative, json_option
from .system_inputs import file_of, is_collection_name


class _Input(click.types.StringParamType):
    """A path that exists, with any `:PART` after it. For A, Group/Name will also do."""

    def __init__(self, *, may_be_collected: bool = False) -> None:
        self._may_be_collected = may_be_collected

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if not (self._may_be_collected and "/" in value and is_collection_name(value)):
            NamedPath(exists=True).convert(value and file_of(value), param, ctx)
        return value


_OUTPUT = NamedPath(dir_okay=False, writable=True)


def system_parameters(command: Callable[..., None]) -> Callable[..., None]:
    parameters = [
        click.argument("matrix", metavar="A", type=_Input(may_be_collected=True)),
        click.argument("rhs_file", metavar="[b]", type=_Input(), required=False),
        click.option(
            "--rtol",
            type=NonNegative(),
            default=1e-10,
            show_default=True,
            help="Relative residual.",
        ),
        click.option(
            "--max-products",
            type=NonNegative(is_whole=True),
            metavar="COUNT",
            help="Most products with A or its transpose.  [default: 1e6, unless time is limited]",
        ),
        click.option(
            "--time-limit",
            type=NonNegative(may_be_infinite=True),
            metavar="SECONDS",
            help="Most time to spend.",
        ),
        click.option(
            "--out", type=_OUTPUT, help="Write x here, as .mtx, .csv, .txt, .xlsx, .mat or .npy."
        ),
        click.option("--certificate", type=_OUTPUT, help="Write the certificate's y here."),
        json_option,
    ]
    for parameter in reversed(parameters):
        command = parameter(command)
    return command
