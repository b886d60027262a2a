"""A matrix as the loops see it, and its counted products."""

import functools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeAlias

from .banded import Banded, banded_product, banded_product_dot
from .dense import DenseColumns, DenseRows, columns_product, rows_product, sweep
from .in_place import CsrColumns, CsrRows, csr_columns_product, csr_rows_product
from .jit import compiled_as, jitable, uncompiled
from .sliced import Sliced, sliced_product
from .state import LoopState, count_products
from .threads import in_parts, is_alone
from .tiled import Tiled, tiled_product
from .types import Vector
from .vectors import axpby, axpy, dot


class Implicit(NamedTuple):
    """A matrix known only by its action. Loops run on it uncompiled."""

    apply: Callable[[Vector], Vector]


Storage: TypeAlias = (
    Banded | Sliced | Tiled | CsrRows | CsrColumns | DenseRows | DenseColumns | Implicit
)

_PRODUCTS: dict[type, Callable[..., float]] = {
    Banded: banded_product,
    Sliced: sliced_product,
    Tiled: tiled_product,
    CsrRows: csr_rows_product,
    CsrColumns: csr_columns_product,
    DenseRows: rows_product,
    DenseColumns: columns_product,
}


class Operator(NamedTuple):
    """A, Aᵀ, and the state that counts the products with either."""

    forward: Storage
    backward: Storage
    norm: float  # an estimate of ‖A‖₂ from below
    state: LoopState


def launch(loop: Callable[..., Iterator[bool]], A: Operator, *arguments: Any) -> Iterator[bool]:
    """Start a loop: compiled, or as it stands for a LinearOperator or for several threads.

    The caller must keep the arguments alive, since compiled code holds no references.
    """
    is_compiled = is_alone() and not isinstance(A.forward, Implicit)
    return (loop if is_compiled else uncompiled(loop))(A, *arguments)


def _holds(operator_type: Any, storage: type) -> bool:
    return operator_type[0].instance_class is storage


def _compiled_product(storage_type: Any, *types: Any) -> Callable[..., float]:
    storage_product = _PRODUCTS[storage_type.instance_class]
    return lambda storage, v, out: storage_product(storage, v, out, 0, 1)


@compiled_as(_compiled_product)
def _product(storage: Storage, v: Vector, out: Vector) -> float:
    if isinstance(storage, Implicit):
        out[:] = storage.apply(v)
        return dot(out, out)
    return sum(in_parts(functools.partial(_PRODUCTS[type(storage)], storage, v, out)))


@jitable
def multiply(A: Operator, v: Vector, out: Vector) -> float:
    """out ← Av. Returns ‖out‖²."""
    count_products(A.state, 1)
    return _product(A.forward, v, out)


@jitable
def multiply_transposed(A: Operator, u: Vector, out: Vector) -> float:
    """out ← Aᵀu. Returns ‖out‖²."""
    count_products(A.state, 1)
    return _product(A.backward, u, out)


def _form_in_two_passes(A: Operator, v: Vector, out: Vector) -> float:
    multiply(A, v, out)
    return dot(v, out)


def _form_in_one_pass(A: Any, v: Vector, out: Vector) -> float:
    count_products(A.state, 1)
    return banded_product_dot(A.forward, v, out, v, 0, 1)


@compiled_as(lambda A, *_: _form_in_one_pass if _holds(A, Banded) else _form_in_two_passes)
def quadratic_form(A: Operator, v: Vector, out: Vector) -> float:
    """out ← Av. Returns vᵀAv."""
    return _form_in_two_passes(A, v, out)


@jitable
def _descend_in_two_passes(
    A: Operator, p: Vector, slope: float, q: Vector, r: Vector, s: Vector
) -> tuple[float, float, float]:
    curvature = multiply(A, p, q)
    alpha = slope / curvature if curvature > 0 else 0.0
    return alpha, axpy(-alpha, q, r), multiply_transposed(A, r, s)


def _descend_in_one_pass(
    A: Any, p: Vector, slope: float, q: Vector, r: Vector, s: Vector
) -> tuple[float, float, float]:
    # α is not known until the sweep ends, so Aᵀ(r − αq) is accumulated as its two terms.
    count_products(A.state, 2)
    sweep(A.forward, p, q, r, s)
    curvature = dot(q, q)
    alpha = slope / curvature if curvature > 0 else 0.0
    return alpha, axpy(-alpha, q, r), axpby(-alpha, A.forward.spare, 1.0, s)


@compiled_as(lambda A, *_: _descend_in_one_pass if _holds(A, DenseRows) else _descend_in_two_passes)
def descend(
    A: Operator, p: Vector, slope: float, q: Vector, r: Vector, s: Vector
) -> tuple[float, float, float]:
    """The half of a CGLS step that reads A, fused so that a dense A is read once.

        q ← Ap,   α ← slope/‖q‖²,   r ← r − αq,   s ← Aᵀr

    With slope = rᵀAp, α minimises ‖r − αAp‖. Returns α, ‖r‖² and ‖s‖².
    """
    return _descend_in_two_passes(A, p, slope, q, r, s)
