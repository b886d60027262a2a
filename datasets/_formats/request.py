"""What a caller asks of a reader, and what the reader has to tell."""

from dataclasses import dataclass, field

from .memory import MemoryLimit


@dataclass(frozen=True)
class ReadRequest:
    """A reader answers with arrays by their role: "A", and any of "b", "lo" and "hi".

    Attributes:
        part: What followed the file's name after a colon.
        symmetry: One of `SYMMETRIES`, if the path says how A is stored.
        with_vectors: Whether b and the bounds will be used.
        all_columns: Whether more than the first column of b will be.
        is_vector: Whether the file is taken for a vector or for right-hand sides.
        length: The length that these should have, if it is known.
        readings: The reader adds how it took the content, to follow "Read A.csv as".
        notices: The reader adds whatever deserves a warning.
    """

    limit: MemoryLimit
    part: str | None = None
    symmetry: str | None = None
    with_vectors: bool = False
    all_columns: bool = False
    is_vector: bool = False
    length: int | None = None
    readings: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
