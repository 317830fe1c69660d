"""How much memory a solve will take, and giving back what it no longer needs."""

import ctypes
import gc
import sys
from contextlib import suppress

import psutil

_LIBRARIES_MB = 450
_BYTES_PER_VARIABLE = 260
_BYTES_PER_NONZERO = 75
_most_with_solver = 0


def estimate_memory_mb(*, variables: int, nonzeros: int, steps: int, chains: int) -> float:
    """Estimate the peak of a whole run on the staircase solver, which keeps a dense block of `chains` per step."""
    dense_blocks = 8 * steps * chains**2
    return _LIBRARIES_MB + (_BYTES_PER_VARIABLE * variables + _BYTES_PER_NONZERO * nonzeros + dense_blocks) / 1e6


def release_freed_memory() -> None:
    """Return freed memory to the system. glibc would keep it, although large arrays never reuse it."""
    gc.collect()
    if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "malloc_trim"):
        library.malloc_trim(0)


def note_memory_with(solver_pid: int) -> None:
    """Measure what this process and that of its solver hold together."""
    global _most_with_solver
    with suppress(psutil.Error):
        held = sum(psutil.Process(pid).memory_info().rss for pid in (None, solver_pid))
        _most_with_solver = max(_most_with_solver, held)


def peak_with_solver_mb() -> float:
    """Give the most that `note_memory_with` has seen."""
    return round(_most_with_solver / 1e6, 1)
