"""The primal-dual interior-point iteration: Mehrotra's predictor and corrector, then Gondzio's correctors."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from mesgrim.solvers.staircase.border import Border
from mesgrim.solvers.staircase.chunk import Chunk
from mesgrim.solvers.staircase.cutting import cut
from mesgrim.solvers.staircase.kernels.vectors import CENTRE, CORRECT, PREDICT
from mesgrim.solvers.staircase.problem import Point, Problem, Values, marks
from mesgrim.solvers.staircase.steps import Reach

_LEAST_CENTRING, _MOST_CENTRING = 0.02, 0.55
_STUCK = 0.1  # a textbook step this short
_CORRECTORS = 3
_REFINEMENTS = 3
# A cap on 1 / theta and a floor under the pivots keep the Newton system regular, as in a proximal method. Each time
# that a direction comes out too inexact to use, the next pair takes over.
_DAMPINGS = ((1e-10, 1e-14), (1e-8, 1e-10), (1e-6, 1e-7), (1e-5, 1e-5), (1e-4, 1e-4), (1e-3, 1e-3))
_BOLD_PAIRS = 5_000  # among fewer values, each that is held back matters too much
_PAUSE = 3  # textbook steps after a bold one that lost ground
_T = TypeVar("_T")


@dataclass(frozen=True)
class Team:
    """The threads of a solve."""

    executor: Executor | None
    size: int

    def map(self, work: Callable[[Any], _T], items: list[Any]) -> list[_T]:
        """Do `work` on each item, at once if there are threads to spare."""
        if self.executor is None or len(items) < 2:
            return [work(item) for item in items]
        return list(self.executor.map(work, items))


@dataclass(frozen=True)
class Standing:
    """How good the current point is. The errors are the largest residuals of the primal and the dual rows."""

    primal: float
    dual: float
    complementarity: float
    primal_error: float
    dual_error: float


class InteriorPoint:
    """The method on one problem, from a point strictly within its bounds."""

    standing: Standing

    def __init__(self, problem: Problem, start: Point, team: Team) -> None:
        self._team, self._constant = team, problem.constant
        self._shapes = start.hourly.x.shape, start.y.shape, len(problem.border)
        extended, pieces = cut(problem, team.size)
        self._moves = [(piece.columns[piece.moved], piece.steps.stop - 1, piece.moved_to) for piece in pieces]
        moved = [start.border, *(start.hourly[columns, step] for columns, step, _ in self._moves)]
        values = Values(*(np.concatenate([getattr(part, name) for part in moved]) for name in "xzw"))
        self._chunks = team.map(lambda piece: Chunk(piece, len(extended.border), start), pieces)
        touched = marks(np.concatenate([chunk.places for chunk in self._chunks]), len(values.x) + len(start.border_y))
        self._border = Border(extended, values, start.border_y, touched)
        self._pairs = max(self._border.pairs + sum(chunk.pairs for chunk in self._chunks), 1.0)
        self._free_mu, self._pause, self._dampings = 1.0, 0, list(_DAMPINGS)
        self._measure()  # finds mu, on which the damping of free variables depends
        self._measure()

    @property
    def mu(self) -> float:
        """The mean product of a value and its dual."""
        return self.standing.complementarity / self._pairs

    def step(self, goal: float = 0.0, *, bold: bool = True) -> None:
        """Do one iteration towards a complementarity of `goal`. Once there, only the residuals shrink."""
        self._factor()
        now = self.standing.complementarity
        settling = now <= 1.1 * goal
        bold = bold and self._pairs >= _BOLD_PAIRS and self._pause <= 0
        mu = min(goal, now) / self._pairs if settling else 0.0
        predicted = self._direction(0, PREDICT, mu)
        if settling:  # bold steps leave residuals of their own, so they serve only while nothing else moves
            bold = bold and predicted.furthest.min() < _STUCK
        else:
            centring = np.clip((1 + predicted.change() / now) ** 2, _LEAST_CENTRING, _MOST_CENTRING)
            mu = max(now * centring, goal) / self._pairs

        which, reach = 1, self._direction(1, CORRECT, mu, predicted.lengths(bold).min())
        if not reach.lengths(bold).sum() >= (1.0 if settling else 0.5) * predicted.lengths(bold).sum():
            # The second-order term misled.
            which, reach = 0, predicted if settling else self._direction(0, PREDICT, mu)
        for _ in range(_CORRECTORS):
            if reach.is_whole():
                break
            corrected = self._direction(1 - which, CENTRE, mu, *reach.hoped(bold))
            if not corrected.improves_on(reach, bold):
                break
            which, reach = 1 - which, corrected
        reach, error = self._refined(which, reach)
        usable = max(self.standing.primal_error, self.standing.dual_error, 1e-7, 10 * self._dampings[0][1])
        if not error <= usable and len(self._dampings) > 1:
            del self._dampings[0]
            self._measure()
            return
        self._advance(which, *reach.step(bold))
        self._pause = _PAUSE if bold and self.standing.complementarity > 1.2 * now else self._pause - 1

    def trends(self) -> tuple[np.ndarray, np.ndarray]:
        """Give the tangent to the central path: how the hourly and the border variables change as mu goes to 0."""
        self._factor()
        self._direction(0, PREDICT, 0.0)
        hourly, border = np.zeros(self._shapes[0]), self._border.directions[0].vector
        self._team.map(lambda chunk: chunk.write_change(0, hourly), self._chunks)
        for columns, step, places in self._moves:
            hourly[columns, step] = border[places]
        return hourly, border[: self._shapes[2]].copy()

    def point(self) -> Point:
        """Copy the current point."""
        hourly_shape, row_shape, size = self._shapes
        border = self._border.values()
        hourly = Values(np.zeros(hourly_shape), np.zeros(hourly_shape), np.zeros(hourly_shape))
        point = Point(hourly, border[:size], np.zeros(row_shape), self._border.vector[self._border.size :].copy())
        self._team.map(lambda chunk: chunk.write(point), self._chunks)
        for columns, step, places in self._moves:
            hourly.put((columns, step), border[places])
        return point

    def _measure(self) -> None:
        vector, damping = self._border.vector, (self._dampings[0][0], self._free_mu)
        found = self._team.map(lambda chunk: chunk.measure(vector, damping), self._chunks)
        self._stiffness = self._gather(part[1] for part in found)
        summaries = np.array([self._border.measure(self._gather(part[0] for part in found)), *(p[2] for p in found)])
        primal, dual, complementarity = summaries[:, :3].sum(axis=0)
        errors = summaries[:, 3:].max(axis=0)
        self.standing = Standing(primal + self._constant, dual + self._constant, complementarity, *errors)
        self._free_mu = max(float(self.mu), 1e-5)

    def _factor(self) -> None:
        halves = self._team.map(lambda chunk: (chunk.places, chunk.factor(self._dampings[0][1])), self._chunks)
        self._border.factor(halves, self._stiffness)

    def _direction(self, which: int, mode: int, mu: float, first: float = 0.0, second: float = 0.0) -> Reach:
        """Solve the Newton system for a target, in the slot `which`; the other slot holds the direction before."""
        old, target = self._border.directions[1 - which].vector, (mode, float(mu), float(first), float(second))
        self._border.aim(which, target)
        new = self._border.directions[which].vector

        def begin(chunk: Chunk) -> tuple[np.ndarray, np.ndarray]:
            chunk.aim(which, old, target)
            return chunk.shortfall(which, new)[0], chunk.condense()

        found = self._team.map(begin, self._chunks)
        shortfall = self._border.shortfall(which, self._gather(part[0] for part in found))
        return self._complete(which, shortfall + self._gather(part[1] for part in found))

    def _complete(self, which: int, rhs: np.ndarray) -> Reach:
        added, whole = self._border.solve(which, rhs), self._border.directions[which].vector
        hourly = self._team.map(lambda chunk: chunk.complete(which, added, whole), self._chunks)
        return Reach.of(self._border.totals(which), hourly, self._pairs)

    def _refined(self, which: int, reach: Reach) -> tuple[Reach, float]:
        """Refine a direction while its own errors would hold up the residuals and refining helps. Give its error."""
        whole, before = self._border.directions[which].vector, np.inf
        allowed = np.maximum(0.01 * np.array([self.standing.primal_error, self.standing.dual_error]), (1e-10, 1e-8))
        for left in range(_REFINEMENTS, -1, -1):
            found = self._team.map(lambda chunk: chunk.shortfall(which, whole), self._chunks)
            shortfall = self._border.shortfall(which, self._gather(part[0] for part in found))
            errors = np.maximum(self._border.errors(shortfall), (max(part[1] for part in found), 0.0))
            excess = (errors / allowed).max()
            if not (left and 1 < excess < 0.5 * before):
                break
            before = excess
            reach = self._complete(which, shortfall + self._gather(self._team.map(Chunk.condense, self._chunks)))
        return reach, float(errors.max())

    def _advance(self, which: int, lengths: tuple[float, float], keep: float) -> None:
        whole = self._border.directions[which].vector
        self._team.map(lambda chunk: chunk.advance(which, whole, lengths, keep), self._chunks)
        self._border.advance(which, *lengths)
        self._measure()

    def _gather(self, parts: Iterable[np.ndarray]) -> np.ndarray:
        total = np.zeros(len(self._border.vector))
        for chunk, part in zip(self._chunks, parts, strict=True):
            total[chunk.places] += part
        return total
