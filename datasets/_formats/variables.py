"""Finding a system among the named variables of a MATLAB or NumPy file."""

from collections.abc import Collection

from .._errors import MatrixFileError

_NAMES = {"A": ("A",), "b": ("b",), "lo": ("lo", "lower"), "hi": ("hi", "upper")}


def choose_variables(names: Collection[str]) -> dict[str, str]:
    """The variable that holds each part. A file's only variable is the matrix, by any name."""
    if len(names) == 1:
        return {"A": next(iter(names))}
    chosen = {part: name for part, known in _NAMES.items() for name in known if name in names}
    if "A" not in chosen:
        found = ", ".join(sorted(names)[:10]) or "none"
        raise MatrixFileError(f"expected one variable, or one named A; found {found}")
    return chosen
