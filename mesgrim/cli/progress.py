"""Progress on standard error: one live line on a terminal, plain lines elsewhere."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from rich.console import Console
from rich.live import Live
from rich.spinner import Spinner
from rich.text import Text

from mesgrim.solvers import Progress

_SECONDS_BETWEEN_LINES = 10


class ProgressDisplay:
    """A listener for a solve. It shows the stage, the iteration, the gap, the time so far and what to expect."""

    def __init__(self, console: Console) -> None:
        self._console = console
        self._spinner = Spinner("dots")
        self._started = self._printed = time.perf_counter()
        self._latest = Progress("starting", None, None, 0.0)

    def __call__(self, update: Progress) -> None:
        """Take in `update`. In a log, that is a line for each new stage and one every few seconds."""
        new_stage, self._latest = update.stage != self._latest.stage, update
        if update.message:
            self._console.print(Text(update.message), soft_wrap=True)
        due = new_stage or time.perf_counter() - self._printed >= _SECONDS_BETWEEN_LINES
        if due and not self._console.is_interactive:
            self._printed = time.perf_counter()
            self._console.print(self._line(), soft_wrap=True)

    def __rich__(self) -> Spinner:
        self._spinner.update(text=self._line())
        return self._spinner

    def announce(self, stage: str) -> None:
        """Show a stage that lies outside a solve."""
        self(Progress(stage, None, None, 0.0))

    def _line(self) -> Text:
        minutes, seconds = divmod(int(time.perf_counter() - self._started), 60)
        parts = [self._latest.stage]
        if self._latest.iteration is not None:
            parts.append(f"iteration {self._latest.iteration}")
        if self._latest.gap is not None:
            parts.append(f"gap {self._latest.gap:.1e}")
        if self._latest.seconds_to_go is not None:
            parts.append(f"about {_roughly(self._latest.seconds_to_go)} to go")
        if self._latest.memory_mb is not None:
            parts.append(f"{self._latest.memory_mb / 1000:.1f} GB expected")
        return Text(f"{minutes:2d}:{seconds:02d}  {', '.join(parts)}")


def _roughly(seconds: float) -> str:
    if seconds < 90:
        return f"{5 * max(round(seconds / 5), 1)} s"
    return f"{seconds / 60:.0f} min" if seconds < 90 * 60 else f"{seconds / 3600:.1f} h"


@contextmanager
def show_progress() -> Iterator[ProgressDisplay]:
    """Show progress for as long as the block runs."""
    console = Console(stderr=True)
    display = ProgressDisplay(console)
    with Live(display, console=console, transient=True) if console.is_interactive else nullcontext():
        yield display
