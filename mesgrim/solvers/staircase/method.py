"""The primal-dual interior-point iteration: Mehrotra's predictor and corrector, then Gondzio's correctors."""

from collections.abc import Iterator

import numpy as np

from mesgrim.solvers.staircase.accuracy import Accuracy
from mesgrim.solvers.staircase.chunk import Chunk
from mesgrim.solvers.staircase.iterate import Iterate
from mesgrim.solvers.staircase.kernels.vectors import CENTRE, CORRECT, HOLD, PREDICT
from mesgrim.solvers.staircase.tuning import TUNING


class InteriorPoint(Iterate):
    """An iterate that follows the central path."""

    _pause = 0

    def step(self, goal: float = 0.0, *, bold: bool = True) -> None:
        """Do one iteration towards a complementarity of `goal`. Once there, only the residuals shrink."""
        self._factor_cheaply()
        now, spread = self.standing.complementarity, self.standing.spread
        settling = now <= 1.1 * goal
        bold = bold and self.pairs >= TUNING.bold_pairs and self._pause <= 0
        mu = min(goal, now) / self.pairs if settling else 0.0
        predicted = self.direction(0, PREDICT, mu)
        if settling:  # bold steps leave residuals of their own, so they serve only while nothing else moves
            bold = bold and predicted.furthest.min() < TUNING.stuck
        else:
            centring = np.clip((1 + predicted.change() / now) ** 2, *TUNING.centring)
            mu = max(now * centring, goal) / self.pairs

        which, reach = 1, self.direction(1, CORRECT, mu, predicted.lengths(bold).min())
        if not reach.lengths(bold).sum() >= (1.0 if settling else 0.5) * predicted.lengths(bold).sum():
            # The second-order term misled.
            which, reach = 0, predicted if settling else self.direction(0, PREDICT, mu)
        for _ in range(TUNING.correctors):
            if reach.is_whole():
                break
            corrected = self.direction(1 - which, CENTRE, mu, *reach.hoped(bold))
            if not corrected.improves_on(reach, bold):
                break
            which, reach = 1 - which, corrected
        reach, error = self.refined(which, reach)
        usable = max(self.standing.primal_error, self.standing.dual_error, 1e-7, 10 * self.dampings[0].pivot)
        if not error <= usable and self.accuracy < Accuracy.STABLE:
            self.accuracy = max(Accuracy(self.accuracy + 1), Accuracy.FULL)
            return
        if not error <= usable and len(self.dampings) > 1:
            del self.dampings[0]
            self.measure()
            return
        self.barrier = max(mu, self.mu * (1 - reach.lengths(bold).min()))
        self.advance(which, *reach.step(bold))
        after = self.standing
        self._pause = TUNING.pause if bold and after.complementarity > 1.2 * now else self._pause - 1
        harmless = after.complementarity * (1.0 if settling else TUNING.harmless_spread)
        if bold and after.spread > max(TUNING.setback * spread, harmless) and len(self.overshoots) > 1:
            del self.overshoots[0]

    def repair_duals(self) -> Iterator[None]:
        """Project the duals, once each time that the caller goes on. If they still prove no bound, go back.

        Along a ray of optima the duals of the bounds must be exactly 0, which no barrier allows.
        """
        self.border.remember_duals()
        self.chunks.tell(Chunk.remember_duals)
        violations = [np.inf, np.inf]
        while self.standing.violation < violations[-2] / 2 or len(violations) < 5:
            violations.append(self.standing.violation)
            self._project_duals()
            yield
            if self.standing.violation <= TUNING.violation:
                return
        self.border.recall_duals()
        self.chunks.tell(Chunk.recall_duals)
        self.measure()

    def _project_duals(self) -> None:
        """Meet the dual rows by changing each dual of a bound in proportion to its size. No variable moves."""
        mu, dampings = self.barrier, self.dampings
        self.barrier, self.dampings = 0.0, [dampings[0]._replace(stiffness=TUNING.dual_damping)]
        self.measure()
        self.factor()
        self.refined(0, self.direction(0, HOLD, 0.0))
        self.barrier, self.dampings = mu, dampings
        self.advance(0, (0.0, 1.0), TUNING.dual_hold)

    def _factor_cheaply(self) -> None:
        """Use single precision until the border matrix grows so soft that it would magnify the rounding."""
        self.factor(self.accuracy)
        if self.accuracy == Accuracy.ROUGH and not (softest := self.border.softest()) > TUNING.rough_softness:
            self.accuracy = Accuracy.FAIR
            if not softest > TUNING.rough_softness / 30:
                self.factor(self.accuracy)
