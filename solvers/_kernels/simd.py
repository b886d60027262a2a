"""Short vectors held in registers.

LLVM vectorises plain loops by itself, but not a loop over rows whose inner loop, over diagonals
or entries, has a length known only at run time. These few operations say it explicitly. LLVM
maps them to whatever the processor has.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from . import simd_in_numpy
from .jit import IS_COMPILING

_DOUBLE, _INT32, _INT64 = ir.DoubleType(), ir.IntType(32), ir.IntType(64)
_FLAGS = ("reassoc", "contract")

_Lowered = tuple[Any, Callable[..., Any]]


class _Simd(types.Type):
    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(name=f"lanes{width}")


@register_model(_Simd)
class _SimdModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _Simd) -> None:
        super().__init__(manager, lanes, ir.VectorType(_DOUBLE, lanes.width))


def _operation(definition: Callable[..., _Lowered]) -> Callable[..., Any]:
    operation: Callable[..., Any] = (
        intrinsic(prefer_literal=True)(definition)
        if IS_COMPILING
        else getattr(simd_in_numpy, definition.__name__)
    )
    return operation


def _call(builder: Any, name: str, returned: Any, *arguments: Any, **options: Any) -> Any:
    signature = ir.FunctionType(returned, [argument.type for argument in arguments])
    function = cgutils.get_or_insert_function(builder.module, signature, name)
    return builder.call(function, arguments, **options)


def _repeat(builder: Any, value: Any, width: int) -> Any:
    blank = ir.VectorType(value.type, width)(ir.Undefined)
    first = builder.insert_element(blank, value, _INT32(0))
    return builder.shuffle_vector(first, blank, ir.VectorType(_INT32, width)(None))


class _Window:
    """`width` adjacent entries of a flat array, some of which may lie outside it."""

    def __init__(self, context: Any, builder: Any, signature: Any, values: Any, width: int) -> None:
        array = context.make_array(signature.args[0])(context, builder, values[0])
        start, size = values[1], array.nitems
        self.type = ir.VectorType(_DOUBLE, width)
        self.pointer = builder.bitcast(builder.gep(array.data, [start]), self.type.as_pointer())
        self.is_whole = builder.and_(
            builder.icmp_signed(">=", start, _INT64(0)),
            builder.icmp_signed("<=", start, builder.sub(size, _INT64(width))),
        )
        steps = ir.VectorType(_INT64, width)(list(range(width)))
        positions = builder.add(_repeat(builder, start, width), steps)
        self.inside = builder.icmp_unsigned("<", positions, _repeat(builder, size, width))


def _pointers(context: Any, builder: Any, signature: Any, values: Any, width: int) -> list[Any]:
    """The addresses of array[indices[start + lane]], for arguments (array, indices, start)."""
    array, indices = (
        context.make_array(signature.args[k])(context, builder, values[k]).data for k in (0, 1)
    )
    first = builder.gep(indices, [values[2]])
    chosen = (builder.load(builder.gep(first, [_INT64(lane)])) for lane in range(width))
    return [builder.gep(array, [builder.zext(index, _INT64)]) for index in chosen]


@_operation
def spread(_: Any, value: Any, width: Any) -> _Lowered:
    """`value` in each of `width` lanes."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _repeat(builder, values[0], width.literal_value)

    return _Simd(width.literal_value)(types.float64, width), lower


@_operation
def load(_: Any, array: Any, start: Any, width: Any) -> _Lowered:
    """array[start : start + width], with zeros for what lies outside the array."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        window = _Window(context, builder, signature, values, width.literal_value)
        loaded = cgutils.alloca_once(builder, window.type)
        with builder.if_else(window.is_whole, likely=True) as (whole, partial):
            with whole:
                builder.store(builder.load(window.pointer, align=8), loaded)
            with partial:
                name = f"llvm.masked.load.v{width.literal_value}f64.p0"
                arguments = (window.pointer, _INT32(8), window.inside, window.type(None))
                builder.store(_call(builder, name, window.type, *arguments), loaded)
        return builder.load(loaded)

    return _Simd(width.literal_value)(array, types.int64, width), lower


@_operation
def store(_: Any, array: Any, start: Any, lanes: Any) -> _Lowered:
    """Write the lanes from array[start] on. Return them, with zeros for those that did not fit."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        window = _Window(context, builder, signature, values, lanes.width)
        stored = cgutils.alloca_once_value(builder, values[2])
        with builder.if_else(window.is_whole, likely=True) as (whole, partial):
            with whole:
                builder.store(values[2], window.pointer, align=8)
            with partial:
                name = f"llvm.masked.store.v{lanes.width}f64.p0"
                arguments = (values[2], window.pointer, _INT32(8), window.inside)
                _call(builder, name, ir.VoidType(), *arguments)
                builder.store(builder.select(window.inside, values[2], window.type(None)), stored)
        return builder.load(stored)

    return lanes(array, types.int64, lanes), lower


@_operation
def gather(_: Any, array: Any, indices: Any, start: Any, width: Any) -> _Lowered:
    """array[indices[start : start + width]], unchecked."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = ir.VectorType(_DOUBLE, width.literal_value)(ir.Undefined)
        pointers = _pointers(context, builder, signature, values, width.literal_value)
        for lane, pointer in enumerate(pointers):
            lanes = builder.insert_element(lanes, builder.load(pointer), _INT32(lane))
        return lanes

    return _Simd(width.literal_value)(array, indices, types.int64, width), lower


@_operation
def scatter(_: Any, array: Any, indices: Any, start: Any, lanes: Any) -> _Lowered:
    """array[indices[start : start + width]] = lanes, unchecked."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        for lane, pointer in enumerate(_pointers(context, builder, signature, values, lanes.width)):
            builder.store(builder.extract_element(values[3], _INT32(lane)), pointer)

    return types.none(array, indices, types.int64, lanes), lower


@_operation
def prefetch(_: Any, array: Any, place: Any) -> _Lowered:
    """Start to bring array[place] into the cache. A place outside the array does no harm."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, values[0]).data
        address = builder.bitcast(builder.gep(data, [values[1]]), ir.IntType(8).as_pointer())
        to_read, to_keep, is_data = _INT32(0), _INT32(3), _INT32(1)
        _call(builder, "llvm.prefetch.p0", ir.VoidType(), address, to_read, to_keep, is_data)

    return types.none(array, types.uint64), lower


@_operation
def fma(_: Any, a: Any, b: Any, c: Any) -> _Lowered:
    """a·b + c, lane by lane."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _call(builder, f"llvm.fmuladd.v{a.width}f64", values[0].type, *values)

    return a(a, b, c), lower


@_operation
def total(_: Any, lanes: Any) -> _Lowered:
    """The sum of the lanes."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        name = f"llvm.vector.reduce.fadd.v{lanes.width}f64"
        return _call(builder, name, _DOUBLE, _DOUBLE(0), values[0], fastmath=_FLAGS)

    return types.float64(lanes), lower
