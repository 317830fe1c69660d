"""How far to go along a direction.

A textbook step stops short of the first bound. Among millions of hourly variables a few always meet theirs early,
and the more hours there are, the earlier. A *bold* step goes on until a small share of them would have passed, and
holds those back, along with any capacity that would. That leaves residuals, which the following steps remove.

A capacity that only a few peak hours pay for can leap over those hours, and back again, without end. The proven gap
then grows, and the steps become less bold.
"""

from dataclasses import dataclass

import numpy as np

from mesgrim.solvers.staircase.kernels import vectors
from mesgrim.solvers.staircase.tuning import TUNING


@dataclass(frozen=True)
class Reach:
    """What a direction allows. Each array holds the primal and the dual figure."""

    furthest: np.ndarray
    bold: np.ndarray
    slopes: np.ndarray
    curvature: float

    @classmethod
    def of(cls, parts: list[np.ndarray], pairs: float, overshoot: float) -> "Reach":
        """Combine the totals of the border and the chunks, laid out as by `vectors.recover`."""
        totals = np.array(parts)
        sums, blocks = totals.sum(axis=0), np.maximum(totals[:, vectors.PRIMAL_BLOCK :], 1e-9)
        furthest = 1 / blocks.max(axis=0)
        # The number of values that pass their bounds grows about with the cube of the step.
        crowds = sums[[vectors.PRIMAL_CROWD, vectors.DUAL_CROWD]]
        bold = vectors.CROWD_STEP * np.cbrt(TUNING.passing_share * pairs / (crowds + 1))
        bold = np.clip(bold, TUNING.least_overshoot * furthest, overshoot * furthest)
        return cls(furthest, bold, sums[[vectors.PRIMAL_SLOPE, vectors.DUAL_SLOPE]], sums[vectors.CURVATURE])

    def lengths(self, bold: bool) -> np.ndarray:
        """Give the longest steps of either kind, up to a whole one."""
        return np.minimum(self.bold if bold else self.furthest, 1.0)

    def change(self) -> float:
        """Give the change in the complementarity over the furthest step."""
        lengths = self.lengths(bold=False)
        return float(lengths @ self.slopes + lengths.prod() * self.curvature)

    def is_whole(self) -> bool:
        """Tell whether a whole step stays clear of every bound."""
        return bool(self.furthest.min() * TUNING.to_boundary[1] >= 1)

    def hoped(self, bold: bool) -> np.ndarray:
        """Give the steps that a corrector should try to make possible."""
        return np.maximum(np.minimum(2 * self.furthest + 0.2, 1.0), self.lengths(bold))

    def improves_on(self, other: "Reach", bold: bool) -> bool:
        """Tell whether this direction goes further in one sense, and no less far in the sense that counts."""
        gain, plain_gain = (self.lengths(kind).sum() / other.lengths(kind).sum() for kind in (bold, False))
        return bool(gain >= 1 and max(gain, plain_gain) >= 1.01)

    def step(self, bold: bool) -> tuple[tuple[float, float], float]:
        """Choose the primal and the dual step, and the share of itself that each value keeps at least."""
        share = np.interp(self.furthest, (0, 1), TUNING.to_boundary)
        lengths, keep = np.minimum(share * self.furthest, 1.0), 0.0
        if not bold:
            # A value that the rows force to 0 allows just one whole step, and should get nearly there.
            lengths[np.abs(self.furthest - 1) < 1e-3] = 0.998
        elif lengths.min() < TUNING.long_enough:
            lengths, keep = np.maximum(lengths, self.lengths(bold)), TUNING.kept_share
        return (float(lengths[0]), float(lengths[1])), keep
