"""Parameters that several commands share."""

from pathlib import Path
from typing import Any

import click


class NamedPath(click.Path):
    """Refuses the empty text of an unset shell variable, which pathlib would take for `.`."""

    def __init__(self, **checks: Any) -> None:
        super().__init__(path_type=Path, **checks)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if value == "":
            self.fail("the path is empty", param, ctx)
        return super().convert(value, param, ctx)


jobs_option = click.option(
    "--jobs",
    type=click.IntRange(1, 1024),
    metavar="N",
    help="Run N cases at once, which disturbs their timing.  [default: 1]",
)
force_option = click.option("--force", is_flag=True, help="Run finished cases again.")
json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object, and nothing else, on stdout."
)
