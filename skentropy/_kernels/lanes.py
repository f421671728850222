"""Sixteen float32 values as one numba value, with the few operations that the SVM solver needs.

numba does not vectorise a loop that tracks the position of a maximum, and that loop is the whole
cost of the solver. These operations are LLVM's portable vector instructions, which it maps to the
registers that the CPU has: one of AVX-512, two of AVX2, four of SSE or NEON.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 16
_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(32), WIDTH)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="skentropy_float32x16")


_LANES = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _spread(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    """``value`` as a vector: a scalar is repeated in every lane."""
    if kind == _LANES:
        return value
    scalar = context.cast(builder, value, kind, types.float32)
    first = builder.insert_element(_VECTOR(None), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _INTEGERS(None))


def _lanewise(build: Callable[..., Any]) -> Callable[..., Any]:
    """Make numba's code generator from ``build(builder, *vectors)``."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return build(builder, *(_spread(context, builder, *pair) for pair in pairs))

    return generate


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.bitcast(builder.gep(data, [values[1]]), _VECTOR.as_pointer())


def _holds_lanes(array: Any) -> bool:
    return bool(array.dtype == types.float32 and array.layout == "C")


@intrinsic
def load(typing: Any, array: Any, start: Any) -> Any:
    """The lanes at the flat position ``start`` of a contiguous float32 array, unchecked."""

    def generate(*where: Any) -> Any:
        return where[1].load(_address(*where), align=4, typ=_VECTOR)

    return (_LANES(array, types.intp), generate) if _holds_lanes(array) else None


@intrinsic
def store(typing: Any, array: Any, start: Any, lanes: Any) -> Any:
    """Write the lanes where :func:`load` reads them."""

    def generate(*where: Any) -> None:
        where[1].store(where[3][2], _address(*where), align=4)

    return (types.none(array, types.intp, _LANES), generate) if _holds_lanes(array) else None


@intrinsic
def repeat(typing: Any, scalar: Any) -> Any:
    """The scalar in every lane."""
    return _LANES(scalar), _lanewise(lambda builder, lanes: lanes)


@intrinsic
def where_greater(typing: Any, a: Any, b: Any, yes: Any, no: Any) -> Any:
    """``yes if a > b else no`` in each lane."""

    def build(builder: Any, a: Any, b: Any, yes: Any, no: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", a, b), yes, no)

    return _LANES(a, b, yes, no), _lanewise(build)


@intrinsic
def shift_bits(typing: Any, lanes: Any) -> Any:
    """Move each lane's lowest bits into its exponent."""

    def build(builder: Any, lanes: Any) -> Any:
        bits = builder.shl(builder.bitcast(lanes, _INTEGERS), _INTEGERS([23] * WIDTH))
        return builder.bitcast(bits, _VECTOR)

    return _LANES(lanes), _lanewise(build)


@intrinsic
def multiply_add(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """``a * b + c``, in one instruction where the CPU has it."""

    def build(builder: Any, *operands: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR] * 3)
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.fmuladd.v16f32")
        return builder.call(function, operands)

    return _LANES(a, b, c), _lanewise(build)


def _reduction(combine: Callable[..., Any]) -> Any:
    def build(builder: Any, lanes: Any) -> Any:
        for half in (8, 4, 2, 1):
            swapped = _INTEGERS([lane ^ half for lane in range(WIDTH)])
            lanes = combine(builder, lanes, builder.shuffle_vector(lanes, lanes, swapped))
        return builder.extract_element(lanes, ir.IntType(32)(0))

    @intrinsic
    def reduce(typing: Any, lanes: Any) -> Any:
        return types.float32(lanes), _lanewise(build)

    return reduce


total = _reduction(lambda builder, a, b: builder.fadd(a, b))
largest = _reduction(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))


def _define_operator(function: Callable[..., Any], instruction: str) -> None:
    @intrinsic
    def apply(typing: Any, a: Any, b: Any) -> Any:
        return _LANES(a, b), _lanewise(lambda builder, a, b: getattr(builder, instruction)(a, b))

    @overload(function, inline="always")
    def choose(a, b):  # type: ignore[no-untyped-def]  # numba compares the two signatures
        return (lambda a, b: apply(a, b)) if _LANES in (a, b) else None


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")
