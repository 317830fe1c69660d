"""The primal-dual interior-point iteration: Mehrotra's predictor and corrector, then Gondzio's correctors."""

from collections.abc import Iterable, Iterator
from enum import IntEnum

import numpy as np

from mesgrim.solvers.memory import release_freed_memory
from mesgrim.solvers.staircase.accuracy import Accuracy, least_accuracy
from mesgrim.solvers.staircase.border import Border
from mesgrim.solvers.staircase.chunk import Chunk
from mesgrim.solvers.staircase.cutting import cut
from mesgrim.solvers.staircase.kernels.layout import W, X, Z
from mesgrim.solvers.staircase.kernels.vectors import CENTRE, CORRECT, HOLD, PREDICT, PROJECT
from mesgrim.solvers.staircase.problem import NO_CAPACITY, Point, Problem, Values, marks
from mesgrim.solvers.staircase.residuals import Residuals
from mesgrim.solvers.staircase.start import drags
from mesgrim.solvers.staircase.steps import Reach
from mesgrim.solvers.staircase.team import Team
from mesgrim.solvers.staircase.tuning import TUNING

_WORTH_RELEASING = 5e6  # bounds


class Dust(IntEnum):
    """What cleaning takes out."""

    NONE = 0
    IDLE_PARTS = 1  # capacities, and hourly values that have no limit, such as unserved energy
    ALL = 2


