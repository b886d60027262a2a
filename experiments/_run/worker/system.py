"""From the recipe of a problem to its A, b and bounds, in the worker."""

import ctypes
import hashlib
import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ...._common.errors import InputError
from ....datasets import System
from ....datasets._collections.progress import Progress
from ....datasets._files import recording_reads
from ....generators import right_hand_side
from ....generators._right_hand_sides import known_solution
from ....solvers._toolkit import real_matrix, real_vector
from ..._store.keys import digest_of
from ..._store.row import SYSTEM_LENGTH
from ..messages import CaseError, one_line
from ..sources import (
    RANDOM_RIGHT_HAND_SIDES,
    Collected,
    Generated,
    MatrixFile,
    OwnGenerated,
    Recipe,
)
from .own_generator import generate_own

_MANY_ENTRIES = 1_000_000
_BLOCK_ENTRIES = 8192


@dataclass(frozen=True, eq=False)
class LinearSystem:
    """A and b are both float64 or both complex128. `bounds` is empty, or has both its sides.

    `solution` makes the x* from which b was made, if it was, in real form whatever A is. It is not
    kept, since it would only add to the peak of the solve.
    """

    A: Any
    b: NDArray[Any]
    bounds: dict[str, Any]
    solution: Callable[[], NDArray[np.float64] | None] = lambda: None

    @property
    def is_complex(self) -> bool:
        return np.iscomplexobj(self.b)

    @cached_property
    def real_form(self) -> "LinearSystem":
        """The equivalent real system of a complex one."""
        return LinearSystem(real_matrix(self.A), real_vector(self.b), {}, self.solution)

    def copy(self) -> "LinearSystem":
        bounds = {name: np.copy(side) for name, side in self.bounds.items()}
        return LinearSystem(self.A.copy(), self.b.copy(), bounds)


