"""The words after a table's name that settle what its content leaves in doubt."""

from collections.abc import Iterable
from enum import StrEnum

from ...._common.spelling import suggestion
from ..._errors import MatrixFileError, UnknownPartError
from ..triangles import SYMMETRIES


class Hint(StrEnum):
    DENSE = "dense"  # whatever could be an entry is one
    HEADER = "header"
    INDEX = "index"
    TRIPLETS = "triplets"  # counted from 1, unless some index is 0
    TRIPLETS_FROM_0 = "triplets-from-0"
    TRIPLETS_FROM_1 = "triplets-from-1"
    DECIMAL_POINT = "decimal-point"
    DECIMAL_COMMA = "decimal-comma"


Hints = frozenset[Hint]

ANY_TRIPLETS = frozenset({Hint.TRIPLETS, Hint.TRIPLETS_FROM_0, Hint.TRIPLETS_FROM_1})
ANY_STORAGE = ANY_TRIPLETS | {Hint.DENSE}
DECIMAL_MARKS = frozenset({Hint.DECIMAL_POINT, Hint.DECIMAL_COMMA})


def as_hints(words: Iterable[str]) -> Hints:
    hints = set()
    for word in words:
        if word in SYMMETRIES:  # the last was taken already
            raise UnknownPartError(f"give only one of :{', :'.join(SYMMETRIES)}")
        if word not in list(Hint):
            advice = suggestion(word, [*map(str, Hint), *SYMMETRIES])
            raise UnknownPartError(f"{word!r} is not a way to read a table{advice}")
        hints.add(Hint(word))
    for group in ANY_STORAGE, DECIMAL_MARKS:
        if len(both := sorted(hints & group)) > 1:
            raise MatrixFileError(f"give only one of :{both[0]} and :{both[1]}")
    return frozenset(hints)


def doubt(cause: str, readings: dict[Hint, str]) -> MatrixFileError:
    """The error for content that can be read in several ways, with the word for each."""
    choices = ", or ".join(f":{hint} {meaning}" for hint, meaning in readings.items())
    return MatrixFileError(f"{cause}. After the file's name, add {choices}")