class InteriorPoint:
    """The method on one problem, from a point strictly within its bounds."""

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
        self._chunks = team.chunks(pieces, len(extended.border), start, hourly_drag)
        self._footprints = self._chunks.ask(Chunk.footprint)
        self._places = [footprint.places for footprint in self._footprints]
        touched = marks(np.concatenate(self._places), len(values.x) + len(start.border_y))
        drag = np.concatenate([border_drag, *(hourly_drag[columns] for columns, _, _ in self._moves)])
        sized = problem.hourly.capacity != NO_CAPACITY
        pairs = 2 * np.count_nonzero(problem.hourly.live, axis=1)
        self._barriers = extended.weight + np.bincount(problem.hourly.capacity[sized], pairs[sized], len(values.x))
        self._border = Border(extended, values, start.border_y, touched, drag)
        self._pairs = max(self._border.pairs + sum(footprint.pairs for footprint in self._footprints), 1.0)
        self._mu, self._pause, self._dampings = 1.0, 0, list(TUNING.dampings)
        self._measure()
        self._mu = self.mu  # the drag and the damping of free variables depend on it
        self._measure()
        self._accuracy = least_accuracy(pieces, self.standing.complementarity / (1 + abs(self.standing.cost)))

    @property
    def mu(self) -> float:
        """The mean product of a value and its dual."""
        return self.standing.complementarity / self._pairs

    def step(self, goal: float = 0.0, *, bold: bool = True) -> None:
        """Do one iteration towards a complementarity of `goal`. Once there, only the residuals shrink."""
        self._factor_cheaply()
        now = self.standing.complementarity
        settling = now <= 1.1 * goal
        bold = bold and self._pairs >= TUNING.bold_pairs and self._pause <= 0
        mu = min(goal, now) / self._pairs if settling else 0.0
        predicted = self._direction(0, PREDICT, mu)
        if settling:  # bold steps leave residuals of their own, so they serve only while nothing else moves
            bold = bold and predicted.furthest.min() < TUNING.stuck
        else:
            centring = np.clip((1 + predicted.change() / now) ** 2, *TUNING.centring)
            mu = max(now * centring, goal) / self._pairs

        which, reach = 1, self._direction(1, CORRECT, mu, predicted.lengths(bold).min())
        if not reach.lengths(bold).sum() >= (1.0 if settling else 0.5) * predicted.lengths(bold).sum():
            # The second-order term misled.
            which, reach = 0, predicted if settling else self._direction(0, PREDICT, mu)
        for _ in range(TUNING.correctors):
            if reach.is_whole():
                break
            corrected = self._direction(1 - which, CENTRE, mu, *reach.hoped(bold))
            if not corrected.improves_on(reach, bold):
                break
            which, reach = 1 - which, corrected
        reach, error = self._refined(which, reach)
        usable = max(self.standing.primal_error, self.standing.dual_error, 1e-7, 10 * self._dampings[0][1])
        if not error <= usable and self._accuracy < Accuracy.FULL:
            self._accuracy = Accuracy.FULL
            return
        if not error <= usable and len(self._dampings) > 1:
            del self._dampings[0]
            self._measure()
            return
        self._mu = max(mu, self.mu * (1 - reach.lengths(bold).min()))
        self._advance(which, *reach.step(bold))
        self._pause = TUNING.pause if bold and self.standing.complementarity > 1.2 * now else self._pause - 1

    def repair_duals(self) -> Iterator[None]:
        """Project the duals, once each time that the caller goes on. If they still prove no bound, go back.

        Along a ray of optima the duals of the bounds must be exactly 0, which no barrier allows.
        """
        self._border.remember_duals()
        self._chunks.tell(Chunk.remember_duals)
        violations = [np.inf, np.inf]
        while self.standing.violation < violations[-2] / 2 or len(violations) < 5:
            violations.append(self.standing.violation)
            self._project_duals()
            yield
            if self.standing.violation <= TUNING.violation:
                return
        self._border.recall_duals()
        self._chunks.tell(Chunk.recall_duals)
        self._measure()

    def _project_duals(self) -> None:
        """Meet the dual rows by changing each dual of a bound in proportion to its size. No variable moves."""
        mu, dampings = self._mu, self._dampings
        self._mu, self._dampings = 0.0, [(TUNING.dual_damping, dampings[0][1])]
        self._measure()
        self._factor()
        self._refined(0, self._direction(0, HOLD, 0.0))
        self._mu, self._dampings = mu, dampings
        self._advance(0, (0.0, 1.0), TUNING.dual_hold)

    def sweep_up(self, dust: Dust, groups: np.ndarray) -> None:
        """Leave the central path for good, and shrink what its tangent shows to be `dust`. `project` follows.

        Border variables of one number in `groups` go together.
        """
        if dust:
            self._factor()
            self._direction(0, PREDICT, 0.0)
        else:
            self._stand_still()
        value, room = np.sqrt(self.mu) * np.array([TUNING.largest_hourly, TUNING.largest_room])
        tangent, change = (
            self._border.directions[0].vector,
            self._border.sweep_up(room, self.mu * self._barriers, groups),
        )
        self._chunks.tell(Chunk.sweep_up, tangent, change, (value, *np.array([value, room]) * (dust == Dust.ALL)))
        self._mu, self._dampings = 100.0, [(1e-4, pivot) for pivot in TUNING.projection_pivots]
        self._measure()

    def _stand_still(self) -> None:
        target, vector = (PROJECT, 0.0, 0.0, 0.0), self._border.vector
        self._border.aim(0, target)
        self._chunks.tell(Chunk.aim, 0, vector, target)

    def project(self) -> None:
        """Meet the rows by changing each value in proportion to its distance from its bounds."""
        while True:
            self._factor()
            error = self._refined(0, self._direction(0, PROJECT, 0.0), dual=False)[1]
            if error <= max(self.standing.primal_error / 3, 1e-9) or len(self._dampings) == 1:
                break
            del self._dampings[0]
        change = self._border.project()
        self._chunks.tell(Chunk.project, change)
        self._measure()

    def sweep_again(self, share: float, keep: float) -> None:
        """Shrink to `keep` times itself what is still below `share` of its first size."""
        self._chunks.tell(Chunk.sweep_again, self._border.sweep_again(share, keep), share, keep)
        self._measure()

    def snapped(self, share: float) -> tuple[np.ndarray, np.ndarray]:
        """Give the hourly and border variables, with what is below `share` of its first size at its bound."""
        border = self._border.snapped(share)
        change = np.append(border, self._border.vector[len(border) :]) - self._border.vector
        hourly = self._joined(self._chunks.ask(Chunk.snapped, change, share))
        for columns, step, places in self._moves:
            hourly[columns, step] = border[places]
        return hourly, border[: self._shapes[2]]

    def rest(self) -> None:
        """Make room for other work, until the next step or projection."""
        self._chunks.tell(Chunk.rest)
        if self._pairs > _WORTH_RELEASING:
            release_freed_memory()

    def border_values(self) -> np.ndarray:
        """Copy the current border variables."""
        return self._border.vector[: self._shapes[2]].copy()

    def point(self) -> Point:
        """Copy the current point."""
        _, row_shape, size = self._shapes
        border = self._border.values()
        hourly = Values(*(self._joined(self._chunks.ask(Chunk.values, field)) for field in (X, Z, W)))
        point = Point(hourly, border[:size], np.zeros(row_shape), self._border.vector[self._border.size :].copy())
        for footprint, part in zip(self._footprints, self._chunks.ask(Chunk.duals), strict=True):
            point.y[footprint.rows, footprint.steps] = part
        for columns, step, places in self._moves:
            hourly.put((columns, step), border[places])
        return point

    def _measure(self) -> None:
        vector = self._border.vector
        terms = self._dampings[0][0], float(self._mu), float(self._least_price)
        found = self._chunks.ask(Chunk.measure, vector, terms)
        self._stiffness = self._gather(part.stiffness for part in found)
        added, surplus = self._gather(part.added for part in found), self._gather(part.surplus for part in found)
        parts = [self._border.measure(added, surplus, *terms[1:]), *(part.residuals for part in found)]
        self.standing = Residuals.of(parts, self._constant)

    def _factor(self, accuracy: Accuracy = Accuracy.FULL) -> None:
        halves = self._chunks.ask(Chunk.factor, self._dampings[0][1], accuracy)
        self._border.factor(list(zip(self._places, halves, strict=True)), self._stiffness)

    def _factor_cheaply(self) -> None:
        """Use single precision until the border matrix grows so soft that it would magnify the rounding."""
        self._factor(self._accuracy)
        if self._accuracy == Accuracy.ROUGH and not (softest := self._border.softest()) > TUNING.rough_softness:
            self._accuracy = Accuracy.FAIR
            if not softest > TUNING.rough_softness / 30:
                self._factor(self._accuracy)

    def _direction(self, which: int, mode: int, mu: float, first: float = 0.0, second: float = 0.0) -> Reach:
        """Solve the Newton system for a target, in the slot `which`; the other slot holds the direction before."""
        old, target = self._border.directions[1 - which].vector, (mode, float(mu), float(first), float(second))
        self._border.aim(which, target)
        found = self._chunks.ask(_begin, which, old, target, self._border.directions[which].vector)
        shortfall = self._border.shortfall(which, self._gather(part[0] for part in found))
        return self._complete(which, shortfall + self._gather(part[1] for part in found))

    def _complete(self, which: int, rhs: np.ndarray) -> Reach:
        added, whole = self._border.solve(which, rhs), self._border.directions[which].vector
        hourly = self._chunks.ask(Chunk.complete, which, added, whole)
        return Reach.of(self._border.totals(which), hourly, self._pairs)

    def _refined(self, which: int, reach: Reach, *, dual: bool = True) -> tuple[Reach, float]:
        """Refine a direction while its own errors would hold up the residuals and refining helps. Give its error."""
        whole, before = self._border.directions[which].vector, np.inf
        allowed = np.maximum(0.01 * np.array([self.standing.primal_error, self.standing.dual_error]), (1e-10, 1e-8))
        allowed[1] = allowed[1] if dual else np.inf
        for left in range(TUNING.refinements, -1, -1):
            found = self._chunks.ask(Chunk.shortfall, which, whole)
            shortfall = self._border.shortfall(which, self._gather(part[0] for part in found))
            errors = np.maximum(self._border.errors(shortfall), (max(part[1] for part in found), 0.0))
            excess = (errors / allowed).max()
            if not (left and 1 < excess < 0.5 * before):
                break
            before = excess
            reach = self._complete(which, shortfall + self._gather(self._chunks.ask(Chunk.condense)))
        return reach, float(errors.max() if dual else errors[0])

    def _advance(self, which: int, lengths: tuple[float, float], keep: float) -> None:
        whole = self._border.directions[which].vector
        self._chunks.tell(Chunk.advance, which, whole, lengths, keep)
        self._border.advance(which, *lengths, keep)
        self._measure()

    def _gather(self, parts: Iterable[np.ndarray]) -> np.ndarray:
        total = np.zeros(len(self._border.vector))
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
