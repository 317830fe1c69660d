"""A point of a problem, and the Newton directions from it."""

from collections.abc import Iterable

import numpy as np

from mesgrim.solvers.memory import release_freed_memory
from mesgrim.solvers.staircase.accuracy import Accuracy, least_accuracy
from mesgrim.solvers.staircase.border import Border
from mesgrim.solvers.staircase.chunk import Chunk
from mesgrim.solvers.staircase.cutting import cut
from mesgrim.solvers.staircase.kernels.layout import W, X, Z
from mesgrim.solvers.staircase.problem import NO_CAPACITY, Point, Problem, Values, marks
from mesgrim.solvers.staircase.residuals import Residuals
from mesgrim.solvers.staircase.start import drags
from mesgrim.solvers.staircase.steps import Reach
from mesgrim.solvers.staircase.team import Team
from mesgrim.solvers.staircase.tuning import TUNING

_WORTH_RELEASING = 5e6  # bounds


class Iterate:
    """A point of one problem, strictly within its bounds, spread over the chunks and the border."""

    standing: Residuals

    def __init__(
        self,
        problem: Problem,
        start: Point,
        team: Team,
        least_price: float = 1.0,
        ray_length: float = TUNING.ray_lengths[0],
    ) -> None:
        self._constant, self._least_price = problem.constant, least_price
        hourly_drag, border_drag = drags(problem, ray_length)
        self._shapes = start.hourly.x.shape, start.y.shape, len(problem.border)
        extended, pieces = cut(problem, team.size)
        self._moves = [(piece.columns[piece.moved], piece.steps.stop - 1, piece.moved_to) for piece in pieces]
        moved = [start.border, *(start.hourly[columns, step] for columns, step, _ in self._moves)]
        values = Values(*(np.concatenate([getattr(part, name) for part in moved]) for name in "xzw"))
        self.chunks = team.chunks(pieces, len(extended.border), start, hourly_drag)
        self._footprints = self.chunks.ask(Chunk.footprint)
        self._places = [footprint.places for footprint in self._footprints]
        touched = marks(np.concatenate(self._places), len(values.x) + len(start.border_y))
        drag = np.concatenate([border_drag, *(hourly_drag[columns] for columns, _, _ in self._moves)])
        sized = problem.hourly.capacity != NO_CAPACITY
        pairs = 2 * np.count_nonzero(problem.hourly.live, axis=1)
        # The barriers that each border variable pays for: its own, and those of all that it limits.
        self.barriers = extended.weight + np.bincount(problem.hourly.capacity[sized], pairs[sized], len(values.x))
        self.border = Border(extended, values, start.border_y, touched, drag)
        self.pairs = max(self.border.pairs + sum(footprint.pairs for footprint in self._footprints), 1.0)
        self.barrier, self.dampings, self.overshoots = 1.0, list(TUNING.dampings), list(TUNING.overshoots)
        self.measure()
        self.barrier = self.mu  # the drag and the damping of free variables depend on it
        self.measure()
        self.accuracy = least_accuracy(pieces, self.standing.complementarity / (1 + abs(self.standing.cost)))

    @property
    def mu(self) -> float:
        """The mean product of a value and its dual."""
        return self.standing.complementarity / self.pairs

    def rest(self) -> None:
        """Make room for other work, until the next step or projection."""
        self.chunks.tell(Chunk.rest)
        if self.pairs > _WORTH_RELEASING:
            release_freed_memory()

    def placed(self, parts: list[np.ndarray], border: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Turn values of each chunk and of the extended border into the problem's hourly and border variables."""
        hourly = self._joined(parts)
        for columns, step, places in self._moves:
            hourly[columns, step] = border[places]
        return hourly, border[: self._shapes[2]]

    def border_values(self) -> np.ndarray:
        """Copy the current border variables."""
        return self.border.vector[: self._shapes[2]].copy()

    def point(self) -> Point:
        """Copy the current point."""
        _, row_shape, size = self._shapes
        border = self.border.values()
        hourly = Values(*(self._joined(self.chunks.ask(Chunk.values, field)) for field in (X, Z, W)))
        point = Point(hourly, border[:size], np.zeros(row_shape), self.border.vector[self.border.size :].copy())
        for footprint, part in zip(self._footprints, self.chunks.ask(Chunk.duals), strict=True):
            point.y[footprint.rows, footprint.steps] = part
        for columns, step, places in self._moves:
            hourly.put((columns, step), border[places])
        return point

    def measure(self) -> None:
        """Find the `standing`, and the weights of the next factors."""
        vector = self.border.vector
        terms = float(self.barrier), float(self._least_price)
        found = self.chunks.ask(Chunk.measure, vector, self.dampings[0], *terms)
        self._stiffness = self._gather(part.stiffness for part in found)
        added, surplus = self._gather(part.added for part in found), self._gather(part.surplus for part in found)
        parts = [self.border.measure(added, surplus, *terms), *(part.residuals for part in found)]
        self.standing = Residuals.of(parts, self._constant)

    def factor(self, least: Accuracy = Accuracy.FULL) -> None:
        """Factor the Newton system at the last `measure`, at the present accuracy or the `least`."""
        halves = self.chunks.ask(Chunk.factor, self.dampings[0].pivot, max(self.accuracy, least))
        self.border.factor(list(zip(self._places, halves, strict=True)), self._stiffness)

    def direction(self, which: int, mode: int, mu: float, first: float = 0.0, second: float = 0.0) -> Reach:
        """Solve the Newton system for a target, in the slot `which`; the other slot holds the direction before."""
        old, target = self.border.directions[1 - which].vector, (mode, float(mu), float(first), float(second))
        self.border.aim(which, target)
        found = self.chunks.ask(_begin, which, old, target, self.border.directions[which].vector)
        shortfall = self.border.shortfall(which, self._gather(part[0] for part in found))
        return self._complete(which, shortfall + self._gather(part[1] for part in found))

    def _complete(self, which: int, rhs: np.ndarray) -> Reach:
        added, whole = self.border.solve(which, rhs), self.border.directions[which].vector
        hourly = self.chunks.ask(Chunk.complete, which, added, whole)
        return Reach.of([self.border.totals(which), *hourly], self.pairs, self.overshoots[0])

    def refined(self, which: int, reach: Reach, *, dual: bool = True) -> tuple[Reach, float]:
        """Refine a direction while its own errors would hold up the residuals and refining helps. Give its error."""
        whole, before = self.border.directions[which].vector, np.inf
        allowed = np.maximum(0.01 * np.array([self.standing.primal_error, self.standing.dual_error]), (1e-10, 1e-8))
        allowed[1] = allowed[1] if dual else np.inf
        for left in range(TUNING.refinements, -1, -1):
            found = self.chunks.ask(Chunk.shortfall, which, whole)
            shortfall = self.border.shortfall(which, self._gather(part[0] for part in found))
            errors = np.maximum(self.border.errors(shortfall), (max(part[1] for part in found), 0.0))
            excess = (errors / allowed).max()
            if not (left and 1 < excess < 0.5 * before):
                break
            before = excess
            reach = self._complete(which, shortfall + self._gather(self.chunks.ask(Chunk.condense)))
        return reach, float(errors.max() if dual else errors[0])

    def advance(self, which: int, lengths: tuple[float, float], keep: float) -> None:
        """Move along a direction. No value falls below `keep` times itself."""
        if keep and lengths[0]:
            self.border.hold_back(which, lengths[0], keep)
        whole = self.border.directions[which].vector
        self.chunks.tell(Chunk.advance, which, whole, lengths, keep)
        self.border.advance(which, *lengths, keep)
        self.measure()

    def _gather(self, parts: Iterable[np.ndarray]) -> np.ndarray:
        total = np.zeros(len(self.border.vector))
        for places, part in zip(self._places, parts, strict=True):
            total[places] += part
        return total

    def _joined(self, parts: list[np.ndarray]) -> np.ndarray:
        whole = np.zeros(self._shapes[0])
        for footprint, part in zip(self._footprints, parts, strict=True):
            whole[footprint.columns, footprint.steps] = part
        return whole


def _begin(
    chunk: Chunk, which: int, old: np.ndarray, target: tuple[int, float, float, float], new: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Aim a chunk's direction; give what it adds to the border's rows, and its condensed shortfall."""
    chunk.aim(which, old, target)
    return chunk.shortfall(which, new)[0], chunk.condense()
