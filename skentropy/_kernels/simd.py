"""Short vectors as numba values, for loops that numba does not vectorise by itself.

These are LLVM's portable vector instructions. It maps them to whatever registers the CPU has, so a
kernel gives the same result with AVX-512, AVX2, SSE or NEON. Vectors take Python's arithmetic,
bitwise and comparison operators and ``abs``. A scalar operand is repeated in every lane, and a
comparison gives a vector of booleans. Widths are powers of two, known at compile time.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from .jit import kernel

# numba's stub wrongly has callers pass the typing context.
intrinsic: Any = extending.intrinsic

_INDEX = ir.IntType(32)


class Vector(types.Type):
    def __init__(self, dtype: Any, width: int) -> None:
        self.dtype, self.width = dtype, width
        super().__init__(name=f"skentropy_{dtype}x{width}")

    @property
    def kind(self) -> str:
        """``f`` for floats, ``s`` for signed and ``u`` for unsigned integers and booleans."""
        if isinstance(self.dtype, types.Float):
            return "f"
        return "s" if getattr(self.dtype, "signed", False) else "u"


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.width))


def _common(*operands: Any) -> Vector | None:
    """The one vector type among the operands, if all others are numbers."""
    vectors = {o for o in operands if not isinstance(o, types.Number | types.Boolean)}
    vector = vectors.pop() if len(vectors) == 1 else None
    return vector if isinstance(vector, Vector) else None


def _spread(context: Any, builder: Any, value: Any, given: Any, vector: Vector) -> Any:
    if given == vector:
        return value
    scalar = context.cast(builder, value, given, vector.dtype)
    first = builder.insert_element(context.get_value_type(vector)(None), scalar, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, vector.width)(None))


def _lanewise(build: Callable[..., Any]) -> Callable[..., Any]:
    """numba's code generator for ``build(builder, kind, *vectors)``."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = _common(*signature.args)
        assert vector is not None
        pairs = zip(values, signature.args, strict=True)
        return build(builder, vector.kind, *(_spread(context, builder, *p, vector) for p in pairs))

    return generate


def _call(builder: Any, name: str, *operands: Any) -> Any:
    vector = operands[0].type
    kind = ir.FunctionType(vector, [vector] * len(operands))
    full_name = f"llvm.{name}.v{vector.count}{vector.element.intrinsic_name}"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, full_name), operands)


def _compare(builder: Any, kind: str, symbol: str, a: Any, b: Any) -> Any:
    if kind == "f":
        return (builder.fcmp_unordered if symbol == "!=" else builder.fcmp_ordered)(symbol, a, b)
    return (builder.icmp_signed if kind == "s" else builder.icmp_unsigned)(symbol, a, b)


def _larger(builder: Any, kind: str, a: Any, b: Any) -> Any:
    return builder.select(_compare(builder, kind, ">", a, b), a, b)


def _smaller(builder: Any, kind: str, a: Any, b: Any) -> Any:
    return builder.select(_compare(builder, kind, "<", a, b), a, b)


def _sum(builder: Any, kind: str, a: Any, b: Any) -> Any:
    return builder.fadd(a, b) if kind == "f" else builder.add(a, b)


def _address(context: Any, builder: Any, signature: Any, values: Any, vector: Vector) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    pointer = context.get_value_type(vector).as_pointer()
    return builder.bitcast(builder.gep(data, [values[1]]), pointer)


@intrinsic(prefer_literal=True)
def load(typing: Any, array: Any, start: Any, width: Any) -> Any:
    """``width`` elements from the flat position ``start`` of a contiguous array, unchecked."""
    if array.layout != "C" or not isinstance(width, types.IntegerLiteral):
        return None
    vector = Vector(array.dtype, width.literal_value)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature, values, vector)
        return builder.load(address, align=1, typ=context.get_value_type(vector))

    return vector(array, types.intp, width), generate


