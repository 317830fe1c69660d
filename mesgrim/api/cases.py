"""Load a case, and build its model."""

import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import linopy

from mesgrim.case import Case, load_case
from mesgrim.errors import Fault, InputError
from mesgrim.model import build_model

_SECONDS_TO_READ: WeakKeyDictionary[Case, float] = WeakKeyDictionary()


def load(
    case: str | Path | Mapping[str, Any] = "netherlands",
    *,
    scenario: str | Sequence[str] = (),
    overrides: Mapping[str, Any] | Sequence[str] = (),
    hours: str = "all",
    step: int = 1,
) -> Case:
    """Read and check a case.

    Parameters
    ----------
    case
        A folder that holds ``case.yaml``, a YAML file, the name of a bundled case, or the content of such a file.
    scenario
        One of the case's scenarios, or several to apply in order.
    overrides
        Values by dotted key, or ``"KEY=VALUE"`` texts; applied after the scenarios.
    hours
        ``all``, half-open ranges of rows such as ``0:168,4000:4168``, or a selection that the case names.
    step
        The number of rows to average into one step.

    Raises
    ------
    InputError
        With every fault that was found.
    """
    started = time.perf_counter()
    loaded = load_case(case, scenario=scenario, overrides=overrides, hours=hours, step=step)
    _SECONDS_TO_READ[loaded] = time.perf_counter() - started
    return loaded


def build(case: Case) -> linopy.Model:
    """Formulate `case` as a linopy model. Add variables and constraints to it, then hand it to `solve`."""
    if not isinstance(case, Case):
        problem = f"Expected a Case, got {type(case).__name__}."
        raise InputError(Fault("", "build", problem, "Read the case first: mesgrim.build(mesgrim.load(...))."))
    if case.foresight == "myopic":
        problem = "A myopic case has a model for each period, and each depends on the solution of the one before."
        raise InputError(Fault("", "build", problem, "Hand the case to solve, or set pathway.foresight: perfect."))
    return build_model(case)


def seconds_to_read(case: Case) -> float:
    """Tell how long `load` took; 0 for a case that came about in another way."""
    return _SECONDS_TO_READ.get(case, 0.0)
