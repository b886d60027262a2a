"""What passes between a supervisor and its worker process."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

SETUP_SECONDS = 600.0
IMPORTING, COMPILING = "importing the solver", "compiling"
ANOTHER_SYSTEM = (
    "the generator now gives another system than the problem's other rows have; seed it, or if "
    "its data have changed, use --force"
)
_FOLDERS = re.compile(r"""(?<![\w:/.)\]])(?:file://)?/(?:[^\s/'"]+/)+""")
_LONGEST_MESSAGE = 400


class CaseError(Exception):
    """A case gave no x: `status` is error, killed, unavailable or not_applicable."""

    def __init__(self, status: str, message: str) -> None:
        super().__init__(status, message)
        self.status, self.message = status, message


@dataclass(frozen=True)
class Phase:
    """What the worker is about to do, and how long that may take before it is killed."""

    doing: str
    seconds: float
    compiler_bytes: int = 0  # the memory that compiling has taken so far, which is no solver's


@dataclass(frozen=True)
class Reply:
    value: Any  # a CaseError if the request failed
    peak_bytes: int  # the worker's peak memory, if this request raised it; else 0
    leftover: str = ""  # what a solver has left behind that could slow another


@dataclass(frozen=True, eq=False, kw_only=True)
class Call:
    """One run of a solver."""

    rtol: float
    products: int
    seconds: float
    system: str = ""  # the digest of the one that the problem's other calls were given
    is_repeated: bool = False  # the config asks for more than one timing
    judge: bool = False  # check x, and fill in the cells
    first_outcome: str = ""  # of the call that this one repeats; any other is judged
    history: bool = False  # ask the solver for one, in a call whose time does not count
    usual_seconds: float = 0.0  # what the call took without that, less its set-up
    return_x: bool = False
    reference_x: Any = None  # in real form

    def overrun(self, products: int | None, seconds: float) -> str | None:
        """The status of a run that went past a limit, however good its x."""
        if seconds > self.seconds:
            return "time_limit"
        return "iteration_limit" if (products or 0) > self.products else None


class Trace(NamedTuple):
    """A thinned history. Products or times that the solver did not give are empty."""

    products: list[int]
    residuals: list[float]
    time_shares: list[float]  # of the whole solve


@dataclass(eq=False)
class Measurement:
    seconds: float  # the solver's own word, if it gave one
    wall_seconds: float
    cpu_seconds: float
    timing: str  # as in a row
    setup_seconds: float | None = None
    cells: dict[str, Any] = field(default_factory=dict)
    outcome: str = ""  # a digest of all that its status depends on
    heeds_rtol: bool = False
    gives_history: bool = False  # if it is asked to
    history: Trace | CaseError | None = None
    x: Any = None


def one_line(text: str) -> str:
    """Text that is fit for a cell: one line, in valid Unicode."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def storable(message: str, *folders: Path) -> str:
    """A message as it goes into a row: short, on one line, and without this machine's folders."""
    message = message[: 10 * _LONGEST_MESSAGE]
    for folder in folders:  # named as well, since they may hold spaces
        if " " in str(folder):
            message = message.replace(f"{folder}/", "")
    return " ".join(one_line(_FOLDERS.sub("", message)).split())[:_LONGEST_MESSAGE]
