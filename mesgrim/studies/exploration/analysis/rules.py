"""Scenario discovery: the conditions on the inputs under which a family arises, by PRIM and by a shallow tree."""

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from mesgrim.extras import require
from mesgrim.report.numbers import number
from mesgrim.studies.exploration.analysis.influence import as_numbers, is_number

_SIGNIFICANT = 0.05
_DEPTH = 3
_SMALLEST_LEAF = 0.04
_LEAST_GAIN = 0.1  # of the impurity at the root


@dataclass(frozen=True)
class Condition:
    """An input lies from `low` to `high`, or is one of `categories`."""

    input: str
    low: float = -math.inf
    high: float = math.inf
    categories: tuple[str, ...] | None = None

    def holds(self, inputs: pd.DataFrame) -> pd.Series:
        """Mark the rows that meet it."""
        column = inputs[self.input]
        return column.between(self.low, self.high) if self.categories is None else column.isin(self.categories)

    def __str__(self) -> str:
        if self.categories is not None:
            return f"{self.input} is {' or '.join(self.categories)}"
        if math.isinf(self.low) or math.isinf(self.high):
            side, limit = ("at most", self.high) if math.isinf(self.low) else ("at least", self.low)
            return f"{self.input} is {side} {number(limit)}"
        return f"{self.input} is from {number(self.low)} to {number(self.high)}"


@dataclass(frozen=True)
class Rule:
    """Conditions that hold together in `runs` runs, `hits` of which are among the family's `members`."""

    conditions: tuple[Condition, ...]
    runs: int
    hits: int
    members: int

    @classmethod
    def counted(cls, conditions: Sequence[Condition], inputs: pd.DataFrame, member: pd.Series) -> "Rule":
        """Count the runs that meet the conditions."""
        inside = np.logical_and.reduce([each.holds(inputs).to_numpy() for each in conditions])
        return cls(tuple(conditions), int(inside.sum()), int(member[inside].sum()), int(member.sum()))

    @property
    def density(self) -> float:
        """The share of the runs inside that belong to the family."""
        return self.hits / self.runs

    @property
    def coverage(self) -> float:
        """The share of the family that lies inside."""
        return self.hits / self.members

    def __str__(self) -> str:
        return " and ".join(map(str, self.conditions))


def prim_box(inputs: pd.DataFrame, member: pd.Series, *, density: float | None = None) -> Rule | None:
    """Peel a box around a family (Friedman and Fisher, 1999), with the EMA Workbench.

    Of the boxes on the way, that with the best harmonic mean of coverage and density is taken; with a `density`,
    the first to reach it. A limit with a quasi p-value above 0.05 (Bryant and Lempert, 2010) is dropped, unless that
    density needs it. If no limit is left, or the density is out of reach, there is no box.
    """
    # The library keeps the name "scenario" for itself, and takes only float and object columns.
    names = {f"x{place}": str(name) for place, name in enumerate(inputs)}
    plain = pd.DataFrame(
        {key: inputs[name].astype(float if is_number(inputs[name]) else object) for key, name in names.items()}
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of optional parts of its own
        prim = require("ema_workbench.analysis.prim", extra="studies")
        box = prim.Prim(plain, member.to_numpy(), threshold=1e-9).find_box()
    path = box.peeling_trajectory
    if density is None:
        best = int((path["coverage"] * path["density"] / (path["coverage"] + path["density"])).idxmax())
        return _rule_of(box, best, _SIGNIFICANT, names, inputs, member)
    steps = path.index[path["density"] >= density][:1]
    rules = (_rule_of(box, step, level, names, inputs, member) for step in steps for level in (_SIGNIFICANT, 1.0))
    return next((rule for rule in rules if rule and rule.density >= density), None)


def _rule_of(
    box: Any, step: int, level: float, names: Mapping[str, str], inputs: pd.DataFrame, member: pd.Series
) -> Rule | None:
    """Give the limits of one `step` of the peeling whose quasi p-value is at most `level`."""
    conditions = []
    for key, p_values in sorted(box.qp[step].items()):
        low, high = box.box_lims[step][key]
        keep_low, keep_high = (0 <= p <= level for p in p_values)
        if isinstance(low, set) and keep_low:
            conditions.append(Condition(names[key], categories=tuple(sorted(low))))
        elif keep_low or keep_high:
            conditions.append(Condition(names[key], low if keep_low else -math.inf, high if keep_high else math.inf))
    return Rule.counted(conditions, inputs, member) if conditions else None


def tree_rules(inputs: pd.DataFrame, member: pd.Series) -> list[Rule]:
    """Give the leaves of a shallow decision tree in which the family has the majority, the largest first."""
    trees = require("sklearn.tree", extra="studies")
    numbers, share = as_numbers(inputs), member.mean()
    tree = trees.DecisionTreeClassifier(
        max_depth=_DEPTH,
        min_samples_leaf=_SMALLEST_LEAF,
        min_impurity_decrease=_LEAST_GAIN * 2 * share * (1 - share),
        random_state=0,
    ).fit(numbers.to_numpy(), member)
    leaves = _leaves(tree.tree_, 0, list(numbers.columns), inputs, {})
    rules = [Rule.counted(conditions, inputs, member) for conditions in leaves if conditions]
    return sorted((rule for rule in rules if 2 * rule.hits > rule.runs), key=lambda rule: -rule.hits)


def _leaves(
    tree: Any, node: int, columns: Sequence[tuple[str, str | None]], inputs: pd.DataFrame, so_far: dict[str, Condition]
) -> Iterator[list[Condition]]:
    if tree.children_left[node] < 0:
        yield list(so_far.values())
        return
    (name, category), threshold = columns[tree.feature[node]], float(tree.threshold[node])
    known = so_far.get(name, Condition(name))
    if category is None:
        sides = replace(known, high=threshold), replace(known, low=threshold)
    else:
        others = tuple(each for each in known.categories or sorted(set(inputs[name])) if each != category)
        sides = replace(known, categories=others), replace(known, categories=(category,))
    for child, side in zip((tree.children_left[node], tree.children_right[node]), sides, strict=True):
        yield from _leaves(tree, child, columns, inputs, so_far | {name: side})
