"""How much memory a solve will take, how much there is, and giving back what it no longer needs."""

import ctypes
import gc
import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from mesgrim.errors import Fault, InputError

OVERRIDE = "MESGRIM_MEMORY_MB"

_OWN_CGROUPS = Path("/proc/self/cgroup")
_CGROUP_ROOT = Path("/sys/fs/cgroup")
_LIBRARIES_MB = 450
# Bytes for a variable and for a nonzero, fitted to measured peaks. A large programme is stowed while it is solved.
_PLAIN_BYTES, _STOWED_BYTES = (260, 75), (125, 25)
_MOST_PLAIN = 2_000_000  # variables
_most_with_solver = 0


def estimate_memory_mb(*, variables: int, nonzeros: int, steps: int, chains: int) -> float:
    """Estimate the peak of a whole run on the staircase solver, which keeps a dense block of `chains` per step."""
    plain, stowed = (each[0] * variables + each[1] * nonzeros for each in (_PLAIN_BYTES, _STOWED_BYTES))
    flat = max(plain * _MOST_PLAIN / max(variables, _MOST_PLAIN), stowed)
    return _LIBRARIES_MB + (flat + chain_bytes(steps, chains)) / 1e6


def chain_bytes(steps: int, chains: int) -> int:
    """Give the size of the staircase solver's dense blocks, of which it keeps the lower half in whole vectors."""
    return 64 * steps * (math.ceil(chains / 4) + 1) ** 2 if chains else 0


def available_mb() -> float:
    """Find how much this process may take in all, under the machine's, its container's and its own limits."""
    if override := os.environ.get(OVERRIDE):
        try:
            return float(override)
        except ValueError:
            raise InputError(Fault("", OVERRIDE, f"{override!r} is not a number.", "Give MB, such as 16000.")) from None
    used = psutil.Process().memory_info()
    free = psutil.virtual_memory().available + psutil.swap_memory().free
    # Address space that is reserved but not in use counts against that limit too.
    return min(used.rss + free, _address_space_limit() - (used.vms - used.rss), *_cgroup_limits()) / 1e6


def _address_space_limit() -> float:
    try:
        import resource
    except ImportError:  # Windows
        return math.inf
    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return math.inf if limit == resource.RLIM_INFINITY else limit


def _cgroup_limits() -> Iterator[int]:
    """Yield the limit of this process's control group and of each one above it, in either version of cgroups."""
    for line in _text_of(_OWN_CGROUPS).splitlines():
        _, controllers, name = line.split(":", 2)
        if controllers and "memory" not in controllers.split(","):
            continue
        root, file = (_CGROUP_ROOT / "memory", "memory.limit_in_bytes") if controllers else (_CGROUP_ROOT, "memory.max")
        group = Path(name.lstrip("/"))
        for each in (group, *group.parents):
            if (limit := _text_of(root / each / file).strip()).isdigit():
                yield int(limit)


def _text_of(path: Path) -> str:
    try:
        return path.read_text()
    except OSError:
        return ""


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
