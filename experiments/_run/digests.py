"""Digests of content, from which the keys of rows are made."""

from functools import cache
from importlib import resources
from pathlib import Path

from ...datasets._collections.cache import sha256
from .._store.keys import digest_of

# The parts of tribench whose source a row depends on, beside its solver and its generator.
READERS = ("datasets/_formats", "datasets/_files.py", "datasets/_system.py")
RIGHT_HAND_SIDES = ("generators/_right_hand_sides.py", "generators/_row_rank.py")
JUDGE = (
    "solvers",  # the exit check, the real form and equilibration
    "experiments/_run/job.py",
    "experiments/_run/messages.py",
    "experiments/_run/sources.py",
    "experiments/_run/worker",
)


def of_files(*paths: Path) -> str:
    return digest_of(*map(sha256, paths))


@cache
def of_source(*parts: str) -> str:
    """A digest of tribench's own source files, in these folders or with these paths."""
    files = []
    for part in parts:
        package, _, rest = part.partition("/")
        path = Path(str(resources.files(f"tribench.{package}")), rest)
        files += sorted(path.rglob("*.py")) if path.is_dir() else [path]
    return of_files(*files)
