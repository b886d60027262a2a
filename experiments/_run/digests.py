"""Digests of content, from which the keys of rows are made."""

from functools import cache
from importlib import resources
from pathlib import Path

from ...datasets._collections.cache import sha256
from ...datasets._paths import split_part
from .._store.keys import digest_of

# The parts of tribench whose source a row depends on, beside its solver and its generator.
READERS = ("datasets/_formats", "datasets/_files.py", "datasets/_system.py")
RIGHT_HAND_SIDES = ("generators/_right_hand_sides.py", "generators/_row_rank.py")
JUDGE = (
    "solvers",  # the exit check, the real form and equilibration
    "experiments/_run/job.py",
    "experiments/_run/messages.py",
    "experiments/_run/right_hand_sides.py",
    "experiments/_run/sources.py",
    "experiments/_run/worker",
)


def of_files(*paths: Path) -> str:
    return digest_of(*map(sha256, paths))


def files_of(path: Path) -> list[Path]:
    """Those that are read for a matrix at this path, which may name a folder or a file's part."""
    whole = split_part(path)[0]
    return sorted(filter(Path.is_file, whole.iterdir())) if whole.is_dir() else [whole]


def of_matrix_file(path: Path) -> str:
    whole, part = split_part(path)
    try:
        files = files_of(path)
        # In a folder, the end of a file's name tells what it holds.
        endings = [file.name.removeprefix(whole.name) for file in files]
        return digest_of(endings, part, of_files(*files))
    except OSError:
        return f"unreadable {path}"  # loading it will fail, and say why in the rows


@cache
def of_source(*parts: str) -> str:
    """A digest of tribench's own source files, in these folders or with these paths."""
    files = []
    for part in parts:
        package, _, rest = part.partition("/")
        path = Path(str(resources.files(f"tribench.{package}")), rest)
        files += sorted(path.rglob("*.py")) if path.is_dir() else [path]
    return of_files(*files)