@intrinsic
def store(typing: Any, array: Any, start: Any, vector: Any) -> Any:
    """Write a vector where :func:`load` reads it."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values, vector), align=1)

    fits = array.layout == "C" and array.dtype == vector.dtype
    return (types.none(array, types.intp, vector), generate) if fits else None


@intrinsic
def copy_transposed(
    typing: Any, source: Any, rows: Any, start: Any, target: Any, target_rows: Any, at: Any
) -> Any:
    """Copy a square of 8 × 8 elements between contiguous arrays, transposed and unchecked.

    Its row k is read from the flat position ``rows[k] + start``, and its column k is written to
    ``target_rows[k] + at``.
    """
    vector = Vector(source.dtype, 8)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        def addresses(first: int) -> list[Any]:
            data, offsets = (
                context.make_array(signature.args[k])(context, builder, values[k]).data
                for k in (first, first + 1)
            )
            base = builder.gep(data, [values[first + 2]])
            starts = (builder.load(builder.gep(offsets, [_INDEX(k)])) for k in range(8))
            return [builder.bitcast(builder.gep(base, [s]), kind.as_pointer()) for s in starts]

        kind = context.get_value_type(vector)
        square = [builder.load(address, align=1, typ=kind) for address in addresses(0)]
        # Three perfect shuffles of the 64 elements exchange their row and column numbers.
        halves = [[k // 2 + k % 2 * 8 + half for k in range(8)] for half in (0, 4)]
        for _ in range(3):
            square = [
                builder.shuffle_vector(square[k], square[k + 4], ir.VectorType(_INDEX, 8)(half))
                for k in range(4)
                for half in halves
            ]
        for column, address in zip(square, addresses(3), strict=True):
            builder.store(column, address, align=1)

    return types.none(source, rows, types.intp, target, target_rows, types.intp), generate


@intrinsic(prefer_literal=True)
def repeat(typing: Any, scalar: Any, width: Any) -> Any:
    """The scalar in each of ``width`` lanes of its own type."""
    if not isinstance(width, types.IntegerLiteral):
        return None
    vector = Vector(types.unliteral(scalar), width.literal_value)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _spread(context, builder, values[0], vector.dtype, vector)

    return vector(vector.dtype, width), generate


@intrinsic
def width_of(typing: Any, lanes: Any) -> Any:
    """The length of a vector or tuple, as a constant. A caller picks a width by passing a tuple."""
    width = lanes.width if isinstance(lanes, Vector) else lanes.count
    return types.literal(width)(lanes), lambda context, *_: context.get_constant(types.intp, width)


@intrinsic
def lane_numbers(typing: Any, like: Any) -> Any:
    """0, 1, 2, … with the type of ``like``."""
    return like(like), lambda _, builder, __, values: values[0].type(list(range(like.width)))


@intrinsic
def where(typing: Any, mask: Any, yes: Any, no: Any) -> Any:
    """``yes if mask else no`` in each lane. At least one of the two is a vector."""
    vector = _common(yes, no)
    if vector is None:
        return None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values[1:], signature.args[1:], strict=True)
        return builder.select(values[0], *(_spread(context, builder, *p, vector) for p in pairs))

    return vector(mask, yes, no), generate


@intrinsic
def as_bits(typing: Any, mask: Any) -> Any:
    """A vector of booleans as an integer, lane 0 in the lowest bit."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.zext(builder.bitcast(values[0], ir.IntType(mask.width)), ir.IntType(64))

    return types.int64(mask), generate


@intrinsic
def convert(typing: Any, vector: Any, dtype: Any) -> Any:
    """Each lane as another type, such as ``np.int32``. Floats are truncated, and must fit."""
    result = Vector(dtype.instance_type, vector.width)
    given, wanted = (getattr(v.dtype, "bitwidth", 1) for v in (vector, result))
    if "f" not in (vector.kind, result.kind):
        name = "trunc" if wanted < given else "sext" if vector.kind == "s" else "zext"
    elif vector.kind == result.kind:
        name = "fptrunc" if wanted < given else "fpext"
    else:
        name = f"fpto{result.kind}i" if vector.kind == "f" else f"{vector.kind}itofp"

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, name)(values[0], context.get_value_type(result))

    return result(vector, dtype), generate


@intrinsic
def reinterpret(typing: Any, vector: Any, dtype: Any) -> Any:
    """The same bits as another type of the same size."""
    result = Vector(dtype.instance_type, vector.width)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.bitcast(values[0], context.get_value_type(result))

    return result(vector, dtype), generate


@intrinsic
def popcount(typing: Any, vector: Any) -> Any:
    """The number of set bits in each lane."""
    return vector(vector), _lanewise(lambda builder, _, a: _call(builder, "ctpop", a))


@intrinsic
def count_bits(typing: Any, word: Any) -> Any:
    """The number of set bits in one 64-bit word."""
    return types.int64(types.uint64), lambda _, builder, __, values: builder.ctpop(values[0])


@intrinsic
def lowest_bit(typing: Any, word: Any) -> Any:
    """The position of the lowest set bit of a word that is not zero."""
    return types.int64(word), lambda _, builder, __, args: builder.cttz(args[0], ir.IntType(1)(1))


