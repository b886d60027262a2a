"""The files that a problem entry names."""

import glob
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ..._common.errors import InputError
from ..._common.spelling import did_you_mean
from .document import Node, entries_of
from .model import portable


def one_for_each_file(node: Node) -> Iterator[Node]:
    """An entry with a list of files, as an entry for each. They share a series."""
    keys = entries_of(node)
    if not ("file" in keys and isinstance(files := keys["file"].value, list) and files):
        yield node
        return
    more = f" and {len(files) - 1:,} more" if len(files) > 1 else ""
    series = replace(keys["file"], value=portable(str(files[0].value))[:200] + more, quoted=True)
    yield from (replace(node, value={"series": series, **keys, "file": file}) for file in files)


def matching_files(pattern: str, folder: Path) -> list[Path]:
    """The files that a `file:` key names, in order of name, each with any `:PART` after it."""
    try:
        name = pattern
        while name:
            if files := _matches(name, folder):
                return [Path(f"{file}{pattern[len(name) :]}") for file in files]
            name = name.rpartition(":")[0]
        path = folder / Path(pattern).expanduser()
        if path.is_dir():
            raise InputError(f"{path} is a folder; name its files, as in {Path(pattern, '*.mtx')}")
        near = [file.name for file in path.parent.glob("*")]
    except (OSError, RuntimeError, ValueError) as error:
        raise InputError(str(error)) from None
    advice = "; separate folders with /" if "\\" in pattern else did_you_mean(path.name, near)
    raise InputError(f"no file matches {path}{advice}")


def b_file(name: str, folder: Path, matrix: Path) -> Path:
    """The file that a `b:` key names. `:PART` alone is a part of the matrix's own file."""
    from ...datasets._paths import split_part

    if name.startswith(":"):
        return Path(f"{split_part(matrix)[0]}{name}")
    first, *others = matching_files(name, folder)
    if others:
        raise InputError(f"b must be one file, and {name} matches {len(others) + 1:,}")
    return first


def _matches(pattern: str, folder: Path) -> list[Path]:
    path = folder / Path(pattern).expanduser()
    if _holds_a_matrix(path):
        return [path]
    names = glob.glob(str(Path(pattern).expanduser()), root_dir=folder, recursive=True)  # noqa: PTH207
    return sorted(filter(_holds_a_matrix, (folder / name for name in names)))


def _holds_a_matrix(path: Path) -> bool:
    """A file, or a folder laid out as a SuiteSparse archive is."""
    return path.is_file() or (path / f"{path.name}.mtx").is_file()
