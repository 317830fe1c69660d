"""Eight steps at a time: explicit SIMD for numba.

Every step has the same sparsity pattern, so arrays end in an axis of eight consecutive steps, a *tile*, and each
sparse operation is done for all eight at once. Inside a kernel, ``lanes(array)`` hides that axis: indexing the rest
gives a vector that takes ordinary arithmetic. The Python functions below say what the compiled ones do.

A view does not keep its array alive, so make views only of a kernel's arguments. numba does not notice a change to
this file: after one, delete the ``__pycache__`` folders.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model, type_callable

WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)
_FLAGS = ("contract", "nsz")


def lanes(array: np.ndarray) -> Any:
    """View a C-contiguous array whose last axis is a tile."""
    return array


def spread(value: float) -> Any:
    """Put one value in every lane."""
    return np.full(WIDTH, value)


def if_positive(test: Any, then: Any, otherwise: Any) -> Any:
    """Choose lane by lane."""
    return np.where(test > 0, then, otherwise)


def larger(one: Any, other: Any) -> Any:
    """Take the larger value, lane by lane."""
    return np.where(one > other, one, other)


def smaller(one: Any, other: Any) -> Any:
    """Take the smaller value, lane by lane."""
    return np.where(one < other, one, other)


def totals(a: Any, b: Any, c: Any, d: Any) -> Any:
    """Add up the lanes of each of four vectors, and give the four sums twice over."""
    return np.tile(np.sum([a, b, c, d], axis=1), 2)


def earlier(previous: Any, current: Any) -> Any:
    """Give each lane the value of one step earlier; the first comes from the previous tile."""
    return np.concatenate([previous[-1:], current[:-1]])


def later(current: Any, following: Any) -> Any:
    """Give each lane the value of one step later; the last comes from the following tile."""
    return np.concatenate([current[1:], following[:1]])


class _Vector(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


class _View(types.Type):
    def __init__(self, ndim: int) -> None:
        self.ndim = ndim
        super().__init__(f"LaneView({ndim})")


_vector = _Vector()


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Vector) -> None:
        super().__init__(manager, kind, _VECTOR)


@register_model(_View)
class _ViewModel(models.StructModel):
    def __init__(self, manager: Any, kind: _View) -> None:
        members = [("data", types.CPointer(types.float64)), ("strides", types.UniTuple(types.intp, kind.ndim))]
        super().__init__(manager, kind, members)


@type_callable(lanes)
def _type_lanes(_: Any) -> Any:
    def typer(array: Any) -> Any:
        fits = isinstance(array, types.Array) and array.dtype == types.float64 and array.layout == "C"
        return _View(array.ndim - 1) if fits else None

    return typer


@lower_builtin(lanes, types.Array)
def _lower_lanes(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    strides = [context.get_constant(types.intp, WIDTH)]
    for length in reversed(cgutils.unpack_tuple(builder, array.shape)[1:-1]):
        strides.insert(0, builder.mul(strides[0], length))
    return _make_view(context, builder, signature.return_type, array.data, strides)


def _make_view(context: Any, builder: Any, kind: _View, data: Any, strides: list[Any]) -> Any:
    view = cgutils.create_struct_proxy(kind)(context, builder)
    view.data, view.strides = data, cgutils.pack_array(builder, strides)
    return view._getvalue()


def _locate(context: Any, builder: Any, signature: Any, arguments: Any) -> tuple[Any, list[Any]]:
    """Find where ``view[index]`` begins, and the strides that remain. Indices do not wrap round."""
    view = cgutils.create_struct_proxy(signature.args[0])(context, builder, arguments[0])
    kinds, indices = [signature.args[1]], [arguments[1]]
    if isinstance(kinds[0], types.BaseTuple):
        kinds, indices = list(signature.args[1]), cgutils.unpack_tuple(builder, arguments[1])
    strides = cgutils.unpack_tuple(builder, view.strides)
    if len(kinds) == len(strides) or len(strides) == 1:
        strides[-1] = context.get_constant(types.intp, WIDTH)
    data = view.data
    for kind, index, stride in zip(kinds, indices, strides, strict=False):
        data = builder.gep(data, [builder.mul(context.cast(builder, index, kind, types.intp), stride)])
    return data, strides[len(kinds) :]


@type_callable(operator.getitem)
def _type_get(_: Any) -> Any:
    def typer(view: Any, index: Any) -> Any:
        if not isinstance(view, _View):
            return None
        left = view.ndim - (len(index) if isinstance(index, types.BaseTuple) else 1)
        return _View(left) if left else _vector

    return typer


@lower_builtin(operator.getitem, _View, types.Any)
def _lower_get(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data, strides = _locate(context, builder, signature, arguments)
    if strides:
        return _make_view(context, builder, signature.return_type, data, strides)
    return builder.load(builder.bitcast(data, _VECTOR.as_pointer()), align=8)


@type_callable(operator.setitem)
def _type_set(_: Any) -> Any:
    return lambda view, index, value: types.none if isinstance(view, _View) and _is_operand(value) else None


@lower_builtin(operator.setitem, _View, types.Any, types.Any)
def _lower_set(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data, _ = _locate(context, builder, signature, arguments)
    value = _as_vector(context, builder, signature.args[2], arguments[2])
    builder.store(value, builder.bitcast(data, _VECTOR.as_pointer()), align=8)
    return context.get_dummy_value()


def _is_operand(kind: Any) -> bool:
    return isinstance(kind, _Vector | types.Float | types.Integer)


def _as_vector(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, _Vector):
        return value
    scalar = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(_VECTOR(ir.Undefined), scalar, _INDEX(0))
    return _pick(builder, first, first, [0] * WIDTH)


def _pick(builder: Any, one: Any, other: Any, positions: Any) -> Any:
    return builder.shuffle_vector(one, other, ir.VectorType(_INDEX, len(positions))(list(positions)))


def _define(function: Any, arity: int, emit: Callable[..., Any]) -> None:
    """Teach numba `function` on vectors; a number among its arguments is spread over the lanes."""

    def typed(*kinds: Any) -> Any:
        return _vector if all(map(_is_operand, kinds)) and (_vector in kinds or function is spread) else None

    # numba reads a typer's signature, so each arity needs its own.
    typers: list[Any] = [lambda a: typed(a), lambda a, b: typed(a, b), lambda a, b, c: typed(a, b, c)]
    typers.append(lambda a, b, c, d: typed(a, b, c, d))
    type_callable(function)(lambda _: typers[arity - 1])

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(signature.args, arguments, strict=True)
        return emit(builder, *(_as_vector(context, builder, kind, value) for kind, value in pairs))

    if arity == 2:  # operators keep their meaning for plain numbers
        for kinds in ((_Vector, _Vector), (_Vector, types.Number), (types.Number, _Vector)):
            lower_builtin(function, *kinds)(lower)
    else:
        lower_builtin(function, *[_Vector if function is operator.neg else types.Any] * arity)(lower)


def _emit_totals(builder: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    def fold(one: Any, other: Any, picks: list[int], stride: int) -> Any:
        return builder.fadd(_pick(builder, one, other, picks), _pick(builder, one, other, [p + stride for p in picks]))

    neighbours = [0, 8, 2, 10, 4, 12, 6, 14]
    halves = fold(fold(a, b, neighbours, 1), fold(c, d, neighbours, 1), [0, 1, 8, 9, 4, 5, 12, 13], 2)
    return fold(halves, halves, [0, 1, 2, 3] * 2, 4)


for _name, _operators in {
    "fadd": (operator.add, operator.iadd),
    "fsub": (operator.sub, operator.isub),
    "fmul": (operator.mul, operator.imul),
    "fdiv": (operator.truediv,),
}.items():
    for _operator in _operators:
        _define(_operator, 2, lambda builder, a, b, name=_name: getattr(builder, name)(a, b, flags=_FLAGS))
_ZERO = _VECTOR([0.0] * WIDTH)
_define(operator.neg, 1, lambda builder, a: builder.fsub(_ZERO, a, flags=_FLAGS))
_define(spread, 1, lambda _, a: a)
_define(totals, 4, _emit_totals)
_define(larger, 2, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
_define(smaller, 2, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
_define(if_positive, 3, lambda builder, test, a, b: builder.select(builder.fcmp_ordered(">", test, _ZERO), a, b))
_define(earlier, 2, lambda builder, a, b: _pick(builder, a, b, range(WIDTH - 1, 2 * WIDTH - 1)))
_define(later, 2, lambda builder, a, b: _pick(builder, a, b, range(1, WIDTH + 1)))
