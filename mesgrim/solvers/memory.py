"""How much memory a solve will take, and giving back what it no longer needs."""

import ctypes
import gc
import sys

_LIBRARIES_MB = 450
_BYTES_PER_VARIABLE = 260
_BYTES_PER_NONZERO = 75


def estimate_memory_mb(*, variables: int, nonzeros: int, steps: int, chains: int) -> float:
    """Estimate the peak of a whole run on the staircase solver, which keeps a dense block of `chains` per step."""
    dense_blocks = 8 * steps * chains**2
    return _LIBRARIES_MB + (_BYTES_PER_VARIABLE * variables + _BYTES_PER_NONZERO * nonzeros + dense_blocks) / 1e6


def release_freed_memory() -> None:
    """Return freed memory to the system. glibc would keep it, although large arrays never reuse it."""
    gc.collect()
    if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "malloc_trim"):
        library.malloc_trim(0)