class SystemCache:
    """Keeps one matrix, which successive problems share while only b or rtol changes."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._matrix: tuple[Any, System] | None = None
        self._matrix_digest = ""
        self._system: tuple[Recipe, LinearSystem] | None = None

    def clear(self) -> None:
        """Before another matrix is read, since two large ones may not fit at once."""
        self._matrix = self._system = None

    def holds(self, recipe: Recipe) -> bool:
        return self._system is not None and self._system[0] == recipe

    def describe(self, recipe: Recipe) -> dict[str, Any]:
        """The cells that all rows of a problem share."""
        stored = self._stored(recipe)
        A = stored.matrix
        nnz = A.nnz if sparse.issparse(A) else np.count_nonzero(A)
        system = digest_of(self._matrix_digest, _digest_beside_matrix(stored, recipe))
        shape = {"rows": int(A.shape[0]), "cols": int(A.shape[1]), "nnz": int(nnz)}
        return shape | {"system": system[:SYSTEM_LENGTH]}

    def system(self, recipe: Recipe) -> LinearSystem:
        if self._system is None or self._system[0] != recipe:
            self._system = None
            self._system = recipe, _assemble(self._stored(recipe), recipe)
            if self._system[1].A.size >= _MANY_ENTRIES:
                _return_freed_memory()
        return self._system[1]

    def _stored(self, recipe: Recipe) -> System:
        identity = (recipe.digest, recipe.transpose, recipe.b_file, recipe.needs_b)
        if self._matrix is None or self._matrix[0] != identity:
            self.clear()
            stored = self._load(recipe)
            if recipe.transpose:
                A = stored.matrix.T
                A = A.tocsr() if sparse.issparse(A) else np.ascontiguousarray(A)
                stored = System(A, None, None, None)
            if recipe.b_file:
                with _telling_of_reads():
                    b = recipe.b_file.load(stored.matrix.shape[0], recipe.max_bytes)
                stored = stored._replace(b=b)
            _tell_of_unused_b(stored, recipe)
            self._matrix, self._matrix_digest = (identity, stored), _matrix_digest(stored, recipe)
        return self._matrix[1]

    def _load(self, recipe: Recipe) -> System:
        match source := recipe.source:
            case Generated():
                return source.load()
            case OwnGenerated():
                return generate_own(source, recipe.max_bytes)
            case MatrixFile():
                with _telling_of_reads():
                    return source.load(recipe.digest, recipe.max_bytes, recipe.needs_b)
            case Collected():
                return source.load(recipe.digest, recipe.max_bytes, self._progress, recipe.needs_b)


def _matrix_digest(stored: System, recipe: Recipe) -> str:
    """What we generate, here and for b, is known by its recipe: each machine rounds it its way."""
    A, source = stored.matrix, recipe.source
    if isinstance(source, Generated):
        return digest_of(source.name, source.n, sorted(source.parameters), recipe.transpose)
    arrays = (A.indptr, A.indices, A.data) if sparse.issparse(A) else (A,)
    return digest_of(A.shape, *map(_array_digest, arrays))


def _digest_beside_matrix(stored: System, recipe: Recipe) -> str:
    has_b = recipe.rhs == "provided" and stored.b is not None
    b = _array_digest(_right_hand_side(stored, recipe)) if has_b else recipe.rhs
    seed = recipe.seed if recipe.rhs in RANDOM_RIGHT_HAND_SIDES else None
    sides = (stored.lower, stored.upper) if recipe.bounds == "provided" else ()
    bounds = [None if side is None else _array_digest(side) for side in sides]
    return digest_of(b, seed, recipe.bounds, bounds)


def _array_digest(array: NDArray[Any]) -> str:
    """Of the values, whatever their layout or the width of an index, and without a whole copy."""
    digest, flat = hashlib.sha256(), array.reshape(-1) if array.flags.c_contiguous else array.flat
    for start in range(0, array.size, _BLOCK_ENTRIES):
        block = flat[start : start + _BLOCK_ENTRIES]
        digest.update(block + 0.0)  # which makes floats, and turns −0 into 0
    return digest.hexdigest()


def _tell_of_unused_b(stored: System, recipe: Recipe) -> None:
    source = recipe.source
    if stored.b is None or isinstance(source, Generated):
        return
    if not isinstance(source, Collected):
        if not recipe.is_rhs_chosen:
            name = source.path.name if isinstance(source, MatrixFile) else source.code.function
            _say(f"{name} comes with a b, which is not used; add `rhs: provided` to solve for it")
    elif recipe.rhs == "provided" and stored.b.ndim > 1:
        _say(f"{source.entry.id} has {stored.b.shape[1]:,} right-hand sides; the first is solved")


@contextmanager
def _telling_of_reads() -> Iterator[None]:
    with recording_reads() as lines:
        yield
    for line in lines:
        _say(line)


def _say(notice: str) -> None:
    print(one_line(notice), file=sys.stderr)


def _return_freed_memory() -> None:
    """glibc keeps what reading and earlier cases have freed, which would count against this one."""
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(ctypes.c_size_t(0))


def _assemble(stored: System, recipe: Recipe) -> LinearSystem:
    A, b = stored.matrix, _right_hand_side(stored, recipe)
    is_complex = np.iscomplexobj(A) or np.iscomplexobj(b)

    def solution() -> NDArray[np.float64] | None:
        x = known_solution(A.shape[1], recipe.rhs, recipe.seed)
        return real_vector(x) if is_complex and x is not None else x

    if is_complex:
        if recipe.bounds:
            raise CaseError("not_applicable", "a complex system cannot have bounds")
        A, b = A.astype(complex, copy=False), b.astype(complex, copy=False)
        return LinearSystem(A, b, {}, solution)
    if recipe.bounds is None:
        return LinearSystem(A, b, {}, solution)
    lower, upper = (stored.lower, stored.upper) if recipe.bounds == "provided" else (None, None)
    if recipe.bounds == "provided" and lower is None and upper is None:
        raise CaseError("not_applicable", "the matrix comes without bounds")
    columns = A.shape[1]
    bounds = {
        "lower": np.zeros(columns) if lower is None else lower,
        "upper": np.full(columns, math.inf) if upper is None else upper,
    }
    return LinearSystem(A, b, bounds, solution)


def _right_hand_side(stored: System, recipe: Recipe) -> NDArray[Any]:
    if recipe.rhs == "provided":
        if stored.b is None:
            raise CaseError("not_applicable", "the matrix comes without a right-hand side")
        return stored.b if stored.b.ndim == 1 else stored.b[:, recipe.column].copy()
    try:
        return right_hand_side(stored.matrix, recipe.rhs, recipe.seed)
    except InputError as error:
        raise CaseError("not_applicable", str(error)) from None
