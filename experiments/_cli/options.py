"""Parameters that several commands share."""

import math
from pathlib import Path
from typing import Any

import click

from ..._common.errors import InputError
from .._api.arguments import MOST_JOBS, as_shard


class NamedPath(click.Path):
    """Refuses the empty text of an unset shell variable, which pathlib would take for `.`."""

    def __init__(self, **checks: Any) -> None:
        super().__init__(path_type=Path, **checks)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if value == "":
            self.fail("the path is empty", param, ctx)
        return super().convert(value, param, ctx)


class NonNegative(click.FloatRange):
    """A number from 0 up, which may be written as 1e4."""

    def __init__(self, *, is_whole: bool = False, may_be_infinite: bool = False) -> None:
        super().__init__(min=0)
        self._is_whole, self._may_be_infinite = is_whole, may_be_infinite

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if math.isnan(number) or (math.isinf(number) and not self._may_be_infinite):
            self.fail(f"{value} is not a finite number", param, ctx)
        if self._is_whole and not number.is_integer():
            self.fail(f"{value} is not a whole number", param, ctx)
        return int(number) if self._is_whole else number


class Shard(click.types.StringParamType):
    name = "shard"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return as_shard(value)
        except InputError as error:
            self.fail(str(error), param, ctx)


jobs_option = click.option(
    "--jobs",
    type=click.IntRange(1, MOST_JOBS),
    metavar="N",
    help="Run N cases at once, which disturbs their timing.  [default: 1]",
)
force_option = click.option("--force", is_flag=True, help="Run finished cases again.")
retry_option = click.option(
    "--retry", is_flag=True, help="Run again the cases that ended in `error` or `killed`."
)
retime_option = click.option(
    "--retime", is_flag=True, help="Run again the cases whose timing was disturbed."
)
dry_run_option = click.option(
    "--dry-run", is_flag=True, help="Show what would be run and what it would cost, and stop."
)
no_report_option = click.option(
    "--no-report", is_flag=True, help="Store only the rows; `tribench report` does the rest later."
)
json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object, and nothing else, on stdout."
)
