"""Refuse a run that will not fit in memory, before it starts."""

import math
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import psutil

from mesgrim.case import Case
from mesgrim.errors import Fault, InputError
from mesgrim.model import Size, estimate_size, is_small
from mesgrim.solvers import estimate_memory_mb

OVERRIDE = "MESGRIM_MEMORY_MB"

_OWN_CGROUPS = Path("/proc/self/cgroup")
_CGROUP_ROOT = Path("/sys/fs/cgroup")


def refuse_if_too_large(case: Case, *, remedy: str = "", on_workers: bool = False) -> None:
    """Raise an InputError if solving `case` takes more memory than there is. The default remedy is a longer step."""
    if is_small(case):
        return
    size, available = estimate_size(case), available_mb()
    if on_workers:  # they hold the factors
        size = replace(size, chains=0)
    if (needed := needed_mb(size)) <= available:
        return
    longer = range(case.step + 1, case.step * case.steps + 1)
    step = next((step for step in longer if needed_mb(size, case.step / step) <= available), None)
    problem = (
        f"{case.steps:,} steps need about {needed / 1000:.1f} GB of memory, and {available / 1000:.1f} GB is free."
    )
    otherwise = "Use " + ("fewer draws, or " if case.draws else "") + "a machine with more memory"
    shorten = f"Use --step {step}, which would fit, or fewer --hours" if step else otherwise
    raise InputError(Fault("", case.label, problem, f"{remedy or shorten}. To try all the same, set {OVERRIDE}=inf."))


def needed_mb(size: Size, share_of_steps: float = 1.0) -> float:
    """Estimate the peak memory of a whole run."""
    variables, nonzeros, steps = (math.ceil(share_of_steps * n) for n in (size.variables, size.nonzeros, size.steps))
    return estimate_memory_mb(variables=variables, nonzeros=nonzeros, steps=steps, chains=size.chains)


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
