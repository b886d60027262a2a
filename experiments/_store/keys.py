"""The key of a row: a digest of all that determines it, and a sign of each part for messages."""

import hashlib
import json
import textwrap
from typing import Any, NamedTuple

from .row import Row

_DIGEST_LENGTH = 20
_SIGN_LENGTH = 3  # a change goes unexplained once in 4,096 times, and never unnoticed
# No plan asks for a key with this ending, so the row is redone until its reference can run.
WITHOUT_REFERENCE = "-alone"


class KeyParts(NamedTuple):
    tribench: Any
    matrix: Any
    problem: Any
    limits: Any
    solver: Any
    references: Any


# A change to an earlier part may change later ones too, so the first that differs is the cause.
_CAUSES = KeyParts(
    tribench="tribench's solvers, readers or judge have changed",
    matrix="the matrix, or the code that generates it, has changed",
    problem="rhs, b, seed, rtol, transpose or bounds has changed",
    limits="the limits, repeats or history have changed",
    solver="the solver's code, options or libraries have changed",
    references="the match or distance_from solver has changed",
)


def digest_of(*values: Any) -> str:
    text = json.dumps(values, sort_keys=True, default=repr)
    return hashlib.sha256(text.encode()).hexdigest()[:24]


def key_of(parts: KeyParts) -> str:
    digests = [digest_of(part) for part in parts]
    signs = "".join(digest[:_SIGN_LENGTH] for digest in digests)
    return f"{digest_of(digests)[:_DIGEST_LENGTH]}-{signs}"


def changed_parts(old: str, new: str) -> dict[str, str]:
    """The parts that are known to differ, each in words. The first release's keys have no signs."""
    before, after = (
        textwrap.wrap(key.removesuffix(WITHOUT_REFERENCE).partition("-")[2], _SIGN_LENGTH)
        for key in (old, new)
    )
    if len(before) != len(after):
        return {"tribench": "another release of tribench made the row"}
    parts = zip(_CAUSES._asdict().items(), before, after, strict=False)
    return {name: cause for (name, cause), one, other in parts if one != other}


def why_different(old: str, new: str) -> str:
    if old.removesuffix(WITHOUT_REFERENCE) == new.removesuffix(WITHOUT_REFERENCE):
        return "the match or distance_from solver was unavailable"
    causes = changed_parts(old, new).values()
    return next(iter(causes), "something that determines the row has changed")


def system_difference(one: Row, other: Row) -> str:
    """How two rows for one problem are known to be of different systems. Empty if they are not."""
    if one.rows and other.rows and (one.rows, one.cols) != (other.rows, other.cols):
        return "the sizes of the matrices differ"
    if one.system and other.system:
        return "A, b or the bounds differ" * (one.system != other.system)
    # A row of an older release has only its key, and there another release's generators differ.
    changed = changed_parts(one.key, other.key)
    return changed.get("problem") or changed.get("matrix", "") * ("tribench" not in changed)
