"""Keep the large arrays of a record compressed until they are read.

A year's programme repeats itself from step to step, so it shrinks to a small part of its size. That leaves the memory
to the iterations, which need none of it.
"""

import weakref
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

_WORTH_STOWING = 4_000_000  # numbers in one array
_BLOCK = 1 << 19  # numbers that are compressed together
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
    """A dense or sparse array. All who read it at one time share one copy."""

    def __init__(self, array: np.ndarray | sp.csr_array) -> None:
        self._shape, self._open = array.shape, None
        parts = (array,) if isinstance(array, np.ndarray) else (array.data, array.indices, array.indptr)
        self._parts = [(part.size, part.dtype, _compressed(part.reshape(-1))) for part in parts]

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_open": None}

    def open(self) -> np.ndarray | sp.csr_array:
        if self._open is None or (array := self._open()) is None:
            parts = tuple(_expanded(*part) for part in self._parts)
            array = parts[0].reshape(self._shape) if len(parts) == 1 else sp.csr_array(parts, self._shape)
            self._open = weakref.ref(array)
        return array


def _compressed(values: np.ndarray) -> list[bytes]:
    """Compress numbers block by block. Indices count up, so it is their differences that repeat."""
    blocks = (values[first : first + _BLOCK] for first in range(0, len(values), _BLOCK))
    if values.dtype.kind == "i":
        blocks = (np.diff(block, prepend=values.dtype.type(0)) for block in blocks)
    return [pa.compress(np.ascontiguousarray(block).view(np.uint8).data, _CODEC, asbytes=True) for block in blocks]


def _expanded(size: int, dtype: np.dtype, blocks: list[bytes]) -> np.ndarray:
    values = np.empty(size, dtype)
    for first, packed in zip(range(0, size, _BLOCK), blocks, strict=True):
        target = values[first : first + _BLOCK]
        block = np.frombuffer(pa.decompress(packed, target.nbytes, _CODEC), dtype)
        if dtype.kind == "i":
            np.cumsum(block, out=target)
        else:
            target[:] = block
    return values
