"""What an iteration costs, from the sizes of a problem's independent blocks, and how far to cut them.

Times are seconds on a core that does 2e10 multiplications a second. The factors are fits to profiles of the bundled
cases and of PyPSA networks; they serve to compare and to tell the order of size, not to forecast.
"""

import heapq
from dataclasses import dataclass

import numpy as np

from mesgrim.solvers.memory import chain_bytes
from mesgrim.solvers.staircase.kernels.lanes import WIDTH
from mesgrim.solvers.staircase.problem import NO_CAPACITY, Problem, Selection, marks
from mesgrim.solvers.staircase.tuning import TUNING

_SECONDS = 5e-11  # of one multiplication in a dense product, which is the unit of the costs below
_PER_VARIABLE = 2_000  # all the passes over the iterate and the directions
_PER_SPARSE_ENTRY = 4  # for each border column that it meets
_PER_BORDER_ENTRY = 200  # the passes over the dense border, and the solves with it
_PER_SHARE_ENTRY = 50  # adding a stretch's share to it
_PER_STRETCH = 3e7  # the interpreter's part in calling it


@dataclass(frozen=True)
class Block:
    """The sizes of a part that shares only the border with the rest. ``places`` marks what it touches there."""

    steps: int
    variables: int
    rows: int
    chains: int
    links: int  # variables that each cut moves into the border
    places: np.ndarray

    @classmethod
    def of(cls, problem: Problem, keep: Selection) -> "Block":
        """Measure the part `keep`."""
        capacity, tied, sums, size = problem.hourly.capacity[keep.columns], problem.tied, problem.sums, len(keep.border)
        touched = capacity[capacity != NO_CAPACITY], tied.column[keep.rows[tied.row]]
        places = np.concatenate([*touched, size + sums.row[keep.columns[sums.column]]])
        linking = marks(problem.ahead.column, len(keep.columns))
        masks = keep.columns, keep.rows, keep.rows & problem.chain_rows(), keep.columns & linking
        variables, rows, chains, links = (int(mask.sum()) for mask in masks)
        return cls(problem.steps, variables, rows, chains, links, marks(places, size + len(keep.border_rows)))

    def width(self, stretches: int) -> int:
        """Count the border columns of one of its stretches."""
        return int(np.count_nonzero(self.places)) + self.links * min(stretches, 2)

    def seconds(self, stretches: int) -> float:
        """Give the time of its longest stretch."""
        width, steps = self.width(stretches), min(-(-self.steps // (WIDTH * stretches)) * WIDTH, self.steps)
        dense = self.chains**2 * (0.4 * width + 2 * self.chains + 30)
        sparse = _PER_SPARSE_ENTRY * width * (2 * self.rows + width)
        return _SECONDS * steps * (dense + sparse + _PER_VARIABLE * self.variables)


@dataclass(frozen=True)
class Effort:
    """The cost of an iteration on `blocks`, each cut into its number of `stretches`.

    `border` is the size of the dense border before any cut.
    """

    blocks: list[Block]
    stretches: list[int]
    border: int

    @property
    def dense_size(self) -> int:
        """The size of the dense border."""
        return self.border + sum(block.links * count for block, count in self._cuts())

    @property
    def serial_seconds(self) -> float:
        """The time that the border takes, while the stretches wait."""
        shares = sum(n * (_PER_STRETCH + _PER_SHARE_ENTRY * block.width(n) ** 2) for block, n in self._cuts())
        return _SECONDS * (self.dense_size**3 / 6 + _PER_BORDER_ENTRY * self.dense_size**2 + shares)

    @property
    def chain_bytes(self) -> float:
        """The memory of the chains' factors."""
        return sum(chain_bytes(block.steps, block.chains) for block in self.blocks)

    @property
    def border_bytes(self) -> float:
        """The memory of the border's factors, and of each stretch's share with its working copy."""
        return 8 * self.dense_size**2 + sum(16 * count * block.width(count) ** 2 for block, count in self._cuts())

    def seconds(self, threads: int) -> float:
        """Give the time on the clock, if each thread takes the next stretch when it is free."""
        busy = [0.0] * threads
        for block, count in self._cuts():
            seconds = block.seconds(count)
            for _ in range(count):
                heapq.heapreplace(busy, busy[0] + seconds)
        return max(busy) + self.serial_seconds

    def _cuts(self) -> list[tuple[Block, int]]:
        return list(zip(self.blocks, self.stretches, strict=True))


def least_effort(blocks: list[Block], border: int, threads: int, least_variables: int) -> Effort:
    """Cut for about the shortest time, but no further than that needs: every cut widens the border.

    A block with no more than `least_variables` over all its steps stays whole.
    """
    variables = max(sum(block.variables for block in blocks), 1)

    def cut_into(total: int) -> Effort:
        counts = [
            min(round(total * block.variables / variables), -(-block.steps // WIDTH))
            if block.variables * block.steps > least_variables
            else 1
            for block in blocks
        ]
        return Effort(blocks, [max(count, 1) for count in counts], border)

    # More stretches than threads can even out blocks that do not divide among them.
    totals = np.geomspace(min(threads, TUNING.least_stretches), 3 * threads if threads > 1 else 1, 24)
    efforts = [cut_into(total) for total in sorted({threads, *totals.round().astype(int).tolist()})]
    seconds = [effort.seconds(threads) for effort in efforts]
    return efforts[int(np.argmax(np.array(seconds) <= TUNING.spared_stretches * min(seconds)))]