@intrinsic
def any_bit(typing: Any, vector: Any) -> Any:
    """Whether any bit of a vector of integers is set."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        whole = ir.IntType(vector.width * vector.dtype.bitwidth)
        return builder.icmp_unsigned("!=", builder.bitcast(values[0], whole), whole(0))

    return types.boolean(vector), generate


@intrinsic
def rarely(typing: Any, condition: Any) -> Any:
    """The condition, with a hint that keeps the code it guards out of the hot loop."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bit = ir.IntType(1)
        kind = ir.FunctionType(bit, [bit, bit])
        expect = cgutils.get_or_insert_function(builder.module, kind, "llvm.expect.i1")
        return builder.call(expect, [values[0], bit(0)])

    return types.boolean(types.boolean), generate


@intrinsic
def square_root(typing: Any, vector: Any) -> Any:
    """The square root of each lane."""
    return vector(vector), _lanewise(lambda builder, _, a: _call(builder, "sqrt", a))


@intrinsic
def multiply_add(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """``a * b + c``. It is rounded once on CPUs that can, so the last bit depends on the CPU."""
    vector = _common(a, b, c)
    generate = _lanewise(lambda builder, _, *operands: _call(builder, "fmuladd", *operands))
    return vector and (vector(a, b, c), generate)


def _binary(build: Callable[..., Any]) -> Any:
    @intrinsic
    def apply(typing: Any, a: Any, b: Any) -> Any:
        vector = _common(a, b)
        return vector and (vector(a, b), _lanewise(build))

    return apply


def _reduction(combine: Callable[..., Any]) -> Any:
    def build(builder: Any, kind: str, lanes: Any) -> Any:
        width = half = lanes.type.count
        while half := half // 2:
            partners = ir.VectorType(_INDEX, width)([lane ^ half for lane in range(width)])
            lanes = combine(builder, kind, lanes, builder.shuffle_vector(lanes, lanes, partners))
        return builder.extract_element(lanes, _INDEX(0))

    @intrinsic
    def reduce(typing: Any, vector: Any) -> Any:
        return vector.dtype(vector), _lanewise(build)

    return reduce


maximum, minimum = _binary(_larger), _binary(_smaller)
total, largest, smallest = _reduction(_sum), _reduction(_larger), _reduction(_smaller)


def _define_operator(function: Any, build: Callable[..., Any], compares: bool = False) -> None:
    @type_callable(function)
    def typing(context: Any) -> Any:
        def result(a: Any, b: Any) -> Vector | None:
            vector = _common(a, b)
            return Vector(types.boolean, vector.width) if vector and compares else vector

        return result

    for operands in ((Vector, Vector), (Vector, types.Number), (types.Number, Vector)):
        lower_builtin(function, *operands)(_lanewise(build))


def _instruction(**by_kind: str) -> Callable[..., Any]:
    return lambda builder, kind, a, b: getattr(builder, by_kind[kind])(a, b)


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, kind, a, b: _compare(builder, kind, symbol, a, b)


for _name, _build in {
    "add": _sum,
    "sub": _instruction(f="fsub", s="sub", u="sub"),
    "mul": _instruction(f="fmul", s="mul", u="mul"),
    "truediv": _instruction(f="fdiv"),
    "and": _instruction(s="and_", u="and_"),
    "or": _instruction(s="or_", u="or_"),
    "xor": _instruction(s="xor", u="xor"),
    "lshift": _instruction(s="shl", u="shl"),
    "rshift": _instruction(s="ashr", u="lshr"),
}.items():
    _define_operator(getattr(operator, f"__{_name}__"), _build)
    _define_operator(getattr(operator, f"__i{_name}__"), _build)
for _name, _symbol in {
    "lt": "<",
    "le": "<=",
    "gt": ">",
    "ge": ">=",
    "eq": "==",
    "ne": "!=",
}.items():
    _define_operator(getattr(operator, _name), _comparison(_symbol), compares=True)


@type_callable(abs)
def _type_abs(context: Any) -> Any:
    return lambda a: a if isinstance(a, Vector) else None


@lower_builtin(abs, Vector)
@_lanewise
def _lower_abs(builder: Any, kind: str, a: Any) -> Any:
    if kind == "f":
        return _call(builder, "fabs", a)
    return _larger(builder, kind, a, builder.sub(a.type(None), a))


@kernel
def aligned_empty(size: int, dtype: Any) -> Any:
    """A 1-D array that starts on a cache line, so that no load of 64 bytes straddles two."""
    spare = np.empty(size + 64, dtype)
    skip = np.int64(-np.int64(spare.ctypes.data) % 64) // spare.itemsize
    return spare[skip : skip + size]
