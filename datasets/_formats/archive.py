"""The collection's layout, packed or not: Name/Name.mtx or .rb, beside Name_b, _lo and _hi.

Members are read as they stream past. Nothing is extracted to disk.
"""

import tarfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import IO, Any, cast

from .._errors import MatrixFileError
from .compression import BoundedStream, open_decompressed
from .request import ReadRequest
from .text_formats import read_text
from .variables import system_among

_SUFFIXES = (".mtx", ".rb")
_VECTORS = ("b", "lo", "hi")
_MOST_MEMBERS = 100_000

Members = Iterator[tuple[PurePosixPath, Callable[[], IO[bytes]]]]


def read_archive(path: Path, request: ReadRequest) -> dict[str, Any]:
    members = _folder_members if path.is_dir() else _tar_members
    wanted = ("A", *_VECTORS) if request.with_vectors or request.part else ("A",)
    arrays, stems = _read_members(members(path), None, wanted, request)
    if "A" not in arrays:
        arrays, _ = _read_members(members(path), _only_matrix(stems), wanted, request)
    return system_among(arrays, request.part)


def _read_members(
    members: Members, name: str | None, wanted: tuple[str, ...], request: ReadRequest
) -> tuple[dict[str, Any], list[str]]:
    """The arrays of the problem `name`, by default named as its folder, and all the names seen."""
    arrays: dict[str, Any] = {}
    stems = []
    for member, open_member in members:
        if member.suffix.lower() not in _SUFFIXES or member.name.startswith("."):
            continue
        stems.append(member.stem)
        problem = name or member.parent.name
        role = {problem: "A", **{f"{problem}_{v}": v for v in _VECTORS}}.get(member.stem)
        if role is None or role not in wanted:
            continue
        if role == "A" and role in arrays:
            raise MatrixFileError(f"it holds more than one matrix, among them {member}")
        try:
            with open_member() as stream:
                found = read_text(stream, request)
        except MatrixFileError as error:
            raise error._within(member) from None
        arrays = found | arrays if role == "A" else arrays | {role: found["A"]}
    return arrays, stems


def _only_matrix(stems: list[str]) -> str:
    if not stems:
        raise MatrixFileError("it holds no .mtx or .rb file")
    name = min(stems, key=len)
    if others := [stem for stem in stems if stem != name and not stem.startswith(f"{name}_")]:
        raise MatrixFileError(f"it holds more than one matrix, such as {name} and {others[0]}")
    return name


def _folder_members(path: Path) -> Members:
    for file in sorted(path.iterdir()):
        yield PurePosixPath(path.resolve().name, file.name), partial(open_decompressed, file)


def _tar_members(path: Path) -> Members:
    with open_decompressed(path) as stream:
        bounded = BoundedStream(stream, path)
        with tarfile.open(fileobj=cast(IO[bytes], bounded), mode="r|", bufsize=1 << 16) as archive:
            for number, member in enumerate(archive):
                if number == _MOST_MEMBERS:
                    raise MatrixFileError(f"it has over {_MOST_MEMBERS} members")
                _require_harmless(member)
                bounded.require(member.offset_data + member.size)
                if member.isfile():
                    yield PurePosixPath(member.name), partial(_open_member, archive, member)
        bounded.finish()


def _open_member(archive: tarfile.TarFile, member: tarfile.TarInfo) -> IO[bytes]:
    return cast(IO[bytes], archive.extractfile(member))


def _require_harmless(member: tarfile.TarInfo) -> None:
    """Users unpack the cached archives with other tools, so none may reach outside its folder."""
    name = PureWindowsPath(member.name)  # which knows both kinds of slash
    if name.anchor or ".." in name.parts:
        raise MatrixFileError(f"the member {member.name!r} points outside the archive")
    if not (member.isfile() or member.isdir()):
        raise MatrixFileError(f"the member {member.name!r} is a link or a device, not a file")
