"""Counters that threads share, for kernels whose threads work on one trajectory."""

import os
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


def _pointer(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.gep(context.make_array(signature.args[0])(context, builder, values[0]).data, [values[1]])


@intrinsic
def count_up(_: Any, counters: Any, index: Any) -> Any:
    """Add 1, and return the value before. Whoever reads the new value sees all that this thread wrote."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        counter = _pointer(context, builder, signature, values)
        return builder.atomic_rmw("add", counter, ir.IntType(64)(1), "acq_rel")

    return types.int64(counters, types.intp), build


@intrinsic
def current(_: Any, counters: Any, index: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load_atomic(_pointer(context, builder, signature, values), "acquire", 8)

    return types.int64(counters, types.intp), build


@intrinsic
def give_way(_: Any) -> Any:
    """Let another thread have this core, in case it is the one that is waited for."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if os.name == "posix":
            shape = ir.FunctionType(ir.IntType(32), [])
            builder.call(builder.module.declare_intrinsic("sched_yield", fnty=shape), [])
        return context.get_dummy_value()

    return types.none(), build
