"""The banner and size line of a Matrix Market file."""

from dataclasses import dataclass

from .._errors import MatrixFileError
from .text import Text, quoted
from .triangles import SYMMETRIES, require_square

_BANNER_WORDS = {
    "object": ("matrix", "vector"),
    "format": ("coordinate", "array"),
    "field": ("real", "double", "complex", "integer", "unsigned-integer", "pattern"),
    "symmetry": SYMMETRIES,
}
_FIELD_SYNONYMS = {"double": "real", "unsigned-integer": "integer"}
_LONGEST_HEADER_BYTES = 4 << 20
_LONGEST_SIZE_DIGITS = 18


@dataclass(frozen=True)
class Header:
    """`indices` is the number of indices that begin each of the `entries` lines: 0 if dense."""

    shape: tuple[int, int]
    entries: int
    indices: int
    field: str
    symmetry: str

    @property
    def values(self) -> int:
        """The count of numbers that follow the indices."""
        return {"pattern": 0, "complex": 2}.get(self.field, 1)


def read_header(text: Text) -> Header:
    kind, layout, field, symmetry = _banner(_next_line(text, "banner", skip_comments=False))
    dimensions = 2 if kind == "matrix" else 1
    is_sparse = layout == "coordinate"
    line = _next_line(text, "size line", skip_comments=True)
    words = line.split()
    if len(words) != dimensions + is_sparse or not all(
        word.isdigit() and len(word) <= _LONGEST_SIZE_DIGITS for word in words
    ):
        names = ["rows", "columns"][:dimensions] + ["entries"] * is_sparse
        raise MatrixFileError(
            f"line {text.line_number}: expected the sizes ({', '.join(names)}) as whole numbers "
            f"from 0 to 1e{_LONGEST_SIZE_DIGITS}, found {quoted(line)}"
        )
    sizes = [int(word) for word in words]
    m, n = shape = (sizes[0], sizes[1] if kind == "matrix" else 1)
    require_square(shape, symmetry)
    if is_sparse:
        return Header(shape, sizes[-1], dimensions, field, symmetry)
    entries = {"general": m * n, "skew-symmetric": n * (n - 1) // 2}.get(symmetry, n * (n + 1) // 2)
    return Header(shape, entries, 0, field, symmetry)


def _banner(line: bytes) -> tuple[str, str, str, str]:
    mark, *words = line.decode(errors="replace").lower().split() or [""]
    if mark.lstrip("%") != "matrixmarket" or len(words) != len(_BANNER_WORDS):
        raise MatrixFileError(
            "expected a banner such as '%%MatrixMarket matrix coordinate real general', "
            f"found {quoted(line)}"
        )
    for word, (role, choices) in zip(words, _BANNER_WORDS.items(), strict=True):
        if word not in choices:
            raise MatrixFileError(
                f"the banner's {role} is {quoted(word.encode())}, not one of {', '.join(choices)}"
            )
    kind, layout, field, symmetry = words
    if kind == "vector" and symmetry != "general":
        raise MatrixFileError(f"the banner declares a {symmetry} vector")
    if layout == "array" and field == "pattern":
        raise MatrixFileError("the banner declares a pattern array, which has no entries to list")
    return kind, layout, _FIELD_SYNONYMS.get(field, field), symmetry


def _next_line(text: Text, wanted: str, *, skip_comments: bool) -> bytes:
    skipped = 0
    while line := text.readline():
        content = line.strip()
        if content and not (skip_comments and content.startswith(b"%")):
            return content
        skipped += len(line)
        if skipped > _LONGEST_HEADER_BYTES:
            raise MatrixFileError(f"there is no {wanted} in the first 4 MB")
    raise MatrixFileError(f"the file ends before its {wanted}")
