"""Which inputs put an outcome in its top or its bottom quartile."""

import pandas as pd

from mesgrim.studies.exploration.analysis import Group
from mesgrim.studies.exploration.analysis.rules import prim_box
from mesgrim.studies.exploration.analysis.table import FEWEST_MEMBERS, FEWEST_RUNS

_COLUMNS = ["outcome", "quartile", "beyond", "conditions", "runs", "in_quartile", "density", "coverage"]
_ROUNDING = 1e-6
_DENSITY = 0.8  # as in van Beuzekom (2022)


def extreme_boxes(group: Group) -> pd.DataFrame:
    """Give a PRIM box for the runs beyond each outer quartile of each outcome. Runs that tie with it do not count."""
    rows = []
    enough = len(group.inputs) >= FEWEST_RUNS and not group.inputs.empty
    for name, values in group.outcomes.items() if enough else ():
        low, high, slack = values.quantile(0.25), values.quantile(0.75), _ROUNDING * values.abs().max()
        for side, bound, member in (("top", high, values > high + slack), ("bottom", low, values < low - slack)):
            if member.sum() >= FEWEST_MEMBERS and (box := prim_box(group.inputs, member, density=_DENSITY)):
                rows.append((name, side, bound, str(box), box.runs, box.hits, box.density, box.coverage))
    return pd.DataFrame(rows, columns=_COLUMNS)
