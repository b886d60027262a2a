"""PATH:PART, which names a variable, a sheet or a way to read a table."""

import os
from pathlib import Path


def split_part(path: str | os.PathLike[str]) -> tuple[Path, str | None]:
    """The longest start of `path` that exists, and what follows it after a colon.

    So a file with a colon in its name is itself. A path of which nothing exists is left whole.
    """
    whole = name = os.fspath(path)
    while name:
        if os.path.exists(name):  # noqa: PTH110 (Path.exists raises for a name that is too long)
            return Path(name), whole[len(name) + 1 :] or None
        name = name.rpartition(":")[0]
    return Path(whole), None
