"""The primal-dual interior-point iteration: Mehrotra's predictor and corrector, then Gondzio's correctors."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from mesgrim.solvers.staircase.border import Border
from mesgrim.solvers.staircase.chunk import Chunk
from mesgrim.solvers.staircase.cutting import cut
from mesgrim.solvers.staircase.kernels.vectors import CENTRE, CORRECT, CROWD_STEP, PREDICT
from mesgrim.solvers.staircase.problem import Point, Problem, Values


def K(name, default):
    return float(os.environ.get("K_" + name, default))


_TO_BOUNDARY = 0.95
_LEAST_CENTRING, _MOST_CENTRING = 0.02, K("SMAX", 0.55)
_CORRECTORS = int(K("COR", 3))
_REFINEMENTS = 3
# Among millions of hourly variables a few always block the step early. A bold step goes this many times as far, and
# holds those few back at a share of their values. That leaves small, local residuals for the next steps to remove.
_OVERSHOOT, _KEPT_SHARE = K("OVER", 4.0), K("KEEP", 0.25)
_DAMPING = 1e-10  # caps theta, so that directions in which nothing changes stay finite
_FREE_DAMPING = K("FREE", 1e-3)  # times mu: a free variable is held back like one whose bounds lie far away
_T = TypeVar("_T")
_Target = tuple[int, float, float, float]


@dataclass(frozen=True)
class Team:
    """The threads of a solve."""

    executor: Executor | None
    size: int

    def map(self, work: Callable[..., _T], items: list) -> list[_T]:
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


@dataclass(frozen=True)
class _Reach:
    """What a direction allows. Each step is a pair: its primal and its dual length."""

    furthest: np.ndarray  # at which the first value meets its bound
    bold: np.ndarray  # at which a few have passed theirs
    slopes: np.ndarray  # of the complementarity
    curvature: float
    info: str = ""

    def length(self, bold: bool) -> float:
        return float(np.minimum(self.bold if bold else self.furthest, 1.0).sum())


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
        self._border = Border(extended, values, start.border_y)
        self._chunks = team.map(lambda piece: Chunk(piece, len(extended.border), start), pieces)
        self._pairs = max(self._border.pairs + sum(chunk.pairs for chunk in self._chunks), 1.0)
        self._free_damping = 1.0
        self._measure()  # finds mu, on which the damping of free variables depends
        self._measure()

    @property
    def mu(self) -> float:
        """The mean product of a value and its dual."""
        return self.standing.complementarity / self._pairs

    def step(self, goal: float = 0.0, *, bold: bool = True) -> None:
        """Do one iteration towards a complementarity of `goal`. Once that is reached, only the residuals shrink."""
        self._factor()
        now = self.standing.complementarity
        settling = now <= 1.1 * goal
        mu = min(goal, now) / self._pairs if settling else 0.0
        bold = bold and not settling
        reach = self._direction(0, (PREDICT, mu, 0.0, 0.0))
        steps = np.minimum(reach.furthest, 1.0)
        if not settling:
            left = 1 + (steps @ reach.slopes + steps.prod() * reach.curvature) / now
            mu = max(now * float(np.clip(left**2, _LEAST_CENTRING, K("SMAX", 0.55))), goal) / self._pairs

        which, predicted = 1, reach
        second_order = min(1.0, K("SEC", 1) * (reach.bold if bold else steps).min())
        reach = self._direction(which, (CORRECT, mu, second_order, 0.0))
        if not reach.length(bold) >= (1.0 if settling else 0.5) * predicted.length(bold):  # that term misled
            which, reach = 0, predicted if settling else self._direction(0, (PREDICT, mu, 0.0, 0.0))
        used = 0
        for _ in range(int(K("COR", 3))):
            if reach.furthest.min() * _TO_BOUNDARY >= 1:
                break
            hoped = np.minimum(2 * reach.furthest + 0.2, 1.0)
            if bold and K("HB", 1):
                hoped = np.maximum(hoped, np.minimum(K("HB", 1) * reach.bold, 1))
            corrected = self._direction(1 - which, (CENTRE, mu, float(hoped[0]), float(hoped[1])))
            if not (
                corrected.length(bold) >= 1.01 * reach.length(bold)
                or corrected.length(False) >= 1.01 * reach.length(False)
                and corrected.length(bold) >= reach.length(bold)
            ):
                break
            which, reach = 1 - which, corrected
            used += 1
        reach = self._refined(which, reach)
        self.info = f"{'settle' if settling else ''} sigma {mu / self.mu:.2f} aff {predicted.bold.round(2)} far {reach.furthest.round(2)} bold {reach.bold.round(2)} cor {used} {reach.info} ref {len(self.refs)}"
        self._advance(which, reach, bold=bold)

    def trends(self) -> tuple[np.ndarray, np.ndarray]:
        """Give the tangent to the central path, as the change of the hourly and the border variables from mu to 0."""
        self._factor()
        self._direction(0, (PREDICT, 0.0, 0.0, 0.0))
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
            for name in "xzw":
                getattr(hourly, name)[columns, step] = getattr(border, name)[places]
        return point

    def _measure(self) -> None:
        vector, damping = self._border.vector, (_DAMPING, self._free_damping)
        found = self._team.map(lambda chunk: chunk.measure(vector, damping), self._chunks)
        self._stiffness = self._gather(part[1] for part in found)
        summaries = np.array([self._border.measure(self._gather(part[0] for part in found)), *(p[2] for p in found)])
        primal, dual, complementarity = summaries[:, :3].sum(axis=0)
        errors = summaries[:, 3:].max(axis=0)
        self.standing = Standing(primal + self._constant, dual + self._constant, complementarity, *errors)
        self._free_damping = max(_FREE_DAMPING * self.mu, 1e-8)

    def _factor(self) -> None:
        size = len(self._border.vector)
        half = np.zeros((size, size))
        for chunk, part in zip(self._chunks, self._team.map(Chunk.factor, self._chunks), strict=True):
            half[np.ix_(chunk.places, chunk.places)] += part
        self._border.factor(half, self._stiffness)

    def _direction(self, which: int, target: _Target) -> _Reach:
        """Solve the Newton system for a target, in the slot `which`; the other slot holds the direction before."""
        old = self._border.directions[1 - which].vector
        self._border.aim(which, target)
        new = self._border.directions[which].vector

        def begin(chunk: Chunk) -> tuple[np.ndarray, np.ndarray]:
            chunk.aim(which, old, target)
            return chunk.shortfall(which, new)[0], chunk.condense()

        found = self._team.map(begin, self._chunks)
        shortfall = self._border.shortfall(which, self._gather(part[0] for part in found))
        return self._complete(which, shortfall + self._gather(part[1] for part in found))

    def _complete(self, which: int, rhs: np.ndarray) -> _Reach:
        added, whole = self._border.solve(which, rhs), self._border.directions[which].vector
        found = self._team.map(lambda chunk: chunk.complete(which, added, whole), self._chunks)
        totals = np.array([self._border.totals(which), *found])
        furthest, border = (1 / np.maximum(blocks, 1e-9) for blocks in (totals[:, 5:].max(axis=0), totals[0, 5:]))
        sums = totals[:, :5].sum(axis=0)
        # The number of values that pass their bounds grows about with the cube of the step.
        by_crowd = CROWD_STEP * np.cbrt(K("PHI", 4e-4) * self._pairs / (sums[3:] + 1))
        bold = np.minimum(
            np.maximum(K("OVER", 4) * furthest, np.minimum(by_crowd, K("MOST", 20) * furthest)), 0.9 * border
        )
        return _Reach(furthest, bold, sums[:2], sums[2], f"crowd {sums[3:]} border {border.round(2)}")

    def _refined(self, which: int, reach: _Reach) -> _Reach:
        """Iterative refinement, only while the direction would spoil the residuals rather than shrink them."""
        whole, standing = self._border.directions[which].vector, self.standing
        before = np.inf
        self.refs = []
        for _ in range(_REFINEMENTS):
            found = self._team.map(lambda chunk: chunk.shortfall(which, whole), self._chunks)
            shortfall = self._border.shortfall(which, self._gather(part[0] for part in found))
            primal_error, dual_error = self._border.errors(shortfall)
            primal_error = max([primal_error, *(part[1] for part in found)])
            excess = max(
                primal_error / max(0.01 * standing.primal_error, 1e-10),
                dual_error / max(0.01 * standing.dual_error, 1e-8),
            )
            self.refs.append(f"{primal_error:.0e}/{dual_error:.0e}")
            if excess < 1 or excess > 0.5 * before:
                break
            before = excess
            reach = self._complete(which, shortfall + self._gather(self._team.map(Chunk.condense, self._chunks)))
        return reach

    def _advance(self, which: int, reach: _Reach, *, bold: bool) -> None:
        furthest = reach.furthest
        # After a short step the blocking value needs room to recover; after a long one it does not.
        steps, keep = np.minimum(np.interp(furthest, (0, 1), (K("F0", 0.7), _TO_BOUNDARY)) * furthest, 1.0), 0.0
        if not bold:  # a value that the rows force to 0 allows just one whole step, and should get nearly there
            steps[np.abs(furthest - 1) < 1e-3] = 0.998
        elif steps.min() < K("BOLD", 0.7):
            steps, keep = np.maximum(steps, np.minimum(reach.bold, 1.0)), K("KEEP", 0.25)
        whole, lengths = self._border.directions[which].vector, (float(steps[0]), float(steps[1]))
        self._team.map(lambda chunk: chunk.advance(which, whole, lengths, keep), self._chunks)
        self._border.advance(which, *lengths)
        self._measure()

    def _gather(self, parts: Iterable[np.ndarray]) -> np.ndarray:
        total = np.zeros(len(self._border.vector))
        for chunk, part in zip(self._chunks, parts, strict=True):
            total[chunk.places] += part
        return total
