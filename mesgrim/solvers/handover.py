"""Read a linopy model into a `LinearProgram`, one block of labelled arrays at a time."""

from dataclasses import dataclass
from typing import Any

import linopy
import numpy as np
import scipy.sparse as sp
import xarray as xr
from linopy.constants import SOS_TYPE_ATTR
from linopy.constraints import ConstraintBase

from mesgrim.errors import Fault, InputError
from mesgrim.solvers.program import TIMELESS, LinearProgram, TimeLabels
from mesgrim.solvers.stowing import Stowable, stow


@dataclass(frozen=True)
class Handover(Stowable):
    """A model's programme, with the linopy label of each column and row. ``sense`` is -1 for a maximisation."""

    program: LinearProgram
    column_labels: np.ndarray
    row_labels: np.ndarray
    sense: float


def hand_over(model: linopy.Model, *, time_dim: str, constant: float = 0.0) -> Handover:
    """Turn `model` into a minimisation in the user's own units."""
    _refuse_what_is_not_linear(model)
    clock = _Clock(model, time_dim)
    sense = -1.0 if model.objective.sense == "max" else 1.0
    column_fields, column_labels = _columns(model, clock, sense)
    row_fields, row_labels = _rows(model, clock, len(column_labels))
    program = LinearProgram(**column_fields, **row_fields, constant=sense * constant, steps=clock.steps)
    _refuse_missing_numbers(program)
    return Handover(program, column_labels, row_labels, sense).stowed()


def _columns(model: linopy.Model, clock: "_Clock", sense: float) -> tuple[dict[str, Any], np.ndarray]:
    index, columns = model.variables.label_index, _Labeller(clock)
    lower, upper, integer = [], [], []
    for name, variable in model.variables.items():
        active = columns.add(variable.labels)
        lower.append(_aligned(variable.lower, variable.labels)[active])
        upper.append(_aligned(variable.upper, variable.labels)[active])
        whole = name in model.integers or name in model.binaries
        integer.append(np.full(len(lower[-1]), whole))
    priced, prices = model.objective.linear_terms()
    fields = {
        "cost": stow(sense * np.bincount(index.label_to_pos[priced], prices, index.n_active_vars)),
        "lower": stow(_joined(lower, float)),
        "upper": stow(_joined(upper, float)),
        "integer": stow(_joined(integer, bool)),
        "columns": columns.finish(),
    }
    return fields, _joined(columns.labels, np.int64)


def _rows(model: linopy.Model, clock: "_Clock", width: int) -> tuple[dict[str, Any], np.ndarray]:
    rows = _Labeller(clock)
    blocks, lower, upper = [], [], []
    for _, constraint in model.constraints.items():
        labels = constraint.labels
        active = rows.add(labels)
        blocks.append(_row_block(constraint, rows.labels[-1]))
        rhs, sign = _aligned(constraint.rhs, labels)[active], _aligned(constraint.sign, labels)[active]
        lower.append(np.where(sign == "<=", -np.inf, rhs))
        upper.append(np.where(sign == ">=", np.inf, rhs))
    fields = {"row_lower": stow(_joined(lower, float)), "row_upper": stow(_joined(upper, float)), "rows": rows.finish()}
    fields["matrix"] = stow(sp.vstack(blocks, format="csr") if blocks else sp.csr_array((0, width)))
    return fields, _joined(rows.labels, np.int64)


def without_empty_rows(handover: Handover) -> tuple[Handover, np.ndarray]:
    """Make harmless the rows that have no variables and do not hold, such as 0 >= 1. Give their labels too."""
    program = handover.program
    broken = (np.diff(program.matrix.indptr) == 0) & ((program.row_lower > 0) | (program.row_upper < 0))
    if broken.any():
        lower, upper = (np.where(broken, 0.0, side) for side in (program.row_lower, program.row_upper))
        handover = handover.changed(program=program.changed(row_lower=lower, row_upper=upper))
    return handover, handover.row_labels[broken]


