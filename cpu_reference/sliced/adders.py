"""Arithmetic on 512 numbers at once, each spread over one bit of several words.

A counter is a tuple of words: its bit planes, lowest first, and then one that stays set after an overflow.
The loops here run while compiling, so the planes live in registers. LLVM splits a word into whatever the CPU
has, such as two registers of AVX2 or four of SSE2.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ..support.rules import SLICES
from ..support.vector import FEATURES, Vector, emit, emit_load, emit_splat

_WORD = Vector(types.uint32, SLICES)
_PARITY, _MAJORITY = 0x96, 0xE8  # as truth tables


def _ternary(builder: Any, truth_table: int, a: Any, b: Any, c: Any) -> Any:
    """AVX-512 has one instruction for either function, which LLVM does not find in a full adder."""
    if "+avx512f" in FEATURES:
        shape = ir.FunctionType(a.type, [a.type, a.type, a.type, ir.IntType(32)])
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.x86.avx512.pternlog.d.512")
        return builder.call(function, [a, b, c, ir.IntType(32)(truth_table)])
    differ = builder.xor(a, b)
    if truth_table == _PARITY:
        return builder.xor(differ, c)
    return builder.or_(builder.and_(a, b), builder.and_(differ, c))


@intrinsic(prefer_literal=True)
def counter_of(_: Any, value: Any, planes: Any) -> Any:
    """Each of its numbers is `value` modulo 2^planes."""
    result = types.UniTuple(_WORD, planes.literal_value + 1)

    def build(context: Any, builder: Any, number: Any, _: Any) -> Any:
        at_top = [builder.shl(number, number.type(31 - plane)) for plane in range(planes.literal_value)]
        masks = [*(builder.ashr(own, number.type(31)) for own in at_top), number.type(0)]
        return context.make_tuple(builder, result, [emit_splat(builder, mask, SLICES) for mask in masks])

    return emit(result, (types.int32, planes), build)


@intrinsic(prefer_literal=True)
def add(_: Any, counter: Any, digit: Any, inputs: Any) -> Any:
    """Add 2^digit for each set bit of a tuple of 2, 4 or 8 words. Each plane halves them with full adders."""

    def build(context: Any, builder: Any, old: Any, _: Any, given: Any) -> Any:
        *planes, overflow = cgutils.unpack_tuple(builder, old)
        carries = cgutils.unpack_tuple(builder, given)
        for plane in range(digit.literal_value, len(planes)):
            addends, carries = carries, []
            if len(addends) == 1:
                carries.append(builder.and_(planes[plane], addends[0]))
                planes[plane] = builder.xor(planes[plane], addends[0])
            for pair in zip(addends[::2], addends[1::2]):
                carries.append(_ternary(builder, _MAJORITY, *pair, planes[plane]))
                planes[plane] = _ternary(builder, _PARITY, *pair, planes[plane])
        for carry in carries:
            overflow = builder.or_(overflow, carry)
        return context.make_tuple(builder, counter, [*planes, overflow])

    return emit(counter, (counter, digit, inputs), build)


@intrinsic
def overflows(_: Any, counter: Any, table: Any, index: Any, stride: Any, carry_index: Any) -> Any:
    """Where the counter has overflowed, or would on adding a carry and a number from a table of bytes.
    That number's planes begin at `index`, and are `stride` apart."""

    def build(context: Any, builder: Any, value: Any, data: Any, at: Any, step: Any, carry_at: Any) -> Any:
        *planes, overflow = cgutils.unpack_tuple(builder, value)
        carry = emit_load(context, builder, table, data, carry_at, overflow.type)
        for plane in planes:
            addend = emit_load(context, builder, table, data, at, overflow.type)
            carry, at = _ternary(builder, _MAJORITY, carry, plane, addend), builder.add(at, step)
        return builder.or_(overflow, carry)

    return emit(_WORD, (counter, table, types.intp, types.intp, types.intp), build)
