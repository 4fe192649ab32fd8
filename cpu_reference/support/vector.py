"""Fixed-width integer vectors for numba. LLVM lowers them to whatever SIMD the CPU has.

Arithmetic wraps in the lanes' own width, and nothing checks bounds. Lane counts must be constants.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import binding, ir
from numba import config, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable


def _cpu_features() -> str:
    """Return those of the CPU that numba compiles for, which is part of its cache's key."""
    if config.CPU_FEATURES is not None:
        return config.CPU_FEATURES
    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:
        return ""
    return features if config.ENABLE_AVX else features.replace("+avx", "-avx")


FEATURES = _cpu_features()


class Vector(types.Type):
    def __init__(self, dtype: Any, lanes: int) -> None:
        self.dtype, self.lanes = dtype, lanes
        self.bits = 1 if dtype == types.boolean else dtype.bitwidth
        super().__init__(f"Vector({dtype}, {lanes})")


def _llvm(vector: Vector) -> Any:
    return ir.VectorType(ir.IntType(vector.bits), vector.lanes)


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, _llvm(vector))


def emit(result: Any, arguments: tuple[Any, ...], build: Callable[..., Any]) -> Any:
    """The (signature, code generator) pair that `intrinsic` asks for."""
    return result(*arguments), lambda context, builder, _, values: build(context, builder, *values)


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any, target: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), target.as_pointer())


def emit_load(context: Any, builder: Any, array_type: Any, array: Any, index: Any, target: Any) -> Any:
    return builder.load(_address(context, builder, array_type, array, index, target), align=1)


@intrinsic(prefer_literal=True)
def load(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    result = Vector(array.dtype, lanes.literal_value)

    def build(context: Any, builder: Any, data: Any, at: Any, _: Any) -> Any:
        return emit_load(context, builder, array, data, at, _llvm(result))

    return emit(result, (array, types.intp, lanes), build)


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    def build(context: Any, builder: Any, data: Any, at: Any, value: Any) -> Any:
        builder.store(value, _address(context, builder, array, data, at, value.type), align=1)
        return context.get_dummy_value()

    return emit(types.none, (array, types.intp, vector), build)


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Ask for a cache line. An address past the array's end is harmless."""

    def build(context: Any, builder: Any, data: Any, at: Any) -> Any:
        address, word = _address(context, builder, array, data, at, ir.IntType(8)), ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=shape)
        builder.call(function, [address, word(0), word(3), word(1)])
        return context.get_dummy_value()

    return emit(types.none, (array, types.intp), build)


@intrinsic
def is_raised(_: Any, flag: Any) -> Any:
    """Read a one-byte flag that another thread may set. A plain read would be hoisted out of loops."""

    def build(context: Any, builder: Any, data: Any) -> Any:
        pointer = context.make_array(flag)(context, builder, data).data
        return builder.icmp_unsigned("!=", builder.load_atomic(pointer, "monotonic", 1), ir.IntType(8)(0))

    return emit(types.boolean, (flag,), build)


@intrinsic
def popcount(_: Any, word: Any) -> Any:
    return emit(types.int64, (types.uint64,), lambda _, builder, value: builder.ctpop(value))


@intrinsic
def trailing_zeros(_: Any, word: Any) -> Any:
    """Count the zeros below the lowest set bit, in the word's own type. For 0, that is all its bits."""
    return emit(word, (word,), lambda _, builder, value: builder.cttz(value, ir.IntType(1)(0)))


def emit_splat(builder: Any, value: Any, lanes: int) -> Any:
    first = builder.insert_element(ir.VectorType(value.type, lanes)(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), lanes)(None))


@intrinsic(prefer_literal=True)
def splat(_: Any, scalar: Any, lanes: Any) -> Any:
    result = Vector(types.unliteral(scalar), lanes.literal_value)
    count, types_given = result.lanes, (result.dtype, lanes)
    return emit(result, types_given, lambda _, builder, value, __: emit_splat(builder, value, count))


@intrinsic
def convert(_: Any, vector: Any, dtype: Any) -> Any:
    """Change the width of each lane. A true comparison becomes all ones."""
    result = Vector(dtype.instance_type, vector.lanes)

    def build(context: Any, builder: Any, value: Any, _: Any) -> Any:
        if result.bits <= vector.bits:
            return builder.trunc(value, _llvm(result)) if result.bits < vector.bits else value
        extend = builder.sext if vector.bits == 1 or vector.dtype.signed else builder.zext
        return extend(value, _llvm(result))

    return emit(result, (vector, dtype), build)


