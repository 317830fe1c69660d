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
from mesgrim.solvers.staircase.kernels.vectors import CENTRE, CORRECT, HOLD, PREDICT
from mesgrim.solvers.staircase.problem import Point, Problem, Values


def K(name, default):
    return float(os.environ.get("K_" + name, default))


_TO_BOUNDARY = K("FRAC", 0.95)
_LEAST_CENTRING, _MOST_CENTRING = K("SMIN", 0.02), K("SMAX", 0.3)
_CORRECTORS = int(K("COR", 3))
_REFINEMENTS = 3
_DAMPING = K("DAMP", 1e-10)  # caps theta, so that directions in which nothing changes stay finite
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
    """How far a direction may go, and how the sum of all products of a value and its dual changes along it."""

    primal: float
    dual: float
    primal_slope: float
    dual_slope: float
    curvature: float

    @property
    def length(self) -> float:
        return min(self.primal, 1.0) + min(self.dual, 1.0)


class InteriorPoint:
    """The method on one problem, from a point strictly within its bounds."""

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
        self.standing = self._measure()
        self._free_damping = max(K("FREE", 1e-3) * self.mu, 1e-8)
        self.standing = self._measure()

    @property
    def mu(self) -> float:
        """The mean product of a value and its dual."""
        return self.standing.complementarity / self._pairs

    def step(self, *, settle: bool = False) -> None:
        """Do one iteration. With `settle`, first try to remove the residuals in one whole step, leaving the gap."""
        self._factor()
        if settle:
            reach = self._refined(0, self._direction(0, (HOLD, 0.0, 0.0, 0.0)), share=0.0)
            self.info = f"settle {reach.primal:.2f} {reach.dual:.2f} {self.refs}"
            if reach.primal * _TO_BOUNDARY > 1:
                self._advance(0, 1.0, min(1.0, _TO_BOUNDARY * reach.dual))
                return
        mu, which = self.mu, 0
        reach = self._direction(which, (PREDICT, 0.0, 0.0, 0.0))
        primal, dual = min(reach.primal, 1.0), min(reach.dual, 1.0)
        change = primal * reach.primal_slope + dual * reach.dual_slope + primal * dual * reach.curvature
        left = 1 + change / self.standing.complementarity if mu else 0.0
        centring = float(np.clip(left**2, _LEAST_CENTRING, _MOST_CENTRING))
        mu *= centring

        which = 1 - which
        reach = self._direction(which, (CORRECT, mu, min(1.0, 2 * min(primal, dual)), 0.0))
        used = 0
        for _ in range(_CORRECTORS):
            if min(reach.primal, reach.dual) > 0.9:
                break
            hoped = min(1.0, 1.5 * reach.primal + 0.1), min(1.0, 1.5 * reach.dual + 0.1)
            corrected = self._direction(1 - which, (CENTRE, mu, *hoped))
            if not corrected.length >= 1.01 * reach.length:
                break
            which, reach = 1 - which, corrected
            used += 1
        reach = self._refined(which, reach)
        self.info = f"sigma {centring:.2f} aff {primal:.2f} {dual:.2f} steps {reach.primal:.2f} {reach.dual:.2f} cor {used} ref {self.refs}"
        self._advance(which, min(1.0, _TO_BOUNDARY * reach.primal), min(1.0, _TO_BOUNDARY * reach.dual))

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

    def _measure(self) -> Standing:
        vector, damping = self._border.vector, (_DAMPING, self._free_damping)
        found = self._team.map(lambda chunk: chunk.measure(vector, damping), self._chunks)
        self._stiffness = self._gather(part[1] for part in found)
        summaries = np.array([self._border.measure(self._gather(part[0] for part in found)), *(p[2] for p in found)])
        primal, dual, complementarity = summaries[:, :3].sum(axis=0)
        return Standing(primal + self._constant, dual + self._constant, complementarity, *summaries[:, 3:].max(axis=0))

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
        primal, dual = 1 / np.maximum(totals[:, 3:].max(axis=0), 1e-9)
        return _Reach(primal, dual, *totals[:, :3].sum(axis=0))

    def _refined(self, which: int, reach: _Reach, share: float = 0.1) -> _Reach:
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
                primal_error / max(share * standing.primal_error, K("RTOL", 1e-9)),
                dual_error / max(share * standing.dual_error, 1e-8),
            )
            self.refs.append(f"{primal_error:.0e}/{dual_error:.0e}")
            if excess < 1 or excess > 0.5 * before:
                break
            before = excess
            reach = self._complete(which, shortfall + self._gather(self._team.map(Chunk.condense, self._chunks)))
        return reach

    def _advance(self, which: int, primal_step: float, dual_step: float) -> None:
        whole = self._border.directions[which].vector
        self._team.map(lambda chunk: chunk.advance(which, whole, primal_step, dual_step), self._chunks)
        self._border.advance(which, primal_step, dual_step)
        # A free variable is held back like one whose bounds lie far away.
        self._free_damping = max(K("FREE", 1e-3) * self.mu, 1e-8)
        self.standing = self._measure()

    def _gather(self, parts: Iterable[np.ndarray]) -> np.ndarray:
        total = np.zeros(len(self._border.vector))
        for chunk, part in zip(self._chunks, parts, strict=True):
            total[chunk.places] += part
        return total
