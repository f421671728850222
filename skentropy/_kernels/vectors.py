"""Short vectors of float64, of any width, for loops that the compiler will not vectorise itself.

They are LLVM's generic vectors, which it maps to whatever registers the CPU has, so the code is
portable. ``+``, ``-`` and ``*`` work on two vectors or on a vector and a scalar. A vector's width
is part of its type, and is taken from ``like``: another vector, or a tuple of that length.

``load`` and ``store`` address a C-contiguous array by flat position, and check no bounds.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

from .._typing import FloatArray

_CACHE_LINE = 64


def aligned_zeros(*shape: int) -> FloatArray:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = math.prod(shape)
    buffer = np.zeros(size + _CACHE_LINE // 8)
    start = -buffer.ctypes.data % _CACHE_LINE // 8
    return buffer[start : start + size].reshape(shape)


class _Vector(types.Type):
    def __init__(self, count: int) -> None:
        self.count = count
        super().__init__(name=f"skentropy_float64x{count}")


def _doubles(count: int) -> Any:
    return ir.VectorType(ir.DoubleType(), count)


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        super().__init__(manager, vector, _doubles(vector.count))


def _pick(builder: Any, vector: Any, positions: list[int]) -> Any:
    mask = ir.Constant(ir.VectorType(ir.IntType(32), len(positions)), positions)
    return builder.shuffle_vector(vector, vector, mask)


def _as_vector(context: Any, builder: Any, value: Any, kind: Any, count: int) -> Any:
    if isinstance(kind, _Vector):
        return value
    scalar = context.cast(builder, value, kind, types.float64)
    single = builder.insert_element(_doubles(count)(None), scalar, ir.IntType(32)(0))
    return _pick(builder, single, [0] * count)


def _address(context: Any, builder: Any, signature: Any, args: Any, count: int) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [args[1]]), _doubles(count).as_pointer())


def _is_flat(array: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == types.float64 and array.layout == "C"


@intrinsic
def fill(typing: Any, value: Any, like: Any) -> Any:
    """A vector with ``value`` in every lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _as_vector(context, builder, args[0], value, like.count)

    return _Vector(like.count)(value, like), generate


@intrinsic
def load(typing: Any, array: Any, position: Any, like: Any) -> Any:
    """The vector that starts at a flat position."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, signature, args, like.count)
        return builder.load(address, align=8, typ=_doubles(like.count))

    return (_Vector(like.count)(array, types.intp, like), generate) if _is_flat(array) else None


@intrinsic
def store(typing: Any, array: Any, position: Any, vector: Any) -> Any:
    """Write a vector at a flat position."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, signature, args, vector.count), align=8)

    return (types.void(array, types.intp, vector), generate) if _is_flat(array) else None


@intrinsic
def total(typing: Any, vector: Any) -> Any:
    """The sum of the lanes, whose number must be a power of two."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        value, count = args[0], vector.count
        while count > 1:
            count //= 2
            low, high = list(range(count)), list(range(count, 2 * count))
            value = builder.fadd(_pick(builder, value, low), _pick(builder, value, high))
        return builder.extract_element(value, ir.IntType(32)(0))

    return types.float64(vector), generate


@intrinsic
def bits_above(typing: Any, a: Any, b: Any) -> Any:
    """A word whose bit i says whether lane i of ``a`` is above that of ``b``."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(">", *args), ir.IntType(a.count))
        return builder.zext(bits, ir.IntType(64))

    return (types.uint64(a, b), generate) if a == b else None


@intrinsic
def lowest_bit(typing: Any, word: Any) -> Any:
    """The position of the lowest set bit of a word that is not zero."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.IntType(1)(1))

    return types.int64(types.uint64), generate


def _define(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    @intrinsic
    def apply(typing: Any, a: Any, b: Any) -> Any:
        result = a if isinstance(a, _Vector) else b

        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            left = _as_vector(context, builder, args[0], a, result.count)
            right = _as_vector(context, builder, args[1], b, result.count)
            return getattr(builder, instruction)(left, right, flags=("contract",))

        return result(a, b), generate

    @overload(operation)
    def choose(a, b):  # type: ignore[no-untyped-def]  # numba compares the two signatures
        if isinstance(a, _Vector) or isinstance(b, _Vector):
            return lambda a, b: apply(a, b)
        return None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
