"""Say what the runs of a policy show, without the terms of the methods that found it."""

import pandas as pd

from mesgrim.report.numbers import number, unit_for
from mesgrim.studies.exploration.analysis.influence import is_number
from mesgrim.studies.exploration.analysis.table import Group

_UNITS = {"_mw": "MW", "_mwh": "MWh", "_eur": "EUR", "_t": "t", "_tph": "t/h", "_m3": "m3", "_m3ph": "m3/h"}
_COST = "total_cost_eur"
_MOST_TOLD = 5
_TRACE = 1e-4
# An input is named as the cause only if it has this share in explaining a column, and its way only with this rank
# correlation.
_LEAST_SCORE, _LEAST_CORRELATION = 0.3, 0.3


def in_plain_words(group: Group) -> list[str]:
    """Give a sentence on the cost, and one on each of the largest technologies: its range, and what drives it."""
    designs = group.designs
    largest = designs.abs().max()
    scale = largest.groupby(lambda name: _unit(name) or name).transform("max")
    designs = designs.mask(designs.abs() <= _TRACE * scale, 0.0)
    never, fixed = ~designs.any(), designs.max() - designs.min() <= _TRACE * scale
    lines = []
    if _COST in group.outcomes:
        lines.append(f"Total cost: {_range(group.outcomes[_COST])}.{_driver(group, _COST)}")
    varying = (designs.std() / scale)[~fixed].sort_values(ascending=False, kind="stable").index
    for name in varying[:_MOST_TOLD]:
        absent = (designs[name] == 0).sum()
        none = f", and none in {absent:,} of the {len(designs):,} runs" if absent else ""
        lines.append(f"{name}: {_range(designs[name])}{none}.{_driver(group, name)}")
    for names, words in ((fixed & ~never, "the same in every run"), (never, "none in any run")):
        if names.any():
            lines.append(f"{', '.join(names.index[names])}: {words}.")
    return lines


def _unit(name: str) -> str:
    return next((unit for suffix, unit in _UNITS.items() if name.endswith(suffix)), "")


def _range(values: pd.Series) -> str:
    unit = _unit(str(values.name))
    divisor, unit = unit_for(values, unit) if unit else (1.0, "")
    low, high = (number(end / divisor) for end in (values.min(), values.max()))
    return f"from {low} to {high} {unit}".strip()


def _driver(group: Group, name: str) -> str:
    if name not in group.scores or group.scores[name].max() < _LEAST_SCORE or len(group.inputs.columns) == 0:
        return ""
    cause = group.scores[name].idxmax()
    values = group.inputs[cause]
    slope = values.corr(group.outcomes[name], method="spearman") if is_number(values) else 0.0
    way = f", and {'rises' if slope > 0 else 'falls'} as that rises" if abs(slope) >= _LEAST_CORRELATION else ""
    return f" It depends most on {cause}{way}."
