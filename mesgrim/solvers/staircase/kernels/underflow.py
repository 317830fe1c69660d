"""Let numbers that underflow become 0. A response that fades with time does, and x86 is very slow on subnormals."""

import platform
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, type_callable

FLUSH_TO_ZERO = 0x8040  # in the register MXCSR, for results and for operands


def add_mode(bits: int) -> int:
    """In a kernel on x86, set `bits` in this thread's floating-point mode. Give the mode as it was."""
    return bits


def restore_mode(mode: int) -> None:
    """Undo `add_mode`."""


type_callable(add_mode)(lambda _: lambda bits: types.int32)
type_callable(restore_mode)(lambda _: lambda mode: types.none)


def _transfer(builder: Any, instruction: str, value: Any) -> Any:
    if platform.machine().lower() not in ("x86_64", "amd64"):
        return value
    slot, kind = cgutils.alloca_once_value(builder, value), ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.x86.sse.{instruction}")
    builder.call(function, [builder.bitcast(slot, cgutils.voidptr_t)])
    return builder.load(slot)


@lower_builtin(add_mode, types.Integer)
def _lower_add(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    bits = context.cast(builder, arguments[0], signature.args[0], types.int32)
    mode = _transfer(builder, "stmxcsr", bits)
    _transfer(builder, "ldmxcsr", builder.or_(mode, bits))
    return mode


@lower_builtin(restore_mode, types.int32)
def _lower_restore(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    _transfer(builder, "ldmxcsr", arguments[0])
    return context.get_dummy_value()
