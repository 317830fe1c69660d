"""Guess how much longer the iterations will take."""

import math
from collections import deque

# Until a solve shows its own pace, the gap is taken to fall tenfold in five iterations; that counts as ten of its own.
_USUAL_PACE, _USUAL_WEIGHT = 0.2, 10
_SLOWEST_PACE = 0.02
_FINISHING = 8  # iterations, once the gap is reached, to remove the residuals and to clean
_RECENT = 3


class Forecast:
    """The pace of one run of iterations. It cannot foresee that screening speeds them up, or adds a round."""

    def __init__(self, goal: float) -> None:
        self._goal, self._iterations = goal, 0
        self._first_gap = math.nan
        self._times: deque[float] = deque(maxlen=_RECENT + 1)

    def seconds_left(self, now: float, gap: float) -> float | None:
        """Take in the clock and the gap before an iteration. None until two have been timed, as the first compiles."""
        gap = min(max(gap, self._goal), 1.0)  # above 1 it says little
        if not self._iterations:
            self._first_gap = gap
        self._times.append(now)
        pace = (math.log10(self._first_gap / gap) + _USUAL_PACE * _USUAL_WEIGHT) / (self._iterations + _USUAL_WEIGHT)
        self._iterations += 1
        if self._iterations < 3:
            return None
        times = list(self._times)[1 if self._iterations <= _RECENT + 1 else 0 :]
        each = (times[-1] - times[0]) / (len(times) - 1)
        return each * (math.log10(gap / self._goal) / max(pace, _SLOWEST_PACE) + _FINISHING)
