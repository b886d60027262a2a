"""Finding the entries that a selection or a name stands for."""

from collections.abc import Iterable
from fnmatch import fnmatchcase
from functools import cache
from importlib import resources

from ..._common.errors import InputError
from ..._common.spelling import did_you_mean
from .._errors import UnavailableError
from . import nist, ssgetpy_bridge, suitesparse
from .entry import Collection, Entry
from .selection import Selection


def select(collection: Collection, selection: Selection) -> list[Entry]:
    """The matching entries, in the order of the collection's index.

    Raises:
        ValueError: A name, group or kind matches nothing in the index, or a name is ambiguous.
        UnavailableError: There is no index to be had, or it has none of the reference set.
    """
    is_nist = collection == "matrixmarket"
    if is_nist and selection.ssgetpy:
        raise InputError("ssgetpy searches SuiteSparse only")
    if is_nist and selection.reference is not None:
        raise InputError("the reference set is in SuiteSparse only")
    index = nist.index() if is_nist else suitesparse.index()
    chosen = set(index)
    if selection.names:
        chosen &= {entry for name in selection.names for entry in _named(name, index)}
    chosen -= {entry for name in selection.exclude or () for entry in _named(name, index)}
    if selection.reference:
        chosen &= _reference_set(index)
    elif selection.reference is False:
        chosen -= {entry for entry in index if entry.id in reference_names()}
    if selection.group:
        chosen &= {entry for group in selection.group for entry in _in_group(group, index)}
    if selection.ssgetpy:
        found = ssgetpy_bridge.search(selection.ssgetpy)
        chosen = {entry for entry in chosen if entry.id in found}
    entries = [entry for entry in index if entry in chosen]
    if is_nist:
        entries = nist.with_sizes(entries)
        if selection.kind or selection.positive_definite is not None:
            entries = nist.with_properties(entries, suitesparse.index())
    for kind in selection.kind or ():
        kinds = {entry.kind for entry in suitesparse.index()}
        if not any(kind.lower() in known.lower() for known in kinds):
            raise _unknown("kind", kind, kinds)
    return [entry for entry in entries if _has_kind(entry, selection) and _fits(entry, selection)]


def select_named(pattern: str) -> list[Entry]:
    """The entries for SuiteSparse's Group/Name or bare Name, or NIST's Collection/set/name."""
    if not pattern.strip():
        raise InputError("the name of a matrix cannot be empty")
    collection: Collection = "matrixmarket" if pattern.count("/") == 2 else "suitesparse"
    return select(collection, Selection(names=(pattern,)))


def resolve(name: str) -> Entry:
    """The one entry that `select_named` finds."""
    entries = select_named(name)
    if len(entries) != 1:
        raise InputError(f"{name!r} stands for {len(entries)} matrices; name one as Group/Name")
    return entries[0]


@cache
def reference_names() -> frozenset[str]:
    """The matrices of SuiteSparse on which the paper's experiments are run by default."""
    return frozenset(resources.files(__package__).joinpath("reference_set.txt").read_text().split())


def _reference_set(index: Iterable[Entry]) -> set[Entry]:
    if found := {entry for entry in index if entry.id in reference_names()}:
        return found
    raise UnavailableError("this source's index lists no matrix of the reference set")


def _named(name: str, index: Iterable[Entry]) -> list[Entry]:
    labels = {entry: entry.id if "/" in name else entry.name for entry in index}
    if set(name) & set("*?["):
        found = [entry for entry, label in labels.items() if _matches(label, name)]
    else:
        found = [entry for entry, label in labels.items() if label == name]
        found = found or [entry for entry, label in labels.items() if label.lower() == name.lower()]
        if len(found) > 1:
            choices = " or ".join(entry.id for entry in found)
            raise InputError(f"the name {name!r} is ambiguous: choose {choices}")
    if not found:
        raise _unknown("matrix", name, labels.values())
    return found


def _in_group(group: str, index: Iterable[Entry]) -> list[Entry]:
    labels = {entry: {entry.group, *entry.group.split("/")} for entry in index}
    found = [entry for entry, own in labels.items() if any(_matches(g, group) for g in own)]
    if not found:
        raise _unknown("group", group, (label for own in labels.values() for label in own))
    return found


def _matches(label: str, pattern: str) -> bool:
    return fnmatchcase(label.lower(), pattern.lower())


def _unknown(what: str, word: str, known: Iterable[str]) -> InputError:
    return InputError(f"the collection has no {what} {word!r}{did_you_mean(word, known)}")


def _has_kind(entry: Entry, wanted: Selection) -> bool:
    return wanted.positive_definite in (None, entry.positive_definite) and (
        wanted.kind is None or any(kind.lower() in entry.kind.lower() for kind in wanted.kind)
    )


def _fits(entry: Entry, wanted: Selection) -> bool:
    m, n = entry.rows, entry.cols
    if m == 0:
        return True  # its header could not be had, and a run should report it as unavailable
    shapes = {None: True, "square": m == n, "rectangular": m != n, "wide": m < n, "tall": m > n}
    fields = (None, entry.field, "real") if entry.field == "binary" else (None, entry.field)
    return (
        shapes[wanted.shape]
        and wanted.field in fields
        and wanted.symmetric in (None, entry.symmetric)
        and all(
            (low or 0) <= getattr(entry, size) and (high is None or getattr(entry, size) <= high)
            for size, (low, high) in wanted.ranges().items()
        )
    )