@intrinsic
def reinterpret(_: Any, vector: Any, dtype: Any) -> Any:
    """The same bits, cut into lanes of another type."""
    result = Vector(dtype.instance_type, vector.lanes * vector.bits // dtype.instance_type.bitwidth)
    return emit(result, (vector, dtype), lambda _, builder, value, __: builder.bitcast(value, _llvm(result)))


@intrinsic
def repeat(_: Any, scalar: Any, like: Any) -> Any:
    """A vector of the type of `like`, filled with copies of the scalar's bits."""
    count = like.lanes * like.bits // scalar.bitwidth

    def build(context: Any, builder: Any, value: Any, _: Any) -> Any:
        return builder.bitcast(emit_splat(builder, value, count), _llvm(like))

    return emit(like, (scalar, like), build)


@intrinsic
def join(_: Any, low: Any, high: Any) -> Any:
    result = Vector(low.dtype, 2 * low.lanes)
    lanes = ir.VectorType(ir.IntType(32), result.lanes)(list(range(result.lanes)))
    return emit(result, (low, high), lambda _, builder, a, b: builder.shuffle_vector(a, b, lanes))


@intrinsic(prefer_literal=True)
def roll(_: Any, vector: Any, places: Any) -> Any:
    """Lane k gets lane k + places, cyclically."""
    order = [(lane + places.literal_value) % vector.lanes for lane in range(vector.lanes)]
    lanes = ir.VectorType(ir.IntType(32), vector.lanes)(order)
    return emit(vector, (vector, places), lambda _, builder, a, __: builder.shuffle_vector(a, a, lanes))


@intrinsic
def transposed(_: Any, vector: Any) -> Any:
    """The lanes are a square, row after row."""
    side = math.isqrt(vector.lanes)
    order = [lane % side * side + lane // side for lane in range(vector.lanes)]
    lanes = ir.VectorType(ir.IntType(32), vector.lanes)(order)
    return emit(vector, (vector,), lambda _, builder, a: builder.shuffle_vector(a, a, lanes))


@intrinsic
def bitmask(_: Any, condition: Any) -> Any:
    """Bit k is set where lane k is true."""

    def build(context: Any, builder: Any, value: Any) -> Any:
        return builder.zext(builder.bitcast(value, ir.IntType(condition.lanes)), ir.IntType(64))

    return emit(types.uint64, (condition,), build)


@intrinsic
def from_bitmask(_: Any, word: Any) -> Any:
    """Lane k is true where bit k is set."""
    result = Vector(types.boolean, word.bitwidth)
    return emit(result, (word,), lambda _, builder, value: builder.bitcast(value, _llvm(result)))


@intrinsic
def signed_shift(_: Any, vector: Any, places: Any) -> Any:
    """Shift each lane right, and keep its sign. The operator >> fills in zeros."""
    return emit(vector, (vector, places), lambda _, builder, a, b: builder.ashr(a, b))


def _compare(builder: Any, vector: Vector, relation: str, left: Any, right: Any) -> Any:
    return (builder.icmp_signed if vector.dtype.signed else builder.icmp_unsigned)(relation, left, right)


def _extreme(relation: str) -> Any:
    @intrinsic
    def choose(_: Any, left: Any, right: Any) -> Any:
        def build(context: Any, builder: Any, a: Any, b: Any) -> Any:
            return builder.select(_compare(builder, left, relation, a, b), a, b)

        return emit(left, (left, right), build)

    return choose


def _reduction(signed: str, unsigned: str) -> Any:
    @intrinsic
    def reduce(_: Any, vector: Any) -> Any:
        def build(context: Any, builder: Any, value: Any) -> Any:
            kind = signed if vector.dtype.signed else unsigned
            name = f"llvm.vector.reduce.{kind}.v{vector.lanes}i{vector.bits}"
            shape = ir.FunctionType(value.type.element, [value.type])
            return builder.call(builder.module.declare_intrinsic(name, fnty=shape), [value])

        return emit(vector.dtype, (vector,), build)

    return reduce


maximum, minimum = _extreme(">"), _extreme("<")
reduce_max = _reduction("smax", "umax")
reduce_or = _reduction("or", "or")
reduce_add = _reduction("add", "add")


def _define(python_operator: Any, instruction: str) -> None:
    is_relation = not instruction.isidentifier()

    def result(left: Any, right: Any) -> Any:
        if not (isinstance(left, Vector) and left == right):
            return None
        return Vector(types.boolean, left.lanes) if is_relation else left

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if is_relation:
            return _compare(builder, signature.args[0], instruction, *values)
        return getattr(builder, instruction)(*values)

    type_callable(python_operator)(lambda context: result)
    lower_builtin(python_operator, Vector, Vector)(build)


for _operator, _instruction in {
    operator.add: "add",
    operator.sub: "sub",
    operator.mul: "mul",
    operator.and_: "and_",
    operator.or_: "or_",
    operator.xor: "xor",
    operator.lshift: "shl",
    operator.rshift: "lshr",
    operator.eq: "==",
    operator.gt: ">",
}.items():
    _define(_operator, _instruction)