class _Clock:
    """The model's time axis: the longest that a variable has."""

    def __init__(self, model: linopy.Model, dim: str) -> None:
        axes = [variable.labels.get_index(dim) for _, variable in model.variables.items() if dim in variable.dims]
        self.dim = dim
        self._axis = max(axes, key=len, default=None)
        self.steps = 0 if self._axis is None else len(self._axis)

    def steps_of(self, labels: xr.DataArray) -> np.ndarray | None:
        """Place a block's own time axis on the model's; None if it has none, or one that does not fit."""
        if self._axis is None or self.dim not in labels.dims:
            return None
        own = labels.get_index(self.dim)
        if own.equals(self._axis):
            return np.arange(self.steps, dtype=np.int32)
        if not (self._axis.is_unique and own.is_unique):
            return None
        steps = self._axis.get_indexer(own).astype(np.int32)
        return steps if (steps >= 0).all() else None


class _Labeller:
    """Collects the label, slot and step of everything that is not masked, block by block."""

    def __init__(self, clock: _Clock) -> None:
        self.labels: list[np.ndarray] = []
        self._slots: list[np.ndarray] = []
        self._steps: list[np.ndarray] = []
        self._clock = clock
        self._slot_count = 0

    def add(self, labels: xr.DataArray) -> np.ndarray:
        active = labels.values != -1
        steps = self._clock.steps_of(labels)
        shape = list(labels.shape)
        if steps is None:
            steps = np.array(TIMELESS, np.int32)
        else:
            axis = labels.dims.index(self._clock.dim)
            steps = steps.reshape([-1 if other == axis else 1 for other in range(labels.ndim)])
            shape[axis] = 1
        count = int(np.prod(shape))
        slots = np.arange(self._slot_count, self._slot_count + count, dtype=np.int32).reshape(shape)
        self._slot_count += count
        self.labels.append(labels.values[active])
        self._slots.append(np.broadcast_to(slots, labels.shape)[active])
        self._steps.append(np.broadcast_to(steps, labels.shape)[active])
        return active

    def finish(self) -> TimeLabels:
        return TimeLabels(_joined(self._slots, np.int32), _joined(self._steps, np.int32)).stowed()


def _row_block(constraint: ConstraintBase, labels: np.ndarray) -> sp.csr_array:
    block, present = constraint.to_matrix(constraint.model.variables.label_index)
    if not block.data.all():
        block = block.copy()
        block.eliminate_zeros()
    if len(present) == len(labels):
        return block
    # linopy leaves out a row without variables, though "0 = 5" makes the model infeasible.
    ends = np.zeros(len(labels) + 1, block.indptr.dtype)
    ends[1:][np.isin(labels, present)] = np.diff(block.indptr)
    return sp.csr_array((block.data, block.indices, ends.cumsum(dtype=ends.dtype)), (len(labels), block.shape[1]))


def _aligned(values: xr.DataArray, labels: xr.DataArray) -> np.ndarray:
    return values.variable.set_dims(labels.sizes).transpose(*labels.dims).values


def _joined(parts: list[np.ndarray], dtype: type) -> np.ndarray:
    """Join the `parts`, and empty their list to make room."""
    joined: np.ndarray = np.concatenate([np.empty(0, dtype), *parts], dtype=dtype)
    parts.clear()
    return joined


def _refuse_what_is_not_linear(model: linopy.Model) -> None:
    found = ["a quadratic objective"] if model.is_quadratic else []
    found += [f"the semi-continuous variable {name!r}" for name in model.semi_continuous]
    found += [f"the ordered set on {name!r}" for name, item in model.variables.items() if SOS_TYPE_ATTR in item.attrs]
    found += [f"the indicator constraint {name!r}" for name, item in model.constraints.items() if item.is_indicator]
    if found:
        fix = "Write it with linear constraints and integer variables, or use linopy's own Model.solve."
        raise InputError(Fault("", "the linopy model", f"mesgrim's solvers cannot take {what}.", fix) for what in found)


def _refuse_missing_numbers(program: LinearProgram) -> None:
    broken = {
        "A coefficient": not np.isfinite(program.matrix.data).all(),
        "A cost": not np.isfinite(program.cost).all(),
        "A bound": np.isnan(program.lower).any() or np.isnan(program.upper).any(),
        "A right-hand side": np.isnan(program.row_lower).any() or np.isnan(program.row_upper).any(),
    }
    fix = "Look for NaN or infinite values in what was added to the model, and mask those entries."
    faults = [Fault("", "the linopy model", f"{what} is not a number.", fix) for what, bad in broken.items() if bad]
    if faults:
        raise InputError(faults)
