"""How much memory a solve will take."""

_LIBRARIES_MB = 450
_BYTES_PER_VARIABLE = 260
_BYTES_PER_NONZERO = 75


def estimate_memory_mb(*, variables: int, nonzeros: int, steps: int, chains: int) -> float:
    """Estimate the peak of a whole run on the staircase solver, which keeps a dense block of `chains` per step."""
    dense_blocks = 8 * steps * chains**2
    return _LIBRARIES_MB + (_BYTES_PER_VARIABLE * variables + _BYTES_PER_NONZERO * nonzeros + dense_blocks) / 1e6
