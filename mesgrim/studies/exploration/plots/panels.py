"""Small charts inside one drawing, for what a plain plot cannot show."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.stats import gaussian_kde

from mesgrim.report.figures import Label, Shape
from mesgrim.report.numbers import number, shortened
from mesgrim.report.palette import Paint
from mesgrim.studies.exploration.analysis.influence import is_number

_FRAME = Paint("#9aa5b1")
_MARGIN = 0.06


@dataclass(frozen=True)
class Axis:
    """The place of each run along an axis, from 0 to 1, and the text of some places."""

    shares: np.ndarray
    ticks: dict[float, str]

    @classmethod
    def of(cls, values: pd.Series) -> "Axis":
        """Lay out numbers or categories; runs of one category are spread a little."""
        if is_number(values):
            low, width = values.min(), np.ptp(values) or 1.0
            ticks = {float(_inset(share)): number(low + share * width, 2) for share in (0.05, 0.5, 0.95)}
            return cls(_inset((values.to_numpy(float) - low) / width), ticks)
        codes, names = pd.factorize(values, sort=True)
        ticks = {(place + 0.5) / len(names): shortened(str(name), 10) for place, name in enumerate(names)}
        return cls((codes + 0.5 + jitter(len(codes))) / len(names), ticks)


@dataclass(frozen=True)
class Panel:
    """A rectangle of a drawing."""

    left: float
    bottom: float
    width: float = 1.0
    height: float = 1.0

    def place(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Give the (x, y) rows of places from 0 to 1."""
        return np.column_stack([self.left + self.width * x, self.bottom + self.height * y])

    def frame(self) -> Shape:
        """Give the outline."""
        return Shape([self.place(np.array([0, 1, 1, 0, 0]), np.array([0, 0, 1, 1, 0]))], _FRAME, width=1)

    def below(self, axis: Axis, name: str, *, line: float) -> list[Label]:
        """Label the x axis; `line` is the height of a line of text."""
        ticks = [Label(self.left + self.width * at, self.bottom - 0.7 * line, text) for at, text in axis.ticks.items()]
        return [*ticks, Label(self.left + self.width / 2, self.bottom - 1.9 * line, shortened(name), bold=True)]

    def beside(self, axis: Axis, *, line: float) -> list[Label]:
        """Label the y axis."""
        return [
            Label(self.left - 0.3 * line, self.bottom + self.height * at, text, "right")
            for at, text in axis.ticks.items()
        ]


def discs(centres: np.ndarray, radius: np.ndarray | float, *, corners: int = 8) -> list[np.ndarray]:
    """Give a round path about each centre."""
    turn = np.linspace(0, 2 * np.pi, corners + 1)
    ring = np.column_stack([np.cos(turn), np.sin(turn)])
    return [centre + size * ring for centre, size in zip(centres, np.broadcast_to(radius, len(centres)), strict=True)]


def jitter(count: int) -> np.ndarray:
    """Give evenly spread offsets from -0.3 to 0.3, the same every time."""
    return 0.6 * ((np.arange(count) * (np.sqrt(5) - 1) / 2 + 0.5) % 1 - 0.5)


def density(values: np.ndarray, grid: np.ndarray) -> np.ndarray:
    """Give the kernel density on an even `grid`, in runs per unit. No kernel is narrower than the grid can show."""
    narrowest = 1.5 * (grid[1] - grid[0])
    if len(values) < 2 or values.std() < narrowest:
        return len(values) * np.exp(-0.5 * ((grid - values.mean()) / narrowest) ** 2) / (narrowest * np.sqrt(2 * np.pi))
    return len(values) * gaussian_kde(values, max(len(values) ** -0.2, narrowest / values.std()))(grid)


def _inset(share: np.ndarray | float) -> np.ndarray:
    return _MARGIN + (1 - 2 * _MARGIN) * share  # type: ignore[return-value]
