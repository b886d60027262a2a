"""What a caller asks of a reader."""

from dataclasses import dataclass

from .memory import MemoryLimit


@dataclass(frozen=True)
class ReadRequest:
    """A reader answers with arrays by their role: "A", and any of "b", "lo" and "hi".

    Attributes:
        part: What followed the file's name after a colon.
        with_vectors: Whether b and the bounds will be used.
        all_columns: Whether more than the first column of b will be.
        is_vector: Whether the file is taken for a vector or for right-hand sides.
        length: The length that these should have, if it is known.
    """

    limit: MemoryLimit
    part: str | None = None
    with_vectors: bool = False
    all_columns: bool = False
    is_vector: bool = False
    length: int | None = None
