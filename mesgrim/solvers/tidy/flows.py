"""Cancel flows that change nothing: those that oppose each other, and those that run in a circle within a step."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from mesgrim.solvers.program import LinearProgram

_ROUNDING = 1e-11


def cancel_flows(program: LinearProgram, primal: np.ndarray) -> None:
    """Change `primal` in place."""
    flows = _Flows(program, primal)
    flows.cancel_opposed(flows.equal)
    flows.cancel_loops()
    # A store that may spill has an inequality for its level, which opposed flows can only leave together.
    if (shared := flows.shared_rows()).any():
        flows.cancel_opposed(flows.equal | shared)


class _Flows:
    """The hourly variables that could be nearer to 0, with their signs turned so that ``size`` is positive."""

    def __init__(self, program: LinearProgram, primal: np.ndarray) -> None:
        rest = np.clip(0.0, program.lower, program.upper)
        self._columns = np.flatnonzero((primal != rest) & (program.columns.step >= 0) & ~program.integer)
        self._program, self._primal, self._rest = program, primal, rest[self._columns]
        away = primal[self._columns] - self._rest
        self._sign, self.size = np.sign(away), np.abs(away)
        self._cost = program.cost[self._columns] * self._sign
        del rest, away
        self._rows, self._matrix, activity = _rows_with(program, self._columns, primal)
        self._matrix.data *= self._sign[self._matrix.indices]
        lower, upper = program.row_lower[self._rows], program.row_upper[self._rows]
        self._above, self._below = activity - lower, upper - activity
        self.equal = lower == upper

    def shared_rows(self) -> np.ndarray:
        """Mark the inequalities of a step that hold several flows and could not spare them."""
        several = (np.diff(self._matrix.indptr) > 1) & ~self.equal & (self._program.rows.step[self._rows] >= 0)
        several[several] = np.minimum(self._above, self._below)[several] < abs(self._matrix[several]) @ self.size
        return several

    def cancel_opposed(self, kept: np.ndarray) -> None:
        """Net the flows whose coefficients in the `kept` rows are in proportion, with opposite signs."""
        # Such columns have the same ratios of random sums of their coefficients. Among millions, one ratio is too few.
        rng = np.random.default_rng(0)
        first, second, third = (self._matrix.T @ (rng.uniform(1, 2, len(kept)) * kept) for _ in range(3))
        order = np.flatnonzero((second != 0) & (self.size > 0))
        group = np.zeros(len(order), np.intp)
        for other in (first, third):
            order, group = _split(order, group, np.arctan(other[order] / second[order]))
        forward = second[order] > 0
        opposed = (np.bincount(group, forward) * np.bincount(group, ~forward) > 0)[group]
        if not opposed.any():
            return
        order, forward, group = order[opposed], forward[opposed], np.unique(group[opposed], return_inverse=True)[1]
        room = self._room(order, kept)
        amount = room * np.abs(second[order])
        sides = np.bincount(group, amount * forward), np.bincount(group, amount * ~forward)
        own = np.where(forward, sides[0][group], sides[1][group])
        less = room * np.divide(np.minimum(*sides)[group], own, out=np.zeros(len(own)), where=own > 0)
        saved = self._cost[order] * less
        sound = np.bincount(group, saved) >= -_ROUNDING * np.bincount(group, np.abs(saved))
        self._lessen(order, less * sound[group])

    def cancel_loops(self) -> None:
        """Cancel the circles among the flows that carry all they take from one row to another of the same step."""
        balances = sp.csc_array(self._matrix[self.equal])
        arcs = np.flatnonzero((np.diff(balances.indptr) == 2) & (self._cost >= 0) & (self.size > 0))
        at, step = balances.indptr[arcs], self._program.rows.step[self._rows[self.equal]]
        one, other, value = balances.indices[at], balances.indices[at + 1], balances.data[at]
        lossless = (value == -balances.data[at + 1]) & (step[one] == step[other])
        arcs, one, other, value = arcs[lossless], one[lossless], other[lossless], value[lossless]
        tail, head = np.where(value < 0, one, other), np.where(value < 0, other, one)
        circling = _on_circles(tail, head)[0]
        if not circling.any():
            return
        arcs, tail, head, value = arcs[circling], tail[circling], head[circling], np.abs(value[circling])
        room = self._room(arcs, self.equal)
        left, active = room * value, np.flatnonzero(room > 0)
        while len(active := active[_on_circles(tail[active], head[active])[0]]):
            # With one way out of each row, the circles share no flow, and all can be cancelled at once.
            chosen = active[np.unique(tail[active], return_index=True)[1]]
            closed, circle = _on_circles(tail[chosen], head[chosen])
            chosen, circle = chosen[closed], circle[closed]
            least = np.full(circle.max() + 1, np.inf)
            np.minimum.at(least, circle, left[chosen])
            left[chosen] -= least[circle]
            active = active[left[active] > 0]
        self._lessen(arcs, room - left / value)

    def _room(self, chosen: np.ndarray, kept: np.ndarray) -> np.ndarray:
        """Give how far the `chosen` flows may fall, all at once, before a row that is not `kept` objects."""
        entries, size = self._matrix[:, chosen].tocoo(), self.size[chosen]
        share = np.ones(len(chosen))
        for sign, slack in ((1, self._above), (-1, self._below)):
            harmful = (sign * entries.data > 0) & ~kept[entries.row]
            row, column = entries.row[harmful], entries.col[harmful]
            wanted = np.bincount(row, np.abs(entries.data[harmful]) * size[column], len(kept))[row]
            short = slack[row] < (1 - _ROUNDING) * wanted
            np.minimum.at(share, column[short], np.maximum(slack[row[short]], 0.0) / wanted[short])
        return share * size

    def _lessen(self, chosen: np.ndarray, less: np.ndarray) -> None:
        before = self.size.copy()
        self.size[chosen] = np.where(less < (1 - _ROUNDING) * before[chosen], before[chosen] - less, 0.0)
        change = self._matrix @ (self.size - before)
        self._above, self._below = self._above + change, self._below - change
        self._primal[self._columns[chosen]] = self._rest[chosen] + self._sign[chosen] * self.size[chosen]


def _split(items: np.ndarray, group: np.ndarray, angle: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Part each group by `angle`. Give the items that are not left alone, in order, and their new groups."""
    order = np.lexsort((angle, group)) if group.any() else np.argsort(angle)
    begins = (np.diff(angle[order], prepend=-np.inf) > _ROUNDING) | (np.diff(group[order], prepend=0) > 0)
    group = np.cumsum(begins) - 1
    shared = np.bincount(group)[group] > 1
    return items[order[shared]], group[shared]


def _rows_with(
    program: LinearProgram, columns: np.ndarray, primal: np.ndarray
) -> tuple[np.ndarray, sp.csr_array, np.ndarray]:
    """Give the rows that hold any of the `columns`, their coefficients there, and their whole activity."""
    found = [(np.zeros(0, np.intp), sp.csr_array((0, len(columns))), np.zeros(0))]
    for at, matrix in program.in_batches("matrix"):
        part = matrix[:, columns]
        rows = np.flatnonzero(np.diff(part.indptr))
        found.append((at.start + rows, part[rows], (matrix @ primal)[rows]))
    numbers, parts, activities = zip(*found, strict=True)
    return np.concatenate(numbers), sp.vstack(parts, format="csr"), np.concatenate(activities)


def _on_circles(tail: np.ndarray, head: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Mark the arcs that lie on a circle, and give the strongly connected part of each."""
    count = int(max(tail.max(initial=0), head.max(initial=0))) + 1
    graph = sp.csr_array((np.ones(len(tail)), (tail, head)), (count, count))
    part = connected_components(graph, connection="strong")[1]
    return part[tail] == part[head], part[tail]
