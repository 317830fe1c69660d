"""Who works on the chunks of a solve, and the one way to call them.

A call names a function of a module, which takes a chunk and then the arguments. It must not write to those, and it
cannot be a lambda: the chunks may live on other machines.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar

import numpy as np

from mesgrim.solvers.staircase.chunk import Chunk
from mesgrim.solvers.staircase.cutting import Piece
from mesgrim.solvers.staircase.problem import Point

_P = ParamSpec("_P")
_T = TypeVar("_T")


class Chunks(Protocol):
    """The chunks of one problem."""

    def ask(self, work: Callable[Concatenate[Chunk, _P], _T], *args: _P.args, **kwargs: _P.kwargs) -> list[_T]:
        """Do `work` on each chunk, and give the results in the order of the pieces."""

    def tell(self, work: Callable[Concatenate[Chunk, _P], None], *args: _P.args, **kwargs: _P.kwargs) -> None:
        """Have `work` done on each chunk before anything else is asked. This costs no round trip of its own."""


class Team(Protocol):
    """The threads or machines of a solve."""

    @property
    def size(self) -> int:
        """The number of chunks that it can work on at once."""

    def chunks(self, pieces: list[Piece], border_size: int, start: Point, drag: np.ndarray) -> Chunks:
        """Set up a chunk for each piece, at its share of the point `start`."""


@dataclass(frozen=True)
class Threads:
    """A team within this process."""

    executor: Executor | None
    size: int

    def map(self, work: Callable[[Any], _T], items: Sequence[Any]) -> list[_T]:
        """Do `work` on each item, at once if there are threads to spare."""
        if self.executor is None or len(items) < 2:
            return [work(item) for item in items]
        return list(self.executor.map(work, items))

    def chunks(self, pieces: list[Piece], border_size: int, start: Point, drag: np.ndarray) -> Chunks:
        """Set up a chunk for each piece, at its share of the point `start`."""
        return LocalChunks(self, self.map(lambda piece: Chunk(piece, border_size, share(piece, start), drag), pieces))


@dataclass(frozen=True)
class LocalChunks:
    """Chunks in this process."""

    threads: Threads
    chunks: list[Chunk]

    def ask(self, work: Callable[Concatenate[Chunk, _P], _T], *args: _P.args, **kwargs: _P.kwargs) -> list[_T]:
        """Do `work` on each chunk, and give the results in the order of the pieces."""
        return self.threads.map(lambda chunk: work(chunk, *args, **kwargs), self.chunks)

    def tell(self, work: Callable[Concatenate[Chunk, _P], None], *args: _P.args, **kwargs: _P.kwargs) -> None:
        """Do `work` on each chunk."""
        self.ask(work, *args, **kwargs)


def share(piece: Piece, point: Point) -> Point:
    """Give a piece's own variables, rows and steps of a point, with the whole border."""
    return Point(
        point.hourly[piece.columns, piece.steps], point.border, point.y[piece.rows, piece.steps], point.border_y
    )


@contextmanager
def threads(size: int) -> Iterator[Threads]:
    """Start `size` threads. Iterates that run away are caught by their standing, so the threads do not warn."""
    with ThreadPoolExecutor(size, initializer=np.seterr, initargs=("ignore",)) as executor:
        yield Threads(executor if size > 1 else None, size)
