"""Keep the large arrays of a record compressed until they are read.

A year's programme repeats itself from step to step, so it shrinks to a small part of its size. That leaves the memory
to the iterations, which need none of it.
"""

import math
import weakref
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

_WORTH_STOWING = 4_000_000  # numbers in one array
_BLOCK = 1 << 19  # numbers that are compressed together
_BATCH = 2 * _BLOCK
_CODEC = "zstd"


class Stowable:
    """A frozen dataclass whose fields may be stowed, and are then read like any other.

    What is written into a stowed array is lost.
    """

    def stowed(self) -> Self:
        """Give an equal record with all its large arrays stowed."""
        return self.changed(**{name: stow(value) for name, value in vars(self).items()})

    def changed(self, **fields: Any) -> Self:
        """Do as `dataclasses.replace`, but leave the other fields stowed."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), **fields)
        return twin

    def in_batches(self, *names: str) -> Iterator[tuple[Any, ...]]:
        """Give a slice of rows at a time, and those rows of the fields `names`. No field is ever unstowed whole."""
        fields = [vars(self)[name] for name in names]
        for first in range(0, fields[0].shape[0], _BATCH):
            rows = slice(first, first + _BATCH)
            yield rows, *(field[rows] for field in fields)

    if not TYPE_CHECKING:  # or mypy would accept any name

        def __getattribute__(self, name: str) -> Any:
            value = object.__getattribute__(self, name)
            return value.open() if type(value) is _Stowed else value


def stow(value: Any) -> Any:
    """Compress what is large of `value`, for a field of a `Stowable`."""
    if isinstance(value, Stowable):
        return value.stowed()
    return _Stowed(value) if isinstance(value, np.ndarray | sp.csr_array) and value.size >= _WORTH_STOWING else value


class _Stowed:
    """A dense or sparse array. All who read the whole of it at one time share one copy."""

    def __init__(self, array: np.ndarray | sp.csr_array) -> None:
        self.shape = array.shape
        self._open: weakref.ref[Any] | None = None
        parts = (array,) if isinstance(array, np.ndarray) else (array.data, array.indices, array.indptr)
        self._parts = [_Numbers(part.reshape(-1)) for part in parts]

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_open": None}

    def __getitem__(self, rows: slice) -> np.ndarray | sp.csr_array:
        first, end, _ = rows.indices(self.shape[0])
        shape, width = (end - first, *self.shape[1:]), math.prod(self.shape[1:])
        if len(self._parts) == 1:
            return self._parts[0].between(first * width, end * width).reshape(shape)
        starts = self._parts[2].between(first, end + 1)
        data, indices = (part.between(int(starts[0]), int(starts[-1])) for part in self._parts[:2])
        starts -= starts[0]
        return sp.csr_array((data, indices, starts), shape)

    def open(self) -> np.ndarray | sp.csr_array:
        if self._open is None or (array := self._open()) is None:
            self._open = weakref.ref(array := self[:])
        return array


class _Numbers:
    """A vector, compressed block by block. Indices count up, so of those it keeps the differences, which repeat."""

    def __init__(self, values: np.ndarray) -> None:
        self._size, self._dtype = len(values), values.dtype
        blocks = (values[first : first + _BLOCK] for first in range(0, len(values), _BLOCK))
        if values.dtype.kind == "i":
            blocks = (np.diff(block, prepend=values.dtype.type(0)) for block in blocks)
        self._blocks = [
            pa.compress(np.ascontiguousarray(block).view(np.uint8).data, _CODEC, asbytes=True) for block in blocks
        ]

    def between(self, first: int, end: int) -> np.ndarray:
        values = np.empty(end - first, self._dtype)
        for at in range(first - first % _BLOCK, end, _BLOCK):
            size = min(_BLOCK, self._size - at) * self._dtype.itemsize
            block = np.frombuffer(pa.decompress(self._blocks[at // _BLOCK], size, _CODEC, asbytes=True), self._dtype)
            if self._dtype.kind == "i":
                block = block.cumsum(dtype=self._dtype)
            values[max(at - first, 0) : at + _BLOCK - first] = block[max(first - at, 0) : end - at]
        return values
