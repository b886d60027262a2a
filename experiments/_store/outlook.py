"""What a run under way tells of itself, for those who watch its folder."""

from contextlib import suppress
from pathlib import Path

from pydantic import BaseModel, ValidationError

from ..._common.amounts import in_time

OUTLOOK = ".outlook.json"


class Outlook(BaseModel):
    """The seconds that remain are those of the clock, with the workers that there are now."""

    cases_left: int
    workers: int
    seconds_left: float | None  # at the pace so far, once there is one
    seconds_left_at_most: float

    def __str__(self) -> str:
        at_most = in_time(self.seconds_left_at_most)
        if self.seconds_left is None:
            return f"up to about {at_most}"
        likely = in_time(self.seconds_left)
        return f"about {likely}" + f", or up to {at_most}" * (at_most != likely)


def read_outlook(folder: Path) -> Outlook | None:
    """None once a run has done all that it was asked to."""
    with suppress(OSError, ValidationError):
        return Outlook.model_validate_json((folder / OUTLOOK).read_bytes())
    return None
