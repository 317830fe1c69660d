"""Say in a linopy model's own names what is wrong with it."""

from typing import Any

import linopy
import numpy as np
import pandas as pd

from mesgrim.solvers.handover import Handover

_MOST_LINES, _MOST_STEPS = 10, 3
_NOISE = 1e-4  # of the largest weight; an interior point leaves a little on everything


def conflict(model: linopy.Model, handover: Handover, ray: np.ndarray, time_dim: str) -> str:
    """Name the rows on which `ray` proves that no point is feasible."""
    program = handover.program
    side = np.where(ray > 0, program.row_lower, program.row_upper)
    largest = abs(program.matrix).max(axis=1).toarray().ravel()
    weights = _weights(ray * largest, ray * np.where(np.isfinite(side), side, 0.0))
    lines = _lines(model.constraints, handover.row_labels, weights, time_dim)
    heading = "These constraints cannot all hold within the bounds of their variables, the weightiest first:"
    return "\n  ".join([heading, *lines])


def endless_trade(model: linopy.Model, handover: Handover, ray: np.ndarray, time_dim: str) -> str:
    """Name the variables that move along `ray`, on which the objective improves for ever."""
    weights = _weights(ray, ray * handover.program.cost)
    lines = _lines(model.variables, handover.column_labels, weights * np.sign(ray), time_dim, (" rises", " falls"))
    return "\n  ".join(["The objective improves without limit when these move together, the weightiest first:", *lines])


def crossed_bounds(model: linopy.Model, labels: np.ndarray, time_dim: str) -> str:
    """Name the variables that can have no value."""
    lines = _lines(model.variables, labels, np.ones(len(labels)), time_dim)
    return "\n  ".join(["These variables have a lower bound above their upper bound:", *lines])


def empty_rows(model: linopy.Model, labels: np.ndarray, time_dim: str) -> str:
    """Name the rows that were left out."""
    lines = _lines(model.constraints, labels, np.ones(len(labels)), time_dim)
    return f"Constraints that have no variables and cannot hold were left out, as linopy does: {'; '.join(lines)}."


def _weights(size: np.ndarray, worth: np.ndarray) -> np.ndarray:
    """Weigh by the share in the ray, whatever the scale of a row, and by the share in the shortfall or the gain."""
    weights = sum(np.abs(part) / (np.abs(part).max() or 1.0) for part in (size, worth))
    return np.where(weights > _NOISE, weights, 0.0)


def _lines(
    blocks: Any, labels: np.ndarray, weights: np.ndarray, time_dim: str, verbs: tuple[str, str] = ("", "")
) -> list[str]:
    """Give a line for each of the weightiest things, with its steps. The sign of a weight chooses the verb."""
    by_label = np.zeros(
        max(block.range[1] for _, block in blocks.items()) + 1
    )  # the masked label -1 finds the last place
    by_label[labels] = weights
    found: list[tuple[float, str]] = []
    count = 0
    for name, block in blocks.items():
        own = block.labels.transpose(..., time_dim, missing_dims="ignore")
        if not own.size:
            continue
        steps = own.get_index(time_dim) if time_dim in own.dims else None
        axes = [own.get_index(dim) for dim in own.dims if dim != time_dim]
        signed = by_label[own.values].reshape(-1, 1 if steps is None else len(steps))
        for verb, table in zip(verbs, (signed.clip(min=0), -signed.clip(max=0)), strict=True):
            totals = table.sum(axis=1)
            count += int(np.count_nonzero(totals))
            for row in _weightiest(totals)[:_MOST_LINES]:
                position = np.unravel_index(row, [len(axis) for axis in axes]) if axes else ()
                place = ", ".join(_text(axis[at]) for axis, at in zip(axes, position, strict=True))
                when = "" if steps is None else f" at {time_dim} {_when(steps, table[row])}"
                found.append((totals[row], f"{name}{f'[{place}]' * bool(axes)}{verb}{when}"))
    lines = [line for _, line in sorted(found, key=lambda each: -each[0])[:_MOST_LINES]]
    return lines + [f"and {count - len(lines):,} more"] * (count > len(lines))


def _weightiest(weights: np.ndarray) -> np.ndarray:
    return np.argsort(-weights.astype(np.float32), kind="stable")[: np.count_nonzero(weights)]


def _when(steps: pd.Index, weights: np.ndarray) -> str:
    order = _weightiest(weights)
    named = ", ".join(_text(steps[step]) for step in order[:_MOST_STEPS])
    return named + f" and {len(order) - _MOST_STEPS:,} more" * (len(order) > _MOST_STEPS)


def _text(coordinate: Any) -> str:
    if isinstance(coordinate, tuple):
        return f"({', '.join(map(_text, coordinate))})"
    return str(coordinate).removesuffix(":00") if isinstance(coordinate, pd.Timestamp) else str(coordinate)
