"""Arithmetic on 512 numbers at once, each spread over one bit of several words.

A counter is a tuple of words: its bit planes, lowest first, and then one that stays set after an overflow.
The loops here run while compiling, so the planes live in registers. LLVM splits a word into whatever the CPU
has, such as two registers of AVX2 or four of SSE2.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ..support.rules import SLICES
from ..support.vector import FEATURES, Vector, emit, emit_load, emit_splat

_WORD = Vector(types.uint32, SLICES)
_PARITY, _MAJORITY = 0x96, 0xE8  # as truth tables
_HAS_TERNARY = "+avx512f" in FEATURES


def _ternary(builder: Any, truth_table: int, a: Any, b: Any, c: Any) -> Any:
    """AVX-512 has one instruction for either function, which LLVM does not find in a full adder."""
    shape = ir.FunctionType(a.type, [a.type, a.type, a.type, ir.IntType(32)])
    function = builder.module.declare_intrinsic("llvm.x86.avx512.pternlog.d.512", fnty=shape)
    return builder.call(function, [a, b, c, ir.IntType(32)(truth_table)])


def _items(builder: Any, values: Any) -> list[Any]:
    """Take a tuple apart."""
    return [builder.extract_value(values, place) for place in range(len(values.type.elements))]


def _majority(builder: Any, a: Any, b: Any, c: Any) -> Any:
    if _HAS_TERNARY:
        return _ternary(builder, _MAJORITY, a, b, c)
    return builder.xor(a, builder.and_(builder.xor(a, b), builder.xor(a, c)))


def _add_by_ternaries(builder: Any, planes: list[Any], words: list[Any]) -> tuple[list[Any], Any]:
    """The lowest planes after adding 2^k words, and the carry out of the k-th. Each halves the words."""
    sums = []
    for plane in planes:
        addends, words = words, []
        for pair in zip(addends[::2], addends[1::2]):
            words.append(_majority(builder, *pair, plane))
            plane = _ternary(builder, _PARITY, *pair, plane)
        sums.append(plane)
    return sums, words[0]


def _add_by_pairs(builder: Any, planes: list[Any], words: list[Any]) -> tuple[list[Any], Any]:
    """The same in gates of two inputs. Two words are held as the first and their difference, and then two
    full adders take eight gates and not ten (Demenkov, Kojevnikov, Kulikov and Yaroslavtsev, 2010)."""
    xor, sums = builder.xor, []
    pairs = [(first, xor(first, second)) for first, second in zip(words[::2], words[1::2])]
    for plane in planes[:-1]:
        addends, pairs = pairs, []
        for (a, a_differs), (b, b_differs) in zip(addends[::2], addends[1::2]):
            # Each carry is known by whether it differs from the sum between the two adders.
            between, first = xor(plane, a_differs), builder.or_(a_differs, xor(a, plane))
            second = builder.and_(builder.not_(b_differs), xor(b, between))
            pairs.append((xor(first, between), xor(first, second)))
            plane = xor(between, b_differs)
        sums.append(plane)
    ((a, differs),) = pairs
    return [*sums, xor(planes[-1], differs)], xor(a, builder.and_(differs, xor(a, planes[-1])))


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
    """Add 2^digit for each set bit of a tuple of 2, 4 or 8 words."""
    full_adders = _add_by_ternaries if _HAS_TERNARY else _add_by_pairs
    low, high = digit.literal_value, digit.literal_value + len(inputs).bit_length() - 1

    def build(context: Any, builder: Any, old: Any, _: Any, given: Any) -> Any:
        *planes, overflow = _items(builder, old)
        planes[low:high], carry = full_adders(builder, planes[low:high], _items(builder, given))
        for at in range(high, len(planes)):
            planes[at], carry = builder.xor(planes[at], carry), builder.and_(planes[at], carry)
        return context.make_tuple(builder, counter, [*planes, builder.or_(overflow, carry)])

    return emit(counter, (counter, digit, inputs), build)


@intrinsic
def overflows(_: Any, counter: Any, table: Any, index: Any, stride: Any, carry_index: Any) -> Any:
    """Where the counter has overflowed, or would on adding a carry and a number from a table of bytes.
    That number's planes begin at `index`, and are `stride` apart."""

    def build(context: Any, builder: Any, value: Any, data: Any, at: Any, step: Any, carry_at: Any) -> Any:
        *planes, overflow = _items(builder, value)
        carry = emit_load(context, builder, table, data, carry_at, overflow.type)
        for plane in planes:
            addend = emit_load(context, builder, table, data, at, overflow.type)
            carry, at = _majority(builder, carry, plane, addend), builder.add(at, step)
        return builder.or_(overflow, carry)

    return emit(_WORD, (counter, table, types.intp, types.intp, types.intp), build)
