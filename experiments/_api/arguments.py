"""Checking the arguments of the public functions."""

import numbers
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ..._common.errors import InputError

MOST_JOBS = 1024

Folder = str | os.PathLike[str]
Settings = Mapping[str, Any] | Iterable[str]


def as_folder(folder: Folder) -> Path:
    if not os.fspath(folder):  # which pathlib would take for `.`
        raise InputError("the path of the folder is empty")
    return Path(folder).expanduser()


def as_jobs(jobs: object) -> int:
    if jobs is None:
        return 1
    if not (isinstance(jobs, numbers.Integral) and 1 <= int(jobs) <= MOST_JOBS):
        raise InputError(f"jobs must be a whole number from 1 to {MOST_JOBS:,}, not {jobs!r}")
    return int(jobs)


def as_shard(shard: object) -> tuple[int, int] | None:
    if shard is None:
        return None
    text = "/".join(map(str, shard)) if isinstance(shard, tuple | list) else str(shard)
    if not (found := re.fullmatch(r"\s*([0-9]{1,6})\s*/\s*([0-9]{1,6})\s*", text)):
        raise InputError(f"{shard!r} is not I/N, such as 3/16 for the third of 16")
    number, count = map(int, found.groups())
    if not 1 <= number <= count:
        raise InputError(f"in {text}, I must be from 1 to N: it counts from 1")
    return number, count
