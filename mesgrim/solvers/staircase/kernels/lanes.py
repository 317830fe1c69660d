"""Eight steps at a time: explicit SIMD for numba.

Every step has the same sparsity pattern, so arrays end in an axis of eight consecutive steps, a *tile*, and each
sparse operation is done for all eight at once. Inside a kernel, ``lanes(array)`` hides that axis: indexing the rest
gives a vector that takes ordinary arithmetic. The Python functions below say what the compiled ones do.

A vector fills a cache line, so in single precision it has sixteen lanes. Only dense blocks use that.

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
_LINE_BITS = 64 * WIDTH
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


def zero_like(vector: Any) -> Any:
    """Give a vector of zeros in the same precision."""
    return np.zeros_like(vector)


def total(vector: Any) -> Any:
    """Add up the lanes."""
    return vector.sum()


def entry(block: Any, row: int, column: int) -> Any:
    """Read one number from a view (rows, parts), whose lanes run along the rows."""
    return block[row].flat[column]


def turn(source: Any, row: int, column: int, target: Any, to_row: int, to_column: int) -> None:
    """Transpose the square of `WIDTH` at a row and column of one such view, into another."""
    square = source.reshape(len(source), -1)[row : row + WIDTH, column : column + WIDTH]
    target.reshape(len(target), -1)[to_row : to_row + WIDTH, to_column : to_column + WIDTH] = square.T


def earlier(previous: Any, current: Any) -> Any:
    """Give each lane the value of one step earlier; the first comes from the previous tile."""
    return np.concatenate([previous[-1:], current[:-1]])


def later(current: Any, following: Any) -> Any:
    """Give each lane the value of one step later; the last comes from the following tile."""
    return np.concatenate([current[1:], following[:1]])


class _Vector(types.Type):
    def __init__(self, number: Any) -> None:
        self.number, self.width = number, _LINE_BITS // number.bitwidth
        super().__init__(f"Lanes({number})")

    @property
    def code(self) -> Any:
        return ir.VectorType(ir.DoubleType() if self.width == WIDTH else ir.FloatType(), self.width)


class _View(types.Type):
    def __init__(self, ndim: int, vector: _Vector) -> None:
        self.ndim, self.vector = ndim, vector
        super().__init__(f"LaneView({ndim}, {vector.number})")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Vector) -> None:
        super().__init__(manager, kind, kind.code)


@register_model(_View)
class _ViewModel(models.StructModel):
    def __init__(self, manager: Any, kind: _View) -> None:
        members = [("data", types.CPointer(kind.vector.number)), ("strides", types.UniTuple(types.intp, kind.ndim))]
        super().__init__(manager, kind, members)


@type_callable(lanes)
def _type_lanes(_: Any) -> Any:
    def typer(array: Any) -> Any:
        fits = isinstance(array, types.Array) and isinstance(array.dtype, types.Float) and array.layout == "C"
        return _View(array.ndim - 1, _Vector(array.dtype)) if fits else None

    return typer


@lower_builtin(lanes, types.Array)
def _lower_lanes(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    strides = [context.get_constant(types.intp, signature.return_type.vector.width)]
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
        strides[-1] = context.get_constant(types.intp, signature.args[0].vector.width)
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
        return _View(left, view.vector) if left else view.vector

    return typer


@lower_builtin(operator.getitem, _View, types.Any)
def _lower_get(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data, strides = _locate(context, builder, signature, arguments)
    if strides:
        return _make_view(context, builder, signature.return_type, data, strides)
    return builder.load(builder.bitcast(data, signature.return_type.code.as_pointer()), align=4)


@type_callable(operator.setitem)
def _type_set(_: Any) -> Any:
    return lambda view, index, value: types.none if isinstance(view, _View) and _is_operand(value) else None


@lower_builtin(operator.setitem, _View, types.Any, types.Any)
def _lower_set(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data, _ = _locate(context, builder, signature, arguments)
    value = _as_vector(context, builder, signature.args[2], arguments[2], signature.args[0].vector)
    builder.store(value, builder.bitcast(data, value.type.as_pointer()), align=4)
    return context.get_dummy_value()


def _address(context: Any, builder: Any, kinds: Any, arguments: Any, down: int = 0) -> Any:
    """Find a number from a view, a row and a column."""
    view = cgutils.create_struct_proxy(kinds[0])(context, builder, arguments[0])
    row, column = (context.cast(builder, arguments[i], kinds[i], types.intp) for i in (1, 2))
    offset = builder.mul(builder.add(row, row.type(down)), builder.extract_value(view.strides, 0))
    return builder.gep(builder.gep(view.data, [offset]), [column])


type_callable(entry)(lambda _: lambda block, row, column: block.vector.number)
type_callable(total)(lambda _: lambda vector: vector.number)
type_callable(turn)(lambda _: lambda source, row, column, target, to_row, to_column: types.none)


@lower_builtin(entry, _View, types.Integer, types.Integer)
def _lower_entry(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_address(context, builder, signature.args, arguments))


@lower_builtin(total, _Vector)
def _lower_total(_: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    value, width = arguments[0], signature.args[0].width
    while width := width // 2:
        value = builder.fadd(*(_pick(builder, value, value, range(first, first + width)) for first in (0, width)))
    return builder.extract_element(value, _INDEX(0))


@lower_builtin(turn, *[_View, types.Integer, types.Integer] * 2)
def _lower_turn(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    pointer = ir.VectorType(signature.args[0].vector.code.element, WIDTH).as_pointer()

    def place(side: slice, down: int) -> Any:
        return builder.bitcast(_address(context, builder, signature.args[side], arguments[side], down), pointer)

    rows = [builder.load(place(slice(3), i), align=4) for i in range(WIDTH)]
    for bit in (1, 2, 4):  # swap this bit between the numbers of the row and of the lane
        picks = [lane - bit + WIDTH if lane & bit else lane for lane in range(WIDTH)]
        rows = [_pick(builder, rows[i & ~bit], rows[i | bit], [p + (i & bit) for p in picks]) for i in range(WIDTH)]
    for i, row in enumerate(rows):
        builder.store(row, place(slice(3, 6), i), align=4)
    return context.get_dummy_value()


def _is_operand(kind: Any) -> bool:
    return isinstance(kind, _Vector | types.Float | types.Integer)


def _as_vector(context: Any, builder: Any, kind: Any, value: Any, vector: _Vector) -> Any:
    if isinstance(kind, _Vector):
        return value
    scalar = context.cast(builder, value, kind, vector.number)
    first = builder.insert_element(vector.code(ir.Undefined), scalar, _INDEX(0))
    return _pick(builder, first, first, [0] * vector.width)


def _pick(builder: Any, one: Any, other: Any, positions: Any) -> Any:
    return builder.shuffle_vector(one, other, ir.VectorType(_INDEX, len(positions))(list(positions)))


def _define(function: Any, arity: int, emit: Callable[..., Any]) -> None:
    """Teach numba `function` on vectors; a number among its arguments is spread over the lanes."""

    def typed(*kinds: Any) -> Any:
        vectors = {_Vector(types.float64)} if function is spread else {k for k in kinds if isinstance(k, _Vector)}
        return vectors.pop() if len(vectors) == 1 and all(map(_is_operand, kinds)) else None

    # numba reads a typer's signature, so each arity needs its own.
    typers: list[Any] = [lambda a: typed(a), lambda a, b: typed(a, b), lambda a, b, c: typed(a, b, c)]
    type_callable(function)(lambda _: typers[arity - 1])

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(signature.args, arguments, strict=True)
        return emit(
            builder, *(_as_vector(context, builder, kind, value, signature.return_type) for kind, value in pairs)
        )

    if arity == 2:  # operators keep their meaning for plain numbers
        for kinds in ((_Vector, _Vector), (_Vector, types.Number), (types.Number, _Vector)):
            lower_builtin(function, *kinds)(lower)
    else:
        lower_builtin(function, *[_Vector if function is operator.neg else types.Any] * arity)(lower)


def _zero(like: Any) -> Any:
    return like.type([0.0] * like.type.count)


for _name, _operators in {
    "fadd": (operator.add, operator.iadd),
    "fsub": (operator.sub, operator.isub),
    "fmul": (operator.mul, operator.imul),
    "fdiv": (operator.truediv,),
}.items():
    for _operator in _operators:
        _define(_operator, 2, lambda builder, a, b, name=_name: getattr(builder, name)(a, b, flags=_FLAGS))
_define(operator.neg, 1, lambda builder, a: builder.fsub(_zero(a), a, flags=_FLAGS))
_define(spread, 1, lambda _, a: a)
_define(zero_like, 1, lambda _, a: _zero(a))
_define(larger, 2, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
_define(smaller, 2, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
_define(if_positive, 3, lambda builder, test, a, b: builder.select(builder.fcmp_ordered(">", test, _zero(test)), a, b))
_define(earlier, 2, lambda builder, a, b: _pick(builder, a, b, range(WIDTH - 1, 2 * WIDTH - 1)))
_define(later, 2, lambda builder, a, b: _pick(builder, a, b, range(1, WIDTH + 1)))
